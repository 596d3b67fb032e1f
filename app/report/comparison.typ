// Everything printed comes in as JSON strings, which Typst never reads as markup.
#let data = json("data.json")
#let simulated = data.sides.filter(side => side.simulated).map(side => side.letter)

#set document(title: "Photic stimulation: two sessions compared")
#set text(font: "DejaVu Sans", size: 8pt)
#set par(spacing: 0.8em)
#set block(spacing: 0.9em)
#set list(spacing: 0.65em)
#show heading.where(level: 1): set text(size: 12pt)
#show heading.where(level: 2): set text(size: 8.5pt)
#set page(
  paper: data.paper,
  margin: (x: 14mm, top: 19mm, bottom: 15mm),
  header: grid(
    columns: (auto, 1fr),
    align: (left + bottom, right + bottom),
    if simulated.len() > 0 {
      let words = [SIMULATED SESSION (#simulated.join(" and ")): not a measurement of a person]
      box(fill: rgb("#D55E00"), inset: 3pt, text(fill: white, weight: "bold", words))
    },
    text(size: 7pt, data.sides.map(side => side.letter + ": " + side.running).join(linebreak())),
  ),
  footer: context text(size: 6.5pt)[#data.notice #h(1fr) Page #counter(page).display("1 of 1", both: true)],
)

#let aside(words) = text(size: 6.6pt, fill: luma(70), words)

#grid(
  columns: (1fr, auto),
  column-gutter: 8pt,
  align: horizon,
  [
    #if data.clinic != "" { text(size: 9pt, data.clinic) }
    = Photic stimulation: two sessions compared
  ],
  if data.has_logo {
    let upright = image("logo.png", height: 12mm)
    context if measure(upright).width > 40mm { image("logo.png", width: 40mm) } else { upright }
  },
)

#let side-by-side(..cells) = table(
  columns: (23mm, 1fr, 1fr),
  inset: (x: 4pt, y: 3pt),
  stroke: (_, y) => (bottom: 0.3pt + luma(190)),
  fill: (_, y) => if y == 0 { luma(235) },
  table.header([], ..data.sides.map(side => strong[Session #side.letter#if side.simulated [, simulated]])),
  ..cells,
)
#let (first, second) = data.sides
#side-by-side(..first.facts.zip(second.facts).map((((name, a), (_, b))) => (strong(name), a, b)).flatten())

#if data.cautions.len() > 0 {
  block(width: 100%, stroke: 1pt, inset: 6pt)[*Compare with care* #list(..data.cautions)]
}

#let sentences(lines) = if lines.len() == 0 [–] else { lines.map(par).join() }
== Findings
#side-by-side(..data.findings.map(((topic, a, b)) => (strong(topic), sentences(a), sentences(b))).flatten())
#aside[
  PPR: photoparoxysmal response, as a person marked it. Flag: a possible discharge, as Photic's watch marked it.
  A dash means that the session has no entry under that heading.
]

#if data.rows.len() > 0 [
  == Response at each flash rate
  #text(size: 7pt, table(
    columns: (auto,) + (1fr,) * 4 + (auto, 28mm),
    inset: (x: 4pt, y: 2.6pt),
    stroke: (_, y) => if y == 0 { (bottom: 0.5pt) },
    fill: (_, y) => if calc.even(y) and y > 0 { luma(244) },
    align: (x, _) => bottom + if x in (1, 2, 6) { left } else { right },
    table.header(..data.columns.map(strong)),
    ..data.rows.flatten(),
  ))
  #aside(data.legend)
  #block(breakable: false)[
    == Resonance profiles
    #image("profiles.svg", width: 100%)
    #aside(data.caption)
  ]
]

#aside[
  Each session's own report has its EEG, its flags in full and the method. Analysed with Photic #data.version.
]

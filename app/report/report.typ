// Everything printed comes in as JSON strings, which Typst never reads as markup.
#import "photosensitivity.typ"
#let data = json("data.json")
#let margin = (x: 14mm, top: 17mm, bottom: 15mm)

#set document(title: "Photic stimulation report")
#set text(font: "DejaVu Sans", size: 8pt)
#set par(spacing: 0.8em)
#set block(spacing: 0.9em)
#set list(spacing: 0.55em)
#show heading.where(level: 1): set text(size: 12pt)
#show heading.where(level: 2): set text(size: 8.5pt)
#set page(
  paper: data.paper,
  margin: margin,
  header: {
    if data.simulated {
      box(fill: rgb("#D55E00"), inset: 3pt, text(fill: white, weight: "bold")[SIMULATED SESSION: not a measurement of a person])
    }
    h(1fr)
    text(size: 7pt, data.running)
  },
  footer: context text(size: 6.5pt)[#data.notice #h(1fr) Page #counter(page).display("1 of 1", both: true)],
)

#let grid-of(content) = block(width: 100%, {
  let is-wide = content.head.len() > 15
  set text(size: if is-wide { 5.9pt } else { 6.6pt })
  table(
    columns: content.head.len(),
    inset: (x: if is-wide { 2.3pt } else { 3.2pt }, y: 2.6pt),
    stroke: (_, y) => if y == 0 { (bottom: 0.5pt) },
    fill: (_, y) => if calc.even(y) and y > 0 { luma(244) },
    align: (x, _) => bottom + if content.head.at(x) in ("Verdict", "Site", "Group", "Band", "Flash rates") { left } else { right },
    table.header(..content.head.map(strong)),
    ..content.rows.flatten(),
  )
})
#let aside(words) = text(size: 6.6pt, fill: luma(70), words)

#let driving = if data.trains.rows.len() > 0 [
  #image("profile.png", width: 100%)
  == Trains delivered
  #grid-of(data.trains)
  #aside(data.legend)
]

#let page-one(driving) = [
  = Photic stimulation report
  #grid(
    columns: (auto, 1fr, auto, 1fr),
    column-gutter: 7pt,
    row-gutter: 5pt,
    ..data.facts.map(((name, value)) => (strong(name), value)).flatten(),
  )
  #photosensitivity.opening(data.photosensitivity)
  #driving
  #if data.events.len() > 0 [
    == Course of the session
    #text(size: 7.4pt, list(..data.events))
  ]
  == Signal quality and the watch for discharges
  #data.quality #data.photosensitivity.watch
  == Clinician's conclusion
  #block(width: 100%, stroke: 0.5pt, inset: 6pt, breakable: data.conclusion != "", {
    data.conclusion
    if data.conclusion == "" { v(13mm) }
  })
  #block(breakable: false, above: 9mm, grid(
    columns: (2fr, 2fr, 1fr),
    column-gutter: 12pt,
    ..("Name", "Signature", "Date").map(name => block(width: 100%, stroke: (top: 0.5pt), inset: (top: 3pt), aside(name))),
  ))
]

// Where PPRs, flags or annotations leave no room, the driving moves to a page of its own, and the signature stays.
#context {
  let has-opening = data.photosensitivity.title != "" or data.photosensitivity.annotations.len() > 0
  let height = measure(page-one(driving), width: page.width - 2 * margin.x).height
  if has-opening and driving != none and height > page.height - margin.top - margin.bottom [
    #page-one[== Photic driving
      The resonance profile and the trains delivered follow this summary.]
    #pagebreak()
    = Photic driving
    #driving
  ] else { page-one(driving) }
}

#photosensitivity.eeg-pages(data.photosensitivity)

#for page in data.blocks [
  #pagebreak()
  = #page.title
  #page.facts
  #image(page.figure, width: if data.paper == "a4" { 94% } else { 85% })
  #grid-of(page.coefficients)
  #grid-of(page.harmonics)
  #text(size: 7pt, list(..page.remarks))
]

#pagebreak()
#photosensitivity.further(data.photosensitivity)
#if data.log.len() > 0 [
  = Notes and further entries
  #list(..data.log)
]
#if data.bands.rows.len() > 0 [
  = Bands
  == Coefficients by the band of the flash rate
  #grid-of(data.bands)
  #aside[Means over the occipital channels; k_hold and t_rise only where they describe a response.]
]
#if data.energy.rows.len() > 0 [
  #image("shares.png", width: 100%)
  #if data.scalp_map { image("scalp.png", width: 100%) } else { aside[There are too few channels of known place for a scalp map; it needs 12.] }
  == Energy in the flashed band, rest against train
  #grid-of(data.energy)
  #aside(data.energy.note)
]
#block(breakable: false, above: 2em)[
  = Published group values, for context only
  #data.caution
  #for entry in data.published [
    == #entry.title
    #grid-of(entry)
  ]
]
#block(breakable: false, above: 2em)[
  = Method
  #for paragraph in data.method { par(paragraph) }
]

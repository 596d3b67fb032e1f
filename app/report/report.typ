// Everything printed comes in as JSON strings, which Typst never reads as markup.
#import "appendix.typ"
#import "parts.typ": aside, grid-of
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

#let evidence = data.evidence
#let captioned(picture) = block(breakable: false, {
  image(picture.name, width: 100%)
  block(above: 0.5em, aside(picture.caption))
})

#let logo = context {
  let tall = image(data.logo, height: 12mm)
  if measure(tall).width > 36mm { image(data.logo, width: 36mm) } else { tall }
}

#let title = grid(
  columns: (auto, 1fr, auto),
  column-gutter: 8pt,
  align: (horizon, horizon + right, horizon),
  heading[Photic stimulation report],
  text(size: 9pt, strong(data.clinic)),
  if data.logo != none { logo },
)

#let findings = [
  #let opening = data.photosensitivity
  #let has-opening = opening.title != "" or (opening.annotations.entries + opening.seizure_notes.entries).len() > 0
  == #if has-opening [Other findings] else [Findings]
  #grid(
    columns: (auto, 1fr),
    column-gutter: 8pt,
    row-gutter: 0.95em,
    ..data.findings.map(topic => (strong(topic.name), topic.lines.join(linebreak()))).flatten(),
  )
]

#let profile = if data.has_profile { block(above: 1.4em, captioned(evidence.profile)) }
#let rates = if data.rates.rows.len() > 0 { grid-of(data.rates, size: 7.2pt) }

#let closing = [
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

#let page-one(driving) = [
  #title
  #text(size: 7.4pt, grid(
    columns: (auto, 1fr, auto, 1fr),
    column-gutter: 7pt,
    row-gutter: 5pt,
    ..data.facts.map(((name, value)) => (strong(name), value)).flatten(),
  ))
  #photosensitivity.opening(data.photosensitivity)
  #findings
  #driving
  #closing
]

// What page one has no room for opens the evidence, the rates first, so that the signature stays.
#context {
  let room = page.height - margin.top - margin.bottom
  let fits(driving) = measure(page-one(driving), width: page.width - 2 * margin.x).height <= room
  let (kept, moved) = if fits(profile + rates) {
    (profile + rates, none)
  } else if fits(profile) { (profile, rates) } else { (none, profile + rates) }
  page-one(kept)
  photosensitivity.eeg-pages(data.photosensitivity.eeg_pages)
  if data.trains.rows.len() > 0 { pagebreak() }
  if moved != none [
    = Photic driving at each rate
    #moved
  ]
}

#if evidence != none and evidence.rates.len() > 0 [
  = The evidence for each rate
  #block(sticky: true, below: 1.4em, aside(evidence.rates_caption))
  #for strip in evidence.rates {
    block(breakable: false, [== #strip.caption
      #image(strip.name, width: 100%)
      #if strip.note != "" { block(above: 0.2em, inset: (bottom: 4pt), aside(strip.note)) }])
  }
  #if evidence.latency != none [
    == The response's latency
    #captioned(evidence.latency)
  ]
  #for (name, picture, reason) in (
    ("Flash rate against response frequency", evidence.harmonics, evidence.harmonics_reason),
    ("The response over the scalp", evidence.scalp, evidence.scalp_reason),
  ) [
    == #name
    #if picture != none { captioned(picture) } else { aside[Not drawn: #reason.] }
  ]
]
#if data.trains.rows.len() > 0 {
  block(breakable: data.trains.rows.len() > 20, above: 1.6em)[
    = Trains delivered, with the papers' coefficients
    #grid-of(data.trains)
  ]
}
#if data.train_notes.len() > 0 [
  == Notes on the trains
  #text(size: 7pt, list(..data.train_notes))
]
#if data.quality != "" [
  == Signal quality
  #text(size: 7.4pt, data.quality)
]
#for (name, lines) in (("Further findings", data.further_findings), ("Notes made in the session", data.notes)) {
  if lines.len() > 0 [
    = #name
    #list(..lines)
  ]
}
#photosensitivity.further(data.photosensitivity)
#block(breakable: false, above: 1.6em)[
  == Method
  #for paragraph in data.method { par(text(size: 7pt, paragraph)) }
]
#photosensitivity.eeg-pages(data.photosensitivity.away_pages)
#if data.appendix != none { appendix.pages(data.appendix, data.paper) }

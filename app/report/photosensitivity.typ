// PPRs, flags and an outside file's annotations. `found` is Photosensitivity of photosensitivity.py, whose strings are never markup.

#let eeg-label(index) = label("eeg-" + str(index))

#let entry-of(entry) = block(spacing: 0.9em, {
  [#strong(entry.headline) #emph(entry.description)]
  linebreak()
  text(size: 7.4pt, {
    entry.facts
    if entry.page != none {
      context link(eeg-label(entry.page))[ EEG on page~#locate(eeg-label(entry.page)).page().]
    }
  })
})

#let notes(title, notes) = if notes.entries.len() > 0 [
  == #title
  #let n-columns = if notes.entries.len() < 3 { 1 } else { 2 }
  #let lists = notes.entries.chunks(calc.ceil(notes.entries.len() / n-columns)).map(entries => list(..entries))
  #text(size: 7.4pt, grid(columns: (1fr,) * lists.len(), column-gutter: 10pt, ..lists))
  #if not notes.are_all {
    block(text(size: 7.4pt, emph[This is a selection. All stand in full at the end.]))
  }
]

#let annotations(found) = {
  notes([Notes that name a seizure, spasm or discharge, as typed], found.seizure_notes)
  notes([The file's annotations during and near the trains, as typed], found.annotations)
}

#let in-short(entry) = box({
  entry.headline
  if entry.page != none {
    context link(eeg-label(entry.page))[ (page~#locate(eeg-label(entry.page)).page())]
  }
})

#let findings(found) = if found.title != "" {
  block(width: 100%, stroke: 1pt, inset: 7pt, above: 1.3em, {
    block(text(size: 10.5pt, weight: "bold", found.title))
    for (index, range) in found.ranges.enumerate() {
      block(spacing: 0.7em, if index == 0 and found.has_ppr { text(size: 9pt, strong(range)) } else { range })
    }
    found.entries.map(entry-of).join()
    if found.counts != none { block(strong(found.counts)) }
    for group in found.away {
      block(text(size: 7.4pt)[#strong(group.name + ":") #group.entries.map(in-short).join("; ").])
    }
    for remark in found.remarks { block(text(size: 7.4pt, remark)) }
    if found.chart != none { image(found.chart, width: 100%) }
  })
}

// Annotations are short and bounded, so they go first where many findings could push them off page one.
#let opening(found) = if found.entries.len() > 6 {
  annotations(found)
  findings(found)
} else {
  findings(found)
  annotations(found)
}

#let eeg-pages(pages) = for page in pages [
  #pagebreak()
  #heading(page.entry.headline) #eeg-label(page.entry.page)
  #if page.entry.description != "" { par(emph(page.entry.description)) }
  #page.entry.facts
  #image(page.figure, width: 100%)
  #text(size: 7pt, page.caption)
]

#let further(found) = [
  #if found.further_entries.len() > 0 [
    = Further flags
    #found.further_entries.map(entry-of).join()
  ]
  #if found.further_annotations.len() > 0 [
    = Further annotations of the file, as typed
    #let cells = found.further_annotations.map(line => list(line))
    #text(size: 7pt, grid(columns: (1fr,) * 3, column-gutter: 8pt, row-gutter: 0.55em, ..cells))
  ]
]

// `found` is appendix.Appendix.
#import "parts.typ": grid-of

#let pages(found, paper) = [
  #pagebreak()
  = Appendix: the full analysis
  #for paragraph in found.introduction { par(text(size: 7.4pt, paragraph)) }
  #if found.bands.rows.len() > 0 [
    == Coefficients by the band of the flash rate
    #grid-of(found.bands)
  ]
  #for figure in found.figures { image(figure, width: 100%) }
  #if found.energy.rows.len() > 0 [
    == Energy in the flashed band, rest against train
    #grid-of(found.energy)
  ]
  #for page in found.blocks {
    block(breakable: false, above: 1.6em, [
      == #page.title
      #text(size: 7pt, page.facts)
      #image(page.figure, width: if paper == "a4" { 90% } else { 80% })
      #grid-of(page.coefficients, size: 6pt)
      #grid-of(page.harmonics, size: 6pt)
      #text(size: 6.6pt, list(..page.remarks))
    ])
  }
  #block(breakable: false, above: 2em)[
    = Published group values, for context only
    #found.caution
    #for entry in found.published [
      == #entry.title
      #grid-of(entry)
    ]
  ]
]

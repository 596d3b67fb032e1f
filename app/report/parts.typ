// What the report's pages have in common. A table is tables.Table.

#let aside(words) = text(size: 6.6pt, fill: luma(60), words)

#let worded = ("Verdict", "Eyes", "Site", "Group", "Band", "Flash rates", "Rhythm")

#let grid-of(content, size: 6.6pt) = block(width: 100%, {
  let is-wide = content.head.len() > 15
  set text(size: if is-wide { 6pt } else { size })
  let heading-of(words) = strong(if is-wide { words.replace(regex("^(Energy|To \w+|Right −|p,|\w+) "), m => m.captures.first() + "\n", count: 1) } else { words })
  table(
    columns: content.head.map(name => if is-wide and name == "Verdict" { 1fr } else { auto }),
    inset: (x: if is-wide { 2.3pt } else if size > 7pt { 5pt } else { 3.2pt }, y: 2.6pt),
    stroke: (_, y) => if y == 0 { (bottom: 0.5pt) },
    fill: (_, y) => if calc.even(y) and y > 0 { luma(242) },
    align: (x, _) => bottom + if content.head.at(x) in worded { left } else { right },
    table.header(..content.head.map(heading-of)),
    ..content.rows.flatten(),
  )
  if content.legend != "" { block(above: 0.7em, aside(content.legend)) }
})

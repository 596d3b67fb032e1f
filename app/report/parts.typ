// What the report's pages have in common. A table is tables.Table.

#let aside(words) = text(size: 6.6pt, fill: luma(60), words)

#let worded = ("Verdict", "Eyes", "Site", "Group", "Band", "Flash rates", "Rhythm")

// Where a table is too wide for headings of one line, each breaks once, and before its unit if it has one.
#let in-two-lines(name) = {
  let (..first, last) = name.split(" ")
  let n-below = if name in ("Right − left %", "p, all trains", "Could be missed µV") { 1 } else { 0 }
  let (above, below) = (first.slice(0, first.len() - n-below), (..first.slice(first.len() - n-below), last))
  if above.len() > 0 { above.join(" ") + "\n" }
  below.join(" ")
}

#let grid-of(content, size: 6.6pt) = block(width: 100%, {
  let is-wide = content.head.len() > 15
  let is-crowded = is-wide or size > 7pt and content.head.len() > 7
  set text(size: if is-wide { 6pt } else { size })
  let heading-of(name) = strong(if is-crowded { in-two-lines(name) } else { name })
  table(
    columns: content.head.map(name => if is-wide and name == "Verdict" { 1fr } else { auto }),
    inset: (x: if is-wide { 1.9pt } else if size > 7pt { 4pt } else { 3.2pt }, y: 2.6pt),
    stroke: (_, y) => if y == 0 { (bottom: 0.5pt) },
    fill: (_, y) => if calc.even(y) and y > 0 { luma(242) },
    align: (x, _) => bottom + if content.head.at(x) in worded { left } else { right },
    table.header(..content.head.map(heading-of)),
    ..content.rows.flatten(),
  )
  if content.legend != "" { block(above: 0.7em, aside(content.legend)) }
})

// The look of the PDF. This is a Pandoc template, so a dollar sign must be written twice.

#let iccat = "$house-name$" == "iccat"

#let house-authors(body) = align(center, block(above: 1.4em, below: 1em, body))
#let house-affiliations(body) = align(center, block(below: 1.6em, {
  set text(0.85em)
  set par(justify: false, spacing: 0.7em)
  body
}))
#let house-summary-heading(body) = block(sticky: true, above: 1.6em, width: 100%, {
  if iccat { align(center, emph(body)) } else { strong(body) }
})
#let house-summary(body) = if iccat { pad(x: 1cm, emph(body)) } else { body }
#let house-keywords(body) = block(below: 2em, width: 100%, {
  set par(justify: false)
  if iccat { align(center, emph(body)) } else { emph(body) }
})
#let house-prompt(body) = block(
  width: 100%, inset: 6pt, fill: rgb("#FFF4CC"), text(0.9em, style: "normal", body),
)

#let house-figure-body(body) = align(center, body)
#let house-figure-caption(body) = block(above: 0.8em, text(0.92em, body))
#let house-table-caption(body) = block(sticky: true, below: 0.8em, text(0.92em, body))
#let house-figure-float(body) = block(breakable: false, width: 100%, above: 1.6em, below: 1.6em, body)
#let house-table-float(body) = block(width: 100%, above: 1.6em, below: 1.8em, body)

#let house-table(size, columns, header, ..rows) = block(breakable: rows.pos().len() > 24, {
  set text(size, hyphenate: false)
  set par(justify: false, leading: 0.45em)
  // Hashes and file names have nowhere to break.
  show regex("\\S{25,}"): word => word.text.clusters().map(box).join()
  table(
    columns: columns.map(column => column.first()),
    align: (x, y) => columns.at(x).last() + if y == 0 { bottom } else { top },
    inset: (x: 3.5pt, y: 3.5pt),
    stroke: (x, y) => if y == 0 { (top: 0.6pt, bottom: 0.6pt) },
    table.header(..header.map(cell => if cell.func() == table.cell { cell } else { strong(cell) })),
    ..rows.pos().flatten(),
    table.hline(stroke: 0.6pt),
  )
})

#set document(title: [$house-title$])
#set page(
  paper: "a4",
  margin: 2.5cm,
  numbering: "1",
  header: align(right, text(10pt)[$house-code$]),
)
#set text(
  font: ("Times New Roman", "Liberation Serif", "Libertinus Serif"),
  size: if iccat { 10pt } else { 11pt },
  lang: "en",
  hyphenate: false,
)
#set par(justify: true, leading: 0.6em, spacing: 1.1em)
#set table(inset: 5pt, stroke: (x, y) => if y == 0 { (top: 0.6pt, bottom: 0.6pt) })
#show heading: set text(size: if iccat { 10pt } else { 11pt })
#show heading: set block(above: 1.6em, below: 1em)
#show heading.where(level: 1): set text(size: if iccat { 10pt } else { 12pt })
#show heading.where(level: 2): set text(style: if iccat { "italic" } else { "normal" })
#show <refs>: references => {
  set par(justify: false)
  show block: entry => if entry.at("label", default: none) in (none, <refs>) { entry } else {
    pad(left: 1.5em, h(-1.5em) + entry.body)
  }
  references
}

// <<own rules>>

#align(center, block({
  set par(justify: false)
  set text(weight: "bold", size: if iccat { 12pt } else { 15pt })
  if iccat { upper[$house-title$] } else [$house-title$]
}))
$if(toc)$

#outline(depth: $if(toc-depth)$$toc-depth$$else$3$endif$)
$endif$

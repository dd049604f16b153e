#let doc = json(bytes(sys.inputs.document))
#let navy = rgb("#1b3a5c")

#set document(title: doc.title, date: none)
#set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", ligatures: false, number-type: "lining")
#set page(paper: "us-letter", margin: (x: 0.8in, y: 0.9in))
#show heading: set text(fill: navy)
#show heading.where(level: 1): set text(size: 16pt)
#show heading.where(level: 1): set block(above: 1.7em, below: 0.7em)
#show heading.where(level: 2): set block(above: 1.6em, below: 0.8em)
#show figure: set block(above: 1.4em, below: 1em)
#show figure: set figure.caption(position: top, separator: ". ")
#show figure.caption: it => block(sticky: true, width: 100%, align(left, text(fill: navy, weight: "bold", size: 10pt, it)))

#let runs(parts) = for part in parts {
  let body = if part.code { raw(part.text) } else { part.text }
  if part.italic { body = emph(body) }
  if part.bold { body = strong(body) }
  body
}

#let paragraph(item, sticky) = if item.style == "finding" {
  block(sticky: sticky, breakable: false, stroke: (left: 2pt + navy), inset: (left: 8pt, y: 2pt), par(runs(item.runs)))
} else if item.style == "caution" {
  block(breakable: false, fill: rgb("#fdf4df"), inset: 6pt, width: 100%, text(size: 9.5pt, par(runs(item.runs))))
} else if item.style == "note" {
  text(size: 9pt, par(runs(item.runs)))
} else {
  block(sticky: sticky, par(runs(item.runs)))
}

// A long dotted name may break after a dot or an underscore.
#let breakable(value) = {
  show regex("[^\\s]{17,}"): word => word.text.matches(regex("[^._]{1,22}[._]?|[._]")).map(part => box(part.text)).join()
  value
}

#let rows(item) = for row in item.rows {
  if row.style == "heading" {
    // As a header of the second level, it is never left alone at the foot of a page.
    let cell = table.cell(colspan: row.cells.len(), align: left, fill: rgb("#edf2f7"), strong(row.cells.first()))
    (table.header(level: 2, repeat: false, cell),)
  } else {
    if row.style != "" { (table.hline(stroke: 0.5pt),) }
    row.cells.zip(item.numeric).map(((value, numeric)) => table.cell(
      breakable: false,
      inset: if numeric and value.ends-with(")") { (right: 1.3pt) } else { auto },
      if row.style == "" { breakable(value) } else { strong(value) },
    ))
    if row.style == "total" { (table.hline(stroke: 1pt),) }
  }
}

#let ruled(item) = {
  let is-long = item.rows.len() > 12 or item.rows.map(row => row.cells.join().len()).sum(default: 0) > 900
  show figure: set block(breakable: is-long, above: if is-long { 0pt } else { 1.4em })
  if is-long { block(breakable: false, height: 1.5in, above: 1.4em, below: 0pt); v(-1.5in) }  // room for its first few rows
  show table: set text(size: 9pt, number-width: "tabular")
  show table: set par(leading: 0.45em)
  figure(kind: table, caption: item.title, table(
    columns: item.widths.map(width => width * 1fr),
    align: (x, y) => (if item.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (x, y) => (left: if x > 0 and item.numeric.at(x - 1) and not item.numeric.at(x) { 10pt } else { 4pt }, right: 4pt, y: 3.4pt),
    stroke: (x: none, y: 0.3pt + luma(220)),
    table.header(table.hline(stroke: 1pt + navy), ..item.headings.map(heading => strong(breakable(heading))), table.hline(stroke: 0.6pt + navy)),
    ..rows(item),
    // As a footer, the note never stands alone at the top of a page.
    ..if item.note != "" {
      (table.footer(repeat: false, table.cell(colspan: item.headings.len(), align: left, stroke: (bottom: none), inset: (x: 0pt, top: 7pt), item.note)),)
    },
  ))
}

// A picture has its own size, unless that is wider or taller than the page.
#let picture(item) = layout(page => {
  let sized(..size) = image(bytes(item.svg), format: "svg", alt: item.alt, ..size)
  let width = calc.min(item.inches * 1.02in, page.width)
  if measure(sized(width: width)).height > 7in { sized(height: 7in) } else { sized(width: width) }
})

#set page(footer: context {
  set text(size: 8.5pt, fill: luma(80))
  grid(columns: (1fr, auto), gutter: 1em, if here().page() == 1 { doc.notice.join(" ") } else { doc.title }, counter(page).display())
})
#if doc.logo != none { image(bytes(doc.logo.svg), format: "svg", alt: doc.logo.alt, height: 0.55in) }
#block(stroke: (bottom: 1.5pt + navy), inset: (bottom: 9pt), width: 100%, {
  if doc.status != "" { block(below: 0.7em, text(fill: navy, size: 9.5pt, tracking: 1.5pt, upper(doc.status))) }
  text(fill: navy, size: 11.5pt, title(doc.title))
  if doc.byline != () { par(doc.byline.join(" · ")) }
})

#for (at, item) in doc.blocks.enumerate() {
  if at == doc.contents_at { block(breakable: false, outline(title: "Contents", depth: 1)) }
  if item.kind == "heading" {
    heading(level: item.level, item.text)
  } else if item.kind == "paragraph" {
    // The sentences that introduce a table or a chart stay on its page.
    paragraph(item, doc.blocks.at(at + 1, default: (kind: "")).kind in ("table", "picture"))
  } else if item.kind == "list" {
    let items = item.items.map(runs)
    pad(left: item.depth * 1.2em, if item.first == none { list(..items) } else { enum(start: item.first, ..items) })
  } else if item.kind == "printed" {
    text(size: 10pt, raw(item.text, block: true))
  } else if item.kind == "picture" {
    figure(kind: image, caption: item.title, picture(item))
  } else {
    ruled(item)
  }
}

// Layout, and the ways in which the notebooks' products enter the text.
#let scale = sys.inputs.at("scale", default: "standard")
#let figures = sys.inputs.at("figures", default: "/figures")
#let tables = sys.inputs.at("tables", default: "/paper/tables")

#let facts(notebook) = json(tables + "/" + notebook + "/facts.json")
#let signed(text) = text.replace(regex("(^|[ (])-(\d|∞)"), m => m.captures.join("−"))
#let has(notebook, name) = name in facts(notebook)
// Only a design that lacks some of the usual conditions may leave a gap. Any other missing product is an error.
#let gap(notebook) = emph[[Not available: #facts(notebook).at("lacking").]]
#let fact(notebook, name) = if has(notebook, name) { signed(facts(notebook).at(name)) } else { gap(notebook) }
#let by(key) = cite(key, form: "prose")
#let optional(notebook, name) = if has(notebook, name) { fact(notebook, name) }
#let missing(notebook) = if has(notebook, "missing") {
  block(fill: rgb("#fff6e5"), inset: 8pt, width: 100%, par(justify: false)[*Left out.* #fact(notebook, "missing")])
}

#let plot(notebook, name, caption, width: 100%) = figure(
  if has(notebook, "figure " + name) { image(figures + "/" + notebook + "/" + name + ".pdf", width: width) } else { gap(notebook) },
  caption: caption,
  placement: auto,
)

// Cells are read as strings, so nothing in them is markup.
#let numbers(notebook, name, caption, labels: 1) = {
  if not has(notebook, "table " + name) { return figure(gap(notebook), caption: caption, kind: table) }
  let (header, ..rows) = csv(tables + "/" + notebook + "/" + name + ".csv")
  figure(caption: caption, placement: auto, {
    set text(size: 8pt, number-width: "tabular")
    set par(justify: false)
    set text(hyphenate: false)
    table(
      columns: header.len(),
      align: (x, y) => (if x < labels { left } else { right }) + bottom,
      stroke: none,
      inset: (x: 3.5pt, y: 2.2pt),
      table.hline(stroke: 0.7pt),
      table.header(..header.map(strong)),
      table.hline(stroke: 0.4pt),
      // A label may wrap, but a number stays whole.
      ..rows.map(row => row.enumerate().map(((x, cell)) => if x < labels { cell } else { signed(cell).replace(" ", "\u{a0}") })).flatten(),
      table.hline(stroke: 0.7pt),
    )
  })
}

#let article(title, abstract, body) = {
  set document(title: title, date: none)
  set page(paper: "a4", margin: (x: 2.25cm, y: 2.2cm), numbering: "1")
  set text(size: 10pt, lang: "en", region: "gb")
  set par(justify: true)
  set heading(numbering: "1.1")
  show heading: set block(above: 1.3em, below: 0.7em)
  show heading.where(level: 1): it => place.flush() + it  // a section's floats stay within it
  show figure.where(kind: table): set figure.caption(position: top)
  show figure.caption: set text(size: 9pt)
  align(center, {
    block(text(size: 17pt, weight: "bold", par(justify: false, title)), below: 1em)
    [The compendium project \ ]
    emph((
      smoke: [Smoke build: too few replications to mean anything],
      standard: [Standard build, with fewer replications than the published studies],
      full: [Full-scale build, with the published numbers of replications for the sources' designs],
    ).at(scale))
  })
  pad(x: 1cm, y: 0.3cm, text(size: 9.5pt)[*Abstract.* #abstract])
  body
}

// Sphinx marks a search's words wherever they occur, which fails in an icon's title and spoils an equation.
for (const element of document.querySelectorAll("svg *, math *")) element.classList.add("nohighlight");

// A chapter's title is a question, so it may not hold the names that people know its method by.
const KNOWN_AS = {
  selection: ["3psm", "4psm", "three-parameter selection model", "step model", "selection model", "weightr"],
  puniform: ["p-uniform*", "p-uniform", "p-uniform star", "puniform"],
  tes: ["tes", "excess significance", "test of excess significance"],
};

// The chapter of a method, then every heading that has all the query's words: pages' titles ahead of sections'.
function matchingHeadings(query) {
  const {alltitles, docnames, filenames, titles} = Search._index;
  const words = query.toLowerCase().match(/\S+/g) ?? [];
  const pages = Object.keys(KNOWN_AS)
    .filter((chapter) => KNOWN_AS[chapter].includes(words.join(" ")))
    .map((chapter) => docnames.indexOf(`notebooks/rendered/full/${chapter}`))
    .map((file) => [docnames[file], titles[file], "", null, 0, filenames[file], "title"]);
  const sections = [];
  for (const [heading, places] of Object.entries(alltitles)) {
    if (!words.length || !words.every((word) => heading.toLowerCase().includes(word))) continue;
    for (const [file, id] of places) {
      const isPage = heading === titles[file];
      if (!isPage && !id) continue; // a caption in the sidebar
      if (isPage && pages.some(([page]) => page === docnames[file])) continue;
      const title = isPage ? heading : `${titles[file]} > ${heading}`;
      (isPage ? pages : sections).push([docnames[file], title, isPage ? "" : `#${id}`, null, 0, filenames[file], "title"]);
    }
  }
  return [...pages, ...sections];
}

if (typeof Search !== "undefined") {
  // Sphinx finds a heading only if the query is half of it, and puts functions' names first. It shows its list in reverse.
  const search = Search._performSearch;
  Search._performSearch = (query, ...terms) => {
    const headings = matchingHeadings(query);
    const isNew = ([page, , anchor]) => !headings.some((heading) => heading[0] === page && heading[2] === anchor);
    return [...search(query, ...terms).filter(isNew), ...headings.reverse()];
  };

  // A result's excerpt, like the index, should come from the prose.
  const toText = Search.htmlToText;
  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    for (const element of page.querySelectorAll(".no-search, dt.sig")) element.remove();
    return toText(page.documentElement.outerHTML, anchor);
  };
}

// Phones hide their scroll bars, so say when something is wider than the page.
for (const box of document.querySelectorAll(".equation, .table-wrapper, .text_html, .highlight pre")) {
  const hint = Object.assign(document.createElement("p"), {className: "scroll-hint", hidden: true});
  hint.textContent = "Scroll sideways for the rest →";
  box.before(hint);
  const update = () => {
    hint.hidden = box.scrollWidth <= box.clientWidth + 2;
    if (hint.hidden) box.removeAttribute("tabindex");
    else box.tabIndex = 0; // so that the arrow keys can scroll it
  };
  new ResizeObserver(update).observe(box);
  document.fonts.addEventListener("loadingdone", update);
}

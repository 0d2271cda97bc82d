// Whatever scrolls sideways must be reachable by keyboard. That changes with the window's
// width, when maths is typeset, and when a solution is unfolded: each resizes the article.
addEventListener("DOMContentLoaded", () => {
  const article = document.querySelector(".bd-article");
  if (!article) return;
  const scrollers = "pre, .math, mjx-container, .output, .pst-scrollable-table-container";
  new ResizeObserver(() => {
    const wide = [...article.querySelectorAll(scrollers)].filter(
      (box) => box.scrollWidth > box.clientWidth,
    );
    for (const box of wide) box.tabIndex = 0;
  }).observe(article);
});

// Browsers break a line on either side of a formula, even if that strands a full stop or a bracket.
addEventListener("DOMContentLoaded", () => {
  for (const formula of document.querySelectorAll(".bd-article span.math")) {
    const { previousSibling: before, nextSibling: after } = formula;
    const opening = before?.nodeValue?.match(/[(“]+$/)?.[0] ?? "";
    const closing = after?.nodeValue?.match(/^[.,;:?!)”]+/)?.[0] ?? "";
    if (!opening && !closing) continue;
    if (opening) before.nodeValue = before.nodeValue.slice(0, -opening.length);
    if (closing) after.nodeValue = after.nodeValue.slice(closing.length);
    const group = Object.assign(document.createElement("span"), { className: "unbroken" });
    formula.replaceWith(group);
    group.append(opening, formula, closing);
  }
});

// Nor should a line end between a number and its per cent sign.
addEventListener("DOMContentLoaded", () => {
  for (const box of document.querySelectorAll(".bd-article :is(p, td, strong, em)"))
    for (const text of box.childNodes)
      if (text.nodeValue?.includes(" %")) text.nodeValue = text.nodeValue.replaceAll(" %", "\u00a0%");
});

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

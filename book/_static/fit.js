// Shrink a displayed formula that is a little too wide for a phone. A much wider one scrolls.
const LEAST_SHARE = 0.75;

function fitFormula(box) {
  const formula = box.querySelector("mjx-math");
  if (!formula || !box.clientWidth) return; // not typeset, or folded away
  formula.style.fontSize = "";
  const share = (box.clientWidth - 4) / formula.offsetWidth;
  if (share < 1) formula.style.fontSize = `${100 * Math.max(share, LEAST_SHARE)}%`;
}

addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  // The next frame, since a new font size resizes the very box that is watched.
  const watcher = new ResizeObserver((changes) =>
    requestAnimationFrame(() => changes.forEach((change) => fitFormula(change.target))),
  );
  for (const box of document.querySelectorAll("article div.math")) watcher.observe(box);
});

"""How long an explorer takes from slider to redraw, in the book and in JupyterLab.

Run it with the folder of a built book, or with none to build one. A redraw is timed from the
slider's event until the browser has laid out and painted the frame. The processor time of the
page's thread stands beside it, since other work on the machine does not inflate that.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import sync_playwright

TESTS = Path(__file__).parents[1]
sys.path[:0] = [str(TESTS), str(TESTS / "browser")]

from conftest import _find_chromium  # noqa: E402
from explorer_lab import KERNEL, command, open_notebook, running_lab  # noqa: E402

from seir_course._book import build_html  # noqa: E402

MOVES = 21
TIMER = """
window.timed = (move) => new Promise((resolve) => requestAnimationFrame(async () => {
  const start = performance.now(), painted = new MessageChannel();
  await move();
  painted.port1.onmessage = () => resolve(performance.now() - start);
  painted.port2.postMessage(0);
}));
"""
IN_BOOK = """(host, [slider, share]) => timed(() => {
  const range = host.shadowRoot.querySelectorAll("[type=range]")[slider];
  range.value = +range.min + share * (range.max - range.min);
  range.dispatchEvent(new Event("input"));
})"""
IN_LAB = """(cell, value) => timed(() => new Promise((resolve) => {
  const drawing = cell.querySelector(".seir-explorer")?.shadowRoot ?? cell;
  const picture = () => drawing.querySelector("img, dl")?.outerHTML;
  const before = picture(), watch = new MutationObserver(() => {
    if (!picture() || picture() === before) return;
    watch.disconnect();
    resolve();
  });
  watch.observe(drawing, { childList: true, subtree: true, attributes: true });
  cell.querySelector(".noUi-target").noUiSlider.set(value);
}))"""
CELLS = [
    "from seir_course import explore, models\nexplore(models.seir, 60, beta=(0.01, 0.1))",
    """import matplotlib.pyplot as plt
from ipywidgets import interact

@interact(beta=(0.01, 0.1, 0.001))
def draw(beta=0.05):
    models.seir.simulate(60, beta=beta).plot()
    plt.show()""",
]


def in_book(page, book):
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy():
        metrics = tools.send("Performance.getMetrics")["metrics"]
        return 1000 * next(it["value"] for it in metrics if it["name"] == "TaskDuration")

    print(f"{'Explorer in the book':44} median ms  processor ms")
    for path in sorted(book.rglob("*.html")):
        if 'class="seir-explorer"' not in path.read_text(encoding="utf-8"):
            continue
        page.goto(path.as_uri())
        page.evaluate("window.MathJax?.startup?.promise")
        for number, host in enumerate(page.locator(".seir-explorer").element_handles(), start=1):
            host.scroll_into_view_if_needed()
            sliders, waits, work = host.evaluate("(it) => it.explorer.spec.sliders.length"), [], []
            for move in range(MOVES * bool(sliders)):
                before = busy()
                waits.append(host.evaluate(IN_BOOK, [move % sliders, (move * 0.618) % 1]))
                work.append(busy() - before)
            if waits:
                wait, processor = map(statistics.median, (waits, work))
                print(f"{f'{path.stem}, {number}':44} {wait:9.1f} {processor:13.1f}")


def in_lab(page, folder):
    notebook = new_notebook(cells=[*map(new_code_cell, CELLS)], metadata=KERNEL)
    nbformat.write(notebook, folder / "speed.ipynb")
    with running_lab(folder) as address:
        open_notebook(page, address("speed.ipynb"))
        command(page, "notebook:run-all-cells")
        page.wait_for_selector(".seir-explorer .card")
        page.wait_for_selector(".widget-interact img")
        ours, theirs = (
            statistics.median(cell.evaluate(IN_LAB, 0.011 + 0.004 * move) for move in range(MOVES))
            for cell in page.locator(".jp-CodeCell").all()[:2]
        )
    print(f"JupyterLab: explore {ours:.1f} ms, interact {theirs:.0f} ms, {theirs / ours:.0f} times")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        built = Path(
            sys.argv[1] if sys.argv[1:] else build_html(TESTS.parent, Path(scratch)).parent
        )
        browser = playwright.chromium.launch(executable_path=_find_chromium())
        tab = browser.new_page(viewport={"width": 1280, "height": 1600})
        tab.set_default_timeout(120_000)
        tab.add_init_script(TIMER)
        in_book(tab, built.resolve())
        in_lab(tab, Path(scratch))

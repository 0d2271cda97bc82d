"""Every page of the book, opened from disk in a browser that has no network."""

import functools
import http.server
import re
import threading
from pathlib import Path

import pytest
import yaml
from axe_playwright_python.sync_playwright import Axe

CONTENTS = yaml.safe_load((Path(__file__).parents[2] / "_toc.yml").read_text(encoding="utf-8"))
PAGES = [CONTENTS["root"], *(it["file"] for part in CONTENTS["parts"] for it in part["chapters"])]
DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 360, "height": 740}

RAW_MARKUP = re.compile(r".{0,40}(?:\$|\\[(\[]|\*\*[^*\n]+\*\*|```|\|--).{0,40}")
# The text that a reader sees, apart from code, where a dollar or a backslash may be meant.
PROSE = """() => {
  const article = document.querySelector("article").cloneNode(true);
  article.querySelectorAll("pre, code, script, style, mjx-container").forEach(it => it.remove());
  return article.textContent;
}"""
# MathJax draws what it cannot parse as an error, and an unknown command in red.
BAD_MATHS = """() => [...document.querySelectorAll("[data-mjx-error], mjx-container g[fill=red]")]
  .map(it => it.dataset.mjxError ?? it.closest("mjx-container").textContent)"""

# axe would spend minutes on the glyphs of formulas, and on thousands of words of code that share a
# few colours. So the glyphs go, and one word is kept of each colour in each kind of box.
LESS_OF_THE_SAME = """() => {
  document.querySelectorAll("mjx-container > *").forEach(it => it.innerHTML = "");
  const seen = new Set();
  for (const word of document.querySelectorAll("article pre span")) {
    let kind = `${word.getAttribute("style")} ${/\\w/.test(word.textContent)}`;
    for (let box = word; box; box = box.parentElement) kind += `<${box.tagName} ${box.className}`;
    if (seen.has(kind)) word.replaceWith(word.textContent);
    seen.add(kind);
  }
  document.querySelector("article").normalize();
}"""


@pytest.fixture
def page(browser):
    """A tab that fails its test after a script error, a failed request or an outside one."""
    page, faults = browser.new_page(viewport=DESKTOP, reduced_motion="reduce"), []
    page.set_default_timeout(90_000)
    local = ("file:", "data:", "blob:", "http://127.0.0.1:")
    page.on("request", lambda it: it.url.startswith(local) or faults.append(it.url))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda it: it.type == "error" and faults.append(f"{it.text} {it.location}"))
    yield page
    page.close()
    assert not faults


def visit(page, address):
    page.goto(address)
    page.evaluate("MathJax.startup.promise")


def serious_faults(page):
    # axe cannot preload style sheets from disk, and only its rules on media need them.
    options = {"preload": False, "resultTypes": ["violations"]}
    found = Axe().run(page, "article", options).response["violations"]
    return [
        f"{fault['id']}: {node['html'][:150]} {node['failureSummary']}"
        for fault in found
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"][:3]
    ]


@pytest.mark.parametrize("name", PAGES)
def test_page_reads_well_on_a_light_desktop_and_a_dark_phone(page, built_book, name):
    visit(page, (built_book / f"{name}.html").as_uri())
    page.evaluate("document.querySelectorAll('article details').forEach(it => it.open = true)")
    assert RAW_MARKUP.findall(page.evaluate(PROSE)) == []
    assert page.evaluate(BAD_MATHS) == []
    page.evaluate(LESS_OF_THE_SAME)
    assert serious_faults(page) == []

    page.set_viewport_size(PHONE)
    page.emulate_media(color_scheme="dark")
    page.wait_for_selector("html[data-theme=dark]")
    page.evaluate("Promise.all(document.getAnimations().map(it => it.finished)).catch(() => {})")
    assert serious_faults(page) == []
    widths = "[document.documentElement, document.querySelector('article')].map(e => e.scrollWidth)"
    assert max(page.evaluate(widths)) <= PHONE["width"]


def test_search_works_from_disk(page, built_book):
    visit(page, (built_book / "search.html").as_uri() + "?q=JupyterHub")
    page.locator("#search-results a[href*='setup.html']").first.wait_for()


def test_the_book_works_under_a_sub_path(page, built_book):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=built_book.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            page.goto(f"http://127.0.0.1:{server.server_port}/{built_book.name}/")
            page.wait_for_url("**/book/welcome.html")
            page.locator(".bd-sidebar-primary a[href*='01_sir']").click()
            page.locator("article mjx-container").first.wait_for()
            assert page.url.endswith(f"/{built_book.name}/notebooks/01_sir.html")
        finally:
            server.shutdown()

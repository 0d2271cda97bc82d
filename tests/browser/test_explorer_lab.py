"""Explorers in a real JupyterLab, started as a student starts it."""

import nbformat
import pytest
from explorer_checks import compare, offline_page, read, twin  # noqa: F401
from explorer_lab import KERNEL, command, drag, open_notebook, running_lab
from nbformat.v4 import new_code_cell, new_notebook

SOURCE = """from seir_course import explore, models
explorer = explore(models.sir.with_values(gamma=1 / 3), 30, gamma=(0.1, 2), beta=(0.001, 0.1))
explorer"""
ASK = """async (code) => {
  const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
  const reply = await kernel.requestExecute({ code: "", user_expressions: { code } }).done;
  return reply.content.user_expressions.code.data["text/plain"];
}"""
SHOWS = "([name, it]) => document.querySelector('.seir-explorer').explorer.values[name] === it"
LIVE = ".seir-widget:has(.card)"


@pytest.fixture(scope="module")
def address(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    notebook = new_notebook(cells=[new_code_cell(SOURCE)], metadata=KERNEL)
    nbformat.write(notebook, folder / "own.ipynb")
    with running_lab(folder) as address:
        yield address


def agrees_with_python(host):
    spec = host.evaluate("(host) => host.explorer.spec")
    return compare(host, spec, twin(spec)) <= 1e-4


def test_sliders_work_both_ways_and_outlive_the_kernel(page, address):
    open_notebook(page, address("own.ipynb"))
    command(page, "notebook:run-all-cells")
    host, handle = page.locator(".seir-explorer"), page.locator(f"{LIVE} .noUi-handle").first
    handle.wait_for()
    assert page.evaluate(ASK, "explorer.model.parameters") == str({"beta": 0.05, "gamma": 1 / 3})

    drag(page, handle, 120)
    dragged = read(host)["values"]["gamma"]
    assert dragged == round(dragged, 2) > 0.5 and agrees_with_python(host)
    handle.press("ArrowRight")
    page.wait_for_function(SHOWS, arg=["gamma", round(dragged + 0.02, 2)])
    assert handle.get_attribute("aria-label") == "gamma, recovery rate, per day"
    # The last change waits in the front end until the kernel has taken the one before.
    answers = (page.evaluate(ASK, "explorer.model.parameters['gamma']") for _ in range(200))
    assert str(round(dragged + 0.02, 2)) in answers

    page.evaluate(ASK, "setattr(explorer.sliders['beta'], 'value', 0.012345)")
    page.wait_for_function(SHOWS, arg=["beta", 0.012345])
    page.get_by_role("button", name="Reset", exact=True).click()
    page.wait_for_function(SHOWS, arg=["gamma", 1 / 3])

    command(page, "docmanager:save")
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    open_notebook(page, address("own.ipynb"))
    drag(page, handle, 120)
    assert read(host)["values"]["gamma"] > 0.5 and agrees_with_python(host)
    assert "Error displaying widget" not in page.inner_text("body")


def test_lesson_7_runs_and_redraws_over_ecuadors_counts(page, address):
    # Tall enough for JupyterLab to keep every cell in the page.
    page.set_viewport_size({"width": 1100, "height": 30_000})
    open_notebook(page, address("notebooks/07_environment.ipynb"))
    page.locator(".seir-explorer").first.wait_for()
    assert "Error displaying widget" not in page.inner_text("body")
    solution = page.locator(".jp-RenderedMarkdown details > pre").first
    assert solution.evaluate("(code) => parseFloat(getComputedStyle(code).marginTop)") > 0
    command(page, "notebook:clear-all-cell-outputs")
    command(page, "notebook:run-all-cells")
    page.locator(".jp-OutputArea", has_text="4.93025").first.wait_for()
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0

    widget = page.locator(f"{LIVE}:has([data-name=error])").first
    widget.locator(".noUi-handle").first.wait_for()
    line = widget.locator(".time svg > g:not(.faint) > .curve").first
    before = line.get_attribute("d")
    drag(page, widget.locator(".noUi-handle").first, 40)
    assert line.get_attribute("d") != before and widget.locator(".time .datum").count() == 23
    assert agrees_with_python(widget.locator(".seir-explorer"))

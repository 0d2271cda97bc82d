"""Drive an explorer in a page, and compare what it draws with Python's own solution."""

import json
import math

import numpy as np
import pytest

from seir_course import Flow, Model, Parameter, Steps, explore
from seir_course._explorer.measure import readouts, trace

MOVE = """async (host, [name, end]) => {
  if (name) {
    const range = host.shadowRoot.querySelector(`input[name="${name}"]`);
    range.value = range[end];
    range.dispatchEvent(new Event("input"));
  } else host.shadowRoot.querySelector(".toolbar button:last-child").click(); // Reset
}"""
READ = """(host) => {
  const { outcome, values, message, tiles } = host.explorer;
  const stride = Math.ceil((outcome?.t.length ?? 1) / 400);
  const some = (row) => Array.from(row).filter((_, s) => s % stride === 0);
  return JSON.stringify({
    values,
    message: message.textContent,
    t: outcome && some(outcome.t),
    curves: outcome?.curves.map(some),
    tiles: [...tiles.children].map((tile) => ({ ...tile.dataset })),
    lines: host.shadowRoot.querySelectorAll(".plots svg > g:not(.faint) > .curve[d*=M]").length,
  });
}"""


def read(host):
    return json.loads(host.evaluate(READ))


def opened(page, folder, explorer):
    """Save an explorer, open the file, and return the element that holds it."""
    explorer.save(folder / "page.html")
    page.goto((folder / "page.html").as_uri())
    return page.locator(".seir-explorer")


def twin(spec):
    """Declare in Python the model and the explorer that a page describes."""
    lows = {slider["name"]: slider["low"] for slider in spec["sliders"]}

    def declared(name):
        value = spec["values"][name]
        value = Steps(dict(value)) if isinstance(value, list) else value
        signed = min(lows.get(name, 0), *getattr(value, "levels", [value])) < 0
        return Parameter(value, range=(-math.inf if signed else 0, math.inf))

    model = Model(
        spec["name"],
        [Flow(*flow[:3], infection=flow[3]) for flow in spec["flows"]],
        [spec["compartments"][i] for i in spec["infected"]],
        {name: declared(name) for name in spec["parameters"]},
        {name: declared(name) for name in spec["compartments"]},
    )
    curves = [curve for curve in spec["curves"] if curve["shown"] or not curve["ratio"]]
    return explore(
        model,
        spec["days"],
        show={curve["name"]: curve["text"] for curve in curves},
        data={it["name"]: tuple(zip(*it["data"], strict=True)) for it in curves if "data" in it},
        readouts=[
            {it["name"]: it["text"]} if it["text"] else _named(it) for it in spec["readouts"]
        ],
        **{it["name"]: (it["low"], it["high"]) for it in spec["sliders"]},
    )


def _named(readout):
    return (
        readout["label"].replace("Peak of", "peak")
        if readout["kind"] == "peak"
        else readout["name"]
    )


def worst_error(spec, plan, model, seen, until=math.inf):
    """Return the largest gap between the page and Python, as a share of the curve's peak."""
    t, first = np.unique(seen["t"], return_index=True)
    drawn = dict(zip((curve["name"] for curve in spec["curves"]), seen["curves"], strict=True))
    curves = [curve for curve in plan.curves if curve.shown]
    gaps = []
    for curve, wanted in zip(
        curves, trace(model, curves, t * (1 - 1e-14 * (t == plan.days))), strict=True
    ):
        got, known = np.array(drawn[curve.name], float)[first], np.isfinite(wanted)
        assert (np.isfinite(got) == known).all(), curve.name
        gap = np.abs(got - wanted)[known & (t < until)].max(initial=0)
        gaps.append((gap / np.abs(wanted[known]).max(initial=1e-200), curve.name))
    return max(gaps)


def compare(host, spec, python):
    """Check the page's present state, and return its largest error."""
    seen, plan = read(host), python._plan
    for name, slider in python.sliders.items():
        slider.value = seen["values"][name]
    model, where = (
        python.model,
        f"{spec['name']} at { {n: seen['values'][n] for n in python.sliders} }",
    )
    assert seen["t"], f"{where}: {seen['message']}"
    assert seen["lines"], f"{where}: nothing is drawn"
    error, curve = worst_error(spec, plan, model, seen)
    if error > 1e-4:
        # In chaos no two solvers agree for long. The page must say so, and be right at first.
        parting = host.evaluate("(host) => host.explorer.check()")
        seen = read(host)
        error, curve = worst_error(spec, plan, model, seen, (parting or math.inf) / 2)
    assert error <= 1e-4, f"{where}: {curve} is off by {error:.2g} of its peak"
    if not seen["message"]:
        _compare_readouts(spec, plan, model, seen, where)
    return error


def _compare_readouts(spec, plan, model, seen, where):
    wanted = readouts(plan, model)
    for tile, readout in zip(seen["tiles"], plan.readouts, strict=True):
        value = wanted[readout.name]
        # What is left of a compartment that has emptied is right to a share of its former size.
        slack = (
            1e-8 * sum(model.initial.values()) if readout.kind in ("formula", "error") else 1e-200
        )
        close = pytest.approx(value, rel=1e-4, abs=min(slack, 1e-3), nan_ok=True)
        assert float(tile["value"]) == close, f"{where}: {readout.name} {tile['value']} != {value}"
        if readout.kind == "peak":
            # Its day is judged by the height there, as a plateau has no one day.
            days = np.array([float(tile["day"])])
            (height,) = trace(model, [plan.curves[readout.position]], days)[0]
            assert height == close, f"{where}: {readout.name} is not on day {tile['day']}"


def check_explorer(host):
    """Compare an explorer with Python at its start and at both ends of each slider."""
    spec = host.evaluate("(host) => host.explorer.spec")
    python = twin(spec)
    errors = [compare(host, spec, python)]
    for slider in spec["sliders"]:
        for end, value in (("min", slider["low"]), ("max", slider["high"])):
            host.evaluate(MOVE, [slider["name"], end])
            assert read(host)["values"] == spec["values"] | {slider["name"]: value}
            errors.append(compare(host, spec, python))
        host.evaluate(MOVE, [None, None])
    assert read(host)["values"] == spec["values"]
    return max(errors)


@pytest.fixture(name="page")
def offline_page(browser):
    """A tab that fails its test after a script error or a request to another machine."""
    page, faults = browser.new_page(viewport={"width": 1000, "height": 900}), []
    page.set_default_timeout(120_000)
    local = ("file:", "data:", "blob:", "http://127.0.0.1:")
    page.on("request", lambda it: it.url.startswith(local) or faults.append(it.url))
    page.on("pageerror", lambda error: faults.append(error.stack))
    yield page
    page.close()
    assert not faults

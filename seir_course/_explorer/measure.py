"""An explorer's curves and read-outs, worked out in Python from `Model.simulate`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy

from .._declaration import Array
from .._equations import System
from .._expressions import TIME, after
from .._model import Model
from .._simulation.slopes import binder
from .curves import EFFECTIVE, INCIDENCE, Curve
from .plan import R0, Plan

_SAMPLES = 4001


def in_code_names(system: System, expression: Any) -> sympy.Expr:
    """Return an expression in stand-in names, with any after() of its own spelt out."""
    coded = sympy.sympify(expression).xreplace(system.code_names)
    return coded.replace(after, lambda day: sympy.Piecewise((1, day <= TIME), (0, True)))


def people(system: System) -> list[str]:
    """Return the compartments that count hosts: all but what is only shed, such as virus."""
    joined = {end for f in system.flows if f.source and f.target for end in (f.source, f.target)}
    return [name for name in system.compartments if name in joined] or [*system.compartments]


def _constants(model: Model, times: Array) -> Array:
    """Return a row of the parameters and switches for each time."""
    starts = [start for start, _ in model._system.pieces(model._values, np.inf)]
    rows = np.array([model._system.constants(model._values, start) for start in starts])
    return rows[np.searchsorted(starts, times, "right") - 1]


def _evaluate(model: Model, expression: sympy.Expr, run: Any, more: Mapping[Any, Any]) -> Array:
    system = model._system
    columns = [*(run[name] for name in system.compartments), *_constants(model, run.t).T]
    inputs = {TIME: run.t, **dict(zip(system.code_names.values(), columns, strict=True)), **more}
    function = sympy.lambdify([*inputs], in_code_names(system, expression), "numpy")
    with np.errstate(all="ignore"):
        return function(*inputs.values()) + np.zeros_like(run.t)


def trace(model: Model, curves: Sequence[Curve], times: Array) -> list[Array]:
    """Return each curve at the given times."""
    system, run = model._system, model.simulate(times)
    more: dict[Any, Any] = {}
    if any(curve.expression.has(INCIDENCE) for curve in curves):
        bind = binder(system, system.infections)
        states = np.transpose([*(run[name] for name in system.compartments), 0 * times])
        moments = zip(times.tolist(), states, _constants(model, times).tolist(), strict=True)
        more[INCIDENCE] = np.array([bind(constants, t)(y, 0.0)[-1] for t, y, constants in moments])
    if any(curve.ratio for curve in curves):
        more[EFFECTIVE] = run.r_effective()
    return [_evaluate(model, curve.expression, run, more) for curve in curves]


def _peak(model: Model, curve: Curve, days: float) -> tuple[float, float]:
    start, end = 0.0, days
    for samples in (max(_SAMPLES, min(int(2 * days), 100_000)), 201, 201):
        t = np.linspace(start, end, samples)
        (values,) = trace(model, [curve], t)
        top = int(np.nan_to_num(values, nan=-np.inf).argmax())
        start, end = t[max(top - 1, 0)], t[min(top + 1, samples - 1)]
    return float(values[top]), float(t[top])


def _error(model: Model, curves: Sequence[Curve]) -> float:
    misses: list[float] = []
    for curve in (curve for curve in curves if curve.data):
        t, seen = np.transpose(curve.data)
        times, where = np.unique(t, return_inverse=True)
        misses += [*(trace(model, [curve], times)[0][where] - seen)]
    return math.sqrt(np.mean(np.square(misses)))


def readouts(plan: Plan, model: Model) -> dict[str, float]:
    """Return each read-out of the plan under the values of `model`."""
    last = model.simulate([plan.days])
    try:
        r0 = model.r0() if plan.disease_free else math.nan
    except ValueError:
        r0 = math.nan
    found = {}
    for tile in plan.readouts:
        match tile.kind:
            case "r0":
                found[tile.name] = r0
            case "peak":
                peak = _peak(model, plan.curves[tile.position], plan.days)
                found[tile.name], found[f"{tile.name} day"] = peak
            case "size":
                seeds = (it for it in people(model._system) if it in model.infected)
                found[tile.name] = last.incidence[0] + sum(model.initial[it] for it in seeds)
            case "error":
                found[tile.name] = _error(model, plan.curves)
            case "formula":
                formula = plan.formulas[tile.position]
                found[tile.name] = _evaluate(model, formula, last, {R0: np.float64(r0)})[0]
    return {name: float(it) if math.isfinite(it) else math.nan for name, it in found.items()}

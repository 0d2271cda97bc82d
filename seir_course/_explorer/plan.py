"""All that an explorer shows, checked and with the gaps filled in."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy

from .._declaration import as_numbers
from .._expressions import suggest
from .._model import Model
from .curves import Curve, choose_curves, labelled, position, read
from .sliders import Slider, choose_sliders

R0 = sympy.Symbol("R0")
_BUILT_IN = {
    "R0": ("r0", "R₀"),
    "final size": ("size", "Final size"),
    "error": ("error", "Error (RMS)"),
}

# The disease-free sizes that R0 is taken at, in parameters and initial values; None for no R0.
Sizes = Mapping[sympy.Symbol, sympy.Expr] | None


@dataclass(frozen=True)
class Readout:
    """One tile. `position` counts curves for a peak, and formulas for a formula."""

    name: str
    kind: str
    label: str
    position: int = 0
    text: str = ""


@dataclass(frozen=True)
class Plan:
    """A model at its starting values, and what to show of it."""

    model: Model
    days: float
    sliders: list[Slider]
    curves: list[Curve]
    phase: list[int] | None
    log: bool
    readouts: list[Readout]
    formulas: list[sympy.Expr]
    # The first entry whose sliders stand at the values given is the one that holds.
    disease_free: list[tuple[dict[str, float], Sizes]]
    alt: str

    @property
    def in_years(self) -> bool:
        """Whether the time shown is too long to count in days."""
        return self.model._system.time_unit == "days" and self.days > 1500

    def starting_at(self, model: Model) -> "Plan":
        """Return the plan with its sliders starting at the values of `model`."""
        sliders = [replace(slider, start=model._values[slider.name]) for slider in self.sliders]
        return replace(self, model=model, sliders=sliders)


def make_plan(
    model: Model,
    days: Any,
    values: Mapping[str, Any],
    show: Any,
    data: Any,
    phase: Any,
    log: bool,
    readouts: Any,
    alt: str | None,
) -> Plan:
    """Check the arguments of `explore`."""
    model, sliders = choose_sliders(model, values)
    curves = choose_curves(model._system, show, data, phase)
    curves = _drop_undefined_ratio(model, curves)
    days = _span(model, days, [t for curve in curves.values() for t, _ in curve.data])
    for curve in curves.values():
        curve.data = [point for point in curve.data if point[0] <= days]
    disease_free = _disease_free(model, sliders)
    if readouts is None or isinstance(readouts, Mapping):
        has_data = any(curve.data for curve in curves.values())
        usual = {
            "R0": _sizes(model) is not None,
            "peak": True,
            "final size": bool(model._system.infections) and not has_data,
            "error": has_data,
        }
        readouts = [*(name for name, suits in usual.items() if suits), readouts or {}]
    tiles, formulas = _readouts(model, curves, readouts)
    wants_r0 = any(tile.kind == "r0" for tile in tiles) or (
        "R0" not in model._system.about and any(formula.has(R0) for formula in formulas)
    )
    if wants_r0 and all(sizes is None for _, sizes in disease_free):
        model.r0_formula()  # raises, with the reason
    drawn = ", ".join(name for name, curve in curves.items() if curve.shown)
    parts = [f"{drawn} over {days:,g} {model._system.time_unit}"] if drawn else []
    parts += [f"the phase plane of {phase[1]} against {phase[0]}"] if phase else []
    return Plan(
        model,
        days,
        sliders,
        list(curves.values()),
        phase and [position(curves, name) for name in phase],
        log,
        tiles,
        formulas,
        disease_free if wants_r0 else [],
        str(alt or f"The {model.name} model: {' and '.join(parts)}."),
    )


def _drop_undefined_ratio(model: Model, curves: dict[str, Curve]) -> dict[str, Curve]:
    try:
        if any(curve.ratio for curve in curves.values()):
            model.simulate([0]).r_effective()
    except ValueError:
        if any(curve.ratio and (curve.shown or not curve.offered) for curve in curves.values()):
            raise
        return {name: curve for name, curve in curves.items() if not curve.ratio}
    return curves


def _span(model: Model, days: Any, data_times: list[float]) -> float:
    if days is None:
        return max(data_times, default=0) or _first_outbreak(model)
    last = as_numbers(days, "`days`")
    if not isinstance(last, float) or last <= 0:
        raise ValueError(f"`days` is the last day to show, such as 160, not {days!r}.")
    if last < min(data_times, default=0):
        raise ValueError(f"All the data comes after day {last:g}. Show more days.")
    return last


def _first_outbreak(model: Model) -> float:
    """Return a round time by which the first wave has passed, and every jump has happened."""
    system = model._system
    last_jump = system.pieces(model._values, 1e4)[-1][0]
    for horizon in (1, 10, 100, 1000, 5000):
        run = model.simulate(np.linspace(0, horizon + last_jump, 501))
        ill = np.sum([run[name] for name in system.infected or system.compartments], axis=0)
        fall = -np.diff(ill, append=ill[-1] / 2)
        past = (np.arange(len(ill)) > ill.argmax()) & (run.t >= last_jump)
        # The wave has gone, or has made way for the next one or for an endemic level.
        gone = past & (ill < 0.01 * ill.max())
        turned = past & (fall <= 1e-5 * ill.max()) & (ill < 0.9 * ill.max())
        level = (run.t >= last_jump) & (np.abs(ill - ill[-1]) < 1e-3 * np.ptp(ill))
        ends = [1.2 * run.t[gone], 2 * run.t[turned], 1.2 * run.t[level & level[len(ill) // 2]]]
        if end := next((some[0] for some in ends if len(some)), 0):
            power = 10.0 ** math.floor(math.log10(end))
            return next(k * power for k in (1.5, 2, 3, 4, 5, 6, 8, 10) if k * power >= end)
    return max(365.0, 2 * last_jump)


def _sizes(model: Model) -> Sizes:
    from .._analysis.reproduction import symbolic

    try:
        return symbolic(model._system, model._values)[2]
    except ValueError:
        return None


def _disease_free(model: Model, sliders: list[Slider]) -> list[tuple[dict[str, float], Sizes]]:
    """A slider at 0 or 1 can switch a flow off, and so change the disease-free state."""
    parameters = [slider for slider in sliders if slider.name in model.parameters]
    inside = {
        it.name: it.start + 0.01 * (it.high - it.start or it.low - it.start)
        for it in parameters
        if it.start in (0, 1)
    }
    general = model.with_values(**inside)
    cases: list[tuple[dict[str, float], Sizes]] = [({}, _sizes(general))]
    edges = [(it.name, at) for it in parameters for at in (0.0, 1.0) if it.low <= at <= it.high]
    # The list grows as it is read: each case may change again, as when births and deaths both stop.
    for where, _ in cases:
        for special in (where | {name: at} for name, at in edges if name not in where):
            fitting = (case for case in cases if case[0].items() <= special.items())
            _, so_far = max(fitting, key=lambda case: len(case[0]))
            if (sizes := _sizes(general.with_values(**special))) != so_far:
                cases.append((special, sizes))
    return sorted(cases, key=lambda case: -len(case[0]))


def _readouts(
    model: Model, curves: dict[str, Curve], request: Any
) -> tuple[list[Readout], list[sympy.Expr]]:
    tiles: list[Readout] = []
    formulas: list[sympy.Expr] = []
    for name, text in labelled(request, "readouts"):
        if text:
            tiles.append(Readout(name, "formula", name, len(formulas), text))
            formulas.append(read(text, [*model._system.about, "R0"], "read-out"))
        elif name == "peak" or name.startswith("peak "):
            curve = name[5:] or _main_curve(model, curves)
            tiles.append(Readout(name, "peak", f"Peak of {curve}", position(curves, curve)))
        elif name == "error" and not any(curve.data for curve in curves.values()):
            raise ValueError("The read-out 'error' needs data, as in data={'I': counts}.")
        elif name in _BUILT_IN:
            tiles.append(Readout(name, *_BUILT_IN[name]))
        else:
            raise ValueError(
                f"There is no read-out {name!r}. {suggest(name, [*_BUILT_IN, 'peak'])} "
                "Give one of your own a label, as in {'Deaths': 'D'}."
            )
    return tiles, formulas


def _main_curve(model: Model, curves: dict[str, Curve]) -> str:
    """Return the curve whose peak a reader most likely means."""

    def rank(curve: Curve) -> tuple[bool, ...]:
        names = {symbol.name for symbol in curve.expression.free_symbols}
        ill = names & {*model.infected, "incidence"}
        return bool(ill), curve.shown, any(name[0] == "I" for name in ill)

    return max(curves.values(), key=rank).name

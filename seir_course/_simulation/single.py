"""Solving a model's differential equations for one set of values."""

import math
from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy
from numpy.typing import ArrayLike

from .._declaration import Array, Values, as_numbers, sweep_shape
from .._equations import System
from .._progress import progress, require_room
from .lsoda import SMALLEST, TOLERANCE, Bind, StuckError, integrate
from .slopes import binder, can_hit_zero

_CLOCK_SAMPLES = 20_000


def output_times(times: ArrayLike) -> Array:
    """Return the checked output times, from a last day or from the times themselves."""
    t = as_numbers(times, "The time to simulate")
    if isinstance(t, float):
        if t <= 0:
            raise ValueError(f"Cannot simulate {t:g} days. Give a positive time, such as 160.")
        require_room(1, t, 1)
        return np.append(np.arange(0.0, t), t)
    if t.ndim > 1 or t[0] < 0 or (t[1:] <= t[:-1]).any():
        raise ValueError(
            "Output times must be a flat list that starts at 0 or later and keeps rising, "
            "such as [0, 7, 14] or np.linspace(0, 100, 401)."
        )
    return t


def slope(system: System, values: Values, t: float, y: ArrayLike) -> Array:
    """Return the right-hand side at one time and state."""
    state = np.asarray(y, dtype=float)
    if state.shape != (len(system.states),) or sweep_shape(values):
        raise ValueError(
            f"rhs takes one number for each of {', '.join(system.compartments)}, in that order, "
            f"and one for each parameter. The state given has shape {state.shape}."
        )
    slopes = binder(system, ())(system.constants(values, t), 0.0)
    return np.array(slopes(np.append(state, 0.0), t)[:-1])


def solve(system: System, values: Values, t: Array, counted: tuple[int, ...]) -> Array:
    """Return a row for each compartment, and one for the running total of the counted flows."""
    require_room(1, len(t), len(system.states))
    y = np.array([*(values[name] for name in system.compartments), 0.0])
    rows = np.empty((len(t), len(y)))
    spans, done = pieces(system, values, t), 0
    for start, end in progress(spans, "Solving") if len(spans) > 100 else spans:
        constants = system.constants(values, start)
        check_rates(system, start, y[:-1], constants)
        upto = int(t.searchsorted(end, "right"))
        times = np.concatenate(([start], t[done:upto], [end]))
        longest = longest_step(system, constants, start, end, t[-1])
        path = _follow(system, partial(binder(system, counted), constants), y, times, longest)
        check_rates(system, times, path.T[:-1], constants)
        rows[done:upto], y, done = path[1:-1], path[-1], upto
    return rows.T


def pieces(system: System, values: Values, t: Array) -> list[tuple[float, float]]:
    """Return the spans to solve one by one, each with its own `error_floor`."""
    seeds = sum(values[name] for name in system.infected)
    # An infection that arrives from outside has no size at first, so look again now and then.
    unseeded = system.infected and not np.all(seeds)
    return system.pieces(values, float(t[-1]), np.linspace(0, t[-1], 41) if unseeded else ())


def _follow(system: System, bind: Bind, y: Array, times: Array, longest: float) -> Array:
    """Integrate over one piece, choosing errors small enough for each compartment."""
    attempt, floor = partial(integrate, bind, y, times, longest), error_floor(system, y)
    try:
        try:
            path = attempt(floor)
        except StuckError:
            # Rounding noise in a rate, as in N - S - I, can rule out a purely relative error.
            uninfected = np.delete(np.arange(len(y)), system.infected_rows)
            floor[uninfected] = 1e-13 * (y.max() or 1.0)
            if system.clocks:  # and so can the rounding of t, when imports rise from nothing
                floor = np.maximum(floor, 1e-20 * y.max())
            path = attempt(floor)
        peak = path.max(axis=0)
        if ((peak > 0) & (floor > np.maximum(peak * TOLERANCE, SMALLEST))).any():
            path = attempt(np.clip(peak * TOLERANCE * 1e-3, SMALLEST, floor))
    except (ArithmeticError, ValueError, TypeError) as error:
        raise ValueError(_failure(system, error, times[-1])) from None
    return np.maximum(path, 0.0, out=path)


def _failure(system: System, error: Exception, end: float) -> str:
    if isinstance(error, ZeroDivisionError | ValueError | TypeError):
        return (
            f"A rate of {system.name} divides by 0, or takes a root or logarithm of a negative "
            f"number, before t = {end:g}. Look for a parameter or compartment that is 0."
        )
    return (
        f"The solution of {system.name} blows up, or changes too fast to follow, before "
        f"t = {end:g}. Look for a flow that feeds itself without limit or a missing division "
        "by N; or simulate a shorter time, with more output times."
    )


def error_floor(system: System, y: Array) -> Array:
    """Return, for each entry of the state (or column of states), the error too small to matter."""
    positive = y > 0
    least = np.maximum(np.where(positive, y, 1.0).min(axis=0), 1e-12 * y.max(axis=0))
    # What starts at 0 has no size to be relative to; the smallest seed sets its scale.
    floor = np.where(positive, 1e-40 * y, 1e-3 * TOLERANCE * least)
    # An infection is followed all the way down, through whichever compartments it starts in.
    infected = system.infected_rows
    seed = y[infected].max(axis=0, initial=0.0)
    scale = np.where(seed > 0, np.minimum(seed, least), 1e-6 * least)
    floor[infected] = np.where(positive[infected], SMALLEST, 1e-3 * TOLERANCE * scale)
    for i in can_hit_zero(system):
        floor[i] = 1e-3 * TOLERANCE * np.maximum(y[i], least)
    return np.maximum(floor, SMALLEST)


def longest_step(
    system: System, constants: list[Any], start: float, end: float, horizon: float
) -> float:
    """Return a step too short to miss a pulse that a rate in t makes."""
    if not system.clocks or start == end:
        return math.inf
    samples = 3 + int(_CLOCK_SAMPLES * (end - start) / horizon)
    grid, spacing = np.linspace(start, end, samples, retstep=True)
    clocks = system.clocks_at(grid, [0.0] * len(system.states), constants)
    with np.errstate(all="ignore"):
        # The time that each clock takes to cross its whole range at its top speed.
        crossing = spacing * np.ptp(clocks, axis=1) / np.abs(np.diff(clocks)).max(axis=1)
    return float(crossing[crossing > 0].min(initial=end - start)) / 2


@lru_cache(maxsize=128)
def _surely_not_negative(system: System) -> bool:
    signs = {
        stand_in: sympy.Dummy(positive=True)
        for stand_in in system.code_names
        if stand_in in system.switches or system.about[stand_in.name].range[0] >= 0
    }
    return all(rate.xreplace(signs).is_nonnegative for rate in system.rates)


def check_start(system: System, values: Values) -> None:
    """Refuse values with which a flow runs backwards at time 0."""
    if not _surely_not_negative(system):
        state = np.array(np.broadcast_arrays(*(values[name] for name in system.compartments)))
        check_rates(system, 0.0, state, system.constants(values, 0.0))


def check_rates(system: System, t: Any, state: Array, constants: list[Any]) -> None:
    """Refuse a flow that runs backwards, which is nearly always a slip of sign."""
    if _surely_not_negative(system):
        return
    rates = system.rates_at(t, state, constants).reshape(len(system.flows), -1)
    lowest = rates.min(axis=1)
    for j in np.flatnonzero(lowest < -1e-6 * np.abs(rates).max() - TOLERANCE * state.max()):
        raise ValueError(
            f"The flow {system.flows[j]} has the negative rate {lowest[j]:.3g}, from "
            f"{system.flows[j].rate!r}. Look for a stray minus sign or a fraction above 1. "
            "People who go the other way need a flow of their own."
        )

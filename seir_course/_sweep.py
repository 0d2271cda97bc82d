"""Solving many sets of values as one batch.

All members take the same steps of Dormand and Prince's eighth-order method, so NumPy does the
work for all at once. A step stands only if it is good enough for every compartment of every
member. SciPy's own solvers average the error, which would let one hard member hide in a crowd.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np
import sympy

from . import _simulation
from ._declaration import Array, Values, members, sweep_shape
from ._equations import System
from ._progress import progress, require_room
from ._slopes import can_hit_zero

_TOLERANCE = 3e-8
# Numbers in the state of one batch: enough to keep NumPy busy, few enough to stay in the cache.
_BATCH = 6000
# Below this many members, NumPy's overhead outweighs what it saves.
_FEWEST = 12


def solve(system: System, values: Values, t: Array, counted: tuple[int, ...]) -> Array:
    """Do what `_simulation.solve` does for each member, with the sweep's axes before time."""
    shape, size = sweep_shape(values), len(system.states) + 1
    total = math.prod(shape)
    require_room(total, len(t), size - 1)
    width = math.ceil(total / math.ceil(total / max(_BATCH // size, 100)))
    rows = np.empty((len(t), size, total))
    with progress(None, "Sweep", total=total) as bar:
        for first in range(0, total, width):
            some, out = members(values, slice(first, first + width)), rows[..., first:][..., :width]
            count = out.shape[-1]
            if (
                count < _FEWEST
                or can_hit_zero(system)
                or not _together(system, some, t, counted, out)
            ):
                for k in range(count):
                    out[..., k] = _simulation.solve(system, members(some, k), t, counted).T
                    bar.update()
            else:
                bar.update(count)
    return rows.transpose(1, 2, 0).reshape(size, *shape, len(t))


def _together(
    system: System, values: Values, t: Array, counted: tuple[int, ...], out: Array
) -> bool:
    """Fill `out`. Return False if the batch is stiff or fails, so that it is solved one by one."""
    y = np.zeros(out.shape[1:])
    for i, name in enumerate(system.compartments):
        y[i] = values[name]
    done = 0
    for start, end in system.pieces(values, float(t[-1])):
        constants = system.constants(values, start)
        _simulation.check_rates(system, start, y[:-1], constants)
        upto = int(t.searchsorted(end, "right"))
        slopes = _bind(system, counted, constants, y.shape[1])
        most = _longest_step(system, constants, start, end) or math.inf
        floor = _simulation.error_floor(system, y)
        with np.errstate(all="ignore"):
            if not _follow(slopes, y, floor, (start, end), most, t[done:upto], out[done:upto]):
                return False
        for k in range(done, upto, max(1, (upto - done) // 50)):
            _simulation.check_rates(system, t[k], out[k, :-1], constants)
        done = upto
    np.maximum(out, 0.0, out=out)
    return True


def _longest_step(system: System, constants: list[Any], start: float, end: float) -> float:
    """Return the shortest limit among the members that differ in their clocks."""
    used = sympy.Tuple(*system.clocks)
    names = list(system.code_names)[len(system.states) :]
    relevant = (c if used.has(name) else 0.0 for name, c in zip(names, constants, strict=True))
    if not system.clocks or not constants:
        return _simulation.longest_step(system, constants, start, end)
    kinds = np.unique(np.column_stack(np.broadcast_arrays(*relevant)), axis=0)
    return min(_simulation.longest_step(system, list(kind), start, end) for kind in kinds)


@lru_cache(maxsize=128)
def _terms(system: System) -> tuple[list[int], list[int], Callable[..., Any], Callable[..., Any]]:
    """Split each rate into a constant factor and the rest, and gather the distinct rests."""
    varying = (*system.states, sympy.Symbol("t"))
    factors, rests = zip(
        *(r.as_independent(*varying, as_Add=False) for r in system.rates), strict=True
    )
    return factors, rests


def _bind(
    system: System, counted: tuple[int, ...], constants: list[Any], width: int
) -> Callable[..., None]:
    rates_of = _lambdified(system)
    matrix = np.vstack([system.stoichiometry, np.isin(range(len(system.flows)), counted)]) * 1.0
    rates = np.empty((len(system.flows), width))
    rows = list(rates)

    def slopes(t: float, y: Array, out: Array) -> None:
        for row, rate in zip(rows, rates_of(t, y, constants)):
            row[...] = rate
        np.dot(matrix, rates, out=out)

    return slopes


@lru_cache(maxsize=128)
def _lambdified(system):
    names, size = list(system.code_names.values()), len(system.states)
    return sympy.lambdify(
        [sympy.Symbol("t"), [*names[:size], sympy.Symbol("z")], names[size:]],
        [r.xreplace(system.code_names) for r in system.rates],
        "numpy",
    )


@cache
def _tableau() -> tuple[Array, Array, Array, Array]:
    """Return the nodes, stage weights, error weights and interpolant, from SciPy's tables."""
    from scipy.integrate import DOP853

    stages = np.zeros((16, 16))
    stages[:12, :12], stages[12, :12], stages[13:] = DOP853.A, DOP853.B, DOP853.A_EXTRA
    change, first, last = stages[12], np.eye(16)[0], np.eye(16)[12]
    interpolant = np.vstack([change, first - change, 2 * change - first - last, DOP853.D])
    nodes = np.array([*DOP853.C, 1.0, *DOP853.C_EXTRA])
    return nodes, stages, np.array([DOP853.E5, DOP853.E3]), interpolant


def _follow(slopes, y, floor, span, most, times, out) -> bool:
    """Step `y` across the span in place, and write its value at `times` into `out`."""
    nodes, stages, errors, interpolant = _tableau()
    now, end = span
    # Row 0 is the state and the others are slopes, so each stage is one matrix product.
    work = np.empty((17, *y.shape))
    flat, trial = work.reshape(17, -1), np.empty_like(y)
    weights = np.ones((16, 17))
    work[0] = y
    slopes(now, y, work[1])

    def stage(s: int) -> None:
        np.dot(weights[s, : s + 1], flat[: s + 1], out=trial.reshape(-1))
        slopes(now + nodes[s] * step, trial, work[s + 1])

    done = int(times.searchsorted(now, "right"))
    out[:done] = y
    step, tried = min(0.1, most), 0
    while now < end:
        tried += 1
        if tried % 200 == 0 and not end - now < 100_000 * step:
            return False
        last = step >= end - now
        step = min(step, end - now)
        weights[:, 1:] = step * stages
        for s in range(1, 13):
            stage(s)
        allowed = _TOLERANCE * np.maximum(np.abs(work[0]), np.abs(trial)) + floor
        fifth, third = (
            np.square((errors @ flat[1:14]) / allowed.reshape(-1)).reshape(2, *y.shape).max(axis=1)
        )
        error = step * float((fifth / np.sqrt(fifth + 0.01 * third + 1e-300)).max())
        if error <= 1:
            y[...] = trial
            later = end if last else now + step
            upto = int(times.searchsorted(later, "right"))
            if upto > done:
                for s in range(13, 16):
                    stage(s)
                x = (times[done:upto, None] - now) / step
                blend = np.ones((upto - done, 17))
                blend[:, 1:] = (
                    step * np.cumprod(np.where(np.arange(7) % 2, 1 - x, x), 1) @ interpolant
                )
                out[done:upto] = (blend @ flat).reshape(-1, *y.shape)
            now, done, work[0], work[1] = later, upto, y, work[13]
        growth = 0.9 * (error + 1e-10) ** -0.125 if math.isfinite(error) else 0.2
        step = min(step * min(max(growth, 0.2), 5.0), most)
    global TRIED
    TRIED = tried
    return True

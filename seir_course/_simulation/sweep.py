"""Solving many sets of values as one batch, so that NumPy works on all of them at once."""

import contextlib
import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy

from .._declaration import Array, Values, members, sweep_shape
from .._equations import System
from .._progress import progress, require_room
from . import single
from .runge_kutta import Slopes, TooStiffError, advance
from .slopes import can_hit_zero

# Numbers in the state of one batch: enough to keep NumPy busy, few enough to stay in the cache.
_BATCH = 6000
# Below this many members, NumPy's overhead outweighs what it saves.
_FEWEST = 12


def solve(system: System, values: Values, t: Array, counted: tuple[int, ...]) -> Array:
    """Do what `single.solve` does for each member, with the sweep's axes before time."""
    shape, size = sweep_shape(values), len(system.states) + 1
    total = math.prod(shape)
    require_room(total, len(t), size - 1)
    width = math.ceil(total / math.ceil(total / max(_BATCH // size, 100)))
    rows = np.empty((len(t), size, total))
    with progress(None, "Sweep", total) as bar:
        for first in range(0, total, width):
            batch = slice(first, first + width)
            _fill(system, members(values, batch), t, counted, rows[..., batch], bar)
    return rows.transpose(1, 2, 0).reshape(size, *shape, len(t))


def _fill(
    system: System, values: Values, t: Array, counted: tuple[int, ...], out: Array, bar: Any
) -> None:
    """Solve a batch together if that pays, and else member by member."""
    count, before = out.shape[-1], bar.n
    # Each member that empties a compartment would make the whole batch crawl past that moment.
    if count >= _FEWEST and not can_hit_zero(system):
        with contextlib.suppress(TooStiffError), np.errstate(all="ignore"):
            _together(system, values, t, counted, out, bar)
            return
    bar.n = before
    for k in range(count):
        out[..., k] = single.solve(system, members(values, k), t, counted).T
        bar.update()


def _together(
    system: System, values: Values, t: Array, counted: tuple[int, ...], out: Array, bar: Any
) -> None:
    y = np.zeros(out.shape[1:])
    for i, name in enumerate(system.compartments):
        y[i] = values[name]
    count, done = out.shape[-1], 0
    for start, end in single.pieces(system, values, t):
        constants = system.constants(values, start)
        single.check_rates(system, start, y[:-1], constants)
        upto = int(t.searchsorted(end, "right"))
        times, path = t[done:upto], out[done:upto]
        slopes = _slopes(system, counted, constants, count)
        floor = single.error_floor(system, y)
        longest = _longest_step(system, constants, start, end, t[-1])
        for step in advance(slopes, y, (start, end), times, path, floor, longest):
            # Kept just short, as tqdm objects when rounding carries it past the total.
            bar.update(0.999 * count * step / t[-1])
        if len(times):
            single.check_rates(system, times[:, None], path.swapaxes(0, 1)[:-1], constants)
        done = upto
    np.maximum(out, 0.0, out=out)


def _longest_step(system: System, constants: list[Any], *times: float) -> float:
    """Return the shortest limit among the members whose clocks differ."""
    clocks, names = sympy.Tuple(*system.clocks), list(system.code_names)[len(system.states) :]
    used = [c if clocks.has(name) else 0.0 for name, c in zip(names, constants, strict=True)]
    kinds = set(zip(*map(np.ravel, np.broadcast_arrays(*used)), strict=True)) or {()}
    return min(single.longest_step(system, list(kind), *times) for kind in kinds)


@lru_cache(maxsize=128)
def _rates(system: System) -> Callable[..., list[Any]]:
    return system.lambdify(system.rates)


def _slopes(system: System, counted: tuple[int, ...], constants: list[Any], count: int) -> Slopes:
    effects = np.vstack([system.stoichiometry, np.isin(range(len(system.flows)), counted)]) * 1.0
    rates_of, rates = _rates(system), np.empty((len(system.flows), count))
    rows, constants = list(rates), [np.float64(constant) for constant in constants]

    def slopes(t: float, y: Array, out: Array) -> None:
        for row, rate in zip(rows, rates_of(t, y[:-1], constants), strict=True):
            row[...] = rate
        np.dot(effects, rates, out=out)

    return slopes

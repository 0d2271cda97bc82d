"""Reproduction numbers: the spectral radius of the next-generation matrix F V⁻¹."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy

from .._declaration import Array, Values, sweep_shape
from .._equations import System
from . import disease_free, formula, per_case
from .disease_free import NoR0Error
from .structure import Structure, on_day_zero, structures

_NUMBERS_AT_ONCE = 2_000_000


@lru_cache(maxsize=256)
def _chain(structure: Structure) -> tuple[list[int], Callable[..., Array]]:
    """Return the places in `infected` that can lead to a new case, and their F and V as numbers."""
    if reason := disease_free.obstacle(structure, imports_allowed=True):
        raise NoR0Error(structure.system, reason)
    new, moves = (m.xreplace(structure.exact) for m in per_case.matrices(structure.system))
    kept = per_case.leading_to_cases(new, moves)
    return kept, structure.system.compile([*new[kept, kept], *moves[kept, kept]])


@lru_cache(maxsize=256)
def _require_steady_rates(structure: Structure) -> None:
    for j, shares in per_case.shares(structure.system).items():
        for share in shares.values():
            disease_free.refuse_forcing(structure, j, share)


def _radius(structure: Structure, t: Any, state: Array, constants: Array) -> Array:
    """Return the spectral radius for each column, or NaN where F or V is not finite."""
    system, (kept, entries) = structure.system, _chain(structure)
    if not kept:
        return np.zeros(state.shape[1])
    both = entries(t, state, constants).T.reshape(-1, 2, len(kept), len(kept))
    finite = np.isfinite(both).all(axis=(1, 2, 3))
    both[~finite] = np.eye(len(kept))
    new, moves = both[:, 0], both[:, 1]
    try:
        stays = np.linalg.inv(moves)
        # A stay that is negative, or endless but for rounding, means that cases never clear.
        visits = stays.sum(axis=2) * np.diagonal(moves, axis1=1, axis2=2)
        if (stays.sum(axis=2) <= 0).any() or (visits > 1e13).any():
            raise np.linalg.LinAlgError
    except np.linalg.LinAlgError:
        names = ", ".join(system.infected[i] for i in kept)
        raise NoR0Error(
            system,
            f"even with no new infections, cases never clear from {names}, so one case causes "
            "others without limit. Give them a way out at a rate above 0; if a flow from the "
            "outside makes new cases, mark it with infection=True",
        ) from None
    if (new < 0).any():
        raise NoR0Error(system, "a rate of infection is negative. Check its signs and fractions")
    generation = new @ stays
    growth = generation[:, 0] if len(kept) == 1 else np.linalg.eigvals(generation)
    return np.where(finite, np.abs(growth).max(axis=1), np.nan)


def r0(system: System, values: Values) -> Any:
    """Return R0, with Steps and switches as they stand on day 0."""
    table, shape = on_day_zero(system, values), sweep_shape(values)
    result = np.empty(table.shape[1])
    for structure, columns in structures(system, table):
        state = disease_free.solve(structure, table[:, columns])
        _require_steady_rates(structure)
        result[columns] = _radius(structure, 0, state, table[len(state) :, columns])
    if np.isnan(result).any():
        raise NoR0Error(
            system,
            "as the cases fall to 0, a rate per case has no finite value. Look for a power of an "
            "infected compartment below 1, or a division by 0 such as by an empty group",
        )
    return result.reshape(shape) if shape else float(result[0])


def effective(system: System, values: Values, t: Array, states: Array) -> Array:
    """Return the cases that one case would cause if all stayed as it is at each time of a run.

    Imported cases have no infector, so they do not count. An empty population gives NaN.
    """
    result = np.empty(states.shape[1:])
    pieces = system.pieces(values, np.nextafter(t[-1], np.inf))
    batch = max(1, _NUMBERS_AT_ONCE // (2 * len(system.infected) ** 2 + len(system.about)))
    for start, end in pieces:
        span = slice(*np.searchsorted(t, [start, end]))
        part = result[..., span]
        constants = [np.expand_dims(constant, -1) for constant in system.constants(values, start)]
        rows = [
            np.broadcast_to(row, part.shape) for row in (t[span], *states[..., span], *constants)
        ]
        for first in range(0, part.size, batch):
            table = np.array([row.flat[first : first + batch] for row in rows])
            times, table, found = table[0], table[1:], np.empty(table.shape[1])
            for structure, columns in structures(system, table):
                state, fixed = np.split(table[:, columns], [len(states)])
                found[columns] = _radius(structure, times[columns], np.maximum(state, 0), fixed)
            part.flat[first : first + batch] = found
    return result


def next_generation(system: System) -> tuple[sympy.Matrix, sympy.Matrix]:
    """Return F and V with nobody infected, in the parameters and the uninfected compartments."""
    general = Structure(system, {})
    new, moves = (m.applyfunc(general.without_infection) for m in per_case.matrices(system))
    return sympy.Matrix(new), sympy.Matrix(moves)


def symbolic(
    system: System, values: Values
) -> tuple[sympy.Matrix, sympy.Matrix, dict[sympy.Symbol, sympy.Expr]]:
    """Return F, V and the disease-free size of each compartment in them, all as expressions.

    In the sizes, a compartment's symbol stands for its initial value. They hold as long as the
    same flows are switched off as under `values`. Rows that cannot lead to a case are left out.
    """
    r0(system, values)
    table = on_day_zero(system, values)
    (structure, columns), *others = structures(system, table)
    known = formula.assumed(structure)
    if any((formula.assumed(it), it.settling) != (known, structure.settling) for it, _ in others):
        raise ValueError(
            "These values switch different flows off, so no one formula holds for them all. "
            "Give single numbers in place of the arrays."
        )
    column = table[:, columns][:, :1]
    new, moves = (formula.linearised(structure, column, m) for m in per_case.matrices(system))
    kept = per_case.leading_to_cases(new, moves)
    new, moves = new[kept, kept], moves[kept, kept]
    sizes = formula.disease_free_sizes(structure, column)
    used = new.free_symbols | moves.free_symbols
    return new, moves, {x: size.xreplace(known) for x, size in sizes.items() if x in used}


def r0_formula(system: System, values: Values) -> sympy.Expr:
    """Return R0 in symbols: putting in the parameters and initial values gives `r0`."""
    new, moves, sizes = symbolic(system, values)
    result = formula.radius(system, new, moves, formula.named_totals(system, values, sizes))
    formula.confirm(system, result, on_day_zero(system, values), np.ravel(r0(system, values))[0])
    return result

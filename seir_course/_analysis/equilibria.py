"""Equilibria, their eigenvalues and their stability."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from .._declaration import Array, Values, as_numbers, sweep_shape
from .._equations import System
from .._expressions import TIME, suggest
from . import disease_free
from .rest_points import Balance, Search, balance, balances, split_by_laws
from .structure import Structure, derivative, on_day_zero, structures


@dataclass(frozen=True, eq=False, repr=False)
class Equilibrium:
    """A state of rest, as `Model.equilibria` returns it.

    Attributes
    ----------
    state : dict
        The size of each compartment. A counter that grows for ever, such as the dead, is ``inf``.
    eigenvalues : ndarray
        Those of the Jacobian, largest real part first. Zeros that say nothing about stability
        are left out: one for each conserved total, counter and direction along a continuum.
        They are NaN where a rate has no slope, as ``sqrt(I)`` at 0.
    endemic : bool
        Whether anybody is infected.
    isolated : bool
        False if the state stands for a continuum of equilibria, as in a closed SIR model, where
        any split between S and R is at rest. The others need not share its stability.

    Examples
    --------
    >>> from seir_course import models
    >>> endemic = models.sir_demography.equilibria()[1]
    >>> endemic
    <Endemic equilibrium, stable focus: S = 20.2, I = 0.790099, R = 79.0099>
    >>> endemic.eigenvalues.round(4)
    array([-0.01  +0.j    , -0.0248+0.1982j, -0.0248-0.1982j])
    """

    state: dict[str, float]
    eigenvalues: NDArray[Any]
    endemic: bool
    isolated: bool

    @property
    def stable(self) -> bool:
        """Whether every eigenvalue has a negative real part, so that small disturbances die away.

        Examples
        --------
        >>> from seir_course import models
        >>> [point.stable for point in models.seir.equilibria()]
        [False, True]
        """
        return bool((self.eigenvalues.real < 0).all())

    @property
    def kind(self) -> str:
        """One of "node", "focus", "saddle", "centre" and "degenerate".

        A saddle has real parts of both signs. Otherwise complex eigenvalues make a focus and real
        ones a node. At a centre (a purely imaginary pair) or a degenerate point (an eigenvalue
        of 0, as at R0 = 1), the eigenvalues cannot decide stability.

        Examples
        --------
        >>> from seir_course import models
        >>> [point.kind for point in models.seir.equilibria()]
        ['saddle', 'focus']
        """
        real = self.eigenvalues.real
        if (real > 0).any() and (real < 0).any():
            return "saddle"
        if not (np.abs(self.eigenvalues) > 0).all():
            return "degenerate"
        if (real == 0).any():
            return "centre"
        return "focus" if self.eigenvalues.imag.any() else "node"

    def __repr__(self) -> str:
        verdict = "stable" if self.stable else "unstable"
        if not self.isolated:
            nature = f"{verdict}, one of a continuum"
        else:
            nature = f"{verdict} {self.kind}" if self.kind in ("node", "focus") else self.kind
        sizes = ", ".join(f"{name} = {size:.6g}" for name, size in self.state.items())
        return f"<{'Endemic' if self.endemic else 'Disease-free'} equilibrium, {nature}: {sizes}>"


def _single(system: System, values: Values) -> tuple[Structure, Array]:
    if sweep_shape(values):
        raise ValueError(
            "Equilibria and Jacobians are for one set of values at a time. Loop over the array, "
            "as in [model.equilibria(beta=beta) for beta in betas]."
        )
    table = on_day_zero(system, values)
    return next(structures(system, table))[0], table


def _spectrum(search: Search, balance: Balance, state: Array, freedom: int) -> tuple[Any, int]:
    """Return the eigenvalues that decide stability, and the dimension of the continuum."""
    free = [i for i in search.live if i not in balance.dry]
    slopes = balance.slopes_at(state[:, None], search.constants)[0][:, free]
    laws = search.laws[:, free]
    laws = laws[laws.any(axis=1)]
    if not np.isfinite(slopes).all():
        return np.full(len(free) - len(laws), np.nan), freedom
    matrix = balance.effects[free] @ slopes
    noise = 1e-13 * np.diag(np.abs(balance.effects[free]) @ np.abs(slopes)).max(initial=0)
    healthy = [k for k, i in enumerate(free) if i not in search.structure.infected]
    if healthy:
        # Moves among the uninfected that disturb no flow and no total lead to other equilibria.
        rows = np.vstack([matrix, laws])[:, healthy]
        rows = rows / np.abs(rows).max(axis=1, initial=1e-300, keepdims=True)
        freedom = max(freedom, len(healthy) - int(np.linalg.matrix_rank(rows, 1e-13)))
    if len(laws):
        # Each total fixes one compartment in terms of the others.
        fixed, rest = split_by_laws(laws)
        follows = np.linalg.solve(laws[:, fixed], laws[:, rest])
        matrix = matrix[np.ix_(rest, rest)] - matrix[np.ix_(rest, fixed)] @ follows
    found = np.linalg.eigvals(matrix)
    found = found[np.argsort(np.abs(found))[freedom:]]
    real = np.where(np.abs(found.real) > noise + 1e-13 * np.abs(found), found.real, 0)
    # Rounding can split a repeated real eigenvalue into a slightly complex pair.
    imaginary = np.where(np.abs(found.imag) > noise + 1e-7 * np.abs(found), found.imag, 0)
    return np.sort(real + 1j * imaginary if imaginary.any() else real)[::-1], freedom


def _shared_out(structure: Structure, state: Array) -> bool:
    """Return whether people have come to rest in a counter, and might as well be in another."""
    ends = ([state[i] for i in some if i in structure.counters] for some in structure.populations)
    return any(len(sizes) > 1 and 0 < sum(sizes) < np.inf for sizes in ends)


def _describe(search: Search, balance: Balance, state: Array, freedom: int) -> Equilibrium:
    eigenvalues, freedom = _spectrum(search, balance, state, freedom)
    structure = search.structure
    return Equilibrium(
        dict(zip(structure.system.compartments, state.tolist(), strict=True)),
        eigenvalues,
        endemic=any(state[i] > 0 for i in structure.infected if i in search.live),
        isolated=not freedom and not _shared_out(structure, state),
    )


def _with_counters(search: Search, balance: Balance, state: Array) -> Array:
    """Fill in the counters: infinite if they grow, and holding whoever a closed model has lost."""
    structure, initial, state = search.structure, search.initial, state.copy()
    counters = structure.counters
    growth = (balance.effects @ balance.terms_at(0, state, search.constants))[counters]
    state[counters] = np.where(growth > 0, np.inf, initial[counters])
    for population in structure.closed:
        if ends := [i for i in population if i in counters]:
            end = min(ends, key=lambda i: i not in structure.occupied)
            state[end] += max(initial[population].sum() - state[population].sum(), 0)
    return state


def _distinct(
    roots: list[tuple[Array, int]], known: list[Array], live: list[int]
) -> list[tuple[Array, int]]:
    """Keep one of each root that is not yet `known`, and one point of a continuum."""
    kept: list[tuple[Array, int]] = []
    for state, freedom in roots:
        if freedom and sum(bool(free) for _, free in kept) > 1:
            continue  # Two points are enough to show a continuum.
        # At R0 = 1 the search creeps up on the disease-free state, which is known already.
        sizes, margin = state[live], 1e-10 * state.max()
        if any(np.allclose(sizes, other[live], 1e-10, margin) for other in known):
            continue
        if not any(np.allclose(state, other, 1e-6, 0) for other, _ in kept):
            kept.append((state, freedom))
    sliding = [root for root in kept if root[1]]
    if len(sliding) < 2:
        return [(state, 0) for state, _ in kept]
    return [*(root for root in kept if not root[1]), min(sliding, key=lambda root: root[1])]


def equilibria(system: System, values: Values) -> list[Equilibrium]:
    """Return the equilibria: the state of R0 first, then in order of the number infected."""
    structure, table = _single(system, values)
    for flow, rate in zip(system.flows, structure.rates, strict=True):
        if rate.has(TIME):
            raise ValueError(
                f"{system.name} has no equilibria to find, because the rate of {flow} changes "
                "with t. Set the forcing to 0 for those of the unforced model."
            )
    initial, constants = np.split(table[:, 0], [len(system.states)])
    try:
        known = [disease_free.solve(structure, table)[:, 0]]
    except disease_free.NoR0Error:
        known = []
    size = max(state[np.isfinite(state)].sum() for state in [initial, *known]) or 1.0
    search = Search(structure, initial, constants, size)
    if structure.settling != structure.background:
        known = []  # Under a campaign, the state of R0 is not at rest.
    first = [_describe(search, balance(structure, ()), state, 0) for state in known]
    others = []
    for case in balances(structure):
        for support in search.supports(case):
            if first and not first[0].isolated and support.isdisjoint(structure.infected):
                continue
            for root, freedom in _distinct(search.roots(case, support), known, search.live):
                defined = np.isfinite(case.terms_at(0, root, constants)).all()
                if defined and (case.spare_at(0, root, constants) >= 0).all():
                    known.append(root)
                    state = _with_counters(search, case, root)
                    others.append(_describe(search, case, state, freedom))
    cases = [name for name in system.infected if structure.place[name] in search.live]
    return first + sorted(others, key=lambda point: sum(point.state[name] for name in cases))


def jacobian(system: System, values: Values, state: Mapping[str, float] | None) -> Any:
    """Return the Jacobian in symbols, or in numbers at `state` with the values of day 0."""
    if state is None:
        return sympy.Matrix([[derivative(f, x) for x in system.states] for f in system.derivatives])
    structure, table = _single(system, values)
    if not isinstance(state, Mapping):
        raise TypeError(f"`state` must be a dict, such as an equilibrium's .state, not {state!r}.")
    for name in state:
        if name not in system.compartments:
            raise ValueError(f"{name!r} is not a compartment. {suggest(name, system.compartments)}")
    sizes = np.zeros((len(system.states), 1))
    for name, i in structure.place.items():
        if i in structure.counters:
            continue
        if name not in state:
            raise ValueError(f"`state` lacks {name}. Give the size of every compartment.")
        if np.ndim(size := as_numbers(state[name], name)):
            raise ValueError(f"{name} is an array, but a Jacobian is for one state at a time.")
        sizes[i] = size
    whole = balance(structure, ())
    return whole.effects @ whole.slopes_at(sizes, table[len(sizes) :, 0])[0]

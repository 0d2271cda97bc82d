"""The search for states of rest.

First settle which compartments are empty. For the others, solve log(inflow) = log(outflow) in
the logarithms of their sizes, by Newton's method from many starts. In logarithms 0.001 cases
beside 100 million people are no harder than any other state, and no size can turn negative.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, product
from typing import Any

import numpy as np
import sympy

from .._declaration import Array
from .structure import Structure, derivative, distances, is_difference

_MOST_CASES = 128
_STARTING_NUMBERS = 1200
_NEWTON_STEPS = 80


def _terms(rate: sympy.Expr, states: Sequence[sympy.Symbol]) -> list[sympy.Expr]:
    """Split a rate such as r*S*(1 - S/K) into terms that each keep one sign."""
    parts = [
        factor.args if is_difference(factor) and factor.has(*states) else [factor]
        for factor in sympy.Mul.make_args(rate)
    ]
    return [sympy.Mul(*factors) for factors in product(*parts)]


class Balance:
    """The gains and losses of each compartment, while rationing keeps those in `dry` empty."""

    def __init__(self, structure: Structure, dry: tuple[int, ...]) -> None:
        self.structure, self.dry = structure, dry
        system, rates, spare = structure.system, structure.rates, []
        for i in dry:
            rates = [rate.xreplace({system.states[i]: sympy.S.Zero}) for rate in rates]
            row = system.stoichiometry[i]
            supply, demand = (sum(rates[j] for j in np.flatnonzero(row == s)) for s in (1, -1))
            rates = [r * supply / demand if row[j] < 0 else r for j, r in enumerate(rates)]
            spare.append(demand - supply)
        terms = [(j, term) for j, rate in enumerate(rates) for term in _terms(rate, system.states)]
        slopes = {
            (k, i): derivative(term, state)
            for k, (_, term) in enumerate(terms)
            for i, state in enumerate(system.states)
            if term.has(state)
        }
        self.effects = system.stoichiometry[:, [j for j, _ in terms]].astype(float)
        self.effects[list(dry)] = 0
        self.terms_at = system.compile([term for _, term in terms])
        self.spare_at = system.compile(spare)
        self._slopes_at = system.compile(list(slopes.values()))
        self._places = np.array(list(slopes), dtype=int).reshape(-1, 2).T

    def slopes_at(self, states: Array, constants: Array) -> Array:
        """Return the slope of each term in each compartment, for each column of `states`."""
        slopes = np.zeros((states.shape[1], *self.effects.T.shape))
        slopes[:, self._places[0], self._places[1]] = self._slopes_at(0, states, constants).T
        return slopes


balance = lru_cache(maxsize=256)(Balance)


def _subsets(structure: Structure, items: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
    if 2 ** len(items) > _MOST_CASES:
        raise _too_many(structure)
    for size in range(len(items) + 1):
        yield from combinations(items, size)


def _too_many(structure: Structure) -> ValueError:
    return ValueError(
        f"{structure.system.name} has too many independent parts to list its equilibria: over "
        f"{_MOST_CASES} combinations can be present or absent. Study the parts as separate models."
    )


def balances(structure: Structure) -> Iterator[Balance]:
    """Yield a balance for each choice of the compartments that a fixed flow has drained."""
    system = structure.system
    drained = [
        i
        for i, flows in system.rationed.items()
        if any(structure.emptied(structure.rates[j], [i]) != 0 for j in flows)
    ]
    refilled = [i for i in drained if (system.stoichiometry[i, structure.running] > 0).any()]
    for some in _subsets(structure, refilled):
        yield balance(structure, (*some, *(i for i in drained if i not in refilled)))


def split_by_laws(laws: Array) -> list[Any]:
    """Return a column for each conservation law to fix, and the columns that stay free."""
    from scipy.linalg import qr

    return np.split(qr(laws, pivoting=True)[2], [len(laws)])


class Search:
    """The states of rest for one set of values."""

    def __init__(self, structure: Structure, initial: Array, constants: Array, size: float) -> None:
        self.structure, self.size = structure, size
        self.initial, self.constants = initial, constants
        self.live = [i for i in range(len(initial)) if i not in structure.counters]
        self._draw = np.random.default_rng(0).uniform
        # States of every scale and mix, to see which terms are at work.
        count = 40 + 3 * len(initial)
        powers = self._draw(-3, 0, (len(initial), count)) + np.linspace(-9, 6, count)
        self._probes = size * 10**powers
        self.laws = self._conservation_laws()

    def _conservation_laws(self) -> Array:
        """Return a row of weights for each total that never changes."""
        whole = balance(self.structure, ())
        terms = np.nan_to_num(whole.terms_at(0, self._probes, self.constants), posinf=0, neginf=0)
        effects = whole.effects[self.live]
        gross = (np.abs(effects) @ np.abs(terms)).max(axis=0, initial=1e-300)
        left, sizes, _ = np.linalg.svd(effects @ terms / gross)
        found = left[:, sizes < 1e-13].T
        laws = np.zeros((len(found), len(self._probes)))
        if len(found):
            pivots = split_by_laws(found)[0]
            weights = np.linalg.solve(found[:, pivots], found)
            whole_numbers = np.abs(weights - weights.round()) < 1e-6
            laws[:, self.live] = np.where(whole_numbers, weights.round(), weights)
        return laws

    def _arrows(self, balance: Balance, present: frozenset[int]) -> Any:
        """Return who sends people to whom when only `present` hold any. The last is the outside."""
        mask = np.isin(range(len(self._probes)), list(present))
        terms = balance.terms_at(0, self._probes * mask[:, None], self.constants)
        ends = np.vstack([balance.effects, -balance.effects.sum(axis=0)])
        moves = np.hstack([ends[:, (terms > 0).any(axis=1)], -ends[:, (terms < 0).any(axis=1)]])
        return (moves < 0) @ (moves > 0).T

    def _spread(self, balance: Balance, present: frozenset[int]) -> frozenset[int]:
        """Add every compartment that those present would fill."""
        filled = np.flatnonzero(self._arrows(balance, present).any(axis=0)).tolist()
        wider = present | ({*filled} & {*self.live})
        return present if wider == present else self._spread(balance, wider)

    def _drain(self, balance: Balance, present: frozenset[int]) -> frozenset[int]:
        """Remove every compartment that loses people for good and gets none from the outside."""
        leads = np.isfinite(distances(self._arrows(balance, present)))
        kept = frozenset(i for i in present if leads[-1, i] or not (leads[i] & ~leads[:, i]).any())
        return present if kept == present else self._drain(balance, kept)

    def _piles_up(self, balance: Balance, present: frozenset[int]) -> bool:
        """Return whether people arrive from the outside at a part that nobody ever leaves."""
        leads = np.isfinite(distances(self._arrows(balance, present)))
        return any(leads[-1, i] and {*np.flatnonzero(leads[i])} <= present for i in present)

    def supports(self, balance: Balance) -> list[frozenset[int]]:
        """Return the sets of compartments that can be the occupied ones in a state of rest."""
        structure, infected = self.structure, {*self.structure.infected}
        void = self.laws[(self.laws @ self.initial == 0) & (self.laws >= 0).all(axis=1)].any(axis=0)
        possible = frozenset(i for i in self.live if not void[i] and i not in balance.dry)
        breeding = [some for some in structure.populations if structure.crossing("source", some)]
        breeding = [some for some in breeding if not {*some} & self._spread(balance, frozenset())]
        starts = [
            self._spread(balance, possible.difference(infected, *extinct))
            for extinct in _subsets(structure, breeding)
        ]
        seeded = list(dict.fromkeys(starts))
        for present in seeded:
            for seed in sorted(possible & infected - present):
                if (wider := self._spread(balance, present | {seed})) not in seeded:
                    seeded.append(wider)
            if len(seeded) > _MOST_CASES:
                raise _too_many(structure)
        drained = {present: self._drain(balance, present) for present in seeded}
        kept = (left for present, left in drained.items() if present in starts or left & infected)
        return sorted((s for s in dict.fromkeys(kept) if not self._piles_up(balance, s)), key=len)

    def _imbalance(
        self, balance: Balance, present: list[int], kept: Array, logs: Array
    ) -> tuple[Array, Array]:
        """Return log(gain / loss) for each compartment and total, and its slopes in `logs`."""
        states = np.zeros((len(self._probes), len(logs)))
        states[present] = np.exp(logs.T)
        terms = np.nan_to_num(balance.terms_at(0, states, self.constants).T)
        slopes = np.nan_to_num(balance.slopes_at(states, self.constants)[..., present])
        sides = []
        for sign in (1, -1):
            effects = sign * balance.effects[self.live]
            effects = effects * (effects * terms[:, None, :] > 0)
            laws, totals = np.maximum(sign * kept, 0), np.maximum(-sign * kept @ self.initial, 0)
            amount = np.hstack([(effects @ terms[..., None])[..., 0], states.T @ laws.T + totals])
            slope = np.hstack([effects @ slopes, np.tile(laws[:, present], (len(logs), 1, 1))])
            amount = amount + 1e-300  # With neither gain nor loss, a compartment is in balance.
            sides.append((np.log(amount), slope * np.exp(logs)[:, None, :] / amount[..., None]))
        return sides[0][0] - sides[1][0], sides[0][1] - sides[1][1]

    @np.errstate(all="ignore")
    def roots(self, balance: Balance, support: frozenset[int]) -> list[tuple[Array, int]]:
        """Return where each successful start ends, and in how many ways that state can slide."""
        present = sorted(support)
        count = int(np.clip(_STARTING_NUMBERS // len(present), 24, 200)) if present else 1
        depth = self._draw(1, 25, (count, 1))
        logs = np.log(self.size) + 2 - depth * self._draw(0, 1, (count, len(present)))
        # Of a continuum in a closed population, take a point at which no counter has gained.
        whole = [
            [i in some and i in self.live for i in range(len(self.initial))]
            for some in self.structure.closed
            if not support.isdisjoint(some)
        ]
        kept = np.vstack([self.laws, *whole])
        moving = np.arange(count)
        for _ in range(_NEWTON_STEPS):
            gaps, slopes = map(np.nan_to_num, self._imbalance(balance, present, kept, logs[moving]))
            step = (np.linalg.pinv(slopes, 1e-14) @ gaps[..., None])[..., 0]
            length = np.abs(step).max(axis=1, initial=0)
            logs[moving] -= step / np.maximum(length / 3, 1)[:, None]
            moving = moving[(length > 1e-11) & (np.abs(logs[moving]) < 200).all(axis=1)]
            if not len(moving):
                break
        gaps, slopes = self._imbalance(balance, present, kept, logs)
        errors = np.abs(gaps).max(axis=1, initial=0)
        best = [k for k in np.argsort(errors) if errors[k] < 1e-13]
        states = np.zeros((len(best), len(self._probes)))
        states[:, present] = np.exp(logs[best])
        binding = slopes[best, : len(self.live) + len(self.laws)]
        freedoms = (np.linalg.svd(binding, compute_uv=False) < 1e-10).sum(axis=1)
        # Far enough out, a fixed inflow is lost to rounding and a state only seems at rest.
        pairs = zip(states, freedoms.tolist(), strict=True)
        return [(state, free) for state, free in pairs if not free or state.max() < 1e6 * self.size]

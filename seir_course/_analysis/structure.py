"""What the pattern of a model's flows says about life without the infection."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from .._declaration import Array, Values, sweep_shape
from .._equations import System
from .._expressions import TIME


def constant_symbols(system: System) -> list[sympy.Expr]:
    """Return the parameters and switches, in the order of `System.constants`."""
    return [*map(sympy.Symbol, system.parameters), *system.switches]


def on_day_zero(system: System, values: Values) -> Array:
    """Return a row for each initial value and constant, and a column for each member of a sweep."""
    rows = [*(values[name] for name in system.compartments), *system.constants(values, 0)]
    if not sweep_shape(values):
        return np.array(rows)[:, None]
    return np.array([np.broadcast_to(row, sweep_shape(values)).ravel() for row in rows])


def links(expressions: Sequence[sympy.Expr], symbols: Sequence[sympy.Symbol]) -> NDArray[np.bool_]:
    """Return whether expression i uses symbol j."""
    used = [expression.free_symbols for expression in expressions]
    table = [[symbol in some for symbol in symbols] for some in used]
    return np.array(table, dtype=bool).reshape(len(expressions), len(symbols))


def distances(arrows: NDArray[np.bool_]) -> Array:
    """Return the fewest arrows from i to j, or infinity if there is no way."""
    from scipy.sparse.csgraph import shortest_path

    return shortest_path(np.ascontiguousarray(arrows, dtype=float), unweighted=True)


def blocks(uses: NDArray[np.bool_]) -> list[list[int]]:
    """Group the rows that use each other, and put each group after those that it uses."""
    reaches = np.isfinite(distances(uses))
    order = np.argsort(reaches.sum(axis=1), kind="stable")
    groups = (tuple(np.flatnonzero(reaches[i] & reaches[:, i]).tolist()) for i in order)
    return [list(group) for group in dict.fromkeys(groups)]


class Structure:
    """A model in which some constants are exactly 0 or 1, which can switch flows off.

    With mu = 0, for example, an open population is a closed one.
    """

    def __init__(self, system: System, exact: dict[sympy.Expr, sympy.Expr]) -> None:
        self.system, self.exact = system, exact
        self.place = {name: i for i, name in enumerate(system.compartments)}
        self.infected = list(system.infected_rows)
        self.rates = [rate.xreplace(exact) for rate in system.rates]
        self.running = [j for j, rate in enumerate(self.rates) if rate != 0]
        # The flows that go on when nobody is infected.
        self.background = [j for j in self.running if self.without_infection(self.rates[j]) != 0]

    def without_infection(self, expression: Any) -> Any:
        """Put 0 for the infected compartments."""
        return self.emptied(expression, self.infected)

    def emptied(self, expression: Any, empty: Iterable[int]) -> Any:
        """Put 0 for some compartments, knowing that min(0, K) and 0**p are 0 for positive K, p."""
        expression = expression.xreplace({self.system.states[i]: sympy.S.Zero for i in empty})
        positive = {
            symbol: sympy.Dummy(positive=True)
            for symbol in expression.free_symbols - {TIME}
            if self.system.about[symbol.name].range[0] >= 0
        }
        return expression.xreplace(positive).xreplace({new: old for old, new in positive.items()})

    def _arrows(self, flows: Sequence[int]) -> NDArray[np.bool_]:
        arrows = np.zeros((len(self.place), len(self.place)), dtype=bool)
        for flow in (self.system.flows[j] for j in flows):
            if flow.source and flow.target:
                arrows[self.place[flow.source], self.place[flow.target]] = True
        return arrows

    @cached_property
    def _steps(self) -> Array:
        return distances(self._arrows(self.running))

    @cached_property
    def _drifts(self) -> NDArray[np.bool_]:
        """Whether people get from i to j when nobody is infected."""
        return np.isfinite(distances(self._arrows(self.background)))

    @cached_property
    def populations(self) -> list[list[int]]:
        """The sets of compartments that flows join, such as hosts and vectors."""
        arrows = self._arrows(self.running)
        return blocks(arrows | arrows.T)

    @cached_property
    def closed(self) -> list[list[int]]:
        """The populations that nobody enters or leaves."""
        effects = self.system.stoichiometry[:, self.running]
        return [some for some in self.populations if not effects[some].sum(axis=0).any()]

    @cached_property
    def susceptible(self) -> list[int]:
        """The compartments that infection draws from, bar those that only recovery leads to."""
        sources = {self.system.flows[j].source for j in self.system.infections}
        exposed = [i for name, i in self.place.items() if name in sources - {*self.system.infected}]
        leads = np.isfinite(self._steps)
        first = [i for i in exposed if not leads[self.infected, i].any()]
        return [i for i in exposed if self._drifts[first, i].any() or not leads[first, i].any()]

    @cached_property
    def homes(self) -> dict[int, list[int]]:
        """For each compartment, the nearest susceptible ones that its people can have come from."""
        homes = {}
        for i in self.place.values():
            steps = self._steps[self.susceptible, i]
            if np.isinf(steps).all():
                steps = self._steps[i, self.susceptible]
            if np.isfinite(steps).any():
                homes[i] = [self.susceptible[k] for k in np.flatnonzero(steps == steps.min())]
        return homes

    def crossing(self, end: str, population: Sequence[int]) -> list[int]:
        """Return the compartments with a background flow whose `end` is the outside."""
        flows = (self.system.flows[j] for j in self.background)
        names = {flow.source or flow.target for flow in flows if getattr(flow, end) is None}
        return [i for i in population if self.system.compartments[i] in names]

    @cached_property
    def occupied(self) -> list[int]:
        """The compartments that can hold somebody although there has never been a case."""
        everywhere = list(self.place.values())
        apart = [i for i in everywhere if i not in self.homes and i not in self.infected]
        flows = (self.system.flows[j] for j in self.background if self._needs_no_case(j, apart))
        born = [self.place[flow.target] for flow in flows if flow.target and not flow.source]
        filled = np.flatnonzero(self._drifts[self.susceptible + born + apart].any(axis=0))
        return [i for i in everywhere if i in filled and i not in self.infected]

    def _needs_no_case(self, flow: int, apart: list[int]) -> bool:
        filled = self._drifts[self.susceptible + apart].any(axis=0)
        return self.emptied(self.rates[flow], [*np.flatnonzero(~filled), *self.infected]) != 0

    @cached_property
    def settling(self) -> list[int]:
        """The background flows that come to a balance, which is the disease-free state.

        A campaign that empties S for good in a closed population has no balance to come to.
        That population is taken as it was before the campaign, with everyone susceptible.
        """
        frozen, system = set(), self.system
        at_risk = {system.flows[j].source for j in {*system.infections} & {*self.running}}
        for population in self.populations:
            if self.crossing("source", population) or self.crossing("target", population):
                continue
            starts = [i for i in population if i in self.susceptible]
            starts = [i for i in starts if system.compartments[i] in at_risk] or starts
            if (self._drifts[starts] & np.isinf(self._steps.T[starts])).any():
                frozen |= {self.system.compartments[i] for i in population}
        return [j for j in self.background if self.system.flows[j].source not in frozen]

    @cached_property
    def slopes(self) -> list[sympy.Expr]:
        """Each compartment's equation under the settling flows alone."""
        rates = {j: self.without_infection(self.system.rates[j]) for j in self.settling}
        return [
            sympy.Add(*(int(row[j]) * rate for j, rate in rates.items() if row[j]))
            for row in self.system.stoichiometry
        ]

    @cached_property
    def counters(self) -> list[int]:
        """The compartments that no rate depends on, such as the dead."""
        used = np.flatnonzero(links(self.rates, self.system.states).any(axis=0))
        sources = {self.system.flows[j].source for j in self.running}
        return [i for name, i in self.place.items() if i not in used and name not in sources]

    @cached_property
    def moving(self) -> list[int]:
        """The compartments whose disease-free sizes must be solved for."""
        return [i for i in self.occupied if self.slopes[i] != 0 and i not in self.counters]


@lru_cache(maxsize=256)
def _structure(system: System, pattern: bytes) -> Structure:
    pairs = zip(constant_symbols(system), pattern, strict=True)
    return Structure(system, {symbol: sympy.Integer(kind) for symbol, kind in pairs if kind < 2})


def structures(system: System, table: Array) -> Iterator[tuple[Structure, Any]]:
    """Yield each structure among the columns of `table`, and an index of the columns it is for."""
    constants = table[len(system.states) :]
    patterns = np.where((constants == 0) | (constants == 1), constants, 2).astype(np.uint8).T
    if (patterns == patterns[0]).all():
        yield _structure(system, patterns[0].tobytes()), slice(None)
        return
    for pattern in np.unique(patterns, axis=0):
        yield _structure(system, pattern.tobytes()), (patterns == pattern).all(axis=1)


def is_difference(expression: sympy.Expr) -> bool:
    """Return whether `expression` is a sum with a minus sign in it."""
    return expression.is_Add and any(term.could_extract_minus_sign() for term in expression.args)


def derivative(expression: sympy.Expr, symbol: sympy.Symbol) -> sympy.Expr:
    """Differentiate a rate so that the result can be evaluated at 0, from above."""
    if not expression.has(symbol):
        return sympy.S.Zero

    def step(gap: sympy.Expr, *_: Any) -> sympy.Expr:
        rising = gap.diff(symbol) > 0
        return sympy.Piecewise((1, gap > 0), (0, gap < 0), (1, rising), (0, True))

    slope = expression.replace(sympy.Abs, lambda inner: sympy.Max(inner, -inner)).diff(symbol)
    # SymPy writes the slope of I**p as p * I**p / I, which at 0 is 0/0.
    if any(not power.exp.is_number for power in slope.atoms(sympy.Pow)):
        slope = sympy.powsimp(slope, combine="exp")
    return slope.replace(sympy.Heaviside, step)

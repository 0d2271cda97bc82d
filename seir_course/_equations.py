"""What follows from a list of flows: the equations, as symbols and as functions."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from ._declaration import Array, Flow, Parameter, Steps, Values, checked
from ._expressions import NAME, TIME, after, parse, suggest


class System:
    """The structure of a model. It never changes, so all that is derived from it is cached.

    Numbers come in beside it as `values`: every parameter and initial value, by name.
    """

    def __init__(
        self,
        name: str,
        flows: Sequence[Flow],
        infected: Sequence[str],
        parameters: Mapping[str, Parameter],
        initial: Mapping[str, Parameter],
        time_unit: str,
    ) -> None:
        self.name, self.time_unit = name, time_unit
        self.flows, self.infected = tuple(flows), tuple(infected)
        self.compartments, self.parameters = tuple(initial), tuple(parameters)
        self.about = {**parameters, **initial}
        self._check_names()
        self.infected_rows = [self.compartments.index(name) for name in self.infected]
        self.states = tuple(map(sympy.Symbol, self.compartments))
        self.rates = tuple(parse(flow.rate, self.about) for flow in self.flows)
        # Entry [i, j] is what one event of flow j adds to compartment i.
        self.stoichiometry = np.array(
            [[(f.target == c) - (f.source == c) for f in self.flows] for c in self.compartments]
        )
        self.infections = tuple(j for j, flow in enumerate(self.flows) if self._infects(flow))
        self.switches = tuple(sympy.ordered(sympy.Tuple(*self.rates).atoms(after)))
        for switch in self.switches:
            if switch.args[0].has(TIME, after, *self.states):
                raise ValueError(
                    f"{switch} must be given a fixed day: a number or a parameter, "
                    "as in after(20) or during(start, start + 14)."
                )

    def __getstate__(self) -> dict[str, Any]:
        # Compiled functions cannot be pickled, and are made again when needed.
        return {name: it for name, it in vars(self).items() if not callable(it)}

    def _check_names(self) -> None:
        for name in self.about:
            if not isinstance(name, str) or not NAME.fullmatch(name):
                raise ValueError(
                    f"{name!r} cannot be a name. Use letters, digits and _, starting with a letter."
                )
            if name in self.compartments and name in self.parameters:
                raise ValueError(f"{name!r} is both a compartment and a parameter. Rename one.")
            if name in ("t", "incidence"):
                raise ValueError(f"The name {name!r} is taken: every run has one. Choose another.")
        if not self.flows or not all(isinstance(flow, Flow) for flow in self.flows):
            raise ValueError("`flows` must be a list such as [Flow('I', 'R', 'gamma * I')].")
        used = [(f"The flow {f}", end) for f in self.flows for end in (f.source, f.target)]
        for user, end in [*used, *(("`infected`", name) for name in self.infected)]:
            if end is not None and end not in self.compartments:
                raise ValueError(
                    f"{user} uses {end!r}, which is not a compartment. "
                    f"{suggest(end, self.compartments)} `initial` must list every compartment."
                )
        if len(set(self.infected)) < len(self.infected):
            raise ValueError("`infected` names a compartment twice. List each once.")

    def _infects(self, flow: Flow) -> bool:
        enters = flow.target in self.infected
        if flow.infection and not enters:
            raise ValueError(
                f"The flow {flow} is marked as an infection, so `infected` must list its target."
            )
        if flow.infection is not None:
            return flow.infection
        return enters and flow.source is not None and flow.source not in self.infected

    def updated(self, values: Values, changes: Values) -> dict[str, Any]:
        """Return `values` with the checked `changes` made."""
        result = dict(values)
        for name, value in changes.items():
            if name not in self.about:
                raise ValueError(
                    f"{self.name} has no parameter or compartment {name!r}. "
                    f"{suggest(name, self.about)}"
                )
            if isinstance(value, Steps) and not self._may_step(name):
                raise ValueError(f"{name} is a starting value or a day, so it cannot be Steps.")
            result[name] = checked(name, value, self.about[name])
        return result

    def _may_step(self, name: str) -> bool:
        return name in self.parameters and not any(s.has(sympy.Symbol(name)) for s in self.switches)

    def between(self, source: str | None, target: str | None) -> tuple[int, ...]:
        """Return the positions of the flows from `source` to `target`."""
        found = [j for j, f in enumerate(self.flows) if (f.source, f.target) == (source, target)]
        if not found:
            known = ", ".join(dict.fromkeys(repr((f.source, f.target)) for f in self.flows))
            raise ValueError(f"No flow leads from {source!r} to {target!r}. Choose from: {known}.")
        return tuple(found)

    @cached_property
    def derivatives(self) -> tuple[sympy.Expr, ...]:
        """The right-hand side of each compartment's equation."""
        return tuple(
            sympy.Add(*(int(row[j]) * self.rates[j] for j in np.flatnonzero(row)))
            for row in self.stoichiometry
        )

    @cached_property
    def rationed(self) -> dict[int, list[int]]:
        """By compartment, the flows that would go on when it is empty, such as doses a day.

        Once it is empty they share out what flows in, and no more.
        """
        flows: dict[int, list[int]] = {}
        for j, (flow, rate) in enumerate(zip(self.flows, self.rates, strict=True)):
            if flow.source and rate.xreplace({sympy.Symbol(flow.source): sympy.S.Zero}) != 0:
                flows.setdefault(self.compartments.index(flow.source), []).append(j)
        return dict(sorted(flows.items()))

    @cached_property
    def clocks(self) -> tuple[sympy.Expr, ...]:
        """The parts of the rates that vary with time alone, such as cos(2*pi*t/365)."""
        parts = {
            part
            for rate in self.rates
            if rate.has(TIME)
            for part in sympy.preorder_traversal(rate)
            if part.has(TIME) and not part.has(*self.states)
        }
        return tuple(sympy.ordered(parts))

    @cached_property
    def code_names(self) -> dict[sympy.Expr, sympy.Symbol]:
        """Stand-ins y0, y1, ... and p0, p1, ..., so that no text of a user's ends up in code."""
        constants = [*map(sympy.Symbol, self.parameters), *self.switches]
        return {
            **{state: sympy.Symbol(f"y{i}") for i, state in enumerate(self.states)},
            **{constant: sympy.Symbol(f"p{i}") for i, constant in enumerate(constants)},
        }

    def lambdify(self, expressions: Sequence[sympy.Expr]) -> Callable[[Any, Any, Any], list[Any]]:
        """Return f(t, state, constants), which gives a list with the value of each expression."""
        names, size = list(self.code_names.values()), len(self.states)
        return sympy.lambdify(
            [TIME, names[:size], names[size:]],
            [sympy.sympify(expression).xreplace(self.code_names) for expression in expressions],
            "numpy",
            docstring_limit=0,
        )

    def compile(self, expressions: Sequence[sympy.Expr]) -> Callable[[Any, Any, Any], Array]:
        """Return what `lambdify` does, but with the values broadcast into rows of one array."""
        function = self.lambdify(expressions)

        def evaluate(t: Any, state: Any, constants: Any) -> Array:
            inputs = [t, *state, *constants]
            result = np.empty((len(expressions), *np.broadcast_shapes(*set(map(np.shape, inputs)))))
            with np.errstate(all="ignore"):
                rows = function(t, state, [np.float64(constant) for constant in constants])
            for i, row in enumerate(rows):
                result[i] = row
            return result

        return evaluate

    @cached_property
    def rates_at(self) -> Callable[[Any, Any, Any], Array]:
        """Every flow's rate as written, before any rationing."""
        return self.compile(self.rates)

    @cached_property
    def clocks_at(self) -> Callable[[Any, Any, Any], Array]:
        """The value of every clock."""
        return self.compile(self.clocks)

    @cached_property
    def _days_at(self) -> Callable[..., list[Any]]:
        names = [self.code_names[sympy.Symbol(name)] for name in self.parameters]
        days = [switch.args[0].xreplace(self.code_names) for switch in self.switches]
        return sympy.lambdify(names, days, "numpy")

    def _switch_days(self, values: Values) -> list[Any]:
        return self._days_at(*(values[name] for name in self.parameters)) if self.switches else []

    def constants(self, values: Values, t: float) -> list[Any]:
        """Return the parameters, then the switches, as they stand from time `t` on."""
        parameters = (values[name] for name in self.parameters)
        return [
            *(value(t) if isinstance(value, Steps) else value for value in parameters),
            *((t >= day) * 1.0 for day in self._switch_days(values)),
        ]

    def pieces(
        self, values: Values, end: float, also: Iterable[float] = ()
    ) -> list[tuple[float, float]]:
        """Cut the time from 0 to `end` into spans in which the constants do not change."""
        days = [value.times for value in values.values() if isinstance(value, Steps)]
        switches = map(np.ravel, self._switch_days(values))
        cuts = sorted(
            {float(day) for some in (*days, *switches, also) for day in some if 0 < day < end}
        )
        return list(zip([0.0, *cuts], [*cuts, end], strict=True))

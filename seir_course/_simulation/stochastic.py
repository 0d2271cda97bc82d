"""Gillespie's direct method: wait a random time, pick a flow at random, move one person.

Many runs take their events in step, as columns of one array. A few runs, and the last few
of many, are quicker one at a time in plain floats.
"""

import bisect
import itertools
import math
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy

from .._declaration import Array, Values, levels_of
from .._equations import System
from .._expressions import TIME
from .._progress import progress, require_room
from .._run import Solver
from . import single

_MOST_EVENTS = 1_000_000_000
# Work that ends within this many events, about a second's worth, needs no forecast.
_EVENTS_PER_FORECAST = 3_000_000
_EVENTS_PER_REPORT = 100_000
# With fewer runs than this, calling NumPy costs more than it saves.
_FEWEST_IN_STEP = 100
_DRAWS_AT_ONCE = 2048
# A rate such as (1 - 0.9 - 0.1) * S is 0, though it comes out just below.
_ROUNDING = 1e-9

# One run's loop, to be filled in with a model. Only stand-in names reach it, never a user's text.
_LOOP = """
def advance(state, constants, clock, due, end, draws, record, checked_rates):
    {state} = state
    [{constants}] = constants
    for wait, pick in draws:
        try:
            {rates}
            if {any_negative} or not total < math.inf:
                raise ValueError
        except (ArithmeticError, ValueError, TypeError):
            [{rate_names}] = checked_rates(({state}))
            {sums}
        clock += wait / total if total else math.inf
        if clock > due:
            due = record(clock, ({state}))
            if clock > end:
                break
        pick *= total
        {moves}
    return clock, ({state})
"""


def solver(system: System, values: Values, t: Array, runs: int | None, seed: Any) -> Solver:
    """Return a solver that replays the same events, whichever flows it is asked to count."""
    _check_model(system, values)
    count = 1 if runs is None else runs
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or count < 1:
        raise ValueError(f"runs must be a whole number from 1 up, as in runs=100, not {runs!r}.")
    require_room(int(count), len(t), len(system.states))
    try:
        entropy = np.random.default_rng(seed).integers(2**63, size=4)
    except (TypeError, ValueError):
        raise ValueError(
            f"seed must be a whole number from 0 up, as in seed=1, not {seed!r}."
        ) from None

    def solve(counted: tuple[int, ...]) -> Array:
        rows = _Runs(system, values, t, count, counted, np.random.default_rng(entropy)).simulate()
        return rows[:, 0] if runs is None else rows

    return solve


def _check_model(system: System, values: Values) -> None:
    for flow, rate in zip(system.flows, system.rates, strict=True):
        if rate.has(TIME):
            raise ValueError(
                f"The rate of {flow}, {flow.rate!r}, changes with t, but an exact stochastic run "
                "needs rates that hold still between events. Use after(day), during(start, end), "
                "or a parameter given as Steps, with a level for each day if need be."
            )
    for name, value in values.items():
        if any(map(np.ndim, levels_of(value))):
            raise ValueError(
                f"{name} is an array, but stochastic runs take one value at a time. "
                "Loop over the values, and use runs= for repeats."
            )
    for name in system.compartments:
        value = values[name]
        if value < 0 or not math.isclose(value, round(value), rel_tol=1e-14):
            raise ValueError(
                f"{name} starts at {value!r}, but a stochastic run counts whole people. Round it; "
                "or, if it is a share of the population, rewrite the model in head counts."
            )


@lru_cache(maxsize=128)
def _loop(system: System, counted: tuple[int, ...]) -> Callable[..., Any]:
    """Return `advance`, which takes one run through `draws`, or to `end` if that comes first."""
    names = [str(name) for name in system.code_names.values()]
    states, flows = [*names[: len(system.states)], "count"], range(len(system.flows))
    rates, moves = [], []
    for j, change in enumerate(_changes(system, counted).T):
        guard = "".join(f" if y{i} else 0.0" for i, some in system.rationed.items() if j in some)
        rates.append(f"r{j} = {sympy.pycode(system.rates[j].xreplace(system.code_names))}{guard}")
        steps = "; ".join(f"{states[i]} += {change[i]}" for i in np.flatnonzero(change))
        moves.append(f"if pick < c{j}: {steps}; continue")
    sums = "; ".join(["c0 = r0", *(f"c{j} = c{j - 1} + r{j}" for j in flows[1:])])
    sums += f"; total = c{flows[-1]}"
    code = _LOOP.format(
        state=", ".join(states),
        constants=", ".join(names[len(system.states) :]),
        rates="; ".join([*rates, sums]),
        any_negative=" or ".join(f"r{j} < 0.0" for j in flows),
        rate_names=", ".join(f"r{j}" for j in flows),
        sums=sums,
        moves="\n        ".join(moves),
    )
    namespace: dict[str, Any] = {"math": math}
    exec(code, namespace)
    return namespace["advance"]


def _changes(system: System, counted: tuple[int, ...]) -> Array:
    """Return a column for each flow: what one event adds to each compartment and to the count."""
    return np.vstack([system.stoichiometry, [j in counted for j in range(len(system.flows))]]) * 1.0


@lru_cache(maxsize=128)
def _rate_function(system: System) -> Callable[..., list[Any]]:
    return system.lambdify(system.rates)


def _rates(system: System, state: Array, constants: list[np.float64]) -> Array:
    """Return the checked rate of each flow (rows) in each run (columns)."""
    rates = np.empty((len(system.flows), state.shape[1]))
    compartments = [state[i] for i in range(len(system.states))]
    for j, rate in enumerate(_rate_function(system)(0.0, compartments, constants)):
        rates[j] = rate
    for i, flows in system.rationed.items():
        rates[flows] *= state[i] > 0
    # On small arrays argmin and argmax are several times quicker than min and max.
    if rates.item(rates.argmin()) >= 0 and rates.item(rates.argmax()) < math.inf:
        return rates
    for flow, rate, row in zip(system.flows, system.rates, rates, strict=True):
        if flow.source:
            row[state[system.compartments.index(flow.source)] == 0] = 0
        elif used := [i for i, symbol in enumerate(system.states) if rate.has(symbol)]:
            row[np.isnan(row) & ~state[used].any(axis=0)] = 0  # 0/0, with nobody left
        for run in np.flatnonzero(~np.isfinite(row) | (row < -_ROUNDING)):
            sizes = zip(system.compartments, state[:-1, run], strict=True)
            raise ValueError(
                f"The flow {flow} has the rate {row[run]:.3g}, from {flow.rate!r}, when "
                f"{', '.join(f'{name} = {size:g}' for name, size in sizes)}. A rate must be finite "
                "and not negative. Look for a stray minus sign, a fraction above 1 or a division "
                "by 0; max(..., 0) stops a rate at 0."
            )
    return np.maximum(rates, 0)


class _Runs:
    """Runs under way: the clock and the state (a column) of each, and the output so far."""

    def __init__(
        self,
        system: System,
        values: Values,
        t: Array,
        runs: int,
        counted: tuple[int, ...],
        rng: np.random.Generator,
    ) -> None:
        self.system, self.values, self.t, self.counted, self.rng = system, values, t, counted, rng
        first = np.round([*(values[name] for name in system.compartments), 0.0])
        self.state, self.clock = np.tile(first[:, None], runs), np.zeros(runs)
        # A state is written at the first output time that it spans. NaN means "as before".
        self.output = np.full((len(first), runs, len(t)), np.nan)
        self.times = t.tolist()
        self.events, self.next_forecast = 0, _EVENTS_PER_FORECAST
        self.draws = itertools.chain.from_iterable(self._blocks_of_draws())

    def simulate(self) -> Array:
        """Return the output by compartment (the count comes last), run and time."""
        with progress(None, "Simulating", self.t[-1]) as self.bar, np.errstate(all="ignore"):
            # A wait has no memory, so drawing it afresh where a parameter jumps is exact.
            for start, end in self.system.pieces(self.values, float(self.t[-1])):
                self.constants = list(map(np.float64, self.system.constants(self.values, start)))
                self.clock[:], self.end = start, end
                for run in self._advance_together():
                    self._advance_alone(run)
        written = np.where(np.isnan(self.output[0]), 0, np.arange(len(self.t)))
        latest = np.maximum.accumulate(written, axis=1, out=written)
        for rows in self.output:
            rows[:] = np.take_along_axis(rows, latest, axis=1)
        return self.output

    def _advance_together(self) -> list[int]:
        """Give every run one event after another until few are short of the end. Return those."""
        live, state, clock = np.arange(len(self.clock)), self.state.copy(), self.clock.copy()
        if len(live) < _FEWEST_IN_STEP:
            return live.tolist()
        changes, stops = _changes(self.system, self.counted), np.minimum(self.t, self.end)
        slot, small_int = self.t.searchsorted(clock), np.min_scalar_type(len(self.system.flows))
        due, reported = stops[slot], self.events
        while len(live) >= _FEWEST_IN_STEP:
            sums = _rates(self.system, state, self.constants)
            for j in range(1, len(sums)):
                sums[j] += sums[j - 1]
            clock += self.rng.standard_exponential(len(live)) / abs(sums[-1])  # abs, for -0.0
            below = sums[:-1] <= self.rng.random(len(live)) * sums[-1]
            flow = np.add.reduce(below.view(np.uint8), dtype=small_int)
            passed = (clock > due).nonzero()[0]
            if len(passed):
                self.output[:, live[passed], slot[passed]] = state.take(passed, axis=1)
                times = clock[passed]
                slot[passed] = slots = self.t.searchsorted(times)
                due[passed] = stops.take(slots, mode="clip")
                if len(done := passed[times > self.end]):
                    self.state[:, live[done]], self.clock[live[done]] = state[:, done], self.end
                    keep = (clock <= self.end).nonzero()[0]
                    live, clock, slot, due = live[keep], clock[keep], slot[keep], due[keep]
                    state, flow = state.take(keep, axis=1), flow[keep]
            state += changes.take(flow, axis=1, mode="clip")
            self.events += len(live)
            if self.events - reported > max(_EVENTS_PER_REPORT, 20 * len(self.clock)):
                self.state[:, live], self.clock[live], reported = state, clock, self.events
                self._report()
        self.state[:, live], self.clock[live] = state, clock
        return live.tolist()

    def _advance_alone(self, run: int) -> None:
        """Take one run to the end of the piece."""
        times, end, rows, clock = self.times, self.end, self.output[:, run].T, self.clock.item(run)
        slot, constants = bisect.bisect_left(times, clock), list(map(float, self.constants))

        def record(clock: float, state: tuple[float, ...]) -> float:
            nonlocal slot
            rows[slot], slot = state, bisect.bisect_left(times, clock, slot)
            return min(times[slot], end) if clock <= end else end

        def checked_rates(state: tuple[float, ...]) -> list[float]:
            return _rates(self.system, np.array(state)[:, None], self.constants)[:, 0].tolist()

        while clock <= end:
            clock, self.state[:, run] = _loop(self.system, self.counted)(
                self.state[:, run].tolist(), constants, clock, min(times[slot], end),
                end, itertools.islice(self.draws, _EVENTS_PER_REPORT), record, checked_rates,
            )  # fmt: skip
            self.clock[run] = min(clock, end)
            self._report()

    def _blocks_of_draws(self) -> Iterator[Iterator[tuple[float, float]]]:
        while True:
            self.events += _DRAWS_AT_ONCE
            waits = self.rng.standard_exponential(_DRAWS_AT_ONCE).tolist()
            yield zip(waits, self.rng.random(_DRAWS_AT_ONCE).tolist(), strict=True)

    def _report(self) -> None:
        """Move the bar, and stop work that is heading past the limit."""
        self.bar.update(max(self.clock.mean() - self.bar.n, 0))
        if self.events < self.next_forecast:
            return
        self.next_forecast = self.events + _EVENTS_PER_FORECAST
        pace = _rates(self.system, self.state, self.constants).sum(axis=0)
        # Runs that have died out need nothing more. If the equations blow up, go by the pace.
        forecast = np.count_nonzero(pace) * self.events_per_run or pace @ (self.end - self.clock)
        if max(forecast, self.events) > _MOST_EVENTS:
            raise ValueError(
                f"{len(self.clock):,} run(s) of {self.system.name} are heading for more than "
                f"{_MOST_EVENTS:,} events, the limit. Ask for fewer runs, fewer people or a "
                "shorter time, and look for a population that grows without limit. Once an "
                "outbreak is large, chance matters little and simulate() is quick."
            )

    @cached_property
    def events_per_run(self) -> float:
        """The number of events that the differential equations predict, or 0 if they fail."""
        flows = tuple(range(len(self.system.flows)))
        try:
            return single.solve(self.system, self.values, self.t[-1:], flows)[-1, -1]
        except ValueError:
            return 0.0

"""The state at which R0 is taken: make everyone susceptible, then let the population settle."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from .._declaration import Array, Values, sweep_shape
from .._equations import System
from .._expressions import TIME
from .structure import Structure, derivative, on_day_zero, structures

_ROUNDING = 1e-13
_NEWTON_STEPS = 8
_FORCED = (
    "the rate of {} changes with t. The R0 of a forced model is not that of any one moment, nor "
    "always that of the average rates. Set the forcing to 0 for the R0 of the unforced model, "
    "or follow run.r_effective()"
)


class NoR0Error(ValueError):
    """R0 does not exist, or cannot be told."""

    def __init__(self, system: System, reason: str) -> None:
        super().__init__(f"{system.name} has no R0 by the next-generation method: {reason}.")


def refuse_forcing(structure: Structure, flow: int, rate: Any) -> None:
    """Raise if `rate`, which belongs to `flow`, depends on time."""
    if rate.xreplace(structure.exact).has(TIME):
        raise NoR0Error(structure.system, _FORCED.format(structure.system.flows[flow]))


def obstacle(structure: Structure, imports_allowed: bool) -> str | None:
    """Say why the infected compartments do not describe a chain of transmission, if so."""
    system = structure.system
    if not system.infections:
        return (
            "no flow is a new infection. List the compartments that carry the infection in "
            "`infected`, or mark a flow with infection=True"
        )
    for j in structure.background:
        flow, rate = system.flows[j], structure.without_infection(structure.rates[j])
        if flow.source in system.infected:
            return (
                f"the flow {flow} goes on however few are left in {flow.source}, so a case has no "
                f"typical length. Make its rate fall to 0 with {flow.source}, as min(r * I, K) does"
            )
        if flow.target not in system.infected:
            continue
        empty = {s: 0 * s for i, s in enumerate(system.states) if i not in structure.occupied}
        if rate.xreplace(empty) == 0:
            names = " and ".join(str(state) for state in empty if rate.has(state))
            return (
                f"the flow {flow} makes cases out of {names}, which must therefore carry the "
                f"infection. Add {names} to `infected`"
            )
        if not imports_allowed:
            return (
                f"the flow {flow} makes cases when nobody is infected, so there is no disease-free "
                f"equilibrium. Choose values that make its rate, {flow.rate}, zero; or if it "
                "draws on a compartment that carries the infection, add that to `infected`"
            )
    return None


@lru_cache(maxsize=256)
def _equations(structure: Structure) -> tuple[Callable[..., Array], Callable[..., Array], bool]:
    """Return the background slopes, their Jacobian, and whether they are linear."""
    system = structure.system
    if reason := obstacle(structure, imports_allowed=False):
        raise NoR0Error(system, reason)
    for j in structure.settling:
        refuse_forcing(structure, j, structure.without_infection(system.rates[j]))
    for population in structure.populations:
        losing = {*structure.crossing("target", population)} & {*structure.susceptible}
        if losing and not structure.crossing("source", population):
            raise NoR0Error(
                system,
                f"people leave {system.compartments[min(losing)]} and nobody is born, so the "
                "population dies out even without the disease. Add births, or set that loss to 0",
            )
    slopes = [slope.xreplace(structure.exact) for slope in structure.slopes]
    unknowns = [system.states[i] for i in structure.moving]
    jacobian = [derivative(slopes[i], unknown) for i in structure.moving for unknown in unknowns]
    linear = not any(entry.has(*unknowns) for entry in jacobian)
    return system.compile(slopes), system.compile(jacobian), linear


def _everyone_susceptible(structure: Structure, initial: Array) -> Array:
    state = initial.copy()
    state[[*structure.homes, *structure.infected]] = 0
    for i, homes in structure.homes.items():
        if len(homes) == 1:
            state[homes[0]] += initial[i]
        else:
            weights = np.where(initial[homes].any(axis=0), initial[homes], 1)
            state[homes] += initial[i] * weights / weights.sum(axis=0)
    return state


def _approach(structure: Structure, state: Array, constants: Array) -> Array:
    """Follow one member for a long time, so that Newton's method starts beside the right root."""
    from scipy.integrate import solve_ivp

    slopes, jacobian, _ = _equations(structure)
    moving, state = structure.moving, state.copy()
    size = state.max() or 1.0

    def slope(_: float, sizes: Array) -> Array:
        state[moving] = sizes
        return slopes(0, state, constants)[moving]

    def explodes(_: float, sizes: Array) -> float:
        return 1e30 * size - np.abs(sizes).max()

    explodes.terminal = True  # type: ignore[attr-defined]
    pace = np.abs(jacobian(0, state, constants)).max() or 1.0
    # Ever longer spans stop early at a balance, and give up on a cycle.
    for span in 10 * 4.0 ** np.arange(12) / pace:
        before = state[moving]
        path = solve_ivp(
            slope, (0, span), before, "LSODA", events=explodes, rtol=1e-6, atol=1e-12 * size
        )
        state[moving] = path.y[:, -1]
        if path.status or path.nfev > 5000 or np.allclose(state[moving], before, 1e-6, 0):
            break
    return state


def _settle(structure: Structure, state: Array, constants: Array) -> Array:
    slopes, jacobian, linear = _equations(structure)
    system, moving, count = structure.system, structure.moving, len(structure.moving)
    if not linear:
        pairs = zip(state.T, constants.T, strict=True)
        state = np.transpose([_approach(structure, *pair) for pair in pairs])
    restless = NoR0Error(
        system,
        "without the disease the population grows for ever, dies out or cycles, so there is no "
        "disease-free equilibrium. Make births and deaths balance, or follow run.r_effective()",
    )
    for step in range(_NEWTON_STEPS):
        if step == 0 or not linear:
            matrix = jacobian(0, state, constants).T.reshape(-1, count, count)
            if not np.isfinite(matrix).all():
                raise restless
            left, sizes, _ = np.linalg.svd(matrix)
            pace = np.where(sizes[:, :1] > 0, sizes[:, :1], 1)
            # Each conserved total makes the matrix singular. Adding it back holds that total fixed.
            totals = left * (sizes <= _ROUNDING * pace)[:, None, :]
            inverse = np.linalg.pinv(matrix - pace[..., None] * totals @ totals.swapaxes(1, 2))
        slope = slopes(0, state, constants)[moving].T[..., None]
        change = (inverse @ slope)[..., 0].T
        state[moving] -= change
        size = np.abs(state[moving]).max(axis=0)
        if (np.abs(change) < 1e-12 * size).all():
            break
    growth = np.linalg.eigvals(matrix).real.max(axis=1)
    drift = np.abs(totals.swapaxes(1, 2) @ slope).max(axis=(1, 2))
    rounding = _ROUNDING * sizes[:, 0]
    settled = (np.abs(change) < 1e-7 * size) & (growth <= rounding) & (drift <= rounding * size)
    if not settled.all():
        raise restless
    if (short := (state < -1e-9 * size).any(axis=1)).any():
        raise NoR0Error(
            system,
            f"without the disease {system.compartments[short.argmax()]} runs empty, because a "
            "fixed flow takes more than comes in. Lower that flow, or follow run.r_effective()",
        )
    return np.where(state > 1e-15 * size, state, 0)


def solve(structure: Structure, table: Array) -> Array:
    """Return the disease-free state for each column of `table`."""
    slopes = _equations(structure)[0]
    initial, constants = np.split(table, [len(structure.place)])
    state = _everyone_susceptible(structure, initial)
    if structure.moving:
        state = _settle(structure, state, constants)
    if structure.settling and (counters := structure.counters):
        state[counters] = np.where(slopes(0, state, constants)[counters], np.inf, state[counters])
    return state


def state(system: System, values: Values) -> dict[str, Any]:
    """Return the disease-free state by name. A counter that grows for ever is infinite."""
    table, shape = on_day_zero(system, values), sweep_shape(values)
    sizes = np.empty((len(system.states), table.shape[1]))
    for structure, columns in structures(system, table):
        sizes[:, columns] = solve(structure, table[:, columns])
    return {
        name: row.reshape(shape) if shape else float(row[0])
        for name, row in zip(system.compartments, sizes, strict=True)
    }

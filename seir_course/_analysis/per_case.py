"""The matrices F and V: each flow, written as so much for each infected individual."""

from functools import lru_cache

import numpy as np
import sympy

from .._equations import System
from .structure import derivative, distances

Shares = dict[sympy.Symbol, sympy.Expr]


def _shares(rate: sympy.Expr, infected: list[sympy.Symbol]) -> Shares:
    """Write `rate` as a sum of share * compartment, leaving out what needs no infected.

    With nobody infected the shares are the derivatives. During an outbreak they keep what
    derivatives would distort: beta*S*I/(S + I + R) has the share beta*S/(S + I + R).
    """
    present = rate.free_symbols
    inside = [symbol for symbol in infected if symbol in present]
    nobody = dict.fromkeys(inside, sympy.S.Zero)
    if not inside or rate.is_Symbol:
        return dict.fromkeys(inside, sympy.S.One)
    if rate.is_Add:
        parts = [_shares(term, inside) for term in rate.args]
        return {x: sympy.Add(*(part.get(x, 0) for part in parts)) for x in inside}
    if rate.is_Mul:
        # The factor that makes the product vanish; failing that, one above the fraction bar.
        factor = min(
            (factor for factor in rate.args if factor.has(*inside)),
            key=lambda factor: (not _vanishes(factor, nobody), factor.is_Pow),
        )
        rest = sympy.Mul(*(other for other in rate.args if other is not factor))
        return {x: rest * share for x, share in _shares(factor, inside).items()}
    if rate.is_Pow and _vanishes(rate, nobody):
        rest = rate.base ** (rate.exp - 1)
        return {x: rest * share for x, share in _shares(rate.base, inside).items()}
    rise, slopes = rate - rate.xreplace(nobody), {x: derivative(rate, x) for x in inside}
    weights = slopes if len(inside) > 1 else {inside[0]: sympy.S.One}
    total = sum(x * weight for x, weight in weights.items())
    # Close to 0 the quotient is lost to rounding, and equals the slope anyway.
    return {
        x: sympy.Piecewise((slopes[x], rise**2 < 1e-18), (rise * weights[x] / total, True))
        for x in inside
    }


def _vanishes(factor: sympy.Expr, nobody: Shares) -> bool:
    if factor.is_Pow and not factor.exp.is_negative:
        factor = factor.base
    left = factor.xreplace(nobody)
    return left.xreplace({x: sympy.Dummy(positive=True) for x in left.free_symbols}) == 0


@lru_cache(maxsize=64)
def shares(system: System) -> dict[int, Shares]:
    """Return the shares of each flow that enters or leaves an infected compartment."""
    found = {}
    for j, flow in enumerate(system.flows):
        if flow.source in system.infected or flow.target in system.infected:
            found[j] = _shares(system.rates[j], [*map(sympy.Symbol, system.infected)])
    return found


@lru_cache(maxsize=64)
def matrices(system: System) -> tuple[sympy.ImmutableMatrix, sympy.ImmutableMatrix]:
    """Return F and V at any state, so that the infected compartments x obey x' = (F - V) x."""
    place = {name: i for i, name in enumerate(system.infected)}
    new, moves = sympy.zeros(len(place)), sympy.zeros(len(place))
    for j, by_compartment in shares(system).items():
        source, target = system.flows[j].source, system.flows[j].target
        for symbol, share in by_compartment.items():
            column = place[symbol.name]
            if source in place:
                moves[place[source], column] += share
            if target in place and j in system.infections:
                new[place[target], column] += share
            elif target in place:
                moves[place[target], column] -= share
    return new.as_immutable(), moves.as_immutable()


def leading_to_cases(new: sympy.Matrix, moves: sympy.Matrix) -> list[int]:
    """Return the rows of F and V from which a case can go on to infect somebody."""
    leads = np.isfinite(distances(np.array(moves.T) != 0))
    return np.flatnonzero(leads[:, (np.array(new) != 0).any(axis=0)].any(axis=1)).tolist()

"""R0 and the disease-free state in symbols. Each step has a size limit, so that none can hang."""

from typing import Any

import numpy as np
import sympy

from .._declaration import Array, Values
from .._equations import System
from .._expressions import TIME
from . import disease_free
from .structure import Structure, blocks, constant_symbols, is_difference, links

Sizes = dict[sympy.Symbol, sympy.Expr]

_LARGEST_LOOP = 4
_LONGEST_FACTORED = 180
_LONGEST = 3000


def _refusal(system: System, reason: str) -> ValueError:
    return ValueError(
        f"The R0 of {system.name} has no closed form short enough to read: {reason}. "
        "r0() gives the number, and next_generation() the matrices."
    )


def _length(expression: sympy.Expr) -> int:
    """Count the parts of an expression, stopping at the limit."""
    return sum(1 for _ in zip(range(_LONGEST), sympy.preorder_traversal(expression), strict=False))


def _require_short(system: System, *expressions: sympy.Expr) -> None:
    if _length(sympy.Tuple(*expressions)) == _LONGEST:
        raise _refusal(system, "it would fill pages")


def _tidy(system: System, expression: sympy.Expr) -> sympy.Expr:
    _require_short(system, expression)
    if _length(expression) > _LONGEST_FACTORED or len(expression.free_symbols) > 12:
        return expression
    tidy = min(sympy.factor(expression), sympy.factor_terms(expression), key=_length)
    # SymPy prefers -(p - 1) to (1 - p).
    factors = list(sympy.Mul.make_args(tidy))
    for i, factor in enumerate(factors):
        if factors[0].is_negative and is_difference(factor):
            factors[0], factors[i] = -factors[0], -factor
    return sympy.Mul(*factors)


def _solve(system: System, matrix: sympy.Matrix, right: sympy.Matrix) -> sympy.Matrix:
    """Solve linear equations one loop of compartments at a time, which keeps them factored."""
    solution = sympy.zeros(*right.shape)
    for block in blocks(np.array(matrix) != 0):
        if len(block) > _LARGEST_LOOP:
            raise _refusal(system, f"people move to and fro between {len(block)} compartments")
        # Stand-ins keep SymPy from multiplying out long entries.
        loop = matrix[block, block]
        names = {entry: sympy.Dummy() for entry in loop if entry != 0}
        plain = loop.applyfunc(lambda entry, names=names: names.get(entry, 0))
        entries = {name: entry for entry, name in names.items()}
        determinant = _tidy(system, plain.det("laplace").xreplace(entries))
        known = right[block, :] - matrix[block, :] * solution
        for i, row in zip(
            block, (plain.adjugate().xreplace(entries) * known).tolist(), strict=True
        ):
            solution[i, :] = [[_tidy(system, entry / determinant) for entry in row]]
        _require_short(system, *(entry for entry in solution if entry != 0))
    return solution


def _numbers(system: System, column: Array) -> dict[sympy.Expr, sympy.Expr]:
    symbols = [*system.states, *constant_symbols(system)]
    return dict(zip(symbols, map(sympy.Rational, column[:, 0]), strict=True))


def linearised(structure: Structure, column: Array, matrix: sympy.Matrix) -> sympy.Matrix:
    """Return F or V with nobody infected. The numbers in `column` settle any 0**(p - 1)."""
    matrix = matrix.xreplace(assumed(structure)).applyfunc(structure.without_infection)
    numbers = _numbers(structure.system, column)
    powers = (power for power in matrix.atoms(sympy.Pow) if power.base == 0)
    return sympy.Matrix(matrix.xreplace({power: power.xreplace(numbers) for power in powers}))


def assumed(structure: Structure) -> dict[sympy.Expr, sympy.Expr]:
    """Return the constants that a formula takes as given: switches, and zeros that shape it."""
    system = structure.system
    general = Structure(system, {})
    off = [system.rates[j] for j in general.background if j not in structure.background]
    off += [part for part in system.clocks if not part.xreplace(structure.exact).has(TIME)]
    off += [cap for rate in system.rates for cap in rate.atoms(sympy.Min, sympy.Max)]
    return {
        constant: value
        for constant, value in structure.exact.items()
        if constant in system.switches or (value == 0 and any(part.has(constant) for part in off))
    }


def disease_free_sizes(structure: Structure, column: Array) -> Sizes:
    """Repeat `disease_free.solve` in symbols. Its numbers for `column` pick among roots."""
    system, states = structure.system, structure.system.states
    sizes = dict.fromkeys(states, sympy.S.Zero)
    sizes |= {states[i]: states[i] for i in structure.occupied if i not in structure.homes}
    for i, homes in structure.homes.items():
        for home in homes:
            sizes[states[home]] += states[i] * states[home] / sum(states[k] for k in homes)
    unknowns = {states[i]: sympy.Dummy() for i in structure.moving}
    slopes = {i: structure.slopes[i].xreplace(sizes | unknowns) for i in structure.moving}
    for population in structure.populations:
        inside = [i for i in population if i in slopes]
        if inside and sympy.expand(sum(slopes[i] for i in inside)) == 0:
            slopes[inside[0]] = sum(unknowns[states[i]] - sizes[states[i]] for i in inside)
    numbers = _numbers(system, column)
    expected = disease_free.solve(structure, column)[:, 0]

    def agrees(size: sympy.Expr, i: int) -> bool:
        number, scale = size.xreplace(numbers).evalf(), expected[np.isfinite(expected)].max()
        return bool(number.is_real and abs(number - expected[i]) <= 1e-9 * scale)

    equations, names = list(slopes.values()), list(unknowns.values())
    found: Sizes = {}
    for block in blocks(links(equations, names)) if names else []:
        some = sympy.Matrix([equations[k].xreplace(found) for k in block])
        for roots in _roots(system, some, [names[k] for k in block]):
            if all(agrees(x, structure.moving[k]) for x, k in zip(roots, block, strict=True)):
                found |= {names[k]: root for root, k in zip(roots, block, strict=True)}
                break
        else:
            raise _refusal(system, "the disease-free state has none")
    return sizes | {x: found[name] for x, name in unknowns.items()}


def _roots(system: System, equations: sympy.Matrix, names: list[Any]) -> list[list[sympy.Expr]]:
    """Solve linear equations, or one equation that has linear factors, as logistic growth has."""
    matrix = equations.jacobian(names)
    if not matrix.has(*names):
        return [
            list(_solve(system, matrix, -equations.xreplace(dict.fromkeys(names, sympy.S.Zero))))
        ]
    if len(names) > 1 or _length(equations[0]) > _LONGEST_FACTORED:
        return []
    factors = (f.as_poly(*names) for f in sympy.Mul.make_args(sympy.factor(equations[0])))
    return [[_tidy(system, -f.nth(0) / f.nth(1))] for f in factors if f and f.degree() == 1]


def named_totals(system: System, values: Values, sizes: Sizes) -> Sizes:
    """Write N for S + I + R, if contacts are divided by a parameter N that equals that sum."""
    named = {}
    for total in sympy.Tuple(*sizes.values()).atoms(sympy.Add):
        if not {*total.args} <= {*system.states}:
            continue
        people = sum(values[x.name] for x in total.args)
        rates = [system.rates[j] for j in system.infections if system.rates[j].has(*total.args)]
        below = {p.base for rate in rates for p in rate.atoms(sympy.Pow) if p.exp == -1}
        equal = [
            x
            for x in below & {*map(sympy.Symbol, system.parameters)}
            if isinstance(values[x.name], float) and np.allclose(values[x.name], people, 1e-13, 0)
        ]
        if len(equal) == 1:
            named[total] = equal[0]
    return {x: size.xreplace(named) for x, size in sizes.items()}


def _has_rank_one(matrix: sympy.Matrix) -> bool:
    """Try arbitrary numbers, since proving it in symbols can take for ever."""
    symbols, draw = sympy.ordered(matrix.free_symbols), np.random.default_rng(0).uniform
    numbers = np.array(matrix.xreplace({x: sympy.Float(draw(0.2, 0.8)) for x in symbols}), complex)
    return bool(np.isfinite(numbers).all() and np.linalg.matrix_rank(numbers, rtol=1e-12) <= 1)


def radius(system: System, new: sympy.Matrix, moves: sympy.Matrix, sizes: Sizes) -> sympy.Expr:
    """Return the spectral radius of F V⁻¹ at the state `sizes`."""
    entries = [i for i in range(new.rows) if any(entry != 0 for entry in new[i, :])]
    if not entries:
        return sympy.S.Zero
    # Only the compartments that new cases enter matter to the eigenvalues.
    new, stays = new[entries, :], _solve(system, moves, sympy.eye(moves.rows)[:, entries])
    generation = new * stays

    def by_route(*pairs: tuple[int, int]) -> sympy.Expr:
        """Add up entries of the matrix, with a term for each compartment that transmits."""
        routes = (sympy.Add(*(new[i, k] * stays[k, j] for i, j in pairs)) for k in range(new.cols))
        return sympy.Add(*(_tidy(system, route.xreplace(sizes)) for route in routes))

    radii = []
    for block in blocks(np.array(generation) != 0):
        if len(block) == 1 or _has_rank_one(generation[block, block]):
            radii.append(by_route(*((i, i) for i in block)))
        elif len(block) == 2:
            a, b, c, d = (by_route((i, j)) for i in block for j in block)
            root = sympy.sqrt((a - d) ** 2 + 4 * b * c)
            radii.append(sympy.sqrt(b * c) if a == d == 0 else (a + d + root) / 2)
        else:
            raise _refusal(system, f"it is an eigenvalue of a {len(block)} by {len(block)} matrix")
    radii = list(dict.fromkeys(radius for radius in radii if radius != 0)) or [sympy.S.Zero]
    _require_short(system, *radii)
    return sympy.Max(*radii, evaluate=False) if len(radii) > 1 else radii[0]


def confirm(system: System, formula: sympy.Expr, column: Array, expected: float) -> None:
    """Refuse a formula that does not give the number, as when an empty group makes it 0/0."""
    found = formula.xreplace(_numbers(system, column)).evalf()
    if not (found.is_real and np.isclose(float(found), expected, 1e-6, 1e-12)):
        raise _refusal(system, "the general form does not hold at these values")

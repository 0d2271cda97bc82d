"""A model's equations, printed as the JavaScript functions that the page solves and reads.

As in `_slopes`, the code is in stand-in names, so no text of a user's is ever run.
"""

import re
from collections.abc import Iterable
from typing import Any

import sympy

from .._analysis import per_case
from .._equations import System
from .._simulation.slopes import can_hit_zero
from .measure import in_code_names
from .plan import Plan


def _print(system: System, expression: Any) -> str:
    code = " ".join(sympy.jscode(in_code_names(system, expression), precision=17).split())
    return re.sub(r"\b([yp])(\d+)\b", r"\1[\2]", code)


def _array(system: System, expressions: Iterable[Any]) -> str:
    return f"[{', '.join(_print(system, expression) for expression in expressions)}]"


def _total(signs: Iterable[int]) -> str:
    terms = (f"{'+' if sign > 0 else '-'} r[{j}]" for j, sign in enumerate(signs) if sign)
    return " ".join(terms).removeprefix("+ ") or "0"


def _slopes(system: System) -> list[str]:
    """Return the lines that put each flow's rate in r and each compartment's slope in d."""
    flows, floored = range(len(system.flows)), can_hit_zero(system)
    lines = [f"const x{i} = Math.max(y[{i}], 0);" for i in floored]
    for j, rate in enumerate(system.rates):
        code = _print(system, rate)
        for i in floored:
            code = code.replace(f"y[{i}]", f"x{i}")
        lines.append(f"r[{j}] = {code};")
    slopes = [*map(_total, system.stoichiometry), _total(j in system.infections for j in flows)]
    for i, rationed in system.rationed.items():
        supply, demand = _total(system.stoichiometry[i] > 0), _total(j in rationed for j in flows)
        cuts = " ".join(f"r[{j}] *= share;" for j in rationed)
        lines.append(f"const short{i} = x{i} === 0 && {demand} > Math.max({supply}, 0);")
        lines.append(f"if (short{i}) {{ const share = ({supply}) / ({demand}); {cuts} }}")
        # Exactly 0, or rounding would lift the compartment and let the full flow start again.
        slopes[i] = f"short{i} ? 0 : {slopes[i]}"
    return lines + [f"d[{i}] = {slope};" for i, slope in enumerate(slopes)]


def _disease_free(plan: Plan) -> list[str]:
    system, lines = plan.model._system, []
    for where, sizes in plan.disease_free:
        tests = (f"{_print(system, sympy.Symbol(name))} === {at}" for name, at in where.items())
        state = (0 if sizes is None else sizes.get(symbol, 0) for symbol in system.states)
        result = "null" if sizes is None else _array(system, state)
        lines.append(f"if ({' && '.join(tests)}) " * bool(where) + f"return {result};")
    return lines or ["return null;"]


def maths(plan: Plan) -> str:
    """Return an object whose methods are all that the page knows of the model's equations."""
    system = plan.model._system

    def returning(expressions: Iterable[Any]) -> list[str]:
        return [f"return {_array(system, expressions)};"]

    methods = {
        "slopes(t, y, p, d, r)": _slopes(system),
        "switchDays(p)": returning(switch.args[0] for switch in system.switches),
        "clocks(t, p)": returning(system.clocks),
        "curves(t, y, p, incidence, r_effective)": returning(it.expression for it in plan.curves),
        "formulas(t, y, p, R0)": returning(plan.formulas),
        "diseaseFree(y, p)": _disease_free(plan),
    }
    if system.infections:
        new, moves = per_case.matrices(system)
        kept = per_case.leading_to_cases(new, moves)
        # Most entries of F and V are 0, so only the others are written.
        methods["generation(t, y, p)"] = [
            *(f"const {letter} = Array({len(kept) ** 2}).fill(0);" for letter in "FV"),
            *(
                f"{letter}[{place}] = {_print(system, entry)};"
                for letter, matrix in (("F", new), ("V", moves))
                for place, entry in enumerate(matrix[i, j] for i in kept for j in kept)
                if entry != 0
            ),
            "return [F, V];",
        ]
    bodies = (f"{head} {{ {' '.join(lines)} }}" for head, lines in methods.items())
    return f"{{{', '.join(bodies)}}}"

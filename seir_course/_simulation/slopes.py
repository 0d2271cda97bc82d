"""A model's right-hand side, written out as the Python function that one would type by hand.

Solvers call it thousands of times, and plain floats are several times quicker than NumPy's.
The text is printed from parsed expressions in stand-in names, so no user's text is ever run.
"""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

import sympy

from .._equations import System


@lru_cache(maxsize=128)
def can_hit_zero(system: System) -> list[int]:
    """Return the compartments that may empty in a finite time: by rationing, or under a root."""
    roots = [p.base for p in sympy.Tuple(*system.rates).atoms(sympy.Pow) if not p.exp.is_integer]
    return [
        i
        for i, state in enumerate(system.states)
        if i in system.rationed or any(root.has(state) for root in roots)
    ]


def _total(signs: Iterable[int]) -> str:
    return " ".join(f"{'+' if s > 0 else '-'} r{j}" for j, s in enumerate(signs) if s) or "0.0"


def _source(system: System, counted: tuple[int, ...]) -> str:
    """Return the code of `bind(constants, start)`, which returns `slopes(y, time since start)`.

    The state has one entry more than the model: the running total of the `counted` flows.
    """
    names = [str(name) for name in system.code_names.values()]
    size = len(system.states)
    body = [f"{', '.join(names[:size])}, _ = y.tolist()"]
    if system.clocks:
        body.append("t += start")
    body += [f"y{i} = max(y{i}, 0.0)" for i in can_hit_zero(system)]
    body += [
        f"r{j} = {sympy.pycode(rate.xreplace(system.code_names))}"
        for j, rate in enumerate(system.rates)
    ]
    for i, flows in system.rationed.items():
        supply = _total(system.stoichiometry[i] > 0)
        demand = _total(j in flows for j in range(len(system.flows)))
        body.append(f"if y{i} == 0 and {demand} > max({supply}, 0):")
        body.append(f"    share = ({supply}) / ({demand})")
        body += [f"    r{j} *= share" for j in flows]
    totals = [*map(_total, system.stoichiometry)]
    totals.append(_total(j in counted for j in range(len(system.flows))))
    body.append(f"return {', '.join(total.removeprefix('+ ') for total in totals)}")
    return "\n".join(
        [
            "def bind(constants, start):",
            f"    [{', '.join(names[size:])}] = map(float, constants)",
            "    def slopes(y, t):",
            *(f"        {line}" for line in body),
            "    return slopes",
        ]
    )


@lru_cache(maxsize=128)
def binder(system: System, counted: tuple[int, ...]) -> Callable[..., Callable[..., Any]]:
    """Return the function whose code `_source` gives."""
    namespace: dict[str, Any] = {"math": math}
    exec(_source(system, counted), namespace)
    return namespace["bind"]

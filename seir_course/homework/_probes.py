"""Turn a student's model or formula into numbers, so that any way of writing it is accepted."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import sympy

from seir_course._model import Model
from seir_course.homework._checks import require


def _require_names(kind: str, found: Iterable[str], wanted: Iterable[str]) -> None:
    found, wanted = list(found), list(wanted)
    require(
        set(found) == set(wanted),
        f"Your model's {kind} should be {', '.join(wanted)}, but they are {', '.join(found)}.",
    )


def slopes(
    model: Any, state: Mapping[str, float], parameters: Mapping[str, float], *, t: float = 0
) -> np.ndarray:
    """Check that a model has the names asked for, and return how fast its compartments change.

    Parameters
    ----------
    model : object
        The answer, which should be a `Model`.
    state, parameters : dict
        A value for every compartment, and for every parameter.
    t : float, optional
        The time.

    Returns
    -------
    numpy.ndarray
        In the order of `state`, whatever order the student chose.

    Examples
    --------
    >>> from seir_course import models
    >>> slopes(models.sir, {"I": 1, "S": 99, "R": 0}, {"beta": 0.05, "gamma": 1})
    array([ 3.95, -4.95,  1.  ])
    """
    require(isinstance(model, Model), f"A Model is wanted here, not a {type(model).__name__}.")
    _require_names("compartments", model.compartments, state)
    _require_names("parameters", model.parameters, parameters)
    rates = model.rhs(t, [state[name] for name in model.compartments], **parameters)
    return rates[[model.compartments.index(name) for name in state]]


def evaluate(formula: Any, /, **values: float) -> complex:
    """Check that an answer is a SymPy formula in the symbols allowed, and return its value.

    Parameters
    ----------
    formula : object
        The answer.
    **values
        A number for each symbol that it may use.

    Returns
    -------
    complex

    Examples
    --------
    >>> beta, gamma = sympy.symbols("beta gamma")
    >>> evaluate(beta / gamma, beta=1, gamma=0.25)
    (4+0j)
    """
    require(
        isinstance(formula, sympy.Expr) and not formula.is_Matrix,
        f"A SymPy formula is wanted here, not a {type(formula).__name__}.",
    )
    strangers = sorted({symbol.name for symbol in formula.free_symbols} - set(values))
    require(not strangers, f"Use only {', '.join(values)}, without {', '.join(strangers)}.")
    return complex(formula.subs({symbol: values[symbol.name] for symbol in formula.free_symbols}))

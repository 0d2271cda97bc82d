"""Checks that look at type and shape first, and give a hint but never the expected value."""

import inspect
import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


class CheckFailed(AssertionError):
    """An answer is not right yet. The message is a hint.

    Examples
    --------
    >>> print(CheckFailed("Count the flow out of I too."))
    Count the flow out of I too.
    """

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of a traceback, which would bury the hint.
        return textwrap.wrap(f"Not yet. {self}", 88)


def require(condition: object, hint: str) -> None:
    """Fail with a hint unless a condition holds.

    Parameters
    ----------
    condition : bool
        A property that every right answer has.
    hint : str
        What to think about if it does not hold.

    Examples
    --------
    >>> require(sum([-3, 2, 1]) == 0, "Nobody enters or leaves, so the rates must add up to 0.")
    """
    if not condition:
        raise CheckFailed(hint)


def passed(*, not_checked: str) -> None:
    """End a cell of checks by saying what they did not look at.

    Parameters
    ----------
    not_checked : str
        What is left to the hidden tests.

    Examples
    --------
    >>> passed(not_checked="other populations")
    The checks passed. Not checked: other populations.
    """
    print(f"The checks passed. Not checked: {not_checked}.")


def _describe(shape: tuple[int, ...]) -> str:
    if len(shape) > 1:
        return f"an array of shape {shape}"
    return f"a list of {shape[0]} number{'s' * (shape[0] != 1)}" if shape else "a single number"


def _numbers(label: str, value: Any, shape: tuple[int, ...]) -> np.ndarray:
    wanted = f"{label} should be {_describe(shape)}"
    require(value is not None, f"{wanted}, but it is None. Is a `return` missing?")
    wrong_type = f"{wanted}, but it is of type {type(value).__name__}."
    require(not isinstance(value, str | bytes | bool), wrong_type)
    try:
        array = np.asarray(value).astype(complex)
    except (TypeError, ValueError):
        raise CheckFailed(wrong_type) from None
    require(array.shape == shape, f"{wanted}, but it is {_describe(array.shape)}.")
    require(np.isfinite(array).all(), f"{label} is not finite. Look for log(0) or a division by 0.")
    return array


def check_number(
    label: str, value: Any, *, low: float = -math.inf, high: float = math.inf, hint: str = ""
) -> None:
    """Check that an answer is one real number, in the range where it makes sense.

    Parameters
    ----------
    label : str
        What the message calls the answer.
    value : object
        The answer.
    low, high : float, optional
        The range, ends included. The message does not give it away.
    hint : str, optional
        Shown when the answer is out of range.

    Examples
    --------
    >>> check_number("share", 0.4, low=0, high=1, hint="Give a fraction, not a percentage.")
    """
    number = _numbers(label, value, ()).item()
    require(number.imag == 0, f"{label} should be a real number, but it is complex.")
    require(number.real >= low, f"{label} = {number.real:.6g} is too small. {hint}".strip())
    require(number.real <= high, f"{label} = {number.real:.6g} is too large. {hint}".strip())


def check_close(
    label: str,
    value: Any,
    expected: ArrayLike,
    *,
    rtol: float = 1e-3,
    atol: float = 1e-12,
    mistakes: Mapping[str, ArrayLike] | None = None,
    hint: str = "",
) -> None:
    """Check a number or an array against the right one, and recognise the usual mistakes.

    A wrong sign, a percentage for a fraction and a reciprocal are recognised without being listed.

    Parameters
    ----------
    label : str
        What the message calls the answer.
    value : object
        The answer.
    expected : number or array
        The right answer, which no message shows.
    rtol, atol : float, optional
        Each entry may be off by ``atol + rtol * abs(expected)``.
    mistakes : dict, optional
        Hints, each with the value to which its mistake leads.
    hint : str, optional
        Shown when the mistake is not recognised.

    Examples
    --------
    >>> try:
    ...     check_close("R0", 0.03, 3, mistakes={"Is gamma a rate or a period?": 0.03})
    ... except CheckFailed as failure:
    ...     print(failure)
    R0 gives 0.03, which is not right. Is gamma a rate or a period?
    """
    right = np.asarray(expected, dtype=complex)
    answer = _numbers(label, value, right.shape)

    def near(one: ArrayLike, other: ArrayLike) -> bool:
        return np.allclose(one, np.asarray(other, dtype=complex), rtol=rtol, atol=atol)

    if near(answer, right):
        return
    recognised = {text: near(answer, wrong) for text, wrong in (mistakes or {}).items()} | {
        "Check your signs.": near(abs(answer), abs(right)),
        "Is that a percentage, where a fraction is wanted?": near(answer / 100, right),
        "Is it upside down, such as a rate in place of a period?": near(answer * right, 1),
    }
    advice = next((text for text, found in recognised.items() if found), hint)
    shown = np.array2string(
        np.real_if_close(answer), separator=", ", threshold=8, formatter={"all": "{:.6g}".format}
    )
    raise CheckFailed(f"{label} gives {shown}, which is not right. {advice}".strip())


def check_call(
    function: Callable[..., Any], arguments: Sequence[Any], expected: ArrayLike, **options: Any
) -> None:
    """Call a student's function, and check what it returns.

    Parameters
    ----------
    function : callable
        The answer.
    arguments : sequence
        What to call it with.
    expected : number or array
        What it should return.
    **options
        ``rtol``, ``atol``, ``mistakes`` and ``hint``, as for `check_close`.

    Examples
    --------
    >>> check_call(lambda period: 1 / period, [4], 0.25)
    """
    require(callable(function), f"A function is wanted here, not a {type(function).__name__}.")
    label = f"{getattr(function, '__name__', 'function')}({', '.join(map(str, arguments))})"
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError:
        raise CheckFailed(f"{label} cannot be called. Keep the `def` line as given.") from None
    check_close(label, function(*arguments), expected, **options)

"""The pieces that a model is declared with, and the checks on their values."""

import bisect
import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


def as_numbers(value: Any, what: str) -> float | Array:
    """Return `value` as a finite float, or as a read-only array of them."""
    if type(value) is float and math.isfinite(value):
        return value
    try:
        if value is None or np.asarray(value).dtype.kind in "UScmM":
            raise TypeError
        numbers = np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(
            f"{what} must be a number or an array of numbers, not {value!r}."
        ) from None
    if numbers.size == 0:
        raise ValueError(f"{what} is empty. Give it at least one number.")
    if not np.isfinite(numbers).all():
        kind = "NaN (not a number)" if np.isnan(numbers).any() else "infinite"
        raise ValueError(f"{what} is {kind}. Give it a finite value.")
    numbers.flags.writeable = False
    return numbers if numbers.ndim else float(numbers)


@dataclass(frozen=True)
class Flow:
    """People moving from one compartment to another.

    Parameters
    ----------
    source, target : str or None
        Compartments. ``None`` is the outside: births, deaths, shedding.
    rate : str
        The whole flow per unit of time, written out. It may use compartments, parameters,
        ``t``, ``pi``, ``+ - * / **``, and ``exp``, ``log``, ``sqrt``, ``sin``, ``cos``, ``tan``,
        ``tanh``, ``abs``, ``min`` and ``max``. ``after(day)`` is 1 from that day on and
        ``during(start, end)`` is 1 between two days; otherwise both are 0.
        A flow never takes more than its source holds: a fixed number of doses a day
        stops when nobody is left.
    infection : bool, optional
        Whether the flow counts as new infections. By default it does when it leads from an
        uninfected compartment into an infected one.

    Examples
    --------
    >>> print(Flow("S", "I", "beta * S * I / N"))
    S -> I
    """

    source: str | None
    target: str | None
    rate: str
    _: KW_ONLY
    infection: bool | None = None

    def __post_init__(self) -> None:
        if self.source == self.target:
            raise ValueError(f"The flow {self} leads nowhere. Give it two different ends.")
        if not isinstance(self.rate, str):
            raise TypeError(
                f"The rate of the flow {self} must be text in quotes, such as 'gamma * I', "
                f"not {self.rate!r}."
            )

    def __str__(self) -> str:
        return f"{self.source or 'outside'} -> {self.target or 'outside'}"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Steps:
    """A parameter that jumps from one level to the next on given days.

    Parameters
    ----------
    levels : dict
        The level from each day on. The first day is 0. An array as a level gives a sweep.

    Examples
    --------
    >>> lockdown = Steps({0: 0.3, 20: 0.1})
    >>> lockdown(19.9), lockdown(20)
    (0.3, 0.1)
    >>> lockdown.times, lockdown.levels
    ((0.0, 20.0), (0.3, 0.1))
    """

    times: tuple[float, ...]
    levels: tuple[Any, ...]

    def __init__(self, levels: Mapping[float, ArrayLike]) -> None:
        if not isinstance(levels, Mapping) or not levels:
            raise ValueError("Steps takes a level for each day, as in Steps({0: 0.3, 20: 0.1}).")
        by_day = {
            float(as_numbers(day, "A day in Steps")): as_numbers(level, f"The level on day {day}")
            for day, level in levels.items()
        }
        days = tuple(sorted(by_day))
        if days[0] != 0:
            raise ValueError(
                f"These Steps start on day {days[0]:g}, but a run starts on day 0. "
                "Give the first level for day 0, as in Steps({0: 0.3, 20: 0.1})."
            )
        object.__setattr__(self, "times", days)
        object.__setattr__(self, "levels", tuple(by_day[day] for day in days))

    def __call__(self, t: float) -> Any:
        return self.levels[max(bisect.bisect_right(self.times, t) - 1, 0)]

    def __repr__(self) -> str:
        pairs = (f"{day:g}: {level!r}" for day, level in zip(self.times, self.levels, strict=True))
        return f"Steps({{{', '.join(pairs)}}})"


@dataclass(frozen=True)
class Parameter:
    """A value with its description, for a model's `parameters` or `initial`.

    Parameters
    ----------
    value : float or Steps
        The default.
    meaning, unit : str
        Shown in tables, on axes and beside sliders.
    range : (low, high)
        The values that make sense. Others are refused, and a fit stays inside.
    slider : (low, high), optional
        The values worth exploring, if not the whole range.

    Examples
    --------
    >>> Parameter(0.5, "share of newborns vaccinated", "fraction", range=(0, 1)).range
    (0, 1)
    """

    value: Any
    meaning: str = ""
    unit: str = ""
    range: tuple[float, float] = (0, math.inf)
    slider: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for ends in (self.range, self.slider or self.range):
            if np.shape(ends) != (2,) or not ends[0] < ends[1]:
                raise ValueError(f"A range is a pair (low, high) with low < high, not {ends!r}.")


# Parameters and initial values by name. Each is a float, an array (a sweep) or Steps.
Values = Mapping[str, Any]


def levels_of(value: Any) -> tuple[Any, ...]:
    """Return every level that a value takes over time."""
    return value.levels if isinstance(value, Steps) else (value,)


def checked(name: str, value: Any, about: Parameter) -> Any:
    """Return `value` in standard form, or say why `name` cannot take it."""
    what = f"{name} ({about.meaning})" if about.meaning else name
    if not isinstance(value, Steps):
        value = as_numbers(value, what)
    low, high = about.range
    for level in levels_of(value):
        least, most = (level, level) if isinstance(level, float) else (level.min(), level.max())
        if least < 0 and low == 0:
            raise ValueError(f"{what} is {least:g}, but it cannot be negative. Use 0 or more.")
        if least < low or most > high:
            advice = " Write a percentage as a fraction: 0.8 for 80 %." if high == 1 < most else ""
            raise ValueError(
                f"{what} is {least if least < low else most:g}, "
                f"but it must lie between {low:g} and {high:g}.{advice}"
            )
    return value


def sweep_shape(values: Values) -> tuple[int, ...]:
    """Return the shape of the sweep that the arrays among `values` span: () if there is none."""
    arrays = [
        (name, level.shape)
        for name, value in values.items()
        for level in levels_of(value)
        if isinstance(level, np.ndarray)
    ]
    try:
        return np.broadcast_shapes(*(shape for _, shape in arrays)) if arrays else ()
    except ValueError:
        shapes = ", ".join(f"{name} has shape {shape}" for name, shape in arrays)
        raise ValueError(
            f"The arrays of a sweep must match, but {shapes}. Give them equal lengths to "
            "pair them up, or write one as array[:, None] to try every combination."
        ) from None


def members(values: Values, which: int | slice) -> dict[str, Any]:
    """Return the values of one member of a sweep, or of a slice of them, counted flat."""
    shape = sweep_shape(values)

    def pick(value: Any) -> Any:
        if isinstance(value, Steps):
            return Steps(dict(zip(value.times, map(pick, value.levels), strict=True)))
        if not isinstance(value, np.ndarray):
            return value
        picked = np.broadcast_to(value, shape).flat[which]
        return float(picked) if isinstance(which, int) else picked

    return {name: pick(value) for name, value in values.items()}

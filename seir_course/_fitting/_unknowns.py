"""The numbers to estimate, and the scale on which each is searched."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._declaration import Parameter, Steps, checked, sweep_shape
from .._expressions import suggest
from .._model import Model

_REPORTING = Parameter(1.0, "the fraction that gets counted", range=(0, 1))
# A search stays within this factor of its first guess.
_REACH = 1e10


@dataclass(frozen=True)
class Unknown:
    """One number to estimate.

    The search sees x = asinh(value / unit). That is a log scale for values well above `unit`
    and a linear one below it, so one formula serves rates, days, and values that may reach 0.
    """

    name: str
    # The model's name for it (None for the reporting fraction), and its day if a level of Steps.
    key: str | None
    day: float | None
    guess: float
    low: float
    high: float
    unit: float
    logarithmic: bool

    def to_x(self, value: Any) -> Any:
        return np.arcsinh(value / self.unit)

    def value(self, x: Any) -> Any:
        return np.clip(self.unit * np.sinh(x), self.low, self.high)

    @property
    def limits(self) -> tuple[float, float]:
        """The range of x: the bounds, kept finite and just clear of a division by 0."""
        far = _REACH * max(abs(self.guess), self.unit)
        low = max(self.low, -far) or 1e-6 * self.unit
        return self.to_x(low), self.to_x(min(self.high, far))


def read(
    model: Model, free: Sequence[str], bounds: Mapping[str, Any], reporting: float, end: float
) -> list[Unknown]:
    """Return an Unknown for each free name, or for each of its levels. Data stop at `end`."""
    values = model._values
    if sweep_shape(values) or np.ndim(reporting) or isinstance(reporting, Steps):
        raise ValueError("A fit starts from one value for each name, not from an array of them.")
    if checked("reporting", reporting, _REPORTING) == 0:
        raise ValueError("With reporting=0 nothing is counted. Give a fraction above 0.")
    choices: dict[str, list[tuple[str, str | None, float | None, float]]] = {
        "reporting": [("reporting", None, None, reporting)]
    }
    for key, value in values.items():
        if isinstance(value, Steps):
            choices[key] = [(f"{key}[{day:g}]", key, day, value(day)) for day in value.times]
            choices |= {level[0]: [level] for level in choices[key]}
        else:
            choices[key] = [(key, key, None, value)]
    if isinstance(free, Mapping) or not len(free):
        raise ValueError(
            f"List what to estimate, as in free={list(values)[:1]}. First guesses go in by name, "
            "as in beta=0.5, and limits in `bounds`."
        )
    unknowns = {}
    for asked in [free] if isinstance(free, str) else free:
        if asked not in choices:
            raise ValueError(f"{model.name} has no {asked!r} to fit. {suggest(asked, choices)}")
        for name, owner, day, guess in choices[asked]:
            given = bounds.get(name, bounds.get(owner or name))
            unknowns[name] = _unknown(model, name, owner, day, guess, given, end)
    for name in bounds:
        if not any(name in (it.name, it.key) for it in unknowns.values()):
            raise ValueError(f"`bounds` names {name!r}, which is not free. Add it to `free`.")
    return list(unknowns.values())


def _unknown(
    model: Model, name: str, key: str | None, day: Any, guess: float, given: Any, end: float
) -> Unknown:
    system = model._system
    about = system.about[key] if key else _REPORTING
    is_day = key in system.parameters and not system._may_step(key)
    low, high = about.range
    if given is not None:
        if np.shape(given) != (2,) or None in given or not max(low, given[0]) < min(high, given[1]):
            raise ValueError(
                f"The bounds of {name} must be a pair (low, high) with low < high, within "
                f"{low:g} to {high:g}, not {given!r}."
            )
        low, high = max(low, given[0]), min(high, given[1])
    elif is_day and low < end:
        # A change after the last count leaves no trace, and so no slope to come back on.
        high = min(high, end)
    guess = min(max(guess, low), high)
    if is_day or low < 0:
        unit = high - low if math.isfinite(high - low) else abs(guess) or 1.0
        return Unknown(name, key, day, guess, low, high, unit, logarithmic=False)
    if guess == 0:  # which a log scale cannot start from
        if key in system.compartments:
            guess = min([1.0, *(size for size in model.initial.values() if size > 0)])
        else:
            guess = (about.slider or (0, 1))[1] / 10
        guess = min(guess, high / 2)
    return Unknown(name, key, day, guess, low, high, guess / _REACH, logarithmic=True)

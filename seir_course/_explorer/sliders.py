"""Which values get a slider, and over what range."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._declaration import Steps, sweep_shape
from .._model import Model

_SCALES = ("log", "linear")


@dataclass(frozen=True)
class Slider:
    """The range of one parameter or initial value."""

    name: str
    low: float
    high: float
    start: float
    log: bool
    step: float  # in powers of ten on a log scale
    meaning: str
    unit: str

    def within(self, value: float) -> float:
        """Return a widget's value without the rounding error that its scale adds."""
        if math.isclose(value, self.start, rel_tol=1e-12):
            return self.start
        return min(max(float(f"{value:.13g}"), self.low), self.high)


def choose_sliders(model: Model, values: Mapping[str, Any]) -> tuple[Model, list[Slider]]:
    """Return the model at its starting values, and the sliders that `values` asks for."""
    ranges = {name: it for name, it in values.items() if isinstance(it, tuple | list)}
    model = model.with_values(**{name: it for name, it in values.items() if name not in ranges})
    if sweep_shape(model._values):
        raise ValueError(
            "An explorer draws one run at a time, so no value can be an array. "
            "Give a number, or (low, high) for a slider."
        )
    ranges = ranges or {name: it for name, it in _own_ranges(model).items() if name not in values}
    sliders = [_slider(model, name, request) for name, request in ranges.items()]
    return model.with_values(**{slider.name: slider.start for slider in sliders}), sliders


def _own_ranges(model: Model) -> dict[str, tuple[float, float]]:
    about = {n: it for n, it in model._system.about.items() if type(model._values[n]) is float}
    ranges = {n: it.slider or it.range for n, it in about.items()}
    if not any(it.slider for it in about.values()):
        # N is left alone, since it is meant to equal the sum of the compartments.
        population = sum(model.initial.values())
        for name, value in model.parameters.items():
            if name in about and not math.isfinite(sum(ranges[name])) and value != population:
                low, high = sorted((value / 4, value * 4)) if value else (0, 1)
                ranges[name] = (max(low, ranges[name][0]), min(high, ranges[name][1]))
    return {name: ends for name, ends in ranges.items() if math.isfinite(sum(ends))}


def _slider(model: Model, name: str, request: Any) -> Slider:
    scales = [it for it in request if isinstance(it, str)]
    numbers = [model._with({name: it})[name] for it in request if not isinstance(it, str)]
    plain = all(type(number) is float for number in numbers)
    if not plain or len(numbers) not in (2, 3) or len(scales) > 1 or {*scales} - {*_SCALES}:
        raise ValueError(
            f"Cannot make a slider from {name}={request!r}. Give (low, high), and after them if "
            "you wish a start, 'log' or 'linear'."
        )
    low, high, start, *_ = *numbers, model._values[name]
    if low >= high:
        raise ValueError(f"The slider for {name} runs from {low:g} to {high:g}. Put low first.")
    if isinstance(start, Steps):
        raise ValueError(
            f"{name} changes in Steps, which one slider cannot set. Give a start to replace them, "
            f"as in {name}=({low:g}, {high:g}, {low:g}), or write the change with after(day)."
        )
    if len(numbers) == 3 and not low <= start <= high:
        raise ValueError(f"The slider for {name} must start between {low:g} and {high:g}.")
    low, high = min(low, start), max(high, start)
    if scales == ["log"] and low <= 0:
        raise ValueError(
            f"A log slider cannot reach {name} = {low:g}. Give it a range and a start above 0."
        )
    log = scales == ["log"] if scales else low > 0 and high >= 99.9 * low
    initial, about = name in model.compartments, model._system.about[name]
    step = 0.01 if log else float(f"1e{math.floor(math.log10((high - low) / 99))}")
    if initial and not log and high - low >= 9:
        step = max(step, 1.0)  # whole people
    meaning = f"{about.meaning} at the start".strip() if initial else str(about.meaning)
    return Slider(name, low, high, start, log, step, meaning, str(about.unit))

"""The curves that an explorer offers, and the data drawn over them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy

from .._equations import System
from .._expressions import parse, suggest
from .._style import Look, looks

INCIDENCE, EFFECTIVE = sympy.symbols("incidence r_effective")
# With more compartments than this, only the curves asked for get a button.
_MOST_OFFERED = 8


@dataclass
class Curve:
    """Something to draw against time, or on an axis of the phase plane."""

    name: str
    text: str
    expression: sympy.Expr
    meaning: str
    unit: str
    ratio: bool  # a reproduction number, which has a panel of its own
    shown: bool
    offered: bool
    look: Look = ("", ())
    data: list[tuple[float, float]] = field(default_factory=list)

    @property
    def axis(self) -> str:
        """The title of an axis that shows this curve alone."""
        title = f"{self.name}, {self.meaning}" if self.meaning else self.name
        return f"{title} ({self.unit})" if self.unit else title


def labelled(request: Any, argument: str) -> list[tuple[str, str | None]]:
    """Flatten names and dicts into pairs of a label and its arithmetic, or None for a name."""
    pairs: list[tuple[Any, Any]] = []
    for item in request if isinstance(request, list | tuple) else [request]:
        entries = item.items() if isinstance(item, Mapping) else [(item, item)]
        if not all(isinstance(part, str) and part.strip() for entry in entries for part in entry):
            raise ValueError(
                f"`{argument}` takes names in quotes, and dicts such as {{'Ill': 'E + I'}}, "
                f"not {item!r}."
            )
        pairs += entries if isinstance(item, Mapping) else [(item, None)]
    return pairs


def read(text: str, names: Collection[str], what: str) -> sympy.Expr:
    """Parse the arithmetic of a curve or a read-out."""
    try:
        return parse(text, names)
    except ValueError as error:
        message = str(error).replace("The rate", f"The {what}", 1).partition(" A new name")[0]
        raise ValueError(message) from None


def choose_curves(system: System, show: Any, data: Any, phase: Any) -> dict[str, Curve]:
    """Return by name the curves to start with, then those that a reader can switch on."""
    if data is not None and not isinstance(data, Mapping):
        raise ValueError("`data` must say which curve it belongs to, as in data={'I': counts}.")
    if phase is not None and (not isinstance(phase, tuple | list) or len(phase) != 2):
        raise ValueError("`phase` names the curves across and up, as in phase=('S', 'I').")
    data = data or {}
    shown = dict(labelled(([*data] or system.compartments) if show is None else show, "show"))
    shown |= {name: None for name, _ in labelled([*data], "data") if name not in shown}
    others = [*system.compartments] if len(system.compartments) <= _MOST_OFFERED else []
    others += ["incidence", "r_effective"] if system.infections else []
    offered = shown | {name: None for name in others if name not in shown} if shown else {}
    axes = {name: None for name, _ in labelled(phase or [], "phase") if name not in offered}
    if not offered and not axes:
        raise ValueError("There is nothing to draw. Name a curve in `show`, or give `phase`.")
    curves = {
        name: _curve(system, name, text or name, name in shown, name in offered)
        for name, text in (offered | axes).items()
    }
    _dress(system, curves)
    for name, points in data.items():
        curves[name].data = _points(name, points)
    return curves


def _curve(system: System, name: str, text: str, shown: bool, offered: bool) -> Curve:
    expression = read(text, [*system.about, "incidence", "r_effective"], "curve")
    ratio = expression.has(EFFECTIVE) and "r_effective" not in system.about
    # Only a plain sum is sure to have the unit of its terms.
    terms = [term.name if term.is_Symbol else "" for term in sympy.Add.make_args(expression)]
    units = {it: system.about[it].unit or "people" for it in system.compartments}
    each_day = f"per {system.time_unit.removesuffix('s')}"
    units |= {"incidence": f"new infections {each_day}"}
    units |= {it: system.about[it].unit for it in system.parameters}
    found = {str(units.get(term, "")) for term in terms}
    meaning = str(system.about[name].meaning) if name == text and name in system.about else ""
    unit = found.pop() if len(found) == 1 else ""
    return Curve(name, text, expression, meaning, unit, ratio, shown, offered)


def _dress(system: System, curves: dict[str, Curve]) -> None:
    """Give compartments the looks that they have in figures, and the rest what is left."""
    keys = {}
    for name, curve in curves.items():
        # I1 + I2 takes a shade of I's colour. In brackets, a mixture such as E + I takes neither's.
        letters = {symbol.name[0] for symbol in curve.expression.free_symbols}
        keys[name] = curve.text.strip() if len(letters) == 1 else f"({curve.text})"
    all_offered = len(system.compartments) <= _MOST_OFFERED
    chosen = looks([*(system.compartments if all_offered else []), "incidence", *keys.values()])
    for name, curve in curves.items():
        curve.look = chosen[keys[name]]


def _points(name: str, series: Any) -> list[tuple[float, float]]:
    pair = (series.index, series) if hasattr(series, "to_numpy") else series
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise ValueError(f"The data for {name} must be a pandas Series or a pair (times, values).")
    times = np.asarray(pair[0])
    if times.dtype.kind == "M" or (times.size and hasattr(times.flat[0], "isoformat")):
        raise ValueError(
            f"The data for {name} is indexed by date, but the model counts time from 0. Give "
            f"(times, values), as in data={{{name!r}: (range(len(counts)), counts)}}."
        )
    try:
        t, values = np.array([np.asarray(part, dtype=float) for part in pair])
        if t.ndim != 1 or times.dtype.kind == "m":
            raise ValueError
    except (TypeError, ValueError):
        raise ValueError(
            f"The data for {name} needs one number for each time, and times that are numbers."
        ) from None
    if not (np.isfinite(t) & (t >= 0)).all() or np.isinf(values).any() or np.isnan(values).all():
        raise ValueError(
            f"The data for {name} needs times from 0 on, and finite values. NaN may mark a gap."
        )
    points = zip(t.tolist(), values.tolist(), strict=True)
    return [(day, value) for day, value in points if not np.isnan(value)]


def position(curves: Mapping[str, Curve], name: str) -> int:
    """Return where a curve stands among the others."""
    if name not in curves:
        raise ValueError(f"There is no curve {name!r}. {suggest(name, curves)}")
    return list(curves).index(name)

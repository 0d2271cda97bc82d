"""One colour and one dash pattern for each compartment, in figures, diagrams and explorers."""

from collections.abc import Iterable
from itertools import cycle

from ._equations import System

# A colour, and the lengths of dashes and gaps in line widths (none for a solid line).
Look = tuple[str, tuple[float, ...]]

# After Okabe and Ito's palette for colour-blind readers, shifted to show on light and on dark.
_BY_LETTER: dict[str, Look] = {
    "S": ("#1f7fc4", (5, 2)),
    "E": ("#d99400", (5, 1.5, 1, 1.5)),
    "I": ("#d9480f", ()),
    "R": ("#009e73", (1, 1.5)),
    "V": ("#9061d9", (9, 2)),
    "Q": ("#cc6699", (2.5, 1.5)),
    "H": ("#22a7bd", (7, 1.5, 1, 1.5, 1, 1.5)),
    "D": ("#7d7d7d", (3, 1.5, 1, 1.5, 1, 1.5)),
}
_SPARE: list[Look] = [("#a3703f", (3, 1)), ("#86a11d", (8, 1.5, 3, 1.5)), ("#d6336c", (1, 3))]


def looks(names: Iterable[str]) -> dict[str, Look]:
    """Give each name the look of its first letter, or a free one where that is taken."""
    names = list(names)
    chosen = {name: _BY_LETTER[name] for name in names if name in _BY_LETTER}
    for name in names:
        look = _BY_LETTER.get(name[0])
        if look and name not in chosen and look not in chosen.values():
            chosen[name] = look
    free = cycle([look for look in [*_SPARE, *_BY_LETTER.values()] if look not in chosen.values()])
    return {name: chosen.get(name) or next(free) for name in names}


def label(system: System, name: str) -> str:
    """Return a name with its meaning, for a legend."""
    if name == "incidence":
        return "new infections"
    meaning = system.about[name].meaning
    return f"{name}, {meaning}" if meaning else name


def axis_label(system: System, names: Iterable[str]) -> str:
    """Return the units of the named compartments, for an axis."""
    units = (system.about[name].unit if name in system.about else "" for name in names)
    text = "; ".join(dict.fromkeys(unit or "people" for unit in units))
    return text[:1].upper() + text[1:]

"""One colour and one dash pattern for each compartment, in figures, diagrams and explorers."""

from collections.abc import Iterable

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
_FIXED = _BY_LETTER | {"incidence": ("#a3703f", (3, 1))}
_SPARE: list[Look] = [("#5c6bc0", ()), ("#86a11d", (8, 1.5, 3, 1.5)), ("#d6336c", (1, 3))]
# Relatives such as I1, I2 and I3: the share of white (or, below 0, of black) mixed into their
# letter's colour, and their dashes.
_RELATIVES = [(-0.22, (3, 1.5)), (0.4, (6, 1.5, 1, 1.5)), (-0.11, (1, 1)), (0.2, (10, 3))]


def _family(name: str) -> list[Look]:
    """Return the looks that suit a name, best first. I2 looks the same in every model."""
    if name[0] not in _BY_LETTER:
        return []
    family = [_BY_LETTER[name[0]]]
    channels = bytes.fromhex(family[0][0][1:])
    for share, dashes in _RELATIVES:
        mixed = (round(c + share * (255 - c if share > 0 else c)) for c in channels)
        family.append((f"#{bytes(mixed).hex()}", dashes))
    first = (int(name[1:]) - 1) % len(family) if name[1:].isdecimal() else 0
    return family[first:] + family[:first]


def looks(names: Iterable[str]) -> dict[str, Look]:
    """Give each name the colour of its first letter, a shade of it, or else a spare one."""
    names = list(dict.fromkeys(names))
    chosen = {name: _FIXED[name] for name in names if name in _FIXED}
    for position, name in enumerate(names):
        suitable = _family(name) or [*_SPARE, *_BY_LETTER.values()]
        free = (look for look in suitable if look not in chosen.values())
        chosen.setdefault(name, next(free, suitable[position % len(suitable)]))
    return chosen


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

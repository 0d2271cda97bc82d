"""Match names whatever their case, accents or spaces, and list them in messages."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable

MOST_LISTED = 20


def plain(name: object) -> str:
    """Reduce a name to what matters in it: 'Nuevo León' and 'NUEVO_LEON' give 'nuevoleon'."""
    letters = unicodedata.normalize("NFKD", str(name).casefold())
    return re.sub(r"[\s_*'’\u0300-\u036f\u200b\ufeff]|(?<=[^\d\0])[.-](?=[^\d\0])", "", letters)


def spellings(wanted: str, cells: Collection[str]) -> list[str]:
    """List the cells that spell a name. One pass reduces them all, for there may be millions."""
    key, *keys = plain("\0".join([wanted, *cells])).split("\0")
    return [cell for cell, its_key in zip(cells, keys, strict=True) if its_key == key]


def listing(names: Iterable[object]) -> str:
    """Write out the first few distinct names."""
    distinct = list(dict.fromkeys(names))
    shown = ", ".join(repr(name) for name in distinct[:MOST_LISTED])
    left_out = len(distinct) - MOST_LISTED
    return f"{shown} and {left_out} more" if left_out > 0 else shown


def similar(wanted: object, names: Iterable[str]) -> list[str]:
    """List the names that contain the wanted one, or are spelt much like it."""
    known = {plain(name): name for name in names if name}
    near = [key for key in known if plain(wanted) in key]
    near += difflib.get_close_matches(plain(wanted), known, cutoff=0.7)
    return [known[key] for key in dict.fromkeys(near)]


def not_found(wanted: object, names: Iterable[str], kind: str) -> ValueError:
    """Make the error for an unknown name, which offers the nearest ones."""
    known = [name for name in dict.fromkeys(names) if name]
    if near := similar(wanted, known):
        advice = f"Did you mean {listing(near)}?"
    else:
        advice = f"Choose from {listing(known)}." if known else "Leave it out."
    return ValueError(f"There is no {kind} {wanted!r}. {advice}")


def match(wanted: str, names: Iterable[str], kind: str) -> str:
    """Find the one name that is meant. An exact spelling wins."""
    known = list(dict.fromkeys(names))
    found = [wanted] if wanted in known else [n for n in known if plain(n) == plain(wanted)]
    if not found:
        raise not_found(wanted, known, kind)
    if len(found) > 1:
        raise ValueError(f"The {kind} {wanted!r} could be {listing(found)}. Spell it exactly.")
    return found[0]

"""Read numbers, and settle which mark is the decimal one."""

import math
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ._notices import notify

BLANKS = {"", "-", "--", "—", ".", "..", "...", "…", ":", "*", "?"}
BLANKS |= {"na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nd", "n/d", "n.d.", "s/d", "s/i"}
# Groups of two digits before the last group of three are the Indian style: 12,34,567.
NUMBER = {
    decimal: re.compile(
        rf"[+-]?([1-9]\d{{0,2}}([{group} '’]\d{{2,3}})*[{group} '’]\d{{3}}|\d+|(?=[{decimal}]\d))"
        rf"([{decimal}]\d*)?(e[+-]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}


def is_blank(cell: str) -> bool:
    """Tell whether a cell is empty, or says that there is no figure."""
    return _tidy(cell) in BLANKS


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number with either decimal mark."""
    return any(_number(cell, mark) is not None for mark in ".,")


def parse_numbers(
    cells: pd.DataFrame,
    missing: set[str],
    decimal: str | None,
    other_cells: Iterable[str],
    separator: str,
) -> pd.DataFrame:
    """Read cells, indexed by row number, as floats. Blanks and `missing` marks become NaN."""
    # A column at a time, since the tables for doing it all at once would double the memory used.
    columns = cells.to_numpy().T
    numbers = {text: np.nan for column in columns for text in pd.unique(column)}
    filled = [text for text in numbers if not is_blank(text) and text.strip() not in missing]
    decimal = decimal or _decimal_mark(filled, other_cells, separator)
    for text in filled:
        if (number := _number(text, decimal)) is None:
            raise ValueError(
                f"Row {cells.index[(columns == text).any(axis=0)][0]} has {text!r} where a number "
                f"should be (with decimal={decimal!r}). Correct it, or pass "
                f"missing=[{text.strip()!r}] to leave it missing."
            )
        numbers[text] = number
    parsed = np.empty(columns.shape)
    for position, column in enumerate(columns):
        parsed[position] = np.fromiter(map(numbers.get, column), float)
    return pd.DataFrame(parsed.T, index=cells.index, copy=False)


def _tidy(cell: str) -> str:
    return " ".join(cell.lower().split()).replace("−", "-").replace("–", "-")


def _number(cell: str, decimal: str) -> float | None:
    if cell.isdecimal():
        return float(cell)
    text = _tidy(cell).rstrip("*")
    if not NUMBER[decimal].fullmatch(text):
        return None
    number = float(re.sub(rf"[^\de+{decimal}-]", "", text).replace(",", "."))
    return number if math.isfinite(number) else None


def _marks_shown(cells: Iterable[str]) -> list[str]:
    """List the decimal marks that some cell needs, as 0,5 and 1.234.567 need the comma."""
    marked = {cell for cell in cells if "." in cell or "," in cell}
    return [
        mark
        for mark, other in (".,", ",.")
        if any(_number(cell, other) is None and _number(cell, mark) is not None for cell in marked)
    ]


def _decimal_mark(cells: list[str], other_cells: Iterable[str], separator: str) -> str:
    if shown := _marks_shown(cells):
        return shown[0]
    doubtful = next((cell for cell in cells if _number(cell, ".") != _number(cell, ",")), None)
    if doubtful is None:
        return "."
    shown = _marks_shown(other_cells)
    mark = shown[0] if len(shown) == 1 else "," if separator == ";" else "."
    other = "," if mark == "." else "."
    ours, theirs = (f"{_number(doubtful, each):g}" for each in (mark, other))
    # Counts are whole, so the custom of the separator alone never justifies a fraction.
    if mark in doubtful and len(shown) != 1:
        raise ValueError(
            f"{doubtful!r} could be {ours} (pass decimal={mark!r}) "
            f"or {theirs} (pass decimal={other!r})."
        )
    notify(f"{doubtful!r} is read as {ours}. If it means {theirs}, pass decimal={other!r}.")
    return mark

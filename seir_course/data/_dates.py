"""Recognise dates, and settle whether the day or the month comes first."""

import datetime
import re
from functools import lru_cache
from typing import NamedTuple

import pandas as pd

MONTH_NAMES = (
    "january enero",
    "february febrero",
    "march marzo",
    "april abril",
    "may mayo",
    "june junio",
    "july julio",
    "august agosto",
    "september septiembre setiembre",
    "october octubre",
    "november noviembre",
    "december diciembre",
)
MONTHS = {
    name[:length]: number
    for number, names in enumerate(MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, None)
}
WEEKDAY = (
    r"^(mon|tue|wed|thu|fri|sat|sun|lun|mar(?=tes|\W+\d+\D+[a-z]{3})|mi[eé]|jue|vie|s[aá]b|dom)"
)
TIME = (
    r"(t|,? +)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.? ?m\.?)? ?(z|[a-z]{3,4})? ?([+-][\d:]{2,5})?$"
)
JOINING_WORDS = r"(?<=\d)(st|nd|rd|th|º|°)|\b(de|del|of)\b"
DECORATION = re.compile(rf"{WEEKDAY}[a-z]*|{TIME}|{JOINING_WORDS}|\*+$")
START_OF_A_DATE = re.compile(r"\s*(\d{1,4}[-/. ]+\w+[-/. ]+\d|\d+[-/]\w|\d{5,8}\s*$)")


class Readings(NamedTuple):
    """What one cell means under each order of day and month; None where that is no date."""

    day_first: datetime.date | None
    month_first: datetime.date | None
    year_first: datetime.date | None = None  # only for the likes of 20-03-01


@lru_cache(maxsize=100_000)
def readings(cell: str) -> Readings:
    """Read a cell both ways. A time of day is dropped, and the date taken as written."""
    text = DECORATION.sub("", " ".join(cell.lower().split())).strip(" ,.'")
    # R puts an X before a column name that starts with a digit.
    if found := re.fullmatch(r"x?(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{4}|\d\d)", text):
        first, _, second, last = found.groups()
        year_first = _date(first, second, last) if len(last) == 2 else None
        return Readings(_date(last, second, first), _date(last, first, second), year_first)
    date = _unambiguous(text)
    return Readings(date, date)


def is_date(cell: str) -> bool:
    """Tell whether a cell can be a date."""
    if len(cell) < 6 or (cell.isdigit() and len(cell) != 8):
        return False
    return any(readings(cell))


def parse_dates(cells: pd.Series, dayfirst: bool | None) -> pd.Series:
    """Read all the cells in one order, and give NaT for those that are not dates."""
    both = {cell: readings(cell) for cell in cells.unique() if is_date(cell)}
    if dayfirst is None:
        dayfirst = _day_comes_first(both)
    dates = {cell: each.day_first if dayfirst else each.month_first for cell, each in both.items()}
    return cells.map(pd.Series(pd.to_datetime(list(dates.values())), index=list(dates)))


def _unambiguous(text: str) -> datetime.date | None:
    if found := re.fullmatch(r"x?(\d{4})[-/._ ](\d\d?)[-/._ ](\d\d?)", text):
        return _date(*found.groups())
    if found := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:\.0)?", text):
        return _date(*found.groups())
    if found := re.fullmatch(r"(\d{4})[- ]?w(\d\d?)", text):
        try:
            return datetime.date.fromisocalendar(int(found[1]), int(found[2]), 1)
        except ValueError:
            return None
    words, numbers = re.findall(r"[^-/., \d]+", text), re.findall(r"\d+", text)
    if len(words) != 1 or words[0] not in MONTHS:
        return None
    if len(numbers) == 1 and len(numbers[0]) == 4:
        return _date(numbers[0], MONTHS[words[0]], 1)
    if len(numbers) != 2:
        return None
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _date(year, MONTHS[words[0]], day)


def _date(year: str, month: str | int, day: str | int) -> datetime.date | None:
    full_year = int(year)
    if len(year) == 2:
        full_year += 2000 if 2000 + full_year <= datetime.date.today().year + 10 else 1900
    try:
        return datetime.date(full_year, int(month), int(day)) if 1700 < full_year < 2200 else None
    except (ValueError, OverflowError):
        return None


def _day_comes_first(both: dict[str, Readings]) -> bool:
    _refuse_year_first(both)
    need_day = [cell for cell, each in both.items() if each.day_first and not each.month_first]
    need_month = [cell for cell, each in both.items() if each.month_first and not each.day_first]
    in_doubt = [cell for cell, each in both.items() if each.day_first != each.month_first]
    if need_day and need_month:
        raise ValueError(
            f"The dates mix two orders: {need_day[0]!r} has the day first and {need_month[0]!r} "
            "the month. Write them all one way in the file, best as 2020-05-31."
        )
    if in_doubt and not (need_day or need_month):
        day_first, month_first, _ = both[in_doubt[0]]
        raise ValueError(
            f"Does the day or the month come first? {in_doubt[0]!r} could be {day_first:%d %B %Y} "
            f"(pass dayfirst=True) or {month_first:%d %B %Y} (pass dayfirst=False)."
        )
    if in_doubt:
        _refuse_half_swapped(both, bool(need_day))
    return bool(need_day)


def _refuse_year_first(both: dict[str, Readings]) -> None:
    year_first = [each.year_first for each in both.values()]
    if not all(year_first):
        return
    others = [[each[order] for each in both.values()] for order in (0, 1)]
    if all(_span(year_first) < _span(dates) for dates in others if all(dates)) and year_first:
        raise ValueError(
            f"Dates such as {next(iter(both))!r} may start with the year. If so, write it with "
            "four digits in the file. If not, pass dayfirst=True or dayfirst=False."
        )


def _refuse_half_swapped(both: dict[str, Readings], dayfirst: bool) -> None:
    """Catch a spreadsheet that turned 01/05/2020 into 5 January and left 13/05/2020 as text."""
    dates = {cell: each.day_first if dayfirst else each.month_first for cell, each in both.items()}
    converted = {cell: date for cell, date in dates.items() if date and cell[:4].isdigit()}
    if not converted or any(date.day > 12 for date in converted.values()):
        return
    swapped = {
        cell: date.replace(month=date.day, day=date.month) for cell, date in converted.items()
    }
    if _span(list((dates | swapped).values())) < _span(list(dates.values())):
        raise ValueError(
            "A spreadsheet seems to have swapped day and month in the dates that it converted, "
            "and left the rest as text. Read the publisher's original file or, if the dates "
            f"are right, pass dayfirst={dayfirst}."
        )


def _span(dates: list[datetime.date | None]) -> int:
    days = [date.toordinal() for date in dates if date]
    return max(days, default=0) - min(days, default=0)

"""Find the table in a grid: its header, its dates, and which columns hold numbers."""

import re
from collections import Counter
from dataclasses import dataclass

import pandas as pd

from ._cells import TOP_ROWS, Grid
from ._dates import MONTHS, START_OF_A_DATE, is_date
from ._names import listing, match, plain
from ._notices import notify
from ._numbers import is_blank, is_number

DATE_PARTS = {
    "year": "year|ano|anio|(iso|epi)year",
    "month": "(year)?month|mes",
    "day": "day|dia",
    "week": "(iso|epi)?week|semana(epidemiologica)?|yearweek",
}


@dataclass
class Table:
    """The rows under the header, indexed by row number, and the part that each column plays."""

    rows: pd.DataFrame
    date_column: str | None  # None when the dates run along the header
    date_headings: dict[str, str]  # in that case, each such column's date as written
    numbers: list[str]
    labels: list[str]
    overflow: list[str]  # columns beyond the end of the header
    sample: pd.DataFrame


def find_table(grid: Grid, date: str | None, value: str | None) -> Table:
    """Work out the layout from a sample of the rows."""
    cells = grid.cells
    sample = _sample(cells)
    if sample.empty:
        raise ValueError("The file is empty.")
    dated = sample.map(is_date)
    header = _row_of_dates(sample, dated) if date is None else None
    wide = header is not None
    if not wide:
        header = _row_of_names(sample, dated, [name for name in (date, value) if name])
    names = _column_names(sample, header, wide)
    rows = cells.loc[(header or 0) + 1 :].set_axis(names, axis="columns")
    header_length = grid.row_lengths.get(header or 0, 0)
    overflow = names[header_length:] if header_length > 1 else []
    sample = _sample(rows).drop(columns=overflow)
    if sample.empty:
        raise ValueError("There are no rows under the header.")

    date_column, date_headings = None, {}
    if wide:
        date_headings = _date_headings(dict(zip(names, cells.loc[header], strict=True)), sample)
        sample = sample[sample[list(date_headings)].map(is_number).any(axis="columns")]
    else:
        date_column = match(date, sample, "column") if date else _date_column(sample, value)
        if date_column is None:
            date_column = "joined date"
            rows = rows.assign(**{date_column: _joined_dates(rows)})
        sample = sample[rows.loc[sample.index, date_column].map(is_date).astype(bool)]
    if sample.empty:
        raise _no_dates()

    others = [name for name in sample if name != date_column and name not in date_headings]
    if date_column == "joined date":
        others = [name for name in others if name not in _date_parts(others).values()]
    numbers = [name for name in others if _holds_numbers(rows[name], sample[name])]
    labels = [name for name in others if name not in numbers]
    return Table(rows, date_column, date_headings, numbers, labels, overflow, sample)


def _sample(cells: pd.DataFrame) -> pd.DataFrame:
    """Take the top rows and some from all the way down, less the empty ones."""
    positions = [
        *range(len(cells))[:TOP_ROWS],
        *range(len(cells))[TOP_ROWS :: len(cells) // 97 + 1],
    ]
    sample = cells.iloc[positions].map(str.strip).astype(object)
    return sample[(sample != "").any(axis="columns")]


def _mostly_dates(sample: pd.DataFrame, dated: pd.DataFrame) -> pd.Series:
    """Mark the columns in which dates outnumber the numbers."""
    maybe = sample.loc[:, dated.sum() > 1]
    numbers = (maybe.map(is_number) & ~dated[maybe.columns]).sum()
    return dated.sum() > numbers.reindex(sample.columns, fill_value=len(sample))


def _row_of_dates(sample: pd.DataFrame, dated: pd.DataFrame) -> int | None:
    """Find the header of a wide table: dates that stand over columns of something else."""
    date_columns = _mostly_dates(sample, dated)
    across = dated.loc[:, ~date_columns].sum(axis="columns")
    # Beside a column of dates, two in a row are more likely a title: "From ... to ...".
    if across.max() < (3 if date_columns.any() else 2):
        return None
    return across.idxmax()


def _row_of_names(sample: pd.DataFrame, dated: pd.DataFrame, wanted: list[str]) -> int | None:
    """Find the header of a long table: the wordiest row above the data, or else the last."""
    numeric = sample.map(is_number) & ~dated
    has_date, has_number = dated.any(axis="columns"), numeric.any(axis="columns")
    in_date_column = dated[dated.sum().idxmax()]
    # A lone date may be in the title, and then says nothing of where the data start.
    starts = (in_date_column & has_number, in_date_column & (has_date.sum() > 1), has_number)
    start = next((rows.idxmax() for rows in starts if rows.any()), 0)
    above = sample[(sample.index < start) & ~has_date]

    def merit(row: int) -> tuple[bool, int, int]:
        words = [cell for cell in above.loc[row] if cell and not is_number(cell)]
        names_wanted = any(plain(word) == plain(name) for word in words for name in wanted)
        # Humanitarian files put a row of tags, such as #date, under the header.
        return names_wanted and len(words) > 1, sum(word[0] != "#" for word in words), row

    return max(above.index, key=merit, default=None)


def _column_names(sample: pd.DataFrame, header: int | None, wide: bool) -> list[str]:
    names = list(sample.loc[header]) if header else [""] * sample.shape[1]
    if header and not wide and header - 1 in sample.index:
        above, filled = sample.loc[header - 1], [name for name in names if name]
        if len(set(filled)) < len(filled):
            # Names repeat under a row of merged headings, such as Peru over cases and deaths.
            groups = above.mask(above == "").ffill().fillna("")
            names = [name and f"{group} {name}" for group, name in zip(groups, names, strict=True)]
        names = [name or upper for name, upper in zip(names, above, strict=True)]
    names = [" ".join(name.split()) for name in names]
    uses = Counter(names)
    return [
        name if name and uses[name] == 1 else f"{name} column {number}".strip()
        for number, name in enumerate(names, start=1)
    ]


def _date_headings(headings: dict[str, str], sample: pd.DataFrame) -> dict[str, str]:
    names = list(headings)
    dated = [position for position, name in enumerate(names) if is_date(headings[name])]
    for name in names[dated[0] : dated[-1]]:
        if not headings[name].strip() and sample[name].map(is_number).any():
            raise ValueError(
                f"There are numbers but no date in {name}. Keep one column for each date."
            )
    # A mistyped date is kept, so that it is refused by name and not passed over.
    return {
        name: heading
        for position, (name, heading) in enumerate(headings.items())
        if position in dated or (position >= dated[0] - 1 and START_OF_A_DATE.match(heading))
    }


def _date_column(sample: pd.DataFrame, value: str | None) -> str | None:
    """Find the column of dates. Give None if they have to be joined from their parts."""
    # Counts of eight digits can look like dates.
    sample = sample[[name for name in sample if value is None or plain(name) != plain(value)]]
    dated = sample.map(is_date)
    found = list(sample.columns[_mostly_dates(sample, dated)] if dated.sum().max() > 1 else [])
    # A column that holds one date throughout says when the file was made.
    varying = [name for name in found if sample.loc[dated[name], name].nunique() > 1]
    if not varying and _date_parts(list(sample)):
        return None
    found = varying or found or list(sample.columns[dated.any()])
    if not found:
        raise _no_dates()
    if len(found) > 1:
        raise ValueError(f"Several columns hold dates: {listing(found)}. Choose one with date=.")
    return found[0]


def _date_parts(names: list[str]) -> dict[str, str]:
    """Find columns that make a date together, if there are any."""
    parts = {
        part: name
        for part, pattern in DATE_PARTS.items()
        for name in names
        if re.fullmatch(pattern, plain(name))
    }
    for needed in ("year month day", "year week", "year month", "week", "month"):
        if all(part in parts for part in needed.split()):
            return {part: parts[part] for part in needed.split()}
    return {}


def _joined_dates(rows: pd.DataFrame) -> pd.Series:
    parts = {part: rows[name].str.strip() for part, name in _date_parts(list(rows)).items()}
    if "week" in parts:
        notify("Weeks are taken as ISO weeks, and dated by their Mondays.")
        weeks = parts["year"] + "-" + parts["week"] if "year" in parts else parts["week"]
        return weeks.str.replace(r"^(\d{4})-?[wW]?(?=\d)", r"\1-W", regex=True)
    months = parts["month"].map(lambda month: str(MONTHS.get(month.lower(), month)))
    months = parts["year"] + "-" + months if "year" in parts else months
    return months + "-" + parts.get("day", "1")


def _holds_numbers(column: pd.Series, sample: pd.Series) -> bool:
    filled = [cell for cell in sample if not is_blank(cell)]
    filled = filled or [cell for cell in column.unique()[:TOP_ROWS] if not is_blank(cell)]
    # Small counts are often hidden, as "<5", and the column is one of numbers all the same.
    return 2 * sum(is_number(cell.lstrip("<>≤")) for cell in filled) >= max(len(filled), 1)


def _no_dates() -> ValueError:
    return ValueError(
        "Found no dates with counts. The table needs a column of dates, or dates along its "
        "header, each with its year, such as 2020-05-31 or 31/05/2020. If a spreadsheet shows "
        "them as numbers such as 43982, format them as dates and save again."
    )

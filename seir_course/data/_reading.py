"""Read a series of counts from a file as an agency or a spreadsheet wrote it."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from ._cells import read_grid
from ._dates import START_OF_A_DATE, is_date, parse_dates
from ._layout import Table, find_table
from ._names import listing, plain
from ._notices import notify, report_oddities
from ._numbers import is_blank, is_number, parse_numbers
from ._selection import Where, only_number_column, refuse_mixed_series, select

# Cells by row number, and their dates as one row or one column that broadcasts over them.
DatedCells = tuple[pd.DataFrame, np.ndarray]


def read_cases(
    path: str | os.PathLike[str],
    value: str | None = None,
    where: Where = None,
    *,
    date: str | None = None,
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    repeated: Literal["sum", "first", "last", "count"] | None = None,
    missing: str | int | Sequence[str | int] = (),
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """Read one series of counts from a CSV, TSV or xlsx file.

    The dates may run down a column or along the header. Start with the path alone: whatever is
    in doubt raises an error that names the argument to add. Names match whatever their case,
    accents or spaces.

    Parameters
    ----------
    path : str or path
        A text file of up to 200 MB, or a workbook of up to 50 MB unpacked.
    value : str, optional
        The column to read or, in a file with one variable a row, the variable.
    where : str, list or dict, optional
        The place: ``"Peru"``. A list gives labels that must all hold, ``["Peru", "female"]``,
        and a dict names their columns, ``{"state": "Georgia"}``.
    date : str, optional
        The column of dates, if there are several.
    dayfirst : bool, optional
        Whether 01/05/2020 is 1 May, if no date in the file shows it.
    decimal : {".", ","}, optional
        The decimal mark, if no number in the file shows it.
    repeated : {"sum", "first", "last", "count"}, optional
        What to do with rows that share a date: add them up, keep the first or the last in the
        file, or count them, for a file with one row for each case.
    missing : list, optional
        What stands for "no figure", such as ``["<5", -999]``, besides blanks, dashes and NA.
    sheet : str, optional
        The sheet, if several hold dates.
    encoding : str, optional
        The encoding, if it is not UTF-8, UTF-16 or Windows-1252.

    Returns
    -------
    pandas.Series
        Floats by date, ascending, from the first figure to the last. Blanks between them are
        NaN. Blanks, gaps and negative counts are kept, and reported in a warning.

    Raises
    ------
    ValueError
        If the file cannot be read, or can be read in more than one way.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "casos.csv")
    ...     _ = path.write_text("País;13/03/2020;14/03/2020\\nPerú;28;38\\nChile;43;61", "utf-8")
    ...     cases = read_cases(path, where="peru")
    >>> print(cases["2020-03-14"])
    38.0
    """
    _check_choice("dayfirst", dayfirst, (True, False))
    _check_choice("decimal", decimal, (".", ","))
    _check_choice("repeated", repeated, ("sum", "first", "last", "count"))
    grid = read_grid(Path(path).expanduser(), sheet, encoding)
    table = find_table(grid, date, value)
    rows, column = select(table, value, where)

    if repeated == "count" and (column or table.date_column is None):
        raise ValueError(
            "repeated='count' needs one row for each case, and no column in value=. To add up "
            "counts, pass repeated='sum'."
        )
    if table.date_column is None:
        cells, dates = _counts_across(table, rows, dayfirst)
    elif repeated == "count":
        cells, dates = _counts_down(table, rows, pd.Series("1", index=rows.index), dayfirst)
    else:
        column = column or only_number_column(table)
        cells, dates = _counts_down(table, rows, rows[column], dayfirst)
    _refuse_overflow(table, rows, cells.index)
    if repeated not in ("sum", "count"):
        dates_repeat = repeated is None and len(np.unique(dates)) < cells.size
        refuse_mixed_series(table, rows.loc[cells.index], dates_repeat)

    marks = set(map(str, missing if isinstance(missing, list | tuple) else [missing]))
    numbers = parse_numbers(cells, marks, decimal, table.sample.to_numpy().flat, grid.separator)
    counts = _one_for_each_date(numbers, dates, repeated)
    if counts.isna().all():
        raise ValueError("The rows chosen hold no figures. Check value= and where=.")
    counts = counts.loc[counts.first_valid_index() : counts.last_valid_index()]
    report_oddities(counts)
    return counts.rename(column or value or "cases").rename_axis("date")


def _check_choice(name: str, given: object, choices: tuple[object, ...]) -> None:
    if given is not None and given not in choices:
        raise ValueError(f"{name} must be one of {listing(choices)}, not {given!r}.")


def _counts_across(table: Table, rows: pd.DataFrame, dayfirst: bool | None) -> DatedCells:
    """Give the cells under a header of dates."""
    headings = pd.Series(table.date_headings)
    dates = parse_dates(headings, dayfirst)
    if dates.isna().any():
        raise _bad_date("The header", headings[dates.isna()].iloc[0])
    first = table.rows[headings.index[0]].drop_duplicates()
    later_headers = [is_date(cell) and not is_number(cell) for cell in first]
    _refuse_second_table(first.loc[later_headers], headings.index[0])
    cells = rows[headings.index]
    # Footnotes and empty rows have no number under any date, and do not fill them all.
    counted = [any(map(is_number, row)) or all(row) for row in cells.to_numpy()]
    return cells.loc[counted], dates.to_numpy()[np.newaxis, :]


def _counts_down(
    table: Table, rows: pd.DataFrame, cells: pd.Series, dayfirst: bool | None
) -> DatedCells:
    """Give the cells beside a column of dates. No count is passed over in silence."""
    # Every row of the file is evidence for the order of day and month, not only those chosen.
    all_dates = parse_dates(table.rows[table.date_column], dayfirst)
    dates, written = all_dates[rows.index], rows[table.date_column]
    undated = dates.isna()
    counted = cells[undated].map(is_number).astype(bool)
    left_out = []
    for row, text in written[undated][counted].items():
        if START_OF_A_DATE.match(text):
            raise _bad_date(f"Row {row}", text)
        if not plain(text).startswith("total") and any(rows.loc[row]):
            left_out.append(row)
    if left_out:
        notify(f"Rows with no date are left out: {listing(left_out)}. Date them to keep them.")
    if cells.name and not undated.all():
        between = slice(dates.first_valid_index(), dates.last_valid_index())
        others = table.rows[all_dates.isna()].loc[between]
        others = others.loc[~others.iloc[:, 0].str.startswith("#"), cells.name]
        _refuse_second_table(others, str(cells.name))
    return cells[~undated].to_frame(), dates[~undated].to_numpy()[:, np.newaxis]


def _bad_date(place: str, text: str) -> ValueError:
    return ValueError(
        f"{place} has {text!r}, which is not a date like the others. Correct it in the file, or "
        "check dayfirst= if you passed it."
    )


def _refuse_second_table(undated_cells: pd.Series, column: str) -> None:
    for row, cell in undated_cells.drop_duplicates().items():
        if not (is_blank(cell) or is_number(cell) or plain(cell) == plain(column)):
            raise ValueError(
                f"Row {row} has {cell!r} under {column!r}, as if another table began there. "
                "Keep one table in the file."
            )


def _refuse_overflow(table: Table, rows: pd.DataFrame, counted: pd.Index) -> None:
    for number in rows.index[rows[table.overflow].ne("").any(axis="columns")]:
        row = rows.loc[number]
        # A footnote may be too long; a row of counts may not, even if its date has slipped too.
        if number in counted or (any(map(is_date, row)) and any(map(is_number, row))):
            raise ValueError(
                f"Row {number} has more cells than the header, so its columns may have slipped. "
                'Name every column, and put quotation marks round any cell such as "1,234".'
            )


def _one_for_each_date(numbers: pd.DataFrame, dates: np.ndarray, repeated: str | None) -> pd.Series:
    if repeated == "sum":
        return _summed(numbers, dates)
    index = pd.DatetimeIndex(np.broadcast_to(dates, numbers.shape).ravel())
    counts = pd.Series(numbers.to_numpy().ravel(), index=index)
    if repeated == "count":
        return counts.resample("D").sum()
    if repeated is None and index.has_duplicates:
        first = index[index.duplicated()][0]
        rows = numbers.index.repeat(numbers.shape[1])[index == first]
        raise ValueError(
            f"Dates are repeated: {first:%Y-%m-%d} is in rows {listing(rows.tolist())}. Choose "
            "rows with where={'column': 'label'}, or pass repeated='sum', 'first' or 'last'."
        )
    return counts[~index.duplicated(keep=repeated or "first")].sort_index()


def _summed(numbers: pd.DataFrame, dates: np.ndarray) -> pd.Series:
    """Add up the counts of each date. A sum with a blank in it is missing."""
    by_date = numbers.T if dates.shape[1] > 1 else numbers
    by_date = by_date.set_axis(pd.DatetimeIndex(dates.ravel()))
    totals = by_date.sum(axis="columns").groupby(level=0).sum()
    largest = by_date.max(axis="columns").groupby(level=0).max()
    parts = (by_date > 0).sum(axis="columns").groupby(level=0).sum()
    if (parts > 2).any() and (2 * largest == totals)[parts > 2].mean() > 0.9:
        notify("One row is the total of the others, so the sum counts every case twice.")
    return totals.mask(by_date.isna().any(axis="columns").groupby(level=0).any())

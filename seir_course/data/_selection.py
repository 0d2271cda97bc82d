"""Pick out the rows and the column that the reader asked for."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from ._layout import Table
from ._names import listing, match, not_found, plain, similar, spellings
from ._notices import notify

Where = str | int | Sequence[str | int] | Mapping[str, str | int] | None
Condition = tuple[str | None, str]  # a column, if one was named, and the label wanted in it

MOST_COMPARED = 10_000
VALUE_HEADING = re.compile("(obs|metric)?value|valor")
PLACE_HEADING = re.compile(
    "(country|location|entity|place|region|province|state|county|city|district|area"
    "|pais|lugar|provincia|entidad|departamento|municipio|comuna)(name|/.*)?"
)


def select(table: Table, value: str | None, where: Where) -> tuple[pd.DataFrame, str | None]:
    """Give the rows that match, and the column that `value` names, if it names one."""
    conditions = _conditions(where)
    rows, column = _merged_labels_filled(table), None
    headings = [] if table.date_headings else table.numbers + table.labels
    counts = [name for name in headings if name in table.numbers]
    if value is not None and plain(value) in map(plain, headings):
        column = match(value, headings, "column")
    elif value is not None:
        # With one variable a row, the variable is a label like any other.
        if not any(_matches(rows[name], value).any() for name in table.labels):
            labels = [label for name in table.labels for label in table.sample[name]]
            error = not_found(value, [*counts, *labels], "column or variable")
            raise ValueError(f"{error} If the file has one kind of count, leave out value=.")
        conditions.append((None, value))
    for name, label in conditions:
        if name is None and column is None and plain(label) in map(plain, counts):
            column = match(label, counts, "column")  # each place has its own column
        else:
            rows = rows[_rows_labelled(table, rows, name, label)]
    return rows, column


def only_number_column(table: Table) -> str:
    """Give the column of counts, when the reader has not named it."""
    found = [name for name in table.numbers if VALUE_HEADING.fullmatch(plain(name))]
    found = found or table.numbers
    if not found:
        raise ValueError(
            "No column holds numbers. Name one with value= or, if each row is one case, pass "
            "repeated='count'."
        )
    if len(found) > 1:
        raise ValueError(
            f"Several columns hold numbers: {listing(found)}. Choose one with value=, and give "
            "any labels in where=."
        )
    return found[0]


def refuse_mixed_series(table: Table, rows: pd.DataFrame, dates_repeat: bool) -> None:
    """Raise if the rows belong to several places or groups, and list them."""
    varying = [name for name in table.labels if len(set(map(plain, rows[name].unique()))) > 1]
    places = [name for name in varying if PLACE_HEADING.fullmatch(plain(name))]
    groups = varying if dates_repeat else places
    if groups and table.date_column and not places:
        # Weekdays and notes vary too, but do not tell apart the rows of one date.
        on_one_date = rows.groupby(table.date_column)[groups].nunique().max()
        groups = [name for name in groups if on_one_date[name] > 1]
    if groups:
        choices = " ".join(f"{name}: {listing(rows[name].unique())}." for name in groups[:4])
        example = {groups[0]: rows[groups[0]].iloc[0]}
        raise ValueError(
            f"The rows cover several places or groups. {choices} Choose with where=, as in "
            f"where={example}, or add them up with repeated='sum'."
        )


def _conditions(where: Where) -> list[Condition]:
    if where is None:
        return []
    if isinstance(where, Mapping):
        return [(name, str(label)) for name, label in where.items()]
    labels = where if isinstance(where, list | tuple) else [where]
    return [(None, str(label)) for label in labels]


def _matches(cells: pd.Series, label: str) -> pd.Series:
    return cells.isin(spellings(label, cells.unique()))


def _rows_labelled(table: Table, rows: pd.DataFrame, name: str | None, label: str) -> pd.Series:
    columns = [match(name, table.labels + table.numbers, "column")] if name else table.labels
    found = {column: hits for column in columns if (hits := _matches(rows[column], label)).any()}
    if not found and not name and label.isdigit():
        raise ValueError(f"Say which column holds the code, as in where={{'code': {label!r}}}.")
    if not found:
        known = [cell for column in columns for cell in rows[column].unique()[:MOST_COMPARED]]
        narrowed = len(rows) < len(table.rows)
        raise not_found(label, known, "row, among those chosen, for" if narrowed else "row for")
    first, *others = found.values()
    if not all(first.equals(other) for other in others):
        raise ValueError(
            f"{label!r} is in several columns: {listing(found)}. Say which you mean, as in "
            f"where={ {next(iter(found)): label} }."
        )
    if table.date_column and label:
        _report_other_spellings(rows[next(iter(found))], rows[table.date_column], first, label)
    return first


def _report_other_spellings(
    labels: pd.Series, dates: pd.Series, chosen: pd.Series, label: str
) -> None:
    """Warn of a place that seems renamed: a like label, and never on the same dates."""
    elsewhere = labels[~chosen & (dates != "")]
    alongside = set(labels[dates.isin(dates[chosen])])
    apart = [name for name in elsewhere.unique()[:MOST_COMPARED] if name not in alongside]
    if others := similar(label, apart):
        notify(f"Rows for {listing(others)} are left out. If that is {label!r} too, respell it.")


def _merged_labels_filled(table: Table) -> pd.DataFrame:
    """Fill down labels that are written once for a block of rows, as merged cells are."""
    rows = table.rows
    keys = [*table.labels, *([table.date_column] if table.date_column else [])]
    for name in table.labels:
        written = table.sample[name][table.sample[name] != ""]
        if table.sample[name].iloc[0] and written.is_unique and len(written) < len(table.sample):
            filled = rows.assign(**{name: rows[name].mask(rows[name] == "").ffill().fillna("")})
            others = [key for key in keys if key != name]
            used = filled.loc[(rows[others] != "").any(axis="columns"), keys]
            # Blanks can also mean "none", so fill only if that is what tells the rows apart.
            if used.duplicated(others).any() and not used.duplicated().any():
                rows = filled
    return rows

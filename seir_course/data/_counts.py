"""Go between running totals and daily, weekly and active counts."""

import pandas as pd

from ._names import match
from ._notices import before_gaps, notify, report_oddities

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def daily(totals: pd.Series, *, before: float | None = None, spread: bool = False) -> pd.Series:
    """Turn running totals into new counts a day.

    Parameters
    ----------
    totals : pandas.Series
        Running totals by date.
    before : float, optional
        The total on the day before the first. Without it the first day's count is unknown, and
        the result starts on the second day.
    spread : bool
        Share the rise between two reports evenly among the days between them, as weekly totals
        need. Otherwise those days are missing (NaN).

    Returns
    -------
    pandas.Series
        New counts. A total that falls gives a negative day, which is kept, with a warning.

    Examples
    --------
    >>> from seir_course import data
    >>> data.daily(data.ecuador(), before=0).head(4).tolist()
    [1.0, 5.0, 0.0, 1.0]
    """
    totals = _checked(totals).asfreq("D")
    if spread:
        totals = totals.interpolate(limit_area="inside")
    counts = totals.diff()
    if before is None:
        counts = counts.iloc[1:]
    else:
        counts.iloc[0] = totals.iloc[0] - before
    if counts.iloc[1:].size and counts.iloc[1:].isna().all():
        raise ValueError(
            "These totals are not daily. Pass spread=True to share each rise among its days, "
            "or use totals.diff() for the new counts between reports."
        )
    report_oddities(counts)
    return counts


def cumulative(counts: pd.Series, *, before: float = 0) -> pd.Series:
    """Turn new counts, daily or weekly, into running totals.

    Parameters
    ----------
    counts : pandas.Series
        New counts by date.
    before : float
        The total before the first date.

    Returns
    -------
    pandas.Series
        The total of all that was reported. A missing count stays missing, with a warning.

    Examples
    --------
    >>> from seir_course import data
    >>> data.cumulative(data.london_measles().head(3)).tolist()
    [82.0, 180.0, 298.0]
    """
    counts = _checked(counts)
    if counts.isna().any() or before_gaps(counts).size:
        notify("Some counts are missing, so the totals after them may be too low.")
    return before + counts.cumsum()


def weekly(counts: pd.Series, *, ending: str = "Sunday") -> pd.Series:
    """Add up new daily counts by week.

    Parameters
    ----------
    counts : pandas.Series
        New counts a day. Pass running totals through `daily` first.
    ending : str
        The last day of each week, whose date labels it.

    Returns
    -------
    pandas.Series
        New counts a week. Part weeks at either end are left out, since they would look like
        a fall in cases, and a week that lacks a day is missing (NaN).

    Examples
    --------
    >>> from seir_course import data
    >>> data.weekly(data.daily(data.ecuador())).tolist()
    [8.0, 23.0, 752.0]
    """
    last_day = match(ending, WEEKDAYS, "weekday")[:3].upper()
    weeks = _checked(counts).resample(f"W-{last_day}").sum(min_count=7)
    if weeks.isna().all():
        raise ValueError("No week has a count on all seven days. Are these counts weekly already?")
    weeks = weeks.loc[weeks.first_valid_index() : weeks.last_valid_index()]
    report_oddities(weeks)
    return weeks


def active(confirmed: pd.Series, *removed: pd.Series, days: int | None = None) -> pd.Series:
    """Work out how many cases are active on each date, from running totals.

    Parameters
    ----------
    confirmed : pandas.Series
        The running total of cases.
    *removed : pandas.Series
        The running totals to take away: recoveries and deaths.
    days : int, optional
        Where recoveries were not counted, give this in place of `removed`: each case is then
        active for so many days.

    Returns
    -------
    pandas.Series
        Active cases, missing (NaN) wherever a total that they need is missing.

    Examples
    --------
    >>> from seir_course import data
    >>> print(data.active(data.ecuador(), days=14)["2020-03-22"])
    775.0
    """
    confirmed = _checked(confirmed)
    if bool(removed) == (days is not None):
        raise ValueError("Give either the totals of recoveries and deaths, or days=, not both.")
    if days is not None:
        if days < 1 or days != int(days):
            raise ValueError(f"days must be a whole number, 1 or more, not {days}.")
        removed = (confirmed.shift(int(days), freq="D"),)
    gone = sum(_checked(totals).reindex(confirmed.index) for totals in removed)
    return (confirmed - gone).rename("active")


def _checked(series: pd.Series) -> pd.Series:
    if not isinstance(series, pd.Series) or not isinstance(series.index, pd.DatetimeIndex):
        raise TypeError("Expected a pandas Series indexed by date, such as read_cases gives.")
    if series.empty:
        raise ValueError("The series is empty. Check the dates that you cut it to.")
    by_day = series.set_axis(series.index.normalize())
    if by_day.index.has_duplicates:
        raise ValueError("The series repeats a date. Keep one count for each date.")
    return by_day.sort_index().astype(float)

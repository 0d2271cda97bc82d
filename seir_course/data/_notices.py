"""Tell the reader what is odd about a series, and change nothing."""

import warnings

import pandas as pd


def notify(message: str) -> None:
    """Warn without naming the calling file, whose path would be stored in a notebook's output."""
    warnings.warn_explicit(message, UserWarning, filename="seir_course.data", lineno=0)


def report_oddities(counts: pd.Series) -> None:
    """Warn of negative counts, blanks and gaps."""
    notes = []
    if (negative := counts.index[counts < 0]).size:
        notes.append(f"Negative on {_dates(negative)}: usually a correction, and kept as it is.")
    if (blank := counts.index[counts.isna()]).size:
        notes.append(f"No count on {_dates(blank)}: left missing (NaN), not 0.")
    if (gaps := before_gaps(counts)).size:
        notes.append(f"A gap follows {_dates(gaps)}: nothing is filled in.")
    if notes:
        notify(" ".join(notes))


def before_gaps(counts: pd.Series) -> pd.DatetimeIndex:
    """Give the dates that are followed by a longer step than the series' shortest."""
    steps = counts.index[1:] - counts.index[:-1]
    # The margin lets months of 28 to 31 days pass as even steps.
    return counts.index[:-1][steps > 1.4 * steps.min()] if steps.size else counts.index[:0]


def _dates(dates: pd.DatetimeIndex) -> str:
    first = f"{dates[0]:%Y-%m-%d}"
    return first if len(dates) == 1 else f"{len(dates)} dates (the first is {first})"

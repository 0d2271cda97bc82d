"""Small outbreaks that ship with the course."""

from importlib.resources import files

import pandas as pd


def ecuador() -> pd.Series:
    """Give Ecuador's reported COVID-19 cases, 29 February to 22 March 2020.

    Returns
    -------
    pandas.Series
        The running total on each of 23 days, as printed in the paper behind lesson 7.

    Examples
    --------
    >>> print(ecuador()["2020-03-22"])
    789.0
    """
    totals = [1, 6, 6, 7, 10, 13, 13, 13, 14, 15, 15, 17, 17, 17]
    totals += [28, 37, 58, 111, 168, 260, 367, 532, 789]
    return _day_by_day(totals, "2020-02-29", "reported cases")


def boarding_school() -> pd.Series:
    """Give the boys in bed with influenza at an English boarding school in 1978.

    The school had 763 boys. The outbreak was reported in the British Medical Journal (1978),
    and these numbers are the reading of its figure by de Vries et al. (2006).

    Returns
    -------
    pandas.Series
        The number in bed (not new cases) on each day from 22 January to 4 February.

    Examples
    --------
    >>> print(boarding_school().max())
    298.0
    """
    in_bed = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]
    return _day_by_day(in_bed, "1978-01-22", "boys in bed")


def london_measles() -> pd.Series:
    """Give London's weekly measles notifications, 1944 to 1964, before vaccination.

    The figures are from Korevaar, Metcalf and Grenfell (2020), by way of the pypomp package.

    Returns
    -------
    pandas.Series
        New cases in each week. The week of 26 August 1955 is missing (NaN): the source has 0
        there, between weeks of 82 and 58.

    Examples
    --------
    >>> print(london_measles()["1944-01-07"])
    82.0
    """
    with files(__package__).joinpath("london_measles.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file, index_col="date", parse_dates=True)
    return table["cases"].rename("measles cases")


def _day_by_day(counts: list[int], first_day: str, name: str) -> pd.Series:
    dates = pd.date_range(first_day, periods=len(counts), name="date")
    return pd.Series(counts, index=dates, name=name, dtype=float)

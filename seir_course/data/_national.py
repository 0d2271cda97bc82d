"""National COVID-19 series, from the downloaded files."""

import pandas as pd

from ._download import JHU, OWID, local_copy
from ._names import match

VACCINATION_COUNTS = ("total_vaccinations", "people_vaccinated", "people_fully_vaccinated")


def jhu(kind: str, place: str) -> pd.Series:
    """Give a place's running total of COVID-19 cases, deaths or recoveries.

    The figures are from Johns Hopkins University (CC BY 4.0), and are downloaded on first use.

    Parameters
    ----------
    kind : {"confirmed", "deaths", "recovered"}
        What is counted.
    place : str
        A country or a province, such as ``"Mexico"`` or ``"Hubei"``. A country that is listed
        only by province, as China is, gives the sum of its provinces.

    Returns
    -------
    pandas.Series
        The total on each day from 22 January 2020. Recoveries are missing (NaN) from the day
        when the publisher stopped counting them and wrote 0.

    Examples
    --------
    >>> from seir_course import data
    >>> if data.is_downloaded():
    ...     first_wave = data.jhu("confirmed", "Hubei").loc[:"2020-04-30"]
    """
    kind = match(kind, JHU.files, "kind of count")
    table = pd.read_csv(local_copy(JHU, kind)).drop(columns=["Lat", "Long"])
    provinces, countries = table.pop("Province/State"), table.pop("Country/Region")
    place = match(place, [*countries, *provinces.dropna()], "place")
    in_country = countries == place
    choices = (in_country & provinces.isna(), in_country, provinces == place)
    rows = next(rows for rows in choices if rows.any())
    totals = table[rows].sum(min_count=1).astype(float).rename(kind)
    totals.index = pd.to_datetime(totals.index, format="%m/%d/%y").rename("date")
    if kind == "recovered":
        counted_later = totals[::-1].cummax()[::-1] > 0
        totals = totals.where(counted_later)
    return totals


def vaccinations(country: str, value: str = "total_vaccinations") -> pd.Series:
    """Give a country's running total of COVID-19 vaccinations.

    The figures are from Our World in Data (CC BY 4.0), and are downloaded on first use.

    Parameters
    ----------
    country : {"Mexico", "Peru", "Saudi Arabia"}
        The country.
    value : {"total_vaccinations", "people_vaccinated", "people_fully_vaccinated"}
        Doses given, people with at least one dose, or people with a full course.

    Returns
    -------
    pandas.Series
        The total on every day from the first report to the last, missing (NaN) on days with
        no report. ``daily(totals, spread=True)`` turns it into doses a day.

    Examples
    --------
    >>> from seir_course import data
    >>> if data.is_downloaded():
    ...     protected = data.vaccinations("Mexico", "people_fully_vaccinated")
    """
    value = match(value, VACCINATION_COUNTS, "vaccination count")
    path = local_copy(OWID, match(country, OWID.files, "country"))
    table = pd.read_csv(path, index_col="date", parse_dates=True)
    return table[value].dropna().astype(float).asfreq("D")

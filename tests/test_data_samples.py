"""Files as agencies publish them. They are other people's, so they live outside the project."""

import os
from pathlib import Path

import pytest

from seir_course import data

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

VENEZUELA = "Venezuela (Bolivarian Republic of)"
FULLY = "people_fully_vaccinated"


def sample(variable, pattern):
    folder = os.environ.get(variable)
    found = sorted(Path(folder).glob(pattern)) if folder else []
    if not found:
        pytest.skip(f"{variable} does not name a folder that holds {pattern}")
    return found[0]


def summary(cases):
    known = cases.dropna()
    return f"{known.index[0]:%Y-%m-%d} {known.index[-1]:%Y-%m-%d} {len(known)}"


@pytest.mark.parametrize(
    ("pattern", "value", "where", "extent", "total"),
    [
        ("who_*_daily.csv", "New_cases", "Ecuador", "2020-02-29 2020-06-25 118", 52_334),
        ("owid_*_resaved.csv", "new_cases", None, "2020-03-02 2021-10-02 580", 547_134),
        ("ecdc_*.csv", "cases", "Ecuador", "2019-12-31 2020-09-14 254", 118_594),
        ("conacyt_*.csv", None, "Nacional", "2020-03-17 2023-06-23 1194", 334_336),
    ],
)
def test_new_counts(pattern, value, where, extent, total):
    cases = data.read_cases(sample("SEIR_COURSE_SAMPLE_FILES", pattern), value, where)
    assert (summary(cases), cases.sum()) == (extent, total)


@pytest.mark.parametrize(
    ("pattern", "value", "where", "extent", "last"),
    [
        ("who_*_weekly.csv", "Cumulative_cases", VENEZUELA, "2020-01-05 2024-10-20 251", 552_695),
        ("owid_vaccinations.csv", FULLY, "Mexico", "2021-01-15 2021-07-04 151", 19_829_015),
        ("isciii_*.csv", "Fallecidos", "MD", "2020-03-08 2020-05-07 61", 8_552),
    ],
)
def test_running_totals(pattern, value, where, extent, last):
    cases = data.read_cases(sample("SEIR_COURSE_SAMPLE_FILES", pattern), value, where)
    assert (summary(cases), cases.iloc[-1]) == (extent, last)


def test_negative_days_are_reported():
    path = sample("SEIR_COURSE_SAMPLE_FILES", "who_*_daily.csv")
    with pytest.warns(UserWarning, match="Negative on 3 dates"):
        assert (data.read_cases(path, "new cases", "ecuador") < 0).sum() == 3


def test_a_wide_file_agrees_with_the_national_series():
    cases = data.read_cases(sample("SEIR_COURSE_DATA", "*confirmed_global.csv"), where="Peru")
    assert cases.to_dict() == data.jhu("confirmed", "Peru").to_dict()
    assert summary(cases.loc[:"2022-06-15"]) == "2020-01-22 2022-06-15 876"
    # The publisher revised Peru's later figures, so only the copy of this date ends on this one.
    assert len(cases) > 876 or cases.iloc[-1] == 3_592_765


@pytest.mark.parametrize(
    ("place", "date", "total"),
    [
        ("Mexico", "2021-10-19", 3_762_689),
        ("Venezuela", "2022-03-31", 520_373),
        ("Hubei", "2020-04-30", 68_128),
    ],
)
def test_confirmed_totals(place, date, total):
    sample("SEIR_COURSE_DATA", "*confirmed_global.csv")
    assert data.jhu("confirmed", place)[date] == total


@pytest.mark.parametrize(
    "place", ["Mexico", "Hubei", "Saudi Arabia", "Peru", "Venezuela", "Ecuador"]
)
def test_recoveries_end_in_august_2021(place):
    sample("SEIR_COURSE_DATA", "*recovered_global.csv")
    recovered = data.jhu("recovered", place)
    assert recovered.loc[:"2021-08-04"].notna().all()
    assert recovered.loc["2021-08-05":].isna().all()


def test_hubei_jumps_when_its_case_definition_changes():
    sample("SEIR_COURSE_DATA", "*confirmed_global.csv")
    assert data.daily(data.jhu("confirmed", "Hubei"))["2020-02-13"] == 14_840


@pytest.mark.parametrize("country", ["Mexico", "Peru", "Saudi Arabia"])
def test_vaccinations_agree_with_the_general_reader(country):
    expected = data.read_cases(sample("SEIR_COURSE_DATA", f"{country}.csv"), FULLY)
    assert data.vaccinations(country, FULLY).dropna().to_dict() == expected.dropna().to_dict()

"""The shipped outbreaks, and the helpers between kinds of count."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from seir_course import data


def series(counts, start="2020-03-02", step="D"):  # a Monday
    return pd.Series(counts, pd.date_range(start, periods=len(counts), freq=step), dtype=float)


@pytest.mark.parametrize(
    ("outbreak", "first", "last", "points", "total"),
    [
        (data.ecuador, "2020-02-29", "2020-03-22", 23, 2_514),
        (data.boarding_school, "1978-01-22", "1978-02-04", 14, 1_559),
        (data.london_measles, "1944-01-07", "1964-12-25", 1_095, 516_948),
    ],
)
def test_shipped_outbreaks(outbreak, first, last, points, total):
    counts = outbreak()
    assert list(counts.index[[0, -1]]) == [pd.Timestamp(first), pd.Timestamp(last)]
    assert (len(counts), counts.sum()) == (points, total)


def test_a_windowed_total_does_not_become_a_spike():
    assert (
        data.daily(series([1000, 1003, 1010])).to_dict() == series([3, 7], "2020-03-03").to_dict()
    )


@pytest.mark.parametrize("seed", range(5))
def test_daily_undoes_cumulative_and_weeks_keep_the_total(seed):
    counts = series(np.random.default_rng(seed).poisson(20, 28))
    assert_array_equal(data.daily(data.cumulative(counts, before=9), before=9), counts)
    assert_array_equal(data.weekly(counts[::-1]), counts.to_numpy().reshape(4, 7).sum(axis=1))


def test_falls_and_gaps_in_a_total_are_kept_and_reported():
    totals = series([5, 4, np.nan, 10, 11]).dropna()
    with pytest.warns(UserWarning, match="Negative on 2020-03-03.*No count on 2 dates"):
        assert_array_equal(data.daily(totals), [-1, np.nan, np.nan, 1])


def test_weekly_totals_are_spread_only_on_request():
    totals = series([0, 14, 35], step="7D")
    with pytest.raises(ValueError, match="spread=True"):
        data.daily(totals)
    np.testing.assert_allclose(data.daily(totals, spread=True), [2] * 7 + [3] * 7)


@pytest.mark.parametrize("counts", [series([1, np.nan, 2, 1]), series([1, np.nan, 2, 1]).dropna()])
def test_totals_over_missing_counts_are_reported(counts):
    with pytest.warns(UserWarning, match="too low"):
        assert data.cumulative(counts).iloc[-1] == 4


def test_only_whole_weeks_are_counted():
    counts = series([1] * 25)
    assert data.weekly(counts, ending="tuesday").to_dict() == (
        series([7, 7, 7], "2020-03-10", "7D").to_dict()
    )
    with pytest.warns(UserWarning, match="No count on 2020-03-15"):
        assert_array_equal(data.weekly(counts.drop(pd.Timestamp("2020-03-10"))), [7, np.nan, 7])


def test_active_cases():
    confirmed = series([10, 20, 35])
    recovered, deaths = series([1, 5, np.nan]), series([0, 2, 3])
    assert_array_equal(data.active(confirmed, recovered, deaths), [9, 13, np.nan])
    assert_array_equal(data.active(confirmed, days=2), [np.nan, np.nan, 25])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: data.daily([1, 2]), "indexed by date"),
        (lambda: data.daily(series([])), "empty"),
        (lambda: data.daily(series([1, 2], step="h")), "repeats a date"),
        (lambda: data.weekly(series([1, 2], step="7D")), "weekly already"),
        (lambda: data.active(series([1])), "days="),
        (lambda: data.active(series([1]), days=0), "1 or more"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()

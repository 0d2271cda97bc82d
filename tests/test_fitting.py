"""Fits against known answers: published estimates, exact data, and likelihoods typed by hand."""

import math
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from scipy.integrate import solve_ivp

from seir_course import FitWarning, Flow, Model, Steps, data, fit, models

# Every fit that does not ask for a warning must be free of them.
pytestmark = pytest.mark.filterwarnings("error::seir_course.FitWarning", "error::RuntimeWarning")

RECOVERY = Flow("I", "R", "gamma * I")
SIR = Model(
    "SIR",
    [Flow("S", "I", "beta * S * I / N"), RECOVERY],
    ["I"],
    {"beta": 0.4, "gamma": 0.2, "N": 10_000},
    {"S": 9990, "I": 10, "R": 0},
)
SCHOOL = SIR.with_values(N=763, S=762, I=1)
RATES, TRUTH = ["beta", "gamma"], pytest.approx({"beta": 0.4, "gamma": 0.2}, rel=1e-4)
CASES = pd.Series(SIR.simulate(60).incidence).loc[1:]
NOISY = pd.Series(np.random.default_rng(0).poisson(CASES), CASES.index, dtype=float)


def quick(series, observe="incidence", free=RATES, likelihood="poisson", **options):
    options = {"beta": 0.5, "gamma": 0.25, "starts": 1} | options
    return fit(SIR, series, observe, free, likelihood, **options)


def dated(series, day_zero="2020-03-01"):
    return series.set_axis(pd.Timestamp(day_zero) + pd.to_timedelta(series.index, unit="D"))


def in_bed(beta, gamma):
    def sir(_, y):
        return [-beta * y[0] * y[1] / 763, beta * y[0] * y[1] / 763 - gamma * y[1]]

    return solve_ivp(sir, (0, 14), [762, 1], "DOP853", range(1, 15), rtol=1e-9).y[1]


@pytest.fixture(scope="module")
def school():
    kinds = ("least_squares", "poisson", "negative_binomial")
    return {kind: fit(SCHOOL, data.boarding_school(), "I", RATES, kind) for kind in kinds}


@pytest.mark.parametrize(
    ("kind", "beta", "gamma"), [("least_squares", 1.66923, 0.44345), ("poisson", 1.68943, 0.47612)]
)
def test_boarding_school(school, kind, beta, gamma):
    result = school[kind]
    assert result.estimates == pytest.approx({"beta": beta, "gamma": gamma}, abs=2e-5)
    assert result.r0 == pytest.approx(beta / gamma, rel=1e-4)
    assert result.origin == pd.Timestamp("1978-01-21")
    assert result.model.parameters["beta"] == result.estimates["beta"]
    expected = data.boarding_school() - in_bed(beta, gamma)
    assert result.residuals.to_dict() == pytest.approx(expected.to_dict(), abs=0.02)


def test_aic_holds_every_constant(school):
    y = data.boarding_school().to_numpy()
    for kind, count, density in [
        ("least_squares", 3, lambda mean, sd: stats.norm.logpdf(y, mean, sd)),
        ("poisson", 2, lambda mean, _: stats.poisson.logpmf(y, mean)),
        ("negative_binomial", 3, lambda mean, k: stats.nbinom.logpmf(y, k, k / (k + mean))),
    ]:
        result = school[kind]
        by_hand = density(in_bed(**result.estimates), result.dispersion).sum()
        assert result.aic == pytest.approx(2 * count - 2 * by_hand, abs=1e-3)


def test_negative_binomial_finds_the_joint_peak(school):
    def loss(x):
        beta, gamma, k = np.exp(x)
        return -stats.nbinom.logpmf(data.boarding_school(), k, k / (k + in_bed(beta, gamma))).sum()

    best = np.exp(optimize.minimize(loss, np.log([1.7, 0.5, 10]), method="Nelder-Mead").x)
    result = school["negative_binomial"]
    assert [*result.estimates.values(), result.dispersion] == pytest.approx(best, rel=2e-3)


def test_r0_interval_and_profile_match_a_profile_by_hand(school):
    result = school["poisson"]

    def deviance(r0):
        def loss(gamma):
            return -stats.poisson.logpmf(data.boarding_school(), in_bed(r0 * gamma, gamma)).sum()

        return 2 * (optimize.minimize_scalar(loss, bounds=(0.3, 0.7)).fun + result.log_likelihood)

    assert [deviance(end) for end in result.intervals["R0"]] == pytest.approx([3.84] * 2, abs=0.03)
    profile = result.profile("R0", points=5)["deviance"]
    assert list(profile) == pytest.approx([deviance(r0) for r0 in profile.index], abs=0.03)


def test_intervals_from_running_totals_cover_the_truth_in_200_outbreaks():
    rng, hits = np.random.default_rng(2), []
    for _ in range(200):
        totals = pd.Series([0, *rng.poisson(CASES)]).cumsum()
        ends = quick(totals, cumulative=True).intervals.values()
        hits.append(
            [low <= it <= high for it, (low, high) in zip([0.4, 0.2, 2], ends, strict=True)]
        )
    assert all(0.90 <= share <= 0.99 for share in np.mean(hits, axis=0))


@pytest.mark.parametrize("kind", ["least_squares", "poisson", "negative_binomial"])
@pytest.mark.parametrize(("beta", "gamma"), [(1, 0.1), (0.1, 0.3)])
def test_a_poor_first_guess_does_not_stick(kind, beta, gamma):
    city = SIR.with_values(N=1e6, S=1e6 - 1, I=1)
    ill = pd.Series(city.simulate(120)["I"])
    assert fit(city, ill, "I", RATES, kind, beta=beta, gamma=gamma).estimates == TRUTH


def test_a_rate_meant_for_a_far_smaller_population():
    country = models.sir.with_values(S=3.4e7, I=10, gamma=0.2)
    cases = pd.Series(country.simulate(120, beta=1.2e-8).incidence)
    found = fit(country, cases, "incidence", RATES).estimates
    assert [found["beta"] / 1.2e-8, found["gamma"]] == pytest.approx([1, 0.2], rel=1e-4)


CITY = SIR.with_values(N=1e6, S=1e6 - 10)
EARLY = pd.Series(CITY.simulate(20)["I"])


@pytest.mark.parametrize("kind", ["least_squares", "poisson"])
def test_early_growth_cannot_separate_the_rates(kind):
    with pytest.warns(FitWarning, match="cannot separate beta and gamma"):
        result = fit(CITY, EARLY, "I", RATES, kind, beta=0.3)
    assert result.intervals["R0"][0] < 2 and result.intervals["R0"][1] > 5
    assert result.intervals["beta"][0] < 0.25 and result.intervals["beta"][1] > 0.4
    assert "unclear" in repr(result)


# Noise puts the peak at the far end of the ridge, in the middle, and on the bound gamma = 0.
@pytest.mark.parametrize("seed", range(3))
def test_a_ridge_is_reported_and_followed_wherever_its_peak_lies(seed):
    ill = pd.Series(np.random.default_rng(seed).poisson(EARLY))
    result = fit(CITY, ill, "I", RATES, beta=0.3, warn=False)
    assert "cannot separate beta and gamma" in result.warnings[-1]

    def deviance(gamma):
        def loss(growth):
            mean = CITY.simulate(20, beta=gamma + growth, gamma=gamma)["I"]
            return -stats.poisson.logpmf(ill, mean).sum()

        return 2 * (optimize.minimize_scalar(loss, bounds=(0.1, 0.3)).fun + result.log_likelihood)

    low, high = result.intervals["gamma"]
    assert deviance(high) == pytest.approx(3.84, abs=0.1)
    assert deviance(low) == pytest.approx(3.84, abs=0.1) if low else deviance(0) < 3.84


def test_running_totals_warn_unless_fitted_as_what_they_are():
    totals = pd.Series(10_000 - SIR.simulate(60)["S"])
    with pytest.warns(FitWarning, match="look cumulative") as caught:
        wrong = quick(totals, "I", starts=4)
    assert wrong.r0 == pytest.approx(17.3, abs=0.05)
    assert [str(it.message) for it in caught] == wrong.warnings
    assert caught[0].filename == "seir_course.fit"
    for observe in ("I", "incidence"):
        assert quick(totals, observe, cumulative=True).estimates == TRUTH
    ecuador = fit(models.seirv, data.ecuador(), "I", ["beta_E"], starts=1, warn=False)
    assert "look cumulative" in ecuador.warnings[0]


def test_a_bound_is_reported():
    with pytest.warns(FitWarning, match="gamma sits on its bound, 0.15"):
        result = quick(CASES, bounds={"gamma": (0.05, 0.15)})
    assert result.estimates["gamma"] == pytest.approx(0.15) == result.intervals["gamma"][1]


def test_a_value_can_reach_zero_and_can_start_from_it():
    with pytest.warns(FitWarning, match="mu sits on its bound, 0,"):
        result = fit(models.sir_demography, pd.Series(models.sir.simulate(10)["I"]), "I", ["mu"])
    assert result.intervals["mu"][0] == 0 < result.intervals["mu"][1] < 0.1
    assert quick(CASES, beta=0, gamma=0, starts=4).estimates == TRUTH
    assert fit(SIR, CASES, "incidence", ["I"], I=0).estimates["I"] == pytest.approx(10, rel=1e-4)


def test_a_value_without_effect_and_a_hopeless_model_are_reported():
    with pytest.warns(FitWarning, match="say little about R"):
        assert quick(NOISY, free=[*RATES, "R"], R=5).intervals["R"] == (0, math.inf)
    assert (
        "worse than a flat line" in quick(NOISY, free=["gamma"], beta=0.001, warn=False).warnings[0]
    )


@pytest.mark.parametrize("observe", [RECOVERY, ("I", "R"), "I -> R", "I->R"])
def test_a_flow(observe):
    recoveries = pd.Series(np.diff(SIR.simulate(60)["R"]), range(1, 61))
    assert quick(recoveries, observe).estimates == TRUTH


def test_reporting_fraction_fixed_or_free():
    assert quick(0.3 * CASES, reporting=0.3).estimates == TRUTH
    alone = fit(SIR, 0.3 * CASES, "incidence", ["reporting"])
    assert alone.estimates["reporting"] == pytest.approx(0.3, rel=1e-5)
    assert alone.intervals["R0"] == pytest.approx((2, 2))
    assert alone.forecast(1)["expected"][61] == pytest.approx(0.3 * SIR.simulate(61).incidence[-1])


def test_two_series_share_a_clock_and_only_the_first_is_under_reported():
    both = {"incidence": dated(0.3 * CASES), "I": dated(pd.Series(SIR.simulate(60)["I"])[10:])}
    result = quick(both, None, [*RATES, "reporting"])
    assert list(result.estimates.values()) == pytest.approx([0.4, 0.2, 0.3], rel=1e-4)
    assert result.residuals["I"].abs().max() < 0.1
    assert result.forecast(1, "I")["expected"].iloc[0] == pytest.approx(
        SIR.simulate(61)["I"][-1], rel=1e-3
    )


def test_levels_of_steps():
    cases = pd.Series(SIR.simulate(60, beta=Steps({0: 0.5, 15: 0.15, 40: 0.35})).incidence)
    result = fit(SIR, cases, "incidence", ["beta"], beta=Steps({0: 0.3, 15: 0.3, 40: 0.3}))
    levels = {"beta[0]": 0.5, "beta[15]": 0.15, "beta[40]": 0.35}
    assert result.estimates == pytest.approx(levels, rel=1e-4)
    assert result.r0 == pytest.approx(2.5, rel=1e-4)
    one = fit(result.model, cases, "incidence", ["beta[15]"], starts=1)
    assert one.estimates == pytest.approx({"beta[15]": 0.15}, rel=1e-4)


def test_the_day_of_a_lockdown():
    flows = [Flow("S", "I", "beta * (1 - 0.7 * after(day)) * S * I / N"), RECOVERY]
    model = Model("Lockdown", flows, ["I"], SIR.parameters | {"day": 17.4}, SIR.initial)
    cases = pd.Series(model.simulate(50).incidence)
    result = fit(model, cases, "incidence", ["beta", "day"], beta=0.3, day=0)
    assert result.estimates == pytest.approx({"beta": 0.4, "day": 17.4}, rel=1e-4)
    assert 16 < result.intervals["day"][0] < 17.4 < result.intervals["day"][1] < 19


def test_a_model_without_r0():
    ill = pd.Series(models.seihqr.simulate(30)["H"])
    result = fit(models.seihqr, ill, "H", ["phi"], phi=0.1, starts=1)
    assert result.r0 is None and list(result.intervals) == ["phi"] and "R0" not in repr(result)
    assert result.estimates["phi"] == pytest.approx(0.0416, rel=1e-4)


def test_dates_in_any_order_form_or_zone():
    cases = dated(CASES)
    for series in (
        cases[::-1],
        cases.tz_localize("Europe/Madrid"),
        cases.to_period("D"),
        cases.set_axis(cases.index.date),
    ):
        assert quick(series).estimates == TRUTH
    assert quick(cases[20:], origin="2020-03-01").estimates == TRUTH


def test_weekly_counts_cover_the_week_that_ends_on_their_date():
    weekly = dated(pd.Series(-np.diff(SIR.simulate(70)["S"][::7]), range(7, 71, 7)))
    result = quick(weekly[:-2])
    assert result.estimates == TRUTH
    assert result.forecast(14)["expected"].to_dict() == pytest.approx(weekly[-2:].to_dict(), 1e-3)
    in_weeks = Model("SIR", SIR.flows, ["I"], SIR.parameters, SIR.initial, time_unit="weeks")
    found = fit(in_weeks, weekly, "incidence", RATES).estimates
    assert found == pytest.approx({"beta": 2.8, "gamma": 1.4}, rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_blanks_and_gaps_never_lump_days_together(seed):
    blank = np.random.default_rng(seed).random(60) < 0.3
    assert quick(CASES.mask(blank).astype("Float64")).estimates == TRUTH
    assert quick(CASES.cumsum().mask(blank), cumulative=True).estimates == TRUTH
    with pytest.warns(FitWarning, match="gap"):
        assert quick(CASES[~blank]).estimates == TRUTH


def test_counts_that_cannot_be_used_are_reported():
    with pytest.warns(FitWarning, match="Left out 1 negative"):
        assert quick(CASES.mask(CASES.index == 30, -50)).estimates == TRUTH
    assert quick(NOISY.mask(NOISY.index == 30, -50), likelihood="least_squares").observed[30] == -50
    with pytest.warns(FitWarning, match="before time 0"):
        assert quick(pd.concat([pd.Series({0: 4.0}), CASES])).estimates == TRUTH
    assert "proportions" in quick(CASES / 1e4, N=1, S=0.999, I=0.001, warn=False).warnings[0]


def test_the_band_is_the_noise_when_estimates_are_sharp_and_wider_when_not():
    sharp = quick(NOISY).forecast(5)
    for column, share in (("low", 0.025), ("high", 0.975)):
        assert list(sharp[column]) == pytest.approx(
            stats.poisson.ppf(share, sharp["expected"]), abs=2
        )
    assert sharp.equals(quick(NOISY).forecast(5))
    early = quick(NOISY[:12], warn=False).forecast(20).loc[32]
    assert early["low"] < CASES[32] < early["high"]
    assert early["high"] - early["low"] > 10 * early["expected"] ** 0.5


def test_plot(school):
    ax = school["poisson"].plot(ahead=3, log=True)
    dots, curve = ax.lines[:2]
    assert list(dots.get_ydata()) == list(data.boarding_school())
    assert curve.get_ydata()[:14] == pytest.approx(in_bed(1.68943, 0.47612), rel=1e-3)
    assert len(curve.get_xdata()) == 17 and ax.get_xlabel() == "Date"
    assert quick(NOISY).plot().get_ylabel() == "New infections per day"
    plt.close("all")


def test_the_summary_does_not_hang_on_the_path_taken(school):
    for kind, result in school.items():
        again = fit(SCHOOL, data.boarding_school(), "I", RATES, kind, seed=5, beta=3, gamma=1)
        assert repr(again) == repr(result)
    assert "scatter more than Poisson" in repr(school["poisson"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"series": [1, 2, 3]}, "pd.Series"),
        ({"series": CASES[:2]}, "too few"),
        ({"series": CASES[:0]}, "too few"),
        ({"series": 0 * CASES}, "no count above 0"),
        ({"series": CASES.set_axis(["a"] * 60)}, "pd.to_datetime"),
        ({"series": pd.concat([CASES, CASES])}, "repeated"),
        ({"series": CASES.astype(str) + " cases"}, "must hold numbers"),
        ({"series": CASES * math.inf}, "infinite"),
        ({"series": dated(CASES), "origin": 3}, "date of time 0"),
        ({"series": dated(CASES), "origin": "2021-01-01"}, "origin"),
        ({"origin": "2020-03-01"}, "by dates"),
        ({"cumulative": True}, "not a running total"),
        ({"observe": None}, "say what it counts"),
        ({"observe": "Incidence"}, "Did you mean 'incidence'"),
        ({"observe": "S -> R"}, "No flow leads"),
        ({"free": ["bta"]}, "Did you mean 'beta'"),
        ({"free": []}, "List what to estimate"),
        ({"likelihood": "poison"}, "Did you mean 'poisson'"),
        ({"bounds": {"beta": (2, 1)}}, "low < high"),
        ({"bounds": {"N": (1, 2)}}, "not free"),
        ({"reporting": 30}, "percentage"),
        ({"beta": [0.3, 0.4]}, "one value"),
        ({"starts": 0}, "1 or more"),
    ],
)
def test_bad_input_names_the_cause(options, message):
    with (
        warnings.catch_warnings(action="ignore"),
        pytest.raises((TypeError, ValueError), match=message),
    ):
        quick(**{"series": CASES} | options)

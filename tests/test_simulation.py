"""Single runs against closed forms, reference solutions and equations typed by hand."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import lambertw

from seir_course import Flow, Model, Steps, models

REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text(encoding="utf-8"))

SIR = Model(
    "SIR",
    flows=[Flow("S", "I", "beta * S * I / N"), Flow("I", "R", "gamma * I")],
    infected=["I"],
    parameters={"beta": 0.3, "gamma": 0.1, "N": 1000},
    initial={"S": 999, "I": 1, "R": 0},
)


def draining(rate, *more, **parameters):
    return Model("Drain", [Flow("S", "V", rate), *more], [], parameters, {"S": 1000, "V": 0})


@pytest.mark.parametrize("name", REFERENCE)
def test_catalogue_is_within_a_millionth_of_each_peak(name):
    run = getattr(models, name).simulate(REFERENCE[name]["t"])
    for compartment, expected in REFERENCE[name]["states"].items():
        assert run[compartment] == pytest.approx(expected, abs=1e-6 * max(expected))


@pytest.mark.parametrize("size", [1e-12, 1, 100, 34e6, 8e9])
def test_final_size_at_any_scale(size):
    run = SIR.simulate([2000], N=size, S=0.999 * size, I=0.001 * size)
    escaped = -lambertw(-3 * 0.999 * math.exp(-3)).real / 3
    assert run["S"][0] / size == pytest.approx(escaped, rel=1e-7)


def test_a_compartment_far_smaller_than_the_rest_is_accurate_too():
    flows = [Flow(None, "W", "1e-20 * (1 + cos(t))"), Flow("W", None, "W")]
    run = Model("Trace", flows, [], {}, {"S": 1e6, "W": 0}).simulate(30)
    t = run.t
    exact = 1e-20 * (1 + (np.cos(t) + np.sin(t)) / 2 - 1.5 * np.exp(-t))
    assert np.abs(run["W"] - exact).max() < 1e-6 * exact.max()


@pytest.mark.parametrize(
    "model",
    [
        draining("v * S", v=Steps({0: 0, 100: 0.5, 102: 0})),
        draining("0.5 * during(start, start + 2) * S", start=100),
        draining("max(0, 1 - abs(t - 101)) * S"),
        draining("exp(-((t - 101) / 0.2)**2) / (0.2 * sqrt(pi)) * S"),
    ],
    ids=["steps", "during", "tent", "bell"],
)
def test_a_short_campaign_is_not_stepped_over(model):
    assert model.simulate([0, 365])["V"][-1] == pytest.approx(1000 * (1 - 1 / math.e), abs=1e-3)


def test_a_short_lockdown_is_not_stepped_over():
    run = SIR.simulate([40], N=1e6, S=1e6 - 1, beta=Steps({0: 0.3, 20: 0, 23: 0.3}))
    assert round(run["I"][0], 2) == 1208.51


def test_a_step_a_rounding_error_away_from_an_output_time():
    run = draining("v * S", v=Steps({0: 0, 0.3: 1})).simulate(np.arange(10) * 0.1)
    assert run["S"] == pytest.approx(1000 * np.exp(-np.maximum(run.t - 0.3, 0)), rel=1e-7)


def test_doses_stop_when_nobody_is_left():
    run = models.sir_mass_vaccination.simulate([46.236, 46.238, 150])
    assert run["S"][0] > 0
    assert list(run["S"][1:]) == [0, 0]
    assert round(run["V"][-1], 2) == 462.37


def test_doses_keep_pace_with_births_and_let_go_when_births_rise():
    model = draining("30", Flow(None, "S", "births"), births=Steps({0: 10, 80: 50}))
    run = model.simulate([25, 70, 100])
    assert run["S"] == pytest.approx([500, 0, 400], abs=1e-4)
    assert run["V"] == pytest.approx([750, 1700, 2400], abs=1e-4)


def test_doses_never_make_or_lose_people():
    rng = np.random.default_rng(1)
    for _ in range(60):
        size = 10 ** rng.uniform(0, 9)
        run = models.sir_mass_vaccination.simulate(
            1000,
            S=size,
            I=size * 10 ** rng.uniform(-8, -1),
            beta=rng.uniform(0, 1) / size,
            u=Steps({0: 0, rng.uniform(1, 300): size * 10 ** rng.uniform(-3, 0)}),
        )
        total = sum(run[name] for name in "SIRV")
        assert total == pytest.approx(total[0], rel=1e-7)


def test_a_root_that_empties_its_compartment():
    run = draining("2 * sqrt(S)").simulate(50)
    assert run["S"] == pytest.approx(np.maximum(math.sqrt(1000) - run.t, 0) ** 2, abs=1e-4)


def test_nobody_is_ever_negative():
    assert SIR.simulate(365, beta=2, gamma=0.5)["I"].min() > 0


def test_a_tiny_seed_peaks_on_the_right_day():
    assert SIR.simulate(150, N=1, S=1 - 1e-8, I=1e-8, beta=0.5, gamma=0.25)["I"].argmax() == 73


def test_an_infection_returns_from_a_deep_trough():
    run = models.sir_demography.simulate(15_000, beta=0.005, gamma=0.1, mu=1 / 25550)
    assert round(math.log10(run["I"].min()), 1) == -110.7
    assert 1000 + run["I"][1000:].argmax() == 11529
    assert round(run["I"][1000:].max(), 3) == 4.525


def test_a_trough_too_deep_for_floats_is_reported():
    with pytest.warns(RuntimeWarning, match="missing or mistimed"):
        run = models.sir_demography.simulate(60_000, beta=0.01, gamma=0.5, mu=1 / 25550)
    assert run["I"][10_000] < 1e-260


@pytest.mark.filterwarnings("error")
def test_an_outbreak_that_is_over_for_good_is_not():
    assert models.sir.simulate(2000)["I"][-1] < 1e-260


def test_a_trough_is_followed_when_the_infection_starts_from_nothing():
    flows = [Flow(None, "I", "max(0, 1 - t)"), Flow("I", None, "I"), Flow(None, "I", "t/200 * I")]
    run = Model("Import", flows, ["I"], {}, {"I": 0}).simulate([10, 200, 390])
    assert run["I"][1] / run["I"][0] == pytest.approx(math.exp(-(190**2) / 400), rel=1e-5, abs=0)
    assert run["I"][2] == pytest.approx(run["I"][0], rel=1e-5)


def test_an_infection_that_arises_with_nobody_infected():
    nobody = dict.fromkeys(["E", "I1", "I2", "R", "H", "Q"], 0)
    run = models.seihqr.simulate(60, **nobody)
    assert round(run["I2"].max()) == 18_665


@pytest.mark.parametrize("arrivals", ["after(300)", "max(0, t - 300)"])
@pytest.mark.parametrize("seed", [0, 1])
def test_imports_and_a_campaign_that_start_long_after_the_last_case(arrivals, seed):
    flows = [Flow("I", None, "I"), Flow(None, "I", arrivals), Flow("S", "V", "after(300) * S")]
    run = Model("Late", flows, ["I"], {}, {"S": 1e7, "I": seed, "V": 0}).simulate([301])
    exact = 1 - 1 / math.e if "after" in arrivals else 1 / math.e
    assert run["I"][0] == pytest.approx(exact, rel=1e-6)
    assert run["V"][0] == pytest.approx(1e7 * (1 - 1 / math.e), rel=1e-6)


def test_a_forgotten_division_by_n_is_stiff_but_solved():
    run = models.sir.simulate(30, beta=0.4, gamma=0.01, S=1e5, I=2)
    assert run["I"][-1] == pytest.approx(100_002 * math.exp(-0.3), rel=1e-5)


def test_incidence_is_a_count_not_a_rate():
    run = SIR.simulate(60, beta=1, gamma=0.2, S=990, I=10)
    assert round(run.incidence[1], 3) == 14.930
    assert run.incidence.cumsum() == pytest.approx(990 - run["S"], abs=1e-6)


def test_rhs_serves_solve_ivp():
    assert SIR.rhs(0, [500, 100, 400], gamma=0.2) == pytest.approx([-15, -5, 20])
    theirs = solve_ivp(SIR.rhs, (0, 50), [999, 1, 0], rtol=1e-10, atol=1e-10).y[:, -1]
    assert theirs == pytest.approx([SIR.simulate(50)[name][-1] for name in "SIR"], rel=1e-7)
    with pytest.raises(ValueError, match="one number for each of S, I, R"):
        SIR.rhs(0, [1, 2])


def test_output_times():
    assert list(SIR.simulate(2.5).t) == [0, 1, 2, 2.5]
    assert list(SIR.simulate([0])["S"]) == [999]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (0, "positive time"),
        (math.nan, "NaN"),
        ([3, 2], "keeps rising"),
        ([-1, 2], "0 or later"),
        ([], "empty"),
        ("10", "must be a number"),
        (1e12, "fewer output times"),
    ],
)
def test_bad_times(times, message):
    with pytest.raises(ValueError, match=message):
        SIR.simulate(times)


@pytest.mark.parametrize("rate", ["I * I", "I**2", "exp(I)", "50 * I"])
def test_a_solution_that_blows_up(rate):
    with pytest.raises(ValueError, match="blows up"):
        Model("Runaway", [Flow(None, "I", rate)], ["I"], {}, {"I": 1}).simulate(100)


def test_a_division_by_zero():
    with pytest.raises(ValueError, match="divides by 0"):
        SIR.simulate(10, N=0)


@pytest.mark.parametrize("rate", ["-0.1 * S", "(1 - p) * S", "0.1 * cos(t) * S"])
def test_a_flow_that_runs_backwards(rate):
    with pytest.raises(ValueError, match="S -> V has the negative rate"):
        draining(rate, p=1.5).simulate(10)

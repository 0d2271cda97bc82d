"""Stochastic runs against distributions that are known exactly."""

import math

import numpy as np
import pytest
from scipy import linalg, stats

from seir_course import Flow, Model, Steps, models
from seir_course._simulation import stochastic

OUTBREAK = {"S": 995, "I": 5, "R": 0, "beta": 0.0005, "gamma": 0.2}


def model(*flows, parameters=None, **initial):
    return Model("test", [Flow(*flow) for flow in flows], ["I"], parameters or {}, initial)


@pytest.fixture(params=[1, 50, math.inf], ids=["together", "handed_over", "alone"])
def each_method(request, monkeypatch):
    monkeypatch.setattr(stochastic, "_FEWEST_IN_STEP", request.param)


def assert_follows(sample, chances):
    """A chi-squared test of whole numbers, with the rare values pooled."""
    seen = np.bincount(sample.astype(int), minlength=len(chances))
    expected = len(sample) * np.asarray(chances)
    assert len(seen) == len(expected) and not seen[expected == 0].any()
    common = expected >= 5
    excess = ((seen - expected)[common] ** 2 / expected[common]).sum()
    excess += (seen - expected)[~common].sum() ** 2 / max(expected[~common].sum(), 1)
    assert stats.chi2.sf(excess, common.sum()) > 1e-3


def final_sizes(S, I, R, beta, gamma):
    """The chance of each final size, by recursion over the order of events."""
    sizes, reach = np.zeros(S + I + 1), [0.0] * (S + I + 2)
    reach[I] = 1.0
    for s in range(S, -1, -1):
        infect, below = beta * s / (beta * s + gamma), [0.0] * len(reach)
        for i in range(S + I - s, 0, -1):
            below[i + 1] = reach[i] * infect
            reach[i - 1] += reach[i] * (1 - infect)
        sizes[S + I - s], reach = reach[0], below
    return sizes


def test_final_size_of_a_large_outbreak():
    exact = final_sizes(**OUTBREAK)
    assert exact @ np.arange(1001) == pytest.approx(882.68, abs=0.005)
    assert exact[:100].sum() == pytest.approx(0.0107, abs=5e-5)
    sizes = models.sir.simulate_stochastic([400], runs=4000, seed=1, **OUTBREAK)["R"][:, -1]
    assert_follows(sizes, exact)
    assert sizes.mean() == pytest.approx(882.68, abs=4 * sizes.std() / math.sqrt(4000))
    assert stats.binomtest(int((sizes < 100).sum()), 4000, 0.0107).pvalue > 1e-3


def test_final_size_of_a_small_outbreak(each_method):
    values = {"S": 19, "I": 1, "R": 0, "beta": 0.1, "gamma": 1}
    run = models.sir.simulate_stochastic([200], runs=4000, seed=2, **values)
    assert_follows(run["R"][:, -1], final_sizes(**values))


def test_sis_follows_its_master_equation(each_method):
    sis = model(("S", "I", "0.2 * S * I"), ("I", "S", "I"), S=8, I=2)
    i = np.arange(11)
    jumps = np.diag((0.2 * (10 - i) * i)[:-1], 1) + np.diag(i[1:], -1)
    run = sis.simulate_stochastic([0.1, 1, 1.001, 6], runs=3000, seed=3)
    for t, sample in zip(run.t, run["I"].T, strict=True):
        assert_follows(sample, linalg.expm(t * (jumps - np.diag(jumps.sum(axis=1))))[2])


def test_pure_death_honours_steps(each_method):
    death = model(("I", None, "g * I"), parameters={"g": Steps({0: 0.1, 2.5: 0, 4: 0.5})}, I=30)
    run = death.simulate_stochastic([0, 2, 3, 4, 6], runs=2000, seed=4)
    assert (run["I"][:, 0] == 30).all() and (run["I"][:, 2] == run["I"][:, 3]).all()
    for hazard, sample in zip([0.2, 0.25, 0.25, 1.25], run["I"].T[1:], strict=True):
        assert_follows(sample, stats.binom.pmf(range(31), 30, math.exp(-hazard)))


def test_immigration_is_poisson_and_honours_switches(each_method):
    arrivals = model((None, "I", "400 * during(2, 2.01) + after(8)"), I=0)
    run = arrivals.simulate_stochastic(10, runs=2000, seed=5)
    assert not run["I"][:, :3].any()
    assert_follows(run["I"][:, 8], stats.poisson.pmf(range(50), 4))
    assert_follows(run["I"][:, 10], stats.poisson.pmf(range(50), 6))


@pytest.mark.parametrize("first", [1, 3])
def test_chance_of_extinction(first):
    chain = model((None, "I", "2 * I"), ("I", None, "I"), I=first)
    ended = chain.simulate_stochastic([4], runs=3000, seed=6)["I"] == 0
    by_then = ((math.exp(4) - 1) / (2 * math.exp(4) - 1)) ** first
    assert stats.binomtest(int(ended.sum()), 3000, by_then).pvalue > 1e-3


def test_doses_stop_when_nobody_is_left(each_method):
    run = model(("S", "V", "10"), S=12, V=0, I=0).simulate_stochastic([1, 50], runs=2000, seed=7)
    assert_follows(run["V"][:, 0], [*stats.poisson.pmf(range(12), 10), stats.poisson.sf(11, 10)])
    assert (run["S"][:, 1] == 0).all() and (run["V"][:, 1] == 12).all()


@pytest.mark.parametrize("source", ["S", None])
@pytest.mark.parametrize("people", [0, 3])
def test_nobody_left_returns(each_method, source, people):
    flows = (source, "I", "S * I / (S + I)"), ("I", None, "I"), ("S", None, "S")
    run = model(*flows, S=people, I=people).simulate_stochastic([1e12], runs=100, seed=8)
    assert not run["S"].any() and not run["I"].any()


@pytest.mark.parametrize("rate", ["-I * log(1 - p)", "(1 - a - b) * I"])
def test_a_rate_that_is_zero_but_for_rounding(each_method, rate):
    still = model(("I", None, rate), parameters={"p": 0, "a": 0.9, "b": 0.1}, I=5)
    assert (still.simulate_stochastic(3, runs=100, seed=1)["I"] == 5).all()


@pytest.mark.parametrize("runs", [None, 1, 200])
@pytest.mark.parametrize("seed", [None, 1, np.random.default_rng(1)])
def test_counted_flows_replay_the_same_events(runs, seed):
    run = models.sir.simulate_stochastic(10, runs=runs, seed=seed, I=5)
    assert run["I"].shape == ((11,) if runs is None else (runs, 11))
    assert (run.incidence.cumsum(axis=-1) == 99 - run["S"]).all()
    assert (run.flow("I", "R").cumsum(axis=-1) == run["R"]).all()


@pytest.mark.parametrize("runs", [3, 200])
def test_the_seed_decides_the_runs_and_the_output_times_do_not(runs):
    def infected(times, seed):
        return models.sir.simulate_stochastic(times, runs=runs, seed=seed, I=5)["I"]

    assert (infected(4, 1) == infected(np.arange(33) / 8, 1)[:, ::8]).all()
    assert (infected([0], 1) == 5).all()
    generator = np.random.default_rng(1)
    for one, other in [(1, 2), (None, None), (generator, generator)]:
        assert (infected(4, one) != infected(4, other)).any()


@pytest.mark.parametrize("seed", range(4))
def test_random_models_account_for_everyone(each_method, seed):
    rng, names = np.random.default_rng(seed), ["S", "I", "R"]
    ends = [(a, b) for a in [*names, None] for b in [*names, None] if a != b]
    ends = [ends[j] for j in rng.permutation(len(ends))[:5]]
    rates = rng.choice(["2", "sqrt(S)", "min(I, 3)", "after(2) * R / (1 + R)"], 5)
    flows = [(*pair, str(rate)) for pair, rate in zip(ends, rates, strict=True)]
    run = model(*flows, S=4, I=4, R=4).simulate_stochastic(6, runs=100, seed=seed)
    for name in names:
        net = sum(((b == name) - (a == name)) * run.flow(a, b) for a, b in ends)
        assert (run[name] == 4 + net.cumsum(axis=1)).all() and run[name].min() >= 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"runs": bad}, "runs must be") for bad in (0, -1, 2.5, True, "10", [3])),
        *(({"seed": bad}, "seed must be") for bad in (-1, 0.5, "one")),
        ({"I": 0.5}, "I starts at 0.5.*whole people"),
        ({"I": 1e-9}, "whole people"),
        ({"beta": [0.1, 0.2]}, "beta is an array"),
        ({"beta": Steps({0: 0.1, 2: [0.1, 0.2]})}, "beta is an array"),
        ({"runs": 10**9}, "GB"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        models.sir.simulate_stochastic(10, **options)


def test_a_head_count_may_carry_rounding_error():
    assert models.sir.simulate_stochastic(1, I=0.07 * 100)["I"][0] == 7


def test_a_rate_in_t_is_refused():
    with pytest.raises(ValueError, match="changes with t.*Steps"):
        model(("I", None, "I * (1 + cos(t))"), I=5).simulate_stochastic(10)


@pytest.mark.parametrize("rate", ["2.5 - I", "1 / (3 - I)", "sqrt(2.5 - I)", "(2.5 - I)**0.3"])
def test_a_rate_that_turns_bad_is_named(each_method, rate):
    with pytest.raises(ValueError, match="outside -> I has the rate .* when I = 3"):
        model((None, "I", rate), I=0).simulate_stochastic(100, runs=100, seed=1)


@pytest.mark.parametrize(("rate", "runs"), [("1e9", None), ("1e4", 2000), ("I", 500), ("I**2", 1)])
def test_too_many_events_are_refused(rate, runs):
    with pytest.raises(ValueError, match="1,000,000,000 events"):
        model((None, "I", rate), I=1).simulate_stochastic(100, runs=runs, seed=1)


def test_a_large_population_or_a_brief_rush_is_not_refused(monkeypatch):
    monkeypatch.setattr(stochastic, "_EVENTS_PER_FORECAST", 1)
    world = models.sir.simulate_stochastic(100, seed=1, S=8e9, I=100, beta=1e-11, gamma=1)
    assert world["I"][-1] == 0 and 100 <= world["R"][-1] < 150
    rush = model(("I", None, "I"), I=300_000).simulate_stochastic([1e6], seed=1)
    assert rush["I"][-1] == 0


def test_the_bar_moves_to_the_end(monkeypatch, capsys):
    from tqdm import tqdm

    bars = []

    def progress(items, what, total):
        bars.append(tqdm(items, what, total, disable=False))
        return bars[-1]

    monkeypatch.setattr(stochastic, "progress", progress)
    models.sir.simulate_stochastic(150, runs=3, seed=1)
    assert bars[0].n == pytest.approx(150) and "Simulating" in capsys.readouterr().err

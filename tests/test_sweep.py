"""Sweeps: each member must be as accurate as it would be alone."""

import numpy as np
import pytest
from scipy.integrate import odeint

from seir_course import Flow, Model, Steps, models


def assert_members_match(model, times, **arrays):
    sweep = model.simulate(times, **arrays)
    for k in range(len(sweep.incidence)):
        alone = model.simulate(times, **{name: array[k] for name, array in arrays.items()})
        for name in [*model.compartments, "incidence"]:
            assert np.abs(sweep[name][k] - alone[name]).max() <= 1e-6 * alone[name].max(), name


def test_against_equations_typed_by_hand():
    def seir(y, t, beta):
        S, E, I, R = y
        return [1 - beta * S * I - 0.01 * S, beta * S * I - 0.51 * E, E / 2 - 1.01 * I, I - R / 100]

    betas = np.linspace(0.005, 0.1, 3000)
    run = models.seir.simulate(400, beta=betas)
    assert run["I"].shape == (3000, 401)
    for k in [*range(0, 3000, 333), 2999]:
        exact = odeint(seir, [85, 5, 10, 0], run.t, (betas[k],), rtol=1e-12, atol=1e-30).T
        for name, curve in zip("SEIR", exact, strict=True):
            assert np.abs(run[name][k] - curve).max() < 1e-6 * curve.max()


@pytest.mark.parametrize("name", models.__all__)
def test_random_members_of_every_catalogue_model(name):
    model, rng = getattr(models, name), np.random.default_rng(2)
    near = {key: value * rng.uniform(0.95, 1.05, 12) for key, value in model.parameters.items()}
    assert_members_match(model, 1000, **near)


def test_a_hard_member_does_not_hide_among_easy_ones():
    seeds = np.array([1e-12] + [0.0] * 39)
    assert_members_match(models.sir, 30, I=seeds)


def test_a_stiff_member_does_not_stall_the_rest():
    assert_members_match(models.sir, 30, beta=np.array([0.05] * 11 + [5000]))


def test_each_member_has_its_own_switch_days_and_pulses():
    flows = [Flow("S", "V", "(during(day, day + 1) + max(0, 1 - abs(t - 2 * day))) / 2 * S")]
    model = Model("Campaigns", flows, [], {"day": 50}, {"S": 1, "V": 0})
    left = model.simulate([365], day=np.linspace(20, 150, 14))["S"]
    assert left == pytest.approx(np.full((14, 1), np.exp(-1)), abs=1e-6)


def test_levels_of_steps_can_be_swept():
    later = np.linspace(0.1, 2, 20)
    run = models.sir.simulate([3], beta=0, gamma=Steps({0: 1, 1: later}))
    assert run["I"][:, 0] == pytest.approx(np.exp(-1 - 2 * later), rel=1e-7)


def test_arrays_broadcast_to_a_grid():
    gammas, seeds = np.linspace(0.1, 1, 5), np.arange(1.0, 5)
    run = models.sir.simulate(2, beta=0, gamma=gammas[:, None], I=seeds)
    exact = seeds[None, :, None] * np.exp(-gammas[:, None, None] * run.t)
    assert run["I"] == pytest.approx(exact, rel=1e-6)


def test_arrays_that_do_not_match():
    with pytest.raises(ValueError, match=r"beta has shape \(2,\), gamma has shape \(3,\)"):
        models.sir.simulate(5, beta=[0.1, 0.2], gamma=[1, 2, 3])


def test_a_sweep_too_large_for_memory_is_refused():
    with pytest.raises(ValueError, match="GB.*fewer output times"):
        models.sir.simulate(100_000, beta=np.linspace(0, 1, 100_000))


def test_a_member_that_blows_up_is_reported():
    model = Model("Runaway", [Flow(None, "I", "a * I * I")], ["I"], {"a": 0}, {"I": 1})
    with pytest.raises(ValueError, match="blows up"):
        model.simulate(10, a=np.linspace(0, 0.2, 12))


def test_a_member_whose_flow_runs_backwards_is_reported():
    model = Model("Leak", [Flow("S", None, "(1 - a * t) * S")], [], {"a": 0}, {"S": 1})
    with pytest.raises(ValueError, match="negative rate"):
        model.simulate(10, a=np.linspace(0, 0.2, 12))

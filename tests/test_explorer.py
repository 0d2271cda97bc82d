"""`explore` from Python: its sliders, read-outs, stored output and complaints."""

import base64
import math
import re
import subprocess
import sys

import ipywidgets
import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.special import lambertw

from seir_course import Flow, Model, Parameter, Steps, data, explore, models

FLOWS = [Flow("S", "I", "beta * S * I / N"), Flow("I", "R", "gamma * I")]
SIR = Model("SIR", FLOWS, ["I"], {"beta": 0.3, "gamma": 0.1, "N": 1000}, {"S": 999, "I": 1, "R": 0})


def ends(slider):
    scale = (lambda it: 10**it) if isinstance(slider, ipywidgets.FloatLogSlider) else float
    return pytest.approx((scale(slider.min), scale(slider.max)))


@pytest.mark.parametrize("seed", range(5))
def test_readouts_follow_the_sliders_and_match_the_closed_forms(seed):
    explorer = explore(SIR, 1500, beta=(0.1, 1), gamma=(0.05, 0.5))
    gamma, r0 = np.random.default_rng(seed).uniform([0.07, 1.5], [0.2, 5])
    explorer.sliders["gamma"].value, explorer.sliders["beta"].value = gamma, r0 * gamma
    threshold = 1000 / r0

    def ill(s):
        return 1000 - s + threshold * math.log(s / 999)

    assert explorer.readouts == pytest.approx(
        {
            "R0": r0,
            "peak": ill(threshold),
            "peak day": quad(lambda s: threshold / (gamma * s * ill(s)), threshold, 999)[0],
            "final size": 1000 + threshold * lambertw(-0.999 * r0 * math.exp(-r0)).real,
        },
        rel=1e-4,
    )


def test_own_readouts_and_curves():
    explorer = explore(
        SIR,
        50,
        show=[{"Ever ill": "I + R"}, "incidence"],
        readouts=["peak incidence", {"Coverage": "1 - 1/R0", "Left": "S / N"}],
    )
    run = SIR.simulate(np.linspace(0, 50, 5001))
    found = explorer.readouts
    assert found["peak incidence"] == pytest.approx((0.3 * run["S"] * run["I"] / 1000).max(), 1e-5)
    assert (found["Coverage"], found["Left"]) == pytest.approx((2 / 3, run["S"][-1] / 1000))
    assert list(explore(SIR, readouts={"Left": "S"}).readouts)[-2:] == ["final size", "Left"]


def test_the_error_on_ecuador_is_the_papers():
    explorer = explore(models.seirv, data={"I": (range(1, 24), data.ecuador())})
    assert explorer.run.t[-1] == 23
    # The paper divides the norm by 23, and a root mean square by the root of 23.
    assert explorer.readouts["error"] / math.sqrt(23) == pytest.approx(4.93025, abs=1e-5)


def test_data_may_have_gaps_repeats_and_any_order():
    counts = pd.Series([5, np.nan, 4, 2, 99], index=[3, 1, 0, 0, 70])
    misses = [SIR.simulate(3)["I"][-1] - 5, 3, 1]
    error = explore(SIR, 10, data={"I": counts}).readouts["error"]
    assert error == pytest.approx(math.sqrt(np.mean(np.square(misses))))


def test_sliders_start_exactly_at_the_models_value():
    model = SIR.with_values(beta=1 / 3, gamma=1 / 7)
    explorer = explore(model, beta=(0.001, 1), gamma=(0.2, 0.5), I=(1, 50, 7), N=2000)
    beta, gamma, _ = explorer.sliders.values()
    assert (type(beta), type(gamma)) == (ipywidgets.FloatLogSlider, ipywidgets.FloatSlider)
    assert ends(gamma) == (1 / 7, 0.5), "the range stretches to the model's value"
    beta.value = 5
    assert explorer.model.parameters["beta"] == 1
    explorer.reset()
    assert explorer.model.parameters == {"beta": 1 / 3, "gamma": 1 / 7, "N": 2000}
    assert explorer.model.initial["I"] == 7


def test_sliders_by_default():
    assert ends(explore(models.sir).sliders["gamma"]) == (0.1, 2)
    assert list(explore(models.sir, beta=Steps({0: 0.05, 1: 0})).sliders) == ["gamma"]
    guessed = explore(SIR).sliders
    assert {name: ends(it) for name, it in guessed.items()} == {
        "beta": (0.075, 1.2),
        "gamma": (0.025, 0.4),
    }


def test_a_parameter_may_be_called_phase():
    flows = [Flow("S", "I", "S * I * (1 + sin(t + phase))"), Flow("I", None, "I")]
    model = Model("Forced", flows, ["I"], {"phase": Parameter(0, range=(-4, 4))}, {"S": 1, "I": 1})
    explorer = explore(model, 5, phase=(-3, 3))
    assert list(explorer.sliders) == ["phase"] and "R0" not in explorer.readouts


@pytest.mark.parametrize("model", [SIR, models.sir, models.sir_mass_vaccination, models.seirv])
def test_the_default_span_shows_the_outbreak_and_little_else(model):
    explorer = explore(model, show="I")
    assert 0.05 < explorer.readouts["peak day"] / explorer.run.t[-1] < 0.6


@pytest.mark.parametrize("name", models.__all__)
def test_every_catalogue_model_gives_a_small_output(name):
    forms, about = explore(getattr(models, name), alt="What it shows.")._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in forms
    assert base64.b64decode(forms["image/png"]).startswith(b"\x89PNG")
    assert about["image/png"]["alt"] == "What it shows."
    assert len(forms["text/html"]) + len(forms["image/png"]) < 110_000


def test_the_stored_text_is_the_same_in_every_process(tmp_path, monkeypatch):
    code = "import sys, seir_course as s; s.explore(s.models.seiqrdv).save(sys.argv[1])"
    for seed in "12":
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        subprocess.run([sys.executable, "-c", code, tmp_path / f"{seed}.html"], check=True)
    first, second = (path.read_bytes() for path in tmp_path.glob("*.html"))
    assert first == second


def test_the_stored_text_ignores_rounding_in_the_values():
    one, other = (explore(SIR, 9, S=size)._repr_mimebundle_()[0] for size in (1 / 3, 1 - 2 / 3))
    assert one["text/html"].partition("<script>")[2] == other["text/html"].partition("<script>")[2]


def test_save_says_what_is_wrong_with_a_path(tmp_path):
    (lesson := tmp_path / "lesson.ipynb").write_bytes(b"my work")
    with pytest.raises(ValueError, match="must end in .html"):
        explore(SIR).save(lesson)
    assert lesson.read_bytes() == b"my work"
    with pytest.raises(FileNotFoundError, match="no folder"):
        explore(SIR).save(tmp_path / "missing" / "page.html")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"betta": (0, 1)}, "Did you mean 'beta'?"),
        ({"beta": (-1, 1)}, "cannot be negative"),
        ({"beta": (1, 0.1)}, "Put low first"),
        ({"beta": (0, math.nan)}, "NaN"),
        ({"beta": (0, 1, 2)}, "must start between 0 and 1"),
        ({"beta": (0, 1, "log")}, "A log slider cannot reach beta = 0"),
        ({"beta": (0.1, 1, "lgo")}, "Cannot make a slider"),
        ({"beta": (0.1,)}, "Cannot make a slider"),
        ({"beta": np.ones(3)}, "one run at a time"),
        ({"days": -5}, "last day to show"),
        ({"show": ["i"]}, "The curve 'i' uses 'i', which is not declared. Did you mean 'I'?"),
        ({"show": ["__import__('os')"]}, "is not arithmetic"),
        ({"show": [3]}, "names in quotes"),
        ({"show": []}, "nothing to draw"),
        ({"phase": "SI"}, "across and up"),
        ({"readouts": ["r0"]}, "Did you mean 'R0'?"),
        ({"readouts": ["peak X"]}, "no curve 'X'"),
        ({"readouts": ["error"]}, "needs data"),
        ({"readouts": {"Dead": "D"}}, "The read-out 'D' uses 'D'"),
        ({"data": [1, 2]}, "which curve"),
        ({"data": {"I": [1, 2, 3]}}, "a pair (times, values)"),
        ({"data": {"I": ([1, 2], [1])}}, "one number for each time"),
        ({"data": {"I": ([-1], [1])}}, "times from 0 on"),
        ({"data": {"I": ([9], [1])}, "days": 5}, "comes after day 5"),
        ({"data": {"I": data.ecuador()}}, "indexed by date"),
    ],
)
def test_bad_input_gets_a_plain_message(arguments, complaint):
    with pytest.raises(ValueError, match=re.escape(complaint)):
        explore(SIR, **arguments)


def test_more_bad_input():
    with pytest.raises(TypeError, match="needs a Model"):
        explore(SIR.simulate(5))
    with pytest.raises(ValueError, match="changes in Steps"):
        explore(SIR.with_values(beta=Steps({0: 0.3, 9: 0.1})), beta=(0, 1))
    with pytest.raises(ValueError, match="has no R0"):
        explore(models.seihqr, readouts=["R0"])

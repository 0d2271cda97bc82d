"""The catalogue against the papers. reference.json was solved apart, at rtol 1e-13."""

import json
from pathlib import Path

import numpy as np
import pytest

from seir_course import models

REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", REFERENCE)
def test_defaults(name):
    model = getattr(models, name)
    assert model.parameters == pytest.approx(REFERENCE[name]["parameters"], rel=1e-14, abs=0)
    assert list(model.initial.items()) == list(REFERENCE[name]["initial"].items())


@pytest.mark.parametrize("name", models.__all__)
def test_every_parameter_is_described_and_every_scenario_fits_its_sliders(name):
    model = getattr(models, name)
    for variant in [model, *map(model.scenario, model.scenarios)]:
        for key, value in variant.parameters.items():
            about = model._system.about[key]
            low, high = about.slider or about.range
            assert about.meaning
            assert about.unit
            assert low <= value <= high < np.inf, key


def test_the_error_printed_for_ecuador():
    cases = [1, 6, 6, 7, 10, 13, 13, 13, 14, 15, 15, 17, 17, 17, 28, 37, 58, 111, 168, 260, 367]
    run = models.seirv.simulate(range(1, 24))
    assert round(np.linalg.norm([*cases, 532, 789] - run["I"]) / 23, 5) == 4.93025


def test_hubei_second_set_against_equations_typed_by_hand():
    model = models.seihqr.scenario("second_set")
    S, E, I1, I2, R, H, Q = state = list(model.initial.values())
    new = S * (0.10538 * I1 + 0.10538 * I2 + 0.16221 * E) / 65563
    assert model.rhs(0, state) == pytest.approx(
        [
            -new + 0.0028133 * Q - 0.12668 * S + 1.2048e-4 * R,
            new - (0.00095 + 0.035412) * E,
            0.00095 * E - 0.0085 * I1,
            0.035412 * E - (0.0010037 + 0.291) * I2 + 0.094522 * (10 + Q),
            0.0085 * I1 + 0.0010037 * I2 + 0.0107 * H - 1.2048e-4 * R,
            0.291 * I2 - 0.0107 * H,
            10 + 0.12668 * S - 0.094522 * (10 + Q) - 0.0028133 * Q,
        ]
    )


def test_peru_starts_with_its_whole_population():
    assert sum(models.seiqrdv.scenario("peru").initial.values()) == 32_625_948

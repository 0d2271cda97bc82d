"""Declaring a model: what is accepted, what is refused, and that it never changes."""

import math
import pickle

import numpy as np
import pytest
import sympy

from seir_course import Flow, Model, Parameter, Steps, models

DECLARATION = {
    "name": "SI",
    "flows": [Flow("S", "I", "beta * S * I")],
    "infected": ["I"],
    "parameters": {"beta": 0.1},
    "initial": {"S": 9, "I": 1},
}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"flows": [Flow("S", "R", "S")]}, "S -> R uses 'R', which is not a compartment"),
        ({"flows": []}, "`flows` must be a list"),
        ({"flows": [("S", "I", "S")]}, "`flows` must be a list"),
        ({"flows": [Flow("I", "S", "I", infection=True)]}, "must list its target"),
        ({"flows": [Flow("S", "I", "after(I)")]}, "fixed day"),
        ({"infected": ["i"]}, "Did you mean 'I'"),
        ({"infected": ["I", "I"]}, "twice"),
        ({"parameters": {"beta": 0.1, "S": 1}}, "both a compartment and a parameter"),
        ({"parameters": {"beta": 0.1, "t": 1}}, "'t' is taken"),
        ({"parameters": {"beta": 0.1, "my rate": 1}}, "cannot be a name"),
        ({"parameters": {"beta": -0.1}}, "cannot be negative"),
        ({"parameters": {"beta": "0.1"}}, "must be a number"),
        ({"parameters": [0.1]}, "must be a dict"),
        ({"initial": {"S": math.nan, "I": 1}}, "S is NaN"),
        ({"initial": {"S": Steps({0: 1}), "I": 1}}, "cannot be Steps"),
        ({"scenarios": {"fast": {"bta": 1}}}, "Did you mean 'beta'"),
    ],
)
def test_a_bad_declaration_is_explained(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Model(**DECLARATION | change)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"gama": 1}, "no parameter or compartment 'gama'. Did you mean 'gamma'"),
        ({"gamma": -1}, r"gamma \(recovery rate\) is -1, but it cannot be negative"),
        ({"I": [1, -2]}, "is -2"),
        ({"beta": Steps({0: 0.1, 5: -0.1})}, "cannot be negative"),
        ({"beta": math.inf}, "infinite"),
        ({"beta": None}, "must be a number"),
        ({"beta": lambda t: 0.1}, "must be a number"),
        ({"p": 80}, "between 0 and 1. Write a percentage as a fraction"),
    ],
)
def test_a_bad_value_is_explained(values, message):
    with pytest.raises(ValueError, match=message):
        models.seir_newborn_vaccination.simulate(5, **values)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Flow("S", "S", "1"), "leads nowhere"),
        (lambda: Flow("S", "I", 0.3), "text in quotes"),
        (lambda: Steps({5: 0.1}), "start on day 5"),
        (lambda: Steps([0.1, 0.2]), "a level for each day"),
        (lambda: Steps({0: math.nan}), "NaN"),
        (lambda: Parameter(1, range=(2, 1)), "low < high"),
        (lambda: models.seiqrdv.scenario("Peru"), "Did you mean 'peru'"),
    ],
)
def test_bad_pieces_are_explained(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()


def test_r0_names_a_flow_that_runs_backwards():
    change = {"flows": [Flow("S", "I", "(1 - p) * S * I")], "parameters": {"p": 1.5}}
    with pytest.raises(ValueError, match="negative rate.*fraction above 1"):
        Model(**DECLARATION | change).r0()


def test_a_range_can_allow_negative_values():
    trend = Parameter(-1, range=(-5, 5))
    model = Model("Fading", [Flow(None, "X", "exp(trend * t)")], [], {"trend": trend}, {"X": 0})
    assert model.simulate(2)["X"][-1] == pytest.approx(1 - math.exp(-2))


def test_a_model_never_changes():
    model, betas = Model(**DECLARATION), np.array([0.1, 0.2])
    swept = model.with_values(beta=betas)
    betas[0] = model.parameters["beta"] = model.initial["S"] = 99
    model.simulate(1, beta=5)
    assert (model.parameters, model.initial) == ({"beta": 0.1}, {"S": 9, "I": 1})
    assert list(swept.parameters["beta"]) == [0.1, 0.2]


def test_a_used_model_can_be_sent_to_another_process():
    model = models.seir_newborn_vaccination
    expected = model.simulate(5)["I"]
    assert list(pickle.loads(pickle.dumps(model)).simulate(5)["I"]) == list(expected)


def test_which_flows_count_as_infections():
    def infections(*flows):
        model = Model("M", flows, ["E", "I"], {}, {"S": 100, "E": 100, "I": 0})
        return model.simulate(1).incidence[-1]

    assert infections(Flow("S", "E", "1"), Flow("E", "I", "2"), Flow(None, "I", "4")) == (
        pytest.approx(1)
    )
    assert infections(
        Flow("S", "E", "1", infection=False), Flow(None, "I", "4", infection=True)
    ) == pytest.approx(4)


def test_equations_use_plain_symbols():
    S, I, beta = sympy.symbols("S I beta")
    assert Model(**DECLARATION).equations() == {"S": -beta * S * I, "I": beta * S * I}

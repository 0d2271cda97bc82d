import json

import numpy as np
import pytest
from drawn_models import age_groups, declare
from IPython.core.formatters import DisplayFormatter

from seir_course import Flow, Model, Parameter, Steps, models
from seir_course._diagram import display


def equations(model):
    return display.equations(model._system)["text/latex"]


def table(model):
    return display.table(model._system, model._values)


def outputs(model, monkeypatch):
    """Return the (data, metadata) of each output that a notebook would store."""
    shown, formatter = [], DisplayFormatter()

    def record(thing, raw=False):
        shown.append((thing, {}) if raw else formatter.format(thing))

    monkeypatch.setattr("IPython.display.display", record)
    display.show(model._system, model._values)
    return shown


def test_equations_read_as_in_a_textbook():
    assert equations(models.sir_demography).splitlines()[1:-1] == [
        r"\frac{dS}{dt} &= \mu N - \beta S I - \mu S \\[4pt]",
        r"\frac{dI}{dt} &= \beta S I - \gamma I - \mu I \\[4pt]",
        r"\frac{dR}{dt} &= \gamma I - \mu R",
    ]


def test_an_outflow_changes_the_sign_of_each_term():
    assert r"{dt} &= - a S + b I \\" in equations(declare("I", "S I a*S - b*I"))


def test_a_compartment_without_flows_stays_constant():
    model = Model("Idle", [Flow("S", "I", "S")], ["I"], {}, {"S": 1, "I": 0, "R": 0})
    assert r"\frac{dR}{dt} &= 0" in equations(model)
    assert set(model.diagram()._layout.boxes) == {"S", "I", "R"}


def test_a_long_equation_is_broken_and_a_catalogue_one_is_not():
    assert r"\quad" in equations(declare("I", *(f"S I beta{i}*S*I/(1+c*I)" for i in range(9))))
    assert not any(r"\quad" in equations(getattr(models, name)) for name in models.__all__)


def test_the_table_shows_the_current_values():
    model = models.seiqrdv.with_values(alpha=Steps({0: 0, 20: 0.1}), rho=np.linspace(0, 1, 5))
    page = table(model)["text/html"]
    for text in (
        "<code>lam</code>",
        "8.58&nbsp;×&nbsp;10<sup>−9</sup>",
        "<i>S</i>(0)",
        "34,217,993",
        "0 from t = 0; 0.1 from t = 20",
        "5 values, 0 to 1",
        "vaccine inefficacy",
    ):
        assert text in page


def test_empty_columns_are_left_out():
    assert "Meaning" not in table(declare("I", "S I beta*S*I"))["text/html"]


def test_a_users_text_stays_text():
    cost = Parameter(1, r"<b>$5 & $6</b> \alpha", "%")
    shown = table(Model('"<i>', [Flow("S", "I", "c*S")], ["I"], {"c": cost}, {"S": 1, "I": 0}))
    assert "&lt;b&gt;<span>$</span>5 &amp; <span>$</span>6" in shown["text/html"]
    assert "of &quot;&lt;i&gt;" in shown["text/html"]
    assert r"\%} & \text{<b>\$5 \& \$6</b> \textbackslash{}alpha" in shown["text/latex"]


@pytest.mark.parametrize("model", [models.seihqr, models.seirv, age_groups(16, "SEIR")], ids=repr)
def test_a_model_displays_as_three_small_outputs(model, monkeypatch):
    shown = outputs(model, monkeypatch)
    assert [set(data) - {"text/plain"} for data, _ in shown] == [
        {"image/png"},
        {"text/latex"},
        {"text/html", "text/latex"},
    ]
    assert len(json.dumps(shown)) < 40_000


def test_a_large_model_says_what_it_leaves_out():
    model = age_groups(16, "SEIR")
    assert "and 52 more" in equations(model) and "and 52 more" in table(model)["text/html"]


def test_the_equations_say_that_doses_stop():
    def note(model):
        return r"takes } S \text{ below 0" in display.equations(model._system)["text/latex"]

    assert note(models.sir_mass_vaccination)
    assert not note(models.sir)

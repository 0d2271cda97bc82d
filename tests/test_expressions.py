"""Rate text is arithmetic, and nothing else."""

import math

import numpy as np
import pytest
import sympy

from seir_course import Flow, Model
from seir_course._expressions import parse


@pytest.mark.parametrize(
    "name",
    ["E", "I", "N", "Q", "O", "beta", "gamma", "lambda", "if", "β", "ϕ", "µ", "año", "y0", "p0"]
    + ["e", "pi", "exp", "self", "times", "start", "math", "_0"],
)
def test_names_that_python_or_sympy_own_are_plain_symbols(name):
    assert parse(f"2 * {name}", [name]) == 2 * sympy.Symbol(name)
    model = Model("Decay", [Flow("X", None, f"{name} * X")], [], {name: 1}, {"X": 1})
    assert model.simulate(1, **{name: 2})["X"][-1] == pytest.approx(math.exp(-2), rel=1e-7)


def test_look_alike_letters_stay_apart():
    assert parse("ϕ - φ", ["ϕ", "φ"]) == sympy.Symbol("ϕ") - sympy.Symbol("φ")


def test_numbers_powers_and_line_breaks():
    x = sympy.Symbol("x")
    assert parse("2.5e-3 * x^2\n + 1E2", ["x"]) == 0.0025 * x**2 + 100.0


def test_random_arithmetic_agrees_with_python():
    rng = np.random.default_rng(3)

    def grow(depth):
        if depth == 0:
            return [("a", 1.5), ("b", 0.25), ("3", 3.0)][rng.integers(3)]
        (left, x), (right, y) = grow(depth - 1), grow(rng.integers(depth))
        return [
            (f"({left} + {right})", x + y),
            (f"{left} * {right}", x * y),
            (f"{left} / ({right})", x / y),
            (f"min({left}, {right})", min(x, y)),
            (f"abs(1 - {left} + 7 * {right} + {left})", 1 + 7 * y),
            (f"exp(cos({left}))", math.exp(math.cos(x))),
            (f"sqrt({left})", math.sqrt(x)),
        ][rng.integers(7)]

    for _ in range(40):
        text, value = grow(3)
        model = Model("Inflow", [Flow(None, "b", text)], [], {"a": 1.5}, {"b": 0})
        assert model.rhs(0, [0.25]) == pytest.approx([value]), text


@pytest.mark.parametrize(
    "text",
    ["", "S S", "2S", "S.real", "S[0]", "S > 1", "'S'", "S % 2", "S # note", "1j", "S(2)", "(S"]
    + ["S; S", "[S]", "lambda: S", "S if S else 0", "exp(x=S)"],
)
def test_what_is_not_arithmetic_is_refused(text):
    with pytest.raises(ValueError, match="is not arithmetic"):
        parse(text, ["S"])


def test_text_is_never_run(tmp_path):
    with pytest.raises(ValueError, match="is not arithmetic"):
        parse(f"open({str(tmp_path / 'made')!r}, 'w')", ["S"])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gama * S", "'gama', which is not declared. Did you mean 'gamma'"),
        ("gamma * s", "Did you mean 'S'"),
        ("9**9**9", "too large"),
        ("((9**300)**300)**300", "too large"),
        ("S / 0", "not a finite real number"),
        ("sqrt(-1) * S", "not a finite real number"),
        ("exp(S, 2)", r"exp\(\) 1 argument"),
    ],
)
def test_other_mistakes_are_named(text, message):
    with pytest.raises(ValueError, match=message):
        parse(text, ["S", "gamma"])

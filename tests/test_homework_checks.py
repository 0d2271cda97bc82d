"""What a student's notebook uses."""

import hashlib
import subprocess
import sys
import unicodedata

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from seir_course import homework as hw
from seir_course import models


def test_draws_follow_the_documented_recipe():
    bits = int(hashlib.sha256("hw07\njosé\nowl\nN".encode()).hexdigest()[:12], 16)
    draw = hw.Draw("hw07", "José", "Owl")
    assert draw.number("N", 100, 900, step=10) == 100 + 10 * (bits % 81)


def test_draws_never_change():
    draw = hw.Draw("hw01", "José Ñúñez", "otter")
    assert draw.number("N", 0, 10**9, step=1) == 754473410
    assert draw.number("beta", 0.1, 0.9, step=0.001) == 0.792
    assert draw.uniforms("noise", 1) == [0.3209321101125173]


def test_the_spelling_of_an_id_does_not_matter_but_all_else_does():
    def number(*key, name="x"):
        return hw.Draw(*key).number(name, 0, 10**9, step=1)

    base = number("hw01", "José")
    assert base == number("hw01", unicodedata.normalize("NFD", " JOSÉ "))
    others = [number("hw02", "José"), number("hw01", "Jose"), number("hw01", "José", "owl")]
    assert len({base, *others, number("hw01", "José", name="y")}) == 5


@settings(derandomize=True, deadline=None)
@given(st.text("abñ李7", min_size=1), st.integers(0, 50), st.integers(0, 50))
def test_a_draw_is_on_its_grid(student, start, steps):
    value = hw.Draw("hw01", student).number("x", start / 100, (start + steps) / 100, step=0.01)
    assert value in [(start + k) / 100 for k in range(steps + 1)]


def test_uniforms_are_uniform():
    assert stats.kstest(hw.Draw("hw01", "ana").uniforms("u", 5000), "uniform").pvalue > 0.01


def test_a_range_the_wrong_way_round_is_refused():
    with pytest.raises(ValueError, match="low must not exceed high"):
        hw.Draw("hw01", "ana").number("x", 2, 1, step=1)


@pytest.mark.parametrize(
    ("value", "expected", "words"),
    [
        (None, 0.37, "`return` missing"),
        ("0.37", 0.37, "of type str"),
        (sympy.Symbol("x"), 0.37, "of type Symbol"),
        ([0.1], 0.37, "a single number, but it is a list of 1 number"),
        ([1, 2], [0.37, 1, 2], "a list of 3 numbers, but it is a list of 2"),
        (np.nan, 0.37, "not finite"),
        ([1, -2, 3], [-1, -2, 3], "signs"),
        (37, 0.37, "percentage"),
        (1 / 0.37, 0.37, "upside down"),
        (5, 0.37, "Where is N?"),
        (0.371, 0.37, "Think again."),
    ],
)
def test_hints_never_hold_the_answer(value, expected, words):
    with pytest.raises(hw.CheckFailed) as failure:
        hw.check_close("x", value, expected, mistakes={"Where is N?": 5}, hint="Think again.")
    assert words in str(failure.value)
    assert "0.37," not in str(failure.value)


@pytest.mark.parametrize("value", [0.25, np.float32(0.25), sympy.Rational(1, 4), 0.2502])
def test_any_kind_of_number_within_the_tolerance_passes(value):
    assert hw.check_close("x", value, 0.25) is None


@pytest.mark.parametrize(
    ("check", "words"),
    [
        (lambda: hw.Draw("hw01", " "), "Type your ID"),
        (lambda: hw.check_number("p", 40, high=1), "too large"),
        (lambda: hw.check_number("p", -1, low=0), "too small"),
        (lambda: hw.check_number("p", 1j), "complex"),
        (lambda: hw.check_call(3, [1], 1), "function is wanted"),
        (lambda: hw.check_call(lambda: 1, [1], 1), "`def` line"),
        (lambda: hw.slopes("SIR", {}, {}), "Model is wanted"),
        (lambda: hw.slopes(models.sir, {"S": 1, "E": 1}, {}), "should be S, E, but"),
        (lambda: hw.slopes(models.sir, models.sir.initial, {"b": 1}), "parameters should be b"),
        (lambda: hw.evaluate(3.0, x=1), "formula is wanted"),
        (lambda: hw.evaluate(sympy.Symbol("y"), x=1), "without y"),
    ],
)
def test_the_wrong_kind_of_answer_is_named(check, words):
    with pytest.raises(hw.CheckFailed, match=words):
        check()


def test_students_and_the_command_line_do_not_import_nbgrader():
    code = "import sys, seir_course.homework._commands; print('nbgrader' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"

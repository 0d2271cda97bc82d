"""The page's solver against Python's, on models unlike ours and on those that are hard to solve."""

import numpy as np
import pytest
import student_models as theirs
from explorer_checks import MOVE, check_explorer, offline_page, opened, read  # noqa: F401
from student_models import RATES, SIR, TOWN, deaths, declare

from seir_course import Steps, explore, models

MEASLES = declare(
    "> S: mu*N; S > E: b*(1 + a*cos(2*pi*t/365))*S*I/N; E > I: E/8; I > R: I/5" + deaths("S E I R"),
    "E I",
    {"S": 60_000, "E": 400, "I": 300, "R": 939_300},
    mu=1 / 50 / 365,
    N=1e6,
    b=3.4,
    a=0.05,
)
LOCKDOWN = declare(
    "S > I: beta*(1 - cut*during(start, start + 30))*S*I/N; I > R: gamma*I",
    "I",
    TOWN,
    **RATES | {"cut": 0.5, "start": 10},
)
PULSE = declare(
    SIR + "; S > R: S*exp(-((t - day)/0.3)**2)", "I", TOWN | {"I": 1e-9}, **RATES, day=70
)
LATE_SEED = declare(SIR + "; > I: k*after(40)", "I", TOWN | {"I": 0}, **RATES, k=1e-3)
REMAINDER = declare("> I: beta*(N - I - R)*I/N; I > R: gamma*I", "I", {"I": 1, "R": 0}, **RATES)
ROOT = declare("S > I: beta*S*sqrt(I)/N; I > R: gamma*sqrt(I)", "I", TOWN, **RATES)
BOTH = ["I", "r_effective"]

HARD = {
    "steps": lambda: explore(models.seir, 60, beta=Steps({0: 0.05, 3: 0, 20: 0.05}), show=BOTH),
    "timing": lambda: explore(LOCKDOWN, 200, show=BOTH, start=(0, 300), cut=(0, 1)),
    "doses that stop": lambda: explore(models.sir_mass_vaccination, u=(0, 1000), S=(0, 990)),
    "doses above births": lambda: explore(theirs.doses, 3000, u=(0, 40), mu=(0, 0.1)),
    "troughs of 1e-100": lambda: explore(models.sir_demography, 9000, mu=(3e-4, 0.1)),
    "stiff": lambda: explore(models.seihqr, 3650, rho1=(0, 1e4, 60), rho2=(0, 1e4, 60), lam=1e-3),
    "two flows off": lambda: explore(models.seihqr, 99, rho1=(0, 0.2), lam=(0, 0.1, 0)),
    "centuries": lambda: explore(models.seirv, 73_000, show=BOTH, beta_V=(0, 2e-8)),
    "seasons": lambda: explore(MEASLES, 7300, show=BOTH, a=(0, 0.15)),
    "weekly steps": lambda: explore(
        MEASLES, 2000, a=(0, 0.1), b=Steps({7 * week: 3 + week % 5 / 5 for week in range(280)})
    ),
    "a short pulse": lambda: explore(PULSE, 400, day=(5, 100)),
    "a late seed": lambda: explore(LATE_SEED, 300, k=(0, 1)),
    "rounding noise": lambda: explore(REMAINDER, 400, beta=(0.1, 9)),
    "a root": lambda: explore(ROOT, 400, gamma=(0.05, 3)),
    "fractions": lambda: explore(models.sei_classic, 500, beta=(0.1, 5), E=(1e-12, 0.5)),
}


@pytest.mark.parametrize("case", HARD)
def test_hard_cases(page, tmp_path, case):
    assert check_explorer(opened(page, tmp_path, HARD[case]())) <= 1e-4


@pytest.mark.parametrize(
    "name",
    ["sis", "living_total", "relapse", "vector", "strains", "patches", "logistic", "capacity"],
)
def test_other_peoples_models_at_random_values(page, tmp_path, name):
    model, draw = getattr(theirs, name), np.random.default_rng(len(name))
    moved = draw.choice(list(model.parameters), 2, replace=False).tolist()
    ranges = {it: tuple(model.parameters[it] * draw.uniform([0.3, 1], [1, 1.5])) for it in moved}
    explorer = explore(model, 300, show=[*model.infected, "r_effective"], **ranges)
    assert check_explorer(opened(page, tmp_path, explorer)) <= 1e-4


@pytest.mark.parametrize(
    ("flows", "complaint"),
    [
        ("> I: k*I**2; I > R: I", "blows up"),
        ("S > I: (1 - k)*S*I/1000; I > R: I", "turns negative"),
        ("S > I: S*I/1000/(2 - k); I > R: I", "divides by 0"),
        ("S > I: S*I/1000*(1 + sin(k*1e6*t)); I > R: I", "too fast to follow"),
    ],
)
def test_what_cannot_be_solved_is_said_and_not_drawn(page, tmp_path, flows, complaint):
    host = opened(page, tmp_path, explore(declare(flows, "I", TOWN, k=0), 50, k=(0, 2)))
    host.evaluate(MOVE, ["k", "max"])
    assert complaint in page.get_by_role("alert").inner_text()
    assert read(host)["lines"] == 0
    assert set(page.locator("dd b").all_inner_texts()) == {"–"}
    page.get_by_role("button", name="Reset").click()
    assert read(host)["lines"] == 3 and not read(host)["message"]


def test_chaos_is_pointed_out(page, tmp_path):
    opened(page, tmp_path, explore(MEASLES, 365 * 120, show="I", b=4.9, a=(0, 0.3, 0.28)))
    assert "the tiniest error changes" in page.get_by_role("alert").inner_text()


def test_a_wave_lost_below_the_smallest_number_is_pointed_out(page, tmp_path):
    host = opened(page, tmp_path, explore(models.sir_demography, 9000, mu=(5e-5, 0.1)))
    host.evaluate(MOVE, ["mu", "min"])
    assert "missing or mistimed" in page.get_by_role("alert").inner_text()

import json
from pathlib import Path

import numpy as np
import pytest
import student_models as mine
import sympy
from pytest import approx
from student_models import declare, open_sir

from seir_course import Flow, Model, Steps, models

REFERENCE = json.loads((Path(__file__).parent / "reference.json").read_text(encoding="utf-8"))
WITH_R0 = [name for name in REFERENCE if REFERENCE[name].get("r0")]


def plain(text, model):
    return sympy.sympify(text, {name: sympy.Symbol(name) for name in values_of(model)})


def values_of(model):
    return model.parameters | model.initial


def evaluated(model):
    return float(model.r0_formula().subs({sympy.Symbol(k): v for k, v in values_of(model).items()}))


def radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


@pytest.mark.parametrize("name", WITH_R0)
def test_catalogue(name):
    model = getattr(models, name)
    assert model.r0() == approx(REFERENCE[name]["r0"], rel=1e-11)
    assert evaluated(model) == approx(REFERENCE[name]["r0"], rel=1e-11)


TRAVEL = np.diag([0.3, 0.05]) @ np.linalg.inv([[0.11, -0.03], [-0.01, 0.13]])
BY_HAND = {
    "closed": (mine.sir, 3),
    "some immune at the start": (mine.sir.with_values(S=600, I=0, R=400), 3),
    "SIS": (mine.sis, 3),
    "SIRS": (mine.sirs, 3),
    "SIRS with deaths": (mine.sirsd, 0.3 / 0.12),
    "case counter": (mine.counted.with_values(C=50), 3),
    "divided by the living": (mine.living_total, 3),
    "births replace deaths": (mine.replaced_deaths, 0.3 / 0.12),
    "reinfection": (mine.reinfection.with_values(S=500, R=490), 3),
    "relapse": (mine.relapse, 0.3 / (0.12 - 0.1 * 0.03 / 0.05)),
    "carriers": (mine.carriers, 3 + 0.4 * 0.2 * 0.3 / 0.01),
    "stages": (mine.stages, 3),
    "vector": (mine.vector, (0.2 / 0.125 * 0.1 * 5 / 0.1) ** 0.5),
    "two strains": (mine.strains, 0.36 / 0.12),
    "two patches": (mine.patches, radius(TRAVEL)),
    "logistic": (mine.logistic, 0.3 * 1.6 / 0.12),
    "logistic from few": (mine.logistic.with_values(S=1e-3, I=0), 0.3 * 1.6 / 0.12),
    "waning vaccine": (mine.leaky.with_values(S=590, V=400), 3 * (0.25 + 0.2 * 0.75)),
    "leaky campaign": (mine.leaky.with_values(w=0), 3),
    "vaccinated beforehand": (mine.leaky.with_values(v=0, w=0, S=600, I=0, V=400), 3 * 0.68),
    "doses a day, closed": (models.sir_mass_vaccination, 3),
    "doses a day, open": (mine.doses, 0.3 * 0.8 / 0.12),
    "saturated treatment": (mine.treated, 0.3 / 0.5),
    "limited treatment": (mine.capacity, 0.3 / 0.42),
    "no treatment": (mine.capacity.with_values(K=0), 0.3 / 0.12),
    "escape probability": (open_sir("S*(1 - exp(-beta*I/N))"), 2.5),
    "power 1": (open_sir("beta*S*I**p/N", p=1), 2.5),
    "power 2": (open_sir("beta*S*I**p/N", p=2), 0),
    "forcing off": (open_sir("beta*(1 + a*cos(t))*S*I/N", a=0), 2.5),
    "later lockdown": (open_sir("beta*(1 - c*after(20))*S*I/N", c=0.5), 2.5),
    "lockdown from day 0": (open_sir("beta*(1 - c*after(d))*S*I/N", c=0.5, d=0), 1.25),
    "mu = 0": (models.seir.with_values(mu=0, N=7), 5),
    "all newborns vaccinated": (models.seir_newborn_vaccination.with_values(p=1), 0),
    "no transmission": (mine.sir.with_values(beta=0), 0),
    "Saudi, closed": (models.seiqrdv.with_values(mu=0, Lambda=0), 8.58e-9 * 34_218_000 * 3.8),
    "contacts": (mine.age_groups([[10, 3], [1, 5]], [250, 750]), (15 + 37**0.5) / 8),
}


@pytest.mark.parametrize(("model", "expected"), BY_HAND.values(), ids=BY_HAND)
def test_students_models(model, expected):
    assert model.r0() == approx(expected, rel=1e-10)
    assert evaluated(model) == approx(expected, rel=1e-10)


def test_names_mean_nothing():
    flows = "N > lambda: β*N*gamma; lambda > gamma: E*lambda; gamma > S: I*gamma"
    initial = {"N": 99, "lambda": 0, "gamma": 1, "S": 0}
    model = declare(flows, "lambda gamma", initial, β=0.05, E=0.5, I=2)
    assert (model.r0(), evaluated(model)) == approx((2.5, 2.5))


def test_shedding_counted_as_infection():
    flows = [
        Flow(f.source, f.target, f.rate, infection=True) if f.target == "V" else f
        for f in models.seirv.flows
    ]
    model = Model("Shed", flows, ["E", "I", "V"], models.seirv.parameters, models.seirv.initial)
    assert (model.r0(), evaluated(model)) == approx((10.672, 10.672), abs=5e-4)


def test_quarantine_has_an_r0_only_without_its_second_channel():
    for ask in (models.seihqr.r0, models.seihqr.r0_formula, models.seihqr.disease_free):
        with pytest.raises(ValueError, match=r"Q -> I2.*no disease-free equilibrium"):
            ask()
    model = models.seihqr.with_values(lam=0, Lambda=0)
    p = model.parameters
    share = sum(model.initial.values()) * p["rho1"] / (p["rho1"] + p["rho2"]) / p["N"]
    ill = p["beta1"] * p["theta1"] / p["gamma1"]
    cared = p["beta2"] * p["theta2"] / (p["gamma2"] + p["varphi"])
    expected = share * (p["chi"] + ill + cared) / (p["theta1"] + p["theta2"])
    assert (model.r0(), evaluated(model)) == approx((expected, expected))


UNLISTED = declare(mine.SIR + "; R > I: r*R", "I", mine.TOWN, **mine.RATES, r=0.1)
TRICKLE = declare("> S: b;" + mine.SIR, "I", mine.TOWN | {"S": 1e8}, **mine.RATES, b=1e-3)


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (open_sir("beta*(1 + a*cos(t))*S*I/N", a=0.1), "S -> I changes with t"),
        (open_sir(births="mu*N*(1 + sin(t))"), "outside -> S changes with t"),
        (open_sir("beta*S*sqrt(I)/N"), "no finite value"),
        (open_sir("beta*S*(I + 1)/N"), "makes cases when nobody is infected"),
        (open_sir(recovery="gamma*I + 1"), "however few are left"),
        (open_sir(births="0.03*(S+I+R)"), "grows for ever"),
        (open_sir(births="0.01*(S+I+R)"), "dies out"),
        (open_sir(births="b", b=0), "nobody is born"),
        (TRICKLE, "grows for ever"),
        (mine.logistic.with_values(r=0.01), "dies out"),
        (mine.doses.with_values(u=30), "S runs empty"),
        (mine.sis.with_values(gamma=0), "never clear"),
        (mine.relapse.with_values(mu=0), "never clear"),
        (UNLISTED, "Add R to `infected`"),
        (declare(mine.SIR, "", mine.TOWN, **mine.RATES), "no flow is a new infection"),
    ],
)
def test_no_r0_is_said_with_the_reason(model, reason):
    for ask in (model.r0, model.r0_formula):
        with pytest.raises(ValueError, match=reason):
            ask()


def test_steps_count_at_their_first_level():
    assert mine.sir.r0(beta=Steps({0: [0.2, 0.4], 20: 0.05})) == approx([2, 4])


def test_arrays_broadcast_and_may_switch_flows_off():
    beta, mu = np.array([[0], [0.02], [1]]), np.array([0, 0.01, 1])
    people = np.where(mu == 0, 100, 250)
    expected = beta * people * 0.5 / ((1 + mu) * (0.5 + mu))
    assert models.seir.r0(beta=beta, mu=mu, N=250) == approx(expected)
    assert models.seir.disease_free(mu=mu, N=250)["S"] == approx(people)
    assert mine.logistic.r0(K=[1000, 4000]) == approx([2, 8])
    with pytest.raises(ValueError, match="no one formula"):
        models.seir.r0_formula(mu=mu)


def test_seven_compartments_at_every_scale():
    draw = np.random.default_rng(1).uniform
    ranges = {"Lambda": (-6, 6), "mu": (-7, 0), "alpha": (-7, 1), "beta": (-10, 1), "S": (-2, 9)}
    v = {name: 10 ** draw(*ends, 2000) for name, ends in ranges.items()}
    mu, alpha, gamma, delta = v["mu"], v["alpha"], 1 / 5.5, 1 / 3.8
    top = v["beta"] * gamma * v["Lambda"] * (mu + alpha * 0.05)
    expected = top / (mu * (mu + gamma) * (mu + delta) * (mu + alpha))
    assert models.seiqrdv.r0(**v) == approx(expected, rel=1e-7, abs=0)


def test_sixteen_age_groups():
    draw = np.random.default_rng(2).uniform
    contacts = draw(0.1, 2, (16, 16))
    model = mine.age_groups(contacts, draw(1e5, 1e7, 16))
    assert model.r0() == approx(radius(contacts) * 0.05 / 0.2)
    with pytest.raises(ValueError, match="16 by 16"):
        model.r0_formula()


@pytest.mark.parametrize(
    ("model", "text"),
    [
        (mine.sir, "beta/gamma"),
        (models.sir, "beta*(S + I + R)/gamma"),
        (mine.stages, "beta/gamma"),
        (mine.doses, "beta*(N*mu - u)/(N*mu*(gamma + mu))"),
        (models.seir_newborn_vaccination, "(1 - p)*beta*N*epsilon/((gamma + mu)*(epsilon + mu))"),
        (
            models.seiqrdv,
            "beta*gamma*Lambda*(mu + alpha*sigma)/(mu*(mu + gamma)*(mu + delta)*(mu + alpha))",
        ),
    ],
)
def test_formulas_read_as_in_a_textbook(model, text):
    assert model.r0_formula() == plain(text, model)


def test_a_formula_too_long_to_read_is_refused():
    ages = range(16)
    force = " + ".join(f"I{i}" for i in ages)
    flows = [f"> S{i}: 1; S{i} > I{i}: beta*S{i}*({force})" for i in ages]
    flows += [f"S{i} > : mu*S{i}; I{i} > : g{i}*I{i}" for i in ages]
    flows += [f"I{i} > I{i + 1}: k{i}*I{i}" for i in ages[:-1]]
    rates = {f"{letter}{i}": 0.5 for letter in "gk" for i in ages}
    initial = {f"{letter}{i}": 1 for letter in "SI" for i in ages}
    model = declare(";".join(flows), force.replace("+", ""), initial, beta=0.1, mu=0.1, **rates)
    assert model.r0() == approx(16 * 0.1 * 10 / 0.5)
    with pytest.raises(ValueError, match="would fill pages"):
        model.r0_formula()


def test_formula_has_a_term_for_each_route():
    numbers = {sympy.Symbol(name): value for name, value in models.seirv.parameters.items()}
    routes = sorted(float(term.subs(numbers)) for term in models.seirv.r0_formula().args)
    assert routes == approx([2.91523, 5.88101, 7.20583], abs=1e-5)


def test_next_generation_matrices():
    new, moves = models.seir.next_generation()
    assert new == plain("Matrix([[0, beta*S], [0, 0]])", models.seir)
    assert moves == plain("Matrix([[epsilon + mu, 0], [-epsilon, gamma + mu]])", models.seir)


def test_disease_free_state():
    state = models.seiqrdv.disease_free()
    assert (state["S"], state["V"]) == approx((2300 / 3.8e-4, 2300 * 3.5e-4 / (3e-5 * 3.8e-4)))
    assert [state[name] for name in "EIQRD"] == [0] * 5
    buried = declare("> S: 20; S > D: 0.02*S;" + mine.SIR, "I", mine.TOWN | {"D": 0}, **mine.RATES)
    assert buried.disease_free() == approx({"S": 1000, "I": 0, "R": 0, "D": np.inf})


def test_effective_follows_steps_through_a_sweep():
    first, gamma = np.array([0.2, 0.3, 0.4]), np.array([[0.1], [0.2]])
    run = mine.sir.simulate(20, beta=Steps({0: first, 7.5: 0, 20: 0.1}), gamma=gamma)
    beta = np.select([run.t < 7.5, run.t < 20], [first[:, None], 0], 0.1)
    assert run.r_effective() == approx(beta * run["S"] / 1000 / gamma[..., None])


def test_effective_divides_by_everyone_alive_in_stochastic_runs():
    run = mine.living_total.simulate_stochastic(60, runs=5, seed=1)
    assert run.r_effective() == approx(3 * run["S"] / 1000)


def test_effective_of_a_forced_model():
    run = open_sir("beta*(1 + 0.5*cos(t))*S*I/N").simulate(10)
    assert run.r_effective() == approx(2.5 * (1 + 0.5 * np.cos(run.t)) * run["S"] / 1000)


def test_effective_leaves_out_imported_cases():
    run = open_sir("beta*S*(I + 5)/N").simulate(10)
    assert run.r_effective() == approx(2.5 * run["S"] / 1000)
    with pytest.raises(ValueError, match="Add R to `infected`"):
        UNLISTED.simulate(5).r_effective()


@pytest.mark.parametrize(
    "model",
    [models.seirv, mine.vector, mine.treated, mine.capacity, open_sir("S*(1 - exp(-beta*I/N))")],
)
def test_effective_is_one_at_an_endemic_state(model):
    assert model.simulate(1, **model.equilibria()[-1].state).r_effective() == approx(1, rel=1e-6)


def test_a_quarantine_that_only_releases_people_ends_up_empty():
    state = models.seihqr.disease_free(lam=0, rho2=0)
    assert state["Q"] == 0
    assert state["S"] == pytest.approx(sum(models.seihqr.initial.values()))

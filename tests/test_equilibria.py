import numpy as np
import pytest
import student_models as mine
from pytest import approx
from student_models import declare, open_sir

from seir_course import Steps, models


def sizes(point):
    return list(point.state.values())


def spectrum(*eigenvalues):
    """Complete the conjugate pairs and order them as an equilibrium does."""
    pairs = [np.conj(value) for value in eigenvalues if np.imag(value)]
    return np.sort([*eigenvalues, *pairs])[::-1]


def test_sir_with_births():
    free, endemic = models.sir_demography.equilibria()
    assert (free.endemic, free.stable, free.kind) == (False, False, "saddle")
    assert (endemic.endemic, endemic.stable, endemic.kind) == (True, True, "focus")
    assert sizes(endemic) == approx([20.2, 0.790099, 79.009901], abs=1e-6)
    assert endemic.eigenvalues == approx(spectrum(-0.01, -0.0247525 + 0.198210j), abs=1e-6)
    (only,) = models.sir_demography.equilibria(beta=0.009)
    assert repr(only) == "<Disease-free equilibrium, stable node: S = 100, I = 0, R = 0>"


def test_seir():
    free, endemic = models.seir.equilibria()
    assert free.eigenvalues[0] == approx(0.840781, abs=1e-6)
    assert sizes(endemic) == approx([20.604, 1.556784, 0.770685, 77.068530], abs=1e-6)
    expected = spectrum(-0.01, -1.528771, -0.0198815 + 0.112198j)
    assert endemic.eigenvalues == approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("model", "at_free", "state", "at_endemic"),
    [
        (
            models.sei_classic,
            [0.176, -0.2047, -0.0167],
            [1.8993, 0.002, 0.0162],
            [-0.0092 + 0.0534j, -0.2047],
        ),
        (
            models.sei_variant1,
            [0.014, -1.0197, -0.3427],
            [0.4906, 0.0066, 0.0194],
            [-0.014, -1.0195, -0.3427],
        ),
        (
            models.sei_variant2,
            [0.0814, -0.6727, -0.0497],
            [1.2838, 0.0115, 0.2609],
            [-0.0906, -0.6043, -0.0497],
        ),
    ],
)
def test_variants(model, at_free, state, at_endemic):
    free, endemic = model.equilibria()
    assert free.eigenvalues == approx(spectrum(*at_free), abs=1e-4)
    assert sizes(endemic) == approx(state, abs=1e-4)
    assert endemic.eigenvalues == approx(spectrum(*at_endemic), abs=1e-4)


def test_the_dead_are_counted_for_ever_without_upsetting_stability():
    (free,) = models.seiqrdv.equilibria()
    assert free.stable
    free, endemic = models.seiqrdv.equilibria(alpha=2e-5)
    assert (free.stable, free.state["D"]) == (False, 0)
    assert (endemic.stable, endemic.state["D"], len(endemic.eigenvalues)) == (True, np.inf, 6)
    assert endemic.state["I"] == approx(3188.607, abs=1e-3)


def test_environment():
    free, endemic = models.seirv.equilibria()
    assert (free.stable, endemic.stable) == (False, True)
    assert (endemic.state["E"], endemic.state["I"]) == approx((5006.02, 9326.29), abs=0.01)


def test_quarantine_has_no_disease_free_state():
    (point,) = models.seihqr.equilibria()
    end = models.seihqr.simulate([5000])
    assert (point.endemic, point.stable) == (True, True)
    assert sizes(point) == approx([end[name][0] for name in point.state], rel=1e-4)
    assert models.seihqr.equilibria(Lambda=10) == []


def test_a_conserved_total_takes_no_part_in_stability():
    free, endemic = mine.sis.equilibria()
    assert (free.eigenvalues, endemic.eigenvalues) == (approx([0.2]), approx([-0.2]))
    assert mine.sis.equilibria(S=490)[1].state == approx({"S": 1000 / 3, "I": 500 / 3})


@pytest.mark.parametrize(("beta", "stable"), [(0.3, False), (0.05, True)])
@pytest.mark.parametrize("model", [mine.sir, mine.living_total])
def test_one_state_stands_for_the_continuum_of_a_closed_outbreak(model, beta, stable):
    (point,) = model.equilibria(beta=beta)
    assert (sizes(point), point.isolated, point.stable) == ([1000, 0, 0], False, stable)
    assert point.eigenvalues == approx([beta - 0.1])


BY_HAND = {
    "SIRS": (mine.sirs, [[1000, 0, 0], [1000 / 3, 2000 / 9, 4000 / 9]], "-+"),
    "SIRS with deaths": (mine.sirsd, [[1000, 0, 0, 0]], "-"),
    "case counter": (mine.counted, [[1000, 0, 0, 0], [1000 / 3, 2000 / 9, 4000 / 9, np.inf]], "-+"),
    "births replace deaths": (mine.replaced_deaths, [[1000, 0, 0], [400, 100, 500]], "-+"),
    "reinfection": (mine.reinfection, [[1000, 0, 0], [0, 1000 / 3, 2000 / 3]], "-+"),
    "no recovery": (mine.sis.with_values(gamma=0), [[1000, 0], [0, 1000]], "-+"),
    "mu = 0": (models.seir.with_values(mu=0), [[100, 0, 0, 0]], "-"),
    "logistic": (mine.logistic, [[1600, 0, 0], [0, 0, 0], [400, 200, 1000]], "--+"),
    "dying out": (open_sir(births="b", b=0), [[0, 0, 0]], "+"),
    "two strains": (
        mine.strains,
        [[1000, 0, 0, 0], [500, 250 / 3, 0, 1250 / 3], [1000 / 3, 0, 1000 / 9, 5000 / 9]],
        "--+",
    ),
    "vector": (
        mine.vector,
        [[1000, 0, 5000, 0], [2250 / 11, 8750 / 11, 27500 / 9, 17500 / 9]],
        "-+",
    ),
    "doses": (mine.doses, [[800, 0, 200], [400, 200 / 3, 1600 / 3]], "-+"),
    "more doses than births": (mine.doses.with_values(u=30), [[0, 0, 1000]], "+"),
    "campaign": (models.sir_mass_vaccination, [[0, 0, 0, 1000]], "+"),
    "leaky campaign": (mine.leaky.with_values(w=0), [[0, 0, 0, 1000]], "+"),
    "limited treatment": (
        mine.capacity,
        [[1000, 0, 0], [800, 50 / 3, 550 / 3], [500, 200 / 3, 1300 / 3]],
        "+-+",
    ),
    "first level of Steps": (mine.sis.with_values(beta=Steps({0: 0.05, 9: 1})), [[1000, 0]], "+"),
}


@pytest.mark.parametrize(("model", "states", "stability"), BY_HAND.values(), ids=BY_HAND)
def test_students_models(model, states, stability):
    points = model.equilibria()
    assert [sizes(point) for point in points] == [approx(state) for state in states]
    assert [point.stable for point in points] == [sign == "+" for sign in stability]


@pytest.mark.parametrize("people", [1, 1e3, 1e8])
@pytest.mark.parametrize("gap", [0.3, 1e-2, 1e-4])
def test_two_endemic_states_however_close(people, gap):
    # With x = I/N, 0.3*(1 - x) - 0.1 = r/(1 + k*x) has the roots 0.3 ± gap/2 for these k and r.
    k = 1 / (2 / 3 - 0.6)
    r = 0.2 + 0.3 * k * (0.3**2 - gap**2 / 4)
    model = mine.treated.with_values(N=people, S=people, I=0, k=k / people, r=r)
    points = model.equilibria()
    assert [p.state["I"] / people for p in points] == approx([0, 0.3 - gap / 2, 0.3 + gap / 2])
    assert [p.stable for p in points] == [True, False, True]
    assert len(model.equilibria(r=0.2 + 0.3 * k * (0.3**2 + gap**2 / 4))) == 1


def test_threshold():
    (point,) = models.sir_demography.equilibria(beta=0.0101)
    assert (point.kind, point.stable) == ("degenerate", False)
    free, endemic = models.sir_demography.equilibria(beta=0.0101 * (1 + 1e-6))
    assert (free.stable, endemic.stable) == (False, True)
    assert endemic.state["I"] == approx(0.01 * 1e-6 / 0.0101, rel=1e-4)


def test_centre():
    flows = "> S: a*S; S > I: b*S*I; I > : g*I"
    _, point = declare(flows, "I", {"S": 1, "I": 1}, a=1, b=0.5, g=2).equilibria()
    assert (point.kind, sizes(point)) == ("centre", approx([4, 2]))
    assert point.eigenvalues == approx(spectrum(2**0.5 * 1j))


def test_equal_strains_share_a_continuum():
    (point,) = [p for p in mine.strains.equilibria(a=0.36) if not p.isolated]
    assert point.state["A"] + point.state["B"] == approx(1000 / 9)


def test_seir_at_every_scale():
    draw = np.random.default_rng(3).uniform
    for _ in range(25):
        people, mu, epsilon, gamma, r0 = 10 ** draw([0, -7, -2, -2, -0.3], [9, -1, 2, 1, 2])
        beta = r0 * (gamma + mu) * (epsilon + mu) / (epsilon * people)
        free, *endemic = models.seir.equilibria(
            beta=beta, N=people, mu=mu, epsilon=epsilon, gamma=gamma
        )
        assert free.stable == (r0 < 1)
        expected = [(approx(mu * (r0 - 1) / beta, abs=0, rel=1e-8), True)] if r0 > 1 else []
        assert [(point.state["I"], point.stable) for point in endemic] == expected


def test_what_has_no_equilibria_is_refused():
    with pytest.raises(ValueError, match="changes with t"):
        open_sir("beta*(1 + cos(t))*S*I/N").equilibria()
    with pytest.raises(ValueError, match="one set of values"):
        mine.sir.equilibria(beta=[0.1, 0.2])
    flows = ";".join(f"S > I{k}: S*I{k}; I{k} > S: I{k}" for k in range(8))
    initial = {"S": 5} | {f"I{k}": 1 for k in range(8)}
    with pytest.raises(ValueError, match="too many independent parts"):
        declare(flows, " ".join(list(initial)[1:]), initial).equilibria()


def test_jacobian_agrees_with_differences():
    model, state = mine.treated, np.array([700.0, 300.0])
    columns = [(model.rhs(0, state + h) - model.rhs(0, state - h)) / 2e-3 for h in 1e-3 * np.eye(2)]
    named = dict(zip("SI", state, strict=True))
    assert model.jacobian(named) == approx(np.transpose(columns), rel=1e-7)
    numbers = {x: (model.parameters | named)[x.name] for x in model.jacobian().free_symbols}
    assert np.array(model.jacobian().subs(numbers), float) == approx(
        np.transpose(columns), rel=1e-7
    )


def test_jacobian_takes_an_equilibrium_with_an_endless_counter():
    point = models.seiqrdv.equilibria(alpha=2e-5)[1]
    found = np.linalg.eigvals(models.seiqrdv.jacobian(point.state, alpha=2e-5))
    assert np.sort(found)[::-1] == approx([0, *point.eigenvalues])


@pytest.mark.parametrize(
    ("state", "message"),
    [({"S": 1}, "lacks I"), ({"S": 1, "i": 1}, "Did you mean 'I'"), ({"S": np.nan, "I": 1}, "NaN")],
)
def test_jacobian_checks_the_state(state, message):
    with pytest.raises(ValueError, match=message):
        mine.sis.jacobian(state)

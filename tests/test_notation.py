import pytest
from drawn_models import declare

from seir_course._diagram.notation import Writer, name_html, name_tex

NAMES = {
    "lam": r"\lambda",
    "lambda": r"\lambda",
    "λ": r"\lambda",
    "Lambda": r"\Lambda",
    "beta_E": r"\beta_{E}",
    "I1": "I_{1}",
    "c1_2": "c_{1,2}",
    "S_young": r"S_{\mathrm{young}}",
    "k_beta": r"k_{\beta}",
    "birth_rate": r"\mathrm{birth}\_\mathrm{rate}",
    "_x": r"\_\mathrm{x}",
    "Infectés": r"\text{Infectés}",
    "phi": r"\phi",
    "varphi": r"\varphi",
}
RATES = {
    "I * S * beta": r"\beta I S",
    "beta * S * I / N": r"\frac{\beta S I}{N}",
    "(1 - p) * mu * N": r"(1 - p) \mu N",
    "beta * S * I / (1 + c * I)": r"\frac{\beta S I}{1 + c I}",
    "S / (a * (b + I))": r"\frac{S}{a (b + I)}",
    "2 * S / 3": r"\frac{2 S}{3}",
    "1 / a": r"\frac{1}{a}",
    "1.5e-8 * S": r"1.5 \times 10^{-8} S",
    "contact * S": r"\mathrm{contact} \cdot S",
    "u * during(20, T)": r"u \operatorname{during}(20, T)",
    "u * (1 - e * after(20))": r"u (1 - e \operatorname{after}(20))",
    "exp(-k * (t - 5))": r"\mathrm{e}^{- k (t - 5)}",
    "a * cos(2 * pi * t / 365)": r"a \operatorname{cos}\left(\frac{2 \pi t}{365}\right)",
    "(S / N)**q * sqrt(I)": r"\left(\frac{S}{N}\right)^{q} \sqrt{I}",
    "min(u, k * S)": r"\operatorname{min}(u, k S)",
    "abs(a - b)": r"\left|a - b\right|",
    "2 * 3**a": r"2 \cdot 3^{a}",
    "0": "0",
}


@pytest.mark.parametrize("name", NAMES)
def test_names(name):
    assert name_tex(name) == NAMES[name]


def test_names_in_html():
    assert name_html("beta_E") == "<i>β</i><sub>E</sub>"
    assert name_html("birth_rate") == "birth_rate"


@pytest.mark.parametrize("rate", RATES)
def test_rates(rate):
    system = declare("I", f"S I {rate}")._system
    assert Writer(rate, "SI", 6).tex(system.rates[0]) == RATES[rate]


def test_the_diagram_can_draw_all_of_them():
    for rate in [*RATES, *NAMES]:
        _, label = declare("I", f"S I {rate}").diagram()._layout.arrows["S", "I"]
        assert min(label.size) > 4

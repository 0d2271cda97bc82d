"""The catalogue: the models of the course's five papers, as declarations. Time is in days.

================================  ==========================================================
``sir``                           a closed outbreak (Hernández-Cervantes et al.)
``sir_demography``                with births and deaths
``seir``                          with a latent stage
``seir_newborn_vaccination``      a fraction of newborns is vaccinated
``sir_mass_vaccination``          a fixed number of doses a day
``seiqrdv``                       seven compartments (Madge Escobedo and Pérez Núñez)
``seirv``                         virus in the environment (Rodríguez)
``sei_classic``                   the exposed transmit (Isea)
``sei_variant1``                  with an extra loss of susceptibles
``sei_variant2``                  and with separate rates out of E and into I
``seihqr``                        quarantine and hospital (Mejía Zuluaga)
================================  ==========================================================

A paper's other sets of values are the model's scenarios.

Examples
--------
>>> from seir_course import models
>>> models.seiqrdv.scenarios
('saudi_before', 'saudi_after', 'peru', 'peru_after', 'peru_vaccination')
>>> models.seir.scenario("dies_out").parameters["beta"]
0.005
"""

from ._declaration import Flow, Parameter
from ._model import Model

__all__ = [
    "sei_classic",
    "sei_variant1",
    "sei_variant2",
    "seihqr",
    "seiqrdv",
    "seir",
    "seir_newborn_vaccination",
    "seirv",
    "sir",
    "sir_demography",
    "sir_mass_vaccination",
]

_MEANINGS = {
    "S": "susceptible",
    "E": "exposed",
    "I": "infectious",
    "R": "recovered",
    "V": "vaccinated",
    "Q": "quarantined",
    "D": "dead",
    "H": "in hospital",
    "I1": "infectious, untreated",
    "I2": "infectious, under care",
}


def _people(unit: str = "people", /, **sizes: float) -> dict[str, Parameter]:
    return {name: Parameter(size, _MEANINGS[name], unit) for name, size in sizes.items()}


def _rate(value: float, meaning: str, low: float, high: float, unit: str = "per day") -> Parameter:
    return Parameter(value, meaning, unit, slider=(low, high))


def _contact(value: float, low: float, high: float, meaning: str = "transmission") -> Parameter:
    return _rate(value, meaning, low, high, "per person per day")


def _fraction(value: float, meaning: str) -> Parameter:
    return Parameter(value, meaning, "fraction", range=(0, 1))


def _deaths(*compartments: str) -> list[Flow]:
    return [Flow(name, None, f"mu * {name}") for name in compartments]


_OUTBREAK = [Flow("S", "I", "beta * S * I"), Flow("I", "R", "gamma * I")]
_LATENT_OUTBREAK = [
    Flow("S", "E", "beta * S * I"),
    Flow("E", "I", "epsilon * E"),
    Flow("I", "R", "gamma * I"),
]
_CLASSIC = {"beta": _contact(0.05, 0.001, 0.1), "gamma": _rate(1, "recovery rate", 0.1, 2)}
_DEMOGRAPHY = {
    "mu": _rate(0.01, "birth and death rate", 0.001, 0.1),
    "N": _rate(100, "population", 10, 1000, "people"),
}
_LATENT = {
    "beta": _CLASSIC["beta"],
    "epsilon": _rate(0.5, "rate of becoming infectious", 0.05, 5),
    "gamma": _CLASSIC["gamma"],
    **_DEMOGRAPHY,
}

sir = Model("SIR", _OUTBREAK, ["I"], _CLASSIC, _people(S=99, I=1, R=0))

sir_demography = Model(
    "SIR with births and deaths",
    flows=[Flow(None, "S", "mu * N"), *_OUTBREAK, *_deaths("S", "I", "R")],
    infected=["I"],
    parameters=_CLASSIC | _DEMOGRAPHY,
    initial=_people(S=99, I=1, R=0),
    scenarios={"dies_out": {"beta": 0.009}},
)

seir = Model(
    "SEIR",
    flows=[Flow(None, "S", "mu * N"), *_LATENT_OUTBREAK, *_deaths("S", "E", "I", "R")],
    infected=["E", "I"],
    parameters=_LATENT,
    initial=_people(S=85, E=5, I=10, R=0),
    scenarios={"dies_out": {"beta": 0.005}},
)

seir_newborn_vaccination = Model(
    "SEIR with vaccination of newborns",
    flows=[
        Flow(None, "S", "(1 - p) * mu * N"),
        Flow(None, "R", "p * mu * N"),
        *_LATENT_OUTBREAK,
        *_deaths("S", "E", "I", "R"),
    ],
    infected=["E", "I"],
    parameters=_LATENT | {"p": _fraction(0.5, "share of newborns vaccinated")},
    initial=_people(S=85, E=5, I=10, R=0),
)

sir_mass_vaccination = Model(
    "SIR with mass vaccination",
    flows=[*_OUTBREAK, Flow("S", "V", "u")],
    infected=["I"],
    parameters={
        "beta": _contact(0.0003, 0.00005, 0.001),
        "gamma": _rate(0.1, "recovery rate", 0.02, 0.5),
        "u": _rate(10, "vaccinations", 0, 50, "people per day"),
    },
    initial=_people(S=990, I=10, R=0, V=0),
)

# The paper starts Peru from its positive tests on 6 September 2021 without printing them.
# Our round figure of 1,000 is about one day's cases at the time.
_PERU = {
    "Lambda": 1700, "beta": 9.6e-9, "alpha": 4e-4, "mu": 3.05e-5, "gamma": 1 / 6.1,
    "sigma": 0.05, "delta": 1 / 3.5, "kappa": 0.02, "lam": 1 / 12, "rho": 1 / 15,
    "S": 32_625_948 - 9000, "E": 4000, "I": 4000, "Q": 1000,
}  # fmt: skip

seiqrdv = Model(
    "SEIQRDV",
    flows=[
        Flow(None, "S", "Lambda"),
        Flow("S", "E", "beta * S * I"),
        Flow("S", "V", "alpha * S"),
        Flow("V", "E", "sigma * beta * V * I"),
        Flow("E", "I", "gamma * E"),
        Flow("I", "Q", "delta * I"),
        Flow("Q", "R", "(1 - kappa) * lam * Q"),
        Flow("Q", "D", "kappa * rho * Q"),
        *_deaths("S", "E", "I", "Q", "R", "V"),
    ],
    infected=["E", "I", "Q"],
    parameters={
        "Lambda": _rate(2300, "births and arrivals", 0, 5000, "people per day"),
        "beta": _contact(8.58e-9, 1e-9, 3e-8),
        "alpha": _rate(3.5e-4, "vaccination rate", 0, 0.02),
        "mu": _rate(3e-5, "natural death rate", 1e-5, 1e-4),
        "gamma": _rate(1 / 5.5, "rate of becoming infectious", 0.1, 0.5),
        "sigma": _fraction(0.05, "vaccine inefficacy"),
        "delta": _rate(1 / 3.8, "rate of entering quarantine", 0.1, 1),
        "kappa": _fraction(0.014, "share on the fatal path"),
        "lam": _rate(1 / 10, "recovery rate", 0.04, 0.25),
        "rho": _rate(1 / 15, "death rate on the fatal path", 0.03, 0.2),
    },
    initial=_people(S=34_217_993, E=3, I=3, Q=1, R=0, D=0, V=0),
    scenarios={
        "saudi_before": {"beta": 8.58e-9},
        "saudi_after": {"beta": 3.43e-9},
        "peru": _PERU,
        "peru_after": _PERU | {"beta": 3.5e-9},
        "peru_vaccination": _PERU | {"alpha": 0.02, "sigma": 0.04},
    },
)

_ECUADOR = 17_510_643

seirv = Model(
    "SEIRV",
    flows=[
        Flow(None, "S", "Lambda"),
        Flow("S", "E", "beta_E * S * E / (1 + c * E)"),
        Flow("S", "E", "beta_I * S * I / (1 + c * I)"),
        Flow("S", "E", "beta_V * S * V / (1 + c * V)"),
        Flow("E", "I", "alpha * E"),
        Flow("I", "R", "gamma * I"),
        Flow("I", None, "omega * I"),
        Flow(None, "V", "xi1 * E + xi2 * I"),
        Flow("V", None, "sigma * V"),
        *_deaths("S", "E", "I", "R"),
    ],
    infected=["E", "I", "V"],
    parameters={
        "Lambda": _rate(17.22 * _ECUADOR / 1000 / 365, "births", 0, 2000, "people per day"),
        "mu": _rate(5.101 / 1000 / 365, "natural death rate", 1e-5, 1e-4),
        "alpha": _rate(1 / 7, "rate of developing symptoms", 0.05, 0.5),
        "omega": _rate(0.01, "death rate from the disease", 0, 0.05),
        "gamma": _rate(1 / 15, "recovery rate", 0.03, 0.3),
        "xi1": _rate(2.3, "shedding by the exposed", 0, 5, "virus units per person per day"),
        "xi2": _rate(0, "shedding by the ill", 0, 5, "virus units per person per day"),
        "sigma": _rate(1, "removal of virus", 0.2, 5),
        "beta_E": _contact(1.7416e-8, 0, 4e-8, "transmission from the exposed"),
        "beta_I": _contact(3.782e-9, 0, 2e-8, "transmission from the ill"),
        "beta_V": _rate(6.18e-9, "transmission from virus", 0, 2e-8, "per virus unit per day"),
        "c": _rate(1.515e-4, "saturation", 1e-6, 1e-2, "per person or virus unit"),
    },
    initial={
        **_people(S=_ECUADOR),
        # Both E and I transmit here, so the usual "exposed" and "infectious" would mislead.
        "E": Parameter(0, "infected, no symptoms", "people"),
        "I": Parameter(0, "ill", "people"),
        **_people(R=0),
        "V": Parameter(10, "virus in the environment", "virus units"),
    },
)


def _sei(name: str, into_i: str, **values: float) -> Model:
    meanings = {
        "beta": "transmission from the exposed",
        "Lambda": "inflow of susceptibles",
        "eta": "rate at which E feeds I",
        "d": "extra loss of susceptibles",
        "w": "rate of leaving E",
        "kappa": "rate of leaving I",
    }
    onset = (
        [Flow("E", "I", "w * E")]
        if into_i == "w"
        else [Flow("E", None, "w * E"), Flow(None, "I", f"{into_i} * E")]
    )
    return Model(
        name,
        flows=[
            Flow(None, "S", "Lambda"),
            Flow("S", "E", "beta * S * E"),
            *([Flow("S", None, "d * S")] if "d" in values else []),
            *onset,
            Flow("I", None, "kappa * I"),
            *_deaths("S", "E", "I"),
        ],
        infected=["E", "I"],
        parameters={
            **{key: _rate(it, meanings[key], it / 2, it * 2) for key, it in values.items()},
            "mu": _rate(1 / 60, "natural death rate", 0.001, 0.1),
        },
        # The paper gives no initial state, so this one is ours.
        initial=_people("scaled population", S=0.98, E=0.01, I=0.01),
    )


sei_classic = _sei("Classic SEI", "w", beta=0.877, Lambda=0.035, w=1.649, kappa=0.188)
sei_variant1 = _sei("SEI, variant 1", "w", beta=2.105, Lambda=0.507, d=1.003, w=1.016, kappa=0.326)
sei_variant2 = _sei(
    "SEI, variant 2", "eta", beta=1.923, Lambda=0.892, eta=1.124, d=0.656, w=2.452, kappa=0.033
)

# The initial state, varphi, phi and Lambda are from the author's longer report and notebook.
seihqr = Model(
    "SEIHQR",
    flows=[
        Flow("S", "E", "S * (beta1 * I1 + beta2 * I2 + chi * E) / N"),
        Flow("E", "I1", "theta1 * E"),
        Flow("E", "I2", "theta2 * E"),
        Flow("I1", "R", "gamma1 * I1"),
        Flow("I2", "R", "gamma2 * I2"),
        Flow("I2", "H", "varphi * I2"),
        Flow("H", "R", "phi * H"),
        Flow("R", "S", "alpha * R"),
        Flow("S", "Q", "rho2 * S"),
        Flow("Q", "S", "rho1 * Q"),
        Flow("Q", "I2", "lam * Q"),
        Flow(None, "Q", "(1 - lam) * Lambda"),
        Flow(None, "I2", "lam * Lambda"),
    ],
    infected=["E", "I1", "I2", "H"],
    parameters={
        "alpha": _rate(1.2048e-4, "loss of immunity", 0, 0.02),
        "beta1": _rate(0.10538, "transmission from I1", 0, 1),
        "beta2": _rate(0.10538, "transmission from I2", 0, 1),
        "chi": _rate(0.16221, "transmission from the exposed", 0, 1),
        "theta1": _rate(9.5e-4, "onset without care", 0, 0.2),
        "theta2": _rate(0.035412, "onset under care", 0.005, 0.2),
        "gamma1": _rate(0.0085, "recovery from I1", 0.001, 0.2),
        "gamma2": _rate(0.0010037, "recovery from I2", 0.001, 0.2),
        "lam": Parameter(0.094522, "falling ill in quarantine", "per day", (0, 1), (0, 0.4)),
        "rho1": _rate(0.0028133, "release from quarantine", 0, 0.2),
        "rho2": _rate(0.12668, "entry into quarantine", 0, 0.5),
        "varphi": _rate(0.0973, "admission to hospital", 0, 0.5),
        "phi": _rate(0.0416, "discharge from hospital", 0.005, 0.2),
        "Lambda": _rate(0, "arrivals", 0, 100, "people per day"),
        "N": _rate(65_563, "population that contacts are divided by", 1e4, 1e6, "people"),
    },
    initial=_people(S=65_563, E=5077, I1=7.29, I2=729, R=32, H=658, Q=4711),
    scenarios={"second_set": {"varphi": 0.2910, "phi": 0.0107, "Lambda": 10}},
)

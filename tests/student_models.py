"""Models unlike the catalogue's, as a student might declare them."""

import numpy as np

from seir_course import Flow, Model


def declare(flows, infected, initial, **parameters):
    """Build a model from lines such as "S > I: beta*S*I". An empty end is the outside."""
    declared = []
    for line in flows.split(";"):
        ends, rate = line.split(":")
        source, target = (end.strip() or None for end in ends.split(">"))
        declared.append(Flow(source, target, rate.strip()))
    return Model("Mine", declared, infected.split(), parameters, initial)


def deaths(names):
    return "".join(f"; {name} > : mu*{name}" for name in names.split())


TOWN = {"S": 990, "I": 10, "R": 0}
RATES = {"beta": 0.3, "gamma": 0.1, "N": 1000}
SIR = "S > I: beta*S*I/N; I > R: gamma*I"


def open_sir(infection="beta*S*I/N", recovery="gamma*I", births="mu*N", **parameters):
    flows = f"> S: {births}; S > I: {infection}; I > R: {recovery}" + deaths("S I R")
    return declare(flows, "I", TOWN, **RATES | {"mu": 0.02} | parameters)


sir = declare(SIR, "I", TOWN, **RATES)
sis = declare("S > I: beta*S*I/N; I > S: gamma*I", "I", {"S": 990, "I": 10}, **RATES)
sirs = declare(SIR + "; R > S: w*R", "I", TOWN, **RATES, w=0.05)
sirsd = declare(SIR + "; R > S: w*R; I > D: d*I", "I", TOWN | {"D": 0}, **RATES, w=0.05, d=0.02)
counted = declare(SIR + "; R > S: w*R; > C: beta*S*I/N", "I", TOWN | {"C": 0}, **RATES, w=0.05)
living_total = declare("S > I: beta*S*I/(S+I+R); I > R: gamma*I", "I", TOWN, beta=0.3, gamma=0.1)
replaced_deaths = open_sir("beta*S*I/(S+I+R)", births="mu*(S+I+R)")
reinfection = declare(SIR + "; R > I: s*beta*R*I/N", "I", TOWN, **RATES, s=0.5)
relapse = declare(
    "> S: mu*N;" + SIR + "; R > I: r*R" + deaths("S I R"), "I R", TOWN, **RATES, mu=0.02, r=0.03
)
carriers = declare(
    "S > I: beta*S*(I + e*C)/N; I > C: q*gamma*I; I > R: (1-q)*gamma*I; C > R: g*C",
    "I C",
    TOWN | {"C": 0},
    **RATES | {"e": 0.2, "q": 0.4, "g": 0.01},
)
stages = declare(
    "S > A: beta*S*(A+B+C)/N; A > B: 3*gamma*A; B > C: 3*gamma*B; C > R: 3*gamma*C",
    "A B C",
    {"S": 990, "A": 10, "B": 0, "C": 0, "R": 0},
    **RATES,
)
vector = declare(
    "S > I: a*S*Y/N; I > S: gamma*I; > X: mu*M; X > Y: b*X*I/N" + deaths("X Y"),
    "I Y",
    {"S": 990, "I": 10, "X": 300, "Y": 0},
    a=0.2,
    b=0.1,
    gamma=0.1,
    mu=0.125,
    M=5000,
    N=1000,
)
strains = declare(
    "> S: mu*N; S > A: a*S*A/N; S > B: b*S*B/N; A > R: gamma*A; B > R: gamma*B" + deaths("S A B R"),
    "A B",
    {"S": 990, "A": 5, "B": 5, "R": 0},
    a=0.24,
    b=0.36,
    gamma=0.1,
    mu=0.02,
    N=1000,
)
patches = declare(
    "S1 > I1: a*S1*I1; S2 > I2: b*S2*I2; I1 > S1: gamma*I1; I2 > S2: gamma*I2;"
    "S1 > S2: m*S1; S2 > S1: n*S2; I1 > I2: m*I1; I2 > I1: n*I2",
    "I1 I2",
    {"S1": 490, "I1": 10, "S2": 500, "I2": 0},
    a=4e-4,
    b=2e-4,
    gamma=0.1,
    m=0.01,
    n=0.03,
)
logistic = open_sir(births="r*S*(1 - S/K)", r=0.1, K=2000)
leaky = declare(
    SIR + "; S > V: v*S; V > I: s*beta*V*I/N; V > S: w*V",
    "I",
    TOWN | {"V": 0},
    **RATES | {"v": 0.03, "w": 0.01, "s": 0.2},
)
doses = declare("> S: mu*N; S > R: u;" + SIR + deaths("S I R"), "I", TOWN, **RATES, mu=0.02, u=4)
treated = declare(
    "S > I: beta*S*I/N; I > S: gamma*I + r*I/(1 + k*I)",
    "I",
    {"S": 990, "I": 10},
    **RATES | {"r": 0.4, "k": 0.05},
)
capacity = open_sir(recovery="gamma*I + min(r*I, K)", r=0.3, K=2)


def age_groups(contacts, sizes):
    """Return an SEIR model in which a member of group i meets contacts[i][j] of group j a day."""
    groups = range(len(sizes))
    flows, initial = [], {}
    for i in groups:
        force = " + ".join(f"c{i}_{j}*I{j}/N{j}" for j in groups)
        flows += [f"S{i} > E{i}: q*S{i}*({force})", f"E{i} > I{i}: e*E{i}", f"I{i} > R{i}: g*I{i}"]
        initial |= {f"S{i}": sizes[i] - 1, f"E{i}": 0, f"I{i}": 1, f"R{i}": 0}
    parameters = {f"c{i}_{j}": value for (i, j), value in np.ndenumerate(contacts)}
    parameters |= {f"N{i}": sizes[i] for i in groups}
    infected = " ".join(f"E{i} I{i}" for i in groups)
    return declare(";".join(flows), infected, initial, q=0.05, e=0.3, g=0.2, **parameters)

"""Models of the kinds that students declare, for the tests of how a model displays."""

from itertools import pairwise

from seir_course import Flow, Model
from seir_course._expressions import NAME

BUILT_IN = {"t", "pi", "cos", "exp", "min", "abs", "sqrt", "after", "during"}


def declare(infected, *lines):
    """Build a model from lines of "source target rate", with - for the outside."""
    rows = [[None if word == "-" else word for word in line.split(None, 2)] for line in lines]
    initial = {end: 1 for row in rows for end in row[:2] if end}
    names = [name for row in rows for name in NAME.findall(row[2])]
    parameters = {name: 0.1 for name in names if name not in {*initial, *BUILT_IN}}
    return Model("Mine", [Flow(*row) for row in rows], infected.split(), parameters, initial)


def deaths(names):
    return [f"{name} - mu*{name}" for name in names.split()]


def age_groups(count, stages="SIR"):
    lines = []
    for i in range(count):
        force = " + ".join(f"c{i}_{j}*I{j}" for j in range(count))
        lines.append(f"S{i} {stages[1]}{i} beta*S{i}*({force})/N")
        lines += [f"{a}{i} {b}{i} k_{a}*{a}{i}" for a, b in pairwise(stages[1:])]
    lines += [f"{x}{i} {x}{i + 1} a*{x}{i}" for i in range(count - 1) for x in stages]
    return declare(" ".join(f"{x}{i}" for i in range(count) for x in stages[1:-1]), *lines)


def stages(count):
    names = [f"I{i}" for i in range(1, count + 1)]
    steps = [f"{a} {b} k*gamma*{a}" for a, b in pairwise([*names, "R"])]
    return declare(" ".join(names), f"S I1 beta*S*({'+'.join(names)})", *steps, "R S omega*R")


MODELS = {
    "sis": declare("I", "S I beta*S*I", "I S gamma*I"),
    "sirs": declare(
        "I", "S I beta*S*I", "I R gamma*I", "R S omega*R", "- S mu*N", *deaths("S I R"),
    ),
    "seirsv": declare(
        "E I", "S E beta*S*I/N", "E I sigma*E", "I R gamma*I", "R S omega*R", "S V nu*S",
        "V S omega_V*V", "V E (1-e)*beta*V*I/N", "- S (1-p)*mu*N", "- V p*mu*N", "I D alpha*I",
        *deaths("S E I R V"),
    ),
    "stages": stages(4),
    "many_stages": stages(10),
    "vector": declare(
        "I_h E_v I_v", "S_h I_h a*b*S_h*I_v/N", "I_h R_h gamma*I_h", "- S_v Lambda",
        "S_v E_v a*c*S_v*I_h/N", "E_v I_v sigma*E_v", *deaths("S_v E_v I_v"),
    ),
    "strains": declare(
        "I1 I2 J1 J2", "S I1 beta1*S*(I1+J1)", "S I2 beta2*S*(I2+J2)", "I1 R1 gamma*I1",
        "I2 R2 gamma*I2", "R1 J2 sigma*beta2*R1*(I2+J2)", "R2 J1 sigma*beta1*R2*(I1+J1)",
        "J1 R gamma*J1", "J2 R gamma*J2",
    ),
    "ages": age_groups(3),
    "long_names": declare(
        "Infectés Hospitalised", "Susceptible Infectés contact_rate*Susceptible*Infectés/total",
        "Infectés Recovered γ*Infectés", "Infectés Hospitalised admission*Infectés",
        "Hospitalised Recovered discharge*Hospitalised", "Hospitalised - lambda*Hospitalised",
    ),
    "hospital": declare(
        "E A I H U", "S E beta*S*(I+q*A)/N", "E I p*sigma*E", "E A (1-p)*sigma*E", "A R gamma*A",
        "I R gamma*I", "I H h*I", "H U u*H", "H R rho*H", "U R r*U", "U D d*U", "H D delta*H",
        "R S omega*R",
    ),
    "cholera": declare(
        "I B", "S I beta*S*B/(K+B)", "I R gamma*I", "- B xi*I", "B - delta*B", "R S omega*R",
    ),
    "timed": declare(
        "I", "M S delta*M", "- M mu*N", "S I beta*(1+a*cos(2*pi*t/365))*S*I", "I R gamma*I",
        "S R nu*S*during(20, 50)", "I - exp(-k*t)*I**2*after(T)",
    ),
}  # fmt: skip

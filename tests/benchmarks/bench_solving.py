"""Single runs and sweeps against odeint on a hand-written function, with accuracy checked.

Run it with python. It also times the import, a stiff run and a model of 64 compartments.
"""

import subprocess
import sys
import time

import numpy as np
from scipy.integrate import odeint
from timing import peak_memory, race

from seir_course import Flow, Model, models

DAYS = np.arange(401.0)


def seir(y, t, beta, epsilon, gamma, mu, N):
    S, E, I, R = y
    return [
        mu * N - beta * S * I - mu * S,
        beta * S * I - (epsilon + mu) * E,
        epsilon * E - (gamma + mu) * I,
        gamma * I - mu * R,
    ]


def plain(beta, rtol=1e-6, atol=None):
    return odeint(seir, [85, 5, 10, 0], DAYS, (beta, 0.5, 1, 0.01, 100), rtol=rtol, atol=atol).T


def error(curves, beta):
    """Return the worst error as a share of the compartment's peak."""
    exact = plain(beta, rtol=1e-13, atol=1e-30)
    return (np.abs(curves - exact).max(axis=1) / exact.max(axis=1)).max()


def single():
    (slow, quick), (theirs, runs) = race(
        lambda: [plain(0.05) for _ in range(20)],
        lambda: [models.seir.simulate(DAYS) for _ in range(20)],
        rounds=20,
    )
    worst = error([runs[0][name] for name in "SEIR"], 0.05)
    print(
        f"One solve: {50 * quick:.2f} ms against {50 * slow:.2f} ms, {slow / quick:.2f}x (target "
        f"1x); error {worst:.0e} against {error(theirs[0], 0.05):.0e}"
    )
    return slow >= quick and worst < 1e-6


def sweep(count):
    return models.seir.simulate(DAYS, beta=np.linspace(0.005, 0.1, count))


def batch():
    betas = np.linspace(0.005, 0.1, 1000).tolist()
    (slow, quick), (_, run) = race(lambda: [plain(b) for b in betas], lambda: sweep(1000), rounds=3)
    worst = max(error([run[n][k] for n in "SEIR"], betas[k]) for k in range(0, 1000, 9))
    print(
        f"1,000 values: {quick:.3f} s against {slow:.2f} s, {slow / quick:.1f}x (target 15x); "
        f"error {worst:.0e}"
    )
    return slow >= 15 * quick and worst < 1e-6


def growth():
    jobs = lambda: sweep(1000), lambda: sweep(10_000)
    (short, long), _ = race(*jobs, rounds=3)
    small, large = map(peak_memory, jobs)
    print(
        f"Ten times the values: {long / short:.1f}x the time, {large / small:.1f}x the memory "
        f"({small / 1e6:.0f} MB for 1,000)"
    )
    return max(long / short, large / small) < 12 and small < 300e6


def stiff():
    (seconds,), _ = race(lambda: models.sir.simulate(30, beta=0.4, gamma=0.01, S=1e5, I=2))
    print(f"A stiff run: {1000 * seconds:.1f} ms")
    return seconds < 0.05


def age_groups():
    """Build, solve and find R0 for 16 groups of 1,000, with contacts that fall off with age gap."""
    groups = range(16)
    contacts = np.array([[4 / (1 + abs(a - b)) for b in groups] for a in groups])
    start = time.process_time()
    flows, initial = [], {}
    for a in groups:
        met = " + ".join(f"{contacts[a, b]} * I{b} / 1000" for b in groups)
        flows += [
            Flow(f"S{a}", f"E{a}", f"q * S{a} * ({met})"),
            Flow(f"E{a}", f"I{a}", f"epsilon * E{a}"),
            Flow(f"I{a}", f"R{a}", f"gamma * I{a}"),
        ]
        initial |= {f"S{a}": 999, f"E{a}": 0, f"I{a}": 1, f"R{a}": 0}
    infected = [name for name in initial if name[0] in "EI"]
    model = Model("Ages", flows, infected, {"q": 0.03, "epsilon": 0.3, "gamma": 0.2}, initial)
    model.simulate(365)
    r0 = model.r0()
    seconds = time.process_time() - start
    print(f"64 compartments, built and solved, with R0: {seconds:.2f} s (target 5 s)")
    return seconds < 5 and np.isclose(r0, 0.03 / 0.2 * np.linalg.eigvalsh(contacts).max())


def importing():
    code = (
        "import time; t = time.perf_counter(); import seir_course; print(time.perf_counter() - t)"
    )
    seconds = min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(5))
    print(f"import seir_course: {seconds:.2f} s (target 1.5 s)")
    return seconds < 1.5


if __name__ == "__main__":
    met = [check() for check in (single, batch, growth, stiff, age_groups, importing)]
    raise SystemExit(0 if all(met) else "A target was missed.")

"""Exact stochastic runs against Gillespie's method in plain Python, with accuracy checked.

Run it with python. Times are CPU times, the best of five.
"""

import math
import random

import numpy as np
from timing import peak_memory, race

from seir_course import models

GAMMA, R0, DAYS = 0.2, 2.5, 150
# The exact mean final size for N = 1000 and I = 5, which tests/test_stochastic.py derives.
EXACT_MEAN = 882.68


def plain(runs, people, infected):
    """Return S, I and R on each day, from a tight loop written for this one model."""
    uniform, log, beta, gamma = random.Random(1).random, math.log, R0 * GAMMA / people, GAMMA
    result = []
    for _ in range(runs):
        s, i, r, t, day, rows = people - infected, infected, 0, 0.0, 0, []
        while i:
            infection = beta * s * i
            total = infection + gamma * i
            t -= log(1.0 - uniform()) / total
            if t > DAYS:
                break
            while day < t:
                rows.append((s, i, r))
                day += 1
            if uniform() * total < infection:
                s -= 1
                i += 1
            else:
                i -= 1
                r += 1
        result.append(rows + [(s, i, r)] * (DAYS + 1 - day))
    return result


def ours(runs, people, infected):
    start = {"S": people - infected, "I": infected, "R": 0}
    beta = R0 * GAMMA / people
    return models.sir.simulate_stochastic(DAYS, runs=runs, seed=1, beta=beta, gamma=GAMMA, **start)


def compare(runs, people, infected, target):
    size = runs, people, infected
    (slow, quick), (rows, run) = race(lambda: plain(*size), lambda: ours(*size))
    for sizes in (np.array([days[-1][2] for days in rows]), run["R"][:, -1]):
        if people == 1000:
            assert abs(sizes.mean() - EXACT_MEAN) < 4 * max(sizes.std(), 95) / math.sqrt(runs)
        else:
            share = sizes / people
            assert np.allclose(share, 1 - np.exp(-R0 * share), atol=0.005)
    print(
        f"{runs:,} run(s) of {people:,} people: {quick:.3f} s against {slow:.3f} s, "
        f"{slow / quick:.1f}x (target {target}x); mean final size {run['R'][:, -1].mean():.1f}"
    )
    return slow / quick >= target


def growth(what, small, large):
    (short, long), _ = race(lambda: ours(*small), lambda: ours(*large))
    slower = long / short
    bigger = peak_memory(lambda: ours(*large)) / peak_memory(lambda: ours(*small))
    print(f"Ten times the {what}: {slower:.1f}x the time, {bigger:.1f}x the memory")
    return max(slower, bigger) < 12


if __name__ == "__main__":
    met = [
        compare(1000, 1000, 5, target=5),
        compare(100, 1000, 5, target=1),
        compare(5, 120_000, 50, target=1),
        compare(1, 600_000, 50, target=1),
        growth("runs", (1000, 1000, 5), (10_000, 1000, 5)),
        growth("people", (1000, 1000, 5), (1000, 10_000, 5)),
    ]
    raise SystemExit(0 if all(met) else "A target was missed.")

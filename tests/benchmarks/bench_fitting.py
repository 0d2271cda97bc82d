"""Time the boarding-school fit, and count how often intervals cover the truth.

Run with: python tests/benchmarks/bench_fitting.py
"""

import time

import numpy as np
import pandas as pd

from seir_course import Flow, Model, data, fit

SIR = Model(
    "SIR",
    flows=[Flow("S", "I", "beta * S * I / N"), Flow("I", "R", "gamma * I")],
    infected=["I"],
    parameters={"beta": 0.4, "gamma": 0.2, "N": 10_000},
    initial={"S": 9990, "I": 10, "R": 0},
)
TRUTH = {"beta": 0.4, "gamma": 0.2, "R0": 2}
OUTBREAKS, DAYS, HELD_BACK = 200, 60, 7


def time_boarding_school():
    for likelihood in ("least_squares", "poisson", "negative_binomial"):
        began = time.process_time()
        result = fit(
            SIR, data.boarding_school(), "I", ["beta", "gamma"], likelihood, N=763, S=762, I=1
        )
        assert len(result.intervals) == 3
        print(f"Boarding school, {likelihood}: {time.process_time() - began:.2f} s of CPU")


def coverage(likelihood, draw, cumulative=False):
    rng, run = np.random.default_rng(1), SIR.simulate(DAYS + HELD_BACK)
    hits = []
    for _ in range(OUTBREAKS):
        counts = pd.Series(draw(rng, run.incidence))
        seen, later = counts.loc[:DAYS], counts.loc[DAYS + 1 :].to_numpy()
        result = fit(
            SIR, seen.cumsum() if cumulative else seen.loc[1:], "incidence", ["beta", "gamma"],
            likelihood, cumulative=cumulative, starts=1, warn=False, beta=0.6, gamma=0.3,
        )  # fmt: skip
        band = result.forecast(HELD_BACK)
        hits.append(
            {name: low <= TRUTH[name] <= high for name, (low, high) in result.intervals.items()}
            | {"forecast": ((band["low"] <= later) & (later <= band["high"])).mean()}
            | {"warned": bool(result.warnings)}
        )
    shares = ", ".join(f"{name} {it:.1%}" for name, it in pd.DataFrame(hits).mean().items())
    print(f"{likelihood}{', running totals' if cumulative else ''}: {shares}", flush=True)


if __name__ == "__main__":
    time_boarding_school()
    coverage("poisson", lambda rng, mean: rng.poisson(mean), cumulative=True)
    coverage("negative_binomial", lambda rng, mean: rng.poisson(rng.gamma(10, mean / 10)))
    coverage("least_squares", lambda rng, mean: rng.normal(mean, 10))

"""Finding the best fit, even from a poor first guess."""

from dataclasses import replace

import numpy as np

from .._declaration import Array
from ._problem import Problem, Residuals, squares

_GUESSES = 96
# How far a guess may stray on a log scale: by a factor of 1.5, 7 or 50.
_SPREADS = (0.4, 2.0, 4.0)


def best(problem: Problem, starts: int, seed: int) -> tuple[Problem, Array, bool]:
    """Return the problem (perhaps rescaled), its best point, and whether the search settled."""
    first = np.array([unknown.to_x(unknown.guess) for unknown in problem.unknowns])
    problem.means(first)  # A model that cannot run at all should say why.
    rough = _on_log_scale(problem)
    guesses = [first, *_promising(problem, rough, first, starts - 1, seed)]
    # Compared by logarithms, exponential growth is a straight line, with few false valleys.
    valleys = np.array([problem.descend(rough, x, 1e-3, 25)[0] for x in guesses])
    _, distinct = np.unique(np.log(squares(rough, valleys) + 1e-2).round(1), return_index=True)
    # The logarithms can also mislead, where a model misses the small counts by far.
    found = [_refine(problem, x, 1e-2, 20)[0] for x in [*valleys[distinct], *guesses[:2]]]
    scores = np.array([problem.log_likelihood(problem.means(x)) for x in found])
    # Of equally good points take the first, so that rounding errors do not choose.
    problem, x = _rescaled(problem, found[np.argmax(scores > scores.max() - 1e-2)])
    return problem, *_refine(problem, x, 1e-7, 100)


def _on_log_scale(problem: Problem) -> Residuals:
    def compare(_: int, y: Array, mean: Array) -> Array:
        small = max(y[y > 0].min(), 1e-4 * y.max())
        return np.arcsinh(y / small) - np.arcsinh(mean / small)

    return problem.compared(compare)


def _promising(problem: Problem, rough: Residuals, first: Array, count: int, seed: int) -> Array:
    """Try many guesses in a few sweeps, and return the best `count`."""
    if not count:
        return np.empty((0, len(first)))
    rng, (low, high) = np.random.default_rng(seed), problem.limits
    # One at a time over many powers of ten, for a rate that was meant for another population.
    powers = np.log(10) * np.arange(-8, 3)[:, None, None]
    batches = [np.clip(first + powers * np.eye(len(first)), low, high).reshape(-1, len(first))]
    scores = [squares(rough, batches[0])]
    centre = batches[0][scores[0].argmin()]
    for spread in _SPREADS:
        ends = np.maximum(centre - spread, low), np.minimum(centre + spread, high)
        batches.append(rng.uniform(*ends, (max(_GUESSES // len(_SPREADS), count), len(first))))
        scores.append(squares(rough, batches[-1]))
    return np.vstack(batches)[np.argsort(np.hstack(scores).round(6), kind="stable")[:count]]


def _refine(problem: Problem, x: Array, tolerance: float, steps: int) -> tuple[Array, bool]:
    """Fit the curve and the dispersions in turn, until the dispersions stop changing."""
    dispersions = problem.dispersions(x)
    for _ in range(5):
        x, settled = problem.descend(problem.residuals(dispersions), x, tolerance, steps)
        before, dispersions = dispersions, problem.dispersions(x)
        if not (settled and problem.noise.estimated):
            break
        if np.allclose(before, dispersions, rtol=3 * tolerance**0.5, atol=0):
            break
    return x, settled


def _rescaled(problem: Problem, x: Array) -> tuple[Problem, Array]:
    """Make each scale linear where the value is too small to matter.

    On a pure log scale such a value could neither reach 0 nor feel a slope to come back on.
    """
    residuals, unknowns = problem.residuals(problem.dispersions(x)), list(problem.unknowns)
    here = residuals(x[None])
    for i, unknown in enumerate(problem.unknowns):
        if not unknown.logarithmic:
            continue
        unit, probe = unknown.guess, x.copy()
        for probe[i] in np.arange(x[i] + 1, unknown.limits[1] + 1, 2):
            if not np.sum((residuals(probe[None]) - here) ** 2) < 1:
                unit = unknown.value(probe[i]) / 10 if probe[i] > x[i] + 1 else unknown.unit
                break
        unknowns[i] = replace(unknown, unit=unit)
    moved = zip(problem.unknowns, unknowns, x, strict=True)
    return replace(problem, unknowns=unknowns), np.array(
        [b.to_x(a.value(at)) for a, b, at in moved]
    )

"""Finding the best fit, even from a poor first guess."""

from dataclasses import replace

import numpy as np

from .._declaration import Array
from ._problem import Problem, Residuals, squares
from ._unknowns import Unknown

_GUESSES_PER_START = 24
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
    for _ in range(3):
        x, settled = _refine(problem, x, 1e-7, 25)
        if settled:
            break
        # Where only a sum of rates is known, the ridge is bent on a log scale but straight here.
        before = problem.log_likelihood(problem.means(x))
        units = 10 * np.array([it.unit for it in problem.unknowns]) * np.cosh(x)
        linear, x = _in_units(replace(problem, two_sided=True), x, list(units))
        x = _refine(linear, x, 1e-7, 40)[0]
        linear = replace(linear, two_sided=False)
        problem, x = _rescaled(*_in_units(linear, x, [it.unit for it in problem.unknowns]))
        # Along a flat ridge a search can creep for ever, to no purpose.
        if settled := problem.log_likelihood(problem.means(x)) < before + 0.02:
            break
    return problem, x, settled


def _on_log_scale(problem: Problem) -> Residuals:
    def compare(_: int, y: Array, mean: Array) -> Array:
        small = max(y[y > 0].min(), 1e-4 * y.max())
        return np.arcsinh(y / small) - np.arcsinh(mean / small)

    return problem.compared(compare)


def _promising(problem: Problem, rough: Residuals, first: Array, count: int, seed: int) -> Array:
    """Try many guesses, and return the best `count`."""
    if not count:
        return np.empty((0, len(first)))
    rng, (low, high) = np.random.default_rng(seed), problem.limits

    def ranked(guesses: Array) -> Array:
        # Not as a sweep: some wild guesses are stiff, and would hold up all the others.
        scores = np.hstack([squares(rough, guess) for guess in guesses])
        return guesses[np.argsort(scores.round(6), kind="stable")]

    # One at a time over many powers of ten, for a rate that was meant for another population.
    moves = np.log(10) * np.array([-8, -6, -5, -4, -3, -2, -1, 1, 2])[:, None, None]
    moved = np.clip(first + moves * np.eye(len(first)), low, high).reshape(-1, len(first))
    leaders = ranked(np.unique([first, *moved], axis=0))[:count]
    spreads = np.resize(_SPREADS, _GUESSES_PER_START * count)[:, None]
    ends = np.maximum(leaders[0] - spreads, low), np.minimum(leaders[0] + spreads, high)
    others = leaders[(leaders != first).any(axis=1)]
    return ranked(np.vstack([others, rng.uniform(*ends)]))[:count]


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
    residuals = problem.residuals(problem.dispersions(x))
    here = residuals(x[None])

    def unit(i: int, unknown: Unknown) -> float:
        for rise in np.arange(1, unknown.limits[1] + 1 - x[i], 2):
            probe = x + rise * np.eye(len(x))[i]
            if not np.sum((residuals(probe[None]) - here) ** 2) < 1:
                return unknown.value(probe[i]) / 10 if rise > 1 else unknown.unit
        return unknown.guess

    units = [unit(i, it) if it.logarithmic else it.unit for i, it in enumerate(problem.unknowns)]
    return _in_units(problem, x, units)


def _in_units(problem: Problem, x: Array, units: list[float]) -> tuple[Problem, Array]:
    """Return the same problem and point, on scales that turn linear below these values."""
    old = problem.unknowns
    new = [replace(it, unit=unit) for it, unit in zip(old, units, strict=True)]
    moved = [after.to_x(before.value(at)) for before, after, at in zip(old, new, x, strict=True)]
    return replace(problem, unknowns=new), np.array(moved)

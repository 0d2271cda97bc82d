"""Dormand and Prince's eighth-order method, for many states at once.

A step stands only if it is good enough for every compartment of every member. SciPy's own
solvers average the error, which would let one hard member hide in a crowd of easy ones.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from .._declaration import Array

# slopes(t, y, out) writes into `out`. States have a row per compartment, a column per member.
Slopes = Callable[[float, Array, Array], None]

# It bounds a fifth-order estimate, so the eighth-order step itself is far better.
_TOLERANCE = 1e-7
_MOST_STEPS = 100_000
# Stage 12 is the end of the step; the last three serve to interpolate inside it.
_END, _STAGES = 12, 16
# On y' = zy the interpolant's error is this share of its last term, whatever z is. It must be
# watched too: once a run settles, it can be a hundred times the error at the end of the step.
_INTERPOLATION_ERROR = 0.0013


class TooStiffError(ArithmeticError):
    """The steps have become too short for an explicit method ever to finish."""


@cache
def _tableau() -> tuple[Array, Array, Array, Array]:
    """Return the nodes, stage weights, error weights and interpolant, from SciPy's tables."""
    from scipy.integrate import DOP853

    stages = np.zeros((_STAGES, _STAGES))
    stages[:12, :12], stages[12, :12], stages[13:] = DOP853.A, DOP853.B, DOP853.A_EXTRA
    change, first, last = stages[12], np.eye(_STAGES)[0], np.eye(_STAGES)[12]
    interpolant = np.vstack([change, first - change, 2 * change - first - last, DOP853.D])
    nodes = np.array([*DOP853.C, 1.0, *DOP853.C_EXTRA])
    errors = np.array([[*DOP853.E5, 0, 0, 0], _INTERPOLATION_ERROR * interpolant[-1]])
    return nodes, stages, errors, interpolant


def advance(
    slopes: Slopes,
    y: Array,
    span: tuple[float, float],
    times: Array,
    out: Array,
    floor: Array,
    longest: float,
) -> Iterator[float]:
    """Carry `y` across the span in place, and write its value at `times` into `out`.

    Yields the length of each step. Errors below `floor` do not count.
    """
    nodes, stages, errors, interpolant = _tableau()
    now, end = span
    # Row 0 is the state and the others are slopes, so each stage is one matrix product.
    work, trial = np.empty((_STAGES + 1, *y.shape)), np.empty_like(y)
    flat, flat_trial = work.reshape(len(work), -1), trial.reshape(-1)
    weights = np.ones((_STAGES, _STAGES + 1))
    work[0] = y
    slopes(now, y, work[1])
    done = int(times.searchsorted(now, "right"))
    out[:done] = y
    step, tried = min(0.1, longest), 0
    while now < end:
        tried += 1
        if tried % 200 == 0 and end - now > _MOST_STEPS * step:
            raise TooStiffError
        later = min(now + step, end)
        step = later - now
        weights[:, 1:] = step * stages
        for s in range(1, _STAGES):
            np.dot(weights[s, : s + 1], flat[: s + 1], out=flat_trial)
            slopes(now + nodes[s] * step, trial, work[s + 1])
            if s == _END:
                reached = trial.copy()
        allowed = _TOLERANCE * np.maximum(np.abs(y), np.abs(reached)) + floor
        error = step * float((np.abs(errors @ flat[1:]) / allowed.ravel()).max())
        if error <= 1:
            y[...] = reached
            upto = int(times.searchsorted(later, "right"))
            if upto > done:
                x = (times[done:upto, None] - now) / step
                basis = np.cumprod(np.where(np.arange(len(interpolant)) % 2, 1 - x, x), axis=1)
                blend = np.hstack([np.ones_like(x), step * basis @ interpolant])
                out[done:upto] = (blend @ flat).reshape(-1, *y.shape)
            now, done, work[0], work[1] = later, upto, y, work[_END + 1]
            yield step
        growth = 0.9 * (error + 1e-10) ** (-1 / 6) if math.isfinite(error) else 0.0
        step = min(step * min(max(growth, 0.2), 5.0), longest)
        if now + step == now:
            raise TooStiffError

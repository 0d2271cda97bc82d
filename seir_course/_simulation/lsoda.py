"""SciPy's LSODA, which turns to a stiff method when it needs to, made safe to rely on."""

import math
import warnings
from collections.abc import Callable

import numpy as np

from .._declaration import Array

# bind(start) gives slopes(y, time since start). Counting from there leaves digits for short steps.
Bind = Callable[[float], Callable[[Array, float], tuple[float, ...]]]

# The error allowed in each step. Errors add up, so it is far below the 1e-6 promised for a run.
TOLERANCE = 1e-9
# Errors are relative down to here, since an infection can fall to 1e-100 and still come back.
SMALLEST = 1e-270
_FIRST_STEP, _LARGEST = 1e-7, 1e290
_STEPS_PER_OUTPUT = 5000
_STEPS_BEFORE_RESTART, _MOST_RESTARTS = 2000, 100


class StuckError(ArithmeticError):
    """The solver cannot get to the end."""


def integrate(bind: Bind, y: Array, times: Array, longest: float, floor: Array) -> Array:
    """Return the state at each of `times`, from `y` at the first. Errors below `floor` pass."""
    from scipy.integrate import odeint

    since = times - times[0]
    if since[-1] == 0:
        return np.tile(y, (len(times), 1))
    with warnings.catch_warnings(action="ignore"):
        path, report = odeint(
            bind(float(times[0])),
            y,
            since,
            rtol=TOLERANCE,
            atol=floor,
            tcrit=since[-1:],
            h0=min(_FIRST_STEP, since[-1], longest),
            hmax=min(longest, since[-1]),
            mxstep=_STEPS_PER_OUTPUT,
            full_output=True,
        )
        # Its word is not enough: it also reports success when its step has shrunk to nothing.
        arrived = "successful" in report["message"] and report["tcur"][-1] > since[-1] * (1 - 1e-13)
        if not (arrived and math.isfinite(path[-1].sum())):
            path = _with_restarts(bind, y, times, longest, floor)
    return path


def _with_restarts(bind: Bind, y: Array, times: Array, longest: float, floor: Array) -> Array:
    """After a kink, such as the last dose, LSODA can stick to tiny steps. A restart frees it."""
    from scipy.integrate import LSODA

    path, done, start = np.empty((len(times), len(y))), 0, float(times[0])
    first, stalls = _FIRST_STEP, 0
    for _ in range(_MOST_RESTARTS):
        since, slopes = times - start, bind(start)
        solver = LSODA(
            # Near the end of the range of floats, rounding turns values negative and then to NaN.
            lambda t, y, slopes=slopes: slopes(np.where(np.abs(y) < 10 * SMALLEST, 0.0, y), t),
            0.0,
            y,
            since[-1],
            first_step=min(first, since[-1], longest),
            max_step=longest,
            rtol=TOLERANCE,
            atol=floor,
        )
        for _ in range(_STEPS_BEFORE_RESTART):
            solver.step()
            if solver.status == "failed":
                # A flood into an all but empty compartment needs a far shorter first step.
                first = max(first * 1e-20, SMALLEST)
                break
            if not solver.y.max() < _LARGEST:
                raise OverflowError
            if since[done] <= solver.t:
                upto = int(since.searchsorted(solver.t, "right"))
                path[done:upto], done = solver.dense_output()(since[done:upto]).T, upto
            if solver.status == "finished":
                return path
        else:
            stalls = stalls + 1 if solver.t < 1e-9 * since[-1] else 0
            if stalls > 1:
                break
        y, start = solver.y, start + solver.t
    raise StuckError

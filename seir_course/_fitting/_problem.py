"""How far a model is from the data, as a function of the point x that a search moves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from .._declaration import Array, Steps
from .._model import Model
from .._simulation import single, sweep
from ._noise import Noise
from ._observations import Observed
from ._unknowns import Unknown

# Takes points as rows, and returns a row of residuals for each.
Residuals = Callable[[Array], Array]
# The step for slopes: well above the solver's error, well below any bend in the curve.
_NUDGE = 1e-5


@dataclass(frozen=True)
class Problem:
    """A model, its data, and what is unknown. Methods take one point x, or many as rows."""

    model: Model
    series: list[Observed]
    unknowns: list[Unknown]
    noise: Noise
    reporting: float
    # Slopes from both sides cost twice as much, but can tell which way a narrow ridge falls.
    two_sided: bool = False

    def __post_init__(self) -> None:
        needed = len(self.unknowns) + self.noise.estimated * len(self.series)
        if self.size <= needed:
            raise ValueError(
                f"{self.size} usable count(s) are too few to estimate {needed} number(s). "
                "Give more data, or free fewer names."
            )

    @property
    def size(self) -> int:
        return sum(len(one.counts) for one in self.series)

    @property
    def limits(self) -> Array:
        """The lowest x, and the highest."""
        return np.transpose([unknown.limits for unknown in self.unknowns])

    def values(self, x: Array) -> tuple[dict[str, Any], Any]:
        """Return the model's values at x, and the reporting fraction."""
        values, reporting = dict(self.model._values), self.reporting
        for unknown, column in zip(self.unknowns, x.T, strict=True):
            value = unknown.value(column) if x.ndim > 1 else float(unknown.value(column))
            if unknown.key is None:
                reporting = value
            elif unknown.day is None:
                values[unknown.key] = value
            else:
                steps = values[unknown.key]
                levels = dict(zip(steps.times, steps.levels, strict=True))
                values[unknown.key] = Steps(levels | {unknown.day: value})
        return values, reporting

    def predict(self, x: Array, one: Observed, begins: Array, ends: Array) -> Array:
        """Return the counts that the model expects of a series over these spans."""
        system, (values, reporting) = self.model._system, self.values(x)
        t = np.union1d(begins, ends)
        swept = x.ndim > 1 and any(unknown.key for unknown in self.unknowns)
        rows = (sweep.solve if swept else single.solve)(system, values, t, one.flows)
        curve = rows[-1 if one.flows else system.compartments.index(one.name)]
        mean = curve[..., t.searchsorted(ends)]
        if one.flows:
            mean = np.maximum(mean - curve[..., t.searchsorted(begins)], 0)
        share = reporting if one is self.series[0] else 1.0
        return np.broadcast_to(share, x.shape[:-1])[..., None] * mean

    def means(self, x: Array) -> list[Array]:
        """Return what the model expects of each series."""
        return [self.predict(x, one, one.begins, one.ends) for one in self.series]

    def dispersions(self, x: Array) -> list[float]:
        pairs = zip(self.series, self.means(x), strict=True)
        return [self.noise.dispersion(one.counts, mean) for one, mean in pairs]

    def log_likelihood(self, means: Sequence[Array]) -> float:
        """Return the log-likelihood of these means, each with the dispersion that suits it."""
        return sum(
            self.noise.log_likelihood(one.counts, mean, self.noise.dispersion(one.counts, mean))
            for one, mean in zip(self.series, means, strict=True)
        )

    def residuals(self, dispersions: Sequence[float]) -> Residuals:
        """Return the likelihood's residuals, with the dispersions held."""
        return self.compared(lambda i, y, mean: self.noise.residuals(y, mean, dispersions[i]))

    def compared(self, compare: Callable[[int, Array, Array], Array]) -> Residuals:
        """Return residuals by `compare`. They are NaN where the model cannot be solved."""

        def residuals(points: Array) -> Array:
            try:
                means = self.means(points if len(points) > 1 else points[0])
            except ValueError:
                if len(points) == 1:
                    return np.full((1, self.size), np.nan)
                return np.vstack([residuals(point[None]) for point in points])
            with np.errstate(all="ignore"):
                parts = [compare(i, one.counts, means[i]) for i, one in enumerate(self.series)]
            return np.atleast_2d(np.hstack(parts))

        return residuals

    def slopes(self, residuals: Residuals, x: Array, at_x: Array) -> Array:
        """Return the Jacobian, by a nudge to each unknown that stays within its limits."""
        nudges = np.where(x + _NUDGE < self.limits[1], _NUDGE, -_NUDGE)
        if self.two_sided:
            back = np.clip(x - nudges, *self.limits) - x
            at_x, nudges, x = residuals(x + np.diag(back)), nudges - back, x + np.diag(back)
        return np.nan_to_num((residuals(x + np.diag(nudges)) - at_x).T / nudges)

    def descend(
        self, residuals: Residuals, x: Array, tolerance: float, steps: int
    ) -> tuple[Array, bool]:
        """Go downhill until the sum of squares gains less than `tolerance`. Say if it did."""
        x, seen = np.clip(x, *self.limits), {}

        # SciPy sizes its first step by the distance from 0, so it is shown the start as all ones.
        def at(shifted: Array) -> Array:
            if (key := shifted.tobytes()) not in seen:
                seen[key] = residuals((shifted - 1 + x)[None])[0]
            return seen[key]

        ones = np.ones(len(x))
        if not np.isfinite(total := np.sum(at(ones) ** 2)):
            return x, False
        with np.errstate(all="ignore"):
            found = least_squares(
                at,
                ones,
                lambda shifted: self.slopes(residuals, shifted - 1 + x, at(shifted)),
                bounds=self.limits - x + 1,
                ftol=max(tolerance / max(total, 1.0), 1e-13),
                max_nfev=steps,
            )
        return np.clip(found.x - 1 + x, *self.limits), found.status > 0


def squares(residuals: Residuals, points: Array) -> Array:
    """Return the sum of squares at each point, infinite where the model cannot be solved."""
    with np.errstate(over="ignore"):
        totals = np.sum(residuals(np.atleast_2d(points)) ** 2, axis=1)
    return np.where(np.isnan(totals), np.inf, totals)

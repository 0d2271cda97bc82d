"""How far the values can move before the fit gets clearly worse: profiles, intervals, bands."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import chdtri, stdtrit

from .._declaration import Array, Steps
from ._problem import Problem, squares
from ._unknowns import Unknown

# An interval that is still open this far away in x (a factor of 1000) is reported as open.
_FAR = math.log(1000)
_CUTOFF = chdtri(1, 0.05)
_DRAWS, _NOISY_COPIES = 500, 8


@dataclass(frozen=True)
class Quantity:
    """Something to give an interval for: an unknown, or R0."""

    position: Callable[[Array], Array]  # of each row of points, on the scale of the search
    value: Callable[[Any], Any]  # from a position
    limits: tuple[float, float]  # of the position
    bounds: tuple[float, float]  # the values to report when it gets to those limits


class Uncertainty:
    """The likelihood around its peak at `x`, with the dispersions held at their estimates."""

    def __init__(self, problem: Problem, x: Array, settled: bool) -> None:
        self.problem, self.x, self.settled = problem, x, settled
        self.means, self.dispersions = problem.means(x), problem.dispersions(x)
        self.residuals = problem.residuals(self.dispersions)
        at_peak = self.residuals(x[None])[0]
        self._least = np.sum(at_peak**2)
        # The deviance at the end of a 95 % interval. An estimated dispersion calls for Student's t.
        spare = problem.size - len(x)
        student = stdtrit(spare, 0.975) ** 2 * problem.size / spare
        self.cutoff = float(student if problem.noise.estimated else _CUTOFF)
        self.slopes = replace(problem, two_sided=True).slopes(self.residuals, x, at_peak)
        _, steepness, axes = np.linalg.svd(self.slopes, full_matrices=False)
        widths = math.sqrt(self.cutoff / _CUTOFF) / np.maximum(steepness, 1e-3)
        # The square root of the covariance of x, if the peak were a normal curve.
        self.spread = axes.T * widths @ axes
        # Every point that a profile has found to be within the cutoff.
        self.plausible = [x]

    def deviance(self, points: Array) -> Array:
        """Return twice the log-likelihood that each point loses against the peak."""
        return squares(self.residuals, points) - self._least

    def r0(self, x: Array) -> Any:
        """Return R0 with the values of time 0, or NaN if there is none."""
        values = self.problem.values(x)[0].items()
        try:
            at_start = {key: it(0) if isinstance(it, Steps) else it for key, it in values}
            return np.broadcast_to(self.problem.model.r0(**at_start), x.shape[:-1])
        except ValueError:
            return np.full(x.shape[:-1], np.nan)

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        def column(i: int, unknown: Unknown) -> Quantity:
            low, high = unknown.limits
            # An estimate of 0 says nothing of what counts as large, but the first guess does.
            far = max(self.x[i], unknown.to_x(unknown.guess)) + _FAR
            limits = max(low, self.x[i] - _FAR), min(high, far)
            return Quantity(lambda x: x[:, i], unknown.value, limits, (unknown.low, unknown.high))

        found = {it.name: column(i, it) for i, it in enumerate(self.problem.unknowns)}
        if 0 < self.r0(self.x) < math.inf:
            r0 = Quantity(lambda x: np.log(self.r0(x)), np.exp, (-_FAR, _FAR), (0.0, math.inf))
            found.setdefault("R0", r0)
        return found

    def pinned(self, quantity: Quantity, target: float, x: Array, slack: float) -> Array:
        """Refit from x, with a stiff spring that holds the quantity at the target position."""

        def residuals(points: Array) -> Array:
            spring = (quantity.position(points) - target) / slack
            return np.column_stack([self.residuals(points), spring])

        return self.problem.descend(residuals, x, 0.02, 15)[0]

    def _walk(self, quantity: Quantity, side: int) -> float:
        """Follow the profile down (-1) or up (1), and return the position where it is cut off."""
        centre = quantity.position(self.x[None])[0]
        room = side * (quantity.limits[side > 0] - centre)
        reached = side * (quantity.position(np.array(self.plausible)) - centre)
        if np.nanmax(reached) >= 0.98 * room - 1e-4:
            return side * math.inf
        leaning = self.problem.slopes(lambda x: quantity.position(x)[:, None], self.x, centre)[0]
        error, goal = np.linalg.norm(self.spread @ leaning), math.sqrt(self.cutoff)
        if error < 1e-9:  # R0, when nothing that is free enters it
            return centre
        heading = side * self.spread @ self.spread @ leaning / error**2
        # The root of the deviance grows about evenly with distance, so straight lines aim well.
        x, near, near_root, far, far_root = self.x, 0.0, 0.0, math.inf, math.inf
        aim, last, last_root = min(1.96 * error, 0.5, room), 0.0, 0.0
        for _ in range(20):
            stride = heading * (aim - near)
            start = np.clip(x + stride / max(1, np.abs(stride).max() / 2), *self.problem.limits)
            tried = self.pinned(quantity, centre + side * aim, start, min(aim, 1) / 50)
            distance = side * (quantity.position(tried[None])[0] - centre)
            root = math.sqrt(max(self.deviance(tried)[0], 0))
            rise = (root - last_root) / (distance - last or math.inf)
            last, last_root = distance, root
            if abs(root - goal) < 0.02 * rise * min(distance, 1):
                self.plausible.append(tried)
                return centre + side * (distance + (goal - root) / rise)
            if root > goal:
                far, far_root = min(aim, distance), root
            elif not distance > near + 0.01 * (aim - near):  # held back by the bounds of others
                return centre + side * near
            else:
                self.plausible.append(tried)
                heading = (tried - x) / (distance - near)
                x, near, near_root = tried, distance, root
                if near >= 0.98 * room:
                    return side * math.inf
            if far < math.inf:
                share = (goal - near_root) / (far_root - near_root)
                aim = near + (far - near) * min(max(share, 0.1), 0.95)
            else:
                aim = min(near + (goal - near_root) / max(rise, 1e-9), 3 * near, room)
            if aim - near < 0.002 * min(near, 1) or aim <= 0:
                return centre + side * near
        return centre + side * far  # out of tries, so err on the wide side

    @cached_property
    def ends(self) -> dict[str, tuple[float, float]]:
        """The positions between which each quantity is plausible, infinite where it is open."""
        walked = {
            name: [self._walk(quantity, side) for side in (-1, 1)]
            for name, quantity in self.quantities.items()
        }
        # Along a bent ridge, one quantity's profile may get further than another's own did.
        points = np.array(self.plausible)
        points = points[self.deviance(points) <= self.cutoff]
        for name, quantity in self.quantities.items():
            walked[name] += list(quantity.position(points))
        return {name: (np.nanmin(found), np.nanmax(found)) for name, found in walked.items()}

    def interval(self, name: str) -> tuple[float, float]:
        quantity = self.quantities[name]
        low, high = (
            float(quantity.value(end) if math.isfinite(end) else bound)
            for end, bound in zip(self.ends[name], quantity.bounds, strict=True)
        )
        return low, high

    def profile(self, name: str, points: int) -> tuple[Array, Array]:
        """Return values across the interval and a little beyond, and the deviance of each."""
        quantity = self.quantities[name]
        centre = quantity.position(self.x[None])[0]
        path = [self.x]
        for end in self.ends[name]:
            last = np.clip(centre + 1.4 * (end - centre), *quantity.limits)
            x = before = self.x
            if (slack := abs(last - centre) / 500) > 1e-9:
                for target in np.linspace(centre, last, points // 2 + 1)[1:]:
                    before, x = x, self.pinned(quantity, target, 2 * x - before, slack)
                    path.append(x)
        return quantity.value(quantity.position(np.array(path))), self.deviance(np.array(path))

    def band(self, which: int, begins: Array, ends: Array, seed: int) -> Array:
        """Return the limits between which 95 % of counts should fall, for each span."""
        problem, rng = self.problem, np.random.default_rng(seed)
        one = problem.series[which]

        def limits(means: Array, copies: int) -> Array:
            means = np.repeat(means, copies, axis=0)
            noisy = problem.noise.draw(rng, means, self.dispersions[which])
            return np.maximum(np.quantile(noisy, [0.025, 0.975], axis=0), min(one.counts.min(), 0))

        draws = self.x + rng.standard_normal((_DRAWS, len(self.x))) @ self.spread
        if np.abs(self.spread).max() < 1:
            draws = np.clip(draws, *problem.limits)
            kept = draws[self.deviance(draws) < chdtri(len(self.x), 1e-3) * self.cutoff / _CUTOFF]
            if len(kept) > 0.8 * _DRAWS:
                return limits(problem.predict(kept, one, begins, ends), _NOISY_COPIES)
        # The peak is no normal curve, so span all the curves that the profiles found plausible.
        _ = self.ends
        means = problem.predict(np.array(self.plausible), one, begins, ends)
        copies = _DRAWS * _NOISY_COPIES
        low, high = means.min(axis=0, keepdims=True), means.max(axis=0, keepdims=True)
        return np.array([limits(low, copies)[0], limits(high, copies)[1]])

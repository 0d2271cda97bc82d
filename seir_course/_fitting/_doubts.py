"""Reasons not to trust a fit. No message holds a fitted number, so each reads alike anywhere."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from .._declaration import Array
from ._observations import Observed
from ._uncertainty import Uncertainty


def about(peak: Uncertainty) -> list[str]:
    """Return a message for each doubt about the data or the fit."""
    series = peak.problem.series
    return [
        *(note for one in series for note in one.notes),
        *(
            f"The counts of {one.name!r} look cumulative: they hardly ever fall. If they are "
            "running totals, pass cumulative=True. Otherwise the estimates can be far off, and "
            "the intervals are much too narrow."
            for one, mean in zip(series, peak.means, strict=True)
            if _looks_cumulative(one, mean)
        ),
        *_failures(peak),
        *_on_bounds(peak),
        *_loose(peak),
    ]


def _looks_cumulative(one: Observed, mean: Array) -> bool:
    """Tell whether the counts fall far less often than their scatter would make them."""
    y = one.counts
    falls = np.sum(np.diff(y) < 0)
    exact = np.allclose(y, mean, rtol=1e-3, atol=0 if (y % 1).any() else 0.7)
    if one.differenced or exact or len(set(y)) < 5 or y[-1] <= y[0] or falls > 0.03 * len(y):
        return False
    variance = (mean + 1e-12) * max(1.0, np.sum((y - mean) ** 2) / np.sum(mean + 1e-12))
    expected = ndtr(-np.diff(mean) / np.sqrt(variance[1:] + variance[:-1])).sum()
    return bool(expected > 2.5 + 4 * falls)


def _failures(peak: Uncertainty) -> Iterator[str]:
    problem = peak.problem
    flat = [np.full(len(one.counts), one.counts.mean()) for one in problem.series]
    if problem.log_likelihood(peak.means) < problem.log_likelihood(flat) - 5:
        yield (
            "The fit is worse than a flat line. Check `observe`, the population and the initial "
            "values; then try better first guesses, or more `starts`."
        )
    elif not peak.settled:
        yield (
            "The search did not converge, so a better fit may exist. Try better first guesses, "
            "or free fewer names."
        )


def _on_bounds(peak: Uncertainty) -> Iterator[str]:
    for i, unknown in enumerate(peak.problem.unknowns):
        bounds = (unknown.low, unknown.high)
        for side, limit, bound in zip(("lower", "upper"), unknown.limits, bounds, strict=True):
            moved = peak.x.copy()
            moved[i] = limit
            near = np.isfinite(bound) and abs(limit - peak.x[i]) < 0.02
            if near and peak.deviance(moved)[0] < 0.01:
                yield (
                    f"{unknown.name} sits on its {side} bound, {bound:g}, so the bound has set it "
                    "and not the data. Widen the bound if that makes sense, or fix the value."
                )


def unpinned(peak: Uncertainty) -> list[str]:
    """Return the unknowns whose intervals span a factor of 20, or all that they are allowed."""
    # Profiles take time, and a sharp peak needs none.
    if np.linalg.norm(peak.spread, axis=0).max() < 0.1:
        return []
    names = []
    for unknown in peak.problem.unknowns:
        low, high = peak.interval(unknown.name)
        if (low, high) == (unknown.low, unknown.high) or (unknown.logarithmic and high > 20 * low):
            names.append(unknown.name)
    return names


def _loose(peak: Uncertainty) -> Iterator[str]:
    loose, unknowns = unpinned(peak), peak.problem.unknowns
    points, tangled = np.array(peak.plausible), set()
    for i in (i for i, unknown in enumerate(unknowns) if unknown.name in loose):
        for end in points[[points[:, i].argmin(), points[:, i].argmax()]]:
            # Undo one move at a time. Where that ruins the fit, the move made up for another.
            undone = np.where(np.eye(len(end), dtype=bool), peak.x, end)
            needed = np.flatnonzero(peak.deviance(undone) > 10 * peak.cutoff)
            if len(needed) > 1:
                tangled |= {unknowns[j].name for j in needed}
    if tangled:
        *others, last = (unknown.name for unknown in unknowns if unknown.name in tangled)
        yield (
            f"The data cannot separate {', '.join(others)} and {last}: very different values fit "
            "about equally well. Trust the intervals, not the estimates. Fix one from other "
            "knowledge, or add data."
        )
    for unknown in unknowns:
        alone = unknown.name in loose and unknown.name not in tangled
        if alone and peak.interval(unknown.name)[1] == unknown.high:
            yield (
                f"The data say little about {unknown.name}: its interval has no upper end of its "
                "own. Fix it from other knowledge, or add data."
            )

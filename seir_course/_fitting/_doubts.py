"""Reasons not to trust a fit. No message holds a fitted number, so each reads alike anywhere."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from .._declaration import Array
from ._observations import Observed
from ._uncertainty import Uncertainty


def about(peak: Uncertainty) -> list[str]:
    """Return a message for each doubt about the data or the fit."""
    series, loose = peak.problem.series, list(_loose(peak))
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
        *(
            f"{name} sits on its bound, {bound:g}, so the bound has set it and not the data. "
            "Widen the bound if that makes sense, or fix the value."
            for name, bound in on_bounds(peak).items()
        ),
        *loose,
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
    elif not peak.settled or peak.deviance(np.array(peak.plausible)).min() < -1:
        yield (
            "The search did not converge, so a better fit may exist. Try better first guesses, "
            "or free fewer names."
        )


def on_bounds(peak: Uncertainty) -> dict[str, float]:
    """Return the unknowns that sit on a bound, each with that bound."""
    found = {}
    for i, unknown in enumerate(peak.problem.unknowns):
        for limit, bound in zip(unknown.limits, (unknown.low, unknown.high), strict=True):
            moved = peak.x.copy()
            moved[i] = limit
            near = np.isfinite(bound) and abs(limit - peak.x[i]) < 0.02
            if near and peak.deviance(moved)[0] < 0.01:
                found[unknown.name] = bound
    return found


def unpinned(peak: Uncertainty) -> tuple[list[str], list[str]]:
    """Return the unknowns that the data leave loose, and those that make up for each other.

    Loose is an interval that spans a factor of 20, or everything between the bounds.
    """
    unknowns, loose, errors = peak.problem.unknowns, [], np.linalg.norm(peak.spread, axis=0)
    # A hundred times less sure than if the others were known: that is a ridge, whatever its length.
    tangled = (errors > 0.05) & (errors * np.linalg.norm(peak.slopes, axis=0) > 100)
    # Profiles take time, and a sharp peak needs none.
    for i, unknown in enumerate(unknowns if errors.max() > 0.1 else ()):
        low, high = peak.interval(unknown.name)
        if (low, high) == (unknown.low, unknown.high) or (unknown.logarithmic and high > 20 * low):
            loose.append(unknown.name)
            points = np.array(peak.plausible)
            for end in points[[points[:, i].argmin(), points[:, i].argmax()]]:
                # Undo one move at a time. Where that ruins the fit, the move made up for another.
                undone = np.where(np.eye(len(end), dtype=bool), peak.x, end)
                needed = peak.deviance(undone) > 3 * peak.cutoff
                tangled |= needed & (needed.sum() > 1)
    return loose, [unknowns[i].name for i in np.flatnonzero(tangled) if tangled.sum() > 1]


def _loose(peak: Uncertainty) -> Iterator[str]:
    loose, tangled = unpinned(peak)
    if tangled:
        yield (
            f"The data cannot separate {', '.join(tangled[:-1])} and {tangled[-1]}: "
            "other values fit about equally well. Trust the intervals, not the estimates. "
            "Fix one from other knowledge, or add data."
        )
    open_ended = [
        it.name
        for it in peak.problem.unknowns
        if it.name in loose and it.name not in tangled and peak.interval(it.name)[1] == it.high
    ]
    if open_ended:
        yield (
            f"The data say little about {', '.join(open_ended)}, and set no upper limit. "
            "Fix what you can from other knowledge, or add data."
        )

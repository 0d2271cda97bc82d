"""A fit as text, rounded so that it reads alike on every machine."""

import textwrap

from ._doubts import on_bounds, unpinned
from ._uncertainty import Uncertainty


def summary(
    peak: Uncertainty, estimates: dict[str, float], r0: float | None, aic: float, doubts: list[str]
) -> str:
    """Return what was fitted, a table of estimates and intervals, and the warnings."""
    problem, noise = peak.problem, peak.problem.noise
    names = " and ".join(one.name for one in problem.series)
    lines = [f"{problem.model.name} fitted to {problem.size} counts of {names} ({noise.name})"]
    if (origin := problem.series[0].clock.origin) is not None:
        lines.append(f"Time 0 is {str(origin).removesuffix(' 00:00:00')}")
    rows = [("", "estimate", "95 % interval"), *_rows(peak, {"R0": r0 or 0.0} | estimates)]
    width = max(len(name) for name, _, _ in rows)
    lines += [f"{name:{width}}  {best:>10}  {interval}" for name, best, interval in rows]
    dispersions = [it if noise.estimated else round(it, 2) for it in peak.dispersions]
    scatter = ", ".join(_rounded(it, 2 if it > 100 else 3) for it in dispersions)
    lines.append(f"AIC {aic:.1f}; {noise.dispersion_name} {scatter}")
    notes = [f"Warning: {message}" for message in doubts]
    if not noise.estimated and max(dispersions) > 2:
        notes.append(
            "The counts scatter more than Poisson allows, so these intervals are too narrow. "
            "Try likelihood='negative_binomial'."
        )
    return "\n".join(lines + [textwrap.fill(note, 88) for note in notes])


def _rows(peak: Uncertainty, estimates: dict[str, float]) -> list[tuple[str, str, str]]:
    (loose, tangled), bounded, rows = unpinned(peak), on_bounds(peak), []
    on_ridge = [*tangled, "R0"] if loose else []
    for name, quantity in peak.quantities.items():
        low, high = peak.interval(name)
        # The best point on a flat ridge is an accident of rounding, and means nothing.
        open_ended = name in loose and high == quantity.bounds[1]
        if open_ended or (name in on_ridge and high > 2 * low):
            best, digits = "unclear", 2
        else:
            # Enough digits to tell the two ends apart.
            digits = next((n for n in (3, 4, 5) if high - low > abs(low) * 10 ** (1 - n)), 3)
            best = _rounded(bounded.get(name, estimates[name]), digits)
        rows.append((name, best, f"{_rounded(low, digits)} to {_rounded(high, digits)}"))
    return rows


def _rounded(value: float, digits: int) -> str:
    value = float(f"{value:.{digits}g}")
    if 10 ** (digits - 1) <= abs(value) < 1e10 or value == 0:
        return f"{value:,.0f}"
    return f"{value:#.{digits}g}"

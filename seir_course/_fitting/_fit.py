"""The function that users call."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from .._model import Model
from ._result import Fit, FitWarning


def fit(
    model: Model,
    data: Any,
    observe: Any = None,
    free: Sequence[str] = (),
    likelihood: str = "poisson",
    *,
    cumulative: bool = False,
    reporting: float = 1.0,
    origin: Any = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    starts: int = 4,
    seed: int = 0,
    warn: bool = True,
    **values: Any,
) -> Fit:
    """Find the values under which the data are most likely, and how far they can be trusted.

    Parameters
    ----------
    model : Model
        Its values are the first guess for what is free, and stay as they are for the rest.
    data : pandas.Series, or a dict of them
        Counts indexed by model time or by dates. Missing values are left out. To fit several
        series at once, key each by what it observes, as in
        ``{"incidence": cases, "Q -> D": deaths}``, and leave out `observe`.
    observe : str, (source, target) or Flow
        What was counted: a compartment, ``"incidence"``, or a flow such as ``"I -> R"``.
        A count of incidence or of a flow covers one step of the series (a day, a week) and
        ends at its own date.
    free : list of str
        What to estimate: parameters, compartments (their initial values) and ``"reporting"``.
        If beta is `Steps`, ``"beta"`` frees each level and ``"beta[20]"`` the one from day 20.
    likelihood : {"poisson", "negative_binomial", "least_squares"}
        How counts scatter around the model. Real reports mostly need the negative binomial.
    cumulative : bool
        Whether the data are running totals, in which case their rises are fitted. The running
        total of a compartment is everyone who has entered it.
    reporting : float
        The fraction that gets counted. Of several series it applies to the first.
    origin : date, optional
        The date of time 0, when the initial values hold. By default one step before the first.
    bounds : dict, optional
        ``(low, high)`` for a free name, within the range that the model declares.
    starts : int
        How many searches to run: one from the model's values, the rest from the most
        promising of many scattered guesses.
    seed : int
        Fixes the guesses and the forecast's band, so that a fit can be repeated.
    warn : bool
        Whether to issue each entry of the result's `warnings` as a `FitWarning` too.
    **values
        Other parameters or initial values, as in `Model.with_values`.

    Returns
    -------
    Fit

    Examples
    --------
    >>> from seir_course import data, models
    >>> school = models.sir.with_values(S=762, I=1, beta=0.002, gamma=0.5)
    >>> result = fit(school, data.boarding_school(), observe="I", free=["beta", "gamma"])
    >>> round(763 * result.estimates["beta"], 3), round(result.estimates["gamma"], 3)
    (1.689, 0.476)
    """
    from . import _doubts, _noise, _observations, _search, _unknowns
    from ._problem import Problem
    from ._uncertainty import Uncertainty

    if not isinstance(model, Model):
        raise TypeError("fit takes the model first and the data second: fit(model, cases, ...).")
    if not isinstance(starts, int) or starts < 1:
        raise ValueError(f"`starts` is a number of searches, 1 or more, not {starts!r}.")
    model, noise = model.with_values(**values), _noise.named(likelihood)
    series = _observations.read(model._system, data, observe, cumulative, origin, noise.counts)
    end = max(one.ends[-1] for one in series)
    unknowns = _unknowns.read(model, free, bounds or {}, reporting, end)
    problem = Problem(model, series, unknowns, noise, reporting)
    uncertainty = Uncertainty(*_search.best(problem, starts, seed))
    result = Fit(uncertainty, _doubts.about(uncertainty), seed)
    for message in result.warnings if warn else ():
        # Naming no file keeps this machine's paths out of a notebook's stored output.
        warnings.warn_explicit(message, FitWarning, filename="seir_course.fit", lineno=0)
    return result

"""What `fit` returns."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._declaration import Array, as_numbers
from .._expressions import suggest
from .._progress import require_room

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from ._uncertainty import Uncertainty


class FitWarning(UserWarning):
    """A reason not to trust a fit. The result lists the same messages in its `warnings`.

    Examples
    --------
    >>> issubclass(FitWarning, UserWarning)
    True
    """


class Fit:
    """What `fit` returns. Printed, it is a table of estimates and intervals.

    With several series, `observed`, `fitted`, `residuals` and `dispersion` are dicts by series.

    Attributes
    ----------
    estimates : dict
        The best value of each free name. A level of `Steps` has a name such as ``"beta[20]"``.
    intervals : dict
        ``(low, high)`` at 95 % for each of those, and for ``"R0"`` if the model has one.
    r0 : float or None
        R0 at the estimates, with any `Steps` at their first level.
    model : Model
        The model with the estimates as its values.
    observed : pandas.Series
        The counts that were used. Of a running total, these are the rises.
    fitted : pandas.Series
        What the model expects for each of those.
    residuals : pandas.Series
        Observed minus fitted.
    dispersion : float
        For least squares, the residuals' standard deviation. For the negative binomial, k in
        variance = mean + mean**2 / k. For Poisson, variance / mean, which should be near 1.
    log_likelihood : float
        The logarithm of the likelihood at the estimates.
    aic : float
        Of fits to the same `observed`, the one with the lowest AIC is preferred.
    origin : pandas.Timestamp or None
        The date of time 0, if the data have dates.
    warnings : list of str
        Reasons not to trust the fit.

    Examples
    --------
    >>> from seir_course import data, fit, models
    >>> school = models.sir.with_values(S=762, I=1, beta=0.002)
    >>> result = fit(school, data.boarding_school(), "I", ["beta", "gamma"], "least_squares")
    >>> result
    SIR fitted to 14 counts of I (least squares)
    Time 0 is 1978-01-21
             estimate  95 % interval
    beta      0.00219  0.00212 to 0.00226
    gamma       0.443  0.412 to 0.479
    R0           3.76  3.51 to 4.04
    AIC 125.3; standard deviation 17.2
    """

    def __init__(self, peak: "Uncertainty", warnings: list[str], seed: int) -> None:
        import pandas as pd

        self._peak, self._seed, problem = peak, seed, peak.problem
        self._series, self.warnings = problem.series, warnings
        self.origin = problem.series[0].clock.origin
        self.model = problem.model.with_values(**problem.values(peak.x)[0])
        self.estimates = {
            it.name: float(it.value(x)) for it, x in zip(problem.unknowns, peak.x, strict=True)
        }
        self.log_likelihood = problem.log_likelihood(peak.means)
        estimated = len(peak.x) + problem.noise.estimated * len(problem.series)
        self.aic = 2 * estimated - 2 * self.log_likelihood
        observed = [
            pd.Series(one.counts, one.clock.labels(one.ends), name=one.name) for one in self._series
        ]
        pairs = list(zip(observed, peak.means, strict=True))
        self.observed = self._by_series(observed)
        self.fitted = self._by_series([pd.Series(mean, y.index, name=y.name) for y, mean in pairs])
        self.residuals = self._by_series([y - mean for y, mean in pairs])
        self.dispersion = self._by_series(peak.dispersions)

    def _by_series(self, items: list[Any]) -> Any:
        names = (one.name for one in self._series)
        return dict(zip(names, items, strict=True)) if len(items) > 1 else items[0]

    def _position(self, series: str | None) -> int:
        names = [one.name for one in self._series]
        if series is not None and series not in names:
            raise ValueError(f"No series {series!r} was fitted. {suggest(series, names)}")
        return names.index(series) if series else 0

    @property
    def r0(self) -> float | None:
        """R0 at the estimates, or None if the model has none."""
        r0 = float(self._peak.r0(self._peak.x))
        return None if np.isnan(r0) else r0

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """The 95 % profile-likelihood interval of each estimate, and of R0."""
        return {name: self._peak.interval(name) for name in self._peak.quantities}

    def profile(self, name: str, points: int = 21) -> "pd.DataFrame":
        """Hold one estimate (or "R0") at values across its interval, and refit the others.

        Returns
        -------
        pandas.DataFrame
            Indexed by the value held. ``deviance`` is twice the log-likelihood lost, and the
            95 % interval is where it stays below ``cutoff``.

        Examples
        --------
        >>> from seir_course import data, fit, models
        >>> result = fit(models.sir, data.boarding_school(), "I", ["beta", "gamma"], S=762)
        >>> profile = result.profile("gamma")
        >>> print(f"{profile['deviance'].idxmin():.3f}, {profile['cutoff'].max():.2f}")
        0.476, 3.84
        """
        import pandas as pd

        peak = self._peak
        if name not in peak.quantities:
            raise ValueError(f"{name!r} was not estimated. {suggest(name, peak.quantities)}")
        values, deviance = peak.profile(name, points)
        columns = {"deviance": np.maximum(deviance, 0), "cutoff": peak.cutoff}
        return pd.DataFrame(columns, pd.Index(values, name=name)).sort_index()

    def forecast(self, ahead: float, series: str | None = None) -> "pd.DataFrame":
        """Continue the data, in their own steps, for `ahead` days (or other units of time).

        Of several series, `series` picks one; by default the first.

        Returns
        -------
        pandas.DataFrame
            The ``expected`` count, and a band from ``low`` to ``high`` that should hold 95 % of
            counts if the model stays right. It allows for scatter and for uncertain estimates.
            For running totals these are the rises.

        Examples
        --------
        >>> from seir_course import data, fit, models
        >>> result = fit(models.sir, data.boarding_school(), "I", ["beta", "gamma"], S=762)
        >>> result.forecast(2)["expected"].round().to_dict()
        {Timestamp('1978-02-05 00:00:00'): 14.0, Timestamp('1978-02-06 00:00:00'): 9.0}
        """
        which = self._position(series)
        begins, ends = self._future(which, ahead)
        if not len(ends):
            step = self._series[which].step
            raise ValueError(f"Forecast at least one step of the data ahead: {step:g} or more.")
        return self._table(which, begins, ends)

    def _future(self, which: int, ahead: float) -> tuple[Array, Array]:
        one, ahead = self._series[which], float(as_numbers(ahead, "The time to look ahead"))
        require_room(4000, ahead / one.step, 1)
        edges = one.ends[-1] + one.step * np.arange(int(ahead / one.step + 1e-9) + 1)
        return edges[:-1], edges[1:]

    def _table(self, which: int, begins: Array, ends: Array) -> "pd.DataFrame":
        import pandas as pd

        peak, one = self._peak, self._series[which]
        low, high = peak.band(which, begins, ends, self._seed)
        expected = peak.problem.predict(peak.x, one, begins, ends)
        return pd.DataFrame(
            {"expected": expected, "low": low, "high": high}, one.clock.labels(ends)
        )

    def plot(
        self,
        ahead: float = 0,
        series: str | None = None,
        *,
        ax: "Axes | None" = None,
        log: bool = False,
    ) -> "Axes":
        """Draw the counts, the fitted curve and its 95 % band, with a forecast if `ahead` > 0.

        Examples
        --------
        >>> from seir_course import data, fit, models
        >>> result = fit(models.sir, data.boarding_school(), "I", ["beta", "gamma"], S=762)
        >>> result.plot(ahead=3).get_ylabel()
        'I, infectious (people)'
        """
        from ._plot import draw

        which = self._position(series)
        one, (begins, ends) = self._series[which], self._future(which, ahead)
        table = self._table(which, np.append(one.begins, begins), np.append(one.ends, ends))
        return draw(self.model._system, one, table, ax, log)

    def __repr__(self) -> str:
        from ._summary import summary

        return summary(self._peak, self.estimates, self.r0, self.aic, self.warnings)

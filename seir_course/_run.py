"""The result of a simulation."""

import contextlib
import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ._declaration import Array
from ._equations import System
from ._expressions import suggest

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

# Given the positions of some flows, returns one row for each compartment and a last row for the
# running total of those flows. Time is the last axis.
Solver = Callable[[tuple[int, ...]], Array]


class Run:
    """What `Model.simulate` and `Model.simulate_stochastic` return.

    ``run["I"]`` is a compartment at each output time. In a sweep or a set of stochastic runs
    it has one row for each member: time is always the last axis.

    Attributes
    ----------
    t : ndarray
        The output times.
    compartments : tuple of str
        The names that the run can be indexed by.
    incidence : ndarray
        New infections since the output time before, so it has the shape of a compartment.
        The first entry counts from time 0, and is 0 when the output starts there.

    Examples
    --------
    >>> from seir_course import models
    >>> run = models.sir.simulate(3)
    >>> run.t
    array([0., 1., 2., 3.])
    >>> run["I"].round(1)
    array([ 1. , 29.4, 40. , 17.5])
    >>> run.incidence.round(1)
    array([ 0. , 38.2, 53.8,  5.3])
    """

    def __init__(
        self, system: System, t: Array, solve: Solver, effective: Callable[[Array], Array]
    ) -> None:
        self._system, self._solve, self._effective = system, solve, effective
        self.t, self.compartments = t, system.compartments
        solution = solve(system.infections)
        self._states, self.incidence = solution[:-1], _per_interval(solution[-1])

    def __getitem__(self, name: str) -> Array:
        if name == "incidence":
            return self.incidence
        if name not in self.compartments:
            raise KeyError(f"There is no compartment {name!r}. {suggest(name, self.compartments)}")
        return self._states[self.compartments.index(name)]

    def __repr__(self) -> str:
        return (
            f"<Run of {self._system.name} to t = {self.t[-1]:g}: "
            f"{', '.join(self.compartments)}, each of shape {self.incidence.shape}>"
        )

    def flow(self, source: str | None, target: str | None) -> Array:
        """Count who moved from `source` to `target` since the output time before.

        Examples
        --------
        >>> from seir_course import models
        >>> models.sir_mass_vaccination.simulate(3).flow("S", "V").round(6)
        array([ 0., 10., 10., 10.])
        """
        return _per_interval(self._solve(self._system.between(source, target))[-1])

    def r_effective(self) -> Array:
        """Return the effective reproduction number: R0's calculation at each state of the run.

        Examples
        --------
        >>> from seir_course import models
        >>> models.sir.simulate(2).r_effective().round(2)
        array([4.95, 3.04, 0.35])
        """
        return self._effective(self._states)

    def plot(self, *names: str, ax: "Axes | None" = None, log: bool = False) -> "Axes":
        """Draw the named compartments (or "incidence") against time; by default, all.

        Members of a sweep are drawn as thin lines of the compartment's colour.

        Examples
        --------
        >>> from seir_course import models
        >>> models.sir.simulate(10).plot("S", "I").get_ylabel()
        'People'
        """
        from ._figures import draw_curves

        curves = {name: self[name] for name in names or self.compartments}
        return draw_curves(self._system, self.t, curves, ax, log)

    def to_frame(self) -> "pd.DataFrame":
        """Return a table indexed by time, and first by member if there are several.

        Examples
        --------
        >>> from seir_course import models
        >>> list(models.sir.simulate(10).to_frame())
        ['S', 'I', 'R', 'incidence']
        """
        import pandas as pd

        names: Sequence[str] = [*self.compartments, "incidence"]
        index = pd.Index(self.t, name="t")
        if self.incidence.ndim > 1:
            runs = pd.RangeIndex(self.incidence.size // len(self.t), name="member")
            index = pd.MultiIndex.from_product([runs, index])
        return pd.DataFrame({name: self[name].ravel() for name in names}, index=index)


def warn_of_a_lost_wave(run: Run) -> None:
    """Warn if an infection sank past the smallest float although it could have come back."""
    infected = run._states[run._system.infected_rows].max(axis=0, initial=0.0)
    vanished = infected < 1e-260
    if not vanished.any():
        return
    lost = np.logical_or.accumulate(vanished & np.logical_or.accumulate(~vanished, -1), -1)
    with contextlib.suppress(ValueError):  # a model that has no reproduction number
        if lost.any() and (run.r_effective()[lost] > 1).any():
            warnings.warn(
                "The infection fell below 1e-260, which is too small for a computer to follow, "
                "and could later spread again. Any wave after that is missing or mistimed. "
                "Add a trickle of imported cases, such as Flow(None, 'I', '1e-6').",
                RuntimeWarning,
                stacklevel=3,
            )


def _per_interval(total: Array) -> Array:
    """Turn a running total into counts per interval, in place to spare a sweep's memory."""
    total[..., 1:] = np.maximum(np.diff(total), 0)
    return total

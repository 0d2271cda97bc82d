"""Explorers: sliders, curves and read-outs that work in a notebook and in a page with no kernel.

`plan` checks the request, `javascript` prints the model's equations, and the scripts in `page/`
solve and draw them in the browser. Python solves only for the still picture and for `readouts`.
"""

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from .._model import Model
from .._run import Run
from .plan import Plan, make_plan


def explore(
    model: Model,
    /,
    days: float | None = None,
    *,
    show: str | Sequence[str | Mapping[str, str]] | Mapping[str, str] | None = None,
    data: Mapping[str, Any] | None = None,
    phase: Any = None,
    log: bool = False,
    readouts: Sequence[str | Mapping[str, str]] | Mapping[str, str] | None = None,
    alt: str | None = None,
    **values: Any,
) -> "Explorer":
    """Draw a model with sliders. Make it the last line of a cell.

    Parameters
    ----------
    model : Model
        Any model.
    days : float, optional
        The time to show. By default the span of the data, or else of the first outbreak.
    show : list, optional
        The curves to start with: compartments, ``"incidence"`` (new infections per unit of
        time), ``"r_effective"``, arithmetic such as ``"I_young + I_old"``, or dicts of label and
        arithmetic. By default the curves that have data, or else every compartment.
    data : dict, optional
        For a curve's name, a pandas Series indexed by model time or a pair (times, values).
    phase : (str, str), optional
        The curves across and up a phase plane. With ``show=[]`` it stands alone.
    log : bool
        Whether the vertical axis starts logarithmic.
    readouts : list or dict, optional
        A list of any of ``"R0"``, ``"peak"``, ``"peak H"`` (of the curve H), ``"final size"``,
        ``"error"`` (from the data), and dicts of label and arithmetic in the parameters, ``R0``
        and the compartments' final sizes. A dict alone adds to the usual read-outs.
    alt : str, optional
        What the picture shows at the start, for readers who cannot see it.
    **values
        For a parameter or initial value, ``(low, high)`` gives a slider that starts at the
        model's value, and stretches to reach it if need be. Add a start, or ``"log"`` or
        ``"linear"``, or both: ``(0.01, 1, 0.3, "log")``. By default a range of a hundredfold or
        more is logarithmic. A number or `Steps` fixes the value. If no slider is named, the
        model's own are offered.

    Returns
    -------
    Explorer

    Examples
    --------
    >>> from seir_course import models
    >>> explore(models.sir, beta=(0.01, 0.1), I=(1, 20), gamma=0.5)
    <Explorer of SIR, with sliders for beta, I>
    >>> explore(models.sir_demography, 400, show="I", phase=("S", "I"), readouts={"Left": "S"})
    <Explorer of SIR with births and deaths, with sliders for beta, gamma, mu, N>
    """
    if not isinstance(model, Model):
        raise TypeError(f"explore needs a Model, such as models.sir, not {model!r}.")
    # Seasonal models often have a parameter of this name.
    names_curves = isinstance(phase, tuple | list) and all(isinstance(it, str) for it in phase)
    if "phase" in model.parameters and phase is not None and not names_curves:
        values["phase"], phase = phase, None
    return Explorer(make_plan(model, days, values, show, data, phase, bool(log), readouts, alt))


class Explorer:
    """What `explore` returns. A notebook shows it with ipywidgets, and the book without.

    Examples
    --------
    >>> from seir_course import models
    >>> explorer = explore(models.sir, 20, beta=(0.01, 0.1))
    >>> explorer.sliders["beta"].value = 0.02
    >>> explorer.model.parameters["beta"], round(explorer.run["R"][-1], 1)
    (0.02, np.float64(80.0))
    >>> {name: round(value, 1) for name, value in explorer.readouts.items()}
    {'R0': 2.0, 'peak': 15.8, 'peak day': 4.4, 'final size': 80.0}
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    @cached_property
    def sliders(self) -> dict[str, Any]:
        """The ipywidgets sliders, by name. Setting a `value` moves the curves."""
        from .widget import make_slider

        return {slider.name: make_slider(slider) for slider in self._plan.sliders}

    @property
    def model(self) -> Model:
        """The model with the values that the sliders have now."""
        now = {it.name: it.within(self.sliders[it.name].value) for it in self._plan.sliders}
        return self._plan.model.with_values(**now)

    @property
    def run(self) -> Run:
        """The simulation of that model, with output on every day shown."""
        return self.model.simulate(self._plan.days)

    @property
    def readouts(self) -> dict[str, float]:
        """The read-outs for the values that the sliders have now. NaN stands for a dash."""
        from .measure import readouts

        return readouts(self._plan, self.model)

    def reset(self) -> None:
        """Put every slider back where it started.

        Examples
        --------
        >>> from seir_course import models
        >>> explorer = explore(models.sir)
        >>> explorer.sliders["gamma"].value = 2
        >>> explorer.reset()
        >>> explorer.sliders["gamma"].value
        1.0
        """
        for slider in self._plan.sliders:
            self.sliders[slider.name].value = slider.start

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML file that needs nothing else. Its sliders start where they are now.

        Examples
        --------
        >>> import tempfile
        >>> from seir_course import models
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     explore(models.sir).save(f"{folder}/sir.html")
        """
        from .markup import Markup

        path = Path(path).expanduser()
        if path.suffix.lower() not in (".html", ".htm"):
            raise ValueError(f"An explorer is a web page, so {path.name!r} must end in .html.")
        if not path.parent.is_dir():
            raise FileNotFoundError(f"There is no folder {path.parent}. Make it first.")
        page = Markup(self._plan.starting_at(self.model)).page()
        path.write_text(page, encoding="utf-8", newline="\n")

    @cached_property
    def _output(self) -> tuple[dict[str, Any], dict[str, Any]]:
        from .markup import Markup
        from .widget import assemble

        markup = Markup(self._plan)
        self._widget = assemble(markup.module(), self._plan.sliders, self.sliders)
        forms = {
            **self._widget._repr_mimebundle_(),
            "text/html": markup.fragment(),
            "image/png": markup.picture,
            "text/plain": repr(self),
        }
        return forms, {"image/png": {"alt": self._plan.alt, "width": markup.width}}

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        return self._output

    def __repr__(self) -> str:
        names = ", ".join(slider.name for slider in self._plan.sliders)
        sliders = f"sliders for {names}" if names else "no sliders"
        return f"<Explorer of {self._plan.model.name}, with {sliders}>"

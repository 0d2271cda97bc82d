"""Figures in the course's look, each with a description for readers who cannot see it.

Examples
--------
>>> from seir_course import models, plots
>>> run = models.sir.simulate(10)
>>> ax = plots.axes("Time (days)", "People")
>>> lines = ax.plot(run.t, run["I"], **plots.style("I"))
"""

from typing import TYPE_CHECKING, Any

from ._style import looks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["axes", "panels", "show", "style"]


def axes(xlabel: str, ylabel: str, **options: Any) -> "Axes":
    """Start a figure with labelled axes. `options` go to Matplotlib's `Axes.set`.

    Examples
    --------
    >>> axes("Time (days)", "People", yscale="log").get_yscale()
    'log'
    """
    from ._figures import new_axes

    ax = new_axes()
    ax.set(xlabel=xlabel, ylabel=ylabel, **options)
    return ax


def panels(columns: int, rows: int = 1, **options: Any) -> Any:
    """Start a figure with several axes. `options` go to Matplotlib's `subplots`.

    Examples
    --------
    >>> left, right = panels(2, sharey=True)
    """
    from ._figures import new_axes

    return new_axes(columns, rows, **options)


def style(which: str | int) -> dict[str, Any]:
    """Return the colour and dashes of a compartment, as keywords for Matplotlib's `plot`.

    A number instead of a name picks from six looks for curves that compare scenarios.

    Examples
    --------
    >>> style("I")["color"]
    '#d9480f'
    >>> style(0)["color"] == style(1)["color"]
    False
    """
    from ._figures import line

    if isinstance(which, str):
        return line(looks([which])[which])
    return line(_SCENARIOS[which % len(_SCENARIOS)])


# No compartment has these colours, so a scenario is never taken for one.
_SCENARIOS = [
    ("#1b1b3a", ()),
    ("#8c1d5b", (5, 2)),
    ("#5c7a12", (5, 1.5, 1, 1.5)),
    ("#5b6c8f", (1, 1.5)),
    ("#0b5d66", (9, 2)),
    ("#e0559b", (2.5, 1.5)),
]


def show(alt: str) -> None:
    """Display the current figure and close it.

    Parameters
    ----------
    alt : str
        What the figure shows, in a sentence. Screen readers read it out.

    Examples
    --------
    >>> from seir_course import models
    >>> ax = models.sir.simulate(10).plot()
    >>> show("Infections peak on the second day and have died out by the eighth.")
    <IPython.core.display.Image object>
    """
    import matplotlib.pyplot as plt
    from IPython.display import Image, display

    from ._figures import to_png

    if not plt.get_fignums():
        raise ValueError("There is no figure to show. Draw one first, in the same cell.")
    png, width = to_png(plt.gcf())
    plt.close()
    display(Image(png, width=width, alt=alt))

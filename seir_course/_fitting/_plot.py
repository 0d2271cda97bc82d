"""A fit beside its data."""

import matplotlib.dates as mdates
import pandas as pd
from matplotlib.axes import Axes

from .._equations import System
from .._figures import line, literal, new_axes
from .._style import axis_label, label, looks
from ._observations import Observed


def draw(system: System, one: Observed, table: pd.DataFrame, ax: Axes | None, log: bool) -> Axes:
    """Draw the counts over the curve and band in `table`, which may run on past them."""
    ax, when = ax or new_axes(), table.index
    flow_target = system.flows[one.flows[0]].target if one.flows else one.name
    key = "incidence" if one.name == "incidence" else flow_target or "incidence"
    style = line(looks([*system.compartments, "incidence"])[key])
    style["linestyle"] = "-"
    size = len(one.counts)
    ax.plot(when[:size], one.counts, "o", color="#222", ms=4 if size < 80 else 2, label="data")
    ax.plot(when, table["expected"], label="fit", **style)
    shade = {"color": style["color"], "alpha": 0.2, "linewidth": 0}
    ax.fill_between(when, table["low"], table["high"], label="95 % band for counts", **shade)
    if len(when) > size:
        ax.axvline(when[size - 1], color="#555", ls=":", label="forecast starts")
    if one.clock.origin is None:
        ax.set_xlabel(literal(f"Time ({system.time_unit})"))
    else:
        ax.set_xlabel("Date")
        ax.xaxis.set_major_locator(ticks := mdates.AutoDateLocator(minticks=3, maxticks=8))
        ax.xaxis.set_major_formatter(mdates.ConciseDateFormatter(ticks))
    ax.set_ylabel(literal(_quantity(system, one)))
    if log:
        ax.set_yscale("log")
        ax.set_ylim(bottom=one.counts[one.counts > 0].min() / 2)
    ax.legend(frameon=False)
    return ax


def _quantity(system: System, one: Observed) -> str:
    if not one.flows:
        return f"{label(system, one.name)} ({axis_label(system, [one.name]).lower()})"
    what = label(system, one.name) if one.name == "incidence" else one.name.replace("->", "→")
    what = what.replace("new ", "New ", 1)
    unit = system.time_unit
    return f"{what} per {unit.removesuffix('s') if one.step == 1 else f'{one.step:g} {unit}'}"

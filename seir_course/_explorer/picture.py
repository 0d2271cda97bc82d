"""The still picture that stands in for an explorer in print and where scripts do not run."""

import math

import numpy as np
from matplotlib.figure import Figure

from .._figures import line, literal, to_png
from .measure import trace
from .plan import Plan


def draw(plan: Plan) -> tuple[bytes, int]:
    """Return a PNG of the curves at the sliders' starting values, and its width on the page."""
    shown = [curve for curve in plan.curves if curve.shown]
    axes = [plan.curves[c] for c in plan.phase or []]
    t = np.linspace(0, plan.days, int(np.clip(plan.days / 2, 600, 20_000)))
    traces = trace(plan.model, shown + axes, t)
    rows = [[name] for name in dict.fromkeys("ratio" if it.ratio else "time" for it in shown)]
    # Not through pyplot, which would show the figure a second time.
    figure = Figure(figsize=(6.4, 3.6 if len(rows) > 1 else 2.9), layout="constrained")
    panels = figure.subplot_mosaic([row + ["plane"] * bool(axes) for row in rows or [[]]])
    for curve, values in zip(shown, traces, strict=False):
        ax = panels["ratio" if curve.ratio else "time"]
        ax.plot(t, values, label=literal(curve.name), **line(curve.look))
        if curve.data:
            ax.plot(*np.transpose(curve.data), "o", color=curve.look[0], mfc="white", label="data")
        units = dict.fromkeys(it.unit for it in shown if it.unit)
        ax.set_ylabel("Effective $R$" if curve.ratio else literal("; ".join(units).capitalize()))
        ax.set(xlabel=literal(f"Time ({plan.model._system.time_unit})"), xlim=(0, plan.days))
    if "time" in panels:
        beside = {} if axes else {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
        columns = math.ceil(len(shown) / 9)
        panels["time"].legend(frameon=False, handlelength=3, ncols=columns, **beside)
    if axes:
        across, up = traces[-2:]
        panels["plane"].plot(across, up, "o-", color=axes[1].look[0], markevery=[0], mfc="white")
        panels["plane"].set(xlabel=literal(axes[0].axis), ylabel=literal(axes[1].axis))
    for name, ax in panels.items():
        ax.spines[["top", "right"]].set_visible(False)
        if name != "ratio" and plan.log and (top := ax.dataLim.ymax) > 0:
            ax.set_yscale("log", nonpositive="mask")
            ax.set_ylim(max(ax.dataLim.minposy / 2, top * 1e-9), top * 2)
    return to_png(figure)

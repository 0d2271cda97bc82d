"""The still picture that stands in for an explorer in print and where scripts do not run."""

import io
import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from .._figures import BESIDE, line, literal, to_png, with_palette
from .measure import trace
from .plan import Plan

# A notebook stores the picture twice, so a crowded one gives up some sharpness.
_MOST_BYTES = 24_000


def draw(plan: Plan) -> tuple[bytes, int]:
    """Return a PNG of the curves at the sliders' starting values, and its width on the page."""
    shown = [curve for curve in plan.curves if curve.shown]
    axes = [plan.curves[c] for c in plan.phase or []]
    t = np.linspace(0, plan.days, int(np.clip(plan.days / 2, 600, 20_000)))
    traces = trace(plan.model, shown + axes, t)
    per, unit = (365, "years") if plan.in_years else (1, plan.model._system.time_unit)
    rows = [[name] for name in dict.fromkeys("ratio" if it.ratio else "time" for it in shown)]
    # Not through pyplot, which would show the figure a second time.
    figure = Figure(figsize=(6.4, 3.6 if len(rows) > 1 else 2.9), layout="constrained")
    mosaic: Any = [row + ["plane"] * bool(axes) for row in rows or [[]]]
    panels: dict[str, Any] = figure.subplot_mosaic(mosaic)
    for curve, values in zip(shown, traces, strict=False):
        ax = panels["ratio" if curve.ratio else "time"]
        ax.plot(t / per, values, label=literal(curve.name), **line(curve.look))
        if curve.data:
            days, seen = np.transpose(curve.data)
            dots = {"color": curve.look[0], "mfc": "white", "clip_on": plan.log}
            ax.plot(days / per, seen, "o", label="data", **dots)
        sizes = [it for it in shown if not it.ratio]
        units = "; ".join(dict.fromkeys(it.unit for it in sizes if it.unit)).capitalize()
        ax.set_ylabel("$R_t$" if curve.ratio else literal(units or sizes[0].name))
        ax.set(xlabel=literal(f"Time ({unit})"), xlim=(0, plan.days / per))
    if "time" in panels:
        above = {"loc": "lower left", "bbox_to_anchor": (0, 1)}
        place, columns = (above, 2) if axes else (BESIDE, math.ceil(len(shown) / 9))
        panels["time"].legend(frameon=False, handlelength=3, ncols=columns, **place)
    if axes:
        across, up = traces[-2:]
        panels["plane"].plot(across, up, "o-", color=axes[1].look[0], markevery=[0], mfc="white")
        panels["plane"].set(xlabel=literal(axes[0].axis), ylabel=literal(axes[1].axis))
    for name, ax in panels.items():
        ax.spines[["top", "right"]].set_visible(False)
        if name != "ratio" and plan.log and (top := ax.dataLim.ymax) > 0:
            ax.set_yscale("log", nonpositive="mask")
            ax.set_ylim(max(ax.dataLim.minposy / 2, top * 1e-9), top * 2)
        elif name == "time" and ax.dataLim.ymin >= 0:
            ax.set_ylim(bottom=-0.02 * ax.dataLim.ymax)
    png, width = to_png(figure)
    return (png if len(png) < _MOST_BYTES else _shrunk(png, width)), width


def _shrunk(png: bytes, width: int) -> bytes:
    picture, packed = Image.open(io.BytesIO(png)).convert("RGB"), io.BytesIO()
    picture.thumbnail((width, width), Image.Resampling.HAMMING)
    with_palette(picture, 16).save(packed, format="png", optimize=True)
    return packed.getvalue()

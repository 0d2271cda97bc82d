"""Matplotlib figures in the course's look."""

import io
from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, ScalarFormatter
from PIL import Image

from ._declaration import Array
from ._equations import System
from ._style import Look, axis_label, label, looks

# Pixels per inch in the file, and on the page. The surplus keeps lines sharp.
_DPI, _SHOWN_DPI = 150, 96
# Where a legend covers no curve.
BESIDE: dict[str, Any] = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}


def line(look: Look) -> dict[str, Any]:
    """Return a look as keywords for Matplotlib's `plot`."""
    colour, dashes = look
    return {"color": colour, "linestyle": (0, dashes) if dashes else "-", "linewidth": 2}


def literal(text: str) -> str:
    """Keep Matplotlib from reading a user's text as maths."""
    return text.replace("$", r"\$")


def new_axes(columns: int = 1, rows: int = 1, **options: Any) -> Any:
    """Open a figure as wide as the page, and return its axes as `plt.subplots` does."""
    size = (7, 3.8) if columns == rows == 1 else (7.6, 0.6 + 2.7 * rows)
    options = {"figsize": size, "layout": "constrained", **options}
    figure, axes = plt.subplots(rows, columns, **options)
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(color="#e8e8e8")
        ax.set_axisbelow(True)
    return axes


def draw_curves(
    system: System, t: Array, curves: Mapping[str, Array], ax: Axes | None, log: bool
) -> Axes:
    """Draw each curve, or bundle of curves, against time."""
    ax = ax or new_axes()
    look = looks([*system.compartments, "incidence"])
    for name, values in curves.items():
        rows = values.reshape(-1, len(t))
        style = line(look[name])
        ax.plot(t, rows[0], label=literal(label(system, name)), **style)
        if len(rows) > 1:
            ax.lines[-1].set_data([], [])  # kept for the legend, which a faint line would not serve
            style.update(linewidth=1, alpha=max(0.1, len(rows) ** -0.3))
            ax.plot(t, rows.T, **style)
    ax.set_xlabel(literal(f"Time ({system.time_unit})"))
    ax.set_ylabel(literal(axis_label(system, curves)))
    ax.margins(x=0)
    if log:
        ax.set_yscale("log", nonpositive="mask")
    ax.legend(frameon=False, handlelength=3, **(BESIDE if len(ax.figure.axes) == 1 else {}))
    return ax


def with_palette(picture: Image.Image, colours: int) -> Image.Image:
    """Cut down the colours. That makes a file a third of the size, and notebooks store them all."""
    picture = picture.convert("RGB")
    reduced = picture.quantize(colours, Image.Quantize.MAXCOVERAGE)
    # Each entry becomes the commonest colour that it stands for, or flat greys would be tinted.
    pixels = np.dstack([np.asarray(picture), np.asarray(reduced)]).view(np.uint32)
    kinds, counts = np.unique(pixels, return_counts=True)
    palette = np.zeros((colours, 3), np.uint8)
    for *colour, entry in kinds[counts.argsort()].view(np.uint8).reshape(-1, 4).tolist():
        palette[entry] = colour
    reduced.putpalette(palette.tobytes())
    return reduced


def to_png(figure: Figure) -> tuple[bytes, int]:
    """Return a figure as a small PNG, with the width in pixels at which to show it."""
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            plain = type(axis.get_major_formatter()) is ScalarFormatter
            if plain and 1e4 <= np.abs(axis.get_view_interval()).max() < 1e10:
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    drawn, packed = io.BytesIO(), io.BytesIO()
    figure.savefig(drawn, format="png", dpi=_DPI, facecolor="white", bbox_inches="tight")
    picture = with_palette(Image.open(drawn), 128)
    picture.save(packed, format="png", optimize=True)
    return packed.getvalue(), picture.width * _SHOWN_DPI // _DPI

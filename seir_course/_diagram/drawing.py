"""A model's flow diagram: what it shows, and how it is drawn."""

import base64
import os
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import matplotlib.path
import numpy as np
import sympy
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyBboxPatch, PathPatch, Polygon
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from .._declaration import Array
from .._equations import System
from .._figures import to_png
from .._style import looks
from . import grid
from .layout import Box, Ends, Line, Size, lay_out
from .notation import Writer, name_tex, signed

Shape = matplotlib.path.Path

_INK = "#222222"
# Lengths are in pixels on the page.
_PAGE_WIDTH, _RATE_SIZE, _NAME_SIZE = 800, 17, 22
# Beyond these a diagram is abridged, since nobody could read it.
_MOST_BOXES, _LONGEST_SUM = 20, 4
_SAMPLE = 12  # how many boxes a larger model shows
# Matplotlib sets these more tightly than TeX does.
_ROOMIER = {r"\frac": r"\dfrac", r" \operatorname": r"\,\operatorname", "$+ ": r"$+\,"}
_FORMATS = (".png", ".svg", ".pdf")


class Diagram:
    """A flow diagram. A notebook displays it, `save` writes it, and `alt` says it in words."""

    def __init__(self, system: System) -> None:
        self._system = system
        terms, self._shed = _arrows(system)
        order = grid.outwards(system, _links(terms))
        if len(order) > _MOST_BOXES:
            order = order[:_SAMPLE]
        while len(_links(_among(terms, order))) > 2 * len(order) + 4:  # a tangle
            order.pop()
        terms = _among(terms, order)
        self._names = {name: _text(f"${name_tex(name)}$", _NAME_SIZE) for name in order}
        boxes = {name: (max(48, _size(it)[0] + 20), 42.0) for name, it in self._names.items()}
        pitch = max(boxes.values())[0] + 66
        grids = grid.arrangements(system, order, _links(terms), max(4, int(_PAGE_WIDTH // pitch)))
        spare = _PAGE_WIDTH - pitch * len({column for column, _ in grids[0].values()})
        self._labels, self._notes = _labels(terms, widest=min(max(140, spare), 260))
        sizes = {ends: _size(label) for ends, label in self._labels.items()}
        self._layout = lay_out(grids, boxes, sizes)
        if self._shed & terms.keys():
            self._notes.append(_text("A dashed arrow takes nothing from the box it leaves.", 14))
        self.alt = f"Flow diagram of {system.name}. {_in_words(system, order)}"
        if len(order) < len(system.compartments):
            part = f"Showing {len(order)} of {len(system.compartments)} compartments."
            self._notes.append(_text(part, 14))
            self.alt += f" {part}"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the diagram to a .png, .svg or .pdf file.

        Examples
        --------
        >>> import tempfile
        >>> from seir_course import models
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     models.sir.diagram().save(f"{folder}/sir.svg")
        """
        if Path(path).suffix.lower() not in _FORMATS:
            raise ValueError(f"Cannot save {str(path)!r}. End it in one of: {', '.join(_FORMATS)}.")
        self._figure().savefig(path, dpi=300, facecolor="white")

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, str], dict[str, Any]]:
        png, width = to_png(self._figure())
        return (
            {"image/png": base64.b64encode(png).decode(), "text/plain": repr(self)},
            {"image/png": {"alt": self.alt, "width": width}},
        )

    def __repr__(self) -> str:
        return f"<Flow diagram of {self._system.name}>"

    def _figure(self) -> Figure:
        figure = Figure()
        figure.set_layout_engine("none")
        ax = figure.add_axes((0, 0, 1, 1))
        ax.set_axis_off()
        look = looks(self._system.compartments)
        for name, box in self._layout.boxes.items():
            _draw_box(ax, box, look[name][0])
            _draw_text(ax, self._names[name], box.centre)
        for ends, (line, place) in self._layout.arrows.items():
            _draw_arrow(ax, line, dashed=ends in self._shed)
            _draw_text(ax, self._labels[ends], place.centre)
        left, bottom = ax.dataLim.x0, ax.dataLim.y1 + 8
        for note in self._notes:
            width, height = _size(note)
            _draw_text(ax, note, np.array([left + width / 2, bottom + 10 + height / 2]))
            bottom += 10 + height
        frame = ax.dataLim.padded(4)
        ax.set(xlim=(frame.x0, frame.x1), ylim=(frame.y1, frame.y0))
        figure.set_size_inches(frame.width / 96, frame.height / 96)
        return figure


def _arrows(system: System) -> tuple[dict[Ends, list[tuple[bool, str]]], set[Ends]]:
    """Return the terms of each arrow's label, and which arrows stand for shedding."""
    terms: dict[Ends, list[tuple[bool, str]]] = {}
    declared = {(flow.source, flow.target) for flow in system.flows}
    for flow, rate in zip(system.flows, system.rates, strict=True):
        writer = Writer(flow.rate, system.compartments, _LONGEST_SUM)
        parts: dict[Ends, Any] = {(flow.source, flow.target): rate}
        if flow.source is None and flow.target in system.infected:
            shed: dict[Ends, Any] = {
                (name, flow.target): part for name, part in _by_shedder(system, rate)
            }
            if shed and declared.isdisjoint(shed) and (flow.target, flow.target) not in shed:
                parts = shed
        for ends, part in parts.items():
            terms.setdefault(ends, []).extend(writer.terms(part))
    return terms, terms.keys() - declared


def _by_shedder(system: System, rate: sympy.Expr) -> Iterator[tuple[str, sympy.Expr]]:
    """Split an inflow into a share for each infected compartment, if it is a sum of such."""
    states = [state for state in system.states if rate.has(state)]
    if all(s.name in system.infected and not rate.diff(s).has(*states) for s in states) and (
        rate.xreplace(dict.fromkeys(states, sympy.S.Zero)) == 0
    ):
        yield from ((state.name, rate.diff(state) * state) for state in states)


def _links(terms: dict[Ends, Any]) -> list[grid.Link]:
    return [(source, target) for source, target in terms if source and target]


def _among(terms: dict[Ends, Any], names: list[str]) -> dict[Ends, Any]:
    return {ends: it for ends, it in terms.items() if {*ends} <= {None, *names}}


def _in_words(system: System, names: list[str]) -> str:
    flows = (
        f"{flow.source or 'outside'} to {flow.target or 'outside'} at {' '.join(flow.rate.split())}"
        for flow in system.flows
        if {flow.source, flow.target} <= {None, *names}
    )
    # A rate that sums over many groups would bury the rest.
    return f"Flows: {'; '.join(it if len(it) < 120 else it[:100] + ' …' for it in flows)}."


def _labels(
    terms: dict[Ends, list[tuple[bool, str]]], widest: float
) -> tuple[dict[Ends, Shape], list[Shape]]:
    """Return each arrow's label, and a key for the rates that are too long to stand by it."""
    labels: dict[Ends, Shape] = {}
    key: list[Shape] = []
    for ends, parts in terms.items():
        lines = signed(parts)
        if len(lines) > _LONGEST_SUM:
            lines[2:-1] = [r"+ \cdots"]
        labels[ends] = _stack([_text(f"${line}$", _RATE_SIZE) for line in lines])
        if _size(labels[ends])[0] > widest:
            number = f"({len(key) + 1})"
            labels[ends] = _text(number, _RATE_SIZE)
            key.append(_text(f"{number}   ${' '.join(lines)}$", _RATE_SIZE))
    return labels, key


@lru_cache(maxsize=1000)
def _text(text: str, size: int) -> Shape:
    """Return text as outlines, whose size is known exactly before anything is drawn."""
    font = FontProperties(family="STIXGeneral", math_fontfamily="stix")
    for tex, roomier in _ROOMIER.items():
        text = text.replace(tex, roomier)
    outline = TextPath((0, 0), text, size, font)
    return outline.transformed(Affine2D().scale(1, -1))


def _corners(shape: Shape) -> Array:
    points = np.asarray(shape.vertices)[np.asarray(shape.codes) != Shape.CLOSEPOLY]
    return np.array([points.min(axis=0), points.max(axis=0)])


def _size(shape: Shape) -> Size:
    width, height = np.ptp(_corners(shape), axis=0)
    return width, height


def _moved(shape: Shape, centre: Any) -> Shape:
    return shape.transformed(Affine2D().translate(*(centre - _corners(shape).mean(axis=0))))


def _stack(lines: list[Shape]) -> Shape:
    moved, top = [], 0.0
    for line in lines:
        width, height = _size(line)
        moved.append(_moved(line, (-width / 2, top + height / 2)))
        top += 1.15 * height + 4
    return Shape.make_compound_path(*moved)


def _draw_text(ax: Axes, shape: Shape, centre: Array) -> None:
    shape = _moved(shape, centre)
    ax.add_artist(PathPatch(shape, facecolor=_INK, linewidth=0, snap=False))
    ax.update_datalim(_corners(shape))


def _draw_box(ax: Axes, box: Box, colour: str) -> None:
    tint = tuple(0.84 + 0.16 * part for part in to_rgb(colour))
    left, top = box.corners()[0]
    rounded = "round,pad=0,rounding_size=6"
    ax.add_patch(FancyBboxPatch((left, top), *box.size, rounded, fc=tint, ec=colour, lw=1.6))


def _draw_arrow(ax: Axes, line: Line, dashed: bool) -> None:
    tip = line.points[-1]
    shaft = line.points[np.linalg.norm(line.points - tip, axis=1) > 7]
    ax.plot(*shaft.T, color=_INK, linewidth=1, linestyle=(0, (4, 3)) if dashed else "-")
    dx, dy = (tip - shaft[-1]) / np.linalg.norm(tip - shaft[-1])
    base, wing = tip - (9 * dx, 9 * dy), np.array([-3.5 * dy, 3.5 * dx])
    ax.add_patch(Polygon([tip, base + wing, base - wing], facecolor=_INK, linewidth=0))

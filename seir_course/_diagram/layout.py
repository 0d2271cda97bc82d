"""Where a diagram's boxes, arrows and labels go, in pixels, with y running down the page.

Each arrow has a list of shapes, the plainest first, and takes the first that touches nothing.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from .._declaration import Array
from .grid import Cell

Ends = tuple[str | None, str | None]
Size = tuple[float, float]

# Shapes are compared by the small square tiles that they cover.
_TILE = 4
_STUB, _LEAST_GAP, _ROW_GAP, _ELBOW_ROOM = 30, 62, 66, 12
# How far a curve bows out, upwards if positive.
_BENDS = (80, 105, -55, -80, -105, 135, -135, 175, -175, 230, -230, 300, -300)
# Directions from a box, in degrees clockwise from the right.
_INFLOWS, _OUTFLOWS = (180, 270, 90, 225, 135, 315, 45, 0), (90, 270, 0, 50, 130, 310, 230, 180)
# Cluttered layouts are slow to try, so the search stops once it has met this much clutter.
_PATIENCE = 100


@dataclass(eq=False)
class Box:
    """A rectangle: a compartment or a label."""

    centre: Array
    size: Size

    def corners(self, margin: float = 0) -> Array:
        """Return the top left and the bottom right."""
        return self.centre + np.outer([-1, 1], np.divide(self.size, 2) + margin)

    def gaps(self, points: Array) -> Array:
        """Return how far outside the box each point lies."""
        return (np.abs(points - self.centre) - np.divide(self.size, 2)).max(axis=1)

    def gap(self, points: Array) -> float:
        """Return how far outside the box the nearest point lies."""
        return self.gaps(points).min(initial=np.inf)

    @cached_property
    def rim(self) -> Array:
        """The corners, and the middle of each side."""
        return self.centre + np.array(list(product((-0.5, 0, 0.5), repeat=2))) * self.size

    @cached_property
    def tiles(self) -> set[Cell]:
        """The tiles that the box covers."""
        (left, top), (right, bottom) = (self.corners(1) // _TILE).astype(int).tolist()
        return set(product(range(left, right + 1), range(top, bottom + 1)))


@dataclass(eq=False)
class Line:
    """An arrow's path, as closely spaced points from tail to tip."""

    points: Array

    @cached_property
    def tiles(self) -> set[Cell]:
        """The tiles that the line runs through."""
        return set(map(tuple, (self.points // _TILE).astype(int).tolist()))

    @cached_property
    def margin(self) -> set[Cell]:
        """Those tiles and their neighbours, which other arrows and labels keep out of."""
        return {(x + i, y + j) for x, y in self.tiles for i in (-1, 0, 1) for j in (-1, 0, 1)}


# A line and its label.
Arrow = tuple[Line, Box]


@dataclass
class Layout:
    """Everything in its place, with a score for what still touches: 0 when nothing does."""

    boxes: dict[str, Box]
    arrows: dict[Ends, Arrow]
    clutter: float


def lay_out(
    grids: list[dict[str, Cell]], boxes: Mapping[str, Size], labels: Mapping[Ends, Size]
) -> Layout:
    """Return the first clean layout on any of the grids, or else the least cluttered."""
    trials = sorted(
        product(range(len(grids)), (0, 1, 2, 3)), key=lambda trial: trial[0] + 1.5 * trial[1]
    )
    tried = []
    for which, slack in trials:
        tried.append(_route(_spread(grids[which], boxes, labels, 24 * slack), labels))
        if not tried[-1].clutter or sum(layout.clutter for layout in tried) > _PATIENCE:
            break
    return min(tried, key=lambda layout: layout.clutter)


def _spread(
    cells: dict[str, Cell], sizes: Mapping[str, Size], labels: Mapping[Ends, Size], slack: float
) -> dict[str, Box]:
    """Turn columns and rows into pixels, leaving room for the labels between neighbours."""
    width, height = (max(side) for side in zip(*sizes.values(), strict=True))
    columns = [column for column, _ in cells.values()]
    gaps = dict.fromkeys(range(min(columns), max(columns)), float(_LEAST_GAP))
    for (source, target), (label_width, _) in labels.items():
        if source and target:
            left, right = sorted([cells[source], cells[target]])
            if right == (left[0] + 1, left[1]):
                gaps[left[0]] = max(gaps[left[0]], label_width + 22)
    boxes = {}
    for name, (column, row) in cells.items():
        x = sum(width + gap + slack for before, gap in gaps.items() if before < column)
        boxes[name] = Box(np.array([x, row * (height + _ROW_GAP + slack)]), (width, height))
    return boxes


def _route(boxes: dict[str, Box], labels: Mapping[Ends, Size]) -> Layout:
    def length(ends: Ends) -> float:
        source, target = ends
        if not (source and target):
            return np.inf  # stubs come last, since they can point anywhere
        return float(np.linalg.norm(boxes[source].centre - boxes[target].centre))

    solid = set().union(*(box.tiles for box in boxes.values()))
    arrows: dict[Ends, Arrow] = {}
    clutter: dict[Ends, float] = {}
    order = sorted(labels, key=length)
    for turn in range(3):  # later rounds let early arrows make way for late ones
        for ends in order:
            others = [arrow for key, arrow in arrows.items() if key != ends]
            options = _options(ends, boxes, labels, others)
            clutter[ends], arrows[ends] = _clearest(options, others, solid)
        if turn and not any(clutter.values()):
            break
    return Layout(boxes, arrows, sum(clutter.values()))


def _clearest(
    options: Iterator[tuple[Line, int, Iterator[Box]]],
    others: list[Arrow],
    solid: set[Cell],
) -> tuple[float, Arrow]:
    """Return the line and label that touch least, with their clutter."""
    taken = solid.union(*(line.margin for line, _ in others), *(box.tiles for _, box in others))
    least = np.inf
    for line, boxes_hit, places in options:
        cost = 50 * boxes_hit + sum(
            4 * (not line.tiles.isdisjoint(other.margin))
            + 3 * (not line.margin.isdisjoint(label.tiles))
            for other, label in others
        )
        if cost >= least:
            continue
        for place in places:
            covered = len(place.tiles & taken) + len(place.tiles & line.tiles)
            total = cost + (covered and 5 + covered / 10)
            if total < least:
                least, best = total, (line, place)
            if not covered:
                break
        if not least:
            break
    return least, best


def _options(
    ends: Ends, boxes: dict[str, Box], labels: Mapping[Ends, Size], others: list[Arrow]
) -> Iterator[tuple[Line, int, Iterator[Box]]]:
    """Yield each line that an arrow could take, the boxes it hits, and places for its label."""
    source, target = ends
    own = [boxes[name] for name in ends if name]
    if source and target:
        paths = _curves(own[0].centre, own[1].centre, (target, source) in labels)
    else:
        paths = _stubs(own[0], inwards=source is None)
    for points in paths:
        points = points[np.all([box.gaps(points) > 2.5 for box in own], axis=0)]
        hit = sum(box.gap(points) < 7 for box in boxes.values() if box not in own)
        yield Line(points), hit, _places(points, labels[ends], ends, others)


def _curves(start: Array, end: Array, two_way: bool) -> Iterator[Array]:
    span = end - start
    length = float(np.linalg.norm(span))
    left = np.array([span[1], -span[0]]) / length
    t = np.linspace(0, 1, int(length))[:, None]
    yield start + t * span + 7 * two_way * left
    upwards = left if left[1] < 0 else -left
    for bend, lean in product(_BENDS, (0.12, 0)):
        t = np.linspace(0, 1, int(length / 2 + abs(bend)))[:, None]
        along = 3 * t * (1 - t) * (lean * (1 - t) + (1 - lean) * t) + t**3  # a cubic Bézier curve
        yield start + along * span + 3 * t * (1 - t) * bend * upwards


def _stubs(box: Box, inwards: bool) -> Iterator[Array]:
    for length, angle in product((_STUB, 1.6 * _STUB), _INFLOWS if inwards else _OUTFLOWS):
        direction = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
        edge = 1 / np.max(np.abs(direction) / np.divide(box.size, 2))
        points = box.centre + np.arange(edge, edge + length)[:, None] * direction
        yield points[::-1] if inwards else points


def _places(points: Array, size: Size, ends: Ends, others: list[Arrow]) -> Iterator[Box]:
    """Yield places for a label: beyond a stub's free end, then beside the line."""
    half = np.divide(size, 2)
    if None in ends:
        inner, outer = points[[-1, 0]] if ends[0] is None else points[[0, -1]]
        away = (outer - inner) / np.linalg.norm(outer - inner)
        yield Box(outer + away * (6 + 1 / np.max(np.abs(away) / half)), size)
    beside = []
    for share, side in product((0.5, 0.38, 0.62, 0.25, 0.75), (1, -1)):
        i = int(share * (len(points) - 1))
        dx, dy = points[i + 1] - points[i]
        normal = np.array([dy, -dx]) / np.hypot(dx, dy)
        normal *= side if normal @ (0.01, -1) > 0 else -side  # above first, or to the right
        corner = np.sign(normal.round(1)) * half
        beside.append(Box(points[i] + corner + 6 * normal, size))
    # A label close to another arrow or label could be read as belonging to it.
    marks = [part for line, label in others for part in (line.points, label.rim)]
    near = np.concatenate([np.empty((0, 2)), *marks])
    yield from sorted(beside, key=lambda box: -min(box.gap(near), _ELBOW_ROOM))

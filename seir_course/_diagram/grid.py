"""Which column and row of a diagram each compartment stands in."""

import math
from collections.abc import Collection
from functools import lru_cache

from .._equations import System

Cell = tuple[int, int]
Link = tuple[str, str]

# How many part-built arrangements the search keeps at each step.
_KEPT = 40


def main_chain(system: System) -> list[str]:
    """Return the usual course of the disease: into infection, through its stages, and out."""
    infections = [system.flows[j] for j in system.infections]
    sources = {flow.source for flow in infections}
    chain = [min(system.compartments, key=lambda name: name not in sources)]

    def preference(name: str) -> int:
        if name not in system.infected:
            return 1
        # A stage that has its own way in lies on a parallel course, such as the next age group's.
        return 2 * (chain[-1] in system.infected and name in _stages_beside(system, chain))

    while len(chain) < 3 or chain[-1] in system.infected or chain[-2] not in system.infected:
        targets = {flow.target for flow in system.flows if flow.source == chain[-1]}
        onward = [name for name in system.compartments if name in targets and name not in chain]
        if not onward:
            break
        chain.append(min(onward, key=preference))
    return chain


def _stages_beside(system: System, chain: list[str]) -> set[str | None]:
    """Return the infected compartments that can be reached without passing along `chain`."""
    off_chain = set(system.infected) - set(chain)
    found = {system.flows[j].target for j in system.infections} & off_chain
    while more := ({f.target for f in system.flows if f.source in found} & off_chain) - found:
        found |= more
    return found


def outwards(system: System, links: Collection[Link]) -> list[str]:
    """Return the main chain, then each time the compartment most tied to those before it."""
    order = main_chain(system)
    neighbours = {
        name: {end for link in links if name in link for end in link}
        for name in system.compartments
    }
    while rest := [name for name in system.compartments if name not in order]:
        order.append(max(rest, key=lambda name: len(neighbours[name].intersection(order))))
    return order


def arrangements(
    system: System, order: list[str], links: Collection[Link], columns: int
) -> list[dict[str, Cell]]:
    """Return ways to place the compartments in `order`, the most promising first."""
    chain = [name for name in main_chain(system) if name in order]
    start = {}
    for i, name in enumerate(chain):
        row, column = divmod(i, columns)  # a chain too long for the page winds back
        start[name] = (columns - 1 - column if row % 2 else column, row)
    # Steps of the disease read best from left to right. Others, such as ageing, may run down.
    course = {(a, b) for a, b in links if {a, b} & {*system.infected} and a[0] != b[0]}
    kept = [(0.0, start)]
    for name in order[len(chain) :]:
        grown = [
            (cost + _cost(name, cell, cells, links, course), cells | {name: cell})
            for cost, cells in kept
            for cell in _free_cells(name, cells, links, columns)
        ]
        kept = sorted(grown, key=lambda option: option[0])[:_KEPT]
    return [cells for _, cells in kept]


def _free_cells(
    name: str, cells: dict[str, Cell], links: Collection[Link], columns: int
) -> list[Cell]:
    xs, ys = zip(*cells.values(), strict=True)
    if not any((name, other) in links or (other, name) in links for other in cells):
        return [(min(xs), max(ys) + 1)]
    across = range(max(min(xs) - 1, max(xs) - columns + 1), min(max(xs) + 2, min(xs) + columns))
    down, taken = range(min(ys) - 1, max(ys) + 2), set(cells.values())
    return [(x, y) for y in down for x in across if (x, y) not in taken]


def _cost(
    name: str, cell: Cell, cells: dict[str, Cell], links: Collection[Link], course: set[Link]
) -> float:
    """Return how much untidiness `name` adds by standing in `cell`."""
    drawn = [(cells[a], cells[b]) for a, b in links if a in cells and b in cells]
    cost = 0.3 * (cell[1] < 0) + 4 * sum(_blocks(cell, *line) for line in drawn)
    cost += 0.5 * all(cell[0] != x for x, _ in cells.values())
    placed = cells | {name: cell}
    for link in links:
        if name in link and link[0] in placed and link[1] in placed:
            a, b = placed[link[0]], placed[link[1]]
            cost += math.dist(a, b) + (2 if link in course else 0.6) * (b[0] < a[0])
            cost += (link in course) * (0.7 * (a[0] == b[0]) + 0.2 * abs(a[1] - b[1]))
            cost += 3 * any(_blocks(other, a, b) for other in cells.values())
            cost += 6 * sum(_cross(a, b, *line) for line in drawn)
    return cost


def _side(point: Cell, a: Cell, b: Cell) -> int:
    return (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])


def _cross(a: Cell, b: Cell, c: Cell, d: Cell) -> bool:
    return _side(c, a, b) * _side(d, a, b) < 0 and _side(a, c, d) * _side(b, c, d) < 0


@lru_cache(maxsize=20_000)
def _blocks(cell: Cell, a: Cell, b: Cell) -> bool:
    length = math.dist(a, b)
    between = max(math.dist(cell, a), math.dist(cell, b)) < length
    return between and abs(_side(cell, a, b)) < 0.35 * length

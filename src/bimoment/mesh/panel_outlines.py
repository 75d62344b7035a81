"""The regions that the holes leave of a wall between two rings. Points are x + iv.

A ring passes through every hole. So between two rings a hole is either a notch in one side, or it runs from side to
side and parts the wall there. No region has a hole inside it.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from bimoment.member.holes import Hole
from bimoment.mesh.hole_edges import Piece, half_edge, half_height, piece
from bimoment.mesh.panel_plan import HoledWall
from bimoment.mesh.regions import Edges, Region, joined, path

_ACROSS_A_TEE = 3


def panel_regions(wall: HoledWall, holes: list[Hole], grid: np.ndarray) -> list[Region]:
    """`grid` (stations, rows) has the structured nodes that the panel replaces, and `holes` are those that touch it."""
    left, right = grid[[0, -1], 0].real.tolist()
    holes = sorted(holes, key=lambda hole: hole.v)
    parting = [hole for hole in holes if hole.start <= left and right <= hole.end]
    regions = []
    for below, above in pairwise([None, *parting, None]):
        parts: list[Edges | Piece] = []
        parts += half_edge(wall, below, left, right, 1) if below else [path(grid[:, 0])]
        parts += _side(wall, holes, grid[-1], (left, right), below, above)
        parts += _backwards(half_edge(wall, above, left, right, -1) if above else [path(grid[:, -1])])
        parts += _backwards(_side(wall, holes, grid[0], (left, right), below, above))
        regions.append(Region(f"openings[{(below or above or holes[0]).entry}]", _divided(parts), arcs_are_free=True))
    return regions


def _backwards(parts: Sequence[Edges | Piece]) -> list[Edges | Piece]:
    return [part.backwards() for part in reversed(parts)]


def _side(
    wall: HoledWall,
    holes: list[Hole],
    ring: np.ndarray,
    planes: tuple[float, float],
    below: Hole | None,
    above: Hole | None,
) -> list[Edges | Piece]:
    """One side of a region, upwards, round each notch. Where no hole meets the ring, it keeps the structured nodes."""
    x = float(ring[0].real)
    cut = [hole for hole in holes if hole.start <= x <= hole.end]
    if not cut:
        return [path(ring)]

    def rim(hole: Hole, side: int) -> complex:
        return complex(x, hole.v + side * half_height(wall, hole, x))

    parts: list[Edges | Piece] = []
    reached = rim(below, 1) if below else ring[0]
    for notch in (hole for hole in cut if (not below or below.v < hole.v) and (not above or hole.v < above.v)):
        lower, upper = (half_edge(wall, notch, *planes, side) for side in (-1, 1))
        parts.append(_ligament(wall, cut, reached, rim(notch, -1)))
        parts += [*lower, *_backwards(upper)] if x == planes[0] else [*_backwards(lower), *upper]
        reached = rim(notch, 1)
    return [*parts, _ligament(wall, cut, reached, rim(above, -1) if above else ring[-1])]


def _ligament(wall: HoledWall, cut: list[Hole], start: complex, end: complex) -> Edges:
    """What a ring keeps of the wall beside a hole. It depends only on the ring, so both its sides agree."""
    line = piece(wall, cut, start, end)
    return line.divided(max(line.edge_count, min(_ACROSS_A_TEE, int(np.ceil(2 * line.elements[-1] - 0.1001)))))


def _divided(parts: list[Edges | Piece]) -> Edges:
    """The outline, with an even number of edges so that quads can fill it. Only the holes' edges may gain one."""
    counts = [part.edge_count if isinstance(part, Piece) else len(part.turn) for part in parts]
    wanted = np.array([part.elements[-1] if isinstance(part, Piece) else 0.0 for part in parts])
    if sum(counts) % 2 and wanted.any():
        fit = wanted / np.add(counts, 1)
        counts[int(np.argmax(fit >= fit.max() * (1 - 1e-9)))] += 1
    return joined(
        [part.divided(count) if isinstance(part, Piece) else part for part, count in zip(parts, counts, strict=True)]
    )

"""What an element must know of its edges: which bulge in a triangle, and which are tied along a fold.

All of it follows from the topology of the mesh, so an element is the same however the mesh lies in space.
"""

import numpy as np

from bimoment.arrays import Bools, Floats, Ints
from bimoment.mesh.topology import FOLD_ANGLE, Topology, components

# Of the four sides of a triangle that repeats its last node, the third has no length.
TRIANGLE_SIDES = [0, 1, 3]
# A side of a wall is long if the wall is more than this many times as long as it is wide.
_SLENDER = 4.0
# The cross-sections that tell whether a fold is on a closed cell. An odd number cannot split evenly.
_CUTS = 15


def bulging_edges(topology: Topology, areas: Floats) -> Bools:
    """(cells, 3): which edges of each triangle bulge with its drilling rotations. `areas` (cells,) are the cells' own.

    A constant stress does work on a bulge, and only the same bulge of a neighbour cancels it. So an edge bulges where
    its wall goes on in another triangle. Other edges stay straight: mixed meshes then pass the patch test, and plain
    nodal forces are consistent loads on a boundary. The long sides of a slender wall are the exception, be they free
    edges or folds. They carry next to no normal stress, and held straight they would lock the wall's in-plane bending.
    No edge of a triangle beside a quad bulges: a bulging diagonal between straight sides locks far more than none.
    """
    sides, other = topology.sides, topology.continuation
    bulges = other >= 0
    outline = np.flatnonzero(other < 0)
    wall = topology.wall[sides.cell[outline]]
    line, length = topology.lines(outline, wall)
    is_long = np.bincount(line, length)[line] ** 2 > _SLENDER * (1 + 1e-6) * np.bincount(topology.wall, areas)[wall]
    bulges[outline] = is_long
    is_plain = (np.bincount(sides.cell, _on_quad(topology)) > 0)[sides.cell]
    return topology.by_cell(bulges & ~is_plain & ~(is_plain[other] & (other >= 0)))[:, TRIANGLE_SIDES]


def edges_beside_quads(topology: Topology) -> Bools:
    """(cells, 3): which edges of each triangle are also edges of a quad. The rows of quads are False."""
    is_triangle = topology.cells[:, 2] == topology.cells[:, 3]
    return topology.by_cell(_on_quad(topology))[:, TRIANGLE_SIDES] & is_triangle[:, None]


def tied_edges(topology: Topology) -> Bools:
    """(cells, 4): the edges along which `joints` ties the normals: folds, and the generators of a bend.

    Round a closed cell the plates' own J is too small to matter, and Bredt's shear strain would load the tie, so it
    has none. Two ties that cross would fight over the shear angle between them, so there only the longer one is made.
    """
    sides, is_triangle = topology.sides, topology.cells[:, 2] == topology.cells[:, 3]
    # A generator is an edge across which the wall bends, in a cell that does not bend the other way too.
    is_bend = topology.is_bend
    bends = topology.by_cell(is_bend)
    opposite = np.roll(bends, 2, axis=1) & is_triangle[:, None]  # in a triangle, all three sides are neighbours
    bends_across = (np.roll(bends, 1, axis=1) | np.roll(bends, -1, axis=1) | opposite).flat[sides.place]
    is_generator = is_bend & (np.bincount(sides.edge, bends_across)[sides.edge] == 0)
    candidates = np.flatnonzero(topology.is_fold | is_generator)
    if not len(candidates):
        return np.zeros(topology.cells.shape, dtype=bool)

    edges, first = np.unique(sides.edge[candidates], return_index=True)
    line, length = topology.lines(candidates[first])
    ends, line_length = sides.nodes[candidates[first]], np.bincount(line, length)[line]
    longest = np.zeros(len(topology.points))
    np.maximum.at(longest, ends, line_length[:, None])
    is_crossed = np.bincount(line, longest[ends].max(axis=1) > line_length * (1 + 1e-6))[line] > 0
    is_open = _is_open(topology, candidates[first], line, length, ~is_crossed)
    return topology.by_cell(np.isin(sides.edge, edges[is_open]))


def _on_quad(topology: Topology) -> Bools:
    """(sides,): whether a quad has the same edge."""
    sides = topology.sides
    return np.bincount(sides.edge, (topology.cells[:, 2] != topology.cells[:, 3])[sides.cell])[sides.edge] > 0


def _is_open(topology: Topology, chosen: Ints, line: Ints, length: Floats, asked: Bools) -> Bools:
    """(k,): whether the cross-section is open along most of the `line` of each `chosen` side, if that is `asked`.

    Planes cut the longest line at right angles, at even distances. They decide every line that they cross so, which in
    a prismatic member is all of them. Then comes the longest of the rest.
    """
    start, end = topology.points[topology.sides.nodes[chosen].T]
    direction, middle, edge = (end - start) / length[:, None], (start + end) / 2, topology.sides.edge[chosen]
    undecided, is_open = np.bincount(line, length * asked), np.zeros(line.max() + 1, dtype=bool)
    while undecided.any():
        own = np.flatnonzero(line == undecided.argmax())
        own = own[np.argsort(middle[own] @ direction[own[0]])]
        places = np.searchsorted(np.cumsum(length[own]), (np.arange(_CUTS) + 0.5) / _CUTS * undecided.max())
        votes, cuts = np.zeros((2, len(line)))
        for side, count in zip(*np.unique(own[places], return_counts=True), strict=True):
            cut, is_closed = _cross_section(topology, middle[side], direction[side])
            counts = count * (np.isin(edge, cut) & (np.abs(direction @ direction[side]) > np.cos(FOLD_ANGLE)))
            votes += counts * np.where(np.isin(edge, cut[is_closed]), -1, 1)
            cuts += counts
        decided = (np.bincount(line, cuts) > 0) & (undecided > 0)
        decided[undecided.argmax()] = True
        is_open[decided], undecided[decided] = np.bincount(line, votes)[decided] > 0, 0
    return is_open[line]


def _cross_section(topology: Topology, point: Floats, normal: Floats) -> tuple[Ints, Bools]:
    """The edges (m,) that a plane cuts, and whether each lies on a part of the cut that has a closed cell.

    The cut is a graph, in which cells link those edges. A part has a loop unless it has more edges than links.
    """
    sides, is_ahead = topology.sides, topology.points @ normal > point @ normal
    crossing = np.flatnonzero(is_ahead[sides.nodes[:, 0]] != is_ahead[sides.nodes[:, 1]])
    # The plane enters and leaves each cell, so in the order of the cells the sides come in pairs.
    edges, ends = np.unique(sides.edge[crossing[np.argsort(sides.place[crossing])]], return_inverse=True)
    part = components(len(edges), ends[::2], ends[1::2])
    size = np.bincount(part)
    return edges, (np.bincount(part[ends[::2]], minlength=len(size)) >= size)[part]

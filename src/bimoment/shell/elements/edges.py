"""What lies across each edge of the triangles in a mesh, which they must know to pass the patch tests."""

import numpy as np

from bimoment.arrays import Bools, Floats, Ints, unit

# Two triangles that meet at a larger angle than this form a fold, and not facets of one smooth wall.
_FOLD_ANGLE = np.radians(20)
# Of the four edges of a triangle that repeats its last node, the third has no length.
_TRIANGLE_EDGES = [0, 1, 3]


def bulging_edges(points: Floats, cells: Ints) -> Bools:
    """(c, 3): whether edge k of each cell is shared by exactly two cells, both triangles and nearly in one plane.

    `cells` is (c, 4), where a triangle repeats its last node; the rows of quads are False. A constant stress does work
    on a bulge, and only the same bulge of a neighbour cancels it. So every other edge stays straight: mixed meshes then
    pass the patch test, and plain nodal forces are consistent loads on a boundary.
    """
    is_triangle = cells[:, 2] == cells[:, 3]
    bulging = np.zeros((len(cells), 4), dtype=bool)
    if is_triangle.any():
        pairs = _edges_shared_by_two(cells)
        pairs = pairs[:, is_triangle[pairs // 4].all(axis=0)]
        first, second = (_inward_direction(points, cells, edges) for edges in pairs)
        bulging.flat[pairs[:, np.vecdot(first, second) < -np.cos(_FOLD_ANGLE)].ravel()] = True
    return bulging[:, _TRIANGLE_EDGES]


def edges_beside_quads(cells: Ints) -> Bools:
    """(c, 3): whether edge k of each triangle in `cells` (c, 4) is also an edge of a quad. Rows of quads are False."""
    is_triangle = cells[:, 2] == cells[:, 3]
    beside = np.zeros((len(cells), 3), dtype=bool)
    if is_triangle.any():
        keys = _edge_keys(cells)
        beside[is_triangle] = np.isin(keys[is_triangle][:, _TRIANGLE_EDGES], keys[~is_triangle])
    return beside


def _edge_keys(cells: Ints) -> Ints:
    """(c, 4): a number for each edge, the same whichever way it runs."""
    ends = np.roll(cells, -1, axis=1)
    return np.minimum(cells, ends).astype(np.int64) * (int(cells.max()) + 1) + np.maximum(cells, ends)


def _edges_shared_by_two(cells: Ints) -> Ints:
    """(2, pairs): the places in the flattened `cells` at which the two uses of such an edge start."""
    edges = np.flatnonzero(cells != np.roll(cells, -1, axis=1))
    keys = _edge_keys(cells).ravel()[edges]
    order = np.argsort(keys)
    _, firsts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    return edges[order[firsts[counts == 2] + np.arange(2)[:, None]]]


def _inward_direction(points: Floats, cells: Ints, edges: Ints) -> Floats:
    """Unit vectors at right angles to the edges, into their triangles. The order of the nodes has no effect."""
    cell, side = np.divmod(edges, 4)
    start = points[cells[cell, side]]
    along = points[cells[cell, (side + 1) % 4]] - start
    to_centre = points[cells[cell, :3]].mean(axis=1) - start
    return unit(np.cross(np.cross(along, to_centre), along))

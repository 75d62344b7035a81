"""Which edges of the triangles in a mesh may bulge in their plane."""

import numpy as np

from bimoment.arrays import Bools, Floats, Ints

# Two triangles that meet at a larger angle than this form a fold, and not facets of one smooth wall.
_FOLD_ANGLE = np.radians(20)


def bulging_edges(points: Floats, cells: Ints) -> Bools:
    """(c, 3): whether edge k of each cell is shared by exactly two cells, both triangles and nearly in one plane.

    `cells` is (c, 4), where a triangle repeats its last node; the rows of quads are False. A constant stress does work
    on a bulge, and only the same bulge of a neighbour cancels it. So every other edge stays straight: mixed meshes then
    pass the patch test, and plain nodal forces are consistent loads on a boundary.
    """
    is_triangle = cells[:, 2] == cells[:, 3]
    bulging = np.zeros((len(cells), 4), dtype=bool)
    if is_triangle.any():
        pairs = _edges_shared_by_two(cells, len(points))
        pairs = pairs[:, is_triangle[pairs // 4].all(axis=0)]
        first, second = (_inward_direction(points, cells, edges) for edges in pairs)
        bulging.flat[pairs[:, np.vecdot(first, second) < -np.cos(_FOLD_ANGLE)].ravel()] = True
    # Of a triangle's four edges, the third has no length and the fourth closes it.
    return bulging[:, [0, 1, 3]]


def _edges_shared_by_two(cells: Ints, point_count: int) -> Ints:
    """(2, pairs): the places in the flattened `cells` at which the two uses of such an edge start."""
    starts, ends = cells.ravel().astype(np.int64), np.roll(cells, -1, axis=1).ravel()
    edges = np.flatnonzero(starts != ends)
    keys = (np.minimum(starts, ends) * point_count + np.maximum(starts, ends))[edges]
    order = np.argsort(keys)
    _, firsts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    return edges[order[firsts[counts == 2] + np.arange(2)[:, None]]]


def _inward_direction(points: Floats, cells: Ints, edges: Ints) -> Floats:
    """Unit vectors at right angles to the edges, into their triangles. The order of the nodes has no effect."""
    cell, side = np.divmod(edges, 4)
    start = points[cells[cell, side]]
    along = points[cells[cell, (side + 1) % 4]] - start
    inward = np.cross(np.cross(along, points[cells[cell, :3]].mean(axis=1) - start), along)
    return inward / np.linalg.norm(inward, axis=1, keepdims=True)

"""The patterns other than the grid: unstructured walls by gmsh, and quads cut into triangles."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from bimoment.arrays import Bools, Floats, Ints
from bimoment.member.pieces import Piece
from bimoment.mesh.arrays import ShellMesh
from bimoment.mesh.divisions import Segments
from bimoment.mesh.patches import Patch
from bimoment.mesh.paving import pave_rectangle
from bimoment.mesh.ring import Ring
from bimoment.mesh.subdivision import with_children


def free_patches(
    piece: Piece, segments: Segments, ring: Ring, x: Floats, rings: Floats, refine: int, taken: Bools, quads: bool
) -> tuple[Bools, list[Patch]]:
    """Which cells (cells,) of the grid are replaced by unstructured ones, and the patches that replace them.

    Each segment of a wall is one surface between each two `rings`, with the grid's nodes on its outline. gmsh meshes it
    in the grid's indices, where a cell is a unit square, so every size and count holds, and arcs and tapers are exact.
    A surface that is one cell wide or long has no room for anything but the grid. Cells that are `taken` stay so.
    So does a bend that is narrower than two cells are long: irregular slivers would crumple it, and make it stiff.
    """
    replaced = taken.reshape(len(x) - 1, -1).copy()
    stations = np.searchsorted(x, rings)
    first_edges = np.cumsum(np.append(0, segments.elements)).astype(np.intp)
    ends, paved, patches = piece.end_walls, cache(pave_rectangle), []
    for first, last in pairwise(stations):
        for segment in range(len(segments.wall)):
            start, stop = first_edges[segment : segment + 2]
            counts = int(last - first) // refine, int(stop - start) // refine
            wall = int(segments.wall[segment])
            width = ends[0].length[wall] * np.ptp(segments.along[segment])
            is_tight_bend = ends[0].turn[wall] and width * counts[0] < 2 * (x[last] - x[first])
            if min(counts) < 2 or is_tight_bend or replaced[first:last, start:stop].any():
                continue
            replaced[first:last, start:stop] = True
            mesh = paved(*counts, quads, refine)
            at_x = _between(x[first : last + 1], refine * mesh.points.real)
            along = _between(np.append(ring.along[start:stop, 0], ring.along[stop - 1, 1]), refine * mesh.points.imag)
            near, far = (end.position(wall, along) for end in (ends[0], ends[-1]))
            points = np.column_stack([at_x, near + piece.fraction(at_x)[:, None] * (far - near)])
            thickness = np.interp(at_x[mesh.cells].mean(axis=1), x[[0, -1]], [ends[k].thickness[wall] for k in (0, -1)])
            kind = ("free", segment, counts, round(float(x[last] - x[first]) / x[-1] * 1e12))
            patches.append(Patch(points, mesh.cells, thickness, wall, along, kind))
    return replaced.ravel(), patches


def _between(values: Floats, index: Floats) -> Floats:
    """The values at fractional indices. An index that is whole but for rounding gives its value exactly."""
    index = np.where(np.abs(index - np.rint(index)) < 1e-6, np.rint(index), index)
    return np.interp(index, np.arange(len(values)), values)


def triangulated(mesh: ShellMesh) -> ShellMesh:
    """The mesh with each quad cut in two, along its shorter diagonal. A rectangle is cut from its first corner."""
    corners = mesh.points[mesh.cells]
    first, second = (np.linalg.norm(corners[:, k + 2] - corners[:, k], axis=1) for k in (0, 1))
    start = (second < 0.99 * first) & ~mesh.is_triangle
    parent = np.repeat(np.arange(len(corners)), 2 - mesh.is_triangle)
    is_second = np.diff(parent, prepend=-1) == 0
    chosen: Ints = (np.where(is_second[:, None], [0, 2, 3, 3], [0, 1, 2, 2]) + start[parent, None]) % 4
    cut = with_children(mesh, mesh.points, mesh.cells[parent[:, None], chosen], parent, np.eye(4)[chosen])
    if mesh.unique_index is None:
        return cut
    return replace(cut, unique_index=np.unique(2 * mesh.unique_index[parent] + is_second, return_inverse=True)[1])

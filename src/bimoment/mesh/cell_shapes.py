"""An estimate of how much the shapes of a mesh's cells stiffen its walls, and the note that says so.

A slender wall of width b that bends in its plane gives a cell of length L a parasitic shear strain, whose energy is
k (L/b)² times that of the bending.

    rectangles, whole or cut in two                            k = 0
    a quad of width w whose long sides differ in length by d   k = 0.65 (d/w)², MacNeal's trapezoidal locking
    a quad whose ends are skewed by an offset e                k = 0.01 (e/w)²
    a triangle with no right angle                             k = 0.16
    a triangle beside a quad, which has constant strain        k = 3 G/E = 1.15

All but the last are fitted to cantilever flanges that are meshed so.
"""

from dataclasses import replace

import numpy as np

from bimoment.arrays import Bools, Floats, Ints
from bimoment.mesh.arrays import ShellMesh
from bimoment.mesh.topology import components

_TAPER, _SKEW, _OBLIQUE, _CONSTANT_STRAIN = 0.65, 0.01, 0.16, 1.15
_WORTH_A_NOTE = 0.03
# A wall counts if it has this fraction of the area, and if perimeter² / area is that of a rectangle 4 to 1 or more.
_LEAST_AREA, _SLENDER = 0.05, 25.0


def with_shape_notes(mesh: ShellMesh, key: str) -> ShellMesh:
    """The mesh, with a note on `key` if its cells make a slender wall more than 3% too stiff in its plane."""
    topology, locking = mesh.topology, _locking(mesh, mesh.areas)
    found = [_most_locked(mesh, topology.wall, topology.continuation < 0, locking)]
    if topology.is_bend.any():
        # Round bends make one wall of a cold-formed section, but each of its flats still bends over its own width.
        ends = (topology.continuation < 0) | topology.is_bend
        flat = components(
            len(mesh.cells), topology.sides.cell[~ends], topology.sides.cell[topology.continuation[~ends]]
        )
        found.append(_most_locked(mesh, flat, ends, locking))
    excess, worst = max(found)
    if excess < _WORTH_A_NOTE:
        return mesh
    triangles = "long triangles among quads" if _is_beside_quad(mesh)[worst] else "large irregular triangles"
    cells = triangles if mesh.is_triangle[worst] else "long, skewed or tapered quads"
    place = ", ".join(f"{value + 0:.4g}" for value in mesh.points[mesh.cells[worst]].mean(axis=0).round(9))
    note = (
        f"{key}: {cells}, as at [{place}], may make that wall about {excess:.0%} too stiff where it bends in its "
        "plane, as a flange does in warping, and make its stresses scatter. Use rectangles, or smaller cells: "
        "refine = 2 cuts the error to about a quarter."
    )
    return replace(mesh, notes=(*mesh.notes, note))


def _most_locked(mesh: ShellMesh, wall: Ints, outline: Bools, locking: Floats) -> tuple[float, int]:
    """The fraction by which the worst slender wall is too stiff, and the worst of its cells.

    wall (cells,): the wall of each cell.  outline (sides,): where the walls end.  locking (cells,): k L².
    """
    sides, areas = mesh.topology.sides, mesh.areas
    lengths = np.linalg.norm(np.diff(mesh.points[sides.nodes[outline]], axis=1)[:, 0], axis=1)
    area = np.bincount(wall, areas)
    perimeter = np.bincount(wall[sides.cell[outline]], lengths, len(area))
    counts = (area > _LEAST_AREA * area.sum()) & (perimeter**2 > _SLENDER * area)
    # The shorter side of the rectangle with that area and perimeter.
    width = np.where(counts, perimeter / 4 - np.sqrt(np.maximum(perimeter**2 / 16 - area, 0)), np.inf)
    # Along a wall the cells are springs in series, so their flexibilities add.
    excess = area / np.bincount(wall, areas / (1 + locking / width[wall] ** 2)) - 1
    own = np.flatnonzero(wall == excess.argmax())
    return float(excess.max()), int(own[locking[own].argmax()])


def _locking(mesh: ShellMesh, areas: Floats) -> Floats:
    """k L² of each cell (cells,), for bending along its longer direction."""
    a, b, c, d = mesh.points[mesh.cells].transpose(1, 0, 2)
    first, second = (b + c - a - d) / 2, (c + d - a - b) / 2
    is_first = (np.vecdot(first, first) >= np.vecdot(second, second))[:, None]
    long, short = np.where(is_first, first, second), np.where(is_first, second, first)
    # The width is area / L, so (d/w)² L² = (d L)² (L² / area)² / L².
    factor = np.vecdot(long, long) / areas**2
    of_quads = factor * (_TAPER * np.vecdot(a - b + c - d, long) ** 2 + _SKEW * np.vecdot(short, long) ** 2)
    short_side, middle, longest = np.sort([np.vecdot(side, side) for side in (b - a, c - b, a - c)], axis=0)
    is_oblique = np.abs(short_side + middle - longest) > 0.2 * np.sqrt(short_side * middle)
    of_triangles = longest * np.where(_is_beside_quad(mesh), _CONSTANT_STRAIN, _OBLIQUE * is_oblique)
    return np.where(mesh.is_triangle, of_triangles, of_quads)


def _is_beside_quad(mesh: ShellMesh) -> Bools:
    """(cells,): whether a quad has one of the cell's edges."""
    sides = mesh.topology.sides
    return np.bincount(sides.cell, np.bincount(sides.edge, ~mesh.is_triangle[sides.cell])[sides.edge]) > 0

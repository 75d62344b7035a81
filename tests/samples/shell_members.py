"""Prismatic members along x, as patches of shell elements, for the tests of walls that meet at folds."""

import numpy as np
from harness.shell_patch import Patch, grid, split

E, G = 210_000.0, 81_000.0
I400 = [((-90, 193), (90, 193), 14), ((-90, -193), (90, -193), 14), ((0, -193), (0, 193), 10)]


def box(width, height, thickness):
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * [width / 2, height / 2]
    return [(corners[k - 1], corners[k], thickness) for k in range(4)]


def extrude(strips, divisions, length, along, element, triangles=0):
    """`strips` are (start, end, thickness) in y and z, and `divisions` the cells across each."""
    points, cells, thickness = np.empty((0, 3)), [], []
    for ((y0, z0), (y1, z1), wall), across in zip(strips, divisions, strict=True):
        unit, quads, _ = grid(lambda s, t: (s, t, t), along, across)
        cells.append(quads + len(points))
        thickness.append(np.full(len(quads), float(wall)))
        points = np.concatenate([points, unit * [length, y1 - y0, z1 - z0] + [0, y0, z0]])
    points, merged = np.unique(points.round(9) + 0.0, axis=0, return_inverse=True)
    cells, origin = split(merged.ravel()[np.concatenate(cells)], triangles)
    return Patch(points, cells, E, E / (2 * G) - 1, np.concatenate(thickness)[origin], element)


def torsion_constant(patch):
    """J from the energy of a uniform twist, imposed on both end sections while they are free to warp."""
    x, y, z = patch.points.T
    held, loads = patch.blank()
    held[(x == 0) | (x == x.max()), 1:4] = True
    held[0, 0] = True
    unit_rate = np.stack([0 * x, -z * x, y * x, x, 0 * x, 0 * x], axis=1)
    displacements = patch.solve(held, loads, unit_rate).ravel()
    return displacements @ patch.stiffness() @ displacements / (G * x.max())


def cantilever_flexibility(patch):
    """Tip deflections in y and z and tip twist under unit loads, which are spread evenly over the nodes of the tip."""
    x, y, z = patch.points.T
    tip = x == x.max()
    held, _ = patch.blank()
    held[x == 0] = True
    loads = np.zeros((3, len(x), 6))
    loads[0, tip, 1] = loads[1, tip, 2] = 1 / tip.sum()
    loads[2, tip, 1:3] = np.stack([-z, y], axis=1)[tip] / (y**2 + z**2)[tip].sum()
    return np.array([np.vdot(load, patch.solve(held, load)) for load in loads])

"""Polygons in a plane: their area, the convex hull, and the faces that a set of edges encloses."""

import numpy as np

from bimoment.arrays import Floats, Ints
from bimoment.section.walls import cross


def area_and_centroid(outline: Floats) -> tuple[float, Floats]:
    """Of a polygon (corners, 2). The area is positive when the corners run anticlockwise."""
    here = outline - outline[0]
    following = np.roll(here, -1, axis=0)
    triangles = cross(here, following) / 2
    area = float(triangles.sum())
    return area, outline[0] + triangles @ (here + following) / (3 * area or 1)


def turning(outline: Floats) -> Floats:
    """The angle through which a polygon (..., corners, 2) turns left at each corner."""
    leaving = np.roll(outline, -1, axis=-2) - outline
    arriving = np.roll(leaving, 1, axis=-2)
    return np.arctan2(cross(arriving, leaving), (arriving * leaving).sum(axis=-1))


def faces(points: Floats, edges: Ints) -> list[Ints]:
    """The faces that a connected set of edges (k, 2) encloses, each as its sides in anticlockwise order.

    Side e runs along edge e, and side k + e runs back along it.
    """
    start, end = np.vstack([edges, edges[:, ::-1]]).T
    direction = points[end] - points[start]
    around = np.lexsort((np.arctan2(direction[:, 1], direction[:, 0]), start))
    # On reaching a node, the face on the left carries on along the next edge clockwise from the way back.
    first = np.searchsorted(start[around], start[around])
    clockwise = np.empty_like(around)
    clockwise[around] = around[first + (np.arange(len(around)) - first - 1) % np.bincount(start)[start[around]]]
    following = np.roll(clockwise, len(edges)).tolist()

    loops = []
    for side in range(len(following)):
        loop = []
        while following[side] >= 0:
            loop.append(side)
            following[side], side = -1, following[side]
        if loop:
            loops.append(np.array(loop))
    outside = np.argmin([area_and_centroid(points[start[loop]])[0] for loop in loops])
    return [loop for index, loop in enumerate(loops) if index != outside]


def hull_edges(points: Floats, tolerance: float) -> Ints:
    """The edges (k, 2) of the convex hull, through every point that lies within `tolerance` of it."""
    order = np.lexsort(points.T[::-1]).tolist()
    corners = np.array(_half_hull(points, order) + _half_hull(points, order[::-1]))
    edges = []
    for start, end in zip(corners, np.roll(corners, -1), strict=True):
        side = points[end] - points[start]
        along, length = (points - points[start]) @ side / (side @ side), np.hypot(*side)
        near = np.abs(cross(side, points - points[start])) < tolerance * length
        between = np.flatnonzero(near & (along > 1e-9) & (along < 1 - 1e-9))
        chain = np.array([start, *between[np.argsort(along[between])], end])
        edges.append(np.column_stack([chain[:-1], chain[1:]]))
    return np.vstack(edges)


def _half_hull(points: Floats, order: list[int]) -> list[int]:
    """Andrew's monotone chain, without its last point."""
    plane = (points[:, 0] + 1j * points[:, 1]).tolist()
    chain: list[int] = []
    for point in order:
        while len(chain) > 1:
            origin = plane[chain[-2]]
            if ((plane[chain[-1]] - origin).conjugate() * (plane[point] - origin)).imag > 0:
                break
            chain.pop()
        chain.append(point)
    return chain[:-1]

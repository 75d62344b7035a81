"""The true outline of a rolled section: the faces of its plates, with a fillet in every inside corner."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from bimoment.arrays import Floats, Ints, unit
from bimoment.errors import InputError
from bimoment.section.walls import Walls, cross

# The range over which the mesh of an outline is sound: depth over thickness, and radius over thickness.
_MOST_SLENDER = 1e4
_SMALLEST_RADIUS = 0.01


@dataclass(frozen=True, eq=False)
class Outline:
    """The boundary of a solid section.

    sides: an anticlockwise chain of lines and arcs, in which side k starts at node k. Each has its plate's thickness.
    toes (k, 2): the points of the mid-lines that lie beside the ends of the fillets.
    """

    sides: Walls
    toes: Floats
    radius: float

    def moments(self, origin: Floats) -> Floats:
        """The integrals of p pᵀ over the area (3, 3), where p = (1, y, z) from `origin`.

        A field f of degree n has div(f r) = (n + 2) f, which turns each into an integral round the boundary.
        """
        roots, weights = legendre.leggauss(12)
        every, along = np.arange(len(self.sides))[:, None], (roots + 1) / 2
        arm = self.sides.position(every, along) - origin
        flux = cross(arm, self.sides.tangent(every, along)) * self.sides.length[:, None] * weights / 2
        degree = np.array([0, 1, 1])
        return moments_of_points(arm, flux) / (2 + degree[:, None] + degree)

    def symmetries(self, centre: Floats) -> Floats:
        """The mirrorings and quarter turns about `centre` that leave the outline as it is, as matrices (k, 2, 2)."""
        nodes = self.sides.nodes - centre
        flips = [np.diag([y, z]) for y in (1.0, -1.0) for z in (1.0, -1.0)]
        candidates = np.array(flips + [flip[::-1] for flip in flips])
        gaps = np.linalg.norm((nodes @ candidates)[:, :, None] - nodes, axis=-1)
        return candidates[gaps.min(axis=2).max(axis=1) < 1e-10 * self.sides.diameter]


def moments_of_points(points: Floats, weights: Floats) -> Floats:
    """The weighted sum of p pᵀ (3, 3) over points (..., 2), where p = (1, y, z)."""
    fields = np.insert(points.reshape(-1, 2), 0, 1.0, axis=1)
    return (fields.T * weights.ravel()) @ fields


def trace_outline(walls: Walls, radius: float) -> Outline:
    """Walk round an open section whose flat plates meet at right angles, and fillet its inside corners."""
    _check_proportions(walls, radius)
    corners, wall, inside = (np.array(column) for column in zip(*_sharp_corners(walls), strict=True))
    spans = np.roll(corners, -1, axis=0) - corners
    leaving = unit(spans)
    _check_room(walls, wall, np.linalg.norm(spans, axis=1), inside.astype(int) + np.roll(inside, -1), radius)

    # An inside corner becomes two nodes with an arc between them.
    corner = np.repeat(np.arange(len(corners)), 1 + inside)
    arc = corner == np.roll(corner, -1)
    shift = np.where(arc[:, None], -leaving[corner - 1], leaving[corner])
    nodes = corners[corner] + radius * inside[corner, None] * shift
    beside = wall[corner - arc]
    chain = np.arange(len(nodes))
    ends = np.column_stack([chain, np.roll(chain, -1)])
    sides = Walls(nodes, ends, walls.thickness[beside], -np.pi / 2 * arc, np.zeros_like(chain), ("outline",))

    on_fillet = np.flatnonzero(inside[corner])
    along = walls.feet(nodes)[0][on_fillet, beside[on_fillet]]
    return Outline(sides, walls.position(beside[on_fillet], along), radius)


def _sharp_corners(walls: Walls) -> Iterator[tuple[Floats, int, bool]]:
    """Each corner in turn, anticlockwise; the wall whose face follows it; and whether it is an inside corner."""
    # Every wall is walked both ways, with its face on the right.
    wall = np.tile(np.arange(len(walls)), 2)
    start, end = np.vstack([walls.ends, walls.ends[:, ::-1]]).T
    heading = walls.tangent(wall, 0.5) * np.repeat([1, -1], len(walls))[:, None]
    to_face = heading[:, ::-1] * [1, -1] * walls.thickness[wall, None] / 2

    step = 0
    for _ in wall:
        options = np.flatnonzero(start == end[step])
        angles = np.arctan2(cross(heading[step], heading[options]), heading[options] @ heading[step])
        angles[wall[options] == wall[step]] = np.pi
        following, quarter_turns = options[angles.argmin()], angles.min() / (np.pi / 2)
        turns, node = round(quarter_turns), walls.nodes[end[step]]
        stepped = turns == 0 and walls.thickness[wall[step]] != walls.thickness[wall[following]]
        if abs(quarter_turns - turns) > 1e-9 or stepped:
            raise InputError("r", "root radii need even plates that meet at right angles. Remove r.")
        if turns == 2:
            yield node + to_face[step], wall[step], False
            yield node + to_face[following], wall[step], False
        elif turns:
            yield node + to_face[step] + to_face[following], wall[following], turns < 0
        step = following


def _check_proportions(walls: Walls, radius: float) -> None:
    if walls.cell_count or walls.turn.any():
        raise InputError("r", "root radii need an open section of flat plates. Remove r.")
    if walls.diameter > _MOST_SLENDER * walls.thickness.min():
        raise InputError("r", "these plates are too slender for a rolled section. Remove r, or check their units.")
    if radius < _SMALLEST_RADIUS * walls.thickness.min():
        raise InputError("r", f"{radius:g} is next to nothing beside the plates. Remove r, or check its units.")


def _check_room(walls: Walls, wall: Ints, face_length: Floats, fillets: Ints, radius: float) -> None:
    room = np.where(fillets, (face_length - 0.02 * walls.thickness[wall]) / np.maximum(fillets, 1), np.inf)
    if radius >= room.min():
        name = walls.names[walls.strip[wall[room.argmin()]]]
        raise InputError(
            "r", f"fillets of {radius:g} leave no flat on {name!r}. Give less than {max(room.min(), 0):.4g}."
        )

"""How the seven degrees of freedom of a section pass across the joint between two pieces.

The section moves as one rigid body, and has one amplitude of warping θ. But each side measures ω from its own shear
centre. On the plates that carry on, the two ω then differ by a plane: a + d_z y - d_y z, where d is the offset of the
shear centres. So that those plates stay whole, the plane sections of the two sides differ by θ times that plane. This
is why the two lines of shear centres meet at an angle, d θ, in a twisted member.

A plate that grows thicker on one face moves its mid-line too. Its two parts then meet off the mid-line, where ω has its
part through the thickness. That adds a plane of its own, which in a tee reverses the angle.
"""

import numpy as np

from bimoment.arrays import Floats
from bimoment.axis.sections import Sections
from bimoment.section.thin_wall import ThinWall
from bimoment.section.walls import cross

_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def warping_transfer(sections: Sections, x: Floats) -> Floats:
    """For a unit θ at each joint x (n,): ux uy uz rx ry rz (n, 6) of the section behind it, in the section's own axes.

    They are those of its own shear centre, beyond what the rigid motion of the section ahead gives it.
    """
    transfer = np.zeros((len(x), 6))
    centres = sections.constant("shear_centre", sections.before(x)), sections.constant("shear_centre", x)
    for row, number, behind, ahead in zip(transfer, sections.numbers(x), *centres, strict=True):
        sides = sections.pieces[number - 1].samples[-1], sections.pieces[number].samples[0]
        # A fit depends on whose plates weigh it, so the mean of both keeps a member and its mirror image alike.
        back = _remaining_plane(sides[1], sides[0], ahead, ahead - behind)
        back[0] += back[1:] @ (behind - ahead)
        row[0], per_y, per_z = (_remaining_plane(*sides, behind, behind - ahead) - back) / 2
        row[4:] = ahead - behind + [per_z, -per_y]
    return transfer


def _remaining_plane(behind: ThinWall, ahead: ThinWall, centre: Floats, offset: Floats) -> Floats:
    """The value at `centre` and the slopes in y and z (3,) of the difference in ω, less what the `offset` explains.

    They are fitted where the plates overlap.
    """
    walls, along = behind.walls, (_ROOTS + 1) / 2
    every = np.arange(len(walls))[:, None]
    points = walls.position(every, along)
    foot = ahead.walls.nearest(points)
    feet, tangent = ahead.walls.position(foot.wall, foot.along), ahead.walls.tangent(foot.wall, foot.along)
    overlaps = foot.distance < (walls.thickness[:, None] + ahead.walls.thickness[foot.wall]) / 2
    # Beyond a plate's end, or in one that runs across it, a point has no counterpart.
    overlaps &= np.abs(np.vecdot(points - feet, tangent)) < 1e-6 * walls.diameter
    overlaps &= np.abs(np.vecdot(walls.tangent(every, along), tangent)) > 0.5
    if not overlaps.any():
        return np.zeros(3)
    area = overlaps * (walls.length * walls.thickness)[:, None] * _WEIGHTS
    depth = np.vecdot(points - feet, ahead.walls.normal(foot.wall, foot.along))
    omega_ahead = ahead.omega(foot.wall, foot.along) + depth * np.vecdot(feet - centre + offset, tangent)
    difference = behind.omega(every, along) - omega_ahead + cross(offset, points - centre)
    share, difference, points = area.ravel() / area.sum(), difference.ravel(), points.reshape(-1, 2)
    middle, root = share @ points, np.sqrt(share)
    slopes = np.linalg.lstsq(root[:, None] * (points - middle), root * difference, rcond=1e-6)[0]
    return np.array([share @ difference + slopes @ (centre - middle), *slopes])

"""What the joints between walls add to plain mid-surface plates: continuity round folds, and torsion bars.

A twisted Mindlin plate cannot hand its twisting moment round a fold, because the next plate's drilling rotation is
soft. It would form an edge layer there, as if the fold were a free edge, and lose 0.1 t⁴ of J. In a solid corner the
shear flows on. So along a fold the normals are tied to the slope of the fold line, as a Kirchhoff plate's are.
"""

import numpy as np

from bimoment.arrays import Floats
from bimoment.core.rotations import IDENTITY, outer, skew
from bimoment.shell.elements.plate import shear_flexibility
from bimoment.shell.elements.section import BENDING, SHEAR, ElasticSection

# The tie's shear stiffness, in G t². An edge layer has about 0.27, so a hundredth of its loss remains.
FOLD_STIFFNESS = 30.0


def tie_areas(corners: Floats, section: ElasticSection) -> Floats:
    """The shear area (e, n) of a tie along each edge, which acts on the plate's own shear strain there.

    In a MITC4 that is the edge's whole shear gap. A DKMT closes all but φ / (1 + φ) of it by bending, left free here.
    """
    areas = np.broadcast_to(FOLD_STIFFNESS * section.thickness[:, None] ** 2, corners.shape[:2])
    if corners.shape[1] == 4:
        return areas
    edges, moduli = np.roll(corners, -1, axis=1) - corners, section.moduli
    phi = shear_flexibility(np.vecdot(edges, edges), moduli[:, BENDING, BENDING], moduli[:, SHEAR, SHEAR])
    return areas * (phi / (1 + phi)) ** 2


def add_joints(matrices: Floats, corners: Floats, torsion: Floats, shear: Floats) -> None:
    """Add to element matrices a bar along each edge, with the stiffnesses G J and G A (e, n) and no other."""
    nodes = corners.shape[1]
    cell, start = np.nonzero(torsion + shear)
    ends = np.column_stack([start, (start + 1) % nodes])
    edge = np.diff(corners[cell[:, None], ends], axis=1)[:, 0]
    length = np.linalg.norm(edge, axis=1)[:, None, None]
    direction = edge / length[:, 0]

    # The rate of twist, and the mean rotation less that of the chord, from the degrees of freedom of both ends.
    strains = np.zeros((len(cell), 4, 12))
    strains[:, :1, 9:], strains[:, :1, 3:6] = direction[:, None] / length, -direction[:, None] / length
    strains[:, 1:, :3], strains[:, 1:, 6:9] = skew(direction) / length, -skew(direction) / length
    strains[:, 1:, 3:6] = strains[:, 1:, 9:] = (IDENTITY - outer(direction, direction)) / 2
    stiffness = np.column_stack([torsion[cell, start], *[shear[cell, start]] * 3])[..., None] * length
    dofs = (6 * ends[..., None] + np.arange(6)).reshape(-1, 12)
    np.add.at(matrices, (cell[:, None, None], dofs[:, :, None], dofs[:, None]), strains.mT @ (stiffness * strains))


def twist_operator(corners: Floats) -> tuple[Floats, Floats]:
    """The rows (e, n, 6n) that give the rate of twist along each edge, and the edges' lengths (e, n)."""
    count, nodes, _ = corners.shape
    edge = np.roll(corners, -1, axis=1) - corners
    length = np.linalg.norm(edge, axis=2)
    rows = np.zeros((count, nodes, nodes, 6))
    rows[..., 3:] = (np.roll(np.eye(nodes), 1, axis=1) - np.eye(nodes))[..., None] * (edge / length[..., None] ** 2)[
        :, :, None
    ]
    return rows.reshape(count, nodes, -1), length

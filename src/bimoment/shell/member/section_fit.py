"""The seven beam freedoms of a cut through the shell: ux uy uz rx ry rz of the shear centre, and the warping φ'.

They are the least-squares fit over the section's area. The fit's transpose spreads N, My, Mz and B as the stresses of
beam theory do, through the thickness as well.
"""

import numpy as np

from bimoment.arrays import Floats
from bimoment.core import rotations
from bimoment.core.rotations import IDENTITY, outer, skew, times
from bimoment.core.state import State
from bimoment.shell.member.cuts import Cuts, once_per_cuts

# ∫ N Nᵀ ds over a segment of unit width.
_SEGMENT = np.array([[2, 1], [1, 2]]) / 6


def section_modes(cuts: Cuts) -> Floats:
    """Φ (p, 2, 6, 7): the motion of both ends of each segment in each freedom, in the section's own axes.

    Warping moves the mid-line by u = -ω. It tilts the normals by θ = -r, which is the through-thickness part of ω.
    """
    modes = np.zeros((*cuts.along.shape, 6, 7))
    modes[..., :6] = np.eye(6)
    modes[..., :3, 3:6] = skew(-cuts.arms)
    if cuts.warps.any():
        modes[..., 0, 6], modes[..., 4:, 6] = -cuts.omega(cuts.along), -cuts.arms[..., 1:]
        modes[~cuts.warps[cuts.cut], ..., 6] = 0
    return modes


def area_weighted(cuts: Cuts, modes: Floats) -> Floats:
    """The forces and moments at the ends (p, 2, 6, 7) of a stress that follows each mode through the wall."""
    membrane, thickness = cuts.surface.membrane_thickness(cuts.cell), cuts.surface.mesh.thickness[cuts.cell]
    weighted = np.einsum("ef,pfij->peij", _SEGMENT, modes) * cuts.width[:, None, None, None]
    weighted[:, :, :3] *= membrane[:, None, None, None]
    tilting = (IDENTITY - outer(cuts.normal, cuts.normal)) * (thickness**3 / 12)[:, None, None]
    weighted[:, :, 3:] = tilting[:, None] @ weighted[:, :, 3:]
    return weighted


def normalised(cuts: Cuts, modes: Floats, patterns: Floats) -> Floats:
    """Combine patterns of load (p, 2, 6, 7), so that each does unit work in its own mode and none in the others."""
    work = cuts.total(modes.reshape(-1, 12, 7).mT @ patterns.reshape(-1, 12, 7))
    work[:, 6, 6] += work[:, 6, 6] == 0  # a section that does not warp
    scale = 1 / np.sqrt(np.abs(np.einsum("nii->ni", work)))
    scale = outer(scale, scale)
    return patterns @ (np.linalg.inv(work * scale) * scale)[cuts.cut, None]


@once_per_cuts
def fit_rows(cuts: Cuts) -> Floats:
    """The weights (p, 2, 6, 7) of the ends' motion in each of the seven freedoms."""
    modes = section_modes(cuts)
    return normalised(cuts, modes, area_weighted(cuts, modes))


def measured(cuts: Cuts, rows: Floats, motion: Floats) -> Floats:
    """The seven freedoms (n, 7), in the section's own axes, of a global motion (p, 2, 6) of the ends."""
    local = cuts.in_section_axes(motion.reshape(-1, 4, 3)).reshape(-1, 1, 12)
    return cuts.total((local @ rows.reshape(-1, 12, 7))[:, 0])


def fitted_motion(cuts: Cuts, state: State) -> tuple[Floats, Floats, Floats, Floats]:
    """The `translation`, `rotation`, `spin` and `warping` of each section, as in `Motion`."""
    rows, frame = fit_rows(cuts), cuts.placement.frame
    motion = cuts.at_ends(state.nodal[cuts.nodes, :6])

    def fit(motion: Floats) -> tuple[Floats, Floats, Floats]:
        dofs = measured(cuts, rows, motion)
        return times(frame, dofs[:, :3]), times(frame, dofs[:, 3:6]), dofs[:, 6]

    if state.rotations is None:
        translation, spin, warping = fit(motion)
        return translation, IDENTITY + skew(spin), spin, warping

    # Start from the mean of the nodes' rotations, and fit what is left as seen from there.
    fraction = cuts.width / cuts.total(cuts.width)[cuts.cut] / 2
    turned = cuts.at_ends(state.rotations[cuts.nodes])
    rotation = nearest_rotation(cuts.total(np.einsum("p,peij->pij", fraction, turned)))
    translation, spin = np.hsplit(cuts.total(np.einsum("p,pei->pi", fraction, motion)), 2)
    arms = cuts.arms @ frame[cuts.cut].mT
    for _ in range(4):
        moved = (arms + motion[..., :3] - translation[cuts.cut, None]) @ rotation[cuts.cut] - arms
        shift, turn, warping = fit(np.concatenate([moved, rotations.log(rotation[cuts.cut, None].mT @ turned)], axis=2))
        translation, rotation = translation + times(rotation, shift), rotation @ rotations.exp(turn)
    return translation, rotation, spin, warping


def nearest_rotation(matrices: Floats) -> Floats:
    """The rotation in the polar decomposition of each matrix (n, 3, 3)."""
    left, _, right = np.linalg.svd(matrices)
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    return left @ right

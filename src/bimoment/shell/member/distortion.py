"""How the sections of a shell depart from the rigid sections of beam theory."""

from typing import NamedTuple

import numpy as np

from bimoment.arrays import Floats
from bimoment.core.rotations import IDENTITY
from bimoment.core.state import State
from bimoment.shell.member.contraction import contraction_of
from bimoment.shell.member.cuts import Cuts
from bimoment.shell.member.load_distribution import shear_patterns
from bimoment.shell.member.section_fit import (
    area_weighted,
    normalised,
    section_modes,
)
from bimoment.shell.member.surface import MemberSurface


class SectionDistortion(NamedTuple):
    """At n sections. Those of a state with large rotations have only the first two.

    distortion (n,): the largest in-plane motion of a point beyond the rigid fit and Poisson's contraction.
    rigid (n,): the largest motion of a point in that fit.
    conjugate_offset (n, 4): by how much the motions that are work-conjugate to the shear stresses of Vy, Vz, the
    warping torque and the St Venant torque exceed the fitted uy, uz, twist and twist. It is zero without distortion.
    """

    distortion: Floats
    rigid: Floats
    conjugate_offset: Floats


def section_distortion(surface: MemberSurface, state: State, x: Floats) -> SectionDistortion:
    """Measure the sections at x (n,)."""
    cuts = Cuts.of(surface, x)
    motion, frame = cuts.at_ends(state.nodal[cuts.nodes, :6]), cuts.placement.frame[cuts.cut]
    contraction = contraction_of(cuts)
    translation, rotation, *_ = contraction.fitted_motion(cuts, state)
    rigid = translation[cuts.cut, None] + cuts.arms @ frame.mT @ (rotation[cuts.cut] - IDENTITY).mT
    is_large = state.rotations is not None
    rest = (motion[..., :3] - rigid) @ (rotation[cuts.cut] @ frame if is_large else frame) * [0, 1, 1]
    rest -= contraction.motion(cuts, state)[..., :3]

    def largest(vectors: Floats) -> Floats:
        sizes = np.zeros(len(x))
        np.maximum.at(sizes, cuts.cut, np.linalg.norm(vectors, axis=2).max(axis=1))
        return sizes

    if is_large:
        return SectionDistortion(largest(rest), largest(rigid), np.zeros((len(x), 4)))
    return SectionDistortion(largest(rest), largest(rigid), _conjugate_offset(cuts, rest))


def _conjugate_offset(cuts: Cuts, rest: Floats) -> Floats:
    """The work (n, 4) of each unit pattern of shear stress on an in-plane motion (p, 2, 3) of the ends."""
    modes, shears = section_modes(cuts), shear_patterns(cuts)
    patterns, works = area_weighted(cuts, modes), []
    patterns[..., 1:4] = 0
    patterns[:, :, :3, 1:3] = shears[..., :2]
    for torque in (np.where(cuts.warps[cuts.cut, None, None], shears[..., 2], shears[..., 3]), shears[..., 3]):
        patterns[:, :, :3, 3] = torque
        works.append(cuts.total(np.einsum("pei,peij->pj", rest, normalised(cuts, modes, patterns)[:, :, :3, 1:4])))
    return np.column_stack([works[0], works[1][:, 2]])

"""Poisson's contraction of a section: the motion in its own plane that a diaphragm leaves free.

An axial stress σ strains each wall by -ν σ / E along s. So there is one mode for each field of beam theory's stress: 1,
y, z and ω. In an open section the walls stretch and stay straight. Round a cell they would no longer meet, so a closed
section takes St Venant's conformal modes, which are exact for 1, y and z.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bimoment.arrays import Bools, Floats, Ints, unit_or_zero
from bimoment.core import rotations
from bimoment.core.rotations import times
from bimoment.core.state import State
from bimoment.section.thin_wall import ThinWall
from bimoment.section.walls import as_complex
from bimoment.shell.member.cuts import Cuts, once_per_cuts
from bimoment.shell.member.load_distribution import shear_patterns, weights_of_patterns
from bimoment.shell.member.section_fit import fit_rows, fitted_motion, section_modes

_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
# A mode that stretches the walls less than this, beside the others, is none: a flat bar has no z, and an angle no ω.
_NO_STRETCH = 1e-7


def contraction_modes(cuts: Cuts) -> tuple[Floats, Bools]:
    """The motion (p, 2, 6, 4) of the segments' ends in each mode, and which of the modes each section has (n, 4).

    They are in the section's own axes, and orthogonal in the walls' stretch. The shear flows that carry a force or a
    St Venant torque do no work on them, so a load or a reaction at a diaphragm does not squeeze the section.
    """
    sections = cuts.axis.sections
    modes = np.zeros((*cuts.along.shape, 6, 4))
    modes[:, :, 1:4] = cuts.field(_of_section, cuts.wall[:, None], cuts.along)
    stretch = _stretch(cuts, modes[:, :, :3])
    energy, combination = np.linalg.eigh(
        cuts.total(stretch[:, :, None] * (_stiffness(cuts)[:, None] * stretch)[:, None])
    )
    exists = energy > _NO_STRETCH * energy[:, -1:]
    modes = modes @ (combination * exists[:, None])[cuts.cut, None]
    weights = weights_of_patterns(cuts, shear_patterns(cuts)[..., [0, 1, 3]])
    modes -= section_modes(cuts)[..., 1:4] @ _work(cuts, weights, modes)[cuts.cut, None]
    # With a quarter of the section's size squared at most, an amplitude has the unit and the size of a rate of twist.
    largest = np.zeros(exists.shape)
    np.maximum.at(largest, cuts.cut, np.abs(modes[:, :, :3]).max(axis=(1, 2)))
    scale = np.divide(sections.start.walls.diameter**2 / 4, largest, out=np.zeros(largest.shape), where=exists)
    return modes * scale[cuts.cut, None, None], exists


class Contraction(NamedTuple):
    """How to tell the contraction of some sections from the stretch of their segments. Distortion stretches nothing.

    modes (p, 2, 6, 4).  amplitudes (p, 4): of the modes, for each segment's stretch.
    drift (p, 3): the uy, uz and twist that the best fit of the section gains by it.
    """

    modes: Floats
    amplitudes: Floats
    drift: Floats

    def repeated(self, count: int) -> "Contraction":
        """That of one section, for `count` equal ones."""
        return Contraction(*(np.concatenate([array] * count) for array in self))

    def motion(self, cuts: Cuts, state: State) -> Floats:
        """What the contraction moves the segments' ends (p, 2, 6), in the section's own axes."""
        amplitudes = cuts.total(self.amplitudes * _stretch_in(cuts, state)[:, None])
        return times(self.modes, amplitudes[cuts.cut, None])

    def fitted_motion(self, cuts: Cuts, state: State) -> tuple[Floats, Floats, Floats, Floats]:
        """`section_fit.fitted_motion` less the drift, so that a section is at rest where a diaphragm holds it."""
        translation, rotation, spin, warping = fitted_motion(cuts, state)
        drift, is_large = cuts.total(self.drift * _stretch_in(cuts, state)[:, None]), state.rotations is not None
        frame = rotation @ cuts.placement.frame if is_large else cuts.placement.frame
        turn = frame[:, :, 0] * drift[:, 2:]
        rotation = rotations.exp(-turn) @ rotation if is_large else rotation - rotations.skew(turn)
        return translation - times(frame[:, :, 1:], drift[:, :2]), rotation, spin - turn, warping


@once_per_cuts
def contraction_of(cuts: Cuts) -> Contraction:
    """The contraction of the cut sections."""
    modes, exists = contraction_modes(cuts)
    stretch = _stretch(cuts, modes[:, :, :3])
    weighted = _stiffness(cuts)[:, None] * stretch
    amplitudes = weighted / np.where(exists, cuts.total(weighted * stretch), np.inf)[cuts.cut]
    drift = np.einsum("pik,pk->pi", _work(cuts, fit_rows(cuts), modes)[cuts.cut], amplitudes)
    return Contraction(modes, amplitudes, drift)


def _stretch_in(cuts: Cuts, state: State) -> Floats:
    """The elongation (p,) of each segment in a displaced state."""
    chord, change = (
        np.diff(cuts.at_ends(nodal[cuts.nodes, :3]), axis=1)[:, 0] for nodal in (cuts.surface.points, state.nodal)
    )
    if state.rotations is None:
        return np.vecdot(unit_or_zero(chord), change)
    return np.linalg.norm(chord + change, axis=1) - np.linalg.norm(chord, axis=1)


def _work(cuts: Cuts, weights: Floats, modes: Floats) -> Floats:
    """The uy, uz and twist (n, 3, 4) of each mode, as `weights` (p, 2, 6, 7) measure them."""
    return cuts.total(weights[..., 1:4].reshape(-1, 12, 3).mT @ modes.reshape(-1, 12, 4))


def _stretch(cuts: Cuts, translations: Floats) -> Floats:
    """The elongation (p, k) of each segment, for translations (p, 2, 3, k) of its ends."""
    return np.einsum("pi,pik->pk", cuts.tangent, translations[:, 1] - translations[:, 0])


def _stiffness(cuts: Cuts) -> Floats:
    """t / width (p,), and zero where a plane only touches a cell."""
    is_real = cuts.width > 1e-9 * cuts.axis.sections.start.walls.diameter
    return np.divide(cuts.surface.mesh.thickness[cuts.cell], cuts.width, out=np.zeros(len(is_real)), where=is_real)


def _of_section(section: ThinWall, wall: Ints, along: Floats) -> Floats:
    """uy, uz and rx (..., 3, 4) of each mode at places on a section, up to a rigid motion."""
    walls, size = section.walls, section.walls.diameter
    if walls.cell_count:
        # A motion w(ζ) of the plane ζ = y + i z stretches every direction by Re w', and turns it by Im w'.
        zeta = as_complex(walls.position(wall, along) - section.constants.centroid)[..., None] / size
        factor, power = np.array([1, 1, -1j, 0]), np.array([1, 2, 2, 1])
        motion, turn = size * factor * zeta**power / power, (factor * zeta ** (power - 1)).imag
    else:
        motion = _at_nodes(section)[walls.ends[wall, 0]] + _elongation(section, wall, along)
        turn = np.zeros(motion.shape)
    return np.stack([motion.real, motion.imag, turn], axis=-2)


def _elongation(section: ThinWall, wall: Ints, along: Floats) -> np.ndarray:
    """∫ ε t ds (..., 4) as y + i z, from the start of each wall, for the strains ε = 1, y, z and ω."""
    walls, size = section.walls, section.walls.diameter
    wall, places = wall[..., None], along[..., None] * (_ROOTS + 1) / 2
    y, z = np.moveaxis(walls.position(wall, places) - section.constants.centroid, -1, 0) / size
    strains = np.stack([np.ones(y.shape), y, z, section.omega(wall, places) / size**2], axis=-1)
    steps = as_complex(walls.tangent(wall, places)) * walls.length[wall] * along[..., None] * _WEIGHTS / 2
    return np.einsum("...g,...gk->...k", steps, strains)


@lru_cache(maxsize=32)
def _at_nodes(section: ThinWall) -> np.ndarray:
    """The motion (nodes, 4) of an open section's nodes, of which the first stays at rest."""
    walls = section.walls
    every = np.arange(len(walls))
    incidence = np.zeros((len(walls), len(walls.nodes)))
    incidence[every[:, None], walls.ends] = [-1, 1]
    return np.vstack([np.zeros(4), np.linalg.solve(incidence[:, 1:], _elongation(section, every, np.ones(len(walls))))])

"""Beam results from a shell solution. They are sampled on cuts near the x asked for, and interpolated to it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from bimoment.arrays import Floats, Ints
from bimoment.axis.axis import Motion
from bimoment.axis.interpolation import SAME_POSITION, SampledValues, Samples, Stencil
from bimoment.axis.quantities import StripStresses
from bimoment.axis.section_loads import case_of, total_behind
from bimoment.axis.sections import PieceSections
from bimoment.axis.supports import SupportRows
from bimoment.core import rotations
from bimoment.core.rotations import IDENTITY
from bimoment.core.solution import Solution
from bimoment.shell.member.contraction import Contraction, contraction_of
from bimoment.shell.member.cuts import Cuts, once_per_cuts
from bimoment.shell.member.plastic_faces import with_plastic_faces
from bimoment.shell.member.section_fit import nearest_rotation
from bimoment.shell.member.strips import strip_stresses
from bimoment.shell.member.surface import MemberSurface

_GAUSS = 0.5 + np.array([[1, -1], [-1, 1]]) / np.sqrt(12)
# As a fraction of the cells. The few that a mesh of quads may have are no reason to give up the nodal forces.
_MANY_TRIANGLES = 0.05
_SEGMENTS_KEPT = 10_000
# The translation, rotation, spin and warping of some sections.
Fit = tuple[Floats, ...]


class SampledSections:
    """Where the solutions of one shell are sampled: at `stations`, with jumps or kinks at `discontinuities`.

    kinks: the same across the section of each piece, as wall + along.
    at_stations: for motion and bimoment.  between_stations: for stresses, which are best in the middle of a slice.
    """

    def __init__(
        self, surface: MemberSurface, stations: Floats, discontinuities: Floats, kinks: Sequence[Floats]
    ) -> None:
        self.surface, self.discontinuities, self.kinks = surface, discontinuities, kinks
        self.at_stations = Samples.at_stations(stations, discontinuities)
        self.between_stations = Samples.between_stations(stations, discontinuities)
        self._last: dict[bytes, Cuts] = {}

    def cuts(self, needed: Ints) -> Cuts:
        """The cuts at some of the stations. The last are kept, as one solution after another is read at the same x."""
        if (cuts := self._last.get(needed.tobytes())) is None:
            cuts = Cuts.of(self.surface, self.at_stations.x[needed], self.at_stations.ends_stretch[needed])
            self._last = {needed.tobytes(): cuts} if len(cuts.cell) < _SEGMENTS_KEPT else {}
        return cuts

    def contraction(self, cuts: Cuts) -> Contraction:
        """Poisson's contraction of the cut sections."""
        return self._of_every_slice.repeated(len(cuts.x)) if self._of_every_slice else contraction_of(cuts)

    @cached_property
    def _of_every_slice(self) -> Contraction | None:
        """The contraction of one section, where the mesh is one slice repeated."""
        repeats = self.surface.mesh.rings is not None and self.surface.points is self.surface.mesh.points
        return contraction_of(Cuts.of(self.surface, np.zeros(1))) if repeats else None


class ShellRecovery:
    """See `axis.protocols.Recovery`. Each section is sampled once, when it is first needed."""

    def __init__(self, sections: SampledSections, support_rows: SupportRows, solution: Solution) -> None:
        self.sections, self.solution, self.support_rows = sections, solution, support_rows
        self.surface, self.discontinuities = sections.surface, sections.discontinuities
        self._fits, self._bimoments, self._polar_stresses = SampledValues(), SampledValues(), SampledValues()

    def motion(self, x: Floats) -> Motion:
        """The best fit of each section."""
        stencil, (translation, rotation, spin, warping) = self._fit(x)
        direction = self.surface.axis.placement(x).frame[:, :, 0]
        turned, rate = stencil.value(rotation), stencil.slope(rotation)
        if self.solution.is_large:
            turned = nearest_rotation(turned)
            rate = turned.mT @ rate
        twist_rate = np.vecdot(rotations.axial(rate), direction) / self.surface.axis.length_per_x(x)
        warping = np.where(self.surface.axis.sections.warps(x), stencil.value(warping), twist_rate)
        return Motion(stencil.value(translation), turned, stencil.value(spin), twist_rate, warping)

    def bimoment(self, x: Floats) -> tuple[Floats, Floats]:
        """B and the warping torque: from the nodal forces, or from the stresses where those would mislead."""
        B, slope = self._bimoment_of_stresses(x) if self._is_cell_of_triangles else self._bimoment_of_forces(x)
        return B, slope / self.surface.axis.length_per_x(x)

    def drilling_bimoment(self, x: Floats) -> Floats:
        """The part (n,) of the reaction B of a clamp at x that drilling moments make, and no axial stress carries."""
        if not self._is_cell_of_triangles:
            return np.zeros(len(x))
        length = self.surface.axis.length
        before, after = (
            self._bimoment_of_forces(at)[0] - self._bimoment_of_stresses(at)[0]
            for at in (np.maximum(x - 1e-7 * length, 0), x)
        )
        return before * (x > 0) - after * (x < length)

    @cached_property
    def _is_cell_of_triangles(self) -> bool:
        """Round a cell in shear, the drilling rotations slip. Triangles resist that at a clamp with large moments."""
        surface = self.surface
        is_closed = any(piece.walls.cell_count and piece.start.Iw for piece in surface.axis.sections.pieces)
        return bool(is_closed and surface.mesh.is_triangle[surface.places.wall >= 0].mean() > _MANY_TRIANGLES)

    def _bimoment_of_stresses(self, x: Floats) -> tuple[Floats, Floats]:
        """B = ∫ σ ω dA, and the warping torque. Along the normal, ω grows by r · tangent."""
        stencil = self.sections.between_stations.stencil(x)
        cuts = Cuts.of(self.surface, self.sections.between_stations.x[stencil.needed])
        resultants = _GAUSS @ cuts.at_ends(self.surface.resultants(self.solution, cuts.cell))
        lever = np.vecdot(_GAUSS @ cuts.arms, cuts.tangent[:, None]) * self.surface.sense(cuts.cell)[:, None]
        density = resultants[..., 0] * cuts.omega(cuts.along @ _GAUSS) + resultants[..., 3] * lever
        sampled = cuts.warps * cuts.total(density.mean(axis=1) * cuts.width)
        return stencil.value(sampled), stencil.slope(sampled - total_behind(self._spread_warping(), cuts.x))

    def _bimoment_of_forces(self, x: Floats) -> tuple[Floats, Floats]:
        """B and the warping torque, from the nodal forces. A spread warping force adds to dB/dx, but is no torque."""
        if not self.surface.axis.sections.any_warps:
            return np.zeros(len(x)), np.zeros(len(x))
        stencil, sampled, middles = self._sampled_bimoment(x)
        of_spread: Floats = np.zeros(len(sampled))
        if len(spread := self._spread_warping()):
            # The nodal forces of a cell hold half of its loads, wherever it is cut.
            of_spread = total_behind(spread, self.sections.at_stations.x[stencil.needed])
            sampled = sampled + of_spread - total_behind(spread, middles)
        if not len(torques := case_of(self.solution).moving_torques):
            return stencil.value(sampled), stencil.slope(sampled - of_spread)
        # A cubic would round off the kink under a load that has no ring. So it is taken out, and put back exactly.
        B, slope = self._of_torques(torques, np.append(x, self.sections.at_stations.x[stencil.needed]))
        smooth = sampled - B[len(x) :]
        return stencil.value(smooth) + B[: len(x)], stencil.slope(smooth - of_spread) + slope[: len(x)]

    def _spread_warping(self) -> Floats:
        """The start, the end and the warping force (m, 3) of the loads and the reactions that are spread along x."""
        return np.vstack([case_of(self.solution).spread_warping, self.support_rows.spread_warping(self.solution)])

    def _of_torques(self, torques: Floats, x: Floats) -> tuple[Floats, Floats]:
        """A bimoment, and its slope, that has the kinks of `torques` (m, 3), by Macaulay's brackets.

        The warping torque takes a sudden torque whole, but for what its shear strain hands on to St Venant's.
        """
        (start, end, torque), sections = torques.T, self.surface.axis.sections
        J, Js = sections.linear(start, lambda section: np.array([section.J, section.Js])).T
        torque, length = torque * Js / (Js + J), end - start
        beyond = x[:, None] + SAME_POSITION * sections.length - start
        passed = np.clip(beyond / np.maximum(length, 1e-3 * SAME_POSITION * sections.length), 0, 1)
        passed[x >= sections.length * (1 - SAME_POSITION)] *= start < sections.length * (1 - SAME_POSITION)
        return -(passed * (beyond - passed * length / 2)) @ torque, -passed @ torque

    def _sampled_bimoment(self, x: Floats) -> tuple[Stencil, Floats, Floats]:
        """The stencil for x, and at its sections the bimoment of the nodal forces and `Cuts.middles`."""
        stencil = self.sections.at_stations.stencil(x)
        sampled, middles = self._bimoments.at(stencil.needed, self._bimoment_at)
        return stencil, sampled, middles

    def _bimoment_at(self, stations: Ints) -> tuple[Floats, Floats]:
        """The forces and moments on the cut cells count in the axes of the deformed section."""
        solution, cuts = self.solution, self.sections.cuts(stations)
        forces = self.surface.nodal_forces(solution, cuts.cell).reshape(-1, 8, 3)
        if solution.prestress is not None:
            prestress = forces if solution.is_large else self.surface.nodal_forces(solution.prestress, cuts.cell)
            turn = self._fits.at(stations, self._fit_at)[1] - IDENTITY
            forces = forces + prestress.reshape(-1, 8, 3) @ turn[cuts.cut]
        work = cuts.in_section_axes(forces).reshape(-1, 4, 6) * bimoment_weights(cuts)
        return cuts.total(work.sum(axis=(1, 2))), cuts.middles()

    def _fit(self, x: Floats) -> tuple[Stencil, Fit]:
        stencil = self.sections.at_stations.stencil(x)
        return stencil, self._fits.at(stencil.needed, self._fit_at)

    def _fit_at(self, stations: Ints) -> Fit:
        cuts = self.sections.cuts(stations)
        return self.sections.contraction(cuts).fitted_motion(cuts, self.solution.state)

    def polar_stress(self, x: Floats) -> Floats:
        """∫σ r² dA. A fibre at ζ from the mid-line has r² + 2 ζ r·n + ζ²."""
        stencil = self.sections.between_stations.stencil(x)
        return stencil.value(*self._polar_stresses.at(stencil.needed, self._polar_stress_in))

    def _polar_stress_in(self, slices: Ints) -> tuple[Floats]:
        cuts = Cuts.of(self.surface, self.sections.between_stations.x[slices])
        resultants = _GAUSS @ cuts.at_ends(self.surface.resultants(self.solution, cuts.cell))
        arms, thickness = _GAUSS @ cuts.arms, self.surface.mesh.thickness[cuts.cell, None]
        across = np.vecdot(arms, cuts.normal[:, None]) * self.surface.sense(cuts.cell)[:, None]
        density = resultants[..., 0] * (np.vecdot(arms, arms) + thickness**2 / 12) + 2 * resultants[..., 3] * across
        return (cuts.total(density.mean(axis=1) * cuts.width),)

    def strips(self, x: Floats, forces: Floats) -> list[dict[str, StripStresses]]:
        """The stresses in the elements themselves. The section forces only tell how much of them is distortion."""
        sections, (N, _, _, _, My, Mz) = self.surface.axis.sections, forces.T
        A, Iy, Iz, Iyz, Iw = (sections.constant(name, x) for name in ("A", "Iy", "Iz", "Iyz", "Iw"))
        gradient = np.column_stack([-Mz * Iy - My * Iyz, My * Iz + Mz * Iyz]) / (Iy * Iz - Iyz**2)[:, None]
        per_omega = np.divide(self.bimoment(x)[0], Iw, out=np.zeros(len(x)), where=Iw > 0)
        beam_stress = np.column_stack(
            [N / A - np.vecdot(gradient, sections.constant("centroid", x)), gradient, per_omega]
        )
        kinks = dict(zip(sections.pieces, self.sections.kinks, strict=True))

        def of_piece(piece: PieceSections, x: Floats, explained: Floats) -> list[dict[str, StripStresses]]:
            return strip_stresses(
                self.surface, self.solution, self.sections.between_stations, piece, x, explained, kinks[piece]
            )

        elastic = sections.listed(x, of_piece, beam_stress)
        if self.surface.has_yielding(self.solution):
            return with_plastic_faces(self.surface, self.solution, x, elastic)
        return elastic


@once_per_cuts
def bimoment_weights(cuts: Cuts) -> Floats:
    """What each force and moment (p, 4, 6) on the cut cells adds to B, in the section's own axes.

    B is the virtual work of the nodal forces on one side of a cut, in a uniform twist that is zero at the cut. At a
    ring that leaves Σ f ω. Through the inside of a cell, the part of its own work that lies behind comes off.
    """
    surface = cuts.surface
    ahead = surface.mesh.points[cuts.nodes, 0] - cuts.x[cuts.cut, None]
    ahead *= cuts.axis.length_per_x(cuts.at)[cuts.cut, None]
    arm = surface.mesh.points[cuts.nodes, 1:] - cuts.axis.sections.constant("shear_centre", cuts.at)[cuts.cut, None]
    (y, z), omega = np.moveaxis(arm, -1, 0), cuts.omega(surface.places.along[cuts.cell])
    # A unit rate of twist turns each node by `ahead` about x, warps it by -ω, and tilts its fibre by -arm.
    motion = np.stack([-omega, -ahead * z, ahead * y, ahead, -y, -z], axis=-1)
    return motion * (cuts.warps[cuts.cut, None] * (cuts.behind - cuts.share_behind()[:, None]))[..., None]

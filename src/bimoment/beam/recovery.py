"""A beam's results at any x.

Within an element, the motion and the bimoment follow the exact `ShapeFunctions`. To those is added the particular
solution for the load that is spread along it. Statics gives that load, so it holds whatever its source: a line load, a
continuous support, or a bending moment that turns with the axis.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from bimoment.arrays import Floats, Ints
from bimoment.axis.axis import Axis, Motion
from bimoment.axis.free_body import FreeBody, pairs_within
from bimoment.axis.interpolation import SAME_POSITION
from bimoment.axis.quantities import StripStresses
from bimoment.axis.section_loads import case_of, nearest, total_behind
from bimoment.axis.sections import PieceSections
from bimoment.axis.supports import WARPING, SupportRows
from bimoment.beam.constants import BeamConstants
from bimoment.beam.element import BeamElements, motion_of
from bimoment.beam.fibres import FibreState
from bimoment.beam.plasticity import POINTS
from bimoment.beam.stresses import stress_points, strip_stresses
from bimoment.core import rotations
from bimoment.core.elements import corotated
from bimoment.core.rotations import IDENTITY, times
from bimoment.core.solution import Solution

_ALL = slice(None)
_ENDS = np.array([-1.0, 1.0])
# Forces are sampled at Gauss points, clear of any load that stands just beside a node.
_SAMPLES = _ENDS / np.sqrt(3)
# Compression takes away torsional stiffness, but near buckling its loss must not magnify rounding error.
_LEAST_STIFFNESS = 0.05


@dataclass(frozen=True, eq=False)
class Beam:
    """A discretised beam with stations at `x`, and nodes at `node_x`: those, and then the second node of each joint."""

    axis: Axis
    constants: BeamConstants
    x: Floats
    node_x: Floats
    elements: BeamElements
    support_rows: SupportRows


class BeamRecovery:
    """The `Recovery` of one solution."""

    def __init__(self, beam: Beam, solution: Solution) -> None:
        self._beam, self._solution = beam, solution
        self._first_order = solution.first_order and BeamRecovery(beam, solution.first_order)
        self._ends = beam.node_x[beam.elements.nodes]

    def motion(self, x: Floats) -> Motion:
        """The motion of the sections at x (n,), from the shape functions and the particular solution."""
        return self._motion(self._spread_loads, x)

    def bimoment(self, x: Floats) -> tuple[Floats, Floats]:
        """The bimoment B and the warping torque, each (n,). That is dB/dx, less any spread warping force."""
        if not self._beam.constants.warps:
            return np.zeros(len(x)), np.zeros(len(x))
        elements, (element, s) = self._beam.elements, self._place(x)
        B, slope = times(elements.shapes.bimoment(element, s), self._bimoments[element]).T
        if len(spread := self._beam.support_rows.spread_warping(self._solution)):
            # A bearing or a line acts at the nodes, and each element has taken half of its own part.
            B = B + total_behind(spread, x) - total_behind(spread, self._ends[element].mean(axis=1))
        return B, slope - self._spread_warping[element] + self._torque_beside_nodes(x, element, s)

    def drilling_bimoment(self, x: Floats) -> Floats:
        """Zero: a beam has no drilling rotations."""
        return np.zeros(len(x))

    def polar_stress(self, x: Floats) -> Floats:
        """Wagner's stress resultant ∫σ r² dA (n,), with r from the shear centre."""
        forces = self._free_body.section_forces(x, self.motion)[0]
        return self._polar_stress(x, forces, self.bimoment(x)[0], self.motion(x).twist_rate)

    def strips(self, x: Floats, forces: Floats) -> list[dict[str, StripStresses]]:
        """The stresses in each strip."""
        return self.strips_of(x, forces, *self.bimoment(x), self.motion(x).twist_rate)

    def strips_of(self, x: Floats, forces: Floats, *torsion: Floats) -> list[dict[str, StripStresses]]:
        """The same for any `torsion`: B, the warping torque and φ', each (n,)."""
        constants = self._beam.constants

        def of_piece(piece: PieceSections, x: Floats, *states: Floats) -> list[dict[str, StripStresses]]:
            forces, B, B_slope, rate = states
            helix, fibres = self._helix(x, rate), self.fibre_state(x)
            return strip_stresses(constants.pieces[piece], x, forces, (B, B_slope), rate, helix, fibres)

        return constants.sections.listed(x, of_piece, forces, *torsion)

    def fibre_state(self, x: Floats) -> FibreState | None:
        """The state of a plastic beam's nearest sections of fibres, at the `stress_points` of one piece; else None."""
        plasticity, (element, s) = self._beam.elements.plasticity, self._place(x)
        if plasticity is None or (history := self._solution.history_of(self._beam.elements, _ALL)) is None:
            return None
        nearest = history[element, np.abs(s[:, None] - POINTS).argmin(axis=1)]
        return plasticity.on_walls(element[0], nearest, *stress_points(self._beam.axis.sections.piece_at(x[0]).walls))

    def _torque_beside_nodes(self, x: Floats, element: Ints, s: Floats) -> Floats:
        """What the element does not know of the torque (n,), between a node and a point load that it has taken over."""
        start, end = case_of(self._solution).extent.T
        points = np.unique(start[start == end])
        nodes, tolerance = self._beam.x[nearest(self._beam.x, points)], SAME_POSITION * self._beam.axis.length
        low, high = np.sort([points, nodes], axis=0)[:, np.abs(points - nodes) > tolerance] - tolerance
        between = np.unique(pairs_within(x, low, np.where(high + tolerance < self._beam.x[-1], high, np.inf))[0])
        torque = np.zeros(len(x))
        if len(between):
            known = np.vecdot(self._end_forces[3, element[between]], (1 + np.outer(s[between], _ENDS)) / 2)
            torque[between] = self._free_body.section_forces(x[between], self.motion)[0][3] - known
        return torque

    def _place(self, x: Floats) -> tuple[Ints, Floats]:
        """The element (n,) at each x, and the natural coordinate s (n,) in it, from -1 to 1."""
        element = np.searchsorted(self._beam.x[1:-1], x + SAME_POSITION * self._beam.axis.length, "right")
        start, end = self._ends[element].T
        return element, np.clip(2 * (x - start) / (end - start) - 1, -1, 1)

    def _local_motion(self, loads: Floats, x: Floats) -> Floats:
        """The rows (n, 8) of `BeamElements.motion`, with the uniform qy, qz and mx `loads` (elements, 3)."""
        elements, (element, s) = self._beam.elements, self._place(x)
        of_ends = times(elements.motion(element, s, self._beam.constants.at(x)), self._frames[1][element])
        return of_ends + times(motion_of(elements.shapes.of_loads(element, s)), loads[element])

    def _motion(self, loads: Floats, x: Floats) -> Motion:
        """The motion of the shear centre in global axes, with the uniform `loads` (elements, 3)."""
        elements, (element, s) = self._beam.elements, self._place(x)
        section, axes = self._beam.constants.at(x), elements.axes[element]
        frame, local = self._frames[0], self._local_motion(loads, x)
        local[:, 0] += section.y * local[:, 5] - section.z * local[:, 4]
        translation, spin = times(axes, local[:, :3]), times(axes, local[:, 3:6])
        if frame is None:
            return Motion(translation, IDENTITY + rotations.skew(spin), spin, local[:, 7], local[:, WARPING])

        nodes, frame = elements.nodes[element], frame[element]
        nodal = self._solution.state.nodal[nodes]
        arm = self._beam.axis.placement(x).centre - self._solution.structure.points[nodes].mean(axis=1)
        translation = nodal[..., :3].mean(axis=1) + times(frame, arm + translation) - arm
        summed = np.einsum("nk,nki->ni", (1 + np.outer(s, _ENDS)) / 2, nodal[..., 3:6])
        return Motion(translation, frame @ rotations.exp(spin), summed, local[:, 7], local[:, WARPING])

    @cached_property
    def _frames(self) -> tuple[Floats | None, Floats]:
        """Each element's frame, if rotations are large, and its nodes' deformations from it (elements, 14)."""
        elements, state = self._beam.elements, self._solution.state
        if not self._solution.is_large:
            return None, state.nodal[elements.nodes].reshape(len(elements.nodes), -1)
        relative = corotated(elements, state, _ALL).relative
        return relative.frame, relative.deformation.reshape(len(elements.nodes), -1)

    @cached_property
    def _free_body(self) -> FreeBody:
        return FreeBody(self._beam.axis, self._beam.support_rows, self._solution)

    @cached_property
    def _end_GJ(self) -> Floats:
        return self._beam.constants.at(self._ends).GJ

    @cached_property
    def _end_forces(self) -> Floats:
        """N Vy Vz Mx My Mz at both ends of each element (6, elements, 2)."""
        x = (self._ends.mean(axis=1, keepdims=True) + np.diff(self._ends) / 2 * _SAMPLES).ravel()
        forces = self._free_body.section_forces(x, partial(self._motion, np.zeros((len(self._ends), 3))))[0]
        forces = forces.reshape(6, -1, 2)
        return forces.mean(axis=2, keepdims=True) + np.diff(forces) / np.diff(_SAMPLES) * _ENDS

    @cached_property
    def _end_bimoments(self) -> Floats:
        """B (elements, 2), from the nodal forces on θ, which are more accurate than θ'."""
        beam, solution = self._beam, self._solution
        if not beam.constants.warps:
            return np.zeros(self._ends.shape)
        on_rates = solution.element_forces(beam.elements, _ALL)[..., WARPING]
        return -_ENDS * (on_rates - case_of(solution).on_elements)

    @cached_property
    def _spread_warping(self) -> Floats:
        """The mean warping force per length (elements,) of the spread loads. Supports act at the nodes."""
        behind = total_behind(case_of(self._solution).spread_warping, self._ends)
        return np.diff(behind)[:, 0] / self._beam.elements.length

    @cached_property
    def _mean_rates(self) -> Floats:
        """The mean φ' of each element (elements, 1)."""
        elements, deformation = self._beam.elements, self._frames[1]
        twist = np.vecdot(deformation[:, 10:13] - deformation[:, 3:6], elements.axes[..., 0])
        return (twist / elements.length)[:, None]

    @cached_property
    def _end_motion(self) -> Floats:
        """The rows (elements, 2, 8) of `BeamElements.motion` at both ends, without the particular solution."""
        beam, s = self._beam, np.broadcast_to(_ENDS, self._ends.shape)
        rows = beam.elements.motion(np.arange(len(s))[:, None], s, beam.constants.at(self._ends))
        return times(rows, self._frames[1][:, None])

    @cached_property
    def _end_rates(self) -> Floats:
        """φ' (elements, 2): θ plus the shear strain, whose warping torque is what the other torques leave of Mx."""
        section, (_, Vy, Vz, _, My, Mz) = self._beam.constants.at(self._ends), self._end_forces
        forces = np.dstack([Vy, Vz, self._twisting_torque])
        forces += times(section.taper_shear, np.dstack([-Mz, My, self._end_bimoments]))
        compliance, stiffness = section.compliance[..., 2, :], section.GJ + self._prestress_polar_stress
        return (self._end_motion[..., WARPING] + np.vecdot(compliance, forces)) / (1 + compliance[..., 2] * stiffness)

    @cached_property
    def _end_polar_stress(self) -> Floats:
        """∫σ r² dA (elements, 2)."""
        forces, B, rates = (
            self._end_forces.reshape(6, -1),
            self._end_bimoments.ravel(),
            self._end_motion[..., 7].ravel(),
        )
        return self._polar_stress(self._ends.ravel(), forces, B, rates).reshape(-1, 2)

    @cached_property
    def _prestress_polar_stress(self) -> Floats:
        """The ∫σ r² dA (elements, 2) that acts on this solution's twist."""
        prestress = self if self._solution.is_large else self._first_order
        return prestress._end_polar_stress if prestress else np.zeros(self._ends.shape)

    @cached_property
    def _twisting_torque(self) -> Floats:
        """The torque (elements, 2), less that of fibres which a taper or an initial twist inclines."""
        pre_twist = self._beam.axis.placement(self._ends.ravel()).twist_rate.reshape(-1, 2)
        forces, B = self._end_forces.reshape(6, -1), self._end_bimoments.ravel()
        of_taper = self._beam.constants.taper.torque(self._ends.ravel(), forces, B)
        return (forces[3] - of_taper).reshape(-1, 2) - self._end_polar_stress * pre_twist

    @cached_property
    def _elastic_torque(self) -> Floats:
        """G J φ' plus the warping torque (elements, 2): that torque, less Wagner's."""
        return self._twisting_torque - self._prestress_polar_stress * self._end_rates

    @cached_property
    def _spread_loads(self) -> Floats:
        """The uniform qy, qz and mx (elements, 3) of each element's particular solution."""
        GJ, elements = self._end_GJ, self._beam.elements
        torque = -np.diff(self._elastic_torque - GJ * self._mean_rates)[:, 0]
        if not self._beam.constants.warps:
            GJ = np.maximum(GJ + self._prestress_polar_stress, _LEAST_STIFFNESS * GJ)
        forces = -np.diff(self._end_forces[1:3])[..., 0]
        return np.column_stack([*forces, torque * elements.shapes.GJ / GJ.mean(axis=1)]) / elements.length[:, None]

    @cached_property
    def _bimoments(self) -> Floats:
        """B₁, B₂, and the m that changes dB/dx across the element by as much as statics demands (elements, 3)."""
        elements, ends = self._beam.elements, self._end_bimoments
        slopes = elements.shapes.bimoment(np.arange(len(ends))[:, None], _ENDS)[:, :, 1]
        per_unit = slopes[:, 1] - slopes[:, 0]
        demanded = np.diff(self._elastic_torque - self._end_GJ * self._end_rates)[:, 0]
        spread = (demanded - np.vecdot(per_unit[:, :2], ends)) / np.where(per_unit[:, 2], per_unit[:, 2], np.inf)
        if (history := self._solution.history_of(elements, _ALL)) is not None:
            spread *= elements.yielding(history).plastic_strain == 0  # G J φ' is no longer the St Venant torque
        return np.column_stack([ends, spread])

    def _helix(self, x: Floats, twist_rate: Floats) -> Floats:
        """The change (n,) of Wagner's strain ½ φ'². With small rotations only its part that is linear in φ' counts."""
        return twist_rate * (self._beam.axis.placement(x).twist_rate + 0.5 * twist_rate * self._solution.is_large)

    def _polar_stress(self, x: Floats, forces: Floats, B: Floats, twist_rate: Floats) -> Floats:
        section, (N, _, _, _, My, Mz) = self._beam.constants.at(x), forces
        of_forces = N * section.polar_squared + My * section.per_z - Mz * section.per_y + B * section.per_omega
        return of_forces + section.E_remainder * self._helix(x, twist_rate)

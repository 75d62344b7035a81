"""How a load reaches the nodes of the shell where no diaphragm spreads it: on one wall, or over the whole section.

Over a section it is distributed as the shear flows that will carry it away, so each wall is in equilibrium by itself
and the section keeps its shape. Axial force, bending moments and bimoment are distributed as beam theory's stresses.
"""

import numpy as np
from scipy import sparse

from bimoment.arrays import Floats
from bimoment.axis.loads import contacts_along
from bimoment.axis.section_loads import DistributedLoads, SectionLoads
from bimoment.core.loads import NodalLoads, sum_by
from bimoment.core.rotations import IDENTITY, dipole_curvature, dipole_moment, outer, times
from bimoment.errors import InputError
from bimoment.member.loads import LineLoad, Load
from bimoment.member.supports import Support
from bimoment.section.thin_wall import ThinWall
from bimoment.shell.member.cuts import Cuts
from bimoment.shell.member.section_fit import area_weighted, normalised, section_modes
from bimoment.shell.member.surface import MemberSurface

# ∫ N q ds over a segment of unit width, for a parabola q through its start, middle and end.
_SIMPSON = np.array([[1, 2, 0], [0, 2, 1]]) / 6
# As a fraction of a wall.
_ON_A_SEGMENT = 1e-4


def distribution_weights(cuts: Cuts, *, plates_twist: bool = True) -> Floats:
    """The loads (p, 2, 6, 7) at the ends of the segments for each unit section load, in the section's own axes.

    Without `plates_twist`, the plates' own St Venant torque takes no part. The loads' work then measures the rigid
    motion of Vlasov's theory, to which distortion and local bending add nothing.
    """
    return weights_of_patterns(cuts, _transverse_patterns(cuts, plates_twist))


def weights_of_patterns(cuts: Cuts, transverse: Floats) -> Floats:
    """The unit section loads (p, 2, 6, 7) whose Vy, Vz and torque follow the `transverse` forces (p, 2, 3, 3)."""
    modes = section_modes(cuts)
    patterns = area_weighted(cuts, modes)
    patterns[..., 1:4] = 0
    patterns[:, :, :3, 1:4] = transverse
    return normalised(cuts, modes, patterns)


def distribute_over_walls(
    surface: MemberSurface, size: int, loads: SectionLoads, *, plates_twist: bool = True, drills: bool = True
) -> DistributedLoads:
    """Spread section loads over all the walls, in a model of `size` degrees of freedom.

    Unless it `drills`, the height of a load takes no stiffness from a plate's rotation about its own normal. That has
    so little that a concentrated load would buckle it, the sooner the finer the mesh.
    """
    cuts = Cuts.of(surface, loads.x)
    frame = cuts.placement.frame
    moment = loads.moment + dipole_moment(loads.dipole)
    local = np.column_stack([times(frame.mT, loads.force), times(frame.mT, moment), loads.warping])
    at_ends = (
        times(distribution_weights(cuts, plates_twist=plates_twist), local[cuts.cut, None]).reshape(-1, 4, 3)
        @ frame[cuts.cut].mT
    )
    area = cuts.width * surface.membrane_thickness(cuts.cell)
    end_share = np.repeat((area / cuts.total(area)[cuts.cut] / 2)[:, None, None], 2, axis=1)
    owner, node, parts = cuts.to_nodes(np.concatenate([at_ends.reshape(-1, 2, 6), end_share], axis=2))
    force, couple, fraction = parts[:, :3], parts[:, 3:6], parts[:, 6:]

    # These forces equal the load at rest, but sit elsewhere. The rest of its dipole makes them turn as it does.
    arms = cuts.arms @ frame[cuts.cut].mT
    dipole = loads.dipole - cuts.total(outer(arms, at_ends[:, ::2]).sum(axis=1))
    couple = couple + fraction * (loads.moment - cuts.total(at_ends[:, 1::2].sum(axis=1)))[owner]
    dipoles: np.ndarray = fraction[..., None] * dipole[owner]
    if not drills:
        of_segments = _without_drilling(dipole[cuts.cut], times(frame[cuts.cut], cuts.normal))
        dipoles = cuts.to_nodes(end_share * of_segments.reshape(-1, 1, 9))[2].reshape(-1, 3, 3)
    return DistributedLoads(owner, NodalLoads(node, force, couple, dipoles), sparse.csr_array((len(loads.x), size)))


def _without_drilling(dipole: Floats, normal: Floats) -> Floats:
    """Dipoles (p, 3, 3) with the same moment, and the same stiffness but for a rotation about the `normal` (p, 3)."""
    in_plane = IDENTITY - outer(normal, normal)
    curvature = in_plane @ dipole_curvature(dipole) @ in_plane
    return (dipole - dipole.mT) / 2 + curvature - np.einsum("pii->p", curvature)[:, None, None] / 2 * IDENTITY


def distribute_on_wall(
    surface: MemberSurface, size: int, key: str, item: Load | LineLoad | Support, loads: SectionLoads
) -> DistributedLoads:
    """Put section loads on the plate that `item` meets, evenly over its width, by the cells' shape functions.

    What the nodal forces lack of the load's own moment goes on a rigid arm, which turns with the plate. Off a fold, the
    arm takes no stiffness from the drilling rotation: see `distribute_over_walls`.
    """
    axis, cuts = surface.axis, Cuts.of(surface, loads.x)
    contacts, place = contacts_along(key, item, axis, loads.x)
    at_ends, covered = np.zeros(cuts.along.shape), np.zeros(len(loads.x))
    for index, contact in enumerate(contacts):
        for wall, (low, high) in zip(contact.walls, contact.ranges, strict=True):
            on_it = np.flatnonzero((cuts.wall == wall) & (place[cuts.cut] == index) & (cuts.width > 0))
            (start, end), span = cuts.along[on_it].T, np.diff(cuts.along[on_it])[:, 0]
            first, last = np.maximum(start, low), np.minimum(end, high)
            part = np.maximum(last - first, 0) if high > low else 1.0 * (last - first > -_ON_A_SEGMENT)
            towards_end = np.round(np.clip(((first + last) / 2 - start) / span, 0, 1), 9)
            weight = part * (cuts.width[on_it] / span if high > low else 1)
            at_ends[on_it] += weight[:, None] * np.column_stack([1 - towards_end, towards_end])
            covered += np.bincount(cuts.cut[on_it], part / ((high - low) or 1), len(covered)) / len(contact.walls)
    if covered.min() < 0.99:
        gap = loads.x[covered.argmin()]
        raise InputError(f"{key}.at", f"it lies in an opening at x = {gap:g}. Move it onto the plate.")

    owner, node, weight = cuts.to_nodes(at_ends / cuts.total(at_ends.sum(axis=1))[cuts.cut, None])
    # Rounded, so that equal rings have equal rows.
    weight = np.round(weight, 13)
    is_loaded = weight > 0
    owner, node, weight = owner[is_loaded], node[is_loaded], weight[is_loaded, None]
    centre = sum_by(owner, weight * surface.mesh.points[node, 1:], len(loads.x))
    dipole = loads.dipole - outer(axis.arm(centre, loads.x), loads.force)
    noise = 1e-9 * axis.sections.start.walls.diameter * np.linalg.norm(loads.force, axis=1)
    dipole[np.abs(dipole) < noise[:, None, None]] = 0
    dipoles = weight[..., None] * dipole[owner]
    if dipole.any():
        topology, normals = surface.mesh.topology, times(cuts.placement.frame[cuts.cut], cuts.normal)
        # Each node's normal, whose sign has no effect, is the main axis of those of its loaded cells.
        squares = cuts.to_nodes(at_ends[..., None] * outer(normals, normals).reshape(-1, 1, 9))[2][is_loaded]
        is_smooth = ~np.isin(node, topology.sides.nodes[topology.is_fold])
        normal = np.linalg.eigh(squares[is_smooth].reshape(-1, 3, 3))[1][..., -1]
        dipoles[is_smooth] = _without_drilling(dipoles[is_smooth], normal)
    nodal = NodalLoads(node, weight * loads.force[owner], weight * loads.moment[owner], dipoles)
    return DistributedLoads(owner, nodal, sparse.csr_array((len(loads.x), size)))


def shear_patterns(cuts: Cuts, plates_twist: bool = True) -> Floats:
    """Forces (p, 2, 3, 4) at the ends, as the shear stresses of Vy, Vz, a warping torque and a St Venant torque."""
    wall, width = cuts.wall, cuts.width[:, None, None]
    cubed = cuts.surface.mesh.thickness[cuts.cell, None, None] ** 3
    along = np.column_stack([cuts.along[:, 0], cuts.along.mean(axis=1), cuts.along[:, 1]])
    flow, shear = np.empty((2, len(wall), 2, 4))

    # For ∂σ/∂x = y, z and ω: the flow along the wall, and the plate's own shear force across it.
    flow[..., :3] = width * (_SIMPSON @ cuts.field(ThinWall.gradient_flows, wall[:, None], along))
    shear[..., :2], shear[..., 2] = cuts.normal[:, None, 1:], np.vecdot(cuts.arms, cuts.tangent[:, None])
    shear[..., :3] *= cubed / 12 * width / 2

    flow[..., 3] = width[..., 0] / 2 * cuts.field(ThinWall.bredt_flow, wall)[:, None]
    # A twisted plate hands its torque to its edges, as Kirchhoff's corner forces.
    shear[..., 3] = plates_twist * cubed[..., 0] / 3 * [-1, 1] * (width[..., 0] > 0)
    return cuts.tangent[:, None, :, None] * flow[:, :, None] + cuts.normal[:, None, :, None] * shear[:, :, None]


def _transverse_patterns(cuts: Cuts, plates_twist: bool) -> Floats:
    """Forces (p, 2, 3, 3) at the ends, in proportion to the shear stresses of Vy, of Vz and of a torque.

    In an open section the torque splits between St Venant and warping as in a sine wave over the member, G J to
    E Iw (π/L)². A closed one takes it as Bredt's flow alone, since a warping flow would distort its cells.
    """
    sections, material, patterns = cuts.axis.sections, cuts.surface.material, shear_patterns(cuts, plates_twist)
    is_open = np.array([not piece.walls.cell_count for piece in sections.pieces])[sections.numbers(cuts.at)]
    length = sections.length * cuts.axis.length_per_x(cuts.at)
    warping = (cuts.warps & is_open) * material.E / material.shear_modulus * (np.pi / length) ** 2
    patterns[..., 2] = warping[cuts.cut, None, None] * patterns[..., 2] + patterns[..., 3]
    return patterns[..., :3]

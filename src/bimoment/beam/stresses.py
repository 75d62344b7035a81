"""The stresses of thin-walled beam theory, along each strip of a section."""

from functools import partial

import numpy as np

from bimoment.arrays import Floats, Ints
from bimoment.axis.quantities import StripStresses
from bimoment.axis.sections import PieceSections
from bimoment.axis.stresses import with_faces
from bimoment.beam.constants import PieceConstants
from bimoment.beam.fibres import LAYERS, FibreState
from bimoment.section.constants import inertia_matrix
from bimoment.section.thin_wall import ThinWall
from bimoment.section.walls import Walls

# An even number of steps puts a point in the middle of each wall, where its shear flow often peaks.
_STEPS_IN_A_WALL = 10
_STEPS_IN_A_HALF_TURN = 24


def strip_stresses(
    constants: PieceConstants,
    x: Floats,
    forces: Floats,
    bimoment: tuple[Floats, Floats],
    twist_rate: Floats,
    helix: Floats,
    fibres: FibreState | None,
) -> list[dict[str, StripStresses]]:
    """At each x of one piece, from N Vy Vz Mx My Mz (n, 6), B and the warping torque, φ', and the change of ½ φ'².

    The axial stress has the beam's constants. The shear flow has the walls' own, so that it sums to the forces.
    A plastic beam takes its axial stress and its St Venant shear from the state of its `fibres` at the `stress_points`.
    """
    sections, walls = constants.sections, constants.sections.walls
    wall, along = stress_points(walls)
    (N, Vy, Vz, _, My, Mz), (B, B_slope) = forces.T, bimoment
    moments = np.column_stack([-Mz, My, B])
    through = np.stack(
        [_axial_stress(constants, x, wall, along, level, N, moments, helix) for level in (-0.5, 0, 0.5)], axis=1
    )
    through = through if fibres is None else fibres.sigma[:, :: LAYERS // 2]
    sigma = through[:, 1]

    unit_flows = partial(_unit_flows, wall, along)
    centroid_slope = sections.slope(x, lambda section: section.constants.centroid)
    gradients = np.column_stack([np.column_stack([Vy, Vz]) - N[:, None] * centroid_slope, B_slope])
    q = np.einsum("npk,nk->np", sections.value(x, unit_flows), gradients)
    per_torque = sections.value(x, lambda section: section.bredt_flow(wall)) / sections.constant("J", x)[:, None]
    t = sections.linear(x, lambda end: end.walls.thickness)[:, wall]
    if fibres is None:
        of_twist = constants.material.shear_modulus * twist_rate[:, None]
        q += per_torque * (constants.at(x).GJ * twist_rate)[:, None]
    else:
        minus, middle, plus = fibres.shear[:, :: LAYERS // 2].transpose(1, 0, 2) / np.sqrt(3)
        q += middle * t
    if sections.tapers:
        q += np.einsum("npk,nk->np", sections.slope(x, unit_flows), moments)
        q += _flow_of_taper(sections, x, wall, along, N, sigma)

    per_twist, per_flow = sections.linear(x, lambda end: end.face_shear)[..., wall].transpose(1, 0, 2)
    tau_sv = per_twist * of_twist + per_flow * q if fibres is None else (minus - plus) / 2
    s = sections.linear(x, lambda end: end.walls.start_s[wall] + along * end.walls.length[wall])
    in_strips = [np.flatnonzero(walls.strip[wall] == index) for index in range(len(walls.names))]
    return [
        {
            name: with_faces(
                float(t[k, own[0]]),
                s[k, own],
                q[k, own],
                tau_sv[k, own],
                through[k][:, own],
                np.zeros((3, len(own))),
                np.zeros(len(own)),
            )
            for name, own in zip(walls.names, in_strips, strict=True)
        }
        for k in range(len(x))
    ]


def stress_points(walls: Walls) -> tuple[Ints, Floats]:
    """The wall and the fraction along it of each point. Within a strip, only a junction is given twice."""
    steps = np.maximum(_STEPS_IN_A_WALL, 2 * np.round(np.abs(walls.turn) / np.pi * _STEPS_IN_A_HALF_TURN / 2))
    wall = np.repeat(np.arange(len(walls)), steps.astype(np.intp) + 1)
    along = (np.arange(len(wall)) - np.searchsorted(wall, wall)) / steps[wall]
    carries_on = (np.diff(walls.strip, prepend=-1) == 0) & (walls.degree[walls.ends[:, 0]] == 2)
    kept = (along > 0) | ~carries_on[wall]
    return wall[kept], along[kept]


def _axial_stress(
    constants: PieceConstants,
    x: Floats,
    wall: Ints,
    along: Floats,
    level: float,
    N: Floats,
    moments: Floats,
    helix: Floats,
) -> Floats:
    """σ (n, points) at `level` thicknesses off the mid-line, from N and the `moments` (n, 3) of σ with y, z, ω."""
    sections, section = constants.sections, constants.at(x)
    arm = sections.linear(x, lambda end: end.walls.position(wall, along)) - sections.constant("centroid", x)[:, None]
    omega = sections.value(x, lambda sample: sample.omega(wall, along))
    if level:
        half = level * sections.linear(x, lambda end: end.walls.thickness[wall])
        tangent = sections.linear(x, lambda end: end.walls.tangent(wall, along))
        omega = omega + half * np.vecdot(arm + np.column_stack([section.y, section.z])[:, None], tangent)
        arm = arm + half[..., None] * tangent[..., ::-1] * [-1, 1]
    fields = np.dstack([arm, omega])
    inertia = inertia_matrix(section.EIz, section.EIy, section.EIyz, section.EIw)
    strain = (N / section.EA)[:, None] + np.vecdot(fields, np.linalg.solve(inertia, moments[..., None]).mT)

    # The part of the fibres' stretch in twisting that no section force stands for.
    radius_squared = ((arm + np.column_stack([section.y, section.z])[:, None]) ** 2).sum(axis=-1)
    own = sections.value(x, lambda s: (s.wagner.per_y, s.wagner.per_z, s.wagner.per_omega))
    rest = radius_squared - section.polar_squared[:, None] - np.vecdot(fields, own[:, None])
    return constants.material.E * (strain + rest * helix[:, None])


def _unit_flows(wall: Ints, along: Floats, section: ThinWall) -> Floats:
    """The flows (points, 3) for a unit slope of the moments of σ with y, z and ω: of Vy, Vz and the warping torque."""
    own = section.constants
    return np.linalg.solve(inertia_matrix(own.Iz, own.Iy, own.Iyz, own.Iw), section.gradient_flows(wall, along).T).T


def _flow_of_taper(sections: PieceSections, x: Floats, wall: Ints, along: Floats, N: Floats, sigma: Floats) -> Floats:
    """The shear flow (n, points) that a taper adds: from N as the walls' areas change, and from inclined fibres."""

    def fractions(section: ThinWall) -> Floats:
        return section.walls.length * section.walls.thickness / section.constants.A

    per_force = {
        sample: sample.wall_flows(growth / (fractions(sample) * sample.constants.A), wall, along)
        for sample, growth in zip(sections.samples, sections.slope(sections.sampled_x, fractions), strict=True)
    }
    drift = sections.slope(x, lambda section: section.walls.position(wall, along))
    across = sections.value(x, lambda s: s.walls.tangent(wall, along) * s.walls.thickness[wall, None])
    return N[:, None] * sections.value(x, per_force.__getitem__) + sigma * np.vecdot(drift, across)

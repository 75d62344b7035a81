"""Our mesh as a user of another program would support and load it: clamped nodes, and forces on the end's nodes."""

from dataclasses import dataclass

import numpy as np
from peer_rows import AXIAL_FORCE, LATERAL_FORCE, LENGTH, TORQUE

from bimoment import Job
from bimoment.arrays import Floats, Ints
from bimoment.shell.discretisation import mesh_of


@dataclass(frozen=True, eq=False)
class PeerModel:
    """points, cells, thickness: as in `ShellMesh`.  clamped: nodes.  forces (k, 3): on the `loaded` nodes (k,).

    The answer of a static analysis is the sum of `gauge_weights` times uy of the two `gauge_nodes`.
    """

    analysis: str
    E: float
    nu: float
    points: Floats
    cells: Ints
    thickness: Floats
    clamped: Ints
    loaded: Ints
    forces: Floats
    gauge_nodes: Ints
    gauge_weights: Floats


def peer_model(job: Job) -> PeerModel:
    """The torque is a couple on the flanges, and the lateral force acts on them too, which spares a diaphragm."""
    mesh, analysis, material = mesh_of(job.shell)[0], job.analysis.type, job.member.material
    points, end = mesh.points, mesh.groups["load_1"].members
    arm = points[:, 2].max()

    in_flange = np.isclose(np.abs(points[end, 2]), arm).all(axis=1)
    web, flange = (mesh.thickness[mesh.groups[name].members[0]] for name in ("web", "top_flange"))
    area = np.linalg.norm(np.diff(points[end], axis=1), axis=2)[:, 0] * np.where(in_flange, flange, web)
    if analysis != "buckling":
        area *= in_flange
    loaded, place = np.unique(end, return_inverse=True)
    share = np.bincount(place.ravel(), np.repeat(area, 2)) / (2 * area.sum())
    forces = np.zeros((len(loaded), 3))
    if analysis == "buckling":
        forces[:, 0] = AXIAL_FORCE * share
    else:
        forces[:, 1] = share * (LATERAL_FORCE if analysis == "nonlinear" else -TORQUE * points[loaded, 2] / arm**2)

    x, weights = (LENGTH / 2, np.array([1, -1]) / (2 * arm)) if analysis == "linear" else (LENGTH, np.full(2, 0.5))
    return PeerModel(
        analysis=analysis,
        E=material.E,
        nu=material.poisson_ratio,
        points=points,
        cells=mesh.cells,
        thickness=mesh.thickness,
        clamped=np.flatnonzero(points[:, 0] == 0),
        loaded=loaded,
        forces=forces,
        gauge_nodes=np.array([np.linalg.norm(points - [x, 0, z], axis=1).argmin() for z in (-arm, arm)]),
        gauge_weights=weights,
    )

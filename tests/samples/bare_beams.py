"""Structures of beam elements, built without a member, for the tests of the core and of the element."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bimoment.beam.element import WIDTH, BeamElements
from bimoment.beam.rigidity import Rigidity
from bimoment.core import rotations
from bimoment.core.chain import Chain
from bimoment.core.constraints import SupportConstraints
from bimoment.core.linalg.solver import factorize_stiffness
from bimoment.core.loads import LoadCase, NodalLoads
from bimoment.core.nonlinear.path import Path, PathFollowing
from bimoment.core.state import Numbering
from bimoment.core.statics import equilibrium
from bimoment.core.structure import Structure

CLAMP = range(7)
PLAIN = {"EA": 1e6, "EIy": 1.0, "EIz": 1.0, "GJ": 1.0, "EIw": 1e-2, "mass": 1.0}
UNSYMMETRIC = {
    **{"EA": 300.0, "EIy": 2.0, "EIz": 1.0, "EIyz": 0.4, "GJ": 0.3, "EIw": 2e-3, "y": 0.05, "z": -0.03},
    **{"per_y": 0.1, "per_z": -0.2, "per_omega": 0.7, "E_remainder": 0.02, "mass": 1.0},
    **{"taper_mean": 0.01, "taper_y": 0.02, "taper_z": -0.03, "taper": 0.3},
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Loaded(Structure):
    """A structure with the one load case that a test gives it."""

    case: LoadCase


def elements_through(points, frames=None, unique_index=None, **constants):
    """Elements with the constants of PLAIN, except those given."""
    values = PLAIN | constants
    frames = np.tile(np.eye(3), (len(points), 1, 1)) if frames is None else frames
    unique_index = np.arange(len(points) - 1) if unique_index is None else unique_index

    def sections(x):
        scalars = Rigidity(*(np.full(x.shape, float(values.get(name, 0))) for name in Rigidity._fields))
        no_shear = np.zeros((*x.shape, 3, 3))
        return scalars._replace(compliance=no_shear, shear_stiffness=no_shear, taper_shear=no_shear)

    return BeamElements(np.linspace(0, 1, len(points)), points, frames, sections, unique_index)


def structure(points, held, forces=(), moments=(), springs=(), frames=None, unique_index=None, **constants):
    """`held` maps nodes to freedoms; `forces` and `moments` map them to vectors; springs are (node, freedom, k)."""
    numbering, count = Numbering(len(points), WIDTH), len(points)
    rows = [(node, freedom, np.inf) for node, freedoms in held.items() for freedom in freedoms] + list(springs)
    node, freedom, stiffness = np.array(rows, dtype=float).reshape(-1, 3).T
    node, freedom, row = node.astype(int) % count, freedom.astype(int), np.arange(len(rows))
    unit, warping = np.eye(WIDTH)[freedom], freedom == 6
    on_rates = sparse.csr_array(
        (unit[warping, 6], (row[warping], node[warping] * WIDTH + 6)), (len(row), numbering.size)
    )
    loads = [
        NodalLoads.of(np.array([at % count]), **{kind: np.array([vector], dtype=float)})
        for kind, given in (("force", forces), ("moment", moments))
        for at, vector in dict(given).items()
    ]
    return Loaded(
        points=points,
        numbering=numbering,
        elements=(elements_through(points, frames, unique_index, **constants),),
        supports=SupportConstraints(
            numbering, row, NodalLoads.of(node, unit[:, :3], unit[:, 3:6]), on_rates, stiffness, ~warping
        ),
        case=LoadCase(NodalLoads.joined(loads)),
        scale=0.05 * float(np.ptp(points, axis=0).max()),
        chain=Chain(np.arange(count)[:, None], {}),
    )


def straight(count, held, **options):
    """`count` equal elements from x = 0 to 1."""
    points = np.linspace(0, 1, count + 1)[:, None] * [1.0, 0, 0]
    return structure(points, held, unique_index=np.zeros(count, dtype=int), **options)


def arc(count, radius, start, end):
    """The points and frames of an arc in the xy plane, whose tangent turns from the angle `start` to `end`."""
    angle = np.linspace(start, end, count + 1)
    points = radius * np.column_stack([np.sin(angle), 1 - np.cos(angle), 0 * angle])
    return points, rotations.exp(angle[:, None] * [0, 0, 1.0])


def solved(built):
    """The linear solution."""
    return equilibrium(built, built.case, factorize_stiffness(built))


def followed(built, steps, control="by_load"):
    """The nonlinear path."""
    path = Path()
    getattr(PathFollowing(built, built.case, path, lambda _: None), control)(steps)
    return path

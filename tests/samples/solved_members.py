"""Small solved members that the tests of pictures share."""

from dataclasses import replace
from functools import cache

import numpy as np

import bimoment as bm

E, G, LENGTH, TORQUE = 210e3, 81e3, 5000.0, 1e6
CANTILEVER = bm.Member(
    section=bm.i_section(h=400, b=180, tw=10, tf=14),
    material=bm.Material(E=E, G=G, rho=7.85e-9),
    length=LENGTH,
    supports=[bm.Fixed(x=0)],
    loads=[bm.Load(x="end", Mx=TORQUE)],
    units="N-mm",
    title="Cantilever",
)


@cache
def solved(kind, member=CANTILEVER):
    """The linear result of the "shell" or the "beam"."""
    return bm.linear(bm.ShellModel(member, size=30, size_x=100) if kind == "shell" else bm.BeamModel(member))


def loaded(*loads, **changes):
    return replace(CANTILEVER, loads=loads, **changes)


@cache
def column_modes():
    return bm.buckling(bm.BeamModel(loaded(bm.Load(x="end", Fx=-1e3))), modes=2)


@cache
def column_path():
    """A perfect column, loaded to 1.3 times Euler's load."""
    euler = np.pi**2 * E * CANTILEVER.section.Iz / (2 * LENGTH) ** 2
    return bm.nonlinear(bm.BeamModel(loaded(bm.Load(x="end", Fx=-1.3 * euler))), steps=5)


@cache
def flared_plate():
    """No member: a 2 thick plate from x = 100 to 200, with quads, triangles and flipped cells, which sags."""
    x, share = np.meshgrid(np.linspace(100, 200, 9), np.linspace(-1, 1, 5), indexing="ij")
    points = np.stack([x, share * (10 + (x - 100) ** 2 / 1000), 0 * x], axis=-1).reshape(-1, 3)
    node = np.arange(len(points)).reshape(x.shape)
    quads = np.stack([node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]], axis=-1).reshape(-1, 4).tolist()
    cells = quads[:24] + [[a, b, c] for a, b, c, _ in quads[24:]] + [[a, d, c] for a, _, c, d in quads[24:]]
    groups = {"root": {"nodes": node[0]}, "tip": {"nodes": node[-1]}}
    member = bm.Member(
        mesh=bm.Mesh(points=points, cells=cells, groups=groups, thickness=2),
        material=bm.Material(E=E, nu=0),
        supports=[bm.Fixed(group="root")],
        loads=[bm.Load(group="tip", Fx=400, Fz=-1)],
    )
    return bm.linear(bm.ShellModel(member))

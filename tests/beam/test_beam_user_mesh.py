"""The beam of the user's own mesh: supports and loads on groups against the same ones by x."""

import numpy as np
import pytest
from samples.members import STEEL

import bimoment as bm

LENGTH, ORIGIN, RINGS = 2000.0, 500.0, 11
# A channel's mid-line, from the top tip to the bottom one.
RING = np.array([[80, 100], [40, 100], [0, 100], [0, 0], [0, -100], [40, -100], [80, -100]], dtype=float)
NODE = np.arange(RINGS * len(RING)).reshape(RINGS, -1)
CELL = np.arange((RINGS - 1) * (len(RING) - 1)).reshape(RINGS - 1, -1)
X = np.array([0, 333, 1000, 1700, LENGTH])


def edges(nodes):
    return np.column_stack([nodes[:-1], nodes[1:]])


def channel(bend=0.0):
    x = np.linspace(0, LENGTH, RINGS)
    points = np.column_stack([np.repeat(ORIGIN + x, len(RING)), np.tile(RING, (RINGS, 1))])
    points[:, 2] += bend * np.repeat(x, len(RING)) ** 2
    cells = np.stack([NODE[:-1, :-1], NODE[1:, :-1], NODE[1:, 1:], NODE[:-1, 1:]], axis=-1).reshape(-1, 4)
    groups = {
        "root": {"edges": edges(NODE[0])},
        "tip": {"edges": edges(NODE[-1])},
        "half_tip": {"edges": edges(NODE[-1, :3])},
        "corner": {"nodes": NODE[5, 2:3]},
        "heel": {"edges": edges(NODE[2:8, 2])},
        "patches": {"cells": CELL[[1, 2, 6], :2].ravel()},
        "wedge": {"cells": np.append(CELL[1, :2], CELL[2, 0])},
    }
    return bm.Mesh(points=points, cells=cells, thickness=4, groups=groups)


def solved(supports, loads, **shape):
    return bm.linear(bm.BeamModel(bm.Member(mesh=channel(**shape), material=STEEL, supports=supports, loads=loads)))


def assert_same(result, expected):
    for name in ("uy", "uz", "twist"):
        values = getattr(expected.displacements(X), name)
        assert getattr(result.displacements(X), name) == pytest.approx(values, abs=1e-6 * np.abs(values).max() + 1e-12)
    for found, wanted in zip(result.reactions, expected.reactions, strict=True):
        assert vars(found) == pytest.approx(vars(wanted), rel=1e-6, abs=1e-2)


@pytest.mark.parametrize(
    ("on_group", "by_x"),
    [
        (bm.Load(group="tip", Fx=500, Fz=-100, Mx=1e3), [bm.Load(x="end", Fx=500, Fz=-100, Mx=1e3, at="centroid")]),
        (bm.Load(group="corner", Fx=500, Fy=100), [bm.Load(x=1000, Fx=500, Fy=100, at=(0, 100))]),
        (bm.Load(group="heel", Fz=-1000), [bm.LineLoad(qz=-1, at=(0, 100), span=[400, 1400])]),
        (
            bm.Load(group="patches", p=0.01),
            [bm.LineLoad(qz=-0.8, at=(40, 100), span=span) for span in ([200, 600], [1200, 1400])],
        ),
    ],
    ids=lambda load: getattr(load, "group", ""),
)
def test_loads_on_groups(on_group, by_x):
    assert_same(solved([bm.Fixed(group="root")], [on_group]), solved([bm.Fixed(x=0)], by_x))


@pytest.mark.parametrize(
    ("on_group", "by_x"),
    [
        (bm.Support(group="tip", uy="fixed", uz="fixed"), bm.Fork(x="end")),
        (bm.Support(group="tip", ux="fixed", uy="fixed", uz="fixed"), bm.Fixed(x="end")),
        (bm.Support(group="corner", uy=50), bm.Support(x=1000, uy=50, at=(0, 100))),
        (bm.Support(group="heel", uy="fixed"), bm.Support(span=[400, 1400], uy="fixed", at=(0, 100))),
    ],
    ids=lambda support: support.group or "",
)
def test_supports_on_groups_keep_their_place_among_the_reactions(on_group, by_x):
    loads = [bm.LineLoad(qy=0.1, qz=-1, at="top")]
    assert_same(solved([on_group, bm.Fixed(x=0)], loads), solved([by_x, bm.Fixed(x=0)], loads))


@pytest.mark.parametrize(
    "support",
    [
        bm.Support(group="half_tip", uz="fixed"),
        bm.Support(group="tip", uz=100),
        bm.Support(group="corner", ux="fixed"),
        bm.Support(group="patches", uz="fixed"),
    ],
    ids=lambda support: support.group,
)
def test_a_support_that_no_section_has_is_refused_by_name(support):
    with pytest.raises(bm.InputError, match=rf"supports\[1\]\.group.*{support.group}.*shell"):
        solved([bm.Fixed(x=0), support], [])


def test_an_uneven_load_is_refused_by_name():
    with pytest.raises(bm.InputError, match=r"loads\[0\]\.group.*wedge.*shell"):
        solved([bm.Fixed(x=0)], [bm.Load(group="wedge", Fz=1)])


def test_a_mesh_that_is_no_member_has_no_beam():
    with pytest.raises(bm.InputError, match="not a prismatic member"):
        solved([bm.Fixed(group="root")], [], bend=1e-4)

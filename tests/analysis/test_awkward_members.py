"""Legal but awkward members, each of which once gave a wrong answer."""

from dataclasses import replace
from functools import partial

import pytest

import bimoment as bm

CANTILEVER = bm.Member(
    section=bm.i_section(h=400, b=180, tw=10, tf=14),
    material=bm.Material(E=210e3, G=81e3),
    length=5000,
    supports=[bm.Fixed(x=0)],
)
MODELS = pytest.mark.parametrize("model", [bm.BeamModel, partial(bm.ShellModel, size=130)], ids=["beam", "shell"])


def test_a_large_torque_does_not_hide_the_lateral_buckling_of_a_beam():
    bending = bm.Load(x="end", Fz=-1e3)
    plain, twisted = (
        bm.buckling(bm.BeamModel(replace(CANTILEVER, loads=[load])), modes=1).modes[0].factor
        for load in (bending, replace(bending, Mx=1e6))
    )
    # Torque alone buckles an open section only at far higher factors, so it changes little.
    assert twisted == pytest.approx(plain, rel=0.05)


@MODELS
@pytest.mark.parametrize("imperfection", [bm.Bow(z=5), bm.Sway(y=5, twist=0.01)], ids=["camber", "twist"])
def test_sheeting_that_runs_over_a_fork_does_not_clamp_an_imperfect_member(model, imperfection):
    perfect = replace(
        CANTILEVER,
        supports=[bm.Fork(x=0, ux="fixed"), bm.Fork(x="end"), bm.Support(span=(0, "end"), uy="fixed", at="top")],
        loads=[bm.Load(x=2000, Mx=1e6)],
    )
    expected, found = (bm.linear(model(m)) for m in (perfect, replace(perfect, imperfections=[imperfection])))
    # The camber changes the sheeting's lever arm by up to 5 in 200.
    assert found.twist(2000) == pytest.approx(expected.twist(2000), rel=0.025)

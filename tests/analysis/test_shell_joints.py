"""Folds carry the twisting moment, and what makes a shell too stiff or too soft is said."""

import pytest
from pytest import approx

import bimoment as bm
from bimoment.analysis.results import response_of
from bimoment.shell.elements.edges import tied_edges

STEEL = bm.Material(E=210e3, G=81e3)
I400 = bm.i_section(h=400, b=180, tw=10, tf=14)


def cantilever(section, support, length=2000, **load):
    loads = [bm.Load(x="end", **load)]
    return bm.Member(section=section, material=STEEL, length=length, supports=[support], loads=loads)


@pytest.mark.parametrize(
    ("section", "width", "t"),
    [
        (bm.channel(h=160, b=70, t=6), 154 + 2 * 67, 6),
        (bm.angle(h=100, b=100, t=8), 2 * 96, 8),
        (bm.zed(h=150, b=60, t=5, lip=25, ri=5), 130 + 2 * 40 + 2 * 15 + 4 * 7.5 * 1.570796, 5),
    ],
)
def test_a_folded_plate_has_the_torsion_constant_of_a_flat_one(section, width, t):
    member = cantilever(section, bm.Fixed(x=0, warping="free"), Mx=1e3)
    twist = bm.linear(bm.ShellModel(member, size_x=100, refine=2)).twist("end")
    assert 1e3 * 2000 / (81e3 * twist) == approx(width * t**3 / 3 * (1 - 0.63 * t / width), rel=1e-3)


@pytest.mark.parametrize(("load", "warns"), [({"Mx": 1e5}, False), ({"Fz": 10}, True)])
def test_a_nodal_fork_is_warned_of_only_where_it_carries_bending(load, warns):
    result = bm.linear(bm.ShellModel(cantilever(I400, bm.ForkNodal(x=0), **load), size=100))
    assert any("nodal fork" in note for note in result.notes) == warns


@pytest.mark.parametrize(("size_x", "warns"), [(100, False), (500, True)])
def test_elements_that_twist_far_are_warned_of(size_x, warns):
    member = cantilever(bm.angle(h=50, b=50, t=2), bm.Fixed(x=0, warping="free"), Mx=2e4)
    result = bm.nonlinear(bm.ShellModel(member, size=25, size_x=size_x, graded=False), steps=1)
    assert any("one element twists" in note for note in result.notes) == warns


def test_long_elements_do_not_lock_in_a_large_twist():
    # Each leg is a strip of width b that turns about one edge: Mx = G J φ' + E t b⁵ φ'³ × 2/360, once the free
    # member has shortened and bent to shed what it can of the helices' stretch.
    b, t, rate = 49, 2, 1.5e-3
    section = bm.angle(h=50, b=50, t=t)
    torque = 81e3 * section.J_thin * rate + 210e3 * t * b**5 * rate**3 * 2 / 360
    member = cantilever(section, bm.Fixed(x=0, warping="free"), Mx=torque)
    result = bm.nonlinear(bm.ShellModel(member, element="kirchhoff", size=12.5, size_x=80, graded=False), steps=1)
    assert result.displacements(1000).twist_rate == approx(rate, rel=0.02)


def test_frequencies_that_rounding_spoils_are_refused():
    steel = bm.Material(E=210e3, G=81e3, rho=7.85e-9)
    member = bm.Member(section=I400, material=steel, length=4e5, supports=[bm.Fixed(x=0)])
    with pytest.raises(bm.ConvergenceError, match=r"[Rr]ounding error"):
        bm.vibration(bm.ShellModel(member, size_x=1000), modes=1)


@pytest.mark.parametrize("pattern", ["triangles", "free_triangles"])
def test_small_triangles_carry_the_twisting_moment_round_a_fold(pattern):
    member = cantilever(bm.angle(h=33, b=33, t=6), bm.Fixed(x=0, warping="free"), 120, Mx=1e3)
    result = bm.linear(bm.ShellModel(member, size=2, graded=False, pattern=pattern))
    J = 1e3 * 20 / (81e3 * (result.twist(70) - result.twist(50)))
    assert approx(60 * 6**3 / 3 * (1 - 0.63 * 6 / 60), rel=0.01) == J


@pytest.mark.parametrize("pattern", ["grid", "triangles", "free_quads", "free_triangles"])
def test_the_folds_of_a_closed_cell_are_not_tied(pattern):
    member = cantilever(bm.box(h=200, b=100, t=5), bm.Fixed(x=0), 600, Mx=1e3)
    result = bm.linear(bm.ShellModel(member, size=40, pattern=pattern))
    assert not tied_edges(response_of(result).model.mesh.topology).any()

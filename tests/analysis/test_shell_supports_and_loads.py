"""Every kind of support and load on every kind of section. The members are slender, so the beam is the reference."""

import numpy as np
import pytest
from pytest import approx
from samples.members import CLAMP, FORKS, RHO, SECTIONS, both, coarse, fields, gap, member

import bimoment as bm

LENGTH = 6000
X = np.array([500, 1234, 2666, 3750, 5411])
SPREAD = bm.LineLoad(qy=0.1, qz=-0.3, mx=10)
CASES = {
    "end loads": (CLAMP, bm.Load(x="end", Fx=5e3, Fy=100, Fz=-300, Mx=2e4, My=1e5, Mz=-1e5)),
    "no diaphragms": (
        [bm.Fork(x=0, ux="fixed", diaphragm=False), bm.Fork(x="end", diaphragm=False)],
        bm.Load(x=2000, Fy=100, Fz=-300, Mx=5e4, diaphragm=False),
    ),
    "line loads": (FORKS, bm.LineLoad(qy=0.1, qz=-0.3, at="top", span=(700, 4300)), bm.LineLoad(mx=20, qx=2)),
    "self-weight": (FORKS, bm.Gravity(g=(3000, 2000, -9810))),
    "springs": (
        [
            bm.Support(x=0, ux=1e4, uy=500, uz=800, rx=1e7, ry=1e9, rz=1e8, warping=1e12),
            bm.Support(x="end", uy=100, uz=300, rx=2e6),
        ],
        bm.Load(x=[2000, 4500], Fx=100, Fy=100, Fz=-300, Mx=5e4),
    ),
    "offset braces": ([*FORKS, bm.Support(x=[2000, 4500], uy="fixed", at="top")], SPREAD),
    "sheeting": ([*FORKS, bm.Support(span=(0, LENGTH), uy="fixed", at="top")], SPREAD),
    "bedding": ([*FORKS, bm.Support(span=(1000, 4500), uz=0.05, rx=500)], SPREAD),
}
OPEN = ["i", "monosymmetric", "channel", "lipped zed", "arc"]


def assert_like_the_beam(section, supports, *loads):
    """Each group of results is brought to one unit, so that a part which should vanish is held to that too."""
    results, size = both(bm.linear, member(section, LENGTH, supports, *loads), across=8), section.walls.diameter
    motion = [fields(one.displacements(X), "ux uy uz twist").T * [10, 1, 1, size / 2] for one in results]
    forces = [fields(one.forces(X), "N Vy Vz Mx My Mz").T * [size, 1500, 1500, 5, 1, 1] for one in results]
    units = [1500, 1500, 1500, 5, 1, 1, 1 / size]
    reactions = [[fields(each, "Fx Fy Fz Mx My Mz B") * units for each in one.reactions] for one in results]
    # Mindlin plates lose an edge layer at each bend, which takes 4% from the J of the stocky zed.
    assert max(gap(*motion), gap(*forces), gap(*reactions)) < (0.04 if section.shape == "zed" else 0.03)
    assert results[0].imbalance < 1e-6
    return results


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("name", SECTIONS)
def test_the_shell_agrees_with_the_beam(name, case):
    assert_like_the_beam(SECTIONS[name], *CASES[case])


@pytest.mark.parametrize("name", ["i", "channel", "arc", "tee", "box"])
def test_pressure_on_part_of_a_strip(name):
    section = SECTIONS[name]
    assert_like_the_beam(section, FORKS, bm.Pressure(strip=section.strips[0].name, p=0.002, span=(500, 3333)))


@pytest.mark.parametrize("name", OPEN)
def test_an_axial_force_in_a_wall_brings_a_bimoment(name):
    section = SECTIONS[name]
    shell, beam = assert_like_the_beam(section, CLAMP, bm.Load(x="end", Fx=1e3, at=section.strips[0].start))
    assert approx(beam.forces("end").B, rel=0.01) == shell.forces("end").B


@pytest.mark.parametrize("diaphragm", [True, False])
@pytest.mark.parametrize("name", ["i", "channel"])
def test_an_applied_bimoment(name, diaphragm):
    loads = bm.Load(x=[2000, "end"], B=1e7, diaphragm=diaphragm)
    shell, beam = both(bm.linear, member(SECTIONS[name], LENGTH, FORKS, loads))
    assert gap(shell.twist(X), beam.twist(X)) < 0.02
    assert approx(1e7, rel=1e-3) == shell.forces("end").B
    assert approx(1e7, rel=1e-3) == shell.forces(2000 - 1e-3).B - shell.forces(2000).B


@pytest.mark.parametrize("name", [*OPEN, "tee", "angle", "box", "tube", "two cells", "rolled"])
def test_stresses_along_the_strips(name):
    cantilever = member(SECTIONS[name], LENGTH, *CASES["end loads"])
    shell, beam = (result.shear_flow(1111) for result in both(bm.linear, cantilever, across=12, along=100))
    for quantity in ("q", "sigma"):
        ours, theirs = [], []
        for strip, values in shell.items():
            # At a junction s is given twice, so look a little to the side that each value belongs to.
            s = values.s + np.where(np.diff(values.s, append=values.s[-1]) < 1e-9, -1e-6, 1e-6)
            ours += list(getattr(values, quantity))
            theirs += list(np.interp(s, beam[strip].s, getattr(beam[strip], quantity)))
        # Poisson's ratio drives a flow round cells that lie off the centroid, which beam theory leaves out.
        assert gap(ours, theirs) < (0.06 if name == "two cells" else 0.04)


def test_self_weight_is_that_of_the_section():
    section = SECTIONS["rolled"]
    result = bm.linear(coarse(member(section, LENGTH, FORKS, bm.Gravity(g=(0, 0, -9810)))))
    assert [one.Fz for one in result.reactions] == approx([section.A * RHO * 9810 * LENGTH / 2] * 2, rel=1e-3)


@pytest.mark.parametrize("apart", [1e-7, 0.01, 1, 20])
def test_two_close_loads_act_as_one_and_each_makes_its_own_jump(apart):
    def solved(*loads):
        return bm.linear(coarse(member(SECTIONS["i"], LENGTH, FORKS, *loads)))

    two = solved(bm.Load(x=[3000 - apart / 2, 3000 + apart / 2], Fz=-500, Mx=5e4))
    one = solved(bm.Load(x=3000, Fz=-1000, Mx=1e5))
    assert gap(two.twist(X), one.twist(X)) < 0.002
    assert gap(two.forces(X).B, one.forces(X).B) < 0.002
    if apart > 1e-3:
        assert two.forces([3000 - apart, 3000, 3000 + apart]).Vz == approx([-500, 0, 500], abs=1e-3)


def test_results_list_the_diaphragms():
    loads = bm.Load(x=[1000, 2000], Fz=0), bm.Load(x=3000, Fz=-1, diaphragm=False)
    assert bm.linear(coarse(member(SECTIONS["i"], LENGTH, FORKS, *loads))).diaphragms == (0, 1000, 2000, LENGTH)


@pytest.mark.parametrize(
    ("supports", "loose"),
    [
        ([bm.Fork(x=0, ux="fixed")], "ry, rz"),
        ([bm.Fork(x=[0, "end"])], "ux"),
        ([bm.Fixed(x=0, rx="free")], "rx"),
        ([bm.Support(span=(0, LENGTH), ux="fixed", uz="fixed", rx="fixed")], "uy, rz"),
        ([], "ux, uy, uz, rx, ry, rz"),
    ],
)
@pytest.mark.parametrize("analysis", [bm.linear, bm.second_order, bm.buckling, bm.nonlinear])
def test_a_mechanism_is_refused_by_name(analysis, supports, loose):
    with pytest.raises(bm.MechanismError, match=f"nothing holds {loose}\\."):
        analysis(coarse(member(SECTIONS["channel"], LENGTH, supports, SPREAD), along=4))

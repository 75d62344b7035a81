"""Buckling and vibration of the shell."""

import numpy as np
import pytest
from pytest import approx
from samples.members import CLAMP, FORKS, I400, RHO, SECTIONS, E, G, both, coarse, end_moments, fields, gap, member

import bimoment as bm
from bimoment import theory

PUSH = bm.Load(x="end", Fx=-1)
LIPPED = bm.channel(h=9, b=2.5, t=0.059, lip=0.773, ri=0.1875)


def factors(member, modes=1):
    return bm.buckling(coarse(member, across=4, along=30), modes=modes).factors


@pytest.mark.parametrize(("force", "modes"), [(1e-6, 2), (1, 7), (1e9, 3)])
def test_euler_then_torsional_buckling_whatever_the_load_and_the_count(force, modes):
    found = force * factors(member(I400, 6000, FORKS, bm.Load(x="end", Fx=-force)), modes)
    assert found[:2] == approx([785.3e3, 2320e3], rel=0.01)
    assert found == approx(factors(member(I400, 6000, FORKS, PUSH), 8)[:modes], rel=1e-6)


@pytest.mark.parametrize("name", ["monosymmetric", "channel", "lipped zed", "tee", "angle", "arc", "flat", "box"])
def test_columns_of_any_section(name):
    exact = theory.flexural_torsional_loads(SECTIONS[name], E=E, G=G, length=5000)[0]
    assert factors(member(SECTIONS[name], 5000, FORKS, PUSH)) == approx([exact], rel=0.02)


def test_a_round_column_has_each_root_twice():
    section = SECTIONS["tube"]
    found = factors(member(section, 6000, FORKS, PUSH), 4)
    assert found / theory.euler_load(EI=E * section.Iy, length=6000) == approx([1, 1, 4, 4], rel=0.02)
    assert found[::2] == approx(found[1::2], rel=1e-5)


def test_uniform_moment_gives_the_positive_root_of_each_pair():
    sagging, hogging = (factors(member(I400, 6000, FORKS, *end_moments(My)), 2) for My in (1e6, -1e6))
    assert sagging[0] == approx(225.9, rel=0.015)
    assert sagging == approx(hogging, rel=1e-6)
    assert sagging[1] > 2 * sagging[0]


@pytest.mark.parametrize(("height", "ritz_solution"), [(-193, 295.58), (0, 205.16), (193, 141.6)])
def test_the_height_of_a_central_force(height, ritz_solution):
    load = bm.Load(x=3000, Fz=-1000, at=(0, height))
    assert factors(member(I400, 6000, FORKS, load)) == approx([ritz_solution], rel=0.03)


@pytest.mark.parametrize("name", ["i", "monosymmetric", "channel", "tee"])
@pytest.mark.parametrize(
    "case",
    [
        (FORKS, *end_moments(-1e6)),
        (FORKS, bm.LineLoad(qz=-1, at="top")),
        (FORKS, bm.Gravity(g=(0, 0, -9810))),
        (CLAMP, bm.Load(x="end", Fz=-1e3, at="top", diaphragm=False)),
        (CLAMP, bm.Load(x="end", My=1e6)),
        ([*FORKS, bm.Support(span=(0, 6000), uy="fixed", at="bottom")], *end_moments(1e6)),
    ],
    ids=["hogging", "top flange", "self-weight", "cantilever", "end moment", "braced"],
)
def test_lateral_torsional_modes_agree_with_the_beam_in_size_and_sign(name, case):
    shell, beam = both(bm.buckling, member(SECTIONS[name], 6000, *case), across=4, along=30, modes=1)
    assert shell.factors == approx(beam.factors, rel=0.02)
    shapes = (fields(one.modes[0].displacements([1500, 3000, 6000]), "uy uz twist").T for one in (shell, beam))
    assert gap(*(shape * [1, 1, 100] for shape in shapes)) < 0.1


def test_tension_has_no_modes():
    result = bm.buckling(coarse(member(I400, 6000, FORKS, bm.Load(x="end", Fx=1e5))))
    assert result.modes == ()
    assert "cannot buckle" in result.notes[0]


@pytest.mark.parametrize(
    ("length", "loads", "kind", "cufsm"),
    [
        (19.8, [PUSH], "local", 6.016),
        (15, end_moments(1), "local", 85.2),
        (240, [PUSH], "global", None),
        (240, end_moments(1), "global", None),
    ],
)
def test_the_first_mode_of_a_lipped_channel(length, loads, kind, cufsm):
    stud = member(LIPPED, length, FORKS, *loads, material=bm.Material(E=29500, nu=0.3))
    (mode,) = bm.buckling(bm.ShellModel(stud, size=0.6, size_x=length / 40), modes=1).modes
    assert mode.kind == kind
    assert sum(mode.shares.values()) == approx(1)
    assert mode.factor == approx(cufsm or bm.buckling(bm.BeamModel(stud)).factors[0], rel=0.03)


def test_the_distortional_mode_of_a_lipped_channel_in_bending():
    stud = member(LIPPED, 24.8, FORKS, *end_moments(1), material=bm.Material(E=29500, nu=0.3))
    modes = bm.buckling(bm.ShellModel(stud, size=0.6), modes=10).modes
    assert min(mode.shares["local"] for mode in modes[:5]) > 0.95
    assert next(mode.factor for mode in modes if mode.kind == "distortional") == approx(107.3, rel=0.03)


def test_short_waves_on_a_coarse_mesh_are_flagged():
    stud = member(LIPPED, 66, FORKS, PUSH, material=bm.Material(E=29500, nu=0.3))
    assert "half-wave" in bm.buckling(bm.ShellModel(stud, size=3), modes=1).notes[0]


def test_frequencies_between_forks():
    result = bm.vibration(coarse(member(I400, 6000, FORKS, bm.Load(x="end", Fx=-5e5))), modes=2)
    assert result.frequencies == approx([8.835, 15.18], rel=0.01)
    assert [mode.kind for mode in result.modes] == ["global", "global"]


@pytest.mark.parametrize(("supports", "rigid"), [([], 6), ([bm.Fork(x=[0, "end"])], 1)])
def test_a_free_body_has_its_rigid_modes_first(supports, rigid):
    section = SECTIONS["channel"]
    found = bm.vibration(coarse(member(section, 6000, supports)), modes=rigid + 1).frequencies
    pinned = theory.bending_frequency(EI=E * section.Iz, rho_A=RHO * section.A, length=6000)
    assert not found[:rigid].any()
    assert found[rigid] == approx(pinned * (1 if supports else (4.730 / np.pi) ** 2), rel=0.01)


def test_a_mesh_with_every_node_held_has_no_modes():
    result = bm.vibration(bm.ShellModel(member(I400, 100, [bm.Fixed(x=[0, "end"])]), size=500))
    assert result.modes == ()
    assert "Refine" in result.notes[-1]

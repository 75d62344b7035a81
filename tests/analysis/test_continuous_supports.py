"""Continuous supports, and supports that lie a hair apart."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import bimoment as bm

STEEL = bm.Material(E=210e3, nu=0.3)
FORKS = [bm.Fork(x=0, ux="fixed"), bm.Fork(x="end")]
I300 = bm.i_section(h=300, b=150, tw=7, tf=11)
SLAB = bm.Support(span=(0, "end"), uy="fixed", at="top", on="section")


def member(supports, *loads, section=I300, length=6000, **more):
    return bm.Member(section=section, material=STEEL, length=length, supports=supports, loads=loads, **more)


def test_a_lateral_hold_leaves_flange_buckling_as_it_is():
    """The junction stays in line in that mode."""
    section, moments = bm.i_section(h=300, b=300, tw=6, tf=6), (bm.Load(x=0, My=1e7), bm.Load(x="end", My=-1e7))
    free, held = (
        bm.buckling(bm.ShellModel(member(supports, *moments, section=section, length=2000), size=40), modes=1)
        for supports in (FORKS, [*FORKS, SLAB])
    )
    assert held.factors[0] == pytest.approx(free.factors[0], rel=0.005)


def test_the_default_beam_follows_the_decay_of_a_long_elastic_foundation():
    """Hetényi: w = P β / 2k and M = P / 4β."""
    pipe, soil = bm.tube(d=114.3, t=6.3), bm.Support(span=(0, "end"), uy=30, uz=30)
    result = bm.linear(bm.BeamModel(member([FORKS[0], soil], bm.Load(x=5e4, Fz=-1e4), section=pipe, length=1e5)))
    beta = (30 / (4 * STEEL.E * pipe.Iy)) ** 0.25
    assert result.peaks["uz"].value == pytest.approx(1e4 * beta / 60, rel=0.005)
    assert result.peaks["My"].value == pytest.approx(1e4 / (4 * beta), rel=0.01)


@pytest.mark.parametrize("elements", [40, 320])
def test_a_rigid_span_clamps_the_free_one_beside_it_and_has_no_shear_force(elements):
    supports = [bm.Fixed(x=0), FORKS[1], bm.Support(span=(3000, 6000), uy="fixed")]
    result = bm.linear(bm.BeamModel(member(supports, bm.Load(x=1500, Fy=1e3)), elements=elements))
    assert result.forces([2990, 3010]).Vy == pytest.approx([-500, 0], abs=1e-3)
    assert result.peaks["Vy"].value == pytest.approx(500)
    assert result.peaks["Mz"].value == pytest.approx(1e3 * 3000 / 8, rel=1e-4)


def test_an_end_moment_bends_a_restrained_zed_without_a_shear_force():
    moments = bm.Load(x=0, My=1e6), bm.Load(x="end", My=-1e6)
    zed = member([*FORKS, bm.Support(span=(0, "end"), uy="fixed")], *moments, section=bm.zed(h=200, b=70, t=2))
    result = bm.linear(bm.BeamModel(zed, elements=320))
    assert result.peaks["Vy"].value < 1e-2
    assert abs(result.forces(3000).Mz) == pytest.approx(1e6 * abs(zed.section.Iyz) / zed.section.Iy, rel=1e-6)


def test_a_bowed_beam_under_a_rigid_restraint_converges_on_the_bimoment_of_its_shell():
    load = bm.LineLoad(qz=-30, at="top", on="section")
    bowed = member([bm.Fixed(x=0), FORKS[1], SLAB], load, imperfections=[bm.Bow(y=6)])
    expected = bm.linear(bm.ShellModel(bowed, size=60, size_x=100)).forces(0).B
    found = [bm.linear(bm.BeamModel(bowed, elements=count)).forces(0).B for count in (40, 80, 320)]
    assert found == pytest.approx([expected] * 3, rel=0.03)


def test_two_supports_a_hair_apart_are_one_and_further_apart_clamp_with_a_note():
    def solved(second):
        return bm.linear(bm.BeamModel(member([*FORKS, bm.Fork(x=[3000, second])], bm.Load(x=1500, Fz=-1e3))))

    one, hair, apart = solved(3000), solved(3000.2), solved(3020)
    assert hair.displacements(1500).uz == pytest.approx(one.displacements(1500).uz, rel=1e-6)
    assert "taken as one" in hair.notes[0] and "clamp" in apart.notes[0] and not one.notes
    propped = -7 * 1e3 * 3000**3 / (768 * STEEL.E * I300.Iy)
    assert apart.displacements(1500).uz == pytest.approx(propped, rel=0.02)


def crowded(on):
    """Supports and loads that meet each other at the same x and at the same point."""
    top = dict(at=(0, 150), on=on)
    return (
        bm.Fork(x=0, ux="fixed"),
        bm.Fork(x=2000),
        bm.Fork(x=6000),
        bm.Support(span=(0, 2000), uy="fixed", **top),
        bm.Support(span=(2000, 4000), uy=5, rx=2e4, **top),
        bm.Support(x=1000, uy="fixed", **top),
        bm.Support(x=4000, uy="fixed", **top),
        bm.Load(x=4000, Fz=-2e4, Fy=500, **top),
        bm.LineLoad(span=(2000, 6000), qz=(-5, -2), qy=1, **top),
    )


def answers(items, kind):
    supports = [item for item in items if isinstance(item, bm.Support)]
    model = member(supports, *(item for item in items if not isinstance(item, bm.Support)))
    result = bm.linear(bm.ShellModel(model, size=100, size_x=240) if kind == "shell" else bm.BeamModel(model))
    x = np.array([500, 1500, 3000, 5000])
    motion, forces = result.displacements(x), result.forces(x)
    return motion.uy, motion.uz, motion.twist, forces.My, forces.Mz, forces.B


@cache
def unmoved(kind, on):
    return answers(crowded(on), kind)


@pytest.mark.parametrize("on", ["wall", "section"])
@pytest.mark.parametrize("kind", ["shell", "beam"])
@settings(max_examples=6, derandomize=True, deadline=None, phases=[Phase.generate])
@given(st.randoms(use_true_random=False))
def test_moving_everything_by_a_hair_and_reordering_the_tables_changes_little(kind, on, random):
    def nudged(value, within=6000):
        return float(np.clip(value + random.uniform(-0.2, 0.2), 0, within))

    items = [
        replace(
            item,
            **({"span": [nudged(end) for end in item.span]} if getattr(item, "span", None) else {"x": nudged(item.x)}),
            **({"at": (0, nudged(150))} if item.at else {}),
        )
        for item in crowded(on)
    ]
    random.shuffle(items)
    for found, expected in zip(answers(items, kind), unmoved(kind, on), strict=True):
        assert found == pytest.approx(expected, abs=0.02 * np.abs(expected).max())


def test_a_fixed_line_over_a_bearing_is_told_how_they_divide_the_reaction():
    seat = bm.Support(x="end", at="bottom", on="wall", length=200, uy="fixed", uz="fixed", rx="fixed")
    for end, is_noted in (("end", True), (5000, False)):
        line = bm.Support(span=(0, end), at="bottom", on="wall", uy="fixed")
        notes = bm.linear(bm.BeamModel(member([FORKS[0], seat, line], bm.LineLoad(qy=1)))).notes
        assert any("cannot divide" in note for note in notes) == is_noted


@pytest.mark.parametrize("model", [bm.BeamModel, bm.ShellModel])
def test_a_bearing_takes_what_a_fixed_line_carries_within_its_patch(model):
    """The load stands on the line, so nothing bends, and each length of it is held where it acts."""
    place = {"at": "bottom", "on": "wall"}
    seats = bm.Support(x=[300, 1700], length=600, uy="fixed", uz="fixed", rx="fixed", **place)
    supports = [seats, bm.Support(span=(0, "end"), uy="fixed", **place), bm.Support(x=1000, ux="fixed")]
    result = bm.linear(model(member(supports, bm.LineLoad(qy=1, **place), length=2000)))
    assert [one.Fy for one in result.reactions[:3]] == pytest.approx([-600, -600, -800], abs=30)
    assert np.abs(result.forces(np.linspace(0, 2000, 21)).Vy).max() < 10


@pytest.mark.parametrize("model", [bm.BeamModel, bm.ShellModel])
def test_a_spread_warping_force_is_no_part_of_the_warping_torque(model):
    """Vlasov: between forks an even qx ω twists nothing. The flanges' shear carries it, with a torque of that size."""
    along_a_tip, torque = bm.LineLoad(qx=10, at=(75, 144.5), on="section"), 10 * 75 * 144.5
    forces = bm.linear(model(member(FORKS, along_a_tip))).forces([1000, 3000, 5000])
    assert np.abs(forces.Mx_w) == pytest.approx(torque, rel=1e-3)
    assert np.abs(forces.Mx_sv).max() < 1e-3 * torque and np.abs(forces.B).max() < 0.1 * torque

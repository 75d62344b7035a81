"""The beam under large rotations."""

import numpy as np
import pytest
from samples.beam_members import CLAMPED, LENGTH, LOPSIDED, beam
from samples.members import FORKS, I400, E, G

import bimoment as bm
from bimoment import theory

TUBE = bm.tube(d=42.4, t=4)
FEW = {"elements": 20}


def test_sheet_ve0052():
    model = beam(CLAMPED, [bm.Load(x="end", My=-3.4e6)], TUBE, 4000)
    assert bm.linear(model).displacements("end").uz == pytest.approx(1440.6, rel=1e-4)
    tip = bm.nonlinear(model, steps=1).displacements("end")
    assert (tip.ux, tip.uz) == pytest.approx((-337.0, 1379.4), rel=2e-4)


def test_an_end_moment_rolls_a_tube_into_a_circle():
    My, x = -2 * np.pi * E * TUBE.Iy / 4000, np.array([333, 1234.5, 2000, 3111, 4000])
    result = bm.nonlinear(beam(CLAMPED, [bm.Load(x="end", My=My)], TUBE, 4000, {"elements": 40}), steps=2)
    moved = result.displacements(x)
    ux, uz, ry = np.transpose([theory.end_moment_arc(My=My, length=one, EI=E * TUBE.Iy) for one in x])
    assert np.array([moved.ux, moved.uz]) == pytest.approx(np.array([ux, uz]), abs=0.1)
    assert moved.ry == pytest.approx(ry, abs=1e-5)
    assert result.forces(x).My == pytest.approx(My)
    assert moved.twist == pytest.approx(0, abs=1e-6)


def test_the_elastica_of_a_tip_force():
    """Mattiasson (1981): P L² / E I = 3 gives u / L = 0.25442 and w / L = 0.60325."""
    tip = bm.nonlinear(beam(CLAMPED, [bm.Load(x="end", Fz=3 * E * TUBE.Iy / LENGTH**2)], TUBE, options=FEW), steps=1)
    moved = tip.displacements("end")
    assert (moved.ux / LENGTH, moved.uz / LENGTH) == pytest.approx((-0.25442, 0.60325), rel=1e-4)


def test_a_strip_stiffens_with_the_cube_of_its_twist():
    """Timoshenko, Strength of Materials II: Mx = G J φ' + E b⁵ t φ'³ / 360, and the strip shortens by b² φ'² / 24."""
    strip = bm.strips(strips=[bm.Strip(name="plate", start=(-50, 0), end=(50, 0), t=1)])
    rate, free = 4 / 4000, [bm.Fixed(x=0, warping="free")]
    primary, cubic = G * strip.J * rate, E * 100**5 * rate**3 / 360
    model = beam(free, [bm.Load(x="end", Mx=primary + cubic)], strip, 4000, FEW | {"Iy": strip.Iz})
    result = bm.nonlinear(model, steps=1)
    assert result.twist([1000, 4000]) == pytest.approx([1, 4], rel=1e-3)
    forces = result.forces(1234)
    assert (forces.Mx_sv, forces.Mx_wagner) == pytest.approx((primary, cubic), rel=2e-3)


def test_large_twist_shortens_a_strip_and_stretches_its_edges():
    strip = bm.strips(strips=[bm.Strip(name="plate", start=(-50, 0), end=(50, 0), t=1)])
    result = bm.nonlinear(beam([bm.Fixed(x=0, warping="free")], [bm.Load(x="end", Mx=1500)], strip, 1000, FEW), steps=1)
    rate, stresses = result.twist("end") / 1000, result.shear_flow(500)["plate"]
    assert result.displacements("end").ux == pytest.approx(-1000 * 100**2 * rate**2 / 24, rel=1e-3)
    assert stresses.sigma == pytest.approx(E * rate**2 / 2 * ((stresses.s - 50) ** 2 - 100**2 / 12), rel=2e-3)


def test_small_loads_give_the_linear_answer_on_an_imperfect_member_with_no_symmetry():
    loads = [bm.LineLoad(qz=-1e-5, qy=1e-6, at="top"), bm.Load(x=2000, Fx=-1e-2, Mx=1, B=1e3)]
    model = beam(FORKS, loads, LOPSIDED, options=FEW, imperfections=[bm.Bow(y=20, z=10, twist=0.05)])
    x, large, small = np.array([123, 2000, 4321]), bm.nonlinear(model, steps=1), bm.linear(model)
    for name in ("uy", "uz", "twist", "ry", "rz"):
        expected = getattr(small.displacements(x), name)
        assert getattr(large.displacements(x), name) == pytest.approx(expected, abs=1e-3 * np.abs(expected).max())
    for name in ("Mx", "My", "B", "Mx_w"):
        expected = getattr(small.forces(x), name)
        assert getattr(large.forces(x), name) == pytest.approx(expected, abs=1e-3 * np.abs(expected).max())


def test_imperfections_are_free_of_stress():
    result = bm.nonlinear(beam(FORKS, section=LOPSIDED, options=FEW, imperfections=[bm.Bow(y=50, twist=0.3)]), steps=1)
    assert np.abs(result.displacements([1000, 3000]).uy).max() < 1e-9


def test_deflection_before_buckling_raises_the_critical_moment():
    """Trahair: the classical moment is divided by √((1 - Iz/Iy) (1 - (G J + π² E Iw / L²) / E Iy))."""
    classical = theory.critical_moment(EIz=E * I400.Iz, GJ=G * I400.J, EIw=E * I400.Iw, length=LENGTH)
    twisting = G * I400.J + np.pi**2 * E * I400.Iw / LENGTH**2
    expected = 1 / np.sqrt((1 - I400.Iz / I400.Iy) * (1 - twisting / (E * I400.Iy)))
    loads = [bm.Load(x=0, My=1.2 * classical), bm.Load(x="end", My=-1.2 * classical)]
    result = bm.nonlinear(beam(FORKS, loads, options=FEW), steps=2)
    assert result.bifurcations == pytest.approx([expected / 1.2], rel=3e-3)
    assert not result.stable


def test_a_bowed_beam_is_followed_past_its_buckling_load_and_keeps_its_torque_split():
    model = beam(FORKS, [bm.Load(x=3000, Fz=-1.1 * 205e3)], options={"elements": 40}, imperfections=[bm.Bow(y=3)])
    result, x = bm.nonlinear(model, steps=2), np.array([0, 700, 1500, 2222])
    assert result.stable and abs(result.twist(3000)) > 0.2
    expected = G * I400.J * result.displacements(x).twist_rate
    assert result.forces(x).Mx_sv == pytest.approx(expected, abs=5e-3 * np.abs(expected).max())

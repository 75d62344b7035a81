"""The beam in bending and vibration: spans, springs, restraints, loads and stresses."""

import pickle

import numpy as np
import pytest
from samples.beam_members import CHANNEL, CLAMPED, LENGTH, LOPSIDED, beam
from samples.members import FORKS, I400, RHO, E, G
from scipy.integrate import simpson
from scipy.linalg import eigh

import bimoment as bm
from bimoment import theory

X = np.array([0, 10, 1234.5, 3000, 4321, LENGTH])
L, EI = LENGTH, E * I400.Iy


def test_a_uniform_load_between_forks():
    result = bm.linear(beam(FORKS, [bm.LineLoad(qz=-10)]))
    assert result.displacements(X).uz == pytest.approx(-10 * X * (L**3 - 2 * L * X**2 + X**3) / (24 * EI), abs=1e-6)
    assert result.forces(X).My == pytest.approx(-5 * X * (L - X), abs=1)
    assert result.forces(X).Vz == pytest.approx(10 * (X - L / 2), abs=1e-2)


@pytest.mark.parametrize("elements", [1, 80])
def test_three_equal_spans(elements):
    supports = [FORKS[0], bm.Fork(x=[2000, 4000, 6000])]
    result = bm.linear(beam(supports, [bm.LineLoad(qz=-10)], options={"elements": elements}))
    assert [reaction.Fz for reaction in result.reactions] == pytest.approx(2e4 * np.array([0.4, 1.1, 1.1, 0.4]))
    assert result.forces(2000).My == pytest.approx(0.1 * 10 * 2000**2)


def test_a_spring_props_a_cantilever():
    result = bm.linear(beam([*CLAMPED, bm.Support(x="end", uz=500)], [bm.Load(x="end", Fz=1e4)]))
    assert result.displacements("end").uz == pytest.approx(1e4 / (500 + 3 * EI / L**3))


def test_a_long_beam_on_an_elastic_foundation():
    supports = [bm.Support(span=[0, "end"], uz=20, uy="fixed", rx="fixed"), bm.Support(x=0, ux="fixed")]
    result = bm.linear(beam(supports, [bm.Load(x=15000, Fz=-1e4)], length=30000))
    beta = (20 / (4 * EI)) ** 0.25
    assert result.displacements(15000).uz == pytest.approx(-1e4 * beta / 40, rel=1e-3)
    assert result.reactions[0].Fz == pytest.approx(1e4)


def test_a_brace_on_the_top_flange_takes_a_share_of_a_torque():
    result = bm.linear(beam([*FORKS, bm.Support(x=3000, uy="fixed", at="top")], [bm.Load(x=3000, Mx=1e6)]))
    per_torque = theory.point_torque(3000, Mx=1, at=3000, length=L, GJ=G * I400.J, EIw=E * I400.Iw).twist
    force = 1e6 * 200 * per_torque / (L**3 / (48 * E * I400.Iz) + 200**2 * per_torque)
    assert result.reactions[2].Fy == pytest.approx(force)
    assert result.points([[3000, 0, 200]])[0].uy == pytest.approx(0, abs=1e-9)


def test_a_section_off_its_principal_axes_bends_sideways():
    result = bm.linear(beam(CLAMPED, [bm.Load(x="end", Fz=100)], LOPSIDED)).displacements("end")
    inertia = [[LOPSIDED.Iz, LOPSIDED.Iyz], [LOPSIDED.Iyz, LOPSIDED.Iy]]
    assert (result.uy, result.uz) == pytest.approx(np.linalg.solve(inertia, [0, 100]) * L**3 / (3 * E))
    assert (result.twist, result.ux) == pytest.approx((0, 0), abs=1e-8)


def test_an_axial_force_at_the_centroid_only_stretches():
    moved = bm.linear(beam(CLAMPED, [bm.Load(x="end", Fx=1e4)], LOPSIDED, options={"A": 2000})).displacements(X)
    assert moved.ux == pytest.approx(1e4 * X / (E * 2000))
    assert np.abs([moved.uy, moved.uz, moved.twist]).max() < 1e-7


def test_self_weight_acts_at_the_centroid_and_includes_stiffeners():
    plates = [bm.Stiffener(x=[1000, "end"], t=10)]
    reaction = bm.linear(beam(CLAMPED, [bm.Gravity(g=[0, 0, -9810])], CHANNEL, stiffeners=plates)).reactions[0]
    own, plate = RHO * 9810 * CHANNEL.A * L, RHO * 9810 * 10 * 196 * 73
    assert reaction.Fz == pytest.approx(own + 2 * plate)
    assert reaction.My == pytest.approx(-own * L / 2 - plate * (1000 + L))
    y = CHANNEL.shear_centre[0]
    assert reaction.Mx == pytest.approx(own * (CHANNEL.centroid[0] - y) + 2 * plate * (1 - y))


def test_pressure_on_a_flange_is_a_line_load_at_its_middle():
    pressed = beam(FORKS, [bm.Pressure(strip="top_flange", p=0.01, span=[1000, 4000])], CHANNEL)
    line = beam(FORKS, [bm.LineLoad(qz=-0.73, at=(1, 98), span=[1000, 4000])], CHANNEL)
    assert bm.linear(pressed).twist(X) == pytest.approx(bm.linear(line).twist(X))
    assert bm.buckling(pressed, modes=1).factors == pytest.approx(bm.buckling(line, modes=1).factors)


@pytest.mark.parametrize("section", [LOPSIDED, I400, bm.box(h=200, b=100, t=2)], ids=lambda section: section.shape)
def test_the_stresses_sum_to_the_section_forces(section):
    loads = [bm.Load(x="end", Fx=3e3, Fy=100, Fz=-200, Mx=2e4)]
    result, walls = bm.linear(beam(CLAMPED, loads, section)), section.walls
    forces, flows, sums = result.forces(30), result.shear_flow(30), np.zeros(6)
    for wall in range(len(walls)):
        strip, place = flows[walls.names[walls.strip[wall]]], wall - np.searchsorted(walls.strip, walls.strip[wall])
        s, q, sigma = (values[11 * place : 11 * place + 11] for values in (strip.s, strip.q, strip.sigma))
        y, z = walls.position(wall, np.linspace(0, 1, 11)).T
        (ty, tz), n, (yc, zc), (ys, zs) = (
            walls.tangent(wall, 0),
            sigma * strip.t,
            section.centroid,
            section.shear_centre,
        )
        sums += simpson([n, q * ty, q * tz, q * ((y - ys) * tz - (z - zs) * ty), n * (z - zc), -n * (y - yc)], x=s)
    torque = forces.Mx if walls.cell_count else forces.Mx_w
    assert sums == pytest.approx([forces.N, forces.Vy, forces.Vz, torque, forces.My, forces.Mz], rel=0.01)


@pytest.mark.parametrize("gap", [1e-6, 1, 3.1, 10])
def test_two_close_loads_cost_no_accuracy(gap):
    result = bm.linear(beam(CLAMPED, [bm.Load(x=[L - gap, L], Fz=500)]))
    assert result.displacements(L).uz == pytest.approx(500 * (2 * L**3 + (L - gap) ** 2 * (2 * L + gap)) / (6 * EI))


def test_a_thousand_elements_cost_no_accuracy():
    result = bm.linear(beam(CLAMPED, [bm.Load(x="end", Fz=500)], options={"elements": 1000}))
    assert result.displacements(L).uz == pytest.approx(500 * L**3 / (3 * EI))


@pytest.mark.parametrize("braces", [30, 200])
def test_many_side_braces_leave_the_vertical_frequency_alone(braces):
    supports = [*FORKS, bm.Support(x=list(np.linspace(0, L, braces)[1:-1]), uy="fixed", rx="fixed")]
    expected = theory.bending_frequency(EI=EI, rho_A=RHO * I400.A, length=L)
    assert bm.vibration(beam(supports), modes=1).frequencies == pytest.approx([expected], rel=1e-3)


def test_the_frequencies_of_an_i_beam():
    lateral = theory.bending_frequency(EI=E * I400.Iz, rho_A=RHO * I400.A, length=L)
    twisting = theory.torsion_frequency(GJ=G * I400.J, EIw=E * I400.Iw, rho_Ip=RHO * (I400.Iy + I400.Iz), length=L)
    assert (lateral, twisting) == pytest.approx((8.835, 15.18), rel=1e-3)
    assert bm.vibration(beam(FORKS), modes=3).frequencies == pytest.approx([lateral, twisting, 4 * lateral])


def test_the_centroid_couples_bending_and_twist_in_vibration():
    s, k = LOPSIDED, np.pi / L
    y, z = np.subtract(s.centroid, s.shear_centre)
    stiffness = E * k**4 * np.array([[s.Iz, s.Iyz, 0], [s.Iyz, s.Iy, 0], [0, 0, s.Iw + G * s.J / (E * k**2)]])
    mass = RHO * s.A * np.array([[1, 0, -z], [0, 1, y], [-z, y, (s.Iy + s.Iz) / s.A + y**2 + z**2]])
    found = bm.vibration(beam(FORKS, section=s), modes=6).frequencies
    for expected in np.sqrt(eigh(stiffness, mass)[0]) / (2 * np.pi):
        assert np.abs(found / expected - 1).min() < 1e-6


def test_a_free_beam_has_six_rigid_modes():
    found = bm.vibration(beam([], section=bm.tube(d=100, t=5)), modes=8).frequencies
    expected = 4.730041**2 * np.sqrt(E * (100**2 + 90**2) / 16 / RHO) / (2 * np.pi * L**2)
    assert found == pytest.approx([0] * 6 + [expected] * 2, rel=1e-5)


def test_a_heavy_end_plate_lowers_the_frequency_as_rayleigh_says():
    found = bm.vibration(beam(CLAMPED, length=2000, stiffeners=[bm.Stiffener(x="end", t=200)]), modes=1).frequencies
    mass = RHO * (200 * 180 * 386 + 33 / 140 * I400.A * 2000)
    assert found == pytest.approx([np.sqrt(3 * E * I400.Iz / 2000**3 / mass) / (2 * np.pi)], rel=2e-3)


def test_openings_are_ignored_and_the_result_says_so():
    result = bm.linear(
        beam(CLAMPED, [bm.Load(x="end", Fz=1)], openings=[bm.CircularOpening(strip="web", x=500, d=200)])
    )
    assert result.displacements(L).uz == pytest.approx(L**3 / (3 * EI))
    assert any("openings" in note for note in pickle.loads(pickle.dumps(result)).notes)


def test_second_moments_that_no_section_has_are_refused():
    with pytest.raises(bm.InputError, match=r"beam\.Iz"):
        bm.linear(beam(CLAMPED, section=bm.zed(h=200, b=70, t=2), options={"Iz": 1e3}))

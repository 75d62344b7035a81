"""The linear shell against published sheets and closed forms, on its default mesh unless a sheet gives one."""

import numpy as np
import pytest
from pytest import approx
from samples.members import CLAMP, FORKS, FREE_TO_WARP, I400, E, G, drawn, gap, member
from samples.own_meshes import holding, patch

import bimoment as bm
from bimoment import theory

TORQUE = bm.Load(x="end", Mx=1e6)
CHANNEL = drawn(("top", (75, 100), (0, 100), 5), ("web", (0, 100), (0, -100), 5), ("foot", (0, -100), (75, -100), 5))


def solved(member, **options):
    return bm.linear(bm.ShellModel(member, **options))


@pytest.mark.parametrize("size", [None, 10])
def test_dlubal_0053_fixed(size):
    result = solved(member(I400, 5000, CLAMP, TORQUE), size=size)
    assert result.twist(2500) == approx(0.03261, rel=0.01)
    assert approx(-1.714e9, rel=0.015) == result.forces(0).B
    assert (result.forces(2500).B, result.forces(2500).Mx_sv) == approx((-0.3813e9, 0.7532e6), rel=0.02)
    assert result.forces(result.stations).Mx == approx(1e6, rel=1e-5)
    assert (result.reactions[0].Mx, result.reactions[0].B) == approx((-1e6, -result.forces(0).B), rel=1e-5)
    assert result.shear_flow(2500)["top_flange"].q.min() == approx(-5.33, rel=0.05)
    assert result.shear_flow(1000)["top_flange"].sigma[-1] == approx(32.68, rel=0.03)
    assert max(result.residual, result.imbalance) < 1e-6


@pytest.mark.parametrize(
    ("supports", "element", "twist", "tolerance"),
    [
        (FREE_TO_WARP, "mitc4", 0.06986, 0.006),
        ([bm.ForkNodal(x=0)], "mitc4", 0.06986, 0.01),
        (FREE_TO_WARP, "kirchhoff", 0.0674, 0.003),  # with no edge layer, J is J_thin
        (CLAMP, "kirchhoff", 0.03184, 0.006),
    ],
)
def test_dlubal_0053_on_the_mesh_of_the_sheet(supports, element, twist, tolerance):
    result = solved(member(I400, 5000, supports, TORQUE), size=25, element=element)
    assert result.twist(2500) == approx(twist, rel=tolerance)


def test_free_warping_leaves_only_st_venant_torsion():
    result = solved(member(I400, 5000, FREE_TO_WARP, TORQUE))
    assert approx(0, abs=2e6) == result.forces([0, 1234]).B
    assert result.forces(2500).Mx_sv == approx(1e6, rel=0.005)
    assert result.shear_flow(2500)["top_flange"].tau_sv.max() == approx(1e6 * 14 / I400.J, rel=0.01)


@pytest.mark.parametrize(("element", "vlasov"), [("mitc4", 0.03261), ("kirchhoff", 0.03184)])
def test_the_twist_converges_with_refinement(element, vlasov):
    """The limit lies a little above Vlasov's, whose flanges have no shear strain."""
    cantilever = member(I400, 5000, CLAMP, TORQUE)
    twists = [solved(cantilever, element=element, size=200, refine=count).twist(2500) for count in (1, 2, 4, 8)]
    assert (np.diff(np.abs(np.diff(twists))) < 0).all()
    assert vlasov < twists[-1] < 1.01 * vlasov


def test_results_between_rings_follow_vlasov():
    x = np.linspace(600, 4900, 37)  # clear of the root, where the flanges' shear strain counts
    exact = theory.cantilever_torque(x, Mx=1e6, length=5000, GJ=G * I400.J, EIw=E * I400.Iw)
    result = solved(member(I400, 5000, CLAMP, TORQUE), size_x=125)
    assert gap(result.twist(x), exact.twist) < 0.01
    assert gap(result.forces(x).B, exact.B) < 0.01
    assert gap(result.forces(x).Mx_w, exact.Mx_w) < 0.01


@pytest.mark.parametrize(("size", "size_x"), [(75, 375), (15, None)])
def test_midas_static_15(size, size_x):
    soft = bm.Material(E=7.5, nu=0.3)
    box = member(bm.box(h=153, b=153, t=3), 1500, CLAMP, bm.Load(x="end", Mx=300), material=soft)
    result = solved(box, size=size, size_x=size_x)
    assert result.twist(1500) == approx(0.0154074, rel=0.0015)
    for strip in result.shear_flow(750).values():
        assert strip.q == approx(0.0066667, rel=0.002)
        assert strip.tau == approx(0.0022222, rel=0.002)


def test_aisc_design_guide_9_with_the_constants_of_plain_plates():
    section, steel = bm.i_section(h=10, b=10, tw=0.34, tf=0.56), bm.Material(E=29000, G=11200)
    result = solved(member(section, 180, FORKS, bm.Load(x=90, Mx=90), material=steel))
    assert result.twist(90) == approx(0.1038, rel=0.02)
    assert [reaction.Mx for reaction in result.reactions] == approx([-45, -45], rel=1e-4)


def test_a_channel_twists_unless_the_force_passes_through_its_shear_centre():
    result = solved(member(CHANNEL, 2000, CLAMP, bm.Load(x="end", Fz=-1000, at="centroid")))
    forces = result.forces(1000)
    assert result.twist(2000) == approx(-0.03431, rel=0.01)
    assert forces.Mx == approx(-42033, rel=0.003)
    assert (forces.Vz, forces.My) == approx((-1000, 1e6), rel=1e-5)
    assert solved(member(CHANNEL, 2000, CLAMP, bm.Load(x="end", Fz=-1000))).twist(2000) == approx(0, abs=3e-4)


def test_two_cells_follow_bredt():
    corners = {"bottom": (0, 0), "right": (600, 0), "top": (600, 200), "left": (0, 200)}
    ends = [*corners.values(), (0, 0)]
    section = drawn(
        *((name, ends[k], ends[k + 1], 10) for k, name in enumerate(corners)), ("shared", (200, 0), (200, 200), 10)
    )
    result = solved(member(section, 6000, FREE_TO_WARP, bm.Load(x="end", Mx=1e8)))
    assert result.twist(6000) == approx(0.020443, rel=0.003)
    for name, flow in {"left": 384, "right": 432, "shared": -48}.items():
        assert result.shear_flow(3000)[name].q == approx(flow, rel=0.005)


def test_the_shear_stress_in_a_tube_grows_with_the_radius():
    section = bm.tube(d=120, t=4)
    wall = solved(member(section, 1000, CLAMP, TORQUE)).shear_flow(500)["wall"]
    assert wall.tau == approx(1e6 * 58 / section.J, rel=0.005)
    assert wall.tau_sv == approx(1e6 * 2 / section.J, rel=0.02)


def test_dlubal_0052_linear():
    tube = member(bm.tube(d=42.4, t=4), 4000, CLAMP, bm.Load(x="end", My=-3.4e6))
    assert solved(tube).displacements(4000).uz == approx(1440.6, rel=0.015)


@pytest.mark.parametrize(("triangles", "tolerance"), [(False, 0.01), (True, 0.02)])
def test_scordelis_lo_roof(triangles, tolerance):
    def place(u, v):
        return 25 * u, 25 * np.sin(np.radians(40) * v), 25 * np.cos(np.radians(40) * v)

    quarter = bm.Member(
        mesh=patch(place, 16, 16, 0.25, triangles),
        material=bm.Material(E=4.32e8, nu=0),
        supports=[holding("u0", "uy uz rx"), holding("u1", "ux ry rz"), holding("v0", "uy rx rz")],
        loads=[bm.Load(group="all", Fz=-39269.9)],
    )
    result = solved(quarter)
    assert result.points([place(1, 1)])[0].uz == approx(-0.3024, rel=tolerance)
    assert result.reactions[0].Fz == approx(39269.9)

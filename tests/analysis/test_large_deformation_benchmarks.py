"""The shells of Sze, Liu and Lo (2004), Popular benchmark problems for geometric nonlinear analysis of shells."""

import numpy as np
import pytest
from pytest import approx
from samples.own_meshes import holding, patch

import bimoment as bm


def shell(mesh, E, nu, supports, load, element="mitc4"):
    member = bm.Member(mesh=mesh, material=bm.Material(E=E, nu=nu), supports=supports, loads=[load])
    return bm.ShellModel(member, element=element)


def strip(length, load, triangles, element="mitc4"):
    mesh = patch(lambda u, v: (length * u, v, 0), 16, 1, 0.1, triangles)
    return shell(mesh, 1.2e6, 0, [bm.Fixed(group="u0")], load, element)


def roof(thickness, force, count=8):
    """A quarter of the hinged roof. Its crown is at the origin."""
    mesh = patch(lambda u, v: (254 * u, 2540 * np.sin(0.1 * v), 2540 * (np.cos(0.1 * v) - 1)), count, count, thickness)
    supports = [holding("u0", "ux ry rz"), holding("v0", "uy rx rz"), holding("v1", "ux uy uz")]
    return shell(mesh, 3102.75, 0.3, supports, bm.Load(group="corner", Fz=-force / 4))


def sag(state):
    return -state.points([(0, 0, 0)])[0].uz


@pytest.mark.parametrize("element", ["mitc4", "kirchhoff"])
@pytest.mark.parametrize("triangles", [False, True])
def test_strip_under_end_shear(triangles, element):
    path = bm.nonlinear(strip(10, bm.Load(group="u1", Fz=4), triangles, element), steps=4).path
    tips = [path[step].points([(10, 0, 0)])[0] for step in (0, 1, 3)]
    assert [-tip.ux for tip in tips] == approx([0.563, 1.604, 3.286], rel=0.02)
    assert [tip.uz for tip in tips] == approx([3.015, 4.933, 6.698], rel=0.02)


@pytest.mark.parametrize("triangles", [False, True])
def test_strip_rolls_into_a_circle(triangles):
    result = bm.nonlinear(strip(12, bm.Load(group="u1", My=-50 * np.pi / 3), triangles), steps=2)
    middle, tip = result.points([(6, 0, 0), (12, 0, 0)])
    assert (tip.ux, tip.uz) == approx((-12, 0), abs=0.02 * 12)
    assert (middle.uz, tip.ry) == approx((12 / np.pi, -2 * np.pi), rel=0.02)
    assert result.displacements("end").ry == approx(-2 * np.pi, rel=0.02)
    assert result.forces([0, 5, 12]).My == approx(-50 * np.pi / 3, rel=0.01)


def test_slit_annular_plate():
    def place(u, v):
        angle = (2 * np.pi - 1e-3) * u  # the lips are a hair apart, or they would be welded
        return (6 + 4 * v) * np.cos(angle), (6 + 4 * v) * np.sin(angle), 0

    model = shell(patch(place, 80, 10, 0.03), 21e6, 0, [bm.Fixed(group="u0")], bm.Load(group="u1", Fz=0.8 * 4))
    path = bm.nonlinear(model, steps=2).path
    lifts = [point.uz for state in path for point in state.points([place(1, 0), place(1, 1)])]
    assert lifts == approx([10.468, 13.768, 13.891, 17.528], rel=0.02)


def test_thick_roof_snaps_through():
    result = bm.nonlinear(roof(12.7, 3000), control="arc_length")
    peak, least = 3000 * np.array(result.limit_points)
    assert peak == approx(2226, rel=0.02)
    assert least == approx(519, rel=0.05)
    assert sag(next(state for state in result.path if state.factor == result.limit_points[1])) == approx(19.9, rel=0.05)
    assert [state.stable for state in result.path].count(False) > 0 and result.stable


def test_thin_roof_snaps_back():
    result = bm.nonlinear(roof(6.35, 1000, count=12), control="arc_length")
    peak, least = 1000 * np.array(result.limit_points)
    assert peak == approx(586, rel=0.02)
    assert least == approx(-386, rel=0.05)
    assert sag(next(state for state in result.path if state.factor == result.limit_points[1])) == approx(15.8, rel=0.05)
    assert np.diff([sag(state) for state in result.path]).min() < 0


def test_load_control_gets_past_the_snap_and_says_so():
    model = roof(12.7, 3000, count=4)
    result = bm.nonlinear(model, steps=5)
    assert [state.factor for state in result.path] == approx([0.2, 0.4, 0.6, 0.8, 1])
    assert sag(result) == approx(sag(bm.nonlinear(model, control="arc_length")), rel=1e-5)
    assert "snaps through" in " ".join(result.notes)

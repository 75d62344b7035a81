"""The sectorial coordinate and the shear flows: balance, resultants and compatibility."""

import numpy as np
import pytest
from pytest import approx
from section.section_samples import SAMPLES, drawn

import bimoment as bm
from bimoment.section.walls import cross

ROOTS, WEIGHTS = np.polynomial.legendre.leggauss(10)


@pytest.fixture(params=SAMPLES)
def section(request):
    """A sample with walls so thin that their own bending carries nothing."""
    return drawn(*[(strip.start, strip.end, strip.t / 100, strip.radius) for strip in SAMPLES[request.param].strips])


def gauss_points(walls):
    return np.arange(len(walls))[:, None], (ROOTS + 1) / 2, walls.length[:, None] * WEIGHTS / 2


def test_flows_balance_at_every_node(section):
    walls, every = section.walls, np.arange(len(section.walls))
    at_ends = section.thin_wall.gradient_flows(every[:, None], [0, 1])
    net = np.zeros((len(walls.nodes), 4))
    np.add.at(net[:, :3], walls.ends, at_ends * [[-1], [1]])
    np.add.at(net[:, 3], walls.ends, section.thin_wall.bredt_flow(every)[:, None] * [-1, 1])
    assert net == approx(0, abs=1e-9 * np.abs(at_ends).max())


def test_flows_give_their_shear_force_and_torque(section):
    walls = section.walls
    wall, along, ds = gauss_points(walls)
    tangent = walls.tangent(wall, along)
    lever = cross(walls.position(wall, along) - section.shear_centre, tangent)
    effects = np.concatenate([tangent, lever[..., None]], axis=-1)
    found = np.einsum("wp,wpk,wpj->kj", ds, section.thin_wall.gradient_flows(wall, along), effects)
    expected = np.array([[section.Iz, section.Iyz, 0], [section.Iyz, section.Iy, 0], [0, 0, section.Iw]])
    size = np.sqrt(section.Iy + section.Iz) * np.array([1, 1, walls.diameter / 10])
    assert (found - expected) / np.outer(size, size) == approx(0, abs=1e-5)

    bredt = np.einsum("wp,wpj->j", ds * section.thin_wall.bredt_flow(wall), effects)
    assert bredt == approx([0, 0, section.J_thin - walls.length @ walls.thickness**3 / 3], abs=1e-6)


def test_gradient_flows_twist_no_cell(section):
    walls = section.walls
    wall, along, ds = gauss_points(walls)
    slip = np.einsum("wp,wpk->wk", ds / walls.thickness[:, None], section.thin_wall.gradient_flows(wall, along))
    incidence = np.diff(np.eye(len(walls.nodes))[walls.ends], axis=1)[:, 0]
    assert incidence @ np.linalg.lstsq(incidence, slip)[0] == approx(slip, abs=1e-9 * np.abs(slip).max())


def test_omega_is_continuous_and_has_no_mean(section):
    walls = section.walls
    wall, along, ds = gauss_points(walls)
    at_ends, nodal = section.thin_wall.omega(wall, [0, 1]), np.zeros(len(walls.nodes))
    nodal[walls.ends] = at_ends
    assert nodal[walls.ends] == approx(at_ends, abs=1e-7)
    assert (ds * walls.thickness[:, None] * section.thin_wall.omega(wall, along)).sum() == approx(0, abs=1e-3)


def test_omega_of_an_i_section_has_the_stated_sign():
    section = bm.i_section(h=400, b=180, tw=10, tf=14)
    assert section.thin_wall.omega_at(np.array([90, 193])) == approx(-90 * 193)
    assert section.thin_wall.omega_at(np.array([90, 200])) == approx(-90 * 193 + 90 * 7)
    assert section.thin_wall.omega_at(np.array([90, 0])) == 0


def test_wagner_coefficient_of_unequal_flanges():
    """Kitipornchai and Trahair's approximation, 0.9 h (2ρ - 1) (1 - (Iz/Iy)²), is good to a few percent."""
    section = SAMPLES["unequal flanges"]
    top_share = 3 * 120**3 / 12 / section.Iz
    beta = 0.9 * 197.5 * (2 * top_share - 1) * (1 - (section.Iz / section.Iy) ** 2)
    assert -section.thin_wall.wagner.per_z == approx(beta, rel=0.05)


def test_named_points():
    section = bm.channel(h=200, b=80, t=4, ri=6)
    assert section.point("top") == approx([section.shear_centre[0], 100])
    assert section.point("centroid") == approx(section.centroid)
    assert bm.tee(h=120, b=100, t=5).point("bottom") == approx([0, -60])

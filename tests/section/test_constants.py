"""Thin-walled constants against closed forms and sectionproperties, and under changes that must not matter."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from section.section_samples import SAMPLES, drawn, ring, solid_of_plates, solved

import bimoment as bm

THIN = 1e-2  # beside sizes of 100, so that terms in t² vanish


@pytest.mark.parametrize("name", SAMPLES)
def test_against_sectionproperties(name):
    """Mid-line plates differ from the solid at each junction, by a share of about t/b."""
    section = SAMPLES[name]
    solid = solved(solid_of_plates(section), 12)
    for key, tolerance in {"A": 0.025, "Iy": 0.025, "Iz": 0.025, "J": 0.04, "Iw": 0.04}.items():
        assert getattr(section, key) == approx(solid[key], rel=tolerance), key
    assert section.Iyz == approx(solid["Iyz"], abs=0.01 * math.sqrt(section.Iy * section.Iz))
    assert section.centroid == approx(solid["centroid"], abs=0.5)
    assert section.shear_centre == approx(solid["shear_centre"], abs=0.5)


def test_the_i_section_of_dlubal_ve0053():
    section = bm.i_section(h=400, b=180, tw=10, tf=14)
    assert (section.A, section.J, section.J_thin) == approx((8900, 441813, 457947), rel=1e-5)
    assert section.Iw == approx(5.069e11, rel=2e-3)


def test_unequal_flanges():
    section = bm.i_section(h=200, b=120, tw=THIN, tf=THIN, b_bottom=60)
    top, bottom = THIN * 120**3 / 12, THIN * 60**3 / 12
    assert section.shear_centre == approx((0, 200 * top / (top + bottom) - 100), rel=2e-4)
    assert section.Iw == approx(200**2 * top * bottom / (top + bottom), rel=2e-4)


def test_channel_and_zed():
    h, b = 200, 80
    channel, zed = (shape(h=h + THIN, b=b + THIN / 2, t=THIN) for shape in (bm.channel, bm.zed))
    assert channel.shear_centre[0] == approx(-b / 2 - 3 * b**2 / (6 * b + h), rel=1e-4)
    assert channel.Iw == approx(THIN * b**3 * h**2 / 12 * (3 * b + 2 * h) / (6 * b + h))
    assert zed.Iw == approx(THIN * b**3 * h**2 / 12 * (b + 2 * h) / (2 * b + h))
    assert zed.Iyz == approx(THIN * b**2 * h / 2)


def test_tee_and_angle_warp_through_their_thickness():
    assert bm.tee(h=120, b=100, tw=0.2, tf=0.3).Iw == approx(30**3 / 144 + (119.85 * 0.2) ** 3 / 36, rel=1e-4)
    angle = bm.angle(h=120, b=80, t=0.2)
    assert angle.Iw == approx(0.2**3 * (119.9**3 + 79.9**3) / 36, rel=1e-4)
    assert angle.shear_centre == approx((-39.9, -59.9), abs=1e-3)


def test_box():
    h, b, tw, tf = 200, 80, THIN, 2 * THIN
    section = bm.box(h=h + tf, b=b + tw, tw=tw, tf=tf)
    assert approx(2 * b**2 * h**2 / (b / tf + h / tw)) == section.J
    corner = b * h / 4 * (h * tf - b * tw) / (h * tf + b * tw)
    assert section.Iw == approx(corner**2 * section.A / 3)


def test_rounded_corners_keep_the_area():
    assert approx(200 * 100 - 180 * 80 - (4 - math.pi) * (225 - 100)) == bm.box(h=200, b=100, t=10, ro=15, ri=10).A


def test_tube():
    section, inertia = bm.tube(d=42.4, t=4), math.pi * (42.4**4 - 34.4**4) / 64
    assert (section.A, section.Iy, section.Iz) == approx((math.pi * 38.4 * 4, inertia, inertia))
    assert section.J_thin == approx(math.tau * 19.2**3 * 4 + math.tau * 19.2 * 4**3 / 3)
    assert (section.Iw, section.Iyz, section.shear_centre) == (0, 0, (0, 0))


def test_half_circle():
    section = drawn(((0, -100), (0, 100), THIN, 100))
    assert (section.centroid[0], section.shear_centre[0]) == approx((200 / math.pi, 400 / math.pi))
    assert section.Iw == approx(THIN * 100**5 * (math.pi**3 / 12 - 8 / math.pi))


def test_two_cells_follow_bredt():
    section = drawn(*ring([(0, 0), (240, 0), (240, 100), (0, 100)], THIN), ((70, 0), (70, 100), THIN))
    areas = np.array([7000, 17000])
    flows = np.linalg.solve(np.array([[340, -100], [-100, 540]]) / THIN, 2 * areas)
    assert approx(2 * areas @ flows) == section.J


def test_a_flat_bar_has_st_venants_j_wherever_it_is_cut():
    whole = [bm.Strip(name="bar", start=(0, 0), end=(40, 0), t=10)]
    cut = [replace(whole[0], end=(1, 0)), replace(whole[0], start=(1, 0))]
    assert approx(0.281 * 40 * 10**3, rel=1e-3) == bm.strips(whole).J
    assert approx(bm.strips(whole).J) == bm.strips(cut).J


@pytest.mark.parametrize("name", SAMPLES)
@given(
    turn=st.floats(-math.pi, math.pi),
    mirror=st.sampled_from([1, -1]),
    exponent=st.integers(-20, 20),
    shift=st.floats(-500, 500),
    random=st.randoms(use_true_random=False),
)
def test_how_a_section_is_drawn_changes_nothing(name, turn, mirror, exponent, shift, random):
    section, scale = SAMPLES[name], 10.0**exponent
    rotation = np.array([[math.cos(turn), -math.sin(turn)], [math.sin(turn), math.cos(turn)]]) * [1, mirror]

    def moved(point):
        return scale * (rotation @ point + shift)

    rows = []
    for strip in random.sample(section.strips, len(section.strips)):
        sense = random.choice([1, -1])
        radius = strip.radius and strip.radius * scale * mirror * sense
        rows.append((*[moved(strip.start), moved(strip.end)][::sense], strip.t * scale, radius))
    other = drawn(*rows)

    assert (other.A / scale**2, other.J / scale**4, other.Iw / scale**6) == approx((section.A, section.J, section.Iw))
    inertia = rotation @ [[section.Iz, section.Iyz], [section.Iyz, section.Iy]] @ rotation.T
    assert np.array([other.Iz, other.Iyz, other.Iy]) / scale**4 == approx(inertia.flat[[0, 1, 3]], abs=1e-3)
    assert other.centroid == approx(moved(section.centroid), abs=1e-7 * scale)
    assert other.shear_centre == approx(moved(section.shear_centre), abs=1e-7 * scale)

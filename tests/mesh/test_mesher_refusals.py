"""Openings and stiffeners that do not fit are refused, with the key to change."""

import re

import pytest
from harness.mesh_checks import member_of, meshed
from samples.members import I400

import bimoment as bm

ROLLED = bm.i_section(h=400, b=180, tw=10, tf=14, r=21)
SHALLOW = bm.i_section(h=200, b=180, tw=10, tf=14)
BOX = bm.box(h=300, b=200, t=8)


def circle(x=500, d=200, strip="web", **more):
    return bm.CircularOpening(strip=strip, x=x, d=d, **more)


def rectangle(x=500, length=300, height=100, **more):
    return bm.RectangularOpening(strip="web", x=x, length=length, height=height, **more)


@pytest.mark.parametrize(
    ("section", "openings", "more", "key", "cause"),
    [
        (I400, [circle(d=373)], {}, "[0].d", "flange'. Give at most 372"),
        (I400, [circle(offset=100)], {}, "[0].d", "'top_flange'. Give at most 172"),
        (I400, [rectangle(height=380)], {}, "[0].height", "junction"),
        (I400, [circle(offset=200)], {}, "[0].offset", "outside 'web'"),
        (I400, [circle(d=20, strip="top_flange")], {}, "[0].offset", "junction with 'web'"),
        (I400, [circle(d=30, strip="top_flange", offset=80)], {}, "[0].d", "free edge"),
        (I400, [circle(d=0.2)], {}, "[0].d", "units"),
        (ROLLED, [circle(d=340)], {}, "[0].d", "root fillet"),
        (ROLLED, [circle(d=4, offset=175)], {}, "[0].offset", "root fillet"),
        (I400, [circle(x=[500, 1800])], {"section_end": SHALLOW}, "[0].d", "x = 1800"),
        (I400, [rectangle(x=1000, length=1800, height=200)], {"section_end": SHALLOW}, "[0].height", "at most 182"),
        (I400, [circle(x=100)], {}, "[0].x", "leaves the member"),
        (I400, [circle(x="end")], {}, "[0].x", "leaves the member"),
        (I400, [rectangle(length=2500)], {}, "[0].length", "as long as the member"),
        (I400, [circle(x=[500, 700])], {}, "[0].x", "overlaps or touches"),
        (I400, [circle(), rectangle(x=700)], {}, "[1].x", "openings[0]"),
        (I400, [circle()], {"stiffeners": [bm.Stiffener(x=604, t=10)]}, "[0].x", "stiffeners[0]"),
        (bm.tube(d=300, t=5), [circle(d=50, strip="wall")], {}, "[0].strip", "'wall' is curved"),
    ],
)
def test_the_member_refuses_an_opening_that_does_not_fit(section, openings, more, key, cause):
    with pytest.raises(bm.InputError, match=re.escape(cause)) as refusal:
        member_of(section, openings=openings, **more)
    assert refusal.value.key == f"openings{key}"


@pytest.mark.parametrize("section", [I400, ROLLED], ids=["plates", "rolled"])
def test_the_largest_size_that_a_refusal_names_does_mesh(section):
    with pytest.raises(bm.InputError) as refusal:
        member_of(section, openings=[circle(d=390)])
    largest = float(re.search(r"at most ([\d.]+)\.$", refusal.value.reason)[1])
    assert 325 < largest <= 372
    meshed(member_of(section, 1000, openings=[circle(d=largest)]))


def test_circles_whose_bounding_boxes_overlap_are_accepted():
    member = member_of(I400, 1000, openings=[circle(d=150, offset=60), circle(x=620, d=150, offset=-60)])
    assert meshed(member).is_triangle.mean() < 0.02


@pytest.mark.parametrize(
    ("section", "stiffeners", "key"),
    [
        (I400, [{"x": [500, 500]}], "[0].x"),
        (I400, [{"x": 500}, {"x": 505, "side": "left"}], "[1].x"),
        (I400, [{"x": 500, "t": 0.1}, {"x": 500.2, "t": 0.1}], "[1].x"),
        (I400, [{"x": 500, "width": 180}], "[0].width"),
        (BOX, [{"x": 500, "width": 50}], "[0].width"),
        (BOX, [{"x": 500, "side": "left"}], "[0].side"),
        (bm.channel(h=200, b=80, t=6), [{"x": 500, "side": "left"}], "[0].side"),
        (bm.strips([bm.Strip(name="flat", start=(0, 0), end=(0, 100), t=5)]), [{"x": 500}], "[0]"),
    ],
)
def test_a_stiffener_that_does_not_fit_is_refused(section, stiffeners, key):
    with pytest.raises(bm.InputError) as refusal:
        meshed(member_of(section, stiffeners=[bm.Stiffener(**{"t": 10} | keys) for keys in stiffeners]))
    assert refusal.value.key == f"stiffeners{key}"


def test_a_nodal_fork_in_an_opening_is_refused():
    with pytest.raises(bm.InputError, match=r"supports\[0\].type.*opening"):
        meshed(member_of(I400, openings=[circle()], supports=[bm.ForkNodal(x=500)]))

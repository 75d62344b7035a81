"""The names of quantities, read from results that theory knows."""

from dataclasses import replace
from math import pi, sqrt

import pytest
from samples.members import I400, STEEL
from samples.studied_members import cantilever

import bimoment as bm
from bimoment.io.jobs import job_of
from bimoment.study.quantities import Reading, parsed_quantities, solved

F, L = 1e3, 2000
BENT = replace(cantilever(), loads=[bm.Load(x="end", Fz=-F)])
TIP = F * L**3 / (3 * STEEL.E * I400.Iy)


def value(member, name, analysis="linear"):
    quantities = parsed_quantities(name, [analysis])
    return Reading(solved(job_of(member, analysis), "beam", quantities)).denoised(quantities[0])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("uz@end", -TIP),
        ("uz", TIP),
        ("uz@50%", -5 / 16 * TIP),
        ("uz@[2000, 0, 0]", -TIP),
        ("My@500", F * 1500),
        ("twist", 0),
        ("sigma:bottom_flange@0", F * L * 193 / I400.Iy),
        ("sigma:WEB:0@0", -F * L * 193 / I400.Iy),
        ("sigma", F * L * 193 / I400.Iy),
        ("von_mises:top_flange:0@0", F * L * 200 / I400.Iy),
        ("q:web:0.5@1000", -F * (180 * 14 * 193 + 10 * 193**2 / 2) / I400.Iy),
    ],
)
def test_a_full_place_gives_the_sign_and_any_other_the_largest_magnitude(name, expected):
    assert value(BENT, name) == pytest.approx(expected, rel=2e-3)


def test_a_peak_looks_on_both_sides_of_a_load():
    member = replace(BENT, loads=[bm.Load(x=777, Fz=F), bm.LineLoad(qz=-1, span=[0, 777])])
    assert value(member, "Vz") == pytest.approx(F, rel=1e-4)


def test_modes_are_solved_as_far_as_they_are_asked_for():
    column = replace(BENT, length=20_000, loads=[bm.Load(x="end", Fx=-1)])
    euler = pi**2 * STEEL.E * I400.Iz / 40_000**2
    assert value(column, "factor", "buckling") == pytest.approx(euler, rel=1e-3)
    assert value(column, "factor:2", "buckling") == pytest.approx(9 * euler, rel=1e-3)
    free = replace(column, supports=[], loads=[])
    assert value(free, "frequency:6", "vibration") == 0
    free_free = 4.730**2 / (2 * pi * 20_000**2) * sqrt(STEEL.E * I400.Iz / (STEEL.rho * I400.A))
    assert value(free, "frequency", "vibration") == pytest.approx(free_free, rel=2e-3)


@pytest.mark.parametrize(
    "name", ["", "b@0", "B@", "B@nan", "B@120%", "B:web", "B@1,2,3", "rx", "q:web:2@0", "factor:0", "factor@0", 5, []]
)
def test_a_bad_name_is_refused(name):
    with pytest.raises(bm.InputError, match=r"^quantit"):
        parsed_quantities(name, ["buckling"])

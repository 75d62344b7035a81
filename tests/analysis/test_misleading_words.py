"""A refusal or a note gives the true cause."""

import re
from dataclasses import replace

import pytest
from samples.members import FORKS, I400, STEEL

import bimoment as bm

BEAM = bm.Member(section=I400, material=STEEL, length=6000, supports=FORKS, loads=[bm.LineLoad(qz=-5)])


def test_only_a_member_in_tension_is_told_of_tension():
    restrained = replace(BEAM, supports=[*FORKS, bm.Support(span=(0, "end"), uy="fixed", rx="fixed")])
    pulled = replace(BEAM, loads=[bm.Load(x="end", Fx=1e5)])
    of_restrained, of_pulled = (" ".join(bm.buckling(bm.BeamModel(one)).notes) for one in (restrained, pulled))
    assert "cannot buckle" in of_restrained and "solve the shell" in of_restrained and "tension" not in of_restrained
    assert "tension" in of_pulled


def test_loads_that_cannot_buckle_a_member_are_told_how_far_the_search_went():
    pulled = replace(BEAM, loads=[bm.Load(x="end", Fx=STEEL.E * I400.A / 1000)])
    assert "at any factor up to 200, which strains it by 20%" in bm.buckling(bm.BeamModel(pulled)).notes[0]


def test_only_a_fixed_line_that_reaches_a_clamp_is_told_that_their_shares_depend_on_the_mesh():
    def is_told(end, span, uy):
        member = replace(BEAM, supports=[end, FORKS[1], bm.Support(span=span, uy=uy)])
        return any("runs into the clamp of supports[0]" in note for note in bm.linear(bm.BeamModel(member)).notes)

    assert is_told(bm.Fixed(x=0), (0, 3000), "fixed")
    assert not is_told(bm.Fixed(x=0), (500, 3000), "fixed")
    assert not is_told(bm.Fixed(x=0), (0, 3000), 50)
    assert not is_told(FORKS[0], (0, 3000), "fixed")


def test_a_hanging_beam_is_told_of_a_token_spring_whose_size_does_not_matter():
    def hanging(rx):
        hooks = dict(at=(0, 600), uy="fixed", uz="fixed")
        supports = [bm.Support(x=0, ux="fixed", rx=rx, **hooks), bm.Support(x="end", **hooks)]
        return bm.BeamModel(replace(BEAM, supports=supports), elements=20)

    with pytest.raises(bm.MechanismError, match=r"nothing holds rx.*token spring"):
        bm.buckling(hanging("free"))
    soft, softer = (bm.buckling(hanging(rx), modes=1).factors[0] for rx in (1e4, 1e2))
    assert soft == pytest.approx(softer, rel=1e-3)


@pytest.mark.parametrize(
    "make",
    [
        lambda: replace(BEAM, loads=[bm.Load(x=6000.001, Fz=1)]),
        lambda: replace(BEAM, length=5999.999, loads=[bm.Load(x=6000, Fz=1)]),
        lambda: bm.RectangularOpening(strip="web", x=500, length=100, height=200, radius=50.00001),
        lambda: bm.Material(E=210e3, nu=0.3, fy=355.0001, curve=[(355, 0)]),
    ],
)
def test_numbers_that_a_refusal_sets_against_each_other_differ(make):
    with pytest.raises(bm.InputError) as refusal:
        make()
    first, second, *_ = re.findall(r"\d+(?:\.\d+)?", refusal.value.reason)
    assert float(first) != float(second)

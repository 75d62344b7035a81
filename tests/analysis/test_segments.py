"""Members whose section changes along them, against closed forms, and shell against beam."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples.members import FORKS, I400, RHO, STEEL, E, G
from scipy.linalg import expm
from scipy.optimize import brentq

import bimoment as bm
from bimoment.axis.layout import axis_of

L, STEP = 5000.0, 2000.0
COARSE = dict(size=70, size_x=125)


def cantilever(section=I400, loads=(), length=L, **parts):
    return bm.Member(section=section, material=STEEL, length=length, supports=[bm.Fixed(x=0)], loads=loads, **parts)


def stepped(**sizes):
    return [bm.Segment(span=(0, STEP), section=sizes)]


def both(member, **mesh):
    return bm.ShellModel(member, **(COARSE | mesh)), bm.BeamModel(member, shear=True)


def test_a_stepped_cantilever_twists_as_transfer_matrices_say():
    thin, thick = bm.i_section(h=398, b=180, tw=10, tf=12), bm.i_section(h=406, b=180, tw=10, tf=20)

    def transfer(section, length):
        """Of φ, φ', B and T, where B = -E Iw φ'' and T = G J φ' + B'."""
        rates = np.zeros((4, 4))
        rates[0, 1], rates[1, 2], rates[2, 1], rates[2, 3] = 1, -1 / (E * section.Iw), -G * section.J, 1
        return expm(rates * length)

    whole = transfer(thin, L - STEP) @ transfer(thick, STEP)
    at_clamp = np.array([0, 0, -whole[2, 3] / whole[2, 2], 1]) * 1e6
    member = cantilever(thin, [bm.Load(x="end", Mx=1e6)], segments=stepped(h=406, tf=20))
    beam = bm.linear(bm.BeamModel(member))
    assert beam.twist(L) == pytest.approx((whole @ at_clamp)[0], rel=1e-6)
    bimoments = beam.forces([0, STEP]).B
    assert bimoments == pytest.approx([at_clamp[2], (transfer(thick, STEP) @ at_clamp)[2]], rel=1e-6)
    # The web bends where it hands torque from the thick flanges to the thin ones, unless a stiffener stops it.
    shell = bm.linear(bm.ShellModel(replace(member, stiffeners=[bm.Stiffener(x=STEP, t=2)]), size=50))
    assert shell.twist(L) == pytest.approx(beam.twist(L), rel=0.01)
    assert shell.forces(0).B / at_clamp[2] == pytest.approx(1, abs=0.015)


@pytest.mark.parametrize("sizes", [dict(h=600), dict(h=410, tf=24, tf_bottom=14)], ids=["spliced", "welded"])
@pytest.mark.parametrize("align", ["top", "bottom"])
def test_an_axial_force_bends_a_member_whose_centroid_jumps(sizes, align):
    deep = bm.i_section(**dict(I400.sizes) | sizes)
    offset = -(deep.centroid[1] + (400 - sizes["h"]) / 2 * (1 if align == "top" else -1))
    member = cantilever(loads=[bm.Load(x="end", Fx=1e5)], segments=stepped(**sizes), align=align)
    moment = 1e5 * offset
    for model in both(member):
        result = bm.linear(model)
        assert result.forces([1000, STEP, 3000]).My == pytest.approx([moment, 0, 0], abs=1e-5 * abs(moment))
        assert result.displacements(L).uz == pytest.approx(-moment / (E * deep.Iy) * STEP * (L - STEP / 2), rel=0.02)


def test_the_flanges_stay_whole_where_the_shear_centre_jumps():
    """In a section with next to no J, a force on one flange bends only that flange, as a stepped cantilever."""
    section = bm.i_section(h=400.2, b=100, tw=0.05, tf=0.2)
    member = cantilever(section, [bm.Load(x="end", Fy=1.0, at=(0, 200))], segments=stepped(b=200, b_bottom=100))
    result = bm.linear(bm.BeamModel(member))
    narrow, wide = (E * 0.2 * b**3 / 12 for b in (100, 200))
    expected = (L - STEP) ** 3 / (3 * narrow) + (L**3 - (L - STEP) ** 3) / (3 * wide)
    end = result.displacements(L)
    assert [end.uy - 200 * end.twist, end.uy + 200 * end.twist] == pytest.approx([expected, 0], abs=1e-3 * expected)


CHANNEL, BOX, TUBE = bm.channel(h=300, b=100, tw=8, tf=12), bm.box(h=300, b=200, t=8, ro=20), bm.tube(d=200, t=6)
CHANGES = {
    "wider flanges": (I400, dict(segments=stepped(b=260))),
    "channel": (CHANNEL, dict(segments=stepped(b=140, tf=16))),
    "spliced channel": (CHANNEL, dict(segments=stepped(h=400), align="bottom")),
    "box": (BOX, dict(segments=stepped(t=10))),
    "spliced tube": (TUBE, dict(segments=stepped(d=300))),
    "another rolled section": (bm.catalogue("IPE 300"), dict(segments=stepped(name="IPE 330"))),
    "box to tube": (TUBE, dict(segments=[bm.Segment(span=(0, STEP), section=BOX)])),
}


@pytest.mark.parametrize("name", CHANGES)
def test_shell_and_beam_agree_across_a_step(name):
    section, parts = CHANGES[name]
    member = cantilever(section, [bm.Load(x="end", Fx=1e5, Fy=500, Fz=-5000, Mx=1e6)], **parts)
    shell, beam = (bm.linear(model).displacements(L) for model in both(member))
    for quantity in ("ux", "uy", "uz", "twist"):
        assert getattr(shell, quantity) == pytest.approx(getattr(beam, quantity), rel=0.025), quantity


def test_a_stepped_column_buckles_at_the_root_of_its_transcendental_equation():
    section, lower = bm.box(h=200, b=100, t=8), bm.box(h=204, b=104, t=12)

    def determinant(load):
        k_upper, k_lower = (np.sqrt(load / (E * one.Iz)) for one in (section, lower))
        return np.tan(k_upper * (L - STEP)) * np.tan(k_lower * STEP) - k_upper / k_lower

    expected = brentq(determinant, *(np.pi**2 * E * one.Iz / (4 * L**2) for one in (section, lower)))
    member = cantilever(section, [bm.Load(x="end", Fx=-1.0)], segments=stepped(h=204, b=104, t=12))
    for model in both(member):
        assert bm.buckling(model, modes=1).modes[0].factor == pytest.approx(expected, rel=0.01)


def test_a_double_taper_buckles_at_its_published_load():
    """63.58 kN is published for this beam, and LTBeamN gives 62.17. Both leave out the free edges' loss of J."""
    member = bm.Member(
        section=bm.i_section(h=240, b=150, tw=9.5, tf=12.7),
        material=bm.Material(E=E, nu=0.3),
        length=6000,
        segments=[
            bm.Segment(span=(0, 3000), section_end={"h": 600}),
            bm.Segment(span=(3000, "end"), section={"h": 600}, section_end={"h": 240}),
        ],
        supports=FORKS,
        loads=[bm.Load(x=3000, Fz=-1000, at="top")],
    )
    for model in (bm.ShellModel(member, size=75, size_x=100), bm.BeamModel(member)):
        result = bm.buckling(model, modes=1)
        assert result.modes[0].factor == pytest.approx(62.17, rel=0.04)
        assert not any("segments" in note for note in result.notes)


BUILT = dict(
    segments=[bm.Segment(span=(1500, 3000), section={"tf": 20, "b": 220})],
    plates=[bm.Plate(name="flat", start=(0, 100), end=(70, 100), t=10, span=(1000, 2500))],
    copes=[bm.Cope(x=0, side="top", length=250, depth=50)],
)


def test_weight_and_pressure_act_where_the_plates_are():
    loads = [bm.Gravity(g=(0, 0, -9810)), bm.Pressure(strip="flat", p=0.01)]
    member = bm.Member(section=I400, material=STEEL, length=L, supports=FORKS, loads=loads, **BUILT)
    more_flange = 2 * (220 * 20 - 180 * 14) - 6 * 10
    volume = I400.A * L + more_flange * 1500 + 700 * 1500 - (180 * 14 + 43 * 10) * 250
    for model in both(member):
        result = bm.linear(model)
        carried = sum(reaction.Fz for reaction in result.reactions)
        assert carried == pytest.approx(RHO * 9810 * volume - 0.01 * 70 * 1500, rel=2e-3)
        assert list(result.shear_flow(100)) == ["bottom_flange", "web"]
        assert list(result.shear_flow(2000)) == ["top_flange", "bottom_flange", "web", "flat"]
        assert result.shear_flow([100, 2000])["flat"].t.tolist() == [0, 10]


def test_stresses_refer_to_each_sections_own_centroid():
    loads = [bm.LineLoad(qz=-10, at="top", on="wall")]
    cope = bm.Cope(x=0, side="top", length=1500, depth=100)
    member = bm.Member(section=I400, material=STEEL, length=L, supports=FORKS, loads=loads, copes=[cope])
    tee = bm.tee(h=300, b=180, tw=10, tf=14)
    at_cut = -10 * 750 * (L - 750) / 2 * (150 + tee.centroid[1]) / tee.Iy
    for model in both(member, size=40, size_x=75):
        assert bm.linear(model).shear_flow(750)["web"].sigma[-1] == pytest.approx(at_cut, rel=0.02)


@pytest.mark.parametrize("analysis", ["second_order", "nonlinear", "vibration", "collapse"])
def test_joints_between_equal_pieces_change_nothing(analysis):
    loads = [bm.Load(x=1000, Fz=-2e4, at="top"), bm.Load(x="end", Fx=-3e4)]
    section, steel = bm.channel(h=160, b=70, t=6), replace(STEEL, fy=355)
    whole = bm.Member(
        section=section, material=steel, length=2000, supports=FORKS, loads=loads, imperfections=[bm.Bow(y=3)]
    )
    split = replace(whole, segments=[bm.Segment(span=(500, 1500), section={"h": 160})])

    def answer(model):
        result = getattr(bm, analysis)(model)
        if analysis == "collapse":
            return result.collapse.factor
        return result.modes[0].frequency if analysis == "vibration" else result.twist(750)

    assert answer(bm.BeamModel(split, elements=16)) == pytest.approx(answer(bm.BeamModel(whole, elements=16)), rel=1e-4)
    if analysis != "collapse":
        shells = (bm.ShellModel(one, size=80, size_x=125, graded=False) for one in (split, whole))
        assert answer(next(shells)) == pytest.approx(answer(next(shells)), rel=1e-5)


def test_a_stepped_member_collapses_where_its_weaker_part_starts():
    small = bm.i_section(h=200, b=100, tw=6, tf=8)
    member = replace(
        cantilever(small, [bm.Load(x="end", Fz=-1e3)], 3000, segments=stepped(tf=30, h=222, b=200)),
        material=replace(STEEL, fy=235),
    )
    result = bm.collapse(bm.BeamModel(member), geometry="linear").collapse
    assert result.factor == pytest.approx(235 * small.Wpl_y / 1e6, rel=0.02)
    assert result.position[0] == pytest.approx(STEP, abs=40)


def test_the_signature_curve_takes_the_section_where_it_is_asked_for():
    member = cantilever(loads=[bm.Load(x="end", Fx=-1e3)], segments=stepped(tw=6, tf=10, h=396))
    prism = cantilever(bm.i_section(h=396, b=180, tw=6, tf=10), member.loads)
    found, expected = (bm.signature(bm.ShellModel(one, **COARSE), x=500).critical["local"] for one in (member, prism))
    assert found.factor == pytest.approx(expected.factor, rel=0.01)


@pytest.mark.parametrize("parts", [BUILT, dict(segments=stepped(h=600), align="top")], ids=["welded", "spliced"])
def test_repeated_slices_serve_each_piece(parts, monkeypatch):
    member = cantilever(loads=[bm.Load(x="end", Fz=-5000, Mx=1e6)], **parts)
    by_slices = bm.linear(bm.ShellModel(member, size=70, size_x=50))
    monkeypatch.setenv("BIMOMENT_SOLVER", "superlu")
    assert by_slices.solver == "slices"
    assert by_slices.twist(L) == pytest.approx(bm.linear(by_slices.model).twist(L), rel=1e-7)


@settings(max_examples=3)
@given(st.integers(5, 20), st.integers(8, 14), st.integers(50, 160), st.integers(150, 260))
def test_turning_a_member_end_for_end_changes_nothing(step, tf, b, h):
    def twists(mirrored):
        def span(start, end):
            return (3000 - end, 3000 - start) if mirrored else (start, end)

        member = bm.Member(
            section=bm.channel(h=200, b=80, tw=6, tf=8),
            material=STEEL,
            length=3000,
            align="top",
            segments=[bm.Segment(span=span(0, 100 * step), section={"tf": tf, "b": b, "h": h})],
            copes=[bm.Cope(x="end" if not mirrored else 0, side="top", length=200, depth=40, radius=15)],
            supports=FORKS,
            loads=[bm.LineLoad(qz=-5, at=(0, 100), span=span(2100, 2700))],
        )
        return [bm.linear(model).twist(750 if mirrored else 2250) for model in both(member, size_x=200)]

    assert twists(True) == pytest.approx(twists(False), rel=1e-4)


def test_the_notes_say_how_each_model_takes_a_step():
    member = cantilever(loads=[bm.Load(x="end", Fz=-1e3)], segments=stepped(tf=24))
    shell, beam = (" ".join(bm.linear(model).notes) for model in both(member))
    assert "mid-lines jump at x = 2000" in shell and "passes warping on in full" in beam
    for model in both(replace(member, segments=stepped(h=600))):
        assert any("do not meet at x = 2000" in note for note in bm.linear(model).notes)


def test_an_initial_twist_keeps_the_plates_whole_where_the_shear_centre_jumps():
    member = cantilever(segments=stepped(b=300, b_bottom=180), imperfections=[bm.Sway(twist=0.05)])
    behind, ahead = axis_of(member, None).placed(np.array([[STEP - 1e-3, 90, 193], [STEP, 90, 193]]))
    assert ahead[1:] == pytest.approx(behind[1:], abs=1e-4)


def test_each_piece_has_its_own_residual_stresses():
    """With a residual compression of fy / 2, a bar first yields at half the squash load of its thinner part."""
    steel, residual = replace(STEEL, fy=300), bm.ResidualStresses(pattern="rolled", peak=150)
    section, thicker = bm.i_section(h=200, b=200, tw=10, tf=10), {"h": 206, "tf": 16, "b": 200}
    member = replace(
        cantilever(section, [bm.Load(x="end", Fx=-1e3)], 1000, segments=[bm.Segment(span=(0, 500), section=thicker)]),
        material=steel,
        residual_stresses=residual,
    )
    prism = replace(member, segments=[])
    found, expected = (
        bm.collapse(bm.BeamModel(one, elements=4), geometry="linear").collapse for one in (member, prism)
    )
    assert found.first_yield == pytest.approx(expected.first_yield, rel=1e-3)
    assert found.first_yield == pytest.approx(150 * section.A / 1e3, rel=0.1)


@pytest.mark.parametrize(
    ("section", "thicker"),
    [(bm.angle(h=400, b=280, t=19), dict(t=25)), (bm.channel(h=400, b=150, tw=10, tf=14), dict(tw=18))],
)
def test_a_plate_that_thickens_on_one_face_kinks_a_twisted_member_as_it_does_the_shell(section, thicker):
    member = cantilever(section, [bm.Load(x="end", Mx=1e6)], segments=stepped(**thicker))
    shell, beam = (bm.linear(model).displacements("end") for model in both(member, size=100, size_x=80))
    assert np.hypot(beam.uy - shell.uy, beam.uz - shell.uz) < 0.15 * np.hypot(shell.uy, shell.uz)


def test_a_plastic_shell_is_told_that_its_splice_yields_early():
    member = cantilever(loads=[bm.Load(x="end", Fz=-1)], segments=stepped(h=600))
    model = bm.ShellModel(replace(member, material=replace(STEEL, fy=355)), size=300, size_x=1000, graded=False)
    for material in ("elastic", "plastic"):
        notes = bm.nonlinear(model, steps=1, material=material).notes
        assert any("yields early" in note for note in notes) == (material == "plastic")


def test_a_twisted_beam_with_a_step_deflects_as_its_mirror_image_does():
    section, uz = bm.channel(h=400, b=300, tw=10, tf=14), []
    for clamp, tip in ((0, L), (L, 0)):
        thicker = bm.Segment(span=sorted([abs(clamp - 1000), abs(clamp - 4000)]), section=dict(tf=18))
        member = cantilever(section, [bm.Load(x=L / 2, Mx=1e6)], segments=[thicker])
        uz.append(bm.linear(bm.BeamModel(replace(member, supports=[bm.Fixed(x=clamp)]))).displacements(tip).uz)
    assert uz[0] == pytest.approx(uz[1], rel=1e-6)

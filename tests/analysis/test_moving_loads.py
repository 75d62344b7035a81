"""Moving loads, against influence lines from the textbooks and against solving every position by itself."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import bimoment as bm
from bimoment.analysis.extremes import bounds_between

L, E, G, P = 7000.0, 210e3, 210e3 / 2.6, 1e5
SECTION = bm.i_section(h=400, b=180, tw=10, tf=14)
FORKS = [bm.Fork(x=0, ux="fixed"), bm.Fork(x="end")]


def girder(loads, span=(0, L), step=1000, **more):
    given = dict(material=bm.Material(E=E, nu=0.3, fy=355), section=SECTION, length=L, supports=FORKS) | more
    return bm.Member(loads=loads, cases={"crane": {"move": {"span": span, "step": step}}}, **given)


def of_beam(member, name="crane", **options):
    return bm.solve(bm.BeamModel(member, elements=12), case=name, **options).envelopes[name].beam


WHEELS = girder([bm.Load(case="crane", x=[0, 2500], Fz=-P, Mx=1e6)], span=(-2500, L))
ON_A_RAIL = girder(
    [
        bm.LineLoad(case="dead", qz=-5),
        bm.Load(case="crane", x=[0, 1200], Fz=-P, Fy=5e3, at="top", on="wall", length=250),
    ],
    span=(-1400, 3200),
    step=200,
    length=3000,
    combinations={"ULS": {"dead": 1.35, "crane": 1.5}, "uplift": {"dead": -9, "crane": 0.2}},
)


@pytest.fixture(scope="module")
def wheels():
    return bm.solve(bm.Job(shell=bm.ShellModel(WHEELS, size=150), beam=bm.BeamModel(WHEELS, elements=12)))


@pytest.fixture(scope="module")
def on_a_rail():
    return bm.solve(bm.ShellModel(ON_A_RAIL, size=100))


@pytest.mark.parametrize("model", ["shell", "beam"])
def test_the_peaks_of_two_wheels_are_found_between_long_steps(wheels, model):
    envelope = getattr(wheels.envelopes["crane"], model)
    moment, shear = envelope.peaks["My"], envelope.peaks["Vz"]
    assert moment.value == pytest.approx(2 * P * (L / 2 - 2500 / 4) ** 2 / L, rel=1e-3)
    assert min(abs(moment.x - 2875), abs(moment.x - 4125)) < 100 and moment.forces.My == -moment.value
    assert shear.value == pytest.approx(P * (2 - 2500 / L), rel=1e-5)
    assert [one.value for one in envelope.max_reactions("Fz")] == pytest.approx([P * (2 - 2500 / L)] * 2)
    assert not wheels.cases


@pytest.mark.parametrize("model", ["shell", "beam"])
def test_a_station_has_the_extremes_of_a_wheel_on_either_side_of_it(wheels, model):
    envelope, x = getattr(wheels.envelopes["crane"], model), 3333.0
    extremes = sorted(abs(side("Vz", x).value) for side in (envelope.min, envelope.max))
    assert extremes == pytest.approx([P * (2 * x - 2500) / L, P * (2 * (L - x) - 2500) / L], rel=1e-4)
    least = envelope.min("My", x)
    assert least.value == pytest.approx(-P * x * (2 * (L - x) - 2500) / L) and least.offset == pytest.approx(x)
    assert envelope.min("My", [500, x]).value[1] == least.value


def test_the_bimoment_under_a_moving_torque_is_vlasovs():
    envelope = of_beam(girder([bm.Load(case="crane", x=0, Mx=1e6)]))
    k, x = np.sqrt(G * SECTION.J / (E * SECTION.Iw)), 2345.0
    offsets, B = envelope.influence_line("B", x)
    expected = (
        1e6 / k * np.sinh(k * np.minimum(offsets, x)) * np.sinh(k * (L - np.maximum(offsets, x))) / np.sinh(k * L)
    )
    assert pytest.approx(expected, abs=2e-3 * expected.max()) == B
    # A torque that has just left the fork is all warping torque there.
    assert envelope.peaks["Mx_w"].value == pytest.approx(1e6, rel=1e-3)
    assert envelope.peaks["Mx_sv"].value < 0.5e6


def test_the_support_moment_of_two_spans_is_least_at_root_three():
    supports = [bm.Fork(x=0, ux="fixed"), bm.Fork(x=[L / 2, "end"])]
    most = of_beam(girder([bm.Load(case="crane", x=0, Fz=-P)], span=(0, L / 2), supports=supports)).max("My", L / 2)
    assert most.value == pytest.approx(P * L / 2 / (6 * np.sqrt(3)), rel=1e-3)
    assert most.offset == pytest.approx(L / 2 / np.sqrt(3), abs=40)


@pytest.mark.parametrize("model", [bm.BeamModel, lambda member: bm.ShellModel(member, size=200)])
def test_what_leaves_the_member_is_dropped(model):
    loads = [
        bm.Load(case="crane", x=[-900, 0], Fz=-P, at="top", on="wall", length=400),
        bm.LineLoad(case="crane", qz=(0, -20), span=(-1100, 900)),
        bm.Pressure(case="crane", strip="web", p=0.01, span=(-500, 777)),
    ]
    reactions = bm.linear(model(replace(girder(loads), case="crane", offset=100))).reactions
    assert sum(one.Fz for one in reactions) == pytest.approx(0.75 * P + 15 * 1000)
    assert abs(sum(one.Fy for one in reactions)) == pytest.approx(0.01 * 386 * 877)


def test_between_rings_a_shell_has_the_bimoment_of_a_standing_load_without_a_diaphragm():
    x, load = 2070.0, bm.Load(x=0, Mx=1e6, diaphragm=False)
    moving = replace(girder([replace(load, case="crane")], length=4000), case="crane", offset=x)
    standing = replace(moving, loads=[replace(load, x=x)], cases=None, case=None, offset=None)
    found, expected = (bm.linear(bm.ShellModel(one, size=60, size_x=125)) for one in (moving, standing))
    assert found.diaphragms == (0, 4000)
    assert pytest.approx(expected.forces([x - 300, x, x + 40]).B, rel=6e-3) == found.forces([x - 300, x, x + 40]).B
    assert np.diff(found.forces([x - 1, x]).Mx_w) == pytest.approx(-1e6, rel=0.02)


@pytest.mark.parametrize("name", ["ULS", "uplift"])
def test_a_shells_envelope_is_that_of_its_positions_solved_one_by_one(on_a_rail, name):
    envelope = on_a_rail.envelopes[name].shell
    states = [envelope.result(name, offset) for offset in (-1000, 0, 600, 1200, 1800, 2800)]
    for quantity in ("uy", "twist", "Vz", "My", "B", "q", "sigma", "tau", "von_mises"):
        peak = envelope.peaks[quantity]
        assert peak.value > 0.997 * max(state.peaks[quantity].value for state in states)
    for quantity in ("B", "tau", "von_mises"):
        peak = envelope.peaks[quantity]
        assert envelope.result(name, peak.offset).peaks[quantity].value == pytest.approx(peak.value, rel=3e-3)
    offsets, twist = envelope.influence_line("twist", 1100)
    assert twist[offsets == 600] == pytest.approx(states[2].displacements(1100).twist)


def test_an_offset_can_be_picked_and_an_envelope_pickled(on_a_rail):
    envelope = pickle.loads(pickle.dumps(on_a_rail.envelopes["ULS"].shell))
    picked = bm.solve(bm.ShellModel(ON_A_RAIL, size=100), case="ULS", offset=envelope.offset).shell
    assert picked.utilisation == pytest.approx(envelope.result().utilisation)
    with pytest.raises(bm.InputError, match="offset: it is missing"):
        bm.linear(bm.BeamModel(replace(ON_A_RAIL, case="ULS")))


def test_a_patch_shorter_than_two_elements_gets_a_note():
    result = bm.linear(bm.ShellModel(replace(ON_A_RAIL, case="crane", offset=0), size=200))
    assert any(note.startswith("loads[1].length") and "size_x = 125" in note for note in result.notes)


def test_the_lowest_buckling_factor_is_found_between_the_steps():
    moving = girder([bm.Load(case="crane", x=0, Fz=-P)], span=(500, 6100), step=1400)
    envelope = of_beam(moving, analysis=bm.Analysis(type="buckling", modes=1))
    central = replace(moving, loads=[bm.Load(x=L / 2, Fz=-P)], cases=None)
    assert envelope.factor == pytest.approx(bm.buckling(bm.BeamModel(central), modes=1).factors[0], rel=3e-3)
    assert envelope.result().factors[0] == envelope.factor


def test_second_order_says_what_may_lie_between_its_steps():
    envelope = of_beam(girder([bm.Load(case="crane", x=0, Fz=-1e4)], span=(0, L), step=1400), analysis="second_order")
    assert envelope.peaks["My"].value == pytest.approx(1e4 * 2800 * 4200 / L)
    assert "higher by up to about" in envelope.notes[-1]


def test_the_bound_between_samples_covers_a_smooth_peak_and_is_tight_at_a_kink():
    x = np.linspace(0, 3, 6)
    smooth, kinked = bounds_between(x, np.column_stack([np.sin(x), 2 - abs(x - x[2])])).max(axis=0)
    assert 1 <= smooth < 1.15 and kinked == pytest.approx(2)


def test_the_edge_of_an_opening_governs_where_the_wheel_passes_over_it():
    holed = replace(ON_A_RAIL, openings=[bm.CircularOpening(strip="web", x=500, d=240)], combinations=None)
    envelope = bm.solve(bm.ShellModel(holed, size=120)).envelopes["crane"].shell
    peak = envelope.peaks["von_mises"]
    assert peak.strip == "web" and abs(peak.x - 500) < 121
    assert peak.value > 0.98 * max(envelope.result("crane", at).peaks["von_mises"].value for at in (500, 700))


def test_the_diagrams_reach_the_extremes(wheels):
    lines = bm.plot_influence(wheels.envelopes["crane"], x=2875, quantities="My").axes[0].lines
    assert min(min(line.get_ydata(), default=0) for line in lines) == pytest.approx(-2 * P * 2875**2 / L)
    standing = replace(WHEELS, cases=None, combinations={"up": {"crane": -1}}, envelopes={"both": ["crane", "up"]})
    outline = bm.plot_envelope(bm.solve(bm.BeamModel(standing)).envelopes["both"], quantities="Vz").axes[0].lines[1]
    assert np.ptp(outline.get_ydata()) == pytest.approx(2 * P * 4500 / L)


def test_a_moving_load_on_top_buckles_a_girder_nearly_as_one_that_stands_there():
    """Its height acts on each plate's rotation, and not on their mean, so the section distorts a little more."""
    wheel = bm.Load(x=1500, Fz=-1e5, at="top", on="section", diaphragm=False)
    standing = bm.Member(
        section=bm.i_section(h=400, b=180, tw=10, tf=14),
        material=bm.Material(E=210e3, nu=0.3),
        length=3000,
        supports=[bm.Fork(x=0, ux="fixed"), bm.Fork(x="end")],
        loads=[wheel],
    )
    cases = {"wheel": {"move": {"span": [-1000, 1000], "step": 1000}}}
    moving = replace(standing, loads=[replace(wheel, case="wheel")], cases=cases, case="wheel", offset=0)
    first, second = (bm.buckling(bm.ShellModel(one, size=60, size_x=75), modes=1) for one in (standing, moving))
    assert second.modes[0].kind == "global" and 0.9 < second.factors[0] / first.factors[0] < 1
    assert [any("takes its height" in note for note in one.notes) for one in (first, second)] == [False, True]


def test_a_stress_that_is_estimated_too_high_at_a_bearing_does_not_hide_the_peak():
    half = bm.channel(h=330, b=88, t=8.4)
    parts = [bm.Part(section=half, offset=(44, 0)), bm.Part(section=half, offset=(-44, 0), angle=180)]
    seat = dict(uy="fixed", uz="fixed", rx="fixed", on="wall", at="bottom", length=210)
    member = bm.Member(
        section=bm.built_up(parts),
        material=bm.Material(E=210e3, nu=0.3),
        length=2000,
        supports=[bm.Support(x=0, ux="fixed", **seat), bm.Support(x="end", **seat)],
        loads=[bm.Load(x=0, Fz=-7e3, Fy=700, at="top", on="wall", length=165, case="wheel")],
        cases={"wheel": {"move": {"span": [400, 1000], "step": 600}}},
    )
    envelope = bm.solve(bm.ShellModel(member, size=110, size_x=165, graded=False, divisions=2)).envelopes["wheel"].shell
    assert envelope.peaks["sigma"].value >= 0.999 * envelope.result("wheel", 1000).peaks["sigma"].value


@pytest.mark.parametrize("where", [{}, {"at": "top", "on": "wall"}])
def test_the_stresses_beside_a_moving_point_load_are_in_the_envelope(where):
    member = girder([bm.Load(case="crane", x=0, Fz=-P, **where)], span=(0, 2000), length=2000)
    model = bm.ShellModel(member, size=100, graded=False)
    envelope = bm.solve(model).envelopes["crane"].shell
    assert any("beside a moving point load" in note for note in envelope.notes)
    for offset in {100, 900, 950, envelope.offset}:
        alone, state = bm.solve(model, case="crane", offset=offset).shell, envelope.result("crane", offset)
        for name in ("sigma", "tau", "von_mises"):
            assert state.peaks[name].value == pytest.approx(alone.peaks[name].value, rel=1e-6)
            assert envelope.peaks[name].value >= 0.999 * alone.peaks[name].value

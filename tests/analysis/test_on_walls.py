"""Loads and supports on walls, against finite strips, statics and the same member held by the groups of its mesh."""

from dataclasses import replace

import numpy as np
import pytest
from samples.members import drawn
from samples.own_meshes import prism

import bimoment as bm

STEEL = bm.Material(E=210e3, nu=0.3, rho=7.85e-9)
FORKS = [bm.Fork(x=0, ux="fixed"), bm.Fork(x="end")]
I400 = bm.i_section(h=400, b=180, tw=10, tf=14)
BOX = drawn(
    ("bottom", (-200, 0), (200, 0), 6),
    ("top", (-200, 200), (200, 200), 6),
    ("left", (-200, 0), (-200, 200), 6),
    ("right", (200, 0), (200, 200), 6),
)


def member(section, length, supports, *loads, **more):
    return bm.Member(section=section, material=STEEL, length=length, supports=supports, loads=loads, **more)


def test_a_line_load_over_one_web_distorts_a_box_and_a_note_says_so_without_on():
    """Finite strips give the deflections and the stresses."""
    load = bm.LineLoad(qz=-20, at=(200, 200))
    direct, unsaid, meant = (
        bm.linear(bm.ShellModel(member(BOX, 4000, FORKS, replace(load, on=on)), size=50))
        for on in ("wall", None, "section")
    )
    assert [one.uz for one in direct.points([(2000, 200, 0), (2000, -200, 0)])] == pytest.approx([-7.403, -4.484], 0.02)
    bottom = direct.shear_flow(2000)["bottom"]
    assert bottom.sigma[[0, -1]] == pytest.approx([58.7, 85.8], rel=0.03)
    forces, omega = direct.forces(2000), BOX.thin_wall.omega(0, bottom.s / 400)
    explained = forces.My * -100 / BOX.Iy + forces.B * omega / BOX.Iw
    assert bottom.sigma_distortion == pytest.approx(bottom.sigma - explained, abs=1e-3)
    assert direct.solver == "slices" and direct.notes == meant.notes == ()
    assert unsaid.twist(2000) == meant.twist(2000)
    (note,) = unsaid.notes
    assert note.startswith("loads[0].on") and 'on = "wall"' in note
    assert f"{direct.peaks['von_mises'].value / meant.peaks['von_mises'].value - 1:.0%} higher" in note
    comparison = bm.compare(unsaid, bm.linear(bm.BeamModel(unsaid.member)))
    assert "theory holds" not in str(comparison) and not comparison.gap.valid_spans


def test_the_diaphragm_of_a_point_load_is_noted_only_where_it_hides_something():
    on_box = bm.linear(bm.ShellModel(member(BOX, 4000, FORKS, bm.Load(x=2000, Fz=-5e4, at=(200, 200))), size=50))
    on_beam = bm.linear(bm.ShellModel(member(I400, 6000, FORKS, bm.Load(x=3000, Fz=-5e4, at="top")), size=50))
    assert "loads[0].on" in on_box.notes[0] and on_beam.notes == ()


@pytest.mark.parametrize(("rx", "expected"), [("fixed", 835), (50e3, 535.8)])
def test_under_a_slab_the_bottom_flange_buckles_on_the_bending_web(rx, expected):
    """Finite strips give the critical moments, in kNm."""
    slab = bm.Support(span=(0, "end"), at=(0, 292.5), on="wall", uy="fixed", rx=rx)
    moments = bm.Load(x=0, My=-1e6), bm.Load(x="end", My=1e6)
    hogging = member(bm.i_section(h=600, b=200, tw=8, tf=15), 8000, [*FORKS, slab], *moments)
    result = bm.buckling(bm.ShellModel(hogging, size=60, size_x=120), modes=1)
    assert result.factors[0] == pytest.approx(expected, rel=0.02)
    assert result.solver == "slices"


def test_a_support_without_on_and_a_top_in_no_wall_are_noted():
    sheeting = bm.Support(span=(0, "end"), at="top", uy="fixed")
    purlin = member(bm.channel(h=200, b=70, t=2), 3000, [*FORKS, sheeting], bm.LineLoad(qz=1))
    shell, beam = bm.linear(bm.ShellModel(purlin, size=50, size_x=150)), bm.linear(bm.BeamModel(purlin))
    assert [note.split(":")[0] for note in shell.notes] == ["supports[2].at", "supports[2].on"]
    assert "lies in no wall" in beam.notes[0] and len(beam.notes) == 1


@pytest.mark.parametrize("element", ["mitc4", "kirchhoff"])
def test_the_root_of_a_shelf_bends_as_a_cantilever(element):
    section = drawn(("wall", (0, -150), (0, 150), 30), ("shelf", (0, 0), (150, 0), 10))
    held = bm.Support(span=(0, "end"), at=(0, 0), on="wall", uy="fixed", uz="fixed", rx="fixed")
    shelf = member(section, 2000, [*FORKS, held], bm.LineLoad(qz=-10, at=(150, 0), on="wall"))
    strip = bm.linear(bm.ShellModel(shelf, element=element, size=40)).shear_flow(1000)["shelf"]
    assert strip.sigma_s_plus == pytest.approx(6 * 10 * (150 - strip.s) / 10**2, abs=1)
    assert strip.sigma_s_minus == pytest.approx(-strip.sigma_s_plus, abs=1e-6)
    assert strip.sigma_plus == pytest.approx(0.3 * strip.sigma_s_plus, abs=1)
    assert strip.von_mises[0] == pytest.approx(90 * np.sqrt(1 - 0.3 + 0.09), rel=0.01)


SECTIONS = {
    "rolled": bm.catalogue("IPE 300"),
    "channel": bm.channel(h=200, b=80, t=6, lip=25, ri=6),
    "tube": bm.tube(d=200, t=8),
    "hollow": bm.box(h=200, b=120, t=8, ro=16),
}


@pytest.mark.parametrize("name", [*SECTIONS, "taper", "bowed", "imported"])
def test_shell_and_beam_take_patches_and_varying_loads_with_the_same_statics(name):
    section = SECTIONS.get(name, I400)
    top = section.walls.position(np.arange(len(section.walls)), 0.5)[:, 1].max()
    at = (10, top + 20)
    loads = [
        bm.Load(x=[700, "end"], at=at, on="wall", length=150, width=30, Fx=2e3, Fy=300, Fz=-1e3, Mx=1e4, My=2e4),
        bm.Load(x=1100, at=at, on="wall", Fz=500),
        bm.LineLoad(span=(200, 1500), at="bottom" if name != "channel" else (0, -100), on="wall", qz=(1, -3), qx=0.5),
    ]
    more = {
        "taper": {"section_end": bm.i_section(h=360, b=150, tw=10, tf=14)},
        "bowed": {"imperfections": [bm.Bow(y=4, twist=0.01)]},
    }.get(name, {})
    cantilever = member(section, 2000, [bm.Fixed(x=0)], *loads, **more)
    sizes = {"size": 60, "size_x": 100}
    if name == "imported":
        mesh, sizes = prism(section, 2000, across=3, along=20, untidy=True, triangles=True), {}
        cantilever = replace(cantilever, section=None, length=None, mesh=mesh)
    shell, beam = bm.linear(bm.ShellModel(cantilever, **sizes)), bm.linear(bm.BeamModel(cantilever))
    x = np.array([0, 400, 700, 1300, 1900])
    for key in ("N", "Vy", "Vz", "Mx", "My", "Mz"):
        expected = getattr(beam.forces(x), key)
        assert getattr(shell.forces(x), key) == pytest.approx(expected, abs=2e-3 * np.abs(expected).max())
    assert beam.reactions[0].Fz == pytest.approx(2e3 - 500 + 1300)
    assert any("from 1850 to 2000" in note for note in beam.notes)


def test_a_triangular_load_gives_the_textbook_deflection_and_moment():
    result = bm.linear(bm.BeamModel(member(I400, 6000, FORKS, bm.LineLoad(qz=(0, -10)))))
    assert result.displacements(3000).uz == pytest.approx(-5 * 10 * 6000**4 / (768 * STEEL.E * I400.Iy), rel=1e-4)
    assert result.peaks["My"].value == pytest.approx(10 * 6000**2 / (9 * np.sqrt(3)), rel=1e-4)
    assert result.peaks["My"].x == pytest.approx(6000 / np.sqrt(3), rel=5e-3)


def test_an_axial_force_and_a_moment_on_a_flange_bring_their_bimoment():
    for load, expected in ((dict(Fx=1e4, at=(60, 193)), 1e4 * 60 * 193), (dict(Mz=1e6, at=(0, 193)), 1e6 * 193)):
        cantilever = member(I400, 3000, [bm.Fixed(x=0)], bm.Load(x="end", on="wall", **load))
        assert abs(bm.linear(bm.BeamModel(cantilever)).forces("end").B) == pytest.approx(expected, rel=1e-6)
    pulled = member(
        I400, 3000, [bm.Fixed(x=0)], bm.Load(x="end", on="wall", Fx=1e4, at=(60, 193), width=40, diaphragm=True)
    )
    shell, beam = bm.linear(bm.ShellModel(pulled, size=50)), bm.linear(bm.BeamModel(pulled))
    assert shell.twist(1500) == pytest.approx(beam.twist(1500), rel=0.02)


def by_groups(section, length, along, groups, supports, loads):
    """The member as a mesh of one's own, with groups of the nodes for which each function of x, y and z is true."""
    mesh = prism(section, length, across=6, along=along)
    x, y, z = np.array(mesh.points).T
    named = {name: {"nodes": np.flatnonzero(chosen(x, y, z))} for name, chosen in groups.items()}
    mesh = bm.Mesh(points=mesh.points, cells=mesh.cells, thickness=mesh.thickness, groups=named)
    return bm.ShellModel(bm.Member(mesh=mesh, material=STEEL, supports=supports, loads=loads))


def test_a_seated_beam_with_a_wheel_and_a_brace_buckles_as_the_same_mesh_held_by_groups():
    seat = dict(uy="fixed", uz="fixed", rx="fixed")
    top, bottom = dict(at=(0, 193), on="wall"), dict(at=(0, -193), on="wall")
    supports = [
        bm.Support(x=0, ux="fixed", **seat, **bottom),
        bm.Support(x="end", **seat, **bottom),
        bm.Support(x=1500, uy="fixed", **top),
    ]
    ours = member(I400, 6000, supports, bm.Load(x=3000, Fz=-1e5, **top))
    groups = {
        name: lambda x, y, z, at=at, level=level: (x == at) & (y == 0) & (z == level)
        for name, at, level in (("left", 0, -193), ("right", 6000, -193), ("brace", 1500, 193), ("wheel", 3000, 193))
    }
    held = [
        bm.Support(group="left", ux="fixed", **seat),
        bm.Support(group="right", **seat),
        bm.Support(group="brace", uy="fixed"),
    ]
    own = bm.buckling(by_groups(I400, 6000, 100, groups, held, [bm.Load(group="wheel", Fz=-1e5)]), modes=1)
    found = bm.buckling(bm.ShellModel(ours, size=60, graded=False), modes=1)
    assert found.factors[0] == pytest.approx(own.factors[0], rel=0.02)
    assert found.prebuckling.displacements(3000).uz == pytest.approx(own.prebuckling.displacements(3000).uz, rel=0.02)
    assert found.factors[0] < 0.9 * bm.buckling(bm.BeamModel(ours), modes=1).factors[0]


@pytest.mark.parametrize("kind", [bm.ShellModel, bm.BeamModel])
def test_bearings_press_evenly_on_the_slice_solver_as_on_a_sparse_one(kind, monkeypatch):
    bearing = dict(at="bottom", on="wall", length=200, width=120, uy="fixed", uz="fixed", rx="fixed")
    supports = [bm.Support(x=0, ux="fixed", **bearing), bm.Support(x=3900, **bearing | {"uz": 1e6})]
    model = kind(member(I400, 4000, supports, bm.LineLoad(qz=-20, qy=1)))
    model = replace(model, size=50) if kind is bm.ShellModel else model
    result = bm.linear(model)
    assert result.solver == "slices" and [one.x for one in result.reactions] == [100, 3900]
    assert [one.Fz for one in result.reactions] == pytest.approx([40e3, 40e3])
    assert result.forces(100).Vz == pytest.approx(-(20e3 - 2e3))
    monkeypatch.setenv("BIMOMENT_SOLVER", "superlu")
    sparse = bm.linear(model)
    assert result.twist(2000) == pytest.approx(sparse.twist(2000), rel=1e-6)
    assert result.displacements(2000).uz == pytest.approx(sparse.displacements(2000).uz, rel=1e-6)


@pytest.mark.parametrize("kind", [bm.ShellModel, bm.BeamModel])
@pytest.mark.parametrize("analysis", [bm.linear, bm.second_order, bm.nonlinear])
def test_a_rigid_end_keeps_a_cantilever_from_warping(kind, analysis):
    """Vlasov's twist with warping fixed at both ends."""
    model = kind(member(I400, 5000, [bm.Fixed(x=0)], bm.Load(x="end", Mx=1e5, rigid=True)))
    model = replace(model, size=60, size_x=200) if kind is bm.ShellModel else model
    GJ = STEEL.shear_modulus * I400.J
    k = np.sqrt(GJ / (STEEL.E * I400.Iw))
    result = analysis(model, **({"steps": 1} if analysis is bm.nonlinear else {}))
    assert result.twist("end") == pytest.approx(1e5 / GJ * (5000 - 2 * np.tanh(k * 2500) / k), rel=0.02)
    at_the_end = result.forces("end").B
    assert at_the_end == pytest.approx(1e5 * np.tanh(k * 2500) / k, rel=0.02)


@pytest.mark.parametrize("name", ["I", "box", *SECTIONS])
def test_a_fork_does_not_pinch_and_stays_at_rest(name):
    section = {"I": I400, "box": BOX, **SECTIONS}[name]
    loads = bm.Load(x=0, My=1e7, Mz=1e6), bm.Load(x="end", Fx=1e5, My=-1e7, Mz=-1e6)
    result = bm.linear(bm.ShellModel(member(section, 1000, FORKS, *loads), size=30))
    end, middle = result.shear_flow(0), result.shear_flow(500)
    largest = max(np.abs(strip.sigma).max() for strip in middle.values())
    assert max(np.abs(strip.sigma_s).max() for strip in end.values()) < 0.04 * largest
    at_fork = result.displacements(0)
    assert [at_fork.uy, at_fork.uz, at_fork.twist] == pytest.approx([0, 0, 0], abs=1e-9)


def test_a_stub_between_forks_buckles_as_the_finite_strips_do():
    stub = member(bm.channel(h=200, b=70, t=2, lip=20), 150, FORKS, bm.Load(x="end", Fx=-1e3))
    assert bm.buckling(bm.ShellModel(stub), modes=1).factors[0] == pytest.approx(80.95, rel=0.02)


HOLED = {"openings": [bm.CircularOpening(strip="web", x=1000, d=200)]}


@pytest.mark.parametrize(
    ("item", "key", "fix"),
    [
        (dict(), "at", 'on = "wall" needs'),
        (dict(at=(900, 0)), "loads[0].at", "from the nearest wall"),
        (dict(at="top", width=181), "loads[0].width", "at most 180"),
        (dict(at="top", length=2001), "loads[0].length", "at most 2000"),
        (dict(at=(0, 50)), "loads[0].at", "in the opening"),
        (dict(at=(0, 120), width=60), "loads[0].at", "in the opening"),
        (dict(at="top", on=None, length=50), "length", 'on = "wall"'),
        (dict(at="top", rigid=True), "rigid", "Remove one"),
        (dict(at="top", B=1), "B", "forces and moments only"),
    ],
)
def test_a_load_that_no_wall_can_take_is_refused(item, key, fix):
    with pytest.raises(bm.InputError) as refusal:
        member(I400, 2000, FORKS, bm.Load(**{"x": 1000, "Fz": 1, "on": "wall"} | item), **HOLED)
    assert refusal.value.key == key and fix in refusal.value.reason


def test_the_middle_of_a_box_is_no_point_of_a_wall():
    with pytest.raises(bm.InputError, match="midway"):
        member(BOX, 2000, FORKS, bm.LineLoad(qz=1, at="centroid", on="wall"))


def test_a_fixed_line_may_run_through_a_seat():
    """The line already holds what the seat holds sideways, so the member is the same without that."""
    seat = bm.Support(x=[0, "end"], at="bottom", on="wall", length=200, uz="fixed", rx="fixed")
    line = bm.Support(span=(0, "end"), at="bottom", on="wall", uy="fixed")
    both, once = (
        bm.linear(bm.ShellModel(member(I400, 2000, [one, line, bm.Support(x=0, ux="fixed")], load), size=120))
        for load in [bm.Load(x=600, Fy=1000)]
        for one in (replace(seat, uy="fixed"), seat)
    )
    assert both.solver == "slices" and both.twist(600) == pytest.approx(once.twist(600), rel=1e-6)
    assert sum(reaction.Fy for reaction in both.reactions) == pytest.approx(-1000)


@pytest.mark.parametrize("x", [0, 1700, 2400])
def test_a_load_on_a_support_goes_straight_into_it(x):
    supports = [bm.Fork(x=0, ux="fixed"), bm.Fork(x=[1700, 2400])]
    loaded = member(BOX, 3000, supports, bm.Load(x=x, Fy=900, Fz=-9000, at="top", on="section"))
    result = bm.linear(bm.ShellModel(loaded, size=120))
    assert [one.Fz for one in result.reactions] == pytest.approx([9000 * (x == at) for at in (0, 1700, 2400)], abs=1e-4)
    assert result.residual == 0 and result.twist(900) == pytest.approx(0, abs=1e-14)


def test_a_bearing_on_an_arm_below_a_stem_does_not_buckle_the_drilling_rotations():
    """The stem is stocky and held at the end, so beam theory holds."""
    seat = bm.Support(x=2900, uz="fixed", at=(0, -140), on="wall", length=100)
    supports = [FORKS[0], bm.Support(x="end", uy="fixed", rx="fixed"), seat]
    tee = member(bm.tee(h=200, b=150, t=10), 3000, supports, bm.LineLoad(qz=-10))
    shell, beam = bm.ShellModel(tee, size=40, size_x=60, graded=False), bm.BeamModel(tee)
    assert bm.buckling(shell, modes=1).factors == pytest.approx(bm.buckling(beam, modes=1).factors, rel=0.02)


def test_the_bimoment_of_an_axial_bearing_grows_evenly_along_its_patch():
    """It starts from zero at the free end. The patch is far shorter than the length over which warping dies out."""
    seat = bm.Support(x=100, ux="fixed", at=(90, 193), on="wall", length=200)
    pulled = member(I400, 3000, [bm.Fork(x=[0, "end"]), seat], bm.Load(x="end", Fx=1e4))
    x = np.array([0, 30, 80, 130, 200])
    B = bm.linear(bm.BeamModel(pulled, elements=8)).forces(x).B
    assert abs(B[-1]) > 0.8e4 * 90 * 193 and B / B[-1] == pytest.approx(x / 200, abs=0.01)

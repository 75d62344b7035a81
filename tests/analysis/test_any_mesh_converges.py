"""Section results on triangles and irregular meshes, against theory; and the notes where shapes spoil them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from samples.members import CLAMP, I400, STEEL, E, G, member

import bimoment as bm

FLANGES = member(I400, 2000, CLAMP, bm.Load(x="end", Mx=1e6))
BOX = member(bm.box(h=105, b=205, t=5), 600, CLAMP, bm.Load(x="end", Mx=1e5))
STRIP = member(
    bm.strips([bm.Strip(name="flat", start=(0, 0), end=(100, 0), t=5)]), 2000, CLAMP, bm.Load(x="end", Mz=1e5)
)


def with_mesh(drawn, points, cells, thickness):
    return replace(drawn, section=None, length=None, mesh=bm.Mesh(points=points, cells=cells, thickness=thickness))


def flange_flow(x, length=2000):
    """Vlasov's peak shear flow in the flanges of the cantilever."""
    k = np.sqrt(G * I400.J / (E * I400.Iw))
    return 1.5 * 1e6 * np.cosh(k * (length - x)) / np.cosh(k * length) / (386 * 180)


@pytest.mark.parametrize("pattern", ["triangles", "free_quads", "free_triangles"])
def test_the_peak_shear_flow_is_vlasovs_on_every_pattern(pattern):
    result, x = bm.linear(bm.ShellModel(FLANGES, size=22, pattern=pattern)), np.linspace(300, 1700, 29)
    ratios = np.abs(result.shear_flow(x)["top_flange"].q).max(axis=1) / flange_flow(x)
    # Free triangles scatter from station to station, as the jittered quads of the next test do.
    assert ratios == approx(1, rel=0.04 if pattern == "free_triangles" else 0.03)
    assert ratios.mean() == approx(1, rel=0.01)
    assert not result.notes


@settings(max_examples=3, derandomize=True, deadline=None)
@given(st.integers(0, 1000))
def test_the_shear_flow_does_not_depend_on_how_a_mesh_is_jittered_or_numbered(seed):
    random, mesh = np.random.default_rng(seed), bm.shell_mesh(bm.ShellModel(FLANGES, divisions=8, divisions_x=60))
    points = np.array(mesh.points)
    points[:, 0] += random.uniform(-7, 7, len(points)) * (points[:, 0] % 2000 > 0)
    cells = np.where(random.random((len(mesh.cells), 1)) < 0.5, mesh.cells, mesh.cells[:, ::-1])
    result, x = bm.linear(bm.ShellModel(with_mesh(FLANGES, points, cells, mesh.thickness))), np.array([500, 1000, 1400])
    peaks = np.max([np.abs(strip.q).max(axis=1) for strip in result.shear_flow(x).values()], axis=0)
    assert peaks == approx(flange_flow(x), rel=0.04)


@pytest.mark.parametrize("pattern", ["triangles", "free_triangles"])
def test_the_bimoment_at_the_clamp_of_a_box_of_triangles_is_that_of_quads(pattern):
    quads, triangles = (bm.linear(bm.ShellModel(BOX, size=20, pattern=one)) for one in ("grid", pattern))
    assert triangles.forces([0, 60]).B.tolist() == approx(quads.forces([0, 60]).B, rel=0.12)
    assert approx(-1) == triangles.reactions[0].B / triangles.forces(0).B


@pytest.mark.parametrize("every", [1, 3])
def test_long_triangles_do_not_stiffen_a_box_in_torsion(every):
    box = member(bm.box(h=153, b=153, t=3), 1500, CLAMP, bm.Load(x="end", Mx=1e6))
    mesh = bm.shell_mesh(bm.ShellModel(box, divisions=2, divisions_x=4))
    cut = np.arange(len(mesh.cells)) % every == 0
    cells = np.vstack([mesh.cells[~cut], mesh.cells[cut][:, [0, 1, 2, 2]], mesh.cells[cut][:, [0, 2, 3, 3]]])
    result = bm.linear(bm.ShellModel(with_mesh(box, mesh.points, cells, 3)))
    assert result.twist("end") == approx(1e6 * 1500 / (G * 150**3 * 3), rel=0.015)
    assert any("triangles among quads" in note for note in result.notes) == (every == 3)


@pytest.mark.parametrize("shift", [0, 2, 5])
def test_the_note_on_tapered_quads_tells_how_much_too_stiff_they_are(shift):
    mesh = bm.shell_mesh(bm.ShellModel(STRIP, divisions=4, divisions_x=40))
    points = np.array(mesh.points)
    points[:, 0] += shift * (-1.0) ** np.rint(points[:, 0] / 50 + points[:, 1] / 25) * (points[:, 0] % 2000 > 0)
    model = bm.ShellModel(with_mesh(STRIP, points, mesh.cells, 5))
    result, exact = bm.linear(model), 1e5 * 2000**2 / (2 * E * 5 * 100**3 / 12)
    excess = exact / result.displacements("end").uy - 1
    if excess < 0.025:
        assert not result.notes
        return
    (note,) = result.notes
    assert float(note.split("about ")[1].split("%")[0]) / 100 == approx(excess, rel=0.3)
    assert exact / bm.linear(replace(model, refine=2)).displacements("end").uy - 1 < excess / 4


def test_two_irregular_triangles_across_a_wall_are_noted_and_four_are_not():
    for size, is_noted in ((50, True), (25, False)):
        result = bm.linear(bm.ShellModel(STRIP, size=size, graded=False, pattern="free_triangles"))
        error = 1e5 * 2000**2 / (2 * E * 5 * 100**3 / 12) / result.displacements("end").uy - 1
        assert any("irregular triangles" in note for note in result.notes) == is_noted == (error > 0.03)


def test_counts_give_exactly_their_unknowns_and_bad_ones_are_named():
    model = bm.ShellModel(FLANGES, divisions={"top_flange": 4, "Bottom_Flange": 4, "web": 8}, divisions_x=20)
    assert bm.linear(model).dofs == 6 * 17 * 21 and hash(model) == hash(replace(model))
    for bad, cause in (
        (dict(divisions={"wep": 4}), r"^divisions: .*'web'"),
        (dict(divisions={"web": 0}), r"^divisions\.web"),
        (dict(divisions={"web": 2, "WEB": 3}), "twice"),
        (dict(divisions=2.5), "^divisions"),
        (dict(divisions_x=4, size_x=10), "size_x"),
        (dict(pattern="hexagons"), "^pattern"),
    ):
        with pytest.raises(bm.InputError, match=cause):
            bm.ShellModel(FLANGES, **bad)
    with pytest.raises(bm.LimitError):
        bm.linear(bm.ShellModel(FLANGES, divisions=10**6, divisions_x=10**6))
    own = replace(FLANGES, section=None, length=None, mesh=bm.shell_mesh(model))
    with pytest.raises(bm.InputError, match=r"^shell\.pattern: your own mesh"):
        bm.linear(bm.ShellModel(own, pattern="triangles"))


def test_refining_ones_own_mesh_is_refining_the_generated_one():
    model = bm.ShellModel(FLANGES, divisions=2, divisions_x=5)
    own = bm.ShellModel(replace(FLANGES, section=None, length=None, mesh=bm.shell_mesh(model)), refine=3)
    ours, theirs = bm.linear(own), bm.linear(replace(model, refine=3))
    assert ours.dofs == theirs.dofs and ours.twist(700) == approx(theirs.twist(700), rel=1e-8)
    assert ours.forces([700]).B[0] == approx(theirs.forces([700]).B[0], rel=1e-8)


def test_a_mesh_study_of_a_plate_of_ones_own_finds_naviers_deflection():
    corners = [[0, 0, 0], [1000, 0, 0], [1000, 0, 1000], [0, 0, 1000]]
    groups = {"plate": {"cells": [0]}, "rim": {"edges": [[0, 1], [1, 2], [2, 3], [3, 0]]}}
    plate = bm.Member(
        mesh=bm.Mesh(points=corners, cells=[[0, 1, 2, 3]], groups=groups, thickness=5),
        material=STEEL,
        supports=[bm.Support(group="rim", ux="fixed", uy="fixed", uz="fixed")],
        loads=[bm.Load(group="plate", p=1e-3)],
    )
    study = bm.converge(bm.ShellModel(plate, element="kirchhoff", refine=4), quantities="uy@500,0,500")
    rigidity = E * 5**3 / (12 * (1 - STEEL.poisson_ratio**2))
    assert study.met and study.estimates[0].sizes[:2] == (250, 125)
    assert abs(study.estimates[0].value) == approx(0.0040624 * 1e-3 * 1000**4 / rigidity, rel=0.01)


def twisted_zed(**mesh):
    """The result of a cold-formed zed in free triangles, and by how much it is stiffer than the beam."""
    zed = member(bm.zed(h=200, b=70, t=2, lip=20, ri=4), 1500, CLAMP, bm.Load(x="end", Mx=1e3))
    result = bm.linear(bm.ShellModel(zed, pattern="free_triangles", **mesh))
    return result, bm.linear(bm.BeamModel(zed)).twist("end") / result.twist("end") - 1


def test_tight_bends_do_not_stiffen_an_unstructured_mesh():
    assert abs(twisted_zed(size=100)[1]) < 0.03


def test_a_flange_between_round_bends_is_noted_for_its_own_width():
    result, excess = twisted_zed(size=50, size_x=200)
    (note,) = result.notes
    assert 0.3 < excess < float(note.split("about ")[1].split("%")[0]) / 100

"""The user's own meshes, of quads or triangles, give what the generated mesh gives."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from samples.imported_meshes import LENGTH, THICKNESS, i_beam, save_from_gmsh, tube
from samples.members import CLAMP, FORKS, I400, SECTIONS, STEEL, E, coarse, end_moments, fields, gap, member
from samples.own_meshes import holding, patch, prism

import bimoment as bm

X = np.array([150, 333, 600, 777, 1050])
TIP = bm.Load(x="end", Fx=3e3, Fy=500, Fz=-3e3, Mx=1e6)


def meshed(member, mesh, **changes):
    return replace(member, section=None, length=None, mesh=mesh, **changes)


def assert_alike(imported, generated, tolerance=0.02):
    for names in ("uy", "uz", "twist"):
        assert gap(*(fields(one.displacements(X), names) for one in (imported, generated))) < tolerance
    for names in ("N Vy Vz", "My Mz", "Mx Mx_sv Mx_w", "B"):
        assert gap(*(fields(one.forces(X), names) for one in (imported, generated))) < tolerance


@pytest.mark.parametrize("quads", [False, True])
def test_an_unstructured_gmsh_file_that_does_not_start_at_zero(tmp_path, quads):
    cantilever = member(I400, LENGTH, CLAMP, TIP, bm.LineLoad(qz=-2, mx=300, span=(200, 900)))
    mesh = bm.Mesh(
        file=save_from_gmsh(tmp_path / "i.msh", i_beam(start=250), size=30, quads=quads), thickness=THICKNESS
    )
    generated = bm.linear(bm.ShellModel(cantilever, size=30, graded=False))
    for supports in (CLAMP, [bm.Fixed(group="root")]):
        imported = bm.linear(bm.ShellModel(meshed(cantilever, mesh, supports=supports)))
        assert_alike(imported, generated)
        assert gap(*(fields(one.reactions[0], "Mx My Mz") for one in (imported, generated))) < 1e-3
        assert approx(generated.reactions[0].B, rel=0.01) == imported.reactions[0].B
    ours, theirs = imported.shear_flow(600)["top"], generated.shear_flow(600)["top_flange"]
    s = np.array([30, 60, 85, 95, 120, 150])
    for name in ("q", "sigma"):
        assert gap(*(np.interp(s, one.s, getattr(one, name)) for one in (ours, theirs))) < 0.06
    assert imported.points([(1450, 90, 193)])[0].position == approx((1450, 90, 193))


@pytest.mark.parametrize("hold", [10, "fixed"])
def test_a_continuous_support_holds_a_mesh_that_has_no_rings(tmp_path, hold):
    sheeting = bm.Support(span=(100, 1000), uy=hold, at="top")
    span = member(I400, LENGTH, [*FORKS, sheeting], bm.LineLoad(qy=1, mx=100))
    mesh = bm.Mesh(file=save_from_gmsh(tmp_path / "i.msh", i_beam(), size=40, quads=True), thickness=THICKNESS)
    imported = bm.linear(bm.ShellModel(meshed(span, mesh)))
    generated = bm.linear(bm.ShellModel(span, size=40, graded=False))
    assert imported.reactions[2].Fy == approx(generated.reactions[2].Fy, rel=0.02)
    assert gap(imported.twist(X), generated.twist(X)) < 0.02


@pytest.mark.parametrize("quads", [False, True])
def test_the_shear_flow_goes_right_round_an_unstructured_tube(tmp_path, quads):
    mesh = bm.Mesh(file=save_from_gmsh(tmp_path / "tube.msh", tube(radius=100), size=20, quads=quads), thickness=4)
    twisted = bm.Member(mesh=mesh, material=STEEL, supports=CLAMP, loads=[bm.Load(x="end", Mx=1e6)])
    flow = bm.linear(bm.ShellModel(twisted)).shear_flow([100, 200, 333])["wall"].q
    assert flow == approx(1e6 / (2 * np.pi * 100**2), rel=0.03)


@pytest.mark.parametrize("triangles", [False, True])
def test_flipped_normals_and_skewed_cells(triangles):
    section = SECTIONS["channel"]
    span = member(section, LENGTH, FORKS, bm.LineLoad(qy=1, qz=-3, at="top"), bm.Load(x=500, Mx=1e5))
    mesh = prism(section, LENGTH, across=6, along=80, triangles=triangles, untidy=True, start=-700)
    imported, generated = bm.linear(bm.ShellModel(meshed(span, mesh))), bm.linear(bm.ShellModel(span, graded=False))
    assert_alike(imported, generated)
    for name in ("q", "tau_sv"):
        peaks = (
            max(np.abs(getattr(strip, name)).max() for strip in one.shear_flow(250).values())
            for one in (imported, generated)
        )
        assert gap(*peaks) < 0.06


@pytest.mark.parametrize("element", ["mitc4", "kirchhoff"])
def test_triangles_match_quads_in_every_analysis(element):
    """The cells are four times as long as they are wide."""
    section = SECTIONS["i"]
    span = member(section, 2000, FORKS, *end_moments(2e7), bm.LineLoad(qy=1, mx=100))

    def results(triangles):
        mesh = prism(section, 2000, across=3, along=30, triangles=triangles)
        model = bm.ShellModel(meshed(span, mesh), element=element)
        states = bm.linear(model), bm.second_order(model), bm.nonlinear(model, steps=1)
        return [
            *np.ravel([[*fields(one.displacements(900), "uy uz twist"), one.forces(900).B] for one in states]),
            *bm.buckling(model, modes=1).factors,
            *bm.vibration(model, modes=2).frequencies,
        ]

    assert results(triangles=True) == approx(results(triangles=False), rel=0.03)


@pytest.mark.parametrize("triangles", [False, True])
def test_a_simply_supported_square_plate(triangles):
    """Timoshenko: w = 0.00406 p a⁴ / D, a buckling coefficient of 4, and ω = 2π² √(D / ρt) / a²."""
    mesh, material = patch(lambda u, v: (1000 * u, 1000 * v, 0), 16, 16, 5, triangles), replace(STEEL, G=None, nu=0.3)
    rigidity = E * 5**3 / 12 / (1 - 0.3**2)
    supports = [holding("u0", "ux uz"), holding("corner", "uy"), *(holding(edge, "uz") for edge in ("u1", "v0", "v1"))]

    def plate(load):
        return bm.ShellModel(bm.Member(mesh=mesh, material=material, supports=supports, loads=[load]))

    pressed, pushed = plate(bm.Load(group="all", p=1e-3)), plate(bm.Load(group="u1", Fx=-1000))
    assert bm.linear(pressed).points([(500, 500, 0)])[0].uz == approx(0.00406 * 1e9 / rigidity, rel=0.01)
    assert bm.buckling(pushed, modes=1).factors == approx([4 * np.pi**2 * rigidity / 1e6], rel=0.015)
    assert bm.vibration(pushed, modes=1).frequencies == approx([np.pi * (rigidity / 5 / STEEL.rho) ** 0.5 / 1e6], 0.015)


def test_loads_and_springs_on_groups_give_section_forces_and_reactions():
    section = SECTIONS["box"]
    springs = bm.Support(group="root", ux=1e7, uy=1e7, uz=1e7)
    loads = [bm.Load(group="tip", Fx=100, Fz=-300, Mx=5e4), bm.Load(group="all", Fy=600)]
    mesh = prism(section, LENGTH, across=3, along=20, start=100)
    result = bm.linear(bm.ShellModel(bm.Member(mesh=mesh, material=STEEL, supports=[springs], loads=loads)))
    ahead = LENGTH - X
    expected = np.broadcast_arrays(100, ahead / 2, -300, 5e4, 300 * ahead, ahead**2 / 4)
    assert fields(result.forces(X), "N Vy Vz Mx My Mz") == approx(np.array(expected), rel=1e-6)
    assert fields(result.reactions[0], "Fx Fy Fz Mx My Mz") == approx([-100, -600, 300, -5e4, -36e4, -36e4])


def test_a_mesh_that_is_no_member_has_points_but_no_sections():
    dome = patch(lambda u, v: (100 * u, 100 * v, 20 * u * v), 4, 4, 2)
    shell = bm.Member(mesh=dome, material=STEEL, supports=[bm.Fixed(group="u0")], loads=[bm.Load(group="u1", Fz=-1)])
    result = bm.linear(bm.ShellModel(shell))
    assert result.points([(100, 0, 0)])[0].uz < 0
    assert (result.reactions[0].x, result.reactions[0].Fz) == (None, approx(1))
    assert bm.vibration(bm.ShellModel(shell), modes=1).modes[0].kind is None
    with pytest.raises(bm.InputError, match="no sections"):
        result.twist(50)


def test_a_mode_imperfection_on_a_mesh():
    span = member(SECTIONS["i"], 3000, FORKS, *end_moments(1e7), imperfections=[bm.ModeImperfection(amplitude=3)])
    mesh = prism(span.section, 3000, across=3, along=40, start=500)
    imported, generated = (
        bm.second_order(bm.ShellModel(meshed(span, mesh))),
        bm.second_order(coarse(span, graded=False)),
    )
    assert imported.twist(1500) == approx(generated.twist(1500), rel=0.03)

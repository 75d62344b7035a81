"""Meshes to and from meshio and gmsh, and the corners of the gmsh and VTK formats."""

import meshio
import numpy as np
import pytest
import pyvista
from hypothesis import given, settings
from hypothesis import strategies as st
from samples.imported_meshes import LENGTH, THICKNESS, area, i_beam, plate, save_from_gmsh, swept

import bimoment as bm
from bimoment.gmsh_session import gmsh_model
from bimoment.io.mesh_files import write_mesh
from bimoment.mesh.formats import meshio_files
from bimoment.mesh.imported import find_group, load_mesh

POINTS, QUADS = plate()
CELLS = [QUADS[0, :3], QUADS[0, [0, 2, 3]], *QUADS[1:]]
GROUPS = {"top-flange": {"cells": [0, 1, 5]}, "root": {"edges": [[0, 1], [1, 2]]}, "tip": {"nodes": [19]}}
MIXED = bm.Mesh(points=POINTS, cells=CELLS, groups=GROUPS, thickness=[0.2, 0.2] + [0.1] * 11)


def assert_is_mixed(mesh, with_data=True):
    assert (area(mesh), mesh.is_triangle.sum()) == (pytest.approx(12), 2)
    if with_data:
        assert mesh.area_vectors[:, 2] @ mesh.thickness == pytest.approx(1.3)
        nodes = {name: mesh.points[mesh.group_nodes(find_group(mesh, "", name))].tolist() for name in GROUPS}
        assert (nodes["tip"], nodes["root"]) == ([[4, 3, 0]], [[0, 0, 0], [0, 1, 0], [0, 2, 0]])
        assert mesh.area_vectors[find_group(mesh, "", "top-flange").members, 2].sum() == pytest.approx(2)


def test_to_meshio_and_back():
    converted = MIXED.to_meshio()
    assert [(block.type, len(block)) for block in converted.cells] == [("quad", 11), ("triangle", 2), ("line", 2)]
    assert_is_mixed(load_mesh(bm.Mesh.from_meshio(converted)))


def test_a_converted_mesh_takes_the_keys_of_a_file_for_its_member():
    mesh = bm.Mesh.from_meshio(MIXED.to_meshio(), axis=[[0, 0, 0], [4, 0, 0]], up=[0, 1, 0], groups=["top-flange"])
    assert (mesh.up, mesh.member_groups) == ((0, 1, 0), ("top-flange",))
    with pytest.raises(bm.InputError, match=r"^groups: .*Give axis"):
        bm.Mesh.from_meshio(MIXED.to_meshio(), groups=["top-flange"])


@pytest.mark.parametrize("suffix", ["vtu", "vtk", "xdmf", "med", "obj", "ply", "mesh", "bdf"])
def test_written_files_are_read_again(tmp_path, suffix, capfd):
    write_mesh(load_mesh(MIXED), tmp_path / f"plate.{suffix}")
    with_data = suffix in ("vtu", "vtk", "xdmf", "med")
    mesh = load_mesh(bm.Mesh(file=tmp_path / f"plate.{suffix}", thickness=None if with_data else 1))
    assert_is_mixed(mesh, with_data)
    assert len(list(tmp_path.iterdir())) == 1 and capfd.readouterr() == ("", "")


def test_the_arrays_of_xdmf_lie_in_its_folder_and_count_towards_the_fingerprint(tmp_path):
    prints = set()
    for scale in (1, 2):
        meshio.write(tmp_path / "a.xdmf", meshio.Mesh(scale * POINTS, [("quad", QUADS)]))
        prints.add((mesh := bm.Mesh(file=tmp_path / "a.xdmf", thickness=1)).fingerprint())
    assert len(prints) == 2 and area(load_mesh(mesh)) == pytest.approx(48)
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner/a.xdmf").write_text((tmp_path / "a.xdmf").read_text().replace("a.h5", "../a.h5"))
    with pytest.raises(bm.InputError, match="lies outside"):
        load_mesh(bm.Mesh(file=tmp_path / "inner/a.xdmf", thickness=1))


def test_meshio_may_drop_no_cell(tmp_path):
    strip = pyvista.UnstructuredGrid([4, 0, 4, 5, 1, 4, 1, 5, 2, 6], [9, 6], POINTS)
    strip.save(tmp_path / "strip.vtk")
    with pytest.raises(bm.InputError, match="meshio"):
        load_mesh(bm.Mesh(file=tmp_path / "strip.vtk", thickness=1))
    with pytest.raises(bm.InputError, match="solid elements"):
        bm.Mesh.from_meshio(meshio.Mesh(POINTS, [("quad", QUADS), ("tetra", [[0, 1, 4, 9]])]), thickness=1)


def test_a_reader_that_never_ends_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(meshio_files, "_PATIENCE", 1)
    (tmp_path / "cut.off").write_text("OFF\n")
    with pytest.raises(bm.InputError, match="cut short"):
        load_mesh(bm.Mesh(file=tmp_path / "cut.off", thickness=1))


@settings(max_examples=4, deadline=None, derandomize=True)
@given(st.sampled_from(["vtk", "xdmf", "med"]), st.floats(0.05, 0.6))
def test_a_file_that_is_cut_short_is_refused(tmp_path_factory, suffix, fraction):
    file = tmp_path_factory.mktemp("cut") / f"plate.{suffix}"
    write_mesh(load_mesh(MIXED), file)
    file.write_bytes(file.read_bytes()[: int(fraction * file.stat().st_size)])
    with pytest.raises(bm.InputError):
        load_mesh(bm.Mesh(file=file))


def test_the_open_gmsh_model():
    with gmsh_model({"Mesh.MeshSizeMax": 200.0, "Mesh.ElementOrder": 2.0}) as gmsh:
        i_beam()(gmsh)
        with pytest.raises(bm.InputError, match="no triangles or quads"):
            bm.Mesh.from_gmsh(thickness=1)
        gmsh.model.mesh.generate(2)
        described = bm.Mesh.from_gmsh(thickness=THICKNESS)
    mesh = load_mesh(described)
    assert np.linalg.norm(mesh.area_vectors, axis=1) @ mesh.thickness == pytest.approx(8900 * LENGTH)
    assert find_group(mesh, "", "root").dimension == 1 and "reduced to their corner" in mesh.notes[0]


def both_ways(gmsh):
    face = gmsh.model.occ.addRectangle(0, 0, 0, 4, 3)
    gmsh.model.occ.synchronize()
    gmsh.model.addPhysicalGroup(2, [face], name="up")
    gmsh.model.addPhysicalGroup(2, [-face], name="down")


def assert_faces_both_ways(mesh):
    for name, sign in (("up", 1), ("down", -1)):
        group = mesh.groups[name]
        assert mesh.area_vectors[group.members, 2] @ group.sense == pytest.approx(12 * sign)


@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize("version", [2.2, 4.1])
def test_reversed_groups_parametric_nodes_and_text_between_sections(tmp_path, version, binary):
    options = {"MshFileVersion": version, "Binary": binary, "SaveParametric": 1}
    file = save_from_gmsh(tmp_path / "plate.msh", both_ways, size=1, **options)
    file.write_bytes(b"By hand\n" + file.read_bytes().replace(b"\n$Elements", b"\nIt costs $5.\n$Elements"))
    assert_faces_both_ways(load_mesh(bm.Mesh(file=file, thickness=1)))


def test_a_reversed_group_of_the_open_gmsh_model():
    with gmsh_model() as gmsh:
        both_ways(gmsh)
        gmsh.model.mesh.generate(2)
        assert_faces_both_ways(load_mesh(bm.Mesh.from_gmsh(thickness=1)))


def test_a_mask_with_a_hyphen_is_one_group():
    grid = pyvista.Plane(i_resolution=2, j_resolution=2)
    grid.cell_data["top-flange"] = np.array([True, True, True, False])
    assert {
        name: group["cells"].tolist() for name, group in bm.Mesh.from_pyvista(grid, thickness=1).groups.items()
    } == {"top-flange": [0, 1, 2]}


def test_node_sets_lose_their_midside_nodes():
    points = [[0, 0, 0], [2, 0, 0], [0, 2, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
    source = meshio.Mesh(points, [("triangle6", [range(6)])], point_sets={"root": [0, 5, 2], "middle": [4]})
    mesh = load_mesh(bm.Mesh.from_meshio(source, thickness=0.1))
    assert find_group(mesh, "", "root").members.tolist() == [0, 2]
    with pytest.raises(bm.InputError, match="no shell cell's corner"):
        find_group(mesh, "", "middle")


@pytest.mark.parametrize("shift", [[0, 1e4, 0], [4e5, -3e4, 300]])
def test_a_member_far_from_the_origin(shift):
    outline = [(0.07, 0.08), (0.07, 0.097), (0.07, 0.1), (0, 0.1), (0, 0), (0, -0.1), (0.07, -0.1), (0.07, -0.08)]
    points, cells = swept(outline, np.linspace(0, 4, 21))

    def bimoment(points):
        mesh = bm.Mesh(points=points, cells=cells, thickness=0.002)
        loads, steel = [bm.Load(x="end", Mx=1)], bm.Material(E=2.1e11, nu=0.3)
        member = bm.Member(mesh=mesh, material=steel, supports=[bm.Fixed(x=0)], loads=loads)
        return bm.linear(bm.ShellModel(member)).forces(1.0).B

    assert bimoment(points + shift) == pytest.approx(bimoment(points), rel=1e-4)

"""Written meshes, read back by gmsh, meshio and VTK."""

from dataclasses import replace

import meshio
import numpy as np
import pytest

from bimoment.errors import InputError
from bimoment.gmsh_session import gmsh_model, meshed_cells, meshed_nodes
from bimoment.io.mesh_files import write_mesh
from bimoment.mesh.arrays import Group, ShellMesh

MESH = ShellMesh(
    points=np.array([[x, y, x * y / 3] for x in range(4) for y in range(2)]),
    cells=np.array([[0, 2, 3, 1], [2, 4, 5, 5], [4, 6, 7, 5], [2, 5, 3, 3]]),
    thickness=np.array([1.0, 2.0, 3.0, 4.0]),
    groups={
        "web": Group(2, np.array([0, 1])),
        "Träger 1": Group(2, np.array([1, 2])),
        "edge": Group(1, np.array([[0, 2], [2, 4]])),
        "corners": Group(0, np.array([0, 7])),
    },
)
FIELDS = {"point_data": {"u": MESH.points / 7, "pair": MESH.points[:, :2]}, "cell_data": {"t": MESH.thickness}}


def test_gmsh_reads_each_cell_once_with_its_groups(tmp_path):
    write_mesh(MESH, tmp_path / "a.msh", **FIELDS)
    with gmsh_model() as gmsh:
        gmsh.merge(str(tmp_path / "a.msh"))
        points, row_of_tag = meshed_nodes(gmsh)
        assert np.array_equal(points[row_of_tag[1:]], MESH.points)
        assert sorted((meshed_cells(gmsh) - 1).tolist()) == sorted(MESH.cells.tolist())
        nodes = {
            gmsh.model.getPhysicalName(*group): sorted(gmsh.model.mesh.getNodesForPhysicalGroup(*group)[0] - 1)
            for group in gmsh.model.getPhysicalGroups()
        }
        assert len(gmsh.view.getTags()) == 4
    assert nodes == {name: list(MESH.group_nodes(group)) for name, group in MESH.groups.items()} | {
        "ungrouped": [2, 3, 5]
    }


def test_meshio_reads_groups_and_fields_from_msh(tmp_path):
    write_mesh(MESH, tmp_path / "a.msh", **FIELDS)
    read = meshio.gmsh.read(tmp_path / "a.msh")
    assert np.array_equal(read.point_data["u"], MESH.points / 7)
    for name, expected in {"web": [1, 2], "Träger 1": [2, 3]}.items():
        found = [values[rows] for values, rows in zip(read.cell_data["t"], read.cell_sets[name], strict=True)]
        assert sorted(np.concatenate(found)) == expected


def test_vtk_and_meshio_read_vtu_in_the_order_of_the_mesh(tmp_path):
    import pyvista

    write_mesh(MESH, tmp_path / "a.VTU", **FIELDS)
    grid = pyvista.read(tmp_path / "a.VTU")
    assert np.array_equal(grid.points, MESH.points)
    assert list(grid.cell_connectivity) == [0, 2, 3, 1, 2, 4, 5, 4, 6, 7, 5, 2, 5, 3]
    assert list(grid.cell_data["thickness"]) == [1, 2, 3, 4]
    assert list(grid.cell_data["group:Träger 1"]) == [0, 1, 1, 0]
    assert list(np.flatnonzero(grid.point_data["group:edge"])) == [0, 2, 4]
    assert np.array_equal(meshio.vtu.read(tmp_path / "a.VTU").point_data["u"], MESH.points / 7)


def test_awkward_names_stay_names_and_stay_apart(tmp_path):
    names = ['a"\n$EndPhysicalNames', "<b>&\\", "_b___", "", "ä" * 300, "ä" * 301]
    mesh = replace(MESH, groups={name: Group(2, np.arange(4)) for name in names})
    write_mesh(mesh, tmp_path / "a.msh")
    write_mesh(mesh, tmp_path / "a.vtu")
    assert len(meshio.gmsh.read(tmp_path / "a.msh").field_data) == len(names)
    assert len(meshio.vtu.read(tmp_path / "a.vtu").cell_data) == len(names) + 1
    with gmsh_model() as gmsh:
        gmsh.merge(str(tmp_path / "a.msh"))
        assert len({gmsh.model.getPhysicalName(*group) for group in gmsh.model.getPhysicalGroups()}) == len(names)


def test_a_refusal_writes_nothing(tmp_path):
    with pytest.raises(InputError, match=r"\.vtu"):
        write_mesh(MESH, tmp_path / "a.stl")
    with pytest.raises(InputError, match="8 rows"):
        write_mesh(MESH, tmp_path / "a.vtu", point_data={"u": [1, 2]})
    assert not list(tmp_path.iterdir())

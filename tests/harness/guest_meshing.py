"""A small free mesh, in a module of its own so that worker processes can import it."""

from bimoment.gmsh_session import gmsh_model, meshed_cells, meshed_nodes


def mesh_plate():
    """The corners of the cells of a plate with a hole, as plain lists."""
    with gmsh_model({"Mesh.MeshSizeMax": 1, "Mesh.RecombineAll": 1}) as gmsh:
        shapes = gmsh.model.occ
        shapes.cut([(2, shapes.addRectangle(0, 0, 0, 10, 6))], [(2, shapes.addDisk(4, 3, 0, 2, 2))])
        shapes.synchronize()
        gmsh.model.mesh.generate(2)
        points, row_of_tag = meshed_nodes(gmsh)
        return points[row_of_tag[meshed_cells(gmsh)]].tolist()

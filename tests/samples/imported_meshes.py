"""Meshes for the tests of the import: plain grids, and members that gmsh meshes and saves."""

import itertools

import numpy as np

import bimoment as bm
from bimoment.gmsh_session import gmsh_model
from bimoment.mesh.imported import load_mesh

LENGTH, HEIGHT, WIDTH = 1200.0, 386.0, 180.0
THICKNESS = {"top": 14, "bottom": 14, "web": 10}


def swept(outline, xs, closed=False):
    """The points and quads of a line of [y, z], swept along x."""
    count = len(outline)
    points = np.array([[x, y, z] for x in xs for y, z in outline], dtype=float)
    pairs = [(j, (j + 1) % count) for j in range(count if closed else count - 1)]
    cells = [
        [i * count + a, (i + 1) * count + a, (i + 1) * count + b, i * count + b]
        for i in range(len(xs) - 1)
        for a, b in pairs
    ]
    return points, np.array(cells)


def plate(across=3, along=4):
    """A flat plate of unit squares, whose normals are +z."""
    return swept([(y, 0) for y in range(across + 1)], range(along + 1))


def loaded(points, cells, thickness=0.1, **more):
    return load_mesh(bm.Mesh(points=points, cells=cells, thickness=thickness, **more))


def area(mesh, group=None):
    areas = np.linalg.norm(mesh.area_vectors, axis=1)
    return areas.sum() if group is None else areas[mesh.groups[group].members].sum()


def save_from_gmsh(path, build, *, size, quads=False, order=1, dimension=2, **options):
    """Mesh what `build(gmsh)` draws. Options are those of gmsh's `Mesh`."""
    settings = {"MeshSizeMax": size, "MeshSizeMin": size, "RecombineAll": quads, "ElementOrder": order, **options}
    with gmsh_model({f"Mesh.{name}": float(value) for name, value in settings.items()}) as gmsh:
        build(gmsh)
        gmsh.model.mesh.generate(dimension)
        if order == 1:
            # Tags with gaps, in no order.
            tags = gmsh.model.mesh.getNodes()[0]
            gmsh.model.mesh.renumberNodes(tags, 5 + 7 * np.random.default_rng(0).permutation(len(tags)))
        gmsh.write(str(path))
    return path


def i_beam(hole=False, stiffener=False, start=0.0):
    """An I-beam with groups of every dimension. Tag 1 is used in each, and the flanges are in two groups."""

    def build(gmsh):
        occ, end, y, z = gmsh.model.occ, start + LENGTH, WIDTH / 2, HEIGHT / 2

        def face(*corners):
            points = [occ.addPoint(*corner) for corner in corners]
            lines = [occ.addLine(a, b) for a, b in itertools.pairwise([*points, points[0]])]
            return 2, occ.addPlaneSurface([occ.addCurveLoop(lines)])

        def within(dimension, low, high):
            box = gmsh.model.getEntitiesInBoundingBox(*np.subtract(low, 1), *np.add(high, 1), dimension)
            return [tag for _, tag in box]

        faces = [face((start, -y, h), (end, -y, h), (end, y, h), (start, y, h)) for h in (z, -z)]
        web = [face((start, 0, -z), (end, 0, -z), (end, 0, z), (start, 0, z))]
        if hole:
            web = occ.cut(web, [(2, occ.addDisk(start + 600, 0, 0, 110, 110, zAxis=[0, 1, 0]))])[0]
        if stiffener:
            faces.append(face(*[(start + 300, a, b) for a, b in [(-y, -z), (y, -z), (y, z), (-y, z)]]))
        occ.fragment(faces, web)
        occ.synchronize()
        top, bottom = (within(2, (start, -y, h), (end, y, h)) for h in (z, -z))
        group = gmsh.model.addPhysicalGroup
        group(2, within(2, (start, 0, -z), (end, 0, z)), 1, "web")
        group(2, top, 2, "top")
        group(2, bottom, 3, "bottom")
        group(2, top + bottom, 4, "Flanges")
        if stiffener:
            group(2, within(2, (start + 300, -y, -z), (start + 300, y, z)), 5, "stiffener")
        group(1, within(1, (start, -y, -z), (start, y, z)), 1, "root")
        group(1, within(1, (start, y, z), (end, y, z)), 4)
        group(0, within(0, (end, y, z), (end, y, z)), 1, "tip")

    return build


def tube(radius=100.0, end_radius=None):
    def build(gmsh):
        occ = gmsh.model.occ
        if end_radius:
            occ.addCone(0, 0, 0, 400, 0, 0, radius, end_radius)
        else:
            occ.addCylinder(0, 0, 0, 400, 0, 0, radius)
        occ.synchronize()
        gmsh.model.addPhysicalGroup(2, [1], name="wall")

    return build

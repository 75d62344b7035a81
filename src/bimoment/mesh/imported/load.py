"""From the description of a user's mesh to a checked shell mesh."""

import codecs
from functools import lru_cache
from pathlib import Path

from bimoment.errors import InputError
from bimoment.member.plain_mesh import PlainMesh
from bimoment.member.user_mesh import Mesh, read_mesh_file
from bimoment.mesh.arrays import ShellMesh
from bimoment.mesh.imported.tidy import tidied


def load_mesh(mesh: Mesh) -> ShellMesh:
    """Read, tidy and check a mesh. The last two are kept and shared, so never change the arrays of the result."""
    return _loaded(mesh, mesh.fingerprint())


@lru_cache(maxsize=2)
def _loaded(mesh: Mesh, fingerprint: str) -> ShellMesh:
    """`fingerprint` is only a key, which makes a changed file load again."""
    plain = PlainMesh(mesh.points, mesh.cells, mesh.groups or {}) if mesh.file is None else _read(Path(mesh.file))
    return tidied(plain, mesh.thickness)


def _read(path: Path) -> PlainMesh:
    """The content decides the format, not the name."""
    data = read_mesh_file(path).removeprefix(codecs.BOM_UTF8)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", errors="replace").encode()
    start = data[:1000].lstrip()
    if start.startswith(b"$"):
        from bimoment.mesh.imported.msh import read_msh

        return read_msh(data)
    if start.startswith(b"<"):
        from bimoment.mesh.imported.vtu import read_vtu

        return read_vtu(data)
    cause = "is not a gmsh or VTU mesh" if data else "is empty"
    raise InputError("mesh.file", f"{path.name!r} {cause}. Save the mesh as .msh (version 4.1 or 2.2) or as .vtu.")

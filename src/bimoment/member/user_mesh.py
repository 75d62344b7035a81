"""The description of a user's own mesh."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from bimoment import checks
from bimoment.arrays import Floats, Ints, read_only, unit, unit_or_zero
from bimoment.errors import InputError
from bimoment.limits import SMALLEST_SIZE

if TYPE_CHECKING:
    from bimoment.mesh.formats.raw_mesh import RawMesh
    from bimoment.mesh.formats.vtk_grid import VtkGrid

# What a group is made of, by dimension.
GROUP_KINDS = ("nodes", "edges", "cells")
GLOBAL_UP = (0.0, 0.0, 1.0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Mesh:
    """Your own shell mesh: a `file` of gmsh, VTK, Abaqus, Nastran or what meshio reads, or else `points` and `cells`.

    points: a row [x, y, z] for each node.
    cells: a row of three or four node numbers, counted from 0, for each triangle or quad.
    groups: with arrays, as in `{"deck": {"cells": [0, 1]}, "edge": {"edges": [[0, 1]]}, "tip": {"nodes": [5]}}`.
    thickness: one number, `{group: number}`, or with arrays one number for each cell. The rest keep the file's own.
    axis: two points, which make any mesh a member along the line between them. `up` is its z, by default global z.
    With a file, `groups` may then list those that the member's walls lie in. With arrays, `member_groups` does.
    """

    thickness: Any = None
    file: str | os.PathLike[str] | None = None
    points: Any = field(default=None, repr=False)
    cells: Any = field(default=None, repr=False)
    groups: Any = field(default=None, repr=False)
    axis: Sequence[Sequence[float]] | None = None
    up: Sequence[float] | None = None
    member_groups: Sequence[str] | None = None
    # What a reader had to say about the mesh in memory that these arrays came from.
    _notes: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if self.file is None:
            self._check_arrays()
        else:
            self._check_file()
        checks.settle(self, thickness=_thickness(self.thickness, self.cells))
        self._check_axis()

    @classmethod
    def from_pyvista(
        cls, grid: Any, *, thickness: Any = None, axis: Any = None, up: Any = None, groups: Any = None
    ) -> "Mesh":
        """The surface cells of a PyVista mesh. Its data give groups and the thickness, as in a `.vtu` file.

        Here and in `from_meshio` and `from_gmsh`, `axis`, `up` and `groups` mean what they do with a file.
        """
        from bimoment.mesh.formats.vtk_grid import grid_of_pyvista

        return cls._from_grid("grid", grid_of_pyvista(grid), thickness, dict(axis=axis, up=up, member_groups=groups))

    @classmethod
    def from_meshio(
        cls, mesh: Any, *, thickness: Any = None, axis: Any = None, up: Any = None, groups: Any = None
    ) -> "Mesh":
        """The surface cells of a meshio mesh. Its sets are groups, and its data are read as those of a `.vtu` file."""
        from bimoment.mesh.formats.meshio_arrays import grid_of_meshio

        grid = grid_of_meshio("mesh", mesh)
        return cls._from_grid("mesh", grid, thickness, dict(axis=axis, up=up, member_groups=groups))

    @classmethod
    def from_gmsh(cls, *, thickness: Any, axis: Any = None, up: Any = None, groups: Any = None) -> "Mesh":
        """A copy of the meshed surfaces and the physical groups of the gmsh model that your script has open."""
        from bimoment.mesh.formats.gmsh_model import read_gmsh_model

        return cls._from_raw(read_gmsh_model(), thickness, dict(axis=axis, up=up, member_groups=groups))

    def to_meshio(self) -> Any:
        """The cleaned and validated mesh as a `meshio.Mesh`, with its groups as sets and the cell data "thickness"."""
        from bimoment.mesh.formats.meshio_arrays import meshio_mesh
        from bimoment.mesh.imported.cleanup import cleaned

        return meshio_mesh(cleaned(self._raw(), self.thickness), {}, {})

    def fingerprint(self) -> str:
        """A hash of the content: the arrays, or the bytes of the file and of those it includes; and the other keys."""
        import hashlib

        from bimoment.mesh.formats.files import mesh_content

        digest = hashlib.sha256(b"" if self.file is None else mesh_content(Path(self.file)))
        digest.update(self._digest())
        return digest.hexdigest()

    @classmethod
    def _from_grid(cls, key: str, grid: "VtkGrid", thickness: Any, member: dict[str, Any]) -> "Mesh":
        from bimoment.mesh.formats.vtk_grid import shell_arrays

        raw = shell_arrays(key, grid)
        if checks.is_list(thickness) and len(values := _numbers("thickness", thickness)) == len(grid.types):
            thickness = values[grid.dimensions == 2]
        return cls._from_raw(raw, thickness, member)

    @classmethod
    def _from_raw(cls, raw: "RawMesh", thickness: Any, member: dict[str, Any]) -> "Mesh":
        groups = {name: {GROUP_KINDS[group.dimension]: group.members} for name, group in raw.groups.items()}
        thickness = raw.thickness if thickness is None else thickness
        arrays = dict(points=raw.points, cells=raw.cells, groups=groups, thickness=thickness)
        try:
            return cls(**arrays, _notes=raw.notes, **member)
        except InputError as error:  # the caller gave that list as `groups`
            raise InputError(error.key.replace("member_groups", "groups"), error.reason) from None

    def _raw(self) -> "RawMesh":
        """The file as it is read, or the arrays in that form."""
        from bimoment.mesh.arrays import Group
        from bimoment.mesh.formats.files import read_mesh
        from bimoment.mesh.formats.raw_mesh import RawMesh

        if self.file is not None:
            return read_mesh(Path(self.file))
        groups = {
            name: Group(GROUP_KINDS.index(kind), members)
            for name, group in (self.groups or {}).items()
            for kind, members in group.items()
        }
        return RawMesh(self.points, self.cells, groups, self._notes)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mesh) and self.file == other.file and self._digest() == other._digest()

    def __hash__(self) -> int:
        return hash((self.file, self._digest()))

    def _digest(self) -> bytes:
        import hashlib

        parts: list[Any] = [self.points, self.cells, *self._notes]
        parts += sorted(self.thickness.items()) if isinstance(self.thickness, dict) else [self.thickness]
        parts += [self.axis, self.up, self._wall_groups] if self.axis else []
        for name, group in sorted(self.groups.items() if self.file is None else ()):
            for kind, members in sorted(group.items()):
                parts += [name, kind, members]
        digest = hashlib.sha256()
        for part in parts:
            is_array = isinstance(part, np.ndarray)
            digest.update(repr(part.shape).encode() + part.tobytes() if is_array else ascii(part).encode())
        return digest.digest()

    @property
    def _wall_groups(self) -> tuple[str, ...]:
        """The groups that the member's walls lie in, or none for all cells."""
        return tuple((self.member_groups if self.file is None else self.groups) or ())

    def _check_axis(self) -> None:
        key = "member_groups" if self.file is None else "groups"
        if self.file is not None and self.member_groups is not None:
            raise InputError("member_groups", "it goes with arrays. With a file, list the names in groups.")
        names = getattr(self, key)
        if self.axis is None:
            for lone in (name for name in ("up", key) if getattr(self, name) is not None):
                raise InputError(lone, "it belongs to a member's axis, and there is none. Give axis, or remove it.")
            return
        if not checks.is_list(self.axis) or len(ends := list(self.axis)) != 2:
            raise InputError("axis", f"{checks.shown(self.axis)} is not a line. Write it as [[x, y, z], [x, y, z]].")
        axis = tuple(checks.vector("axis", end, ("x", "y", "z")) for end in ends)
        up = None if self.up is None else checks.vector("up", self.up, ("x", "y", "z"))
        direction = np.subtract(axis[1], axis[0])
        if np.linalg.norm(direction) < SMALLEST_SIZE:
            raise InputError("axis", "its two points are the same. Give the start and the end of the member.")
        if np.linalg.norm(np.cross(unit(direction), unit_or_zero(np.array(up or GLOBAL_UP)))) < 0.01:
            cause = "it does not point across the axis" if up else "it is missing, and the axis runs along global z"
            raise InputError("up", f"{cause}. Give the direction of the member's z, such as [1, 0, 0].")
        if names is not None:
            names = tuple(_name(key, name) for name in (names if checks.is_list(names) else [names]))
            if not names:
                raise InputError(key, "the list is empty. Name the groups of the member's cells, or remove it.")
        checks.settle(self, axis=axis, up=up, **{key: names})

    def _check_file(self) -> None:
        for key in ("points", "cells", "groups"):
            if getattr(self, key) is not None and (key != "groups" or isinstance(self.groups, Mapping)):
                raise InputError(key, "it cannot go with a file, which holds its own. Remove one of them.")
        path = os.fspath(self.file) if isinstance(self.file, os.PathLike) else self.file
        if not isinstance(path, str) or not path.strip() or "\0" in path:
            raise InputError("file", f'{checks.shown(self.file)} is not a path. Give, for example, "roof.msh".')
        # Absolute, so that it means the same file in a worker process or after a change of folder.
        checks.settle(self, file=Path(path).absolute())

    def _check_arrays(self) -> None:
        if self.points is None or self.cells is None:
            key = "cells" if self.points is not None else "points" if self.cells is not None else "file"
            raise InputError(key, "it is missing. Give a file, or both points and cells.")
        points = _numbers("points", self.points)
        if points.ndim != 2 or points.shape[1] != 3:
            raise InputError("points", f"its shape is {points.shape}. Give a row [x, y, z] for each node.")
        cells = _cells(self.cells, len(points))
        checks.coordinates("points", points[np.unique(cells)])
        given = {} if self.groups is None else self.groups
        if not isinstance(given, Mapping):
            raise InputError(
                "groups",
                'with arrays it is a table by name, such as {"tip": {"nodes": [5]}}. List the '
                "groups of a member in member_groups.",
            )
        groups = {_name("groups", name): _group(name, group, len(points), len(cells)) for name, group in given.items()}
        checks.settle(self, points=points, cells=cells, groups=groups)


def _numbers(key: str, value: Any) -> Floats:
    try:
        array = np.atleast_1d(value)
    except ValueError:
        raise InputError(key, "its rows differ in length. Give rows of one length.") from None
    if array.dtype.kind not in "iuf":
        raise InputError(key, f"{checks.shown(value)} is not an array of numbers. Give numbers only.")
    return read_only(array.astype(float))


def _indices(key: str, value: Any, count: int) -> Ints:
    array = _numbers(key, value)
    wrong = ~((array >= 0) & (array < count) & (array == np.floor(array)))
    if wrong.any():
        raise InputError(key, f"{array[wrong][0]:g} does not exist. Give whole numbers from 0 to {count - 1}.")
    return read_only(array.astype(np.int64))


def _cells(value: Any, node_count: int) -> Ints:
    """Rows of four, in which a triangle repeats its last node."""
    if isinstance(value, list | tuple):
        value = [
            [*row, row[2]] if isinstance(row, list | tuple | np.ndarray) and _is_three(row) else row for row in value
        ]
    cells = _indices("cells", value, node_count)
    if cells.ndim != 2 or cells.shape[1] not in (3, 4) or not len(cells):
        raise InputError("cells", f"its shape is {cells.shape}. Give a row of three or four nodes for each cell.")
    return read_only(cells[:, [0, 1, 2, -1]])


def _is_three(row: Any) -> bool:
    return checks.is_list(row) and len(row) == 3


def _name(key: str, name: Any) -> str:
    return str(name) if isinstance(name, Integral) else checks.text(key, name)


def _group(name: str, group: Any, node_count: int, cell_count: int) -> dict[str, Ints]:
    key = f"groups.{name}"
    if not isinstance(group, Mapping) or len(group) != 1:
        raise InputError(key, 'say what it holds: {"cells": [0, 1]}, {"edges": [[0, 1]]} or {"nodes": [5]}.')
    ((kind, value),) = group.items()
    kind = checks.choice(key, kind, GROUP_KINDS)
    count = cell_count if kind == "cells" else node_count
    if kind != "edges" and isinstance(value, np.ndarray) and value.dtype == bool and value.shape == (count,):
        value = np.flatnonzero(value)
    members = _indices(f"{key}.{kind}", value, count)
    if members.size and members.shape[1:] != ((2,) if kind == "edges" else ()):
        form = "a pair of nodes for each edge" if kind == "edges" else "a plain list of numbers"
        raise InputError(f"{key}.{kind}", f"its shape is {members.shape}. Give {form}.")
    return {kind: members.reshape((-1, 2) if kind == "edges" else -1)}


def _thickness(value: Any, cells: Ints | None) -> float | dict[str, float] | Floats | None:
    if value is None and cells is not None:
        raise InputError("thickness", "it is missing. Give one number, one for each group, or one for each cell.")
    if isinstance(value, Mapping):
        if not value:
            raise InputError("thickness", "the table is empty. Give one number, or one for each group of cells.")
        return {_name("thickness", name): checks.positive(f"thickness.{name}", t) for name, t in value.items()}
    if not checks.is_list(value):
        return checks.optional_positive("thickness", value)
    if cells is None:
        raise InputError("thickness", "a list cannot go with a file. Give one number, or one for each group of cells.")
    each = _numbers("thickness", value)
    if each.shape != (len(cells),):
        raise InputError("thickness", f"its shape is {each.shape}, for {len(cells)} cells. Give one for each cell.")
    for cell in (int(each.argmin()), int(each.argmax())):
        checks.positive(f"thickness[{cell}]", float(each[cell]))
    return each

"""What every displaced shape answers, be it a static result or a mode, of a shell or of a beam."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from bimoment import checks
from bimoment.analysis.job import Output
from bimoment.arrays import Floats, read_only
from bimoment.beam.model import BeamModel
from bimoment.errors import InputError
from bimoment.member.places import checked_position, resolve_positions
from bimoment.shell.model import ShellModel
from bimoment.stations.layout import NO_MEMBER
from bimoment.stations.quantities import Displacements, PointMotion, Values
from bimoment.stations.response import Response

if TYPE_CHECKING:
    from pyvista import PolyData


@dataclass(frozen=True, eq=False, kw_only=True)
class Shape:
    """A displaced shape of a `model`. An x is a number, "end", or an array of them."""

    model: ShellModel | BeamModel = field(repr=False)
    _response: Response = field(repr=False)

    def twist(self, x: ArrayLike) -> Values:
        """The best-fit rotation of the section about the member's axis, in radians."""
        return self.displacements(x).twist

    def displacements(self, x: ArrayLike) -> Displacements:
        """The translations and rotations of the section."""
        positions = self._positions(x)
        return Displacements(**shaped_like(positions, self._response.displacements(positions.ravel())))

    def points(self, positions: Sequence[Sequence[float]]) -> tuple[PointMotion, ...]:
        """The motion at each [x, y, z]: of the shell's nearest node, or of that point of the beam's section."""
        given: Any = positions
        wanted = np.array(Output(points=given).points).reshape(-1, 3)
        if not len(wanted):
            return ()
        response, origin = self._response, [self._response.model.origin, 0, 0]
        wanted -= origin
        if (mesh := response.model.mesh) is not None:
            nodes = _nearest_nodes(mesh.points, wanted)
            found, state = mesh.points[nodes], response.solution.state
            motion = np.hstack([state.nodal[nodes, :3], state.rotation_vectors(nodes)])
        else:
            found = np.column_stack([np.clip(wanted[:, 0], 0, response.axis.length), wanted[:, 1:]])
            motion = np.hstack(response.carried(found, response.axis.sections.omega_at(found[:, 1:], found[:, 0])))
        return tuple(
            PointMotion(position=(x, y, z), ux=ux, uy=uy, uz=uz, rx=rx, ry=ry, rz=rz)
            for x, y, z, ux, uy, uz, rx, ry, rz in np.hstack([found + origin, motion]).tolist()
        )

    def plot(self, field: str = "displacement", **options: Any) -> None:
        """Show the deformed shape, coloured by a field. `plot_shapes` lists the fields and the options."""
        from bimoment.view.scenes.pictures import plot_shapes

        plot_shapes(self, field=field, **options)

    def animate(self, field: str = "displacement", **options: Any) -> None:
        """Show a mode that swings, or the way to this state, with the options of `plot_shapes`."""
        from bimoment.view.scenes.pictures import animate

        animate(self, field=field, **options)

    def to_pyvista(self) -> "PolyData":
        """The unloaded surface with all its fields. A node on a fold is there once for each wall."""
        from bimoment.view.scenes.solids import with_all_fields
        from bimoment.view.surfaces.fields import SurfaceFields

        return with_all_fields(SurfaceFields(self))

    def _positions(self, x: Any) -> Floats:
        """Checked positions, in the shape in which they are given."""
        axis = self._response.model.axis
        if axis is None:
            raise InputError("x", f"there are no sections, as {NO_MEMBER}. Ask for points instead.")
        if isinstance(x, np.ndarray) and x.dtype.kind in "fiu" and ((x >= 0) & (x <= axis.length)).all():
            return x.astype(float)
        given = np.array(list(x) if checks.is_list(x) else x, dtype=object)
        positions = [checked_position("x", position) for position in given.ravel()]
        return np.reshape(resolve_positions("x", positions, axis.length), given.shape).astype(float)


def shaped_like(x: Floats, fields: Mapping[str, Floats]) -> dict[str, Values]:
    """`x` and the fields (n,), as floats where x is one number, and otherwise as read-only arrays of its shape."""
    shaped = {name: values.reshape(x.shape) + 0.0 for name, values in {"x": x, **fields}.items()}
    return {name: read_only(values) if x.ndim else float(values) for name, values in shaped.items()}


def _nearest_nodes(points: Floats, wanted: Floats) -> np.ndarray:
    if len(wanted) < 20:  # importing the tree takes longer than this
        return np.array([((points - one) ** 2).sum(axis=1).argmin() for one in wanted])
    from scipy.spatial import KDTree

    return KDTree(points).query(wanted)[1]

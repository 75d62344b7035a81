"""What the analyses return. Results are immutable, and answer the same questions for shell and beam.

The rest of the package reads a result through `response_of`, and through the few functions beside it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from bimoment import checks
from bimoment.analysis.frozen_mapping import FrozenMapping
from bimoment.analysis.job import Output
from bimoment.analysis.mode_kinds import kind_of
from bimoment.analysis.peaks import Peaks
from bimoment.arrays import Floats, read_only
from bimoment.axis.layout import NO_MEMBER
from bimoment.axis.quantities import (
    Displacements,
    Peak,
    PointMotion,
    Reaction,
    Resultants,
    SectionForces,
    StripStresses,
    Values,
)
from bimoment.axis.response import Response
from bimoment.axis.stresses import NO_STRIP
from bimoment.beam.model import BeamModel
from bimoment.errors import InputError
from bimoment.limits import MAX_MODES
from bimoment.member.discontinuities import default_stations
from bimoment.member.member import Member
from bimoment.member.places import checked_position, resolve_positions
from bimoment.section.section import Section
from bimoment.shell.model import ShellModel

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
        positions = positions_on(self, x)
        return Displacements(**shaped_like(positions, self._response.displacements(positions.ravel())))

    def points(self, positions: Sequence[Sequence[float]]) -> tuple[PointMotion, ...]:
        """The motion at each [x, y, z]: of the shell's nearest node, or of that point of the beam's section.

        In a curve, y, z and the motion are in the own axes of the section at x.
        """
        given: Any = positions
        wanted = np.array(Output(points=given).points).reshape(-1, 3)
        if not len(wanted):
            return ()
        response, origin = self._response, [self._response.model.origin, 0, 0]
        axes = response.model.axes
        wanted = axes.to_member(wanted) if axes else wanted - origin
        if (mesh := response.model.mesh) is not None:
            nodes = _nearest_nodes(mesh.points, wanted)
            found, state = mesh.points[nodes], response.solution.state
            motion = np.hstack([state.nodal[nodes, :3], state.rotation_vectors(nodes)])
        else:
            found = np.column_stack([np.clip(wanted[:, 0], 0, response.axis.length), wanted[:, 1:]])
            motion = np.hstack(response.carried(found, response.axis.sections.omega_at(found[:, 1:], found[:, 0])))
        if axis := response.model.axis:
            motion = np.hstack([axis.in_own_axes(found[:, 0], part) for part in np.hsplit(motion, 2)])
        if axes:
            found, motion = axes.to_global(found), (motion.reshape(-1, 3) @ axes.rotation).reshape(-1, 6)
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

    def resultants(self) -> Resultants:
        """A shell's membrane forces, plate moments and transverse shears, averaged at the nodes within each wall."""
        from bimoment.view.surfaces.fields import resultants_of

        return resultants_of(self)

    def to_pyvista(self) -> "PolyData":
        """The unloaded surface with all its fields. A node on a fold is there once for each wall."""
        from bimoment.view.scenes.solids import with_all_fields
        from bimoment.view.surfaces.fields import SurfaceFields

        return with_all_fields(SurfaceFields(self))


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """What every analysis reports about its run.

    analysis: the name of the function that ran.  dofs: the unknowns, before supports.  solver: the back end.
    seconds: the time of each phase.  diaphragms: the x of each section that a shell holds rigid in its own plane.
    notes: warnings, and anything else that a checker should read. Each is logged too.
    """

    model: ShellModel | BeamModel = field(repr=False)
    analysis: str
    dofs: int
    solver: str
    seconds: Mapping[str, float] = field(repr=False)
    diaphragms: tuple[float, ...] = field(repr=False)
    notes: tuple[str, ...]
    _drawn: Member | None = field(repr=False)

    @property
    def member(self) -> Member:
        """The member, as it was given."""
        return self.model.member

    @property
    def section(self) -> Section | None:
        """The member's `section` with its full-length plates, or that of the user's mesh if it is a member."""
        return self._drawn.main_section if self._drawn else None

    @property
    def length(self) -> float | None:
        """The member's length. None for a mesh that is no prismatic member."""
        return self._drawn.length if self._drawn else None

    @property
    def stations(self) -> Floats:
        """Eleven even positions, and those of the supports and loads. Results are as good at any other x."""
        return read_only(default_stations(self._drawn) if self._drawn else np.empty(0))


@dataclass(frozen=True, eq=False, kw_only=True)
class StaticResult(Result, Shape):
    """A member in equilibrium under `factor` times its loads.

    stable: false beyond a bifurcation or a limit point of a nonlinear path.
    """

    factor: float = 1.0
    stable: bool = True

    def forces(self, x: ArrayLike) -> SectionForces:
        """The section forces, the bimoment and the parts of the torque. At a point load, those on its +x side."""
        positions = positions_on(self, x)
        return SectionForces(**shaped_like(positions, self._response.forces(positions.ravel())))

    def shear_flow(self, x: ArrayLike) -> Mapping[str, StripStresses]:
        """The shear flow and the stresses along each strip, by its name in any letter case.

        A strip that none of the sections has is left out. Where only some have it, it has no width and no stress.
        """
        positions = positions_on(self, x)
        sections = self._response.strips(positions.ravel())
        names = dict.fromkeys(name for one in sections for name in one) or self._response.axis.sections.names
        stresses = {name: _stacked([one.get(name, NO_STRIP) for one in sections], positions.shape) for name in names}
        return FrozenMapping(stresses, any_case=True)

    @cached_property
    def reactions(self) -> tuple[Reaction, ...]:
        """One for each support, in order. A support with a list of x has one for each."""
        return self._response.reactions()

    @property
    def peaks(self) -> Mapping[str, Peak]:
        """The largest magnitude of each displacement and section force, and of "q", "sigma", "tau", "von_mises".

        They are sought all along the member, and the stresses on both faces, at openings and in stiffeners too.
        """
        return self._peaks.regular

    @property
    def singular_peaks(self) -> tuple[Peak, ...]:
        """The stresses that grow as a shell's mesh is refined, and which `peaks` leaves out."""
        return self._peaks.singular

    @property
    def utilisation(self) -> float | None:
        """The peak von Mises stress over the yield stress. None where the material has no `fy`."""
        return self._peaks.utilisation

    @cached_property
    def _peaks(self) -> Peaks:
        return Peaks(self._response, self.member)

    @property
    def residual(self) -> float:
        """The solver's out-of-balance force, as a fraction of the load, both measured by the work that they do."""
        return self._response.solution.residual

    @cached_property
    def imbalance(self) -> float:
        """The resultant of all loads and reactions, as a fraction of their sizes."""
        return self._response.solution.imbalance()


@dataclass(frozen=True, eq=False, kw_only=True)
class NonlinearResult(StaticResult):
    """The last state of an equilibrium `path`, which lists every output point with its own `factor`.

    bifurcations, limit_points: the load factors at which the path branches, and at which the load turns back.
    complete: whether the path reaches the full load.
    """

    path: tuple[StaticResult, ...] = field(repr=False)
    bifurcations: tuple[float, ...]
    limit_points: tuple[float, ...]
    complete: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Mode(Shape):
    """A mode, whose largest translation is one. It has a buckling `factor` or a `frequency` in Hz.

    shares: how much of it is "global" (the section moves rigidly), "distortional" (its fold lines move otherwise) and
    "local" (only the plates between them do). A mesh that is no prismatic member has none.
    """

    factor: float | None = None
    frequency: float | None = None
    shares: Mapping[str, float]

    @property
    def kind(self) -> str | None:
        """The name of the largest share."""
        return kind_of(self.shares)


@dataclass(frozen=True, eq=False, kw_only=True)
class ModalResult(Result):
    """What buckling and vibration share: `modes`, which pictures count from 1."""

    modes: tuple[Mode, ...]

    def plot(self, field: str = "displacement", *, mode: int = 1, **options: Any) -> None:
        """Show a mode, coloured by a field. `plot_shapes` lists the fields and the options."""
        mode_of(self, mode).plot(field, **options)

    def animate(self, field: str = "displacement", *, mode: int = 1, **options: Any) -> None:
        """Show a mode that swings, with the options of `plot_shapes`."""
        mode_of(self, mode).animate(field, **options)

    def to_pyvista(self, *, mode: int = 1) -> "PolyData":
        """The unloaded surface with all the fields of a mode."""
        return mode_of(self, mode).to_pyvista()


@dataclass(frozen=True, eq=False, kw_only=True)
class BucklingResult(ModalResult):
    """The lowest buckling `modes`, with no lower one missed. `prebuckling` is the linear state under the loads."""

    prebuckling: StaticResult = field(repr=False)

    @property
    def factors(self) -> Floats:
        """The factors on the loads, positive and ascending. There are none if the loads cannot buckle the member."""
        return read_only(np.array([mode.factor for mode in self.modes], dtype=float))


@dataclass(frozen=True, eq=False, kw_only=True)
class VibrationResult(ModalResult):
    """The lowest natural `modes`, with no lower one missed."""

    @property
    def frequencies(self) -> Floats:
        """In Hz and ascending, with 0 for each rigid motion."""
        return read_only(np.array([mode.frequency for mode in self.modes], dtype=float))


def response_of(shape: Shape) -> Response:
    """The discretised model and the solution behind a static result or a mode."""
    return shape._response


def peaks_of(result: StaticResult) -> Peaks:
    """What finds a result's peaks."""
    return result._peaks


def positions_on(shape: Shape, x: Any) -> Floats:
    """Checked positions along the member, as an array of the shape in which they are given."""
    axis = shape._response.model.axis
    if axis is None:
        raise InputError("x", f"there are no sections, as {NO_MEMBER}. Ask for points instead.")
    if isinstance(x, np.ndarray) and x.dtype.kind in "fiu" and ((x >= 0) & (x <= axis.length)).all():
        return x.astype(float)
    given = np.array(list(x) if checks.is_list(x) else x, dtype=object)
    positions = [checked_position("x", position) for position in given.ravel()]
    return np.reshape(resolve_positions("x", positions, axis.length), given.shape).astype(float)


def mode_of(result: ModalResult, number: int) -> Mode:
    """The mode with a checked `number`, counted from 1."""
    if not result.modes:
        raise InputError("mode", "there is none, as the loads cannot buckle the member. Check their signs.")
    if (number := checks.count("mode", number, MAX_MODES)) > len(result.modes):
        raise InputError("mode", f"there is no mode {number}. Give 1 to {len(result.modes)}, or solve for more.")
    return result.modes[number - 1]


def shaped_like(x: Floats, fields: Mapping[str, Floats]) -> dict[str, Values]:
    """`x` and the fields (n,), as floats where x is one number, and otherwise as read-only arrays of its shape."""
    shaped = {name: values.reshape(x.shape) + 0.0 for name, values in {"x": x, **fields}.items()}
    return {name: read_only(values) if x.ndim else float(values) for name, values in shaped.items()}


def _nearest_nodes(points: Floats, wanted: Floats) -> np.ndarray:
    if len(wanted) < 20:  # importing the tree takes longer than this
        return np.array([((points - one) ** 2).sum(axis=1).argmin() for one in wanted])
    from scipy.spatial import KDTree

    return KDTree(points).query(wanted)[1]


def _stacked(strips: Sequence[StripStresses], shape: tuple[int, ...]) -> StripStresses:
    """One strip at several x. Where an opening changes the number of points, the last one is repeated."""
    count = max((len(strip.s) for strip in strips), default=0)
    rows = [np.minimum(np.arange(count), len(strip.s) - 1) for strip in strips]

    def padded(name: str) -> Floats:
        values = [getattr(strip, name)[row] for strip, row in zip(strips, rows, strict=True)]
        return read_only(np.reshape(values, (*shape, count)))

    along = {entry.name: padded(entry.name) for entry in fields(StripStresses) if entry.name != "t"}
    thickness = np.reshape([strip.t for strip in strips], shape)
    return StripStresses(t=read_only(thickness) if shape else float(thickness), **along)

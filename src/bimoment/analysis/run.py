"""The record of one run, from which its result is made: the model, the time, and what the user should know."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from functools import cached_property, wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from bimoment.analysis.chosen_case import acting_model
from bimoment.analysis.frozen_mapping import FrozenMapping
from bimoment.analysis.peaks import Peaks
from bimoment.analysis.shared_steps import (
    Model,
    Stopwatch,
    checked_model,
    discretised,
    first_order,
    peak_strain,
    perfect,
)
from bimoment.analysis.spreading import hidden_by_loads, hidden_by_supports
from bimoment.axis.layout import NO_MEMBER, drawn_member
from bimoment.axis.response import Response
from bimoment.beam.model import CONSTANTS, BeamModel
from bimoment.core.linalg.solver import Factorization
from bimoment.core.loads import LoadCase
from bimoment.core.solution import Solution
from bimoment.core.threads import serial_blas
from bimoment.errors import InputError, LimitError, MechanismError
from bimoment.limits import MemoryShortError
from bimoment.member.contacts import is_on_wall
from bimoment.member.input_warnings import beam_constant_warnings, drawn_warnings, input_warnings
from bimoment.member.loads import Load, is_moving
from bimoment.member.member import Member, residual_field
from bimoment.member.placement_notes import placement_notes
from bimoment.member.supports import ForkNodal
from bimoment.mesh.plastic_sizing import Purpose
from bimoment.shell.model import ShellModel

_log = logging.getLogger("bimoment")
Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")
_LARGER_SIZE = "Use a larger size or size_x."
_IN_A_CURVE = (
    "Those axes are global. A curved member slides along its arc unless a support holds ux, and half a circle turns "
    "about its diameter unless one holds ry."
)

# Here sin θ differs from θ by 1%, and 1 - cos θ is 3% of the length.
_SMALL_ROTATION = 0.25
_SMALL_STRAIN = 0.02
# As a fraction of the largest reaction moment.
_NO_BENDING = 1e-4
_ON_THE_AXIS = (None, "shear_centre")


def analysis(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """Run an analysis of a model with BLAS on one thread, and name the key that can mend a lack of memory.

    The mechanism of a curved member gets a hint, as its motions have other names in its sections' axes.
    """

    @wraps(function)
    def run(*args: Arguments.args, **options: Arguments.kwargs) -> Outcome:
        model: Any = args[0] if args else options.get("model")
        try:
            with serial_blas():
                return function(*args, **options)
        except MechanismError as error:
            if model.member.radius is None:
                raise
            raise MechanismError(error.key, f"{error.reason} {_IN_A_CURVE}") from None
        except MemoryShortError as error:
            if not isinstance(model, ShellModel):
                raise LimitError("beam.elements", f"{error} Give fewer elements.") from None
            key, fix = ("mesh", "Use a coarser mesh.") if model.member.mesh else ("shell.size", _LARGER_SIZE)
            raise LimitError(key, f"{error} {fix}") from None

    return run


@contextmanager
def each_note_once() -> Iterator[None]:
    """Log no warning twice, where many runs have the same ones."""
    seen: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        known = len(seen)
        seen.add(record.getMessage())
        return len(seen) > known

    _log.addFilter(is_new)
    try:
        yield
    finally:
        _log.removeFilter(is_new)


def logged(*notes: str) -> tuple[str, ...]:
    """The notes, once they are logged as warnings."""
    for note in notes:
        _log.warning("%s", note)
    return notes


@contextmanager
def notes_unlogged() -> Iterator[None]:
    """Silence this thread's warnings, which a study would repeat for every solve. The results keep them."""
    thread = threading.get_ident()

    def is_of_another_thread(record: logging.LogRecord) -> bool:
        return threading.get_ident() != thread

    _log.addFilter(is_of_another_thread)
    try:
        yield
    finally:
        _log.removeFilter(is_of_another_thread)


class Run:
    """One analysis of one model, from its discretisation on."""

    def __init__(
        self, analysis: str, model: Model, purpose: Purpose = Purpose.ELASTIC, clock: Stopwatch | None = None
    ) -> None:
        model = acting_model(checked_model(model))
        self.analysis, self.model = analysis, model
        self.clock = clock or Stopwatch()
        self._notes: list[str] = []
        self.drawn = drawn_member(model.member)
        self.note(*input_warnings(model.member), *(drawn_warnings(self.drawn) if self.drawn else ()))
        if isinstance(model, BeamModel) and self.drawn and self.drawn.section:
            given = {name: value for name in CONSTANTS if (value := getattr(model, name)) is not None}
            self.note(*beam_constant_warnings(given, self.drawn.section))
        self.discretisation = discretised(
            perfect(model) if analysis in ("buckling", "signature") else model,
            self.clock,
            purpose,
            large=analysis in ("nonlinear", "collapse"),
        )
        self.structure = self.discretisation.structure
        self.note(*self.discretisation.notes)
        if model.member.residual_stresses is not None:
            self._note_residual_stresses(purpose)
        if self.drawn is not None:
            self.note(*placement_notes(model.member, self.drawn, is_shell=isinstance(model, ShellModel)))
            self._note_what_is_hidden(self.drawn)
            self._note_short_patches()
            self._note_height_of_moving_loads()
        if analysis in ("buckling", "vibration", "nonlinear", "collapse"):
            self._note_nodal_forks(None)

    @cached_property
    def linear(self) -> tuple[Solution, Factorization]:
        """The first-order solution under all the loads, and the factorised stiffness."""
        return first_order(self.discretisation, self.clock)

    def note(self, *notes: str) -> None:
        """Log warnings now, and keep them for the result's `notes`."""
        self._notes += logged(*notes)

    def under(self, model: Model, case: LoadCase) -> "Run":
        """A copy of the run so far, for the same model with other loads, whose nodal loads are the `case`."""
        run = copy(self)
        run.model, run.drawn, run._notes = model, drawn_member(model.member), list(self._notes)
        changes: dict[str, Any] = dict(case=case)
        if self.discretisation.member is not None and model.member.mesh is None:
            changes["member"] = model.member
        run.discretisation = replace(self.discretisation, **changes)
        return run

    def note_doubts(self, solution: Solution, peaks: Peaks | None = None) -> None:
        """Warn of a solution that has left the theory that gave it, or that bends a nodal fork.

        peaks: the solution's, if they are known.
        """
        self._note_nodal_forks(solution)
        self._note_if_yielded(solution, peaks)
        rotation = float(np.abs(solution.state.nodal[:, 3:6]).max())
        if rotation > _SMALL_ROTATION:
            self.note(
                f"analysis.type: rotations reach {rotation:.2g} rad, far beyond the small displacements of a "
                f'{self.analysis} analysis. Check the loads and their units, or use "nonlinear".'
            )
        # The strain costs a pass over the elements, and it cannot be large where nothing has moved far.
        elif np.abs(solution.state.nodal[:, :3]).max() > _SMALL_STRAIN * self.structure.scale * 10:
            self._note_if_strained(peak_strain(solution))

    def note_elastic_limits(self, solution: Solution) -> None:
        """Warn of an elastic solution with large rotations that no metal would reach elastically."""
        self._note_if_yielded(solution)
        self._note_if_strained(peak_strain(solution))

    def fields(self, solver: str) -> dict[str, Any]:
        """The arguments of `Result`, by name, as they stand now."""
        return dict(
            model=self.model,
            analysis=self.analysis,
            dofs=self._dofs(),
            solver=solver,
            seconds=FrozenMapping(self.clock.seconds),
            diaphragms=self.discretisation.diaphragms,
            notes=tuple(self._notes),
            _drawn=self.drawn,
        )

    def _dofs(self) -> int:
        """The number of degrees of freedom. For a shell it leaves out the master nodes of supports and loads."""
        mesh = self.discretisation.mesh
        return self.structure.numbering.size if mesh is None else 6 * len(mesh.points)

    def _note_what_is_hidden(self, drawn: Member) -> None:
        """Say what a shell cannot show, because a load or a support without `on` is spread over its section."""
        if isinstance(self.model, ShellModel):
            hidden = hidden_by_supports(self.model.member, drawn)
            if self.analysis != "vibration":
                model = perfect(self.model) if self.analysis == "buckling" else self.model
                assert isinstance(model, ShellModel)
                hidden |= hidden_by_loads(model, self.discretisation, lambda: self.linear)
            self.note(*dict.fromkeys(hidden.values()))
            self.discretisation = replace(self.discretisation, hidden=tuple(hidden))

    def _note_short_patches(self) -> None:
        """A moving patch has no rings of its own, so a shell spreads it over whole elements."""
        mesh, loads = self.discretisation.mesh, self.model.member.loads
        patches = {
            k: one.length for k, one in enumerate(loads) if is_moving(one) and isinstance(one, Load) and one.length
        }
        if mesh is None or mesh.stations is None or not patches:
            return
        index, element = min(patches), float(np.diff(mesh.stations.x).max())
        if patches[index] < 1.999 * element:
            self.note(
                f"loads[{index}].length: the patch moves over elements that are {element:.3g} long, so the stress "
                f"right under it is too low. For that stress, give [shell] size_x = {patches[index] / 2:.3g} or less."
            )

    def _note_height_of_moving_loads(self) -> None:
        """A moving load on the section has no master node, which would turn its arm with the section as a whole."""
        if self.discretisation.mesh is None or self.analysis in ("linear", "signature"):
            return
        for index, load in enumerate(self.model.member.loads):
            if is_moving(load) and isinstance(load, Load) and not is_on_wall(load) and load.at not in _ON_THE_AXIS:
                self.note(
                    f"loads[{index}].at: a moving load on the section takes its height from the rotation of each "
                    "plate, and a standing one from their mean. So it buckles the shell sooner, by about 8% in a "
                    'short I-section. To put it where it bears, give on = "wall".'
                )
                return

    def _note_nodal_forks(self, solution: Solution | None) -> None:
        """Warn of a shell's nodal fork, unless the `solution` shows that it carries no bending moment."""
        forks = [k for k, support in enumerate(self.model.member.supports) if isinstance(support, ForkNodal)]
        if not forks or self.discretisation.mesh is None:
            return
        if solution is not None:
            reactions = Response(self.discretisation, solution).reactions()
            moments = np.abs([[one.Mx, one.My, one.Mz] for one in reactions])
            if moments[:, 1:].max() <= _NO_BENDING * moments.max():
                return
        self.note(
            f"supports[{forks[0]}].type: a nodal fork holds bending at one node, so the shell is far too soft there. "
            'It is only sound in pure torsion. Use type "fork", or "fixed" with free warping.'
        )

    def _note_residual_stresses(self, purpose: Purpose) -> None:
        if self.drawn is None:
            raise InputError("residual_stresses", f"they need a section, and {NO_MEMBER}. Remove them.")
        if purpose is Purpose.ELASTIC:
            self.note('residual_stresses: an elastic analysis leaves them out. A "collapse" analysis has them.')
        elif field := residual_field(self.drawn):
            self.note(field.note)

    def _note_if_yielded(self, solution: Solution, peaks: Peaks | None = None) -> None:
        peaks = peaks or Peaks(Response(self.discretisation, solution), self.model.member)
        if (utilisation := peaks.utilisation or 0.0) > 1:
            self.note(
                f"material.fy: the von Mises stress reaches {utilisation:.3g} times fy at x = "
                f'{peaks.stress("utilisation").x:.6g}, and this analysis stays elastic. Use type = "collapse", or '
                '"nonlinear" with material = "plastic".'
            )

    def _note_if_strained(self, strain: float) -> None:
        if strain > _SMALL_STRAIN:
            self.note(
                f"loads: strains reach {strain:.1%}, far beyond small-strain theory and any elastic metal. "
                "Check the loads, E and their units."
            )

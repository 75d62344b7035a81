"""Collapse: the load that a member carries when geometry and material are nonlinear, and it is imperfect (GMNIA)."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from threading import Event

import numpy as np

from bimoment import checks
from bimoment.analysis.chosen_case import acting_model
from bimoment.analysis.collapse_results import Collapse, CollapseResult, Trial
from bimoment.analysis.equivalent_imperfections import ACCOMPANYING, EquivalentMode, IdealMember, combined
from bimoment.analysis.job import GEOMETRIES, checked_amplitudes, checked_strain_limit
from bimoment.analysis.nonlinear import path_fields
from bimoment.analysis.plastic_paths import STRAIN_LIMIT, path_notes, yield_factor
from bimoment.analysis.run import Run, analysis
from bimoment.analysis.shared_steps import Model, Stopwatch, checked_model, scaled_part
from bimoment.analysis.symmetry import sign_changes
from bimoment.arrays import Floats
from bimoment.axis.protocols import Discretisation
from bimoment.axis.response import Response
from bimoment.core.linalg.solver import check_sparse_memory
from bimoment.core.linalg.sparse_solvers import SingularMatrixError
from bimoment.core.nonlinear.path import PathLostError
from bimoment.core.nonlinear.plastic_path import PlasticPath, PlasticPathFollowing, plastic_state
from bimoment.core.threads import in_parallel, thread_count
from bimoment.errors import ConvergenceError, InputError, Interrupted
from bimoment.member.contacts import extents_of
from bimoment.member.discontinuities import positions_of
from bimoment.member.imperfections import AnyImperfection, ModeImperfection
from bimoment.member.loads import Load
from bimoment.member.member import Member
from bimoment.member.supports import Support
from bimoment.mesh.plastic_sizing import Purpose
from bimoment.shell.model import ShellModel

# A load that grows by less than this fraction while the plastic strain doubles is level.
_LEVEL = 0.01


@analysis
def collapse(
    model: Model,
    *,
    geometry: str = "nonlinear",
    strain_limit: float = STRAIN_LIMIT,
    amplitudes: Mapping[str, float] | None = None,
    constant: Sequence[str] = (),
    progress: Callable[[float], None] | None = None,
) -> CollapseResult:
    """Raise the loads until they peak, or until the equivalent plastic strain reaches `strain_limit`.

    A member without imperfections gets the equivalent ones, in each combination that can govern, and the lowest result
    is returned. `amplitudes` replaces their sizes, by the kinds "global", "distortional" and "local". With
    `geometry="linear"` nothing buckles, which gives the plastic limit load. The loads of the `constant` cases act
    first, and are not scaled. `progress` is called with each converged load factor. `ConvergenceError`, and
    `Interrupted` after Ctrl-C, hold the path so far as `result`.
    """
    large = checks.choice("geometry", geometry, GEOMETRIES) == "nonlinear"
    strain_limit, sizes = checked_strain_limit(strain_limit), checked_amplitudes(amplitudes) or {}
    model = acting_model(checked_model(model), constant)
    automatic = large and not model.member.imperfections
    if sizes and not automatic:
        cause = "the member has imperfections of its own" if large else "linear geometry has no imperfections"
        raise InputError("analysis.amplitudes", f"they size the automatic imperfections, and {cause}. Remove one.")
    clock = Stopwatch()
    ideal = IdealMember.for_collapse(model, clock) if large else None
    run = Run("collapse", model, ideal.purpose if ideal else Purpose.STOCKY_COLLAPSE, clock)
    check_sparse_memory(run.structure.numbering.size, matrices=5 * (min(thread_count(), 4) if automatic else 1))
    if ideal:
        critical, modes = ideal.critical_factor, ideal.equivalent_modes(sizes) if automatic else []
        load_scale = min(ideal.load_scale, 1.5 * (critical or np.inf))
    else:
        critical, modes, load_scale = None, [], yield_factor(scaled_part(run.discretisation, *run.linear))
    if automatic:
        run.note(*_imperfection_notes(run, modes, sizes))
    run.note(*_modelling_notes(run, ideal))
    search = _Search(run, load_scale, strain_limit, large, progress or (lambda _: None))
    try:
        if ideal and modes:
            search.try_modes(ideal, modes)
        else:
            search.follow([_TrialPath(tuple(model.member.imperfections), run.discretisation)])
    except KeyboardInterrupt:
        result = search.result(critical, interrupted=True)
        raise Interrupted(f"Interrupted, with a highest load factor of {result.factor:.4g}.", result) from None
    result = search.result(critical)
    if not result.complete:
        raise ConvergenceError(
            f"The path stops before its peak: {search.governing().failure}. The factor of {result.factor:.4g} that "
            "it reached is a lower bound, and not the resistance. Change the mesh or the imperfections.",
            result,
        )
    return result


@dataclass
class _TrialPath:
    """One set of imperfections, and its path so far. `reached` is its highest load factor.

    Once another trial has a lower factor, it drops its `model` and its `path`, to save memory.
    """

    imperfections: tuple[AnyImperfection, ...]
    model: Discretisation | None
    path: PlasticPath = field(default_factory=PlasticPath)
    reached: float = 0.0
    complete: bool = False
    failure: str = ""


class _Search:
    """The trials of one run."""

    def __init__(
        self, run: Run, load_scale: float, strain_limit: float, large: bool, progress: Callable[[float], None]
    ) -> None:
        self._run, self._progress, self._stop = run, progress, Event()
        self._load_scale, self._strain_limit, self._large = load_scale, strain_limit, large
        self._trials: list[_TrialPath] = []

    def try_modes(self, ideal: IdealMember, modes: Sequence[EquivalentMode]) -> None:
        """Try every set of signs with the lowest mode leading; then, with the worst signs, let each other mode lead.

        A second global mode takes the place of the first, with either sign.
        """
        main = [one for one in modes if one.imperfection.number == 1]
        second_modes = [one for one in modes if one not in main]
        linear, member = Response(ideal.discretisation, ideal.solution), self._run.model.member

        def distinct(chosen: list[EquivalentMode], candidates: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
            """The sets of signs, less those that a symmetry turns into an earlier one."""
            changes, kept = sign_changes(member, linear, [one.shape for one in chosen]), list[tuple[int, ...]]()
            for signs in candidates:
                if not any(tuple(np.multiply(signs, change)) in kept for change in changes):
                    kept.append(signs)
            return kept

        def trial(chosen: list[EquivalentMode], signs: tuple[int, ...], leader: EquivalentMode) -> _TrialPath:
            return _TrialPath(*combined(ideal, chosen, signs, leader, self._run.clock))

        every = distinct(main, list(product((1, -1), repeat=len(main))))
        self.follow([trial(main, signs, main[0]) for signs in every])
        worst = every[int(np.argmin([one.reached if one.complete else np.inf for one in self._trials]))]
        more = [trial(main, worst, leader) for leader in main[1:]]
        for second in second_modes:
            chosen = [second if one.imperfection.kind == "global" else one for one in main]
            flipped = tuple(-sign if one is second else sign for sign, one in zip(worst, chosen, strict=True))
            more += [trial(chosen, signs, second) for signs in distinct(chosen, [worst, flipped])]
        self.follow(more)

    def follow(self, trials: list[_TrialPath]) -> None:
        """Follow the paths of some trials side by side."""
        self._trials += trials
        in_parallel(self._follow, trials, stop=self._stop)
        self._run.clock.lap("path")

    def governing(self) -> _TrialPath:
        """The trial with the lowest factor. One that stopped short of that factor governs, as a lower bound."""
        ended = [one for one in self._trials if one.complete or one.failure]
        return min(ended, key=lambda one: one.reached) if ended else max(self._trials, key=lambda one: one.reached)

    def result(self, critical: float | None, interrupted: bool = False) -> CollapseResult:
        """The result of the governing trial, as far as it has got. `critical` is the lowest buckling factor."""
        run = self._run
        best = self.governing() if self._trials else _TrialPath((), run.discretisation)
        model, path, complete = best.model, best.path, best.complete and not interrupted
        assert model is not None
        state = plastic_state(path.highest[0]) if path.highest else None
        x, y, z = _as_drawn(model, state.position[None])[0] + [model.origin, 0, 0] if state else np.zeros(3)
        summary = Collapse(
            factor=best.reached if complete else None,
            criterion=path.criterion if complete else None,
            first_yield=path.first_yield,
            critical_factor=critical,
            plastic_strain=state.plastic_strain if state else 0.0,
            position=(float(x), float(y), float(z)),
            trials=tuple(
                Trial(imperfections=one.imperfections, factor=one.reached if one.complete else None)
                for one in self._trials
            ),
        )
        run.note(*path_notes(path))
        if summary.criterion == "strain":
            run.note(*_strain_notes(run.model.member, model, path, summary, self._strain_limit))
        return CollapseResult(**path_fields(run, model, path, path.highest), complete=complete, collapse=summary)

    def _follow(self, trial: _TrialPath) -> None:
        model, path = trial.model, trial.path
        assert model is not None

        def progress(load_factor: float) -> None:
            trial.reached = max(trial.reached, load_factor)
            if self._stop.is_set():
                raise KeyboardInterrupt
            self._progress(load_factor)

        try:
            PlasticPathFollowing(
                model.structure,
                model.case,
                path,
                progress,
                load_scale=self._load_scale,
                strain_limit=self._strain_limit,
                large=self._large,
            ).to_collapse()
            trial.reached, trial.complete = path.highest[0].load_factor if path.highest else 0.0, True
        except (PathLostError, SingularMatrixError) as error:
            trial.failure = str(error)
        lowest = self.governing().reached
        for other in self._trials:
            if (other.complete or other.failure) and other.reached > lowest:
                other.model, other.path = None, PlasticPath()


def _modelling_notes(run: Run, ideal: IdealMember | None) -> Iterator[str]:
    """What in the given imperfections, the mesh or the loads may move the result. Linear geometry has no `ideal`."""
    given = run.model.member.imperfections
    if ideal and given and not any(isinstance(one, ModeImperfection) for one in given) and ideal.buckles_locally_first:
        yield (
            "imperfections: they leave the plates flat, though local or distortional buckling is near. So the result "
            'may be too high. Add type = "mode" with kind = "local", or remove them all for the automatic ones.'
        )
    if _may_hinge_on_the_default_mesh(run.model):
        yield (
            "shell.size: the default mesh can make a hinge at a clamp, an inner support or a point load up to 5% too "
            "strong. If the member fails there, run converge."
        )
    if ideal and _has_even_traction(run) and ideal.buckles_locally_first:
        yield (
            "loads: the axial force enters as an even traction, so a buckled plate cannot shed it at the end. A short "
            "member between end plates may carry a quarter more. For those, give rigid = true."
        )


def _may_hinge_on_the_default_mesh(model: Model) -> bool:
    """Whether a shell of the default size is loaded across, and has a place where the moment peaks sharply."""
    member = model.member
    if not isinstance(model, ShellModel) or member.length is None or model.size or model.refine > 1 or model.divisions:
        return False
    # A shorter member fails in shear.
    if member.section is None or member.length < 3 * member.section.walls.diameter:
        return False
    is_bent = any(
        np.any(getattr(load, name, 0)) for load in member.loads for name in ("Fy", "Fz", "qy", "qz", "p", "g")
    )
    at_points = [item for item in (*member.supports, *member.loads) if getattr(item, "x", None) is not None]
    is_clamped = any("fixed" in (support.ry, support.rz) for support in member.supports)
    return is_bent and (is_clamped or any(0 < x < member.length for x in positions_of(member, at_points)))


def _has_even_traction(run: Run) -> bool:
    """Whether an axial force enters a section that is free to leave its plane."""
    loads = [one for one in run.model.member.loads if isinstance(one, Load) and one.x is not None and one.on != "wall"]
    stays_plane = any("stay plane" in note for note in run.discretisation.notes)
    return not stays_plane and any(one.Fx and not one.rigid for one in loads)


def _imperfection_notes(run: Run, modes: Sequence[EquivalentMode], sizes: Mapping[str, float]) -> list[str]:
    if not modes:
        return ["imperfections: none is given, and no buckling mode is low enough to matter, so the member is perfect."]
    listed = "; ".join(
        f"{one.imperfection.kind or 'buckling'} mode {one.imperfection.number}"
        + ("" if run.discretisation.case.constant else f", which buckles at a factor of {one.factor:.4g},")
        + f" with {one.imperfection.amplitude:.4g} ({one.rule})"
        for one in modes
    )
    kinds = {one.imperfection.kind or "local" for one in modes}
    accompanied = f" One leads, and the others accompany it at {ACCOMPANYING:.0%}." if len(kinds) > 1 else ""
    notes = [f"imperfections: none is given, so equivalent ones are tried, with both signs: {listed}.{accompanied}"]
    notes += [
        f"analysis.amplitudes.{kind}: it is not used, as this model has no {kind} mode that is low enough to matter."
        for kind, size in sizes.items()
        if size and kind not in kinds
    ]
    if run.model.member.residual_stresses is not None:
        notes.append(
            "residual_stresses: equivalent imperfections stand for residual stresses too. So the global one is L/1000 "
            "unless you give its amplitude; local and distortional ones count them twice, which is on the safe side."
        )
    return notes


def _strain_notes(
    member: Member, model: Discretisation, path: PlasticPath, summary: Collapse, limit: float
) -> list[str]:
    """A resistance at the strain limit depends on the mesh unless the load is level, and most of all beside a load."""
    strains, factors = np.array([(plastic_state(one).plastic_strain, one.load_factor) for one, _ in path.points]).T
    rise = factors[-1] / np.interp(strains[-1] / 2, strains, factors) - 1
    place = checks.shown_position(summary.position)
    if rise < _LEVEL:
        return [f"analysis.strain_limit: the load has no peak, and is level at the plastic strain of {limit:g}."]
    notes = [
        f"analysis.strain_limit: the load has no peak, so the factor is that at a plastic strain of {limit:g}, at "
        f"{place}. The load rose by {rise:.1%} in the second half of that strain, "
        "so it depends on the limit and on the mesh."
    ]
    if key := _point_action_near(member, model, np.array(summary.position) - [model.origin, 0, 0]):
        notes.append(
            f"{key}: the strain limit is reached beside it, where yield may be merely local and grows as the mesh is "
            "refined. The member as a whole may carry more. Spread it over a patch, or raise analysis.strain_limit."
        )
    return notes


def _as_drawn(model: Discretisation, points: Floats) -> Floats:
    """Points (n, 3) of the structure, without the curve of its axis."""
    return model.axis.unrolled(points) if model.axis else points


def _point_action_near(member: Member, model: Discretisation, position: Floats) -> str | None:
    """The key of a point load or support within half a section, or else two cells, of a position."""
    points, nodes = _as_drawn(model, model.structure.points), model.structure.elements[0].nodes
    lengths = np.ptp(points[nodes], axis=1).max(axis=1)
    reach = 2 * float(lengths[np.linalg.norm(points[nodes].mean(axis=1) - position, axis=1).argmin()])
    reach = max(reach, model.structure.scale / 2)
    for key, item in member.placed():
        if not isinstance(item, Load | Support):
            continue
        if item.x is not None and model.axis is not None:
            start, end = extents_of(item, model.axis.length).T
            distance = np.maximum(start - position[0], position[0] - end)
        elif item.group is not None and model.mesh is not None and not getattr(item, "p", 0):
            from bimoment.mesh.imported import find_group

            held = model.mesh.group_nodes(find_group(model.mesh, f"{key}.group", item.group))
            distance = np.linalg.norm(model.mesh.points[held] - position, axis=1)
        else:
            continue
        if distance.min() < reach:
            return key
    return None

"""The buckling modes that can lower a member's resistance, and their amplitudes as equivalent imperfections.

The amplitudes are common practice. They claim conformity with no standard.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from bimoment.analysis.mode_kinds import kind_of, lowest_of_kinds, shares_of, why_none
from bimoment.analysis.mode_scale import unit_mode, wall_translations
from bimoment.analysis.plastic_paths import STRAIN_LIMIT, yield_factor
from bimoment.analysis.shared_steps import (
    Model,
    Stopwatch,
    buckling_eigenpairs,
    buckling_modes,
    discretised,
    discretised_with,
    first_order,
    mode_shape,
    perfect,
    scaled_part,
    stability_pencil,
)
from bimoment.arrays import Floats
from bimoment.axis.protocols import Discretisation
from bimoment.axis.response import Response
from bimoment.beam.model import BeamModel
from bimoment.core.eigen import Eigenpairs
from bimoment.core.statics import equilibrium
from bimoment.errors import InputError
from bimoment.member.discontinuities import discontinuities, longest_span, positions_of
from bimoment.member.imperfections import ModeImperfection
from bimoment.member.material import hardening_of, required_law
from bimoment.member.member import Member
from bimoment.mesh.plastic_sizing import Purpose, is_curved, outstands
from bimoment.mesh.sizing import end_walls, has_local_load, local_buckling_strain, plates
from bimoment.shell.member.plane_frame import PlaneFrame
from bimoment.shell.model import ShellModel

# A mode can matter if its factor is less than this multiple of the load at which the member yields or buckles whole.
# These are slendernesses of 0.2, 0.5 and 0.4, below which the usual design curves give the full plastic resistance.
_MATTERS = {"global": 25.0, "distortional": 4.0, "local": 6.0}
# A cylinder, and a plate that hardens on beyond its plastic load, buckle much further below their elastic factor.
_MATTERS_IF_CURVED_OR_HARDENING = 16.0
# A second global mode, such as flexure beside torsion, may govern if its factor is within this multiple of the first.
_SECOND_GLOBAL = 1.3
_GLOBAL_MODES = 6
# One imperfection leads at its full size, and the others accompany it at this fraction of theirs.
ACCOMPANYING = 0.7


@dataclass(frozen=True, eq=False)
class EquivalentMode:
    """A unit mode `shape`, its buckling `factor`, its `imperfection` at full size, and the `rule` for that size."""

    shape: Response
    factor: float
    imperfection: ModeImperfection
    rule: str


@dataclass(frozen=True, eq=False)
class _Mode:
    """A buckling `factor` and its eigenvector (size,) in a `model`. Scaling it is slow, and often not needed."""

    model: Discretisation
    factor: float
    vector: Floats

    @cached_property
    def shape(self) -> Response:
        """The unit mode."""
        return unit_mode(self.model, self.vector)


class IdealMember:
    """The linear solution and the buckling modes of a model without its imperfections.

    Beside constant loads, the others act at the factor at which they alone would yield the member, and the modes are
    those of all together. That factor is the `load_scale`.

    earlier: another model of the same member, whose load scale and beam are used again.
    """

    def __init__(self, model: Model, purpose: Purpose, clock: Stopwatch, earlier: "IdealMember | None" = None) -> None:
        self.model, self.purpose, self._clock, self._earlier = perfect(model), purpose, clock, earlier
        self.discretisation = ideal = discretised(self.model, clock, purpose)
        self.solution, self._stiffness = first_order(ideal, clock)
        self.load_scale: float = (
            earlier.load_scale if earlier else yield_factor(scaled_part(ideal, self.solution, self._stiffness))
        )
        if ideal.case.constant:
            self.solution = equilibrium(ideal.structure, ideal.case.at(self.load_scale), self._stiffness)
        self._pencil = stability_pencil(self.solution, clock)

    @classmethod
    def for_collapse(cls, model: Model, clock: Stopwatch) -> "IdealMember":
        """The perfect member, on the coarsest of the default meshes that can show how it fails."""
        member = model.member
        if not isinstance(model, ShellModel) or member.mesh is not None:
            return cls(model, Purpose.SLENDER_COLLAPSE, clock)
        if has_local_load(member):
            return cls(model, Purpose.WEB_COLLAPSE, clock)
        modes = [one for one in member.imperfections if isinstance(one, ModeImperfection) and one.kind != "global"]
        fy = max(_fy(member, name) for name in _strip_names(member))
        strain = min(local_buckling_strain(walls, plates(walls)) for walls in end_walls(member))
        if strain > _local_margin(model, may_harden=True) * fy / member.material.E and not modes:
            return cls(model, Purpose.STOCKY_COLLAPSE, clock)
        fine = cls(model, Purpose.SLENDER_COLLAPSE, clock)
        asks_for_plate_mode = any(one.kind or one.number > 1 or fine._lowest_kind != "global" for one in modes)
        if not asks_for_plate_mode and not fine._has_plate_modes(fine._limit("local")):
            return cls(model, Purpose.STOCKY_COLLAPSE, clock, fine)
        return cls(model, Purpose.WEB_COLLAPSE, clock, fine) if fine._may_fail_in_shear() else fine

    @property
    def critical_factor(self) -> float | None:
        """The lowest buckling factor, if the loads can buckle the member."""
        model, lowest = self.discretisation, self._lowest
        if model.case.constant:
            lowest = buckling_modes(model, *first_order(model, self._clock), {None: 1}, self._clock)[None]
        return next(iter(lowest.values.tolist()), None)

    @cached_property
    def buckles_locally_first(self) -> bool:
        """Whether a plate buckles at less than twice the load at which the member yields or buckles whole."""
        has_plates = self.discretisation.mesh is not None and self.discretisation.axis is not None
        return (
            has_plates
            and self.purpose is not Purpose.STOCKY_COLLAPSE
            and self._has_plate_modes(2 * self._yield_or_global_factor)
        )

    def equivalent_modes(self, amplitudes: Mapping[str, float]) -> list[EquivalentMode]:
        """The lowest mode of each kind that can matter, and any second global one, by their factors."""
        if self.discretisation.axis is None:
            return self._of_general_shell(amplitudes)
        found = [
            self._sized(self._on_this_model(mode.shape), mode.factor, "global", number, amplitudes)
            for number, mode in _global_modes_to_try(self._global_modes)
            if mode.factor < _MATTERS["global"] * self._yield_factor
        ]
        for kind in ("distortional", "local"):
            if mode := self._plate_mode(kind):
                found.append(self._sized(mode.shape, mode.factor, kind, 1, amplitudes))
        return sorted((mode for mode in found if mode.imperfection.amplitude), key=lambda mode: mode.factor)

    @cached_property
    def _yield_factor(self) -> float:
        return yield_factor(self.solution) if self.discretisation.case.constant else self.load_scale

    @cached_property
    def _lowest_kind(self) -> str | None:
        return next(
            (kind_of(shares) for shares in shares_of(self.discretisation, self._lowest.modes, buckles=True)), None
        )

    @cached_property
    def _lowest(self) -> Eigenpairs:
        count = 1 if isinstance(self.model, ShellModel) else _GLOBAL_MODES * (5 if self._twists_about_a_fold else 1)
        return buckling_eigenpairs(self._pencil, self.solution, self._stiffness, count, self._clock)

    @cached_property
    def _beam(self) -> "IdealMember | None":
        """The beam of the same member, if it can stand by itself."""
        if isinstance(self.model, BeamModel):
            return self
        try:
            return (
                self._earlier._beam
                if self._earlier
                else IdealMember(BeamModel(self.model.member), Purpose.ELASTIC, self._clock, self)
            )
        except InputError:
            return None

    @cached_property
    def _global_modes(self) -> list[_Mode]:
        """The lowest global modes. A shell's may lie above hundreds of local ones, so it takes the beam's."""
        model, beam = self.discretisation, self._beam
        if beam is None:
            limit = _MATTERS["global"] * self._yield_factor
            return _modes_of(model, lowest_of_kinds(model, self._pencil, self._lowest, limit, {"global": 1})["global"])
        modes = _modes_of(beam.discretisation, beam._lowest)
        if beam is self or not modes or not self._twists_about_a_fold:
            return modes
        # What the beam calls the twist of an angle is the local buckling of its legs.
        vectors = np.column_stack([self._on_this_model(mode.shape).solution.state.values for mode in modes])
        kinds = map(kind_of, shares_of(model, vectors, buckles=True))
        return [mode for mode, kind in zip(modes, kinds, strict=True) if kind == "global"]

    @cached_property
    def _twists_about_a_fold(self) -> bool:
        """Whether all the plates meet in one line, as an angle's do. Many modes of twist then lie below its flexure."""
        axis = self.discretisation.axis
        return axis is not None and len(PlaneFrame.of(axis.sections.walls_at(axis.length / 2)).folds) == 1

    @property
    def _yield_or_global_factor(self) -> float:
        """The factor at which the member yields, or buckles as a whole."""
        return min([self._yield_factor, *(mode.factor for mode in self._global_modes)])

    def _limit(self, kind: str) -> float:
        """The factor below which a local or a distortional mode matters."""
        may_harden = all(mode.factor > 2 * self._yield_factor for mode in self._global_modes)
        return self._yield_or_global_factor * (
            _local_margin(self.model, may_harden) if kind == "local" else _MATTERS[kind]
        )

    def _has_plate_modes(self, limit: float) -> bool:
        """Whether a shell has more modes below a factor than its global ones. Counting takes one factorisation."""
        return self._pencil.factorize(limit).negative > sum(mode.factor < 1.2 * limit for mode in self._global_modes)

    def _may_fail_in_shear(self) -> bool:
        """Whether a slender panel reaches its shear strength, about √(τy τcr), by the time that the member yields."""
        member, response = self.discretisation.member, Response(self.discretisation, self.solution)
        assert member is not None
        ends = discontinuities(member, np.inf)
        x = (ends[:-1, None] + np.diff(ends)[:, None] * [0.1, 0.9]).ravel()
        for at, strips in zip(x.tolist(), response.strips(x), strict=True):
            walls = response.axis.sections.walls_at(at)
            tau = np.array([np.abs(strips[name].tau).mean() for name in walls.names])[walls.strip]
            tau_y = np.array([_fy(member, name) for name in walls.names])[walls.strip] / 3**0.5
            tau_cr = 4.8 * member.material.E * (walls.thickness / plates(walls).width) ** 2
            is_slender = ~outstands(walls) & (walls.turn == 0) & (tau_cr < 2 * tau_y)
            if (
                is_slender & (1.25 * self._yield_or_global_factor * tau > np.minimum(np.sqrt(tau_y * tau_cr), tau_y))
            ).any():
                return True
        return False

    def _on_this_model(self, shape: Response) -> Response:
        """A beam's mode as one of this model, whose sections keep their shape."""
        model = self.discretisation
        if shape.model is model:
            return shape
        assert model.mesh is not None
        points, vector = model.mesh.points, np.zeros(model.structure.numbering.size)
        omega = shape.axis.sections.omega_at(points[:, 1:], points[:, 0])
        model.structure.numbering.by_node(vector)[: len(points)] = np.hstack(shape.carried(points, omega))
        return unit_mode(model, vector)

    def _plate_mode(self, kind: str) -> _Mode | None:
        """The lowest local or distortional mode with its factor, if it can matter."""
        model = self.discretisation
        assert model.axis is not None
        # A cell distorts far above its hundreds of local modes, and a search for that would pass them all.
        is_cell = kind == "distortional" and model.axis.sections.walls_at(model.axis.length / 2).cell_count
        if self.purpose is Purpose.STOCKY_COLLAPSE or is_cell or why_none("kind", model, kind):
            return None
        if self._lowest.values.min(initial=np.inf) >= (limit := self._limit(kind)):
            return None
        found = _modes_of(model, lowest_of_kinds(model, self._pencil, self._lowest, limit, {kind: 1})[kind])
        self._clock.lap("modes")
        return next((mode for mode in found if mode.factor < limit), None)

    def _sized(
        self, shape: Response, factor: float, kind: str, number: int, amplitudes: Mapping[str, float]
    ) -> EquivalentMode:
        amplitude, rule = (
            (amplitudes[kind], "as given") if kind in amplitudes else self._usual_size(shape, factor, kind)
        )
        return EquivalentMode(shape, factor, ModeImperfection(kind=kind, number=number, amplitude=amplitude), rule)

    def _usual_size(self, shape: Response, factor: float, kind: str) -> tuple[float, str]:
        """The amplitude of a mode, and its rule in words. The plate that moves most decides a local one."""
        member = self.discretisation.member
        assert member is not None and member.length is not None
        if kind == "global":
            span = longest_span(member)
            if member.residual_stresses is not None:
                return span / 1000, f"L/1000 with L = {span:.6g}"
            return 0.49 * span / 150, f"0.49 L/150 with L = {span:.6g}"
        points, translation = wall_translations(shape)
        x, *place = points[np.linalg.norm(translation, axis=1).argmax()].tolist()
        walls = shape.axis.sections.walls_at(x)
        wall = int(walls.nearest(place).wall)
        t, width, is_outstand = float(walls.thickness[wall]), plates(walls).width[wall], outstands(walls)[wall]
        if kind == "distortional":
            fy = _fy(member, walls.names[walls.strip[wall]])
            (strips,) = Response(self.discretisation, self.solution).strips(np.array([x]))
            compression = max(-min(float(np.min(strip.sigma)) for strip in strips.values()), 0.0)
            critical = factor * (compression or fy / self._yield_factor)
            return 0.3 * t * (fy / critical) ** 0.5, f"0.3 t √(fy/σcr) with t = {t:.4g} and σcr = {critical:.4g}"
        if is_curved(walls)[wall]:
            radius = float(walls.length[wall] / abs(walls.turn[wall]))
            return (radius * t) ** 0.5 / 25, f"√(R t)/25 with R = {radius:.4g} and t = {t:.4g}"
        if is_outstand:
            return float(width) / 125, f"c/125 with c = {width:.4g}"
        plates_at = np.unique([0, member.length, *positions_of(member, member.stiffeners)])
        bay = np.diff(plates_at)[min(np.searchsorted(plates_at, x, "right"), len(plates_at) - 1) - 1]
        return float(min(width, bay)) / 200, f"b/200 with b = {min(width, bay):.4g}"

    def _of_general_shell(self, amplitudes: Mapping[str, float]) -> list[EquivalentMode]:
        """A mesh that is no member has no kinds. Its lowest mode is taken for a panel as wide as its half-wave."""
        if unused := [kind for kind in amplitudes if kind != "local"]:
            raise InputError(
                f"analysis.amplitudes.{unused[0]}", "this mesh is no member, so its one mode is local. Give that."
            )
        if (factor := float(self._lowest.values.min(initial=np.inf))) > _MATTERS["global"] * self._yield_factor:
            return []
        shape = unit_mode(self.discretisation, self._lowest.modes[:, 0])
        half_wave = np.pi / float(np.linalg.norm(shape.solution.state.nodal[:, 3:6], axis=1).max())
        rule = "as given" if amplitudes else f"b/200 with a half-wave of b = {half_wave:.4g}"
        imperfection = ModeImperfection(amplitude=amplitudes.get("local", half_wave / 200))
        return [EquivalentMode(shape, factor, imperfection, rule)] if imperfection.amplitude else []


def collapse_purpose(model: Model, large: bool) -> Purpose:
    """Which default mesh a collapse analysis of the model has, with `large` displacements or without."""
    return IdealMember.for_collapse(model, Stopwatch()).purpose if large else Purpose.STOCKY_COLLAPSE


def combined(
    ideal: IdealMember, modes: Sequence[EquivalentMode], signs: Sequence[int], leader: EquivalentMode, clock: Stopwatch
) -> tuple[tuple[ModeImperfection, ...], Discretisation]:
    """The imperfections of one trial, and the model that has them."""
    listed = tuple(
        replace(one.imperfection, amplitude=sign * one.imperfection.amplitude * (1 if one is leader else ACCOMPANYING))
        for sign, one in zip(signs, modes, strict=True)
    )
    values = np.array([one.amplitude for one in listed]) @ [one.shape.solution.state.values for one in modes]
    return listed, discretised_with(ideal.model, mode_shape(ideal.discretisation, values), clock, ideal.purpose)


def _global_modes_to_try(modes: Sequence[_Mode]) -> list[tuple[int, _Mode]]:
    """The lowest global mode, and the next that moves another way if that may govern instead, with their numbers.

    A mode with the same factor is the first one turned round. Twist has a reserve beyond buckling, and flexure none.
    """

    def directions(shape: Response) -> Floats:
        moved = shape.displacements(np.linspace(0, shape.axis.length, 23))
        parts = np.array([moved["uy"], moved["uz"], moved["twist"] * shape.model.structure.scale / 3])
        return parts @ parts.T / (parts**2).sum()

    if not modes:
        return []
    first, lowest = directions(modes[0].shape), modes[0].factor
    limit = np.inf if first[2, 2] > 0.8 else _SECOND_GLOBAL * lowest
    others = (
        (number, mode)
        for number, mode in enumerate(modes, 1)
        if (1 + 1e-4) * lowest < mode.factor < limit and (directions(mode.shape) * first).sum() < 0.5
    )
    return [(1, modes[0]), *islice(others, 1)]


def _modes_of(model: Discretisation, pairs: Eigenpairs) -> list[_Mode]:
    return [_Mode(model, factor, vector) for factor, vector in zip(pairs.values.tolist(), pairs.modes.T, strict=True)]


def _local_margin(model: Model, may_harden: bool) -> float:
    """The multiple of the member's load within which a local mode matters.

    may_harden: global buckling is far enough off for the steel to harden.
    """
    member = model.member
    if member.mesh is not None:
        return _MATTERS["local"]
    laws = [required_law(hardening_of(member.material, name)) for name in _strip_names(member)]
    hardens = may_harden and any(law.at(np.array(STRAIN_LIMIT))[0] > 1.02 * law.fy for law in laws)
    return (
        _MATTERS_IF_CURVED_OR_HARDENING
        if hardens or any(is_curved(walls).any() for walls in end_walls(member))
        else _MATTERS["local"]
    )


def _strip_names(member: Member) -> set[str]:
    return {name for piece in member.pieces for name in piece.walls.names}


def _fy(member: Member, strip: str) -> float:
    return required_law(hardening_of(member.material, strip)).fy

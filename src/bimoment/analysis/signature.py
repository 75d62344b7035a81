"""The signature curve: the buckling factor of a section against the half-wavelength, and its critical points.

A linear analysis of the member gives the axial stresses of one section. They are taken to act all along an endless
prism of that section, which `shell.waves` or `beam.waves` buckles in one sine wave at a time.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from bimoment.analysis.frozen_mapping import FrozenMapping
from bimoment.analysis.results import StaticResult
from bimoment.analysis.run import Run, analysis
from bimoment.analysis.shared_steps import BUCKLING_STRAIN, Model, checked_model
from bimoment.analysis.signature_results import SignaturePoint, SignatureResult
from bimoment.arrays import Floats, Ints
from bimoment.axis.layout import NO_MEMBER
from bimoment.axis.response import Response
from bimoment.axis.sections import PieceSections
from bimoment.beam.model import BeamModel
from bimoment.errors import InputError
from bimoment.member.discontinuities import default_stations, longest_span
from bimoment.member.imperfections import MODE_KINDS
from bimoment.member.member import Member
from bimoment.member.pieces import SAME_POSITION, Piece
from bimoment.member.places import Position, checked_position, resolve_positions, resolve_span
from bimoment.section.derived import between
from bimoment.shell.model import ShellModel

if TYPE_CHECKING:
    from bimoment.beam.waves import BeamWaves
    from bimoment.shell.waves import ShellWaves

Waves: TypeAlias = "ShellWaves | BeamWaves"
Stress: TypeAlias = Callable[[Ints, Floats], Floats]

_HALF_WAVES = 100
# The curve runs at least from this fraction of the section's diameter to this multiple.
_SHORTEST, _LONGEST = 1 / 20, 30
# Sections whose largest compression is within this fraction are equally stressed, but for the mesh.
_EQUALLY_STRESSED = 1e-3
# Axial stresses below this fraction of the shear stresses or the tension are rounding error.
_NO_COMPRESSION = 1e-6
# How many modes of one half-wavelength are searched for one of a kind, at first and at most.
_HIGHER_MODES = (6, 48)
# Where the curve has no distortional minimum, a mode counts as distortional from this share on.
_SOME_DISTORTION = 0.2


@analysis
def signature(model: ShellModel | BeamModel, *, x: Position | None = None) -> SignatureResult:
    """The buckling factor against the half-wavelength, with the local, distortional and global critical points.

    The axial stresses are those of the section at `x`, by default the most compressed one. Continuous supports at
    that section take part. A beam's curve has only global modes.
    """
    x = None if x is None else checked_position("x", x)
    if checked_model(model).member.radius is not None:
        raise InputError("radius", 'a signature curve is that of a straight prism. Remove it, or use "buckling".')
    run = Run("signature", model)
    member = _member_with_sections(run)
    solution, stiffness = run.linear
    response = Response(run.discretisation, solution)
    at, piece, stress, compression = _stressed_section(response, member, x)
    prism = _prism(run, member, piece.piece, at)
    curve, critical = list[SignaturePoint](), dict[str, SignaturePoint | None].fromkeys(MODE_KINDS)
    if compression:
        search = _Search(_waves(model, prism, stress), BUCKLING_STRAIN * member.material.E / compression)
        curve = search.lowest_at(_half_waves(prism))
        critical = _critical_points(run, search, curve, longest_span(member))
    else:
        run.note(f"loads: they cause no axial compression at x = {at:.6g}, so there is no signature curve.")
    run.clock.lap("modes")
    fields = run.fields(stiffness.solver.name)
    linear = replace(StaticResult(**fields, _response=response), analysis="linear")
    return SignatureResult(**fields, x=at, curve=tuple(curve), critical=FrozenMapping(critical), prebuckling=linear)


class _Search:
    """The modes of one section at any half-wavelength, up to a `limit` on their factors."""

    def __init__(self, waves: Waves, limit: float) -> None:
        self.waves, self._limit = waves, limit

    def lowest_at(self, half_waves: Sequence[float] | Floats, count: int = 1) -> list[SignaturePoint]:
        """The lowest `count` modes at each half-wavelength."""
        found = [
            (float(half_wave), float(factor), mode)
            for half_wave in half_waves
            for factors, modes in [self.waves.pencil(half_wave).lowest(count)]
            for factor, mode in zip(factors, modes.T, strict=True)
            if factor < self._limit
        ]
        shares = self.waves.shares(np.column_stack([mode for *_, mode in found])) if found else []
        return [
            SignaturePoint(
                half_wave=half_wave, factor=factor, shares=FrozenMapping(share), _outline=self.waves.outline(mode)
            )
            for (half_wave, factor, mode), share in zip(found, shares, strict=True)
        ]

    def lowest_that(self, half_wave: float, fits: Callable[[SignaturePoint], bool]) -> SignaturePoint | None:
        """The lowest mode at one half-wavelength that `fits`."""
        return next((one for count in _HIGHER_MODES for one in self.lowest_at([half_wave], count) if fits(one)), None)


def _critical_points(
    run: Run, search: _Search, curve: list[SignaturePoint], span: float
) -> dict[str, SignaturePoint | None]:
    """The lowest minimum of the curve of each kind, what stands in for a missing one, and the global mode."""
    half_waves = np.array([point.half_wave for point in curve])
    minima = search.lowest_at(_minima(half_waves, np.array([point.factor for point in curve])))
    local, distortional = (_lowest([one for one in minima if one.kind == kind]) for kind in MODE_KINDS[:2])
    within_span = [point for point in curve if point.half_wave <= span]
    if local is None and (local := _lowest([point for point in within_span if point.kind == "local"])):
        run.note("signature: the curve has no local minimum. The local factor is its lowest local one within the span.")
    if distortional is None and (forces := search.waves.distorting_forces).size:
        pure = np.array([search.waves.pencil(half_wave).lowest_under(forces) for half_wave in half_waves[::3]])
        found = [search.lowest_that(half_wave, _is_distorted) for half_wave in _minima(half_waves[::3], pure)]
        if distortional := _lowest([point for point in found if point is not None]):
            share = distortional.shares["distortional"]
            run.note(
                "signature: the curve has no distortional minimum. The distortional factor is read at the "
                f"half-wavelength where pure distortion is lowest, and its mode is {share:.0%} distortional."
            )
    whole = search.lowest_that(span, lambda point: point.kind == "global")
    if whole is None and any(point.kind == "global" for point in curve):
        run.note(f"signature: over the span of {span:.6g}, no global mode is among the lowest {_HIGHER_MODES[-1]}.")
    shorter = _lowest([point for point in within_span if point.kind == "global"])
    if shorter and (whole is None or shorter.factor < (1 - _EQUALLY_STRESSED) * whole.factor):
        run.note(
            f"signature: a global mode with half-waves of {shorter.half_wave:.4g} has a factor of "
            f"{shorter.factor:.4g}, which is lower than that of one half-wave over the span."
        )
    return dict(zip(MODE_KINDS, (local, distortional, whole), strict=True))


def _is_distorted(point: SignaturePoint) -> bool:
    return point.kind != "global" and point.shares["distortional"] >= _SOME_DISTORTION


def _lowest(points: Sequence[SignaturePoint]) -> SignaturePoint | None:
    return min(points, key=lambda point: point.factor, default=None)


def _minima(half_waves: Floats, factors: Floats) -> list[float]:
    """The half-wavelength of each minimum, from a parabola through three points on logarithmic axes."""
    x, y = np.log(half_waves), np.log(factors)
    # A dip must be deeper than the step between two lengths of slice, which would make one on a plateau.
    deep = [k for k in range(1, len(y) - 1) if y[k] < y[k - 1] and y[k] <= y[k + 1] and y[k:].max() > y[k] + 1e-3]
    parabolas = [np.polyfit(x[k - 1 : k + 2], y[k - 1 : k + 2], 2) for k in deep if np.isfinite(y[k - 1 : k + 2]).all()]
    return [float(np.exp(-linear / (2 * square))) for square, linear, _ in parabolas]


def _half_waves(prism: Member) -> Floats:
    """Even steps on a logarithmic scale, of which the nearest is moved onto the longest span."""
    assert prism.section is not None and prism.length is not None
    walls, span = prism.section.walls, prism.length
    # A tube buckles in rings whose half-wave is 1.2 √(D t).
    shortest = min(_SHORTEST * walls.diameter, 0.5 * np.sqrt(walls.diameter * walls.thickness.min()), span)
    half_waves = np.geomspace(shortest, max(_LONGEST * walls.diameter, 1.5 * span), _HALF_WAVES)
    half_waves[np.abs(np.log(half_waves / span)).argmin()] = span
    return half_waves


def _member_with_sections(run: Run) -> Member:
    """The member with its section and length. What holds a user's mesh along its length is refused."""
    member, model = run.drawn, run.discretisation
    if member is None:
        raise InputError("analysis.type", f'a signature curve needs a section, and {NO_MEMBER}. Use "buckling".')
    for index, support in enumerate(run.model.member.supports):
        if support.group is not None and model.mesh is not None:
            from bimoment.mesh.imported.groups import find_group

            nodes = model.mesh.group_nodes(find_group(model.mesh, f"supports[{index}].group", support.group))
            if np.ptp(model.mesh.points[nodes, 0]) > 1e-6 * model.structure.scale:
                raise InputError(
                    f"supports[{index}].group",
                    "it runs along the member, and a signature curve cannot hold a group. "
                    'Give a span, or use "buckling".',
                )
    return model.member or member


def _stressed_section(
    response: Response, member: Member, x: Position | None
) -> tuple[float, PieceSections, Stress, float]:
    """The section's x, piece, axial stress and largest compression. At a jump, the worse side counts."""
    length, sections = response.axis.length, response.axis.sections
    if x is None:
        stations = np.union1d(default_stations(member), np.linspace(0, length, 41))
    else:
        stations = np.array(resolve_positions("analysis.x", x, length))
    sides = np.clip(np.concatenate([stations, stations - 3 * SAME_POSITION * length]), 0, length)
    forces = response.forces(sides)

    def extremes(piece: PieceSections, at: Floats, *values: Floats) -> Floats:
        every, along = np.arange(len(piece.walls))[:, None], np.linspace(0, 1, 13)
        stress = _axial_stress(piece, at, dict(zip(forces, values, strict=True)), every, along)
        return np.column_stack([stress.min(axis=(1, 2)), stress.max(axis=(1, 2))])

    stresses = sections.gathered(sides, extremes, *forces.values())
    compression = np.maximum(-stresses.min(axis=1), 0)
    shear = max(np.abs(forces[name]).max() for name in ("Vy", "Vz", "N"))
    shear += np.abs(forces["Mx"]).max() / sections.start.walls.diameter
    compression[compression < _NO_COMPRESSION * max(shear / sections.start.A, stresses.max())] = 0
    equal = np.flatnonzero(compression >= (1 - _EQUALLY_STRESSED) * compression.max())
    k = equal[np.abs(sides[equal] - length / 2).argmin()]
    chosen = {name: values[k : k + 1] for name, values in forces.items()}
    piece = sections.piece_at(sides[k])
    stress = partial(_axial_stress, piece, sides[k : k + 1], chosen)
    return float(stations[k % len(stations)]), piece, lambda wall, along: stress(wall, along)[0], float(compression[k])


def _axial_stress(sections: PieceSections, x: Floats, forces: dict[str, Floats], wall: Ints, along: Floats) -> Floats:
    """The stress (n, ...) of N, My, Mz and B at each x (n,), on places (...) of the mid-lines."""
    A, Iy, Iz, Iyz, Iw = (sections.constant(name, x) for name in ("A", "Iy", "Iz", "Iyz", "Iw"))
    N, My, Mz, B = (forces[name] for name in ("N", "My", "Mz", "B"))
    per_y, per_z = np.array([-Mz * Iy - My * Iyz, My * Iz + Mz * Iyz]) / (Iy * Iz - Iyz**2)
    y, z = np.moveaxis(sections.value(x, lambda section: section.walls.position(wall, along)), -1, 0)
    omega = sections.value(x, lambda section: section.omega(wall, along))
    centre_y, centre_z = sections.constant("centroid", x).T
    per_omega = np.divide(B, Iw, out=np.zeros(len(x)), where=Iw > 0)
    return (N / A + per_y * (y.T - centre_y) + per_z * (z.T - centre_z) + per_omega * omega.T).T


def _prism(run: Run, member: Member, piece: Piece, x: float) -> Member:
    """A member of the section at x, as long as the longest span, with only the continuous supports that hold it."""
    assert member.length is not None
    spans = {k: resolve_span("span", one.span, member.length) for k, one in enumerate(member.supports) if one.span}
    holding = [replace(member.supports[k], span=(0, "end")) for k, (start, end) in spans.items() if start <= x <= end]
    left_out = {
        "openings": member.openings,
        "stiffeners": member.stiffeners,
        "the taper": piece.tapers,
        "the changes of section": len(member.pieces) > 1,
        "supports that run along other parts": len(holding) < len(spans),
    }
    run.note(
        f"signature: the axial stresses at x = {x:.6g} act all along one half-wave, whose ends are simply supported"
        + ", and so do the continuous supports there" * bool(holding)
        + ". Shear stress, the height of the loads, the gradient of the moment and the fixity of the ends are left out"
        + "".join(
            f", as are {name}" if name != "the taper" else f", as is {name}" for name in left_out if left_out[name]
        )
        + '. A "buckling" analysis has them all.'
    )
    if isinstance(run.model, ShellModel) and (run.model.member.mesh or run.model.pattern != "grid"):
        key = "mesh" if run.model.member.mesh else "shell.pattern"
        run.note(f"{key}: it gives the stresses, but the signature curve takes a slice of quads of its own.")
    section = between(piece.first, piece.last, float(np.clip(piece.fraction(x), 0, 1)))
    return Member(section=section, material=member.material, length=longest_span(member), supports=holding)


def _waves(model: Model, prism: Member, stress: Stress) -> Waves:
    if isinstance(model, BeamModel):
        from bimoment.beam.waves import BeamWaves

        return BeamWaves(replace(model, member=prism), stress)
    from bimoment.shell.waves import ShellWaves

    return ShellWaves(replace(model, member=prism), stress)

"""Buckling and vibration."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bimoment import checks
from bimoment.analysis.chosen_case import acting_model, factored
from bimoment.analysis.frozen_mapping import FrozenMapping
from bimoment.analysis.mode_kinds import shares_of, why_none
from bimoment.analysis.mode_scale import unit_mode
from bimoment.analysis.results import BucklingResult, Mode, StaticResult, VibrationResult
from bimoment.analysis.run import Run, analysis
from bimoment.analysis.shared_steps import (
    BUCKLING_STRAIN,
    buckling_modes,
    checked_model,
    factorized,
    peak_strain,
    prestressed,
    scaled_part,
)
from bimoment.arrays import Floats
from bimoment.axis.response import Response
from bimoment.beam.model import BeamModel
from bimoment.core.eigen import Eigenpairs, Pencil, lowest_eigenpairs
from bimoment.core.linalg.solver import check_sparse_memory
from bimoment.core.matrix import Matrix
from bimoment.core.mechanisms import loose_motions
from bimoment.core.solution import Solution
from bimoment.core.statics import ILL_CONDITIONED
from bimoment.errors import ConvergenceError, InputError
from bimoment.limits import MAX_MODES, MAX_MODES_SEARCHED
from bimoment.member.imperfections import checked_kind
from bimoment.member.loads import is_acting
from bimoment.shell.buckling_error import buckling_errors
from bimoment.shell.discretisation import ShellDiscretisation
from bimoment.shell.member.mode_shares import elements_per_half_wave
from bimoment.shell.model import ShellModel

# With fewer elements than this in a half-wave, the mesh makes a mode several per cent too stiff.
_ELEMENTS_PER_HALF_WAVE = 4
# The estimate is seldom more than half a per cent too low, so a factor with no note is within about 2%.
_MESH_ERROR = 0.015
# A section force below this fraction of the largest is rounding error.
_NO_FORCE = 1e-4
# The largest rounding error that is accepted in an eigenvalue, the square of a frequency.
_ROUNDING = 0.02
# Two searches give one factor to better than this.
_SAME_FACTOR = 1e-4
# In radians. An imperfection of L/1000 twists a beam about as much.
_NOTABLE_TWIST = 0.02
_UNLOADED = (
    "analysis.preload: the loads are ignored, so these are the frequencies of the unloaded member. "
    "Compression lowers them: give preload = true for that."
)
_PRELOADED = "analysis.preload: the loads change the stiffness, but add no mass. Only the member's own mass vibrates."


@analysis
def buckling(
    model: ShellModel | BeamModel, *, modes: int = 5, kind: str | None = None, constant: Sequence[str] = ()
) -> BucklingResult:
    """The lowest factors λ on the loads for which K + λ Kg is singular. Imperfections are ignored.

    With a `kind`, only the "local", "distortional" or "global" modes count. The loads of the `constant` cases
    act as they are, and λ scales the others.
    """
    modes, kind = checks.count("modes", modes, MAX_MODES), checked_kind(kind)
    run = Run("buckling", acting_model(checked_model(model), constant))
    reason = why_none("analysis.kind", run.discretisation, kind)
    solution, stiffness = run.linear
    scaled = scaled_part(run.discretisation, solution, stiffness)
    if reason:
        run.note(f"analysis.kind: {reason}.")
        eigenpairs = Eigenpairs(np.empty(0), np.empty((run.structure.numbering.size, 0)))
    else:
        of_kinds = buckling_modes(run.discretisation, solution, stiffness, {kind: modes}, run.clock)
        eigenpairs = of_kinds[kind]
        _note_modes_found(run, scaled, modes, kind, eigenpairs.values, of_kinds[None].values)
    if isinstance(run.discretisation, ShellDiscretisation) and len(eigenpairs.values):
        errors = buckling_errors(run.discretisation.surface, scaled, eigenpairs.values, eigenpairs.modes)
        _note_coarse_mesh(run, eigenpairs.modes, errors)
    _note_twist_of_a_curve(run, scaled, eigenpairs.values)
    found = tuple(
        replace(mode, factor=factor)
        for mode, factor in zip(_modes(run, eigenpairs.modes), eigenpairs.values.tolist(), strict=True)
    )
    fields = run.fields(stiffness.solver.name)
    linear = replace(StaticResult(**fields, _response=Response(run.discretisation, solution)), analysis="linear")
    return BucklingResult(**fields, modes=found, prebuckling=linear)


@analysis
def vibration(model: ShellModel | BeamModel, *, modes: int = 5, preload: bool = False) -> VibrationResult:
    """The lowest natural frequencies, with consistent mass.

    With `preload` the member vibrates about its state under the loads, with K + Kg. The loads add no mass. Otherwise
    they are ignored, and a free body is welcome.
    """
    modes, material = checks.count("modes", modes, MAX_MODES), checked_model(model).member.material
    if material.rho is None:
        raise InputError("material.rho", "it is missing, and vibration needs it. Give the density.")
    run = Run("vibration", model if checks.flag("preload", preload) else factored(model, {}))
    structure, prestress, stiffness = run.structure, None, None
    if preload:
        prestress, stiffness = prestressed(*run.linear, "analysis.preload", run.clock)
        run.note(_PRELOADED)
    elif any(map(is_acting, model.member.loads)):
        run.note(_UNLOADED)
    check_sparse_memory(structure.numbering.size, matrices=2)
    mass = structure.mass()
    pencil = Pencil(structure, -mass, prestress)
    run.clock.lap("assemble")

    # A free body is made definite by a shift of about its lowest bending eigenvalue.
    rigid, wave_speed_squared = len(loose_motions(structure)), material.E / material.rho
    size = float(np.linalg.norm(np.ptp(structure.points, axis=0)))
    shift = -wave_speed_squared * (structure.scale / size**2) ** 2 if rigid else 0.0
    stiffness = None if rigid else stiffness or factorized(structure)
    run.clock.lap("factorize")
    eigenpairs = lowest_eigenpairs(pencil, modes, wave_speed_squared * (1e4 / structure.scale) ** 2, stiffness, shift)
    run.clock.lap("modes")

    if len(eigenpairs.values) > rigid:
        _check_eigenvalue(pencil, mass, eigenpairs.values[rigid], eigenpairs.modes[:, rigid])
    frequencies = np.sqrt(np.abs(eigenpairs.values)) / (2 * np.pi)
    frequencies[:rigid] = 0
    if len(frequencies) < modes:
        run.note(f"analysis.modes: this mesh has only {len(frequencies)} modes. Refine it for more.")
    if isinstance(run.discretisation, ShellDiscretisation):
        _note_coarse_mesh(run, eigenpairs.modes)
    found = tuple(
        replace(mode, frequency=hertz)
        for mode, hertz in zip(_modes(run, eigenpairs.modes), frequencies.tolist(), strict=True)
    )
    return VibrationResult(**run.fields(stiffness.solver.name if stiffness else pencil.solver_name), modes=found)


def _note_modes_found(
    run: Run, first_order: Solution, wanted: int, kind: str | None, found: Floats, of_any_kind: Floats
) -> None:
    """Say why there are fewer buckling factors than wanted, and whether a mode of another kind is lower."""
    name = "shell" if isinstance(run.model, ShellModel) else "beam"
    if not len(of_any_kind):
        strain = peak_strain(first_order)
        reach = f" up to {BUCKLING_STRAIN / strain:.3g}, which strains it by {BUCKLING_STRAIN:.0%}" if strain else ""
        run.note(f"loads: they cannot buckle the {name}, at any factor{reach}." + _why_no_buckling(run, first_order))
        return
    if len(found) < wanted and kind is None:
        run.note(f"analysis.modes: these loads give only {len(found)} modes at strains that mean anything.")
    elif len(found) < wanted:
        run.note(
            f"analysis.kind: only {len(found)} modes are {kind}, among the lowest {MAX_MODES_SEARCHED} at strains that "
            'mean anything. A "signature" analysis gives the critical factor of each kind.'
        )
    if not len(found) or of_any_kind[0] < (1 - _SAME_FACTOR) * found[0]:
        run.note(
            f"analysis.kind: the {name} buckles first at a factor of {of_any_kind[0]:.4g}, in another kind of mode."
        )


def _why_no_buckling(run: Run, first_order: Solution) -> str:
    """A sentence on the likely reason, from the section forces; or nothing, where they show none."""
    if (axis := run.discretisation.axis) is None:
        return ""
    forces = Response(run.discretisation, first_order).forces(np.linspace(0, axis.length, 41))
    axial, bending = forces["N"] * run.structure.scale, np.abs([forces["My"], forces["Mz"]]).max()
    noise = _NO_FORCE * max(np.abs(axial).max(), bending, np.abs(forces["Mx"]).max())
    if axial.max() > noise and axial.min() >= -noise:
        return " A member in tension does not buckle; compression is a negative Fx at the end."
    if isinstance(run.model, BeamModel) and max(bending, -axial.min()) > noise:
        return " Its supports or its stiffness leave beam theory no mode. Its plates may still buckle: solve the shell."
    return ""


def _note_twist_of_a_curve(run: Run, solution: Solution, factors: Floats) -> None:
    """Loads across the plane of a curve move the member along its mode from the start: it has no bifurcation."""
    if run.model.member.radius is None or not len(factors):
        return
    response = Response(run.discretisation, solution)
    twist = factors[0] * np.abs(response.displacements(np.linspace(0, response.axis.length, 41))["twist"]).max()
    if twist > _NOTABLE_TWIST:
        run.note(
            f"radius: a curved member twists from the first load on: by linear theory, {twist:.2g} rad at the lowest "
            'factor. The factors leave that out, and are no resistance. Use "nonlinear" or "collapse".'
        )


def _note_coarse_mesh(run: Run, vectors: Floats, errors: Floats | None = None) -> None:
    """Warn of the first of the modes (size, k) that a shell's mesh makes too stiff, with its factor's error (k,)."""
    model = run.discretisation
    assert isinstance(model, ShellDiscretisation)
    shapes = (run.structure.numbering.by_node(vector) for vector in vectors.T)
    waves = np.array([elements_per_half_wave(model.surface.mesh, shape) for shape in shapes])
    errors = np.zeros(len(waves)) if errors is None else errors
    if not (coarse := np.flatnonzero((waves < _ELEMENTS_PER_HALF_WAVE) | (errors > _MESH_ERROR))).size:
        return
    mode, own_mesh = coarse[0], run.model.member.mesh is not None
    key, fix = ("mesh", "Refine it") if own_mesh else ("shell.size", "Give a smaller size, or run a mesh study")
    effect = f"about {waves[mode]:.1f} elements in a half-wave, so the mesh makes it too stiff"
    if errors[mode] > _MESH_ERROR:
        effect = f"few elements in a half-wave, so its factor is high by an estimated error of up to {errors[mode]:.0%}"
        fix += f": 1% needs elements {np.ceil(np.sqrt(errors[mode] / 0.01)):.0f} times smaller"
    run.note(f"{key}: mode {mode + 1} has {effect}. {fix}.")


def _check_eigenvalue(pencil: Pencil, mass: Matrix, eigenvalue: float, mode: Floats) -> None:
    """Refuse an eigenvalue that differs from its mode's Rayleigh quotient, which has less rounding error."""
    energy = pencil.structure.stiffness_product(mode) + (mode @ (pencil.prestress @ mode) if pencil.prestress else 0.0)
    if not (error := abs(energy / (mode @ (mass @ mode)) / eigenvalue - 1)) < _ROUNDING:
        raise ConvergenceError(f"Rounding error spoils the frequencies, by about {error / 2:.0%}. {ILL_CONDITIONED}")


def _modes(run: Run, vectors: Floats) -> list[Mode]:
    """The vectors (size, k) as modes, scaled and split into their shares."""
    model = run.discretisation
    responses = [unit_mode(model, vector) for vector in vectors.T]
    shares = shares_of(model, vectors, buckles=run.analysis == "buckling")
    run.clock.lap("recover")
    return [
        Mode(model=run.model, shares=FrozenMapping(share), _response=response)
        for response, share in zip(responses, shares, strict=True)
    ]

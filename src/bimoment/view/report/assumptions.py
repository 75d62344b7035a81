"""What a checker must know of the theory and the models behind the numbers."""

from collections.abc import Mapping

import numpy as np

from bimoment.analysis.results import StaticResult, VibrationResult, response_of
from bimoment.analysis.solve import AnyResult
from bimoment.analysis.text_tables import number, position
from bimoment.beam.model import CONSTANTS, BeamModel
from bimoment.io.result_document import static_state
from bimoment.shell.model import ShellModel
from bimoment.view.surfaces.fields import is_plastic

_ANALYSES = {
    "linear": "Linear analysis: small displacements, with equilibrium on the undeformed shape.",
    "second_order": "Second-order analysis: one solve with the geometric stiffness of the first-order stresses.",
    "buckling": "Linear buckling analysis of the perfect shape. A factor multiplies all the loads.",
    "signature": "Linear buckling of one section in a sine wave of each length, under the axial stresses of a linear "
    "analysis. A factor multiplies all the loads.",
    "vibration": "Free vibration with consistent mass and no damping. Loads are ignored.",
    "nonlinear": "Nonlinear analysis: large displacements and rotations, with small strains. Forces keep their "
    "direction, and moments are fixed in space.",
    "collapse": "Collapse analysis: the loads rise until they peak, or until the plastic strain reaches its limit. The "
    "results are those at that load, in the trial that governs.",
}
_ELEMENTS = {
    "mitc4": "Mindlin plates with transverse shear strain (MITC4)",
    "kirchhoff": "discrete Kirchhoff plates, without transverse shear strain",
}
_SIGNS = (
    "x runs along the member, y across and z up. ux is that of the centroid, and uy and uz those of the shear centre. "
    "The twist is the best-fit rotation of the section. Section forces act on the +x face, with tension positive: "
    "My = ∫σ z dA, Mz = -∫σ y dA and B = ∫σ ω dA. Reactions act on the member, in {}."
)


def assumptions(solved: Mapping[str, AnyResult]) -> list[str]:
    """A sentence or two on each of the analysis, the material, the models, the units and the signs."""
    first = next(iter(solved.values()))
    member, plasticity = first.member, _plasticity(first)
    limit = "until it yields" if plasticity else "without limit"
    sentences = [
        _ANALYSES[first.analysis],
        f"The material is isotropic and elastic {limit}, with G = {number(member.material.shear_modulus, 5)} and "
        f"ν = {member.material.poisson_ratio:.3f}. Nothing here is a check to a design code.",
        *plasticity,
    ]
    for result in solved.values():
        sentences += (
            _shell(result, result.model) if isinstance(result.model, ShellModel) else [_beam(result, result.model)]
        )
    units = (
        f"The input and all geometry are in {member.units}. Each table and diagram of results states its own units."
        if member.units
        else "No units are declared: results are in those of the input, and angles are in radians."
    )
    if member.radius:
        sentences.append(
            f"The member is curved in plan with a radius of {position(abs(member.radius))}, towards "
            f"{'+y' if member.radius > 0 else '-y'}. x is measured along the arc."
        )
    axes = "global axes"
    if member.radius or (member.mesh is not None and member.mesh.axis is not None):
        axes = (
            "the axes of their sections, and on a group of nodes in global axes"
            if member.mesh
            else "the axes of their sections"
        )
    return [*sentences, units, *[_SIGNS.format(axes)] * (first.section is not None)]


def _plasticity(result: AnyResult) -> list[str]:
    """What a plastic analysis assumes. An elastic one has nothing to add."""
    if not isinstance(result, StaticResult) or not is_plastic(result):
        return []
    geometry = (
        "Displacements and rotations may be large, and strains are small."
        if response_of(result).solution.is_large
        else "Displacements are small, so nothing buckles."
    )
    residual = "no residual stresses" if result.member.residual_stresses is None else "the given residual stresses"
    return [f"{geometry} Yield follows von Mises, with isotropic hardening, elastic unloading and {residual}."]


def _shell(result: AnyResult, model: ShellModel) -> list[str]:
    shape = result.modes[0] if isinstance(result, VibrationResult) else static_state(result)
    assert shape is not None
    mesh = response_of(shape).model.mesh
    assert mesh is not None
    triangles, corners = int(mesh.is_triangle.sum()), mesh.points[mesh.cells]
    edges = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
    counts = {"quads": len(mesh.cells) - triangles, "triangles": triangles}
    cells = " and ".join(f"{count:,} {name}" for name, count in counts.items() if count)
    sentences = [
        f"The shell lies on the mid-surface of the walls. Its elements are {_ELEMENTS[model.element]}. The mesh has "
        f"{cells}, with edges of {number(edges[edges > 0].min(), 3)} to {number(edges.max(), 3)}, and {result.dofs:,} "
        "unknowns. One mesh does not show its own error: a mesh study estimates it."
    ]
    if result.diaphragms:
        held = ", ".join(map(position, result.diaphragms))
        sentences.append(f"The shell has diaphragms at x = {held}: there its section keeps its shape.")
    elif result.section is not None:
        sentences.append("The shell has no diaphragm at any support or load.")
    if hidden := response_of(shape).hidden:
        sentences.append(
            f"The shell spreads {', '.join(hidden)} over its whole section, as a beam does. So it cannot show how they "
            "distort the real member, and its agreement with the beam is no check of beam theory."
        )
    return sentences


def _beam(result: AnyResult, model: BeamModel) -> str:
    given = [name for name in CONSTANTS if getattr(model, name) is not None]
    if model.shear:
        theory = "The beam's section keeps its shape. Both shear forces and the warping torque have their shear strain."
    elif model.shear is None and result.section is not None and result.section.walls.cell_count:
        theory = (
            "The beam's section keeps its shape. The warping torque has its shear strain, and the shear forces none."
        )
    else:
        theory = (
            "The beam follows Euler-Bernoulli and Vlasov: its section keeps its shape, and its walls have no shear "
            "strain but Bredt's."
        )
    return (
        theory
        + " It ignores the openings." * bool(model.member.openings)
        + " It takes stiffeners as springs against warping." * bool(model.member.stiffeners)
        + f" It uses the given {', '.join(given)} in place of the section's." * bool(given)
    )

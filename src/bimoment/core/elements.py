"""The interface of a batch of elements, and the element-by-element products that the core builds on it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol, cast

import numpy as np

from bimoment.arrays import Floats, Ints
from bimoment.core.nonlinear.corotation import Corotation, RelativeMotion
from bimoment.core.rotations import times
from bimoment.core.state import State

Part = slice | Ints
# The history variables (elements, ...), such as plastic strains. None for elastic elements, and before any load.
History = Floats | None
# Batches of this many element matrices stay in the processor's cache.
CHUNK = 512


class ElementResponse(NamedTuple):
    """The response of some elements to a deformation.

    internal_force (elements, nodes, width).  stresses (elements, ...): in the elements' own measure.
    tangent: gives the tangent stiffness (elements, dofs, dofs), with the initial-stress part of the stresses that it
    is passed. With this response's own, it is the derivative of `internal_force`. Nothing is formed until it is called.
    history: the trial history, which counts only if this deformation is accepted.
    """

    internal_force: Floats
    stresses: Floats
    tangent: Callable[[Floats], Floats]
    history: History = None


class Yielding(NamedTuple):
    """The largest values (elements,) in each plastic element.

    ratio: the strain over that at first yield.  plastic_strain: the equivalent plastic strain.
    """

    ratio: Floats
    plastic_strain: Floats


class Elements(Protocol):
    """Elements with one node count. Everything is in the global axes of the structure at rest.

    `part` picks elements. Displacements, deformations and forces are (elements, nodes, width), and matrices are
    (elements, dofs, dofs).
    """

    @property
    def nodes(self) -> Ints:
        """The connectivity (elements, nodes)."""

    @property
    def unique_index(self) -> Ints:
        """(elements,): each element's place among the unique ones. Congruent elements are formed once."""

    @property
    def stiffness(self) -> Floats:
        """The linear stiffness (unique, dofs, dofs) of each unique element."""

    def mass(self) -> Floats:
        """The consistent mass (unique, dofs, dofs) of each unique element."""

    def arms(self, part: Part) -> Floats:
        """The vectors (elements, nodes, 3) from the mean of each element's nodes to each of them."""

    def frame_constraint(self, part: Part) -> Floats:
        """Γ (elements, 3, dofs): an element's corotated frame is the one in which its deformation d has Γ d = 0."""

    def frame(self, part: Part, arms: Floats, node_rotations: Floats) -> Floats:
        """The rotation (elements, 3, 3) of that frame, from the displaced arms and the nodes' rotations."""

    def respond(self, part: Part, deformation: Floats, history: History) -> ElementResponse:
        """Internal force, tangent stiffness and trial history, from the committed `history` of the same elements.

        Nothing is changed in place.
        """

    def predicted(self, part: Part, deformation: Floats, change: Floats) -> Floats:
        """The deformation to take stresses from after a step: deformation + change, less its second-order stretch."""

    def geometric_stiffness(self, part: Part, displacement: Floats) -> Floats:
        """Kg (elements, dofs, dofs): the initial-stress stiffness of the stresses that a small displacement causes."""

    def peak_strain(self, displacement: Floats) -> float:
        """The largest strain that a small displacement of all elements causes: a scale for buckling factors."""


class PlasticElements(Elements, Protocol):
    """Elements that can yield. At a converged state, its own history gives them their elastic tangent."""

    def respond(self, part: Part, deformation: Floats, history: History, large: bool = True) -> ElementResponse:
        """Without `large`, the deformation is a small displacement: no strain or stiffness is of second order."""

    def yielding(self, history: Floats) -> Yielding:
        """How far each element has gone towards yield, and beyond."""


def as_plastic(elements: Elements) -> PlasticElements:
    """A batch of a plastic analysis, as what it is."""
    return cast(PlasticElements, elements)


def chunks(count: int, size: int = CHUNK) -> Iterator[slice]:
    """Slices that cover `count` elements."""
    return (slice(start, start + size) for start in range(0, count, size))


def small_displacements(elements: Elements, nodal: Floats, part: Part = slice(None)) -> Floats:
    """Element displacements (elements, nodes, width), less the translation of each one's first node.

    That translation strains nothing, and would only add rounding error.
    """
    displacement = nodal.take(elements.nodes[part], axis=0)
    displacement[:, 1:, :3] -= displacement[:, :1, :3]
    displacement[:, 0, :3] = 0
    return displacement


def unique_products(matrices: Floats, unique_index: Ints, vectors: Floats) -> Floats:
    """matrices[unique_index] times vectors (elements, nodes, width), as (elements, rows), with no copy of them."""
    flat = vectors.reshape(len(vectors), matrices.shape[2])
    products = np.empty((len(flat), matrices.shape[1]))
    # One turn of a Python loop costs as much as copying this many numbers.
    if len(unique_index) * matrices[0].size > 15_000 * len(matrices):
        order = np.argsort(unique_index, kind="stable")
        copies = np.split(order, np.searchsorted(unique_index[order], np.arange(1, len(matrices))))
        for matrix, same in zip(matrices, copies, strict=True):
            products[same] = flat.take(same, axis=0) @ matrix.T
    else:
        for part in chunks(len(unique_index)):
            products[part] = times(matrices[unique_index[part]], flat[part])
    return products


def linear_forces(elements: Elements, displacement: Floats, part: Part = slice(None)) -> Floats:
    """The internal forces K u (elements, nodes, width) of linear theory."""
    return unique_products(elements.stiffness, elements.unique_index[part], displacement).reshape(displacement.shape)


def corotated(elements: Elements, state: State, part: Part) -> Corotation:
    """The elements in their corotated frames, at a state with large rotations."""
    nodes = elements.nodes[part]
    values, node_rotations, arms = state.nodal[nodes], state.rotation_matrices(nodes), elements.arms(part)
    values[..., :3] -= np.einsum("eni->ei", values[..., :3])[:, None] / nodes.shape[1]
    frame = elements.frame(part, arms + values[..., :3], node_rotations)
    return Corotation.of(RelativeMotion.of(frame, arms, values, node_rotations), elements.frame_constraint(part))


def corotated_at_rest(elements: Elements, part: Part, width: int) -> Corotation:
    """The elements in their corotated frames, in the undeformed state."""
    return Corotation.of(RelativeMotion.at_rest(elements.arms(part), width), elements.frame_constraint(part))

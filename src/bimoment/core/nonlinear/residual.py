"""The residual of nonlinear equilibrium, and its factorised tangent stiffness.

A state with rotation matrices has corotational kinematics. One without has small displacements, so that only the
material is nonlinear.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bimoment.arrays import Floats
from bimoment.core.elements import (
    ElementResponse,
    Elements,
    History,
    as_plastic,
    chunks,
    corotated,
    small_displacements,
)
from bimoment.core.elimination import Elimination, eliminate
from bimoment.core.linalg.solver import factorize
from bimoment.core.linalg.sparse_solvers import SparseSolver
from bimoment.core.loads import LoadCase
from bimoment.core.matrix import Matrix, block_entries
from bimoment.core.nonlinear.corotation import Corotation
from bimoment.core.rotations import skew
from bimoment.core.state import State
from bimoment.core.structure import Structure
from bimoment.core.threads import in_parallel

# Beyond this many nodes with moments, their skew stiffness is iterated on instead of inverted.
_FEW_MOMENTS = 20
# A nodal moment below this fraction of the largest load is rounding error.
_NO_MOMENT = 1e-10
# Moments that do less than this fraction of the work in a radian cannot make an unstable structure stable.
_WEAK_MOMENTS = 0.01
# The deformational displacements of each chunk of elements.
Deformations = list[Floats]


class _FixedFrames(NamedTuple):
    """In place of a `Corotation`, where displacements are small: the `deformation` is the displacement."""

    deformation: Floats

    def global_forces(self, forces: Floats) -> Floats:
        return forces

    def tangent(self, forces: Floats, stiffness: Floats) -> Floats:
        return stiffness


class _Chunk(NamedTuple):
    """A `part` of the batch with the `number`, in its elements' `frames`."""

    number: int
    batch: Elements
    part: slice
    frames: Corotation | _FixedFrames


class Residual:
    """The out-of-balance force at one state and load factor, and its derivative.

    load: the external force per unit of the factor, which leaves out the case's constant loads.
    history: what each batch has committed, at the last converged point. It is only read.
    """

    def __init__(
        self, structure: Structure, case: LoadCase, state: State, load_factor: float, history: tuple[History, ...] = ()
    ) -> None:
        self.structure, self.case, self.state, self.load_factor = structure, case, state, load_factor
        self.history = history or (None,) * len(structure.elements)
        self.is_large = state.rotations is not None

        def frames(batch: Elements, part: slice) -> Corotation | _FixedFrames:
            if self.is_large:
                return corotated(batch, state, part)
            return _FixedFrames(small_displacements(batch, state.nodal, part))

        # Two threads would be slower: they queue for a lock in BLAS at each product of 3 × 3 matrices.
        self._chunks = [
            _Chunk(number, batch, part, frames(batch, part))
            for number, batch in enumerate(structure.elements)
            for part in chunks(len(batch.nodes))
        ]
        self.load = case.vector(structure.numbering, state if self.is_large else None)
        self._external = load_factor * self.load
        if case.constant is not None:
            self._external += case.constant.vector(structure.numbering, state if self.is_large else None)
        if self.is_large:
            self.jacobian = structure.jacobian(state)
            self.violation = np.concatenate([rows.value(state) for rows in structure.constraints])
        else:
            self.jacobian = structure.jacobian_at_rest
            self.violation = self.jacobian @ state.values

    @cached_property
    def elimination(self) -> Elimination:
        """The rigid constraints, linearised here."""
        structure = self.structure
        if not self.is_large:
            return structure.elimination
        return eliminate(self.jacobian[structure.rigid_rows], structure.lengths, structure.elimination)

    @cached_property
    def trial_history(self) -> tuple[History, ...]:
        """The history of each batch, to be committed if this state is accepted."""
        trials: list[list[Floats]] = [[] for _ in self.structure.elements]
        for chunk, response in zip(self._chunks, self._responses, strict=True):
            if response.history is not None:
                trials[chunk.number].append(response.history)
        return tuple(np.concatenate(parts) if parts else None for parts in trials)

    @cached_property
    def internal_work(self) -> float:
        """The internal forces times the deformations: twice the strain energy of an elastic structure."""
        pairs = zip(self._chunks, self._responses, strict=True)
        return abs(sum(float((one.internal_force * chunk.frames.deformation).sum()) for chunk, one in pairs))

    def forces(self, elimination: Elimination) -> tuple[Floats, Floats]:
        """The out-of-balance force (size,), internal less external, and the multipliers (rows,) of the constraints."""
        return self._balanced(self._internal_force, elimination)

    def plastic_flow(self, before: "Residual") -> Floats | None:
        """∫ Bᵀ D Δεp dV (size,), of the plastic strain on the way from the state `before`. None if there is none.

        It is the internal force that would be missing if the elements were brought back to their old deformation.
        """
        if all(history is None for history in self.trial_history):
            return None
        back = self._respond([chunk.frames.deformation for chunk in before._chunks], self.trial_history)
        lost = [old.internal_force - new.internal_force for old, new in zip(before._responses, back, strict=True)]
        flow = self._assembled(lost)
        return flow if abs(flow @ (self.state.values - before.state.values)) > 1e-12 * self.internal_work else None

    def predicted(self, step: Floats) -> Deformations | None:
        """The elements' deformations after a step (size,), to first order. None where that is exact."""
        nodal = self.structure.numbering.by_node(step)
        return [
            batch.predicted(part, frames.deformation, frames.deformation_rate(nodal[batch.nodes[part]]))
            for _, batch, part, frames in self._chunks
            if isinstance(frames, Corotation)
        ] or None

    def tangent(self, predicted: Deformations | None = None) -> Matrix:
        """The symmetric tangent stiffness. Its material part is the algorithmic one, from the committed history.

        Its geometric part takes the stresses of the `predicted` deformations where they are given, as a mixed
        formulation would. That spares it the large, spurious membrane forces with which a straight step stretches a
        turning wall. The two agree at convergence, which stays quadratic.
        """
        structure = self.structure
        stressed = self._responses if predicted is None else self._respond(predicted, self.history)
        place = {(chunk.number, chunk.part.start): k for k, chunk in enumerate(self._chunks)}

        def of_elements(number: int, part: slice) -> Floats:
            k = place[number, part.start]
            stiffness = self._responses[k].tangent(stressed[k].stresses)
            return self._chunks[k].frames.tangent(stressed[k].internal_force, stiffness)

        extra = structure.springs(self.jacobian)
        if self.is_large:
            internal = (
                self._internal_force if predicted is None else self._assembled([one.internal_force for one in stressed])
            )
            multipliers = self._balanced(internal, self.elimination)[1]
            extra = extra - structure.external_curvature(self.case, self.state, multipliers, self.load_factor)
            if self.case.constant is not None:
                extra = extra - self.case.constant.curvature(structure.numbering, self.state)
        return structure.assembled(of_elements, extra)

    def is_overstrained(self) -> bool:
        """Whether some element has deformed far beyond what a small-strain element can describe."""
        for _, batch, part, frames in self._chunks if self.is_large else ():
            size = np.abs(frames.deformation)
            reach = np.abs(batch.arms(part)).max(axis=(1, 2), keepdims=True)
            if not ((size[..., :3] < 0.3 * reach) & (size[..., 3:6] < 0.8)).all():
                return True
        return False

    @cached_property
    def _responses(self) -> list[ElementResponse]:
        return self._respond([chunk.frames.deformation for chunk in self._chunks], self.history)

    @cached_property
    def _internal_force(self) -> Floats:
        return self._assembled([response.internal_force for response in self._responses])

    def _respond(self, deformations: Deformations, histories: tuple[History, ...]) -> list[ElementResponse]:
        def of_chunk(k: int) -> ElementResponse:
            number, batch, part, _ = self._chunks[k]
            history = None if (whole := histories[number]) is None else whole[part]
            if self.is_large:
                return batch.respond(part, deformations[k], history)
            return as_plastic(batch).respond(part, deformations[k], history, large=False)

        return in_parallel(of_chunk, range(len(self._chunks)), worthwhile=any(one is not None for one in histories))

    def _assembled(self, forces: Sequence[Floats]) -> Floats:
        """The sum (size,), in global axes, of the forces of each chunk in its elements' frames."""
        numbering = self.structure.numbering
        total = np.zeros(numbering.size)
        for number, batch in enumerate(self.structure.elements):
            pairs = zip(self._chunks, forces, strict=True)
            own = [chunk.frames.global_forces(force) for chunk, force in pairs if chunk.number == number]
            total += numbering.scatter(batch.nodes, np.concatenate(own))
        return total

    def _balanced(self, internal: Floats, elimination: Elimination) -> tuple[Floats, Floats]:
        structure, transposed = self.structure, self.jacobian.T
        multipliers = -structure.spring_stiffness * self.violation
        unbalanced = internal - structure.force_at_rest - self._external
        multipliers[structure.rigid_rows] = elimination.multipliers(unbalanced - transposed @ multipliers)
        return unbalanced - transposed @ multipliers, multipliers


class Tangent:
    """The factorised tangent of a residual.

    A moment fixed in space is not conservative, and adds the skew block -½[M]× at its node. The symmetric part is
    factorised, and the skew part comes in through Woodbury's identity.

    unstable_modes: the number of negative eigenvalues, or None where stability is not known.
    """

    def __init__(self, residual: Residual, predicted: Deformations | None, solver: SparseSolver) -> None:
        structure, case = residual.structure, residual.case
        loads, factor = (
            (case.at(residual.load_factor).by_node, 1.0) if case.constant else (case.by_node, residual.load_factor)
        )
        self.elimination = residual.elimination
        self._matrix = residual.tangent(predicted)
        self._factorization = factorize(self._matrix, self.elimination, solver)
        self.unstable_modes: int | None = self._factorization.negative

        moments = np.abs(loads.moment).max(axis=1, initial=0) * residual.is_large
        largest = max(moments.max(initial=0), structure.scale * np.abs(loads.force).max(initial=0))
        loaded = np.flatnonzero(moments > _NO_MOMENT * largest)
        spins = structure.numbering.dofs(loads.node[loaded], 6)[:, 3:]
        size = structure.numbering.size
        self._skew = block_entries(skew(-0.5 * factor * loads.moment[loaded]), spins, spins, (size, size))
        self._spins, self._woodbury = spins.ravel(), None
        if self._skew.nnz and len(loaded) <= _FEW_MOMENTS:
            columns = self._skew[:, self._spins].toarray()
            response, acts = np.zeros(columns.shape), columns.any(axis=0)
            response[:, acts] = self._factorization.solve(columns[:, acts])
            self._woodbury = response @ np.linalg.inv(np.eye(spins.size) + response[self._spins])
            strong = abs(factor) * moments.sum() > _WEAK_MOMENTS * residual.internal_work
            if strong and np.abs(residual.state.values[self._spins]).max() > 1:
                self.unstable_modes = _unstable_modes(self._factorization.negative, response[self._spins])

    def solve(self, force: Floats) -> Floats:
        """The step (size, ...) that the force causes, within the linearised constraints."""
        step = symmetric_step = self._factorization.solve(force)
        if self._woodbury is not None:
            return step - self._woodbury @ step[self._spins]
        for _ in range(3 if self._skew.nnz else 0):
            last, step = step, symmetric_step - self._factorization.solve(self._skew @ step)
            if (np.abs(step - last).max(axis=0) <= 1e-2 * np.abs(step).max(axis=0)).all():
                break
        return step

    def unstable_mode(self, lengths: Floats) -> Floats:
        """The eigenvector (size,) of the negative eigenvalue that is nearest to zero."""
        from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

        inverse = LinearOperator(
            (len(lengths),) * 2, lambda v: lengths * self._factorization.solve(lengths * v.ravel()), dtype=float
        )
        try:
            start = inverse @ np.random.default_rng(0).normal(size=len(lengths))
            return eigsh(inverse, 1, which="SA", v0=start, tol=1e-3, maxiter=20)[1][:, 0] / lengths
        except ArpackError as error:
            raise np.linalg.LinAlgError(str(error)) from error

    def correction(self, residual: Residual, with_load: bool) -> "Correction":
        """Newton's step for a residual, which may be a later one than this tangent's."""
        unbalanced, multipliers = residual.forces(self.elimination)
        restoring = self.elimination.correction(residual.violation[residual.structure.rigid_rows])
        force = -unbalanced - self._matrix @ restoring - self._skew @ restoring
        steps = self.solve(np.column_stack([force, residual.load] if with_load else [force]))
        return Correction(steps[:, 0] + restoring, steps[:, -1], force, multipliers)


def _unstable_modes(negative: int, skew_response: Floats) -> int | None:
    """The count of unstable modes under moments that have turned their nodes by more than a radian, if it is known.

    The symmetric part, with its `negative` eigenvalues, then no longer tests the energy. Its count still holds where it
    is zero, or above the rank of the skew part. A negative determinant of the whole tangent is unstable for certain.
    Otherwise only a dynamic analysis could tell.
    """
    if not negative or 3 * negative > 2 * len(skew_response):
        return negative
    return 1 if (-1) ** negative * np.linalg.det(np.eye(len(skew_response)) + skew_response) < 0 else None


@dataclass(frozen=True, eq=False)
class Correction:
    """A Newton `step` at constant load, the step `per_load` factor, and the `force` that the former removes."""

    step: Floats
    per_load: Floats
    force: Floats
    multipliers: Floats

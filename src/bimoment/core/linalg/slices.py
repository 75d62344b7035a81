"""The repeated-slice solver: Cholesky in nested-dissection order on a chain of rings, with no global matrix.

`slice_plan` gives the order, and `slice_factors` the algebra of each step.
"""

import numpy as np
from scipy import sparse

from bimoment.arrays import Floats, Ints, Sparse
from bimoment.core.linalg import slice_plan
from bimoment.core.linalg.slice_factors import Constraint, Factor, MirroredFactor, Segment, double, join
from bimoment.core.linalg.slice_plan import NO_SEGMENT, Step
from bimoment.core.linalg.sparse_solvers import SingularMatrixError
from bimoment.core.structure import Structure

# How ux uy uz rx ry rz and a rate of twist change sign when x is mirrored.
_MIRROR_SIGNS = np.array([-1.0, 1, 1, 1, -1, -1, -1])


class SliceSolver:
    """Solves Tᵀ K T q = b for a structure that is a chain. Making one only plans; `factorize` does the work."""

    name = "slices"

    def __init__(self, structure: Structure) -> None:
        assert structure.chain is not None
        self._structure, rings = structure, structure.chain.rings
        self._ring_dofs = structure.numbering.dofs(rings).reshape(len(rings), -1)
        self._signs = np.tile(_MIRROR_SIGNS[: structure.numbering.width], rings.shape[1])
        first_twins = structure.elements[0].twin.reshape(len(rings) - 1, -1)[:, 0]
        _, self._first_slices, slice_kinds = np.unique(first_twins, return_index=True, return_inverse=True)
        self._free: dict[int, Ints] = {}
        self._constraints: list[Constraint | None] = [None]
        self._ring_kinds = self._classify_rings()
        self.steps = slice_plan.plan(slice_kinds, self._ring_kinds)
        self._factors: dict[int, Factor | MirroredFactor] = {}

    @property
    def ring_size(self) -> int:
        """The freedoms of one ring."""
        return self._ring_dofs.shape[1]

    def factorize(self) -> None:
        """Condense every ring, and drop each segment after its last use."""
        segments: dict[int, Segment] = {}
        last_use = {kind: step for step in self.steps for kind in (step.left, step.right)}
        for step in self.steps:
            for kind in (step.left, step.right):
                if 0 <= kind < len(self._first_slices) and kind not in segments:
                    segments[kind] = self._slice(self._first_slices[kind])
            if step.result not in self._factors:
                try:
                    self._factors[step.result], segments[step.result] = self._join(step, segments)
                except np.linalg.LinAlgError as error:
                    raise SingularMatrixError(str(error)) from error
            for kind in (step.left, step.right):
                if last_use[kind] is step:
                    segments.pop(kind, None)

    def solve(self, right: Floats) -> Floats:
        """Solve for right-hand sides (size, k)."""
        count, size = right.shape[1], self.ring_size
        right = np.ascontiguousarray(right.T)
        # First the loads that condensation hands to each ring, then its displacements: (k, rings, ring freedoms).
        on_rings = np.zeros((count, *self._ring_dofs.shape))
        condensed = []
        for step in self.steps:
            constraint, (left, middle, far) = self._constraint(step), step.rings.T
            handed = on_rings[:, middle].reshape(-1, size)
            if constraint:
                handed = handed @ constraint.transform
            handed += right[:, self._free_dofs(middle)].reshape(handed.shape)
            reduced, *on_ends = self._factors[step.result].condense(handed)
            for ring, load in zip((left, far), on_ends, strict=True):
                if load is not None:
                    on_rings[:, ring] -= load.reshape(count, -1, size)
            condensed.append(reduced)

        solution = np.zeros_like(right)
        for step in reversed(self.steps):
            constraint, (left, middle, far) = self._constraint(step), step.rings.T
            ends = (on_rings[:, ring].reshape(-1, size) for ring in (left, far))
            free = self._factors[step.result].expand(condensed.pop(), *ends)
            solution[:, self._free_dofs(middle)] = free.reshape(count, len(middle), free.shape[1])
            on_rings[:, middle] = ((constraint.transform @ free.T).T if constraint else free).reshape(count, -1, size)
        return solution.T

    def _free_dofs(self, rings: Ints) -> Ints:
        """The independent freedoms (rings, free) of rings of one kind."""
        return np.array([self._free[ring] for ring in rings]) if self._ring_kinds[rings[0]] else self._ring_dofs[rings]

    def _classify_rings(self) -> Ints:
        """Kind 0 is a plain ring. Rings with equal constraints and springs share a kind."""
        structure = self._structure
        assert structure.chain is not None
        transform = structure.elimination.transform
        springs = structure.springs(structure.jacobian_at_rest)
        if springs.nnz:
            springs = (transform.T @ springs @ transform).tocsr()
        dependent = np.zeros(structure.numbering.size, dtype=bool)
        dependent[structure.elimination.dependent] = True
        special = (dependent | (np.diff(springs.indptr) > 0))[self._ring_dofs].any(axis=1)
        special[list(structure.chain.attached)] = True

        kinds, known = np.zeros(len(special), dtype=np.intp), {}
        for ring in np.flatnonzero(special).tolist():
            dofs = np.sort(np.append(self._ring_dofs[ring], structure.chain.attached.get(ring, np.empty(0, np.intp))))
            self._free[ring] = free = dofs[~dependent[dofs]]
            constraint = Constraint(_columns(transform[self._ring_dofs[ring]], free), _columns(springs[free], free))
            key = b"".join(array.tobytes() for part in constraint for array in (part.indptr, part.indices, part.data))
            if key not in known:
                known[key] = len(self._constraints)
                self._constraints.append(constraint)
            kinds[ring] = known[key]
        return kinds

    def _slice(self, index: int) -> Segment:
        """Assemble one slice, densely."""
        structure, size = self._structure, self.ring_size
        assert structure.chain is not None
        batch, rings = structure.elements[0], structure.chain.rings
        per_slice = len(batch.nodes) // (len(rings) - 1)
        part = slice(index * per_slice, (index + 1) * per_slice)
        both_rings = rings[index : index + 2].ravel()
        order = np.argsort(both_rings)
        dofs = structure.numbering.dofs(order[np.searchsorted(both_rings[order], batch.nodes[part])])
        dofs = dofs.reshape(per_slice, -1)
        places = (dofs[:, :, None] * 2 * size + dofs[:, None, :]).ravel()
        entries = batch.stiffness[batch.twin[part]].ravel()
        whole = np.bincount(places, entries, 4 * size**2).astype(float, copy=False).reshape(2 * size, 2 * size)

        # Compare each entry with its mirror image, in proportion to the diagonal, whose units vary.
        row, column = np.divmod(places, 2 * size)
        signs, root = np.tile(self._signs, 2), np.sqrt(whole.diagonal())
        image = whole[row - size, column - size] * signs[row] * signs[column]
        mirrored = bool((np.abs(image - whole[row, column]) <= 1e-13 * root[row] * root[column]).all())
        return Segment(whole[:size, :size], whole[:size, size:], whole[size:, size:], mirrored)

    def _join(self, step: Step, segments: dict[int, Segment]) -> tuple[Factor | MirroredFactor, Segment]:
        left, right = (segments[kind] if kind != NO_SEGMENT else None for kind in (step.left, step.right))
        if step.left == step.right and left and left.mirrored and not self._constraint(step):
            return double(left, self._signs)
        return join(left, right, self._constraint(step), step.swept)

    def _constraint(self, step: Step) -> Constraint | None:
        return self._constraints[self._ring_kinds[step.rings[0, 1]]]


def _columns(rows: Sparse, columns: Ints) -> Sparse:
    """The rows, which have no entries outside the sorted `columns`, cut down to those."""
    return sparse.csr_array(
        (rows.data, np.searchsorted(columns, rows.indices), rows.indptr), shape=(rows.shape[0], len(columns))
    )

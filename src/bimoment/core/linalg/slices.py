"""The repeated-slice solver: block Cholesky in nested-dissection order on a chain of rings, with no global matrix.

A segment is a stretch of the chain, statically condensed onto the rings at its two ends. Two neighbouring segments
join by condensing the ring between them. That ring has the matrix M = L Lᵀ. With X = L⁻¹ times its coupling to the
outer rings, the joined segment is the Schur complement K - Xᵀ X, and L⁻¹ and X are kept for the solves.

Equal pairs round equal rings make equal joins, which are factorised once. So a run of N equal slices halves again and
again, for log2 N factorisations, and what is left over is swept from the first ring to the last. Loads and
displacements are rows (copies, degrees of freedom), so that all copies of a join take one matrix product.

A slice with inner nodes is first condensed onto its two rings, once for all its copies, by `multifrontal`.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bimoment.arrays import Floats, Ints, Sparse
from bimoment.core.linalg.dense import WORTH_A_THREAD, gram, inverse_cholesky, lower_times, product
from bimoment.core.linalg.multifrontal import ElementMatrices, Substructure, condensed
from bimoment.core.linalg.sparse_solvers import SingularMatrixError
from bimoment.core.structure import Structure
from bimoment.core.threads import in_parallel

# How ux uy uz rx ry rz and a node's scalar change sign in a mirror across x. Each slice is checked against it.
_MIRROR_SIGNS = np.array([-1.0, 1, 1, 1, -1, -1, -1])
# Condensing the inner nodes of a slice costs about as much as this for each of their degrees of freedom.
_INNER_FLOPS, _INNER_BYTES = 5e5, 3000
NO_SEGMENT = -1
_NOTHING = np.empty(0)


@dataclass(frozen=True, eq=False)
class Step:
    """One factorisation: it joins segments of the kinds `left` and `right` into one of the kind `result`.

    rings (copies, 3): for each copy, the ring at the left end, the condensed one, and the one at the right end.
    swept: nothing lies beyond the left segment, so the result needs no left end.
    """

    left: int
    right: int
    result: int
    rings: Ints
    swept: bool


def plan(slice_kinds: Ints, ring_kinds: Ints) -> list[Step]:
    """The steps, from the kind (0, 1, ...) of each slice and of each ring."""
    kinds, ends = slice_kinds.tolist(), list(range(len(ring_kinds)))
    ring_kind, next_kind = ring_kinds.tolist(), int(slice_kinds.max()) + 1
    results: dict[tuple[int, int, int], int] = {}
    steps = []
    while True:
        keys = [(kinds[k], ring_kind[ends[k + 1]], kinds[k + 1]) for k in range(len(kinds) - 1)]
        pairs = _repeated_pairs(keys)
        if not pairs:
            break
        for key, places in pairs.items():
            result = results.setdefault(key, next_kind + len(results))
            steps.append(Step(key[0], key[2], result, np.array([ends[k : k + 3] for k in places]), swept=False))
            for k in places:
                kinds[k] = result
        gone = {k + 1 for places in pairs.values() for k in places}
        kinds, ends = ([item for k, item in enumerate(items) if k not in gone] for items in (kinds, ends))

    swept_kind = NO_SEGMENT
    for k, right in enumerate([*kinds, NO_SEGMENT]):
        result = next_kind + len(results) + k
        rings = np.array([[ends[k], ends[k], ends[min(k + 1, len(kinds))]]])
        steps.append(Step(swept_kind, right, result, rings, swept=True))
        swept_kind = result
    return steps


def _repeated_pairs(keys: list[tuple[int, int, int]]) -> dict[tuple[int, int, int], list[int]]:
    """Pairs of segments that do not overlap, by their key, where a key serves often enough to beat sweeping.

    Pairs of equal segments come first, as they are the cheapest to join. Of the others only the commonest is taken, so
    that a repeating pattern is joined in the same way all along.
    """
    equal: dict[tuple[int, int, int], list[int]] = {}
    k = 0
    counts = Counter(keys)
    while k < len(keys):
        taken = counts[keys[k]] > 1 and keys[k][0] == keys[k][2]
        if taken:
            equal.setdefault(keys[k], []).append(k)
        k += 2 if taken else 1
    if equal := {key: places for key, places in equal.items() if len(places) > 1}:
        return equal
    unequal = (key for key, count in counts.most_common() if count > 2 and key[0] != key[2])
    return {key: [k for k, other in enumerate(keys) if other == key] for key in islice(unequal, 1)}


class Segment(NamedTuple):
    """A stretch of the chain condensed onto its end rings. It is `mirrored` if it looks the same from both."""

    left_left: Floats
    left_right: Floats
    right_right: Floats
    mirrored: bool = False


class Constraint(NamedTuple):
    """The constraints of one ring: its part of T (ring dofs, free dofs), and the springs on its free dofs."""

    transform: Sparse
    springs: Sparse


@dataclass(frozen=True, eq=False)
class Factor:
    """L⁻¹ (free, free), and X (free, ring dofs) for each end that the condensed ring is coupled to."""

    inverse: Floats
    to_left: Floats | None = None
    to_right: Floats | None = None

    def condense(self, load: Floats) -> tuple[Floats, Floats | None, Floats | None]:
        """y = L⁻¹ f, and Xᵀ y for the left and the right end: the loads that come off those rings."""
        # Under a point load, most rings have none.
        if len(load) > 16 and 2 * len(loaded := np.flatnonzero(load.any(axis=1))) < len(load):
            return tuple(_in_rows(part, loaded, len(load)) for part in self._condense(load[loaded]))  # type: ignore[return-value]
        return self._condense(load)

    def _condense(self, load: Floats) -> tuple[Floats, Floats | None, Floats | None]:
        reduced = product(load, self.inverse.T)
        left, right = (None if side is None else product(reduced, side) for side in (self.to_left, self.to_right))
        return reduced, left, right

    def expand(self, reduced: Floats, left: Floats, right: Floats) -> Floats:
        """The ring's displacements L⁻ᵀ (y - X u), from those of the ends."""
        for ends, side in ((left, self.to_left), (right, self.to_right)):
            if side is not None:
                reduced = reduced - product(ends, side.T)
        return product(reduced, self.inverse)


@dataclass(frozen=True, eq=False)
class MirroredFactor:
    """The factor of a ring on a plane of symmetry, which takes a quarter of the work of a `Factor`.

    The dofs that keep their `signs` in the mirror are not coupled to those that change them, so each half has a
    factor of its own. The coupling to the left end is the mirror image of that to the right.
    """

    signs: Floats
    dofs: tuple[Ints, Ints]
    halves: tuple[Factor, Factor]

    def condense(self, load: Floats) -> tuple[Floats, Floats, Floats]:
        """y = L⁻¹ f, even dofs first, and Xᵀ y for the left and the right end."""
        even, odd = (half.condense(load[:, dofs]) for half, dofs in zip(self.halves, self.dofs, strict=True))
        assert even[2] is not None and odd[2] is not None
        return np.hstack([even[0], odd[0]]), (even[2] - odd[2]) * self.signs, even[2] + odd[2]

    def expand(self, reduced: Floats, left: Floats, right: Floats) -> Floats:
        """The ring's displacements, from the symmetric and the antisymmetric part of those of the ends."""
        image, displacement = left * self.signs, np.empty(right.shape)
        parts = np.hsplit(reduced, [len(self.dofs[0])])
        for half, dofs, part, ends in zip(self.halves, self.dofs, parts, (right + image, right - image), strict=True):
            displacement[:, dofs] = half.expand(part, _NOTHING, ends)
        return displacement


def _in_rows(values: Floats | None, rows: Ints, count: int) -> Floats | None:
    """The values in some of `count` rows, with zeros in the others."""
    if values is None:
        return None
    whole = np.zeros((count, values.shape[1]))
    whole[rows] = values
    return whole


def join(
    left: Segment | None, right: Segment | None, constraint: Constraint | None, swept: bool
) -> tuple[Factor, Segment]:
    """The factor of the ring between two segments, and the segment that is left when that ring is condensed.

    Where `swept`, nothing lies beyond the left segment.
    """
    middle = np.add(left.right_right if left else 0.0, right.left_left if right else 0.0)
    if constraint:
        middle = constraint.transform.T @ (constraint.transform.T @ middle).T + constraint.springs.toarray()
    inverse = inverse_cholesky(middle)

    def coupled(block: Floats) -> Floats:
        return lower_times(inverse, constraint.transform.T @ block if constraint else block)

    if right is None:
        return Factor(inverse), Segment(_NOTHING, _NOTHING, _NOTHING)
    to_right = coupled(right.left_right)
    right_right = right.right_right - gram(to_right)
    if left is None or swept:
        return Factor(inverse, None, to_right), Segment(_NOTHING, _NOTHING, right_right)
    to_left = coupled(left.left_right.T)
    joined = Segment(left.left_left - gram(to_left), -product(to_left.T, to_right), right_right)
    return Factor(inverse, to_left, to_right), joined


def double(segment: Segment, signs: Floats) -> tuple[MirroredFactor, Segment]:
    """The factor of the ring between two copies of a mirrored segment, and the segment of twice the length."""
    dofs = np.flatnonzero(signs > 0), np.flatnonzero(signs < 0)

    def of_half(own: Ints) -> tuple[Factor, Floats]:
        inverse = inverse_cholesky(2 * segment.left_left[own][:, own])
        coupling = lower_times(inverse, segment.left_right[own])
        return Factor(inverse, None, coupling), gram(coupling)

    (even, of_even), (odd, of_odd) = in_parallel(of_half, dofs, len(signs) ** 3 > WORTH_A_THREAD)
    right_right = segment.right_right - of_even
    right_right -= of_odd
    of_odd -= of_even
    of_odd *= signs[:, None]
    left_left = right_right * signs
    left_left *= signs[:, None]
    return MirroredFactor(signs, dofs, (even, odd)), Segment(left_left, of_odd, right_right, mirrored=True)


class SliceSolver:
    """Solves Tᵀ K T q = b for a structure that is a chain. Making one only plans; `factorize` does the work."""

    name = "slices"

    def __init__(self, structure: Structure) -> None:
        assert structure.chain is not None
        self._structure, chain, numbering = structure, structure.chain, structure.numbering
        # Each row is as long as the largest ring, and holds the `_sizes` degrees of freedom of its own ring first.
        self._ring_dofs = numbering.dofs(chain.nodes).reshape(len(chain.nodes), -1)
        self._sizes = numbering.width * chain.sizes
        self._signs = np.tile(_MIRROR_SIGNS[: numbering.width], chain.nodes.shape[1])
        self._slice_kinds, self._slices = chain.slices(structure.points, structure.elements)
        self._inner_dofs = numbering.width * sum(one.inner.shape[1] for one in self._slices)
        self._substructures: dict[int, Substructure] = {}
        self._free: dict[int, Ints] = {}
        self._constraints: list[Constraint | None] = [None]
        self._ring_kinds = self._classify_rings()
        self.steps = plan(self._slice_kinds, self._ring_kinds)
        self._factors: dict[int, Factor | MirroredFactor] = {}

    @property
    def ring_size(self) -> int:
        """The number of degrees of freedom of the largest ring."""
        return self._ring_dofs.shape[1]

    @property
    def flops(self) -> float:
        """The floating-point operations of the factorisations."""
        per_cube = [3.0 if step.swept else 2.2 if step.left == step.right else 7.5 for step in self.steps]
        cubes = self._sizes[[step.rings[0, 1] for step in self.steps]].astype(float) ** 3
        return float(per_cube @ cubes) + _INNER_FLOPS * self._inner_dofs

    @property
    def stored_bytes(self) -> float:
        """The memory of the factors and of the segments that wait to be swept."""
        squares = sum(3.5 if step.swept else 3 for step in self.steps) + 10
        return 8.0 * self.ring_size**2 * squares + _INNER_BYTES * self._inner_dofs

    def factorize(self) -> None:
        """Condense every ring, and drop each segment after its last use."""
        try:
            self._factorize()
        except np.linalg.LinAlgError as error:
            raise SingularMatrixError(str(error)) from error

    def _factorize(self) -> None:
        with_inner = [kind for kind, one in enumerate(self._slices) if one.inner.size]
        segments = dict(zip(with_inner, in_parallel(self._slice, with_inner, self._inner_dofs > 5000), strict=True))
        last_use = {kind: step for step in self.steps for kind in (step.left, step.right)}
        for step in self.steps:
            for kind in (step.left, step.right):
                if 0 <= kind < len(self._slices) and kind not in segments:
                    segments[kind] = self._slice(kind)
            if step.result not in self._factors:
                self._factors[step.result], segments[step.result] = self._join(step, segments)
            for kind in (step.left, step.right):
                if last_use[kind] is step:
                    segments.pop(kind, None)

    def solve(self, right: Floats) -> Floats:
        """The solutions (size, k) for right-hand sides (size, k): condense forwards, then substitute back."""
        count = right.shape[1]
        right = np.ascontiguousarray(right.T)
        # First the loads that condensation hands to each ring, then its displacements: (k, rings, ring dofs).
        on_rings = np.zeros((count, *self._ring_dofs.shape))
        in_slices = {kind: self._condense_slices(kind, right, on_rings) for kind in sorted(self._substructures)}
        reduced_loads = []
        for step in self.steps:
            constraint, (left, middle, far) = self._constraint(step), step.rings.T
            handed = self._of_rings(on_rings, middle)
            if constraint:
                handed = handed @ constraint.transform
            handed += right[:, self._free_dofs(middle)].reshape(handed.shape)
            reduced, *on_ends = self._factors[step.result].condense(handed)
            for ring, load in zip((left, far), on_ends, strict=True):
                if load is not None:
                    on_rings[:, ring, : load.shape[1]] -= load.reshape(count, len(ring), -1)
            reduced_loads.append(reduced)

        solution = np.zeros_like(right)
        for step in reversed(self.steps):
            constraint, (left, middle, far) = self._constraint(step), step.rings.T
            ends = (self._of_rings(on_rings, ring) for ring in (left, far))
            free = self._factors[step.result].expand(reduced_loads.pop(), *ends)
            solution[:, self._free_dofs(middle)] = free.reshape(count, len(middle), free.shape[1])
            whole = (constraint.transform @ free.T).T if constraint else free
            on_rings[:, middle, : whole.shape[1]] = whole.reshape(count, len(middle), -1)
        for kind, values in in_slices.items():
            self._expand_slices(kind, values, on_rings, solution)
        return solution.T

    def _condense_slices(self, kind: int, right: Floats, on_rings: Floats) -> Floats:
        """Hand the inner loads of all slices of a kind to their rings. Returns y (nodes, width, k × copies)."""
        numbering, inner = self._structure.numbering, self._slices[kind].inner
        ends = self._ends(kind)
        loads = np.zeros((ends[1][1].stop + numbering.width * inner.shape[1], len(right), len(inner)))
        loads[ends[1][1].stop :] = right[:, numbering.dofs(inner).reshape(len(inner), -1)].transpose(2, 0, 1)
        by_node = loads.reshape(-1, numbering.width, loads[0].size)
        self._substructures[kind].condense(by_node)
        for rings, rows in ends:
            on_rings[:, rings, : rows.stop - rows.start] += loads[rows].transpose(1, 2, 0)
        return by_node

    def _expand_slices(self, kind: int, by_node: Floats, on_rings: Floats, solution: Floats) -> None:
        """Put the inner displacements of all slices of a kind in the `solution` (k, size), from those of the rings."""
        inner, ends = self._slices[kind].inner, self._ends(kind)
        values = by_node.reshape(-1, len(solution), len(inner))
        for rings, rows in ends:
            values[rows] = on_rings[:, rings, : rows.stop - rows.start].transpose(2, 0, 1)
        self._substructures[kind].expand(by_node)
        dofs = self._structure.numbering.dofs(inner).reshape(len(inner), -1)
        solution[:, dofs] = values[ends[1][1].stop :].transpose(1, 2, 0)

    def _ends(self, kind: int) -> list[tuple[Ints, slice]]:
        """The rings (copies,) behind and ahead of the slices of a kind, each with its rows in such a slice."""
        places = np.flatnonzero(self._slice_kinds == kind)
        behind, ahead = self._sizes[places[0] : places[0] + 2]
        return [(places, slice(0, behind)), (places + 1, slice(behind, behind + ahead))]

    def _of_rings(self, on_rings: Floats, rings: Ints) -> Floats:
        """The rows (k × copies, ring dofs) of values (k, rings, most dofs) on rings of one size."""
        size = self._sizes[rings[0]]
        return on_rings[:, rings, :size].reshape(-1, size)

    def _free_dofs(self, rings: Ints) -> Ints:
        """The independent degrees of freedom (rings, free) of rings of one kind."""
        if self._ring_kinds[rings[0]]:
            return np.array([self._free[ring] for ring in rings])
        return self._ring_dofs[rings, : self._sizes[rings[0]]]

    def _classify_rings(self) -> Ints:
        """The kind (rings,) of each ring: 0 if it is plain, and one kind for all with equal constraints and springs."""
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
            own = self._ring_dofs[ring, : self._sizes[ring]]
            dofs = np.sort(np.append(own, structure.chain.attached.get(ring, np.empty(0, np.intp))))
            self._free[ring] = free = dofs[~dependent[dofs]]
            constraint = Constraint(_columns(transform[own], free), _columns(springs[free], free))
            key = b"".join(array.tobytes() for part in constraint for array in (part.indptr, part.indices, part.data))
            if key not in known:
                known[key] = len(self._constraints)
                self._constraints.append(constraint)
            kinds[ring] = known[key]
        return kinds

    def _slice(self, kind: int) -> Segment:
        """The dense stiffness matrix of one kind of slice, as a segment."""
        structure, (place, elements, nodes, inner) = self._structure, self._slices[kind]
        size, both, width = self._sizes[place], self._sizes[place : place + 2].sum(), structure.numbering.width
        batches = [
            ElementMatrices(own_nodes, batch.stiffness, batch.unique_index[own])
            for batch, own, own_nodes in zip(structure.elements, elements, nodes, strict=True)
        ]
        whole, substructure = condensed(batches, both // width, structure.points[inner[0]], width)
        if inner.size:
            self._substructures[kind] = substructure
        mirrored = not inner.size and both == 2 * size and _is_mirrored(whole, self._signs[:size])
        return Segment(whole[:size, :size], whole[:size, size:], whole[size:, size:], mirrored)

    def _join(self, step: Step, segments: dict[int, Segment]) -> tuple[Factor | MirroredFactor, Segment]:
        left, right = (segments[kind] if kind != NO_SEGMENT else None for kind in (step.left, step.right))
        if step.left == step.right and left and left.mirrored and not self._constraint(step):
            return double(left, self._signs[: len(left.left_left)])
        return join(left, right, self._constraint(step), step.swept)

    def _constraint(self, step: Step) -> Constraint | None:
        return self._constraints[self._ring_kinds[step.rings[0, 1]]]


def _is_mirrored(whole: Floats, signs: Floats) -> bool:
    """Whether each entry of a slice's matrix is its mirror image, in proportion to the diagonal, whose units vary."""
    (row, column), size = np.nonzero(whole), len(signs)
    signs, root = np.tile(signs, 2), np.sqrt(whole.diagonal())
    image = whole[row - size, column - size] * signs[row] * signs[column]
    return bool((np.abs(image - whole[row, column]) <= 1e-13 * root[row] * root[column]).all())


def _columns(rows: Sparse, columns: Ints) -> Sparse:
    """The rows, which have no entries outside the sorted `columns`, cut down to those."""
    return sparse.csr_array(
        (rows.data, np.searchsorted(columns, rows.indices), rows.indptr), shape=(rows.shape[0], len(columns))
    )

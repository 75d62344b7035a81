"""Join two segments of a chain by condensing the ring between them.

That ring has the matrix M = L Lᵀ. What is kept is L⁻¹, and X = L⁻¹ times the coupling to the rings at the two ends.
Loads and displacements are rows (copies, freedoms), so that all copies of a join take one matrix product.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bimoment.arrays import Floats, Ints, Sparse
from bimoment.core.linalg.dense import WORTH_A_THREAD, gram, inverse_cholesky, lower_times, product
from bimoment.core.threads import in_parallel

_NOTHING = np.empty(0)


class Segment(NamedTuple):
    """A stretch of the chain condensed onto its end rings. It is `mirrored` if it looks the same from both."""

    left_left: Floats
    left_right: Floats
    right_right: Floats
    mirrored: bool = False


class Constraint(NamedTuple):
    """What sets a ring apart: its part of T (ring freedoms, free ones), and the springs on the free ones."""

    transform: Sparse
    springs: Sparse


@dataclass(frozen=True, eq=False)
class Factor:
    """L⁻¹ (free, free), and X (free, ring freedoms) for each end that the condensed ring is coupled to."""

    inverse: Floats
    to_left: Floats | None = None
    to_right: Floats | None = None

    def condense(self, load: Floats) -> tuple[Floats, Floats | None, Floats | None]:
        """y = L⁻¹ f, and Xᵀ y for the left and the right end: the loads that come off those rings."""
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
    """The same, for a ring on a plane of symmetry, in a quarter of the work.

    The freedoms that keep their `signs` in the mirror are not coupled to those that change them, so each half has a
    factor of its own. The coupling to the left end is the mirror image of that to the right.
    """

    signs: Floats
    dofs: tuple[Ints, Ints]
    halves: tuple[Factor, Factor]

    def condense(self, load: Floats) -> tuple[Floats, Floats, Floats]:
        """See `Factor`."""
        even, odd = (half.condense(load[:, dofs]) for half, dofs in zip(self.halves, self.dofs, strict=True))
        assert even[2] is not None and odd[2] is not None
        return np.hstack([even[0], odd[0]]), (even[2] - odd[2]) * self.signs, even[2] + odd[2]

    def expand(self, reduced: Floats, left: Floats, right: Floats) -> Floats:
        """See `Factor`."""
        image, displacement = left * self.signs, np.empty(right.shape)
        parts = np.hsplit(reduced, [len(self.dofs[0])])
        for half, dofs, part, ends in zip(self.halves, self.dofs, parts, (right + image, right - image), strict=True):
            displacement[:, dofs] = half.expand(part, _NOTHING, ends)
        return displacement


def join(
    left: Segment | None, right: Segment | None, constraint: Constraint | None, swept: bool
) -> tuple[Factor, Segment]:
    """Condense the ring between two segments. Where `swept`, nothing lies beyond the left one."""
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
    """Join two copies of a mirrored segment."""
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

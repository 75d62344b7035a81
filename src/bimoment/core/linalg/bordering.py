"""Support rows that reach over several rings of a chain, as the mean motion of a bearing does, by bordering.

The slice solver takes only constraints within one ring. So it factorises A, in which each long row is replaced by a
spring on its part in one ring, which keeps A definite. With U the long rows and those springs, and F their
flexibilities, the springs' negative so that they cancel, the true solution is u = A⁻¹ (f - Uᵀ μ), where
(U A⁻¹ Uᵀ + F) μ = U A⁻¹ f. That is Woodbury's identity, and F = 0 makes μ the multiplier of a rigid row.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bimoment.arrays import Floats, Sparse
from bimoment.core.structure import Structure

# A row that the constraints within the rings reduce below this fraction of its size repeats them.
_REPEATED = 1e-9


class LongRows(NamedTuple):
    """The `local` structure, whose constraints each lie in one ring; U (m, size); and the diagonal (m,) of F."""

    local: Structure
    rows: Sparse
    flexibility: Floats


@dataclass(frozen=True, eq=False)
class Border:
    """U (m, size), and A⁻¹ Uᵀ (U A⁻¹ Uᵀ + F)⁻¹ (size, m)."""

    rows: Sparse
    influence: Floats

    @classmethod
    def of(cls, long_rows: LongRows, solve: Callable[[Floats], Floats]) -> "Border":
        """From a function that gives A⁻¹ of forces (size, k). The pseudo-inverse passes over repeated rows."""
        response = solve(long_rows.rows.T.toarray())
        coupling = long_rows.rows @ response
        size = np.sqrt(np.abs(coupling.diagonal()) + np.abs(long_rows.flexibility))
        scale = np.outer(*[np.divide(1, size, out=np.zeros(len(size)), where=size > 0)] * 2)
        inverse = np.linalg.pinv((coupling + np.diag(long_rows.flexibility)) * scale, rcond=1e-13, hermitian=True)
        return cls(long_rows.rows, response @ (inverse * scale))

    def corrected(self, displacement: Floats) -> Floats:
        """The true displacements (size, k), from those A⁻¹ f of the local structure."""
        return displacement - self.influence @ (self.rows @ displacement)


def split_long_rows(structure: Structure) -> LongRows:
    """Set apart the support rows of a chain that reach over more than one ring. Mostly there are none."""
    assert structure.chain is not None
    supports, loads = structure.supports, structure.supports.unit_loads
    count = len(supports.stiffness)
    ring_of_node = structure.chain.ring_of_node(structure.numbering.nodes)
    ring, first, last = ring_of_node[loads.node], np.full(count, len(ring_of_node)), np.full(count, -1)
    np.minimum.at(first, supports.row, ring)
    np.maximum.at(last, supports.row, ring)
    is_long = (last > first) & (supports.stiffness > 0)
    if not is_long.any():
        return LongRows(structure, sparse.csr_array((0, structure.numbering.size)), np.empty(0))

    kept = np.flatnonzero(~is_long[supports.row] | (ring == (first + last)[supports.row] // 2))
    on_scalars = sparse.diags_array(1.0 * ~is_long) @ supports.on_scalars
    local = replace(supports, row=supports.row[kept], unit_loads=loads.take(kept), on_scalars=on_scalars.tocsr())
    long = np.flatnonzero(is_long)
    parts = local.jacobian(None)[long]
    # As stiff as an element is in translation, so that the spring neither swamps the walls nor is lost beside them.
    typical = np.einsum("eii->ei", structure.elements[0].stiffness).reshape(-1, structure.numbering.width)[:, :3].mean()
    stiffness = supports.stiffness.copy()
    stiffness[long] = typical / (parts.power(2) @ structure.lengths**-2)
    rest = replace(structure, supports=replace(local, stiffness=stiffness))
    rows = sparse.vstack([supports.jacobian(None)[long], parts], "csr")
    flexibility = np.concatenate([1 / supports.stiffness[long], -1 / stiffness[long]])
    # What the rings' own rows already hold, as a fixed line through a bearing does, would leave only rounding error.
    whole, left = (one.power(2) @ structure.lengths**-2 for one in (rows, rows @ rest.elimination.transform))
    acts = np.flatnonzero(left > _REPEATED**2 * whole)
    return LongRows(rest, rows[acts], flexibility[acts])

"""The motion and the bimoment of a shell's sections as one sparse matrix, for reading many linear solutions.

`ShellRecovery` cuts the mesh anew for each solution, and only near the x asked for. Here every section is cut once.
Each solution then costs one product, and what is kept of it is eight numbers for each section.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from bimoment.arrays import Floats, Sparse
from bimoment.axis.interpolation import Stencil
from bimoment.core.elements import chunks, linear_forces
from bimoment.core.matrix import block_entries
from bimoment.core.rotations import IDENTITY, skew
from bimoment.core.solution import Solution
from bimoment.core.state import State
from bimoment.shell.member.cuts import Cuts
from bimoment.shell.member.recovery import Fit, ShellRecovery, bimoment_weights
from bimoment.shell.member.section_fit import fit_rows

_SECTIONS_AT_ONCE = 32
_TRANSLATION, _SPIN, _WARPING, _BIMOMENT = slice(0, 3), slice(3, 6), 6, 7


class SectionOperator:
    """For the sections of the `recovery` of any one solution."""

    def __init__(self, recovery: ShellRecovery) -> None:
        self.recovery, samples = recovery, recovery.sections.at_stations
        rows, self.middles = [], np.empty(len(samples.x))
        for part in chunks(len(samples.x), _SECTIONS_AT_ONCE):
            cuts = Cuts.of(recovery.surface, samples.x[part], samples.ends_stretch[part])
            rows.append(_rows(cuts, recovery))
            self.middles[part] = cuts.middles()
        self._matrix = sparse.vstack(rows, format="csr")
        self._stencil: dict[bytes, Stencil] = {}

    def stored(self, solution: Solution) -> "StoredRecovery":
        """The recovery of a linear solution, which lets go of its displacements."""
        return StoredRecovery(self, solution, (self._matrix @ solution.state.values).reshape(-1, 8))

    def stencil(self, x: Floats) -> Stencil:
        """That of the sections for x (n,). The last is kept, as one solution after another is read at the same x."""
        if (stencil := self._stencil.get(x.tobytes())) is None:
            stencil = self.recovery.sections.at_stations.stencil(x)
            self._stencil = {x.tobytes(): stencil}
        return stencil


class StoredRecovery(ShellRecovery):
    """Motion and bimoment from their `values` (sections, 8). It has no stresses."""

    def __init__(self, operator: SectionOperator, solution: Solution, values: Floats) -> None:
        numbering, recovery = solution.state.numbering, operator.recovery
        at_rest = State(numbering, np.broadcast_to(0.0, numbering.size))
        super().__init__(recovery.sections, recovery.support_rows, replace(solution, state=at_rest))
        self._operator, self._values = operator, values

    def _fit(self, x: Floats) -> tuple[Stencil, Fit]:
        stencil = self._operator.stencil(x)
        values = self._values[stencil.needed]
        return stencil, (
            values[:, _TRANSLATION],
            IDENTITY + skew(values[:, _SPIN]),
            values[:, _SPIN],
            values[:, _WARPING],
        )

    def _sampled_bimoment(self, x: Floats) -> tuple[Stencil, Floats, Floats]:
        stencil = self._operator.stencil(x)
        return stencil, self._values[stencil.needed, _BIMOMENT], self._operator.middles[stencil.needed]


def _rows(cuts: Cuts, recovery: ShellRecovery) -> Sparse:
    """The rows (8 n, size) of n sections. They say what `Contraction.fitted_motion` and `bimoment_weights` do."""
    numbering, frame = recovery.solution.structure.numbering, cuts.placement.frame[cuts.cut]
    count = len(cuts.cell)
    # By segment, result, end and motion of that end: first in the section's axes, and then in global ones.
    at_ends = np.moveaxis(fit_rows(cuts), -1, 1).copy()
    drift = recovery.sections.contraction(cuts).drift
    at_ends[:, 1:4, :, :3] -= drift[:, :, None, None] * (np.array([-1, 1])[:, None] * cuts.tangent[:, None])[:, None]
    at_ends = (at_ends.reshape(count, -1, 3) @ frame.mT).reshape(count, 7, 12)
    at_ends[:, :6] = (frame[:, None] @ at_ends[:, :6].reshape(count, 2, 3, 12)).reshape(count, 6, 12)
    motion = cuts.shape.mT[:, None] @ at_ends.reshape(count, 7, 2, 6)

    # The work of the nodal forces K u in a motion w is that of K w in u.
    weights = (bimoment_weights(cuts).reshape(count, 8, 3) @ frame.mT).reshape(count, 4, 6)
    bimoment = recovery.surface.at_corners(
        cuts.cell,
        lambda batch, part, rows: linear_forces(batch, weights[rows, : batch.nodes.shape[1]], part),
        sums=True,
    )
    blocks = np.concatenate([motion, bimoment[:, None]], axis=1).reshape(count, 8, 24)
    columns = numbering.dofs(cuts.nodes, 6).reshape(count, 24)
    return block_entries(blocks, 8 * cuts.cut[:, None] + np.arange(8), columns, (8 * len(cuts.x), numbering.size))

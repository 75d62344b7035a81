"""The torsion bars that give a rolled shape's plates the J of its true outline, whichever element they are made of."""

import numpy as np

from bimoment.arrays import Floats
from bimoment.section.section import Section
from bimoment.section.thin_wall import FREE_EDGE_LOSS


def fillet_bars(section: Section, element: str) -> Floats:
    """The torsion constant (walls, 2) that each wall carries along its two edges. Those at a junction share its bar.

    The section's bars make up for plates that lose an edge layer at each free edge, and nowhere else.
    """
    walls, bars = section.walls, section.plating.junction_torsion
    shared = (bars / walls.degree)[walls.ends]
    if element == "kirchhoff":
        # These plates have no edge layers, so that much less is missing.
        surplus = section.thin_wall.constants.J_thin - section.thin_wall.constants.J
        return shared * (1 - surplus / max(bars.sum(), surplus))

    # A Mindlin plate has one at a fold too, unless another carries on in line to take over its twisting moment.
    leaving = (walls.tangent(np.arange(len(walls))[:, None], [0.0, 1.0]) * [[1.0], [-1.0]]).reshape(-1, 2)
    node = walls.ends.ravel()
    carries_on = ((node[:, None] == node) & (leaving @ leaving.T < -0.99)).any(axis=1).reshape(-1, 2)
    return shared + FREE_EDGE_LOSS * walls.thickness[:, None] ** 4 * ((walls.degree[walls.ends] > 1) & ~carries_on)

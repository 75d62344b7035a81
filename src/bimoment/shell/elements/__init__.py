"""Flat shell elements with three or four nodes, formed for a whole batch of cells at once.

`corners` is (e, n, 3) with n = 3 or 4, and a node has the freedoms ux uy uz rx ry rz in global axes.
The theory is in docs/elements.md.
"""

from bimoment.shell.elements.edges import bulging_edges, edges_beside_quads
from bimoment.shell.elements.element import corner_resultants, membrane_operator, stiffness
from bimoment.shell.elements.geometry import centre_axes, projected
from bimoment.shell.elements.integrals import area_matrix, mass, stress_stiffness_basis

__all__ = [
    "area_matrix",
    "bulging_edges",
    "centre_axes",
    "corner_resultants",
    "edges_beside_quads",
    "mass",
    "membrane_operator",
    "projected",
    "stiffness",
    "stress_stiffness_basis",
]

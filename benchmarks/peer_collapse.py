"""The collapse of the bowed beam, as an expert would put it to CalculiX: on our mesh in S4, or half of it in few S8R.

CalculiX has no arc length. So the deck prescribes the turn of the ends, and the reaction is the moment. Its sixteen
increments are placed with the peak already known, which a user's first run cannot be.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measuring import Measured, Skipped
from peer_calculix import printed_by
from scipy import sparse

import bimoment as bm
from bimoment.analysis.results import response_of
from bimoment.arrays import Floats, Ints
from bimoment.io.deck import cards

# The cells of the half model: along it, across a flange, and down the web. With fewer, its peak is not converged.
_ALONG, _ACROSS, _DOWN = 10, 2, 4
# The turn of one end in radians, after 4 increments and after 16.
_TURNS = (0.01195, 0.01235)
# The force that stands for a load factor of one, and the arm that makes it the moment of the model.
_FORCE, _ARM = 1e3, 1e3


def deck(job: bm.Job, same_mesh: bool) -> Iterator[str]:
    """The lines of the deck."""
    member, mesh = job.member, response_of(bm.collapse(job.shell)).model.surface.mesh
    length, material = member.length, member.material
    points, cells, thickness = (mesh.points, mesh.cells, mesh.thickness) if same_mesh else _half(member)
    x, y, z = points.T
    ends = [0.0, length] if same_mesh else [0.0]
    at_ends = np.isin(x, ends)
    in_web, in_flange = np.abs(y) < 1e-6, np.isclose(np.abs(z), z.max())

    yield from cards.nodes("ALL", 0, points + np.outer(np.sin(np.pi * x / length), [0, member.imperfections[0].y, 0]))
    yield from cards.elements("S4" if same_mesh else "S8R", "ALL", np.arange(len(cells)), cells)
    yield from cards.material("STEEL", material.E, material.poisson_ratio, None)
    yield from cards.hardening(np.full(2, material.fy), np.arange(2.0))
    for index, own in enumerate(np.unique(thickness)):
        yield from cards.members("ELSET", f"WALL{index}", np.flatnonzero(thickness == own))
        yield from (f"*SHELL SECTION, ELSET=WALL{index}, MATERIAL=STEEL", cards.number(own))

    # A fork holds each wall normal to its plane. The half model has a plane of symmetry at mid-span.
    held = [(at_ends & in_web, 1), (at_ends & in_flange, 2)]
    if same_mesh:
        held.append((np.arange(len(x)) == np.linalg.norm(points - [length / 2, 0, 0], axis=1).argmin(), 0))
    else:
        middle = x == length / 2
        held += [(middle, 0), (middle & ~in_web, 4), (middle & ~in_flange, 5)]
    for nodes, dof in held:
        yield from cards.boundary(np.flatnonzero(nodes), np.full(nodes.sum(), dof))
    weights = sum(np.sign(length / 2 - end) * _moment_weights(points, cells, thickness, end) for end in ends)
    yield from _driven(weights, len(cells), len(ends))


def run(folder: Path) -> tuple[Measured, list[float]]:
    """Run the deck, and read the highest load factor."""
    measured, printed = printed_by(folder)
    factors = np.abs([float(force) for force in re.findall(r"total force.*\s+(\S+)", printed)]) / _FORCE
    if factors.argmax() == len(factors) - 1:
        raise Skipped("its path ends before the peak")
    return measured, [float(factors.max())]


def _half(member: bm.Member) -> tuple[Floats, Ints, Floats]:
    """The points, the eight-node cells and their thickness, for half of the span."""
    strips = {strip.name: strip for strip in member.section.strips}
    corners, thickness = [], []
    # The corners and then the mid-sides of a cell, along the member and across the wall.
    places = np.array([[0, 0], [2, 0], [2, 2], [0, 2], [1, 0], [2, 1], [1, 2], [0, 1]])
    for name, strip in strips.items():
        count = _DOWN if name == "web" else _ACROSS
        first = np.stack(np.meshgrid(np.arange(_ALONG), np.arange(count)), axis=-1).reshape(-1, 1, 2)
        along, across = np.moveaxis((first + places / 2) / [_ALONG, count], -1, 0)
        in_section = np.add(strip.start, across[..., None] * np.subtract(strip.end, strip.start))
        corners.append(np.dstack([along * member.length / 2, in_section]))
        thickness += [strip.t] * len(first)
    points, cells = np.unique(np.concatenate(corners).reshape(-1, 3).round(6) + 0.0, axis=0, return_inverse=True)
    return points, cells.reshape(-1, 8), np.array(thickness)


def _moment_weights(points: Floats, cells: Ints, thickness: Floats, x: float) -> Floats:
    """The nodal forces along x (nodes,), of the linear stress on the end at x that has the moment `_ARM`."""
    forces = np.zeros(len(points))
    for cell, t in zip(cells, thickness, strict=True):
        if len(edge := cell[points[cell, 0] == x]):
            # ∫ N Nᵀ ds along a side of unit length, with its two corners first.
            mass = np.array([[4, -1, 2], [-1, 4, 2], [2, 2, 16]]) / 30 if len(edge) == 3 else (1 + np.eye(2)) / 6
            forces[edge] += t * np.linalg.norm(points[edge[1]] - points[edge[0]]) * mass @ points[edge, 2]
    return _ARM * forces / (forces @ points[:, 2])


def _driven(weights: Floats, cells: int, ends: int) -> Iterator[str]:
    """The step, which prescribes Σ weights × ux. It acts through a stiff element, whose reaction can be printed."""
    tip = len(weights)
    yield from cards.nodes("TIP", tip, np.array([[-100.0, 0, 0]]))
    yield from cards.nodes("BASE", tip + 1, np.array([[-1100.0, 0, 0], [-1100, 1000, 0], [-1100, 0, 1000]]))
    yield from cards.elements("C3D4", "JACK", np.array([cells]), tip + np.array([[1, 2, 3, 0]]))
    yield from cards.material("STIFF", 1e8, 0, None)
    yield from ("*SOLID SECTION, ELSET=JACK, MATERIAL=STIFF", "*BOUNDARY", "TIP, 2, 3", "BASE, 2, 3")
    row = np.zeros((tip + 1, 3))
    row[:, 0] = np.append(weights, -1).round(10)
    dependent = np.abs(row[:tip]).argmax()
    row = row.ravel() / -row.flat[dependent]
    row[dependent] = 0
    yield from cards.equations(np.array([dependent]), sparse.csr_array(row[None]))
    first, last = (cards.number(ends * _ARM * turn) for turn in _TURNS)
    yield from ("*AMPLITUDE, NAME=TURN", f"0., 0., 4., {first}, 16., {last}")
    yield from ("*STEP, NLGEOM, INC=120", "*STATIC", "1., 16., 0.02, 1.", "*BOUNDARY, AMPLITUDE=TURN", "BASE, 1, 1, 1.")
    yield from ("*NODE PRINT, NSET=BASE, TOTALS=ONLY", "RF", "*END STEP")

"""CalculiX as a peer: a plain deck, which prints two nodes and writes no result file."""

import re
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from measuring import Measured, Skipped, measure
from peer_model import PeerModel
from peer_rows import MODES, STEPS
from scipy import sparse

from bimoment.io.deck import cards

_STEPS = {
    "linear": ["*STEP", "*STATIC"],
    "buckling": ["*STEP", "*BUCKLE", str(MODES)],
    "nonlinear": ["*STEP, NLGEOM", "*STATIC, DIRECT", f"{1 / STEPS}, 1."],
}


def write(deck: Iterable[str], folder: Path) -> None:
    """Write the lines of a deck."""
    if not shutil.which("ccx"):
        raise Skipped("ccx is not installed")
    (folder / "peer.inp").write_text("\n".join(deck) + "\n")


def printed_by(folder: Path) -> tuple[Measured, str]:
    """Run the deck. Returns what it printed too."""
    measured = measure(["ccx", "peer"], folder)
    if "Job finished" not in measured.output:
        raise Skipped(f"it failed: {' '.join(measured.output.split())[-200:]}")
    return measured, (folder / "peer.dat").read_text()


def run(model: PeerModel, folder: Path) -> tuple[Measured, list[float]]:
    """Run the deck of the cantilever, and read its answer."""
    measured, printed = printed_by(folder)
    if model.analysis == "buckling":
        return measured, sorted(float(factor) for factor in re.findall(r"^ +\d+ +(\S+)$", printed, re.MULTILINE))
    uy = {
        int(node) - 1: float(value) for node, value in re.findall(r"^ +(\d+) +\S+ +(\S+) +\S+", printed, re.MULTILINE)
    }
    return measured, [float(model.gauge_weights @ [uy[node] for node in model.gauge_nodes])]


def deck(model: PeerModel) -> Iterator[str]:
    """The cantilever."""
    yield from cards.nodes("ALL", 0, model.points)
    triangle = model.cells[:, 2] == model.cells[:, 3]
    for kind, chosen, corners in (("S4", ~triangle, 4), ("S3", triangle, 3)):
        yield from cards.elements(kind, "ALL", np.flatnonzero(chosen), model.cells[chosen, :corners])
    yield from cards.material("STEEL", model.E, model.nu, None)
    for index, thickness in enumerate(np.unique(model.thickness)):
        yield from cards.members("ELSET", f"WALL{index}", np.flatnonzero(model.thickness == thickness))
        yield from (f"*SHELL SECTION, ELSET=WALL{index}, MATERIAL=STEEL", cards.number(thickness))
    yield from cards.members("NSET", "ROOT", model.clamped)
    yield from cards.members("NSET", "GAUGE", model.gauge_nodes)
    yield from ("*BOUNDARY", "ROOT, 1, 6")
    if model.analysis == "buckling":
        yield from _rigid_end(model)
    yield from _STEPS[model.analysis]
    loads = np.zeros(model.points.shape)
    loads[model.loaded] = model.forces
    yield from cards.forces(loads.ravel())
    if model.analysis != "buckling":
        yield from ("*NODE PRINT, NSET=GAUGE", "U")
    yield "*END STEP"


def _rigid_end(model: PeerModel) -> Iterator[str]:
    """The loaded end keeps its shape, as ours does, for the higher buckling modes depend on that.

    It follows one stiff element. Equations alone have no geometric stiffness, and more than halve the torsional factor.
    """
    first, centre = len(model.points), model.points[model.loaded].mean(axis=0)
    corners, edge = first + np.arange(4), np.ptp(model.points[:, 2])
    yield from cards.nodes("END", first, centre + edge * np.eye(4, 3, -1))
    yield from cards.elements("C3D4", "END", np.array([len(model.cells)]), corners[None])
    yield from cards.material("STIFF", 1e3 * model.E, 0, None)
    yield from ("*SOLID SECTION, ELSET=END, MATERIAL=STIFF", "*BOUNDARY", "END, 1, 1")
    y, z = ((model.points[model.loaded] - centre) / edge)[:, 1:].T
    shape = sparse.csr_array(np.column_stack([1 - y - z, 0 * y, y, z]).round(12))
    for direction in (1, 2):
        of_corners = sparse.csr_array((np.ones(4), 3 * corners + direction, np.arange(5)))
        yield from cards.equations(3 * model.loaded + direction, shape @ of_corners)

"""CalculiX as a peer: a plain deck, which prints two nodes and writes no result file."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measuring import Measured, Skipped, measure
from peer_model import PeerModel
from peer_rows import MODES
from scipy import sparse

from bimoment.io import deck_cards as cards

_STEPS = {
    "linear": ["*STEP", "*STATIC"],
    "buckling": ["*STEP", "*BUCKLE", str(MODES)],
    # One increment converges, and is the quickest.
    "nonlinear": ["*STEP, NLGEOM", "*STATIC", "1., 1."],
}


def prepare(model: PeerModel, folder: Path) -> None:
    """Write the deck."""
    if not shutil.which("ccx"):
        raise Skipped("ccx is not installed")
    (folder / "peer.inp").write_text("\n".join(_deck(model)) + "\n")


def run(model: PeerModel, folder: Path) -> tuple[Measured, list[float]]:
    """Run the deck, and read its answer."""
    measured = measure(["ccx", "peer"], folder)
    if "Job finished" not in measured.output:
        raise Skipped(f"it failed: {' '.join(measured.output.split())[-200:]}")
    printed = (folder / "peer.dat").read_text()
    if model.analysis == "buckling":
        return measured, sorted(float(factor) for factor in re.findall(r"^ +\d+ +(\S+)$", printed, re.MULTILINE))
    uy = {
        int(node) - 1: float(value) for node, value in re.findall(r"^ +(\d+) +\S+ +(\S+) +\S+", printed, re.MULTILINE)
    }
    return measured, [float(model.gauge_weights @ [uy[node] for node in model.gauge_nodes])]


def _deck(model: PeerModel) -> Iterator[str]:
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
    """The loaded end keeps its shape, as ours does. The higher buckling modes depend on that."""
    bottom, top = model.gauge_nodes
    others = np.setdiff1d(model.loaded, model.gauge_nodes)
    y, z = ((model.points[others] - model.points[bottom]) / (model.points[top, 2] - model.points[bottom, 2]))[:, 1:].T
    # In terms of uy at the bottom and the top of the web, and uz at its bottom.
    weights = np.vstack([np.column_stack([1 - z, z, 0 * z]), np.column_stack([y, -y, 1 + 0 * y]), [0, 0, 1]])
    masters = sparse.csr_array((np.ones(3), [3 * bottom + 1, 3 * top + 1, 3 * bottom + 2], np.arange(4)))
    dependent = np.concatenate([3 * others + 1, 3 * others + 2, [3 * top + 2]])
    yield from cards.equations(dependent, sparse.csr_array(weights.round(12)) @ masters)

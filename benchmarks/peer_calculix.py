"""CalculiX as a peer: a plain deck with no equations, which prints two nodes and writes no result file."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measuring import Measured, Skipped, measure
from peer_model import PeerModel
from peer_rows import MODES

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
    yield from ("*BOUNDARY", "ROOT, 1, 6", *_STEPS[model.analysis])
    loads = np.zeros(model.points.shape)
    loads[model.loaded] = model.forces
    yield from cards.forces(loads.ravel())
    if model.analysis != "buckling":
        yield from ("*NODE PRINT, NSET=GAUGE", "U")
    yield "*END STEP"

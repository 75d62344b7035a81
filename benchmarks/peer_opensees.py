"""OpenSeesPy as a peer. Its mesh is ready in a file, and its solver is the fastest of a trial."""

import json
import pickle
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from measuring import Measured, Skipped, measure
from peer_model import PeerModel
from peer_rows import STEPS

# Likely winners come first, since the best time so far cuts the later trials short.
SYSTEMS = ("SparseSYM", "MumpsSPD", "Mumps", "BandSPD", "UmfPack", "ProfileSPD")
_SCRIPT = Path(__file__).with_name("opensees_script.py")


def prepare(model: PeerModel, folder: Path) -> None:
    """Store the model as plain lists, so that the timed script need not import NumPy."""
    if model.analysis == "buckling":
        raise Skipped("it has no linear buckling analysis")
    if not find_spec("openseespy"):
        raise Skipped("openseespy is not installed")
    plain = {key: np.asarray(value).tolist() for key, value in vars(model).items()}
    plain["steps"] = STEPS if model.analysis == "nonlinear" else 1
    (folder / "peer.pickle").write_bytes(pickle.dumps(plain))


def run(folder: Path, system: str, timeout: float | None = None) -> tuple[Measured, list[float]]:
    """Solve with one of the `SYSTEMS`."""
    measured = measure([sys.executable, str(_SCRIPT), "peer.pickle", system], folder, timeout)
    return measured, [json.loads(measured.output)]


def fastest(folder: Path, systems: Sequence[str]) -> tuple[str, tuple[Measured, list[float]]]:
    """The system that solves this model soonest, and that run."""
    runs: dict[str, tuple[Measured, list[float]]] = {}
    failures = []
    for system in systems:
        try:
            runs[system] = run(folder, system, min((measured.seconds for measured, _ in runs.values()), default=None))
        except Skipped as failure:
            failures.append(f"{system}: {failure}")
    if not runs:
        raise Skipped("; ".join(failures))
    return min(runs.items(), key=lambda item: item[1][0].seconds)

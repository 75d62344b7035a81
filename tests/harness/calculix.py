"""Run an exported deck in CalculiX, and read what it prints."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import bimoment as bm
from bimoment.io.deck.export import write_deck

needs_calculix = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")


def job_of(
    member: bm.Member, analysis: str = "linear", *, x=None, points=(), modes=None, steps=None, **shell
) -> bm.Job:
    return bm.Job(
        shell=bm.ShellModel(member, **shell),
        beam=bm.BeamModel(member),
        analysis=bm.Analysis(type=analysis, models=["shell"], modes=modes, steps=steps),
        output=bm.Output(x=x, points=points),
    )


def run_calculix(job: bm.Job, folder: Path) -> str:
    """The text of the .dat file."""
    write_deck(job, folder / "job.inp")
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    run = subprocess.run(["ccx", "job"], cwd=folder, env=environment, capture_output=True, text=True, check=False)
    assert "Job finished" in run.stdout and "*ERROR" not in run.stdout, run.stdout[-2000:]
    return (folder / "job.dat").read_text()


def printed(dat: str, name: str = "STATIONS") -> np.ndarray:
    """The last U1 U2 U3 (nodes, 3) of a node set. For STATIONS they are twist, uy and uz."""
    return _table(dat.split(f"for set {name} ")[-1])[:, 1:4]


def buckling_factors(dat: str) -> np.ndarray:
    factors = _table(dat.split("B U C K L I N G   F A C T O R   O U T P U T")[1])[:, 1]
    return np.sort(factors[factors > 0])


def frequencies(dat: str) -> np.ndarray:
    return _table(dat.split("E I G E N V A L U E   O U T P U T")[1])[:, 3]


def _table(text: str) -> np.ndarray:
    rows = re.search(r"(^ +\d+( +-?\d\.\d+E[-+]\d+)+ *\n)+", text, re.MULTILINE)
    assert rows, text[:500]
    return np.array([line.split() for line in rows[0].splitlines()], dtype=float)

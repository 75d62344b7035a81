"""Time bimoment, CalculiX and OpenSeesPy in turn, and check that their answers agree.

Our time runs from the command to the answer, meshing and recovery included. The peers get their input ready-made.
The exit status is 1 if any answer differs from ours by more than 3%.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import partial
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import peer_calculix
import peer_collapse
import peer_opensees
from flop_rates import dense_rate, factorisation_rate
from measuring import Measured, Skipped, hardware, measure, solve_with_bimoment
from peer_model import peer_model
from peer_rows import ON_REQUEST, ROWS, Row
from peer_tables import PEERS, Record, report

import bimoment as bm

TOLERANCE = 0.03
Run = tuple[Measured, Any]


def compare(row: Row, folder: Path, repeats: int, peers: Sequence[str], systems: Sequence[str]) -> Record:
    """Run every program `repeats` times, taking turns, and keep the best run of each."""
    path = folder / "model.toml"
    path.write_text(row.model_text)
    job = bm.read_model(path)
    runs: dict[str, list[Run]] = {"bimoment": [solve_with_bimoment(path)]}
    again: dict[str, Callable[[], Run]] = {"bimoment": partial(solve_with_bimoment, path)}
    skipped, details = {}, {}
    for peer in peers:
        try:
            if not row.peers:
                raise Skipped("the mesh is beyond its memory")
            if peer == "CalculiX":
                again[peer] = _with_calculix(row, job, folder)
                first = again[peer]()
            elif row.analysis == "collapse":
                raise Skipped("no collapse model is written for it")
            else:
                peer_opensees.prepare(peer_model(job), folder)
                system, first = peer_opensees.fastest(folder, systems)
                again[peer], details[peer] = partial(peer_opensees.run, folder, system), {"system": system}
            runs[peer] = [first]
        except Skipped as reason:
            skipped[peer] = str(reason)
            again.pop(peer, None)
    for _ in range(repeats - 1):
        for name, run in again.items():
            runs[name].append(run())

    best = {name: min(repeated, key=lambda run: run[0].seconds) for name, repeated in runs.items()}
    ours, shell = best["bimoment"]
    expected, programs = row.answer(shell), {}
    for name, (measured, answer) in best.items():
        answer = expected if name == "bimoment" else answer
        programs[name] = details.get(name, {}) | {
            "seconds": measured.seconds,
            "every_time": [run[0].seconds for run in runs[name]],
            "peak_bytes": measured.peak_bytes,
            "answer": answer,
            "gap": max(abs(theirs / our - 1) for theirs, our in zip(answer, expected, strict=True)),
        }
    return {
        "work": row.work,
        "must": row.must,
        "aim": row.aim,
        "dofs": shell["dofs"],
        "solver": shell["solver"],
        "programs": programs,
        "skipped": skipped,
        "phases": {"start-up and output": ours.seconds - sum(shell["seconds"].values()), **shell["seconds"]},
        "gflops": None if row.analysis == "collapse" else factorisation_rate(job, shell["solver"]),
    }


def _with_calculix(row: Row, job: bm.Job, folder: Path) -> Callable[[], Run]:
    """Write the row's deck, and return what runs it."""
    if row.analysis == "collapse":
        peer_calculix.write(peer_collapse.deck(job, row.same_mesh), folder)
        return partial(peer_collapse.run, folder)
    model = peer_model(job)
    peer_calculix.write(peer_calculix.deck(model), folder)
    return partial(peer_calculix.run, model, folder)


def versions() -> str:
    """Those of the three programs, where they are installed."""
    found = [f"bimoment {metadata.version('bimoment')}"]
    if shutil.which("ccx"):
        printed = subprocess.run(["ccx", "-v"], capture_output=True, text=True, check=False).stdout
        found += [f"CalculiX {version}" for version in re.findall(r"Version (\S+)", printed)]
    if find_spec("openseespy"):
        found.append(f"OpenSeesPy {metadata.version('openseespy')}")
    return ", ".join(found)


def main() -> int:
    """Print the tables, and return the exit status."""
    every = ROWS | ON_REQUEST
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=every, default=list(ROWS))
    parser.add_argument("--repeats", type=int, default=1, metavar="N", help="keep the best of N runs")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write every figure, after each row")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=PEERS, help="none: time bimoment alone")
    systems = peer_opensees.SYSTEMS
    parser.add_argument("--systems", nargs="+", choices=systems, default=systems, help="OpenSees solvers to try")
    given = parser.parse_args()

    asking_for_help = [str(Path(sys.executable).with_name("bimoment")), "--help"]
    run: Record = {
        "hardware": hardware(),
        "versions": versions(),
        "repeats": given.repeats,
        "dense_gflops": dense_rate(),
        "help_seconds": min(measure(asking_for_help, Path.cwd()).seconds for _ in range(3)),
        "rows": {},
    }
    for name in given.rows:
        print(f"{every[name].work} ...", file=sys.stderr)
        with TemporaryDirectory() as folder:
            run["rows"][name] = compare(every[name], Path(folder), given.repeats, given.peers, given.systems)
        if given.json:
            given.json.write_text(json.dumps(run, indent=1))
    print(report(run))
    misses = [
        f"{row['work']}: {name} gives {program['answer']}, and bimoment {row['programs']['bimoment']['answer']}."
        for row in run["rows"].values()
        for name, program in row["programs"].items()
        if not program["gap"] <= TOLERANCE
    ]
    print(*misses, sep="\n", file=sys.stderr)
    return int(bool(misses))


if __name__ == "__main__":
    sys.exit(main())

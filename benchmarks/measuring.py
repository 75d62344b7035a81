"""The wall time and peak memory of a whole process, on Linux or macOS, and the tables that show them."""

import json
import os
import platform
import re
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import psutil

THREADS = 2
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS")

# A child's peak memory counts that of the process which started it, so a small one does the starting.
_LAUNCHER = """
import json, resource, subprocess, sys, time
command, timeout = json.loads(sys.argv[1])
start = time.perf_counter()
try:
    run = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=timeout)
except subprocess.TimeoutExpired:
    sys.exit("it ran out of time")
seconds = time.perf_counter() - start
if run.returncode:
    sys.exit(f"it ended with status {run.returncode}: {(run.stderr or run.stdout)[-300:]}")
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps([seconds, peak, run.stdout]))
"""


class Skipped(Exception):
    """A program cannot do this work. The message says why."""


class Measured(NamedTuple):
    """One run, with its standard output."""

    seconds: float
    peak_bytes: int
    output: str


def measure(command: Sequence[str], folder: Path, timeout: float | None = None) -> Measured:
    """Run a command in a folder, with two threads."""
    run = subprocess.run(
        [sys.executable, "-S", "-c", _LAUNCHER, json.dumps([command, timeout])],
        cwd=folder,
        env=os.environ | dict.fromkeys(_THREAD_VARIABLES, str(THREADS)),
        capture_output=True,
        text=True,
        check=False,
    )
    if run.returncode:
        raise Skipped(" ".join(run.stderr.split()))
    return Measured(*json.loads(run.stdout))


def solve_with_bimoment(model: Path) -> tuple[Measured, dict[str, Any]]:
    """Run the installed command. Returns the shell's part of its JSON too."""
    program = Path(sys.executable).with_name("bimoment")
    measured = measure([str(program), "solve", model.name, "--json", "--model", "shell"], model.parent)
    return measured, json.loads(measured.output)["shell"]


def hardware() -> str:
    """The processor, memory and system, in one line."""
    described = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    name = found[1] if (found := re.search(r"model name\s*: (.*)", described)) else platform.processor()
    return (
        f"{name}, {os.cpu_count()} cores, {psutil.virtual_memory().total / 1e9:.0f} GB, "
        f"{platform.system()} {platform.machine()}, Python {platform.python_version()}"
    )


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table of ready-made cells."""
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *rows))

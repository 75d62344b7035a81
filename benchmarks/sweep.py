"""Time a sweep of 200 linear cases at the default mesh; then kill one half way, resume it and compare the tables.

python benchmarks/sweep.py [--cases 200] [--workers 2]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

# The cantilever of sheet VE0053. Every case has another depth, so each is meshed and solved as shell and as beam.
MODEL = """\
units = "N-mm"
length = 5000
material = { E = 210000, G = 81000 }
section = { type = "i_section", h = 400, b = 180, tw = 10, tf = 14 }
supports = [{ type = "fixed", x = 0 }]
loads = [{ x = "end", Mx = 1e6 }]
"""


def command(model: Path, out: Path, cases: int, workers: int) -> list[str]:
    depths = ",".join(str(400 - cases // 2 + case) for case in range(cases))
    program = [sys.executable, "-c", "from bimoment.cli import main; main()"]
    return [*program, "sweep", str(model), f"--vary=section.h={depths}", f"--workers={workers}", f"--out={out}"]


def seconds_of(arguments: list[str]) -> float:
    """The time of the whole process."""
    start = time.perf_counter()
    subprocess.run(arguments, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def saved_cases(out: Path) -> int:
    return len(list(out.glob("cases-*/[!.]*.json")))


def kill_half_way(arguments: list[str], out: Path, cases: int) -> int:
    """Kill the sweep without warning, and count the workers that outlive it by five seconds."""
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL) as sweep:
        while sweep.poll() is None and saved_cases(out) < cases // 2:
            time.sleep(0.01)
        if sweep.poll() is not None:
            sys.exit("The sweep ended before it could be killed. Give more cases.")
        workers = psutil.Process(sweep.pid).children(recursive=True)
        sweep.kill()
    survivors = 0
    for worker in psutil.wait_procs(workers, timeout=5)[1]:
        with suppress(psutil.NoSuchProcess):
            survivors += worker.status() != psutil.STATUS_ZOMBIE
    return survivors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        model, whole, resumed = (Path(name) / part for part in ("model.toml", "whole", "resumed"))
        model.write_text(MODEL)
        seconds = seconds_of(command(model, whole, options.cases, options.workers))
        print(f"{options.cases} cases on {options.workers} workers: {seconds:.1f} s")

        arguments = command(model, resumed, options.cases, options.workers)
        survivors = kill_half_way(arguments, resumed, options.cases)
        print(f"Killed with {saved_cases(resumed)} cases saved; {survivors} workers outlived it")
        seconds = seconds_of(arguments)
        is_same = (whole / "sweep.csv").read_bytes() == (resumed / "sweep.csv").read_bytes()
        print(f"Resumed in {seconds:.1f} s; the table is {'the same, byte for byte' if is_same else 'DIFFERENT'}")
    sys.exit(0 if is_same and not survivors else 1)


if __name__ == "__main__":
    main()

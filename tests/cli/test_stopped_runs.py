"""A run that stops early keeps what had converged, and ends without a traceback."""

import csv
import os
import sys
from contextlib import nullcontext

import pytest
from harness.command_runs import model_file, run, run_process, strict_json

from bimoment.analysis import static
from bimoment.cli import progress, solve_command
from bimoment.core.nonlinear.path import PathLostError
from bimoment.errors import MissingDependencyError
from bimoment.view import result_files

NONLINEAR = '[analysis]\ntype = "nonlinear"\nsteps = 4'


def stop_beyond(monkeypatch, model, factor, failure):
    """Make a model's path meet a failure once it is past a load factor."""

    def report(name, reached):
        if name == model and reached > factor:
            raise failure

    monkeypatch.setattr(solve_command, "progress_shown", lambda _: nullcontext(report))
    monkeypatch.setattr(result_files, "write_pictures", lambda *_: None)


@pytest.mark.parametrize(("failure", "status"), [(PathLostError("it is lost"), 3), (KeyboardInterrupt(), 130)])
def test_the_converged_part_is_printed_and_written(tmp_path, monkeypatch, failure, status):
    stop_beyond(monkeypatch, "beam", 0.6, failure)
    outcome = run("solve", model_file(tmp_path, add=NONLINEAR), "--model", "beam", "--json", "--out", tmp_path / "out")
    assert outcome.exit_code == status and "load factor of 0." in outcome.stderr
    found = strict_json(outcome.stdout)
    assert found == strict_json((tmp_path / "out/results.json").read_text())
    factors = [point["factor"] for point in found["beam"]["path"]]
    assert factors[:2] == [0.25, 0.5] and factors[-1] < 1 and not found["beam"]["complete"]
    with (tmp_path / "out/path.csv").open() as table:
        assert sorted({float(row["factor"]) for row in csv.DictReader(table)}) == factors


def test_paths_that_stop_at_different_loads_are_printed_apart(tmp_path, monkeypatch):
    stop_beyond(monkeypatch, "shell", 0.3, PathLostError("it is lost"))
    outcome = run("solve", model_file(tmp_path, add=NONLINEAR), "--full")
    assert outcome.exit_code == 3 and "shell: " in outcome.stderr
    assert "shell's path STOPS SHORT" in outcome.stdout and "beam's path reaches the full load" in outcome.stdout


@pytest.mark.parametrize(
    ("failure", "status", "words"),
    [
        (MemoryError(), 2, "out of memory"),
        (MissingDependencyError("Install libglu1-mesa."), 2, "libglu1-mesa"),
        (KeyboardInterrupt(), 130, "Interrupted"),
    ],
)
def test_a_failure_without_results_leaves_the_earlier_ones(tmp_path, monkeypatch, failure, status, words):
    def fail(_):
        raise failure

    monkeypatch.setattr(static, "linear", fail)
    (tmp_path / "results.json").write_text("earlier")
    outcome = run("solve", model_file(tmp_path), "--out", tmp_path)
    assert (outcome.exit_code, outcome.stdout) == (status, "") and words in outcome.stderr
    assert (tmp_path / "results.json").read_text() == "earlier"


def test_a_long_run_shows_progress_on_stderr(tmp_path, monkeypatch):
    monkeypatch.setattr(progress, "_LINE_INTERVAL", 0)
    outcome = run("solve", model_file(tmp_path, add=NONLINEAR), "--model", "beam", "--json")
    assert "beam: load factor 0.500" in outcome.stderr
    assert strict_json(outcome.stdout)["beam"]["complete"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX pipes")
def test_a_closed_pipe_ends_the_run_quietly(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    outcome = run_process("solve", model_file(tmp_path), "--model", "beam", stdout=writer)
    os.close(writer)
    assert (outcome.returncode, outcome.stderr) == (141, b"")


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX file descriptors")
def test_an_unwritable_standard_output_is_refused_in_words(tmp_path):
    with model_file(tmp_path).open("rb") as read_only:
        outcome = run_process("schema", stdout=read_only)
    assert outcome.returncode == 2 and outcome.stderr.startswith(b"Error: standard output")

"""`--analysis` and `--model`, which save editing the file, and what is said during a long solve."""

import sys
from math import pi
from threading import Event

import pytest
from harness.command_runs import document, model_file, run

from bimoment.cli import progress

PUSHED = ("Mx = 1e6", "Fx = -1000")
# Euler's load of the cantilever, in units of the 1000 that push it.
EULER = pi**2 * 210e3 * (2 * 14 * 180**3 + 386 * 10**3) / 12 / (2 * 5000) ** 2 / 1000


def test_solve_runs_another_analysis_without_the_options_of_the_files_own(tmp_path):
    file = model_file(tmp_path, PUSHED, add='[analysis]\ntype = "nonlinear"\nsteps = 3\nmodels = ["beam"]')
    found = document("solve", file, "--analysis", "Buckling")
    assert found["analysis"] == "buckling" and "shell" not in found
    assert found["beam"]["modes"][0]["factor"] == pytest.approx(EULER, rel=1e-3)


def test_naming_the_files_own_analysis_keeps_its_options(tmp_path):
    file = model_file(tmp_path, PUSHED, add='[analysis]\ntype = "buckling"\nmodes = 2')
    assert len(document("solve", file, "--analysis", "buckling", "--model", "beam")["beam"]["modes"]) == 2


def test_sweep_solves_one_model_in_another_analysis(tmp_path):
    options = "--vary", "length=10000", "--model", "beam", "--analysis", "buckling", "--workers", 1
    (row,) = document("sweep", model_file(tmp_path, PUSHED), *options)["rows"]
    assert row["beam.factor"] == pytest.approx(EULER / 4, rel=1e-3) and "shell.factor" not in row


@pytest.mark.parametrize("command", [["solve"], ["view"], ["converge"], ["sweep", "--vary", "length=6000"]])
def test_an_unknown_analysis_is_refused_by_its_flag(tmp_path, command):
    outcome = run(*command, model_file(tmp_path), "--analysis", "bukling")
    assert outcome.exit_code == 2 and "--analysis" in outcome.stderr and "'buckling'" in outcome.stderr


def test_a_long_solve_is_explained_at_a_terminal(monkeypatch):
    told = Event()
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    monkeypatch.setattr(progress, "tell", lambda message: told.set())
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress.wait_explained():
        assert told.wait(60)

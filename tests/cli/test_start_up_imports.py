"""Each command imports only what it needs, which is what makes it start quickly."""

import re

from harness.command_runs import model_file, run_process

import bimoment

PLOTTING = {"matplotlib", "pyvista", "vtk", "vtkmodules", "PIL"}


def imported(*arguments):
    outcome = run_process(*arguments, python=["-X", "importtime"])
    assert outcome.returncode == 0, outcome.stderr
    packages = set(re.findall(r"^import time:.*\| +(\w+)", outcome.stderr.decode(), flags=re.MULTILINE))
    assert "typer" in packages
    return packages, outcome.stdout.decode()


def test_help_and_version_import_neither_numpy_nor_rich():
    packages, text = imported("--help")
    assert not packages & {"numpy", "scipy", "gmsh", "rich"}
    assert all(f"\n  {name} " in text for name in ("solve", "verify", "section", "mesh", "init", "schema"))
    packages, text = imported("--version")
    assert "numpy" not in packages and text.split() == ["bimoment", bimoment.__version__]


def test_solve_without_out_imports_no_plotting_library(tmp_path):
    assert not imported("solve", model_file(tmp_path))[0] & PLOTTING
    assert not imported("solve", model_file(tmp_path), "--json")[0] & {*PLOTTING, "rich", "meshio", "pandas", "dask"}


def test_a_linear_shell_imports_no_other_analysis_and_no_beam_element(tmp_path):
    outcome = run_process("solve", model_file(tmp_path), "--model", "shell", python=["-X", "importtime"])
    modules = set(re.findall(r"\| +bimoment\.([\w.]+)", outcome.stderr.decode()))
    assert outcome.returncode == 0 and "shell.discretisation" in modules
    assert not modules & {"analysis.moving_loads", "core.nonlinear.newton", "shell.waves", "beam.element"}

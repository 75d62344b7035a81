"""Running the command line in tests, and a small model to run it on."""

import json
import os
import subprocess
import sys
from pathlib import Path

from typer.testing import CliRunner

from bimoment.cli.app import app

ROOT = Path(__file__).parents[2]

# Sheet VE0053. Vlasov theory gives a twist of 0.03261 at x = 2500, and B = -1.714e9 at the root.
CANTILEVER = """\
format = 1
title = "Cantilever"
units = "N-mm"
length = 5000

[material]
E = 210000
G = 81000
rho = 7.85e-9

[section]
type = "i_section"
h = 400
b = 180
tw = 10
tf = 14

[[supports]]
type = "fixed"
x = 0

[[loads]]
x = "end"
Mx = 1e6

[shell]
size = 100
size_x = 250

[output]
x = [2500, 0, "end"]
points = [[5000, 90, 193]]
"""


def model_file(folder, *changes, add="", name="model.toml"):
    """The cantilever in a file, with each (old, new) of `changes` made, and more tables added."""
    text = CANTILEVER
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    path = folder / name
    path.write_text(f"{text}\n{add}\n", encoding="utf-8")
    return path


def run(*arguments):
    """Run a command in this process. An exception that would be a traceback fails the test."""
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


def strict_json(text):
    """One JSON document, without NaN or Infinity."""

    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=refuse)


def document(*arguments):
    """What a command that succeeds prints with --json."""
    outcome = run(*arguments, "--json")
    assert outcome.exit_code == 0, outcome.stderr
    return strict_json(outcome.stdout)


def run_process(*arguments, python=(), environment=None, **streams):
    """Run `python -m bimoment`, for what only a process of its own shows."""
    command = [sys.executable, *python, "-m", "bimoment", *map(str, arguments)]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run(command, env=os.environ | (environment or {}), timeout=300, check=False, **streams)

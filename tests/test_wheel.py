"""The built wheel holds all that the program needs, and runs outside the checkout."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from pytest import approx

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(folder.glob("bimoment-*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def files_of(package):
    return {path.relative_to(package) for path in package.rglob("*") if path.is_file() and path.suffix != ".pyc"}


def test_the_wheel_has_every_file_of_the_package(installed):
    assert files_of(installed / "bimoment") == files_of(ROOT / "src" / "bimoment")


def test_solve_and_verify_run_from_the_wheel(installed, tmp_path):
    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(installed)}
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, env=environment, text=True)

    assert Path(run("-c", "import bimoment; print(bimoment.__file__)").strip()).is_relative_to(installed)
    solved = json.loads(run("-m", "bimoment", "solve", ROOT / "examples" / "i_cantilever.toml", "--json"))
    assert solved["shell"]["stations"][0]["B"] == approx(-1.714e9, rel=0.015)
    assert json.loads(run("-m", "bimoment", "verify", "--sheet", "Static-15", "--json"))["holds"]

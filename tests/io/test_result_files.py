"""The folder of results: its numbers, and that nothing in it is lost or stale."""

import csv
import shutil

import meshio
import numpy as np
import pytest
from harness.command_runs import ROOT, model_file, run, strict_json

import bimoment as bm
from bimoment.analysis import static
from bimoment.view import gallery, result_files

BUCKLING = '[analysis]\ntype = "buckling"\nmodes = 2'


def saved(file, folder):
    return {path.name for path in bm.solve(bm.read_model(file)).save(folder, pictures=False)}


def rows(path):
    with path.open(encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table))


def test_tables_and_fields_hold_the_numbers_of_the_document(tmp_path):
    out = tmp_path / "new" / "out"
    tables = {f"{name}.csv" for name in ("stations", "strips", "points", "reactions", "peaks")}
    assert saved(model_file(tmp_path), out) == {"results.json", "results.npz", *tables, "shell.vtu", "beam.vtu"}
    found = strict_json((out / "results.json").read_text())
    stations = [(model, station) for model in ("shell", "beam") for station in found[model]["stations"]]
    assert [(row["model"], float(row["B"])) for row in rows(out / "stations.csv")] == [
        (model, station["B"]) for model, station in stations
    ]
    assert [float(row["q"]) for row in rows(out / "strips.csv")] == [
        q for _, station in stations for strip in station["strips"].values() for q in strip["q"]
    ]
    assert [float(row["Mx"]) for row in rows(out / "reactions.csv")] == pytest.approx([-1e6, -1e6])
    for model, point in zip(("shell", "beam"), rows(out / "points.csv"), strict=True):
        surface = meshio.read(out / f"{model}.vtu")
        corner = np.linalg.norm(surface.points - [5000, 90, 193], axis=1).argmin()
        expected = [float(point[key]) for key in ("ux", "uy", "uz")]
        assert surface.point_data["displacement"][corner] == pytest.approx(expected, rel=1e-5)
        assert {"warping", "axial_stress", "shear_flow", "von_mises"} <= surface.point_data.keys()


def test_modes_are_written_and_the_next_run_removes_them_but_no_other_file(tmp_path):
    out = tmp_path / "out"
    saved(model_file(tmp_path, ("Mx = 1e6", "Fx = -1e5"), add=BUCKLING), out)
    assert [(row["model"], row["mode"], row["kind"]) for row in rows(out / "modes.csv")[:2]] == [
        ("shell", "1", "global"),
        ("shell", "2", "global"),
    ]
    mode = meshio.read(out / "shell.vtu").point_data["mode_2"]
    assert np.linalg.norm(mode, axis=1).max() == pytest.approx(1, rel=1e-4)
    for name in ("notes.txt", "path.csv"):
        (out / name).write_text("mine")
    written = saved(model_file(tmp_path, add='[analysis]\nmodels = ["beam"]'), out)
    assert not written & {"modes.csv", "shell.vtu"}
    assert {path.name for path in out.iterdir()} == written | {"notes.txt", "path.csv", "results.files"}


def test_a_strip_name_is_no_formula(tmp_path):
    section = 'type = "i_section"\nh = 400\nb = 180\ntw = 10\ntf = 14'
    flat = 'type = "strips"\nstrips = [{ name = "=1+1, \\"a\\"", start = [0, -200], end = [0, 200], t = 30 }]'
    saved(model_file(tmp_path, (section, flat), add='[analysis]\nmodels = ["beam"]'), tmp_path)
    assert {row["strip"] for row in rows(tmp_path / "strips.csv")} == {'\'=1+1, "a"'}


@pytest.mark.parametrize("obstacle", ["out", "out/report.html/inside"])
def test_an_unwritable_folder_is_found_before_the_solve(tmp_path, monkeypatch, obstacle):
    monkeypatch.setattr(static, "linear", lambda _: pytest.fail("the solve began"))
    (tmp_path / obstacle).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / obstacle).write_text("mine")
    outcome = run("solve", model_file(tmp_path), "--out", tmp_path / "out")
    assert outcome.exit_code == 2 and "folder" in outcome.stderr


def test_no_output_replaces_the_model_or_its_mesh(tmp_path):
    assert run("mesh", ROOT / "meshes/box.toml", "-o", tmp_path / "shell.vtu").exit_code == 0
    (tmp_path / "own.toml").write_text('material = { E = 7.5, nu = 0.3 }\nmesh = { file = "shell.vtu", thickness = 3 }')
    shutil.copy(ROOT / "meshes/box.toml", tmp_path / "stations.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for name in ("own.toml", "stations.csv"):
        outcome = run("solve", tmp_path / name, "--out", tmp_path)
        assert outcome.exit_code == 2 and "replace the input" in outcome.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_out_writes_the_report_and_pictures_and_keeps_stdout_for_the_document(tmp_path):
    outcome = run("solve", model_file(tmp_path), "--model", "beam", "--json", "--out", tmp_path)
    assert outcome.exit_code == 0 and "left out" not in outcome.stderr
    assert strict_json(outcome.stdout) == strict_json((tmp_path / "results.json").read_text())
    assert "<h1>Cantilever</h1>" in (tmp_path / "report.html").read_text(encoding="utf-8")
    for name in ("torsion", "section", "deformed"):
        assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")


def test_failed_pictures_cost_no_numbers_and_leave_no_earlier_ones(tmp_path, monkeypatch):
    def fail(*_, **__):
        raise RuntimeError("no ink")

    file = model_file(tmp_path, add='[analysis]\nmodels = ["beam"]')
    with monkeypatch.context() as earlier:
        earlier.setattr(result_files, "job_report", lambda _: "earlier")
        earlier.setattr(gallery, "pictures", lambda _: [gallery.Picture("deformed", "", b"earlier")])
        assert {"report.html", "deformed.png"} < {path.name for path in bm.solve(bm.read_model(file)).save(tmp_path)}
    monkeypatch.setattr(result_files, "job_report", fail)
    for name in ("plot_along", "plot_section", "still"):
        monkeypatch.setattr(gallery, name, fail)
    outcome = run("solve", file, "--out", tmp_path)
    assert outcome.exit_code == 0 and "report.html is left out: no ink" in outcome.stderr
    assert rows(tmp_path / "stations.csv") and not [*tmp_path.glob("*.png"), *tmp_path.glob("*.html")]

"""Files of format 1 keep opening, and keep their meaning. Each is as the release that brought its keys reads it."""

import json
import shutil
import tomllib

import numpy as np
import pytest
from compatibility import public_surface as surface
from compatibility.stored_jobs import JOBS

import bimoment as bm
from bimoment.io.model import vocabulary
from bimoment.member.material import PLASTIC_KEYS

STORED = surface.STORED
MODELS = sorted((STORED / "models").glob("*.toml"))


@pytest.mark.parametrize("file", MODELS, ids=lambda file: file.stem)
def test_a_model_file_states_the_same_job(file):
    assert bm.read_model(file) == JOBS[file.stem]


def test_the_model_files_use_every_key_and_type():
    """The kinds of support share their keys, so one use is enough."""
    files = [tomllib.loads(file.read_text(encoding="utf-8")) for file in MODELS]
    assert {key for tables in files for key in tables} == {*vocabulary.top_level_values(), *vocabulary.TABLES}
    for name in vocabulary.TABLES.keys() - {"section_end"}:
        table = vocabulary.TABLES[name]
        entries = [
            one for tables in files if name in tables for one in (tables[name] if table.repeats else [tables[name]])
        ]
        assert table.types.keys() <= {entry.get("type") for entry in entries}
        for _, constructor in table.variants():
            own = [
                one
                for one in entries
                if name == "supports" or table.types.get(one.get("type"), table.default) is constructor
            ]
            assert vocabulary.keys_of(constructor).keys() <= {key for entry in own for key in entry}


def test_the_model_files_use_every_key_of_the_inner_tables():
    files = [tomllib.loads(file.read_text(encoding="utf-8")) for file in MODELS]
    of_strips = [one for tables in files for one in tables["material"].get("strips", {}).values()]
    assert {key for one in of_strips for key in one} == set(PLASTIC_KEYS)
    amplitudes = [tables.get("analysis", {}).get("amplitudes", {}) for tables in files]
    assert {kind for one in amplitudes for kind in one} == {"global", "distortional", "local"}


def test_a_saved_envelope_opens_in_every_later_release():
    """It is of `crane.toml`: a cantilever, with its dead load at the tip and a wheel that runs out to it."""
    envelope = bm.read_result(surface.HERE / "saved_1" / "crane.npz").envelopes["ULS"].beam
    hogging = envelope.max("My", 0)
    assert (hogging.source, hogging.offset) == ("ULS", 2000) and hogging.value == pytest.approx(16350 * 2000)
    assert envelope.max_reactions("Fz")[0].value == pytest.approx(16350)


def test_a_model_with_its_own_mesh_gives_the_stretch_of_a_bar():
    (tip,) = bm.solve(STORED / "models/own_mesh.toml").to_dict()["shell"]["points"]
    assert tip["ux"] == pytest.approx(10 * 2 / (1e6 * 0.1)) and tip["uz"] > 0


@pytest.fixture(scope="module")
def documents():
    """The stored results, and today's of the same model."""
    return json.loads((STORED / "results.json").read_bytes()), bm.solve(STORED / "models/linear.toml").to_dict()


def test_what_reads_the_stored_results_reads_todays(documents):
    stored, today = documents
    assert stored["format"] == today["format"] == 1
    assert surface.broken(set(surface.json_facts("", stored)), surface.json_facts("", today)) == []


@pytest.mark.parametrize(("model", "tolerance"), [("beam", 0.002), ("shell", 0.05)])
def test_the_stored_results_keep_their_signs_and_units(documents, model, tolerance):
    """The mesh and the last digits are not promised, so the tolerance is that of the coarse mesh."""
    stored, today = documents
    for name, value in stored["section"].items():
        assert today["section"][name] == pytest.approx(value, rel=1e-3, abs=1e-3)
    for table in ("stations", "reactions"):
        for name in stored[model][table][0].keys() - {"strips"}:
            then, now = ([row[name] for row in one[model][table]] for one in documents)
            if None not in then:
                assert now == pytest.approx(then, abs=tolerance * np.abs(then).max() + 1e-12), name
    for name in ("q", "sigma", "tau_sv"):
        webs = (one[model]["stations"][0]["strips"]["web"] for one in documents)
        then, now = (np.interp([48, 96, 144], web["s"], web[name]) for web in webs)
        assert now == pytest.approx(then, abs=tolerance * np.abs(then).max()), name


@pytest.fixture
def sweep_folder(tmp_path, monkeypatch):
    """A copy of the stored folder, seen from a later release."""
    for module in ("study.sweep.plan", "io.result_document"):
        monkeypatch.setattr(f"bimoment.{module}.__version__", "99.0.0")
    return shutil.copytree(STORED / "sweep", tmp_path / "sweep")


def test_the_sweep_folder_opens_whole_in_a_later_release(sweep_folder):
    table, written = bm.read_sweep(sweep_folder), json.loads((sweep_folder / "sweep.json").read_bytes())
    assert (table.version, table.reused) == ("1.0.0", 4)
    assert {key: table.to_dict()[key] for key in written} == written
    assert [row["length"] for row in table.failed] == [-1, -1]
    section = bm.read_model(STORED / "swept.toml").member.section
    assert table["beam.twist"][1] == pytest.approx(1e6 * 2000 / (81000 * section.J))


def test_a_lost_record_costs_only_its_row_and_a_damaged_index_is_refused(sweep_folder):
    index = sweep_folder / "cases-v1.json"
    (sweep_folder / "cases-v1" / f"{json.loads(index.read_bytes())['cases'][0]['key']}.json").unlink()
    assert [twist is None for twist in bm.read_sweep(sweep_folder)["beam.twist"][:2]] == [True, False]
    index.write_bytes(index.read_bytes()[:-9])
    for folder, cause in ((sweep_folder, "damaged"), (sweep_folder / "nowhere", "cannot be read")):
        with pytest.raises(bm.InputError, match=cause):
            bm.read_sweep(folder)

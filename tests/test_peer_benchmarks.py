"""The benchmarks run on a tiny mesh, and the peers that are installed solve the same problem. Nothing is timed."""

import importlib
from dataclasses import replace
from pathlib import Path

import pytest

import bimoment as bm


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    return importlib.import_module


@pytest.mark.parametrize(("name", "size"), [("25mm", 70), ("cellular", 50)])
def test_a_row_runs_and_the_peers_agree(script, name, size, tmp_path):
    peers = script("peers")
    record = peers.compare(replace(peers.ROWS[name], size=size), tmp_path, 1, peers.PEERS, ["UmfPack"])
    assert all("not installed" in reason for reason in record["skipped"].values())
    assert set(record["programs"]) | set(record["skipped"]) == {"bimoment", *peers.PEERS}
    assert max(program["gap"] for program in record["programs"].values()) < peers.TOLERANCE
    run = dict(hardware="", versions="", repeats=1, dense_gflops=100, help_seconds=0, rows={name: record})
    assert f"| {record['work']} | {record['dofs']:,} |" in peers.report(run)


def test_every_benchmark_model_is_valid(script, tmp_path):
    texts = [row.model_text for row in script("peer_rows").ROWS.values()]
    texts += [model(25, times * first) for first, model in script("scaling").GROWING.values() for times in (1, 10)]
    for text in texts:
        (tmp_path / "model.toml").write_text(text)
        assert bm.read_model(tmp_path / "model.toml").member.loads

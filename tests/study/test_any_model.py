"""The functions that do a whole job take a model in any form, and results are gathered only under their own job."""

from dataclasses import replace

import pytest
from harness.command_runs import model_file
from samples.solved_members import CANTILEVER, column_modes, solved

import bimoment as bm

BEAM = bm.BeamModel(CANTILEVER)
SHELL = bm.ShellModel(CANTILEVER, size=100, size_x=250)
# Sheet VE0053, at x = 2500.
TWIST = pytest.approx(0.03261, rel=0.03)


def test_solve_takes_a_file_a_member_or_one_model(tmp_path):
    for results in (bm.solve(model_file(tmp_path)), bm.solve(CANTILEVER)):
        assert (results.shell.twist(2500), results.beam.twist(2500)) == (TWIST, TWIST)
    shell, beam = bm.solve(SHELL), bm.solve(bm.Job(beam=BEAM))
    assert (shell.shell.twist(2500), shell.beam, beam.shell, beam.beam.twist(2500)) == (TWIST, None, None, TWIST)
    assert bm.solve(BEAM, analysis="vibration").to_dict()["analysis"] == "vibration"


def test_a_refusal_in_the_solve_of_a_file_names_the_file(tmp_path):
    with pytest.raises(bm.MechanismError, match=r"model\.toml"):
        bm.solve(model_file(tmp_path, ('"fixed"', '"fork"')))


def test_export_mesh_takes_the_same_and_never_replaces_the_model(tmp_path):
    deck = bm.export_mesh(model_file(tmp_path), file=tmp_path / "a.inp", analysis="vibration")
    assert "*FREQUENCY" in deck.read_text()
    of_member, of_beam = bm.export_mesh(CANTILEVER, tmp_path / "a.msh"), bm.export_mesh(BEAM, tmp_path / "b.msh")
    assert of_member.read_bytes() == of_beam.read_bytes()
    misnamed = model_file(tmp_path, name="model.inp")
    with pytest.raises(bm.InputError):
        bm.export_mesh(misnamed, misnamed)
    assert bm.read_model(misnamed).member == CANTILEVER


def test_gathered_results_imply_their_job(tmp_path):
    results = bm.JobResult(beam=column_modes())
    assert results.job == bm.Job(beam=column_modes().model, analysis=bm.Analysis(type="buckling", modes=2))
    assert results.to_dict()["analysis"] == "buckling"
    assert "buckling" in results.write_report(tmp_path / "report.html").read_text(encoding="utf-8")


def test_compare_takes_what_solve_returns_at_its_stations(tmp_path):
    results = bm.solve(model_file(tmp_path))
    assert [station.x for station in bm.compare(results).stations] == [2500, 0, 5000]
    assert bm.compare(results, x=100).stations == bm.compare(results.shell, results.beam, x=100).stations


def test_strips_are_found_in_any_letter_case_unless_that_is_ambiguous():
    flows = solved("beam").shear_flow(100)
    assert flows["Web"] is flows["web"] and "WEB" in flows and "webb" not in flows
    legs = [bm.Strip(name=name, start=(0, 0), end=end, t=5) for name, end in (("leg", (80, 0)), ("LEG", (0, 60)))]
    flows = bm.linear(bm.BeamModel(replace(CANTILEVER, section=bm.strips(legs)))).shear_flow(100)
    assert (flows["leg"].s[-1], flows["LEG"].s[-1]) == (80, 60) and "Leg" not in flows


@pytest.mark.parametrize(
    ("call", "key"),
    [
        (lambda: bm.solve(5), "model"),
        (lambda: bm.Job(), "shell"),
        (lambda: bm.Job(beam=BEAM, analysis=bm.Analysis(models="shell")), "analysis.models"),
        (lambda: bm.JobResult(), "shell"),
        (lambda: bm.JobResult(shell=solved("beam")), "shell"),
        (lambda: bm.JobResult(job=bm.Job(beam=column_modes().model), beam=column_modes()), "beam"),
        (lambda: bm.JobResult(job=bm.Job(shell=SHELL), shell=solved("shell")), "shell"),
        (lambda: bm.JobResult(shell=solved("shell"), beam=bm.vibration(BEAM, modes=1)), "beam"),
        (lambda: bm.compare(bm.solve(BEAM)), "shell"),
        (lambda: bm.compare(solved("shell")), "beam"),
    ],
)
def test_what_does_not_fit_together_is_refused(call, key):
    with pytest.raises(bm.InputError) as refusal:
        call()
    assert refusal.value.key == key

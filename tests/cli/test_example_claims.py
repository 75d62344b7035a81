"""What the comments of the examples and the recipes claim is true."""

import re
from dataclasses import replace

import numpy as np
import pytest
from harness.command_runs import ROOT

import bimoment as bm


def example(name):
    return bm.read_model(ROOT / f"examples/{name}.toml")


def test_the_box_girder_warps_little_and_distorts_without_its_diaphragms():
    job = example("box_girder")
    bare = replace(job.member, stiffeners=())
    stiffened, distorted = (bm.linear(replace(job.shell, member=member)) for member in (job.member, bare))
    beam = bm.linear(replace(job.beam, member=bare))
    quarter = beam.forces(6)
    assert abs(quarter.Mx_w) < 0.05 * abs(quarter.Mx_sv)

    def sag_of_the_loaded_web(result):
        left, right = result.points([(12, -1, 0), (12, 1, 0)])
        return left.uz - right.uz

    assert sag_of_the_loaded_web(stiffened) == pytest.approx(sag_of_the_loaded_web(beam), rel=0.1)
    assert sag_of_the_loaded_web(distorted) > 2 * sag_of_the_loaded_web(beam) > 0
    distortion = [np.abs(one.shear_flow(10)["bottom"].sigma_distortion).max() for one in (stiffened, distorted)]
    assert distortion[1] > 2 * distortion[0]


def test_the_purlin_twists_and_distorts_and_second_order_adds_to_it():
    job = example("purlin")
    assert job.member.section.shear_centre[0] < -35
    first, second = bm.linear(job.beam), bm.second_order(job.beam)
    assert abs(first.twist(1250)) > 0.01
    assert second.peaks["Mz"].value > 10 * first.peaks["Mz"].value
    shell = bm.linear(replace(job.shell, size_x=100))
    top, bottom = shell.points([(1250, 34, 95), (1250, 34, -95)])
    assert abs(top.rx - bottom.rx) > 0.2 * abs(shell.twist(1250))
    peak = shell.peaks["von_mises"]
    assert (peak.strip, peak.x) == ("web", pytest.approx(2500, abs=25))
    assert peak.value > 2 * first.peaks["von_mises"].value
    assert np.abs(shell.shear_flow(2500)["web"].sigma_s).max() < 0.1 * peak.value


def test_the_cellular_beam_buckles_below_the_plain_beam_and_only_its_shell_buckles_locally():
    job = example("cellular_beam")
    shell, beam = bm.buckling(job.shell, modes=job.analysis.modes), bm.buckling(job.beam, modes=job.analysis.modes)
    assert shell.modes[0].kind == "global" and 0.85 < shell.factors[0] / beam.factors[0] < 1
    assert "local" in {mode.kind for mode in shell.modes} and {mode.kind for mode in beam.modes} == {"global"}
    centred = replace(job.member, loads=[bm.LineLoad(qz=-15)])
    assert beam.factors[0] < 0.9 * bm.buckling(bm.BeamModel(centred), modes=1).factors[0]
    assert shell.prebuckling.shear_flow(3250)["web"].sigma_s.min() < -15 / 8.6


def test_the_free_flange_of_the_sheeted_purlin_sways_further_in_the_shell(tmp_path):
    text = re.search(r"```toml\n(.*?)```", (ROOT / "docs/recipes.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    (tmp_path / "purlin.toml").write_text(text, encoding="utf-8")
    results = bm.solve(tmp_path / "purlin.toml")
    shell, beam = (result.points(results.job.output.points)[0].uy for result in (results.shell, results.beam))
    assert shell / beam > 1.1

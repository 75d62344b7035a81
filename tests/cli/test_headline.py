"""The answer comes first: at most twenty lines, in an engineer's units, with the place and the source of each value."""

import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from harness.command_runs import model_file, run
from hypothesis import given, settings
from hypothesis import strategies as st
from samples.members import I400, coarse
from samples.own_meshes import holding, patch

import bimoment as bm
from bimoment.analysis.text_tables import as_text
from bimoment.units import UNITS, shown_unit
from bimoment.view.headline import headline
from bimoment.view.summary import summary

FORKS = [bm.Fork(x=0, ux="fixed"), bm.Fork(x="end")]
SPAN = bm.Member(
    section=I400, material=bm.Material(E=210e3, nu=0.3, fy=235, rho=7.85e-9), length=6000, supports=FORKS, units="N-mm"
)
EULER = np.pi**2 * 210e3 * I400.Iz / 6000**2


def solved(loads, member=SPAN, **analysis):
    return bm.solve(bm.Job(beam=bm.BeamModel(replace(member, loads=loads)), analysis=bm.Analysis(**analysis)))


def opening(results):
    text = as_text(headline(results))
    assert len(text.splitlines()) <= 20
    return text


def cells(text, label):
    return re.split(r"\s{2,}", re.search(rf"^  {re.escape(label)} +(.*)$", text, re.MULTILINE)[1])


def test_the_command_prints_the_headline_and_full_adds_the_tables(tmp_path):
    short, full = (run("solve", model_file(tmp_path), *flag).stdout for flag in ([], ["--full"]))
    assert len(short.splitlines()) <= 20 < len(full.splitlines()) and "Reactions" in full
    assert full.startswith(short.rpartition("--full")[0])
    shell, x, beam, _, _ = map(float, cells(short, "twist [mrad]"))
    GJ, decay = 81000 * I400.J, np.sqrt(81000 * I400.J / (210e3 * I400.Iw))
    tip = 1e3 * 1e6 / GJ * (5000 - np.tanh(5000 * decay) / decay)
    assert [shell, x, beam] == pytest.approx([tip, 5000, tip], rel=0.01)


def test_each_value_has_its_place():
    text, moment = opening(solved([bm.Load(x=2000, Fz=-90e3)])), 90e3 * 2000 * 4000 / 6000
    assert cells(text, "moment My [kNm]") == ["120.0", "2000"]
    stress, x, strip = cells(text, "von Mises [MPa]")
    assert float(stress) == pytest.approx(moment * 200 / I400.Iy, rel=5e-3) and x == "2000" and "flange" in strip
    assert float(cells(text, "utilisation")[0]) == pytest.approx(float(stress) / 235, abs=1e-3)
    assert float(cells(text, "deflection uz [mm]")[1]) == pytest.approx(6000 - np.sqrt((36e6 - 4e6) / 3), abs=5)
    assert "twist" not in text


def test_each_value_has_its_source_among_the_combinations():
    loads = [bm.LineLoad(case="dead", qz=-10), bm.Load(case="wheel", x=0, Fz=-20e3), bm.LineLoad(case="wind", qy=4)]
    member = replace(
        SPAN,
        loads=loads,
        cases={"wheel": {"move": {"span": [0, 6000], "step": 1000}}},
        combinations={"down": {"dead": 1, "wheel": 1.5}, "side": {"wind": 0.5}},
    )
    text = opening(solved(loads, member))
    assert cells(text, "moment My [kNm]") == ["90.00", "3000", "down at 3000"]
    assert cells(text, "moment Mz [kNm]") == ["9.000", "3000", "side"]


def test_buckling_gives_the_critical_moment_and_axial_force():
    text = opening(solved([bm.Load(x=0, My=1e7), bm.Load(x="end", My=-1e7)], type="buckling", modes=1))
    critical = np.sqrt(EULER * (210e3 / 2.6 * I400.J + np.pi**2 * 210e3 * I400.Iw / 6000**2))
    assert float(cells(text, "critical My [kNm]")[0]) == pytest.approx(critical / 1e6, rel=2e-3)
    assert cells(text, "critical factor")[1:] == ["3000", "global"] and "critical N" not in text
    for analysis in ("buckling", "signature"):
        text = opening(solved([bm.Load(x="end", Fx=-1e5)], type=analysis))
        assert float(cells(text, "critical N [kN]")[0]) == pytest.approx(EULER / 1e3, rel=2e-3)
    assert cells(text, "global factor")[-1] == "half-wave 6000"


def test_the_critical_force_holds_the_constant_loads_unscaled(caplog):
    loads = [bm.Load(case="dead", x="end", Fx=-3e5), bm.Load(case="live", x="end", Fx=-1e5)]
    member = replace(SPAN, loads=loads, combinations={"ULS": {"dead": 1, "live": 1}})
    weak = replace(member, material=replace(SPAN.material, fy=60))
    text = opening(solved(loads, weak, type="buckling", modes=1, constant=["dead"]))
    assert "fy" not in caplog.text  # it would yield at its critical load, which is no state that was asked for
    assert float(cells(text, "critical factor")[0]) == pytest.approx((EULER - 3e5) / 1e5, rel=2e-3)
    assert float(cells(text, "critical N [kN]")[0]) == pytest.approx(EULER / 1e3, rel=2e-3)


def test_a_collapse_gives_its_factors_and_the_state_at_its_peak():
    text = opening(solved([bm.Load(x=3000, Fz=-1e5)], type="collapse", geometry="linear"))
    plastic_moment = 235 * I400.Wpl_y
    assert float(cells(text, "collapse factor")[0]) == pytest.approx(4 * plastic_moment / 6000 / 1e5, rel=0.03)
    assert float(cells(text, "moment My [kNm]")[0]) == pytest.approx(plastic_moment / 1e6, rel=0.03)
    assert "utilisation" not in text and "UNSTABLE" not in text


def test_an_unstable_last_state_is_the_first_line():
    text = opening(solved([bm.Load(x="end", Fx=-1.2 * EULER)], type="nonlinear", steps=2))
    assert text.startswith("UNSTABLE")


def test_a_failed_combination_is_the_first_line():
    loads = [bm.Load(case="push", x="end", Fx=-EULER)]
    with pytest.raises(bm.ConvergenceError) as failure:
        solved(
            loads, replace(SPAN, loads=loads, combinations={"a": {"push": 0.5}, "b": {"push": 2}}), type="second_order"
        )
    text = opening(failure.value.result)
    assert text.startswith("FAILED, and left out below: b.") and cells(text, "axial force N [kN]")[-1] == "a"


def test_warnings_that_do_not_fit_are_counted():
    results = solved([bm.Load(x=2000, Fz=-9e4, Fy=1e3, at="top")])
    noisy = bm.JobResult(beam=replace(results.beam, notes=tuple(f"note {k}" for k in range(30))))
    text = opening(noisy)
    assert text.count("Warning: note") + int(re.search(r"(\d+) more warnings", text)[1]) == 30 and "von Mises" in text
    assert as_text(headline(noisy, every_warning=True)).count("Warning: note") == 30


def test_where_the_streams_are_one_a_warning_comes_once_and_after_the_answer(tmp_path):
    file = model_file(tmp_path, ("E = 210000\nG = 81000", "E = 2.1e11\nG = 8.1e10"))
    command = [sys.executable, "-m", "bimoment", "solve", file, "--model", "beam"]
    text = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=True).stdout
    assert text.count(b"Warning: material.E") == 1 and text.index(b"twist") < text.index(b"Warning")


def test_vibration_and_a_mesh_that_is_no_member_have_a_headline():
    frequency = np.pi / 2 / 6000**2 * np.sqrt(210e3 * I400.Iz / (7.85e-9 * I400.A))
    text = opening(solved([], type="vibration"))
    assert float(cells(text, "frequency 1 [Hz]")[0]) == pytest.approx(frequency, rel=2e-3)
    strip = bm.Member(
        mesh=patch(lambda u, v: (60 * u + 8 * v, 80 * u - 6 * v, 0 * u), 8, 2, thickness=2),
        material=bm.Material(E=2e5, nu=0),
        supports=[holding("u0", "ux uy uz rx ry rz")],
        loads=[bm.Load(group="u1", Fz=-1)],
    )
    text = opening(bm.solve(bm.ShellModel(strip)))
    assert float(cells(text, "deflection uz")[0]) == pytest.approx(100**3 / (3 * 2e5 * 10 * 2**3 / 12), rel=0.02)
    assert "give it an axis" in text


def test_tables_show_both_sides_of_a_jump():
    member = replace(SPAN, loads=[bm.Load(x=2000, Fz=-90e3)])
    for shell in (None, coarse(member, across=2, along=6)):
        text = as_text(summary(bm.solve(bm.Job(shell=shell, beam=bm.BeamModel(member)))))
        sides = [
            re.search(rf"^ +2000{side} +(\S+)", text[text.index("Section forces") :], re.M)[1] for side in ("-", r"\+")
        ]
        assert sides == ["-60.00", "30.00"]
        assert "2000-" not in text[text.index("Displacements") : text.index("Section forces")]


@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    st.sampled_from(list(UNITS)),
    st.sampled_from([("Vz", 1, 0), ("My", 1, 1), ("B", 1, 2), ("q", 1, -1), ("sigma", 1, -2), ("uz", 0, 1)]),
)
def test_one_value_is_shown_alike_from_every_unit_set_of_its_kind(units, quantity):
    name, force, length = quantity
    kin = "kip-in" if units.endswith("in") else "N-mm"
    in_own = (UNITS[kin].newtons / UNITS[units].newtons) ** force
    in_own *= (UNITS[kin].millimetres / UNITS[units].millimetres) ** length
    assert shown_unit(name, units).label == shown_unit(name, kin).label
    assert in_own * shown_unit(name, units).scale == pytest.approx(shown_unit(name, kin).scale)
    assert shown_unit(name, "kip-in").scale == pytest.approx(1)


def test_studies_print_an_engineers_units_too(tmp_path):
    file = tmp_path / "tie.toml"
    file.write_text(
        'units = "kN-m"\nlength = 1\nmaterial = { E = 2e8, nu = 0 }\nshell = { size = 0.25 }\n'
        'section = { type = "box", h = 0.11, b = 0.11, t = 0.01 }\n'
        'supports = [{ type = "fixed", x = 0 }]\nloads = [{ x = "end", Fx = 400 }]\n'
    )
    asked = "-q", "ux@end", "-q", "sigma@0.5"
    swept = run("sweep", file, "--vary", "length=1", "--model", "beam", "--workers", 1, *asked).stdout
    assert re.search(r"ux@end \[mm\].*sigma@0.5 \[MPa\].*\n.*\n.* 0\.50000 +100\.00\n", swept)
    refined = run("converge", file, *asked).stdout
    assert re.search(r"sigma@0.5 \[MPa\] +mitc4 +100\.000 .* 100\.000 ", refined)


def test_a_slight_value_is_not_shown_as_zero_beside_one_that_governs():
    def cantilever(Fy):
        member = replace(SPAN, supports=[bm.Fixed(x=0)], loads=[bm.Load(x="end", Fz=-1e4, Fy=Fy)])
        return bm.linear(bm.BeamModel(member))

    slight, large = cantilever(Fy=5), cantilever(Fy=500)
    assert "moment Mz" not in opening(bm.JobResult(beam=slight))
    pair = bm.JobResult(beam=slight)
    object.__setattr__(pair, "shell", large)  # stands in for a shell that differs
    assert "0.03000" in cells(opening(pair), "moment Mz [kNm]")

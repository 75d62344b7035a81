"""The first page of the report, its headers, and what its pictures mark."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from samples.members import I400, coarse

import bimoment as bm
from bimoment.view.diagrams.elevation import draw_elevation
from bimoment.view.gallery import diagrams
from bimoment.view.report import first_page, job_report
from bimoment.view.report.model_input import input_tables

SPAN = bm.Member(
    section=I400,
    material=bm.Material(E=210e3, nu=0.3, fy=235),
    length=6000,
    supports=[bm.Fork(x=0, ux="fixed"), bm.Fork(x="end")],
    loads=[bm.Load(x=2000, Fz=-90e3)],
    units="N-mm",
)


def beam(member=SPAN, **parts):
    return bm.solve(bm.Job(beam=bm.BeamModel(member), **parts))


def texts(figure):
    return [text.get_text() for axes in figure.axes for text in axes.texts if text.get_text()]


@pytest.fixture
def without_diagrams(monkeypatch):
    monkeypatch.setattr(job_report, "diagrams", lambda _: [])


@pytest.mark.usefixtures("without_diagrams")
def test_the_first_page_is_signed_and_has_what_governs():
    source = job_report.job_report(beam(report=bm.Report(project='"Hall" </style>', job_number=104, revision="B")))
    style, first = source.partition("<h2>")[0].split("</style>")
    assert re.search(r'@top-right \{ content: "[^"<]*Hall[^"<]*Job 104[^"<]*Rev. B"; \}', style)
    order = ["&quot;Hall&quot; &lt;/style&gt;", "Checked by", "120.0", "utilisation", "The section", "Elevation"]
    assert sorted(order, key=first.index) == order
    assert "Checked by" not in source.partition("<h2>")[2]
    stress = json.loads(re.search('id="view-data">(.*?)</script>', source)[1])["shapes"][0]["fields"][0]
    assert "Von Mises" in stress["name"]
    assert float(stress["maximum"]["text"].split()[1]) == pytest.approx(120e6 * 200 / I400.Iy, rel=5e-3)


@pytest.mark.usefixtures("without_diagrams")
def test_the_report_of_cases_shows_the_state_that_governs(tmp_path):
    member = replace(SPAN, loads=[bm.Load(case="wheel", x=0, Fz=-9e4)], combinations={"ULS": {"wheel": 1.5}})
    results = beam(replace(member, cases={"wheel": {"move": {"span": [2000, 4000], "step": 1000}}}))
    source = job_report.job_report(results)
    assert "Results: ULS at 3000, which governs" in source and "202.5" in source and "drawing failed" not in source


def test_the_report_table_refuses_what_is_no_text():
    with pytest.raises(bm.InputError, match=r"revision.*quotes"):
        bm.Report(revision=1.10)


def test_input_tables_have_the_units_of_the_input():
    member = replace(SPAN, supports=[*SPAN.supports, bm.Support(span=(0, "end"), rx=500), bm.Support(x=10, uz=20)])
    tables = {table.title: table for table in input_tables(bm.Job(beam=bm.BeamModel(member)))}
    assert tables["loads"].columns[1:] == ["x [mm]", "Fz [N]"] and ["fy [N/mm²]", "235"] in tables["material"].rows
    assert {"500 N·mm/rad per mm", "20 N/mm"} <= {cell for row in tables["supports"].rows for cell in row}


def test_the_elevation_names_its_supports_spans_and_loads():
    loads = [("", SPAN.loads[0]), ("wind", bm.LineLoad(qz=(0, 2.5), span=(0, 3000)))]
    assert texts(draw_elevation(SPAN, loads)) == [
        "fork, ux",
        "fork",
        "6000 mm",
        "Fz = −90 kN",
        "wind: qz = 0 to 2.5 kN/m",
    ]


def test_diagrams_label_their_peaks_and_the_section_is_where_the_stress_governs():
    figures = {one.name: one.figure for one in diagrams(beam())}
    assert texts(figures["vertical_bending"])[1:] == ["30.00", "−60.00", "−120.0"]
    assert figures["section"].get_suptitle().endswith("x = 2000 mm")


def test_a_local_mode_is_not_drawn_over_the_beams_global_one():
    stub = replace(SPAN, section=bm.box(h=200, b=200, t=2), length=600, loads=[bm.Load(x="end", Fx=-1e3)])
    job = bm.Job(
        shell=coarse(stub, across=4, along=12), beam=bm.BeamModel(stub), analysis=bm.Analysis(type="buckling", modes=1)
    )
    results = bm.solve(job)
    (diagram,) = diagrams(results)
    assert results.shell.modes[0].kind == "local" and "beam" not in diagram.caption
    assert np.size(diagram.figure.legends[0].get_texts()) == 1


@pytest.mark.usefixtures("without_diagrams")
def test_the_elevation_has_the_loads_of_the_chosen_case_in_the_members_axes(monkeypatch):
    drawn = []
    monkeypatch.setattr(first_page, "draw_elevation", lambda *given: drawn.extend(given[1]) or draw_elevation(*given))
    mesh = bm.shell_mesh(coarse(SPAN, across=2, along=6))
    along_z = bm.Mesh(
        points=mesh.points[:, [1, 2, 0]],
        cells=mesh.cells,
        thickness=mesh.thickness,
        axis=[[0, 0, 0], [0, 0, 6000]],
        up=[0, 1, 0],
    )
    loads = [bm.Gravity(case="dead", g=[0, -9810, 0]), bm.Load(case="live", x=2000, Fz=-1)]
    material = replace(SPAN.material, rho=7.85e-9)
    member = replace(SPAN, section=None, length=None, mesh=along_z, material=material, loads=loads, case="dead")
    assert "in the axes of their sections" in job_report.job_report(beam(member))
    ((case, gravity),) = drawn
    assert case == "dead" and gravity.g == pytest.approx([0, 0, -9810])


@pytest.mark.usefixtures("without_diagrams")
def test_the_report_of_a_curve_says_which_axes_it_uses():
    source = job_report.job_report(beam(replace(SPAN, radius=-60000, loads=[bm.Load(x=2000, Fz=-1e3)])))
    assert "radius of 60000, towards -y" in source and "in global axes" not in source

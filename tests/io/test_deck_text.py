"""A deck keeps to the limits of its format, leaves the user's words as text, and refuses what it cannot say."""

import re
from dataclasses import replace

import pytest
from harness.calculix import job_of, needs_calculix, printed, run_calculix
from hypothesis import given
from hypothesis import strategies as st

import bimoment as bm
from bimoment.io.deck import cards
from bimoment.io.deck.export import write_deck

SHARED_KEYWORDS = {
    *("HEADING", "NODE", "ELEMENT", "NSET", "ELSET", "MATERIAL", "ELASTIC", "DENSITY", "SHELL SECTION"),
    *("SOLID SECTION", "SPRING", "BOUNDARY", "EQUATION", "STEP", "STATIC", "BUCKLE", "FREQUENCY", "CLOAD"),
    *("NODE PRINT", "NODE FILE", "EL FILE", "END STEP"),
}
NAMES = ("*STEP, ELSET=A", "Träger " * 12, "web 1", "WEB_1")
CORNERS = ((60, 100), (0, 100), (0, 0), (0, -100), (60, -100))
CHANNEL = bm.Member(
    title="*INCLUDE, INPUT=other\n*END STEP " + "é" * 200,
    section=bm.strips([bm.Strip(name=n, start=CORNERS[k], end=CORNERS[k + 1], t=4) for k, n in enumerate(NAMES)]),
    material=bm.Material(E=210e3, nu=0.3, rho=7.85e-9),
    length=1000,
    supports=[bm.Fixed(x=0), bm.Support(x=500, uy=1e3, at="top")],
    loads=[bm.Load(x="end", Fz=-1e3 / 3), bm.LineLoad(qz=-1 / 7, at="top")],
)


def deck_lines(job, folder):
    write_deck(job, folder / "job.inp")
    return (folder / "job.inp").read_text(encoding="ascii").splitlines()


@pytest.mark.parametrize("analysis", ["linear", "buckling", "vibration", "nonlinear"])
def test_a_deck_keeps_to_shared_keywords_and_limits(analysis, tmp_path):
    lines = deck_lines(job_of(CHANNEL, analysis, size=50), tmp_path)
    keywords = [line[1:].split(",")[0] for line in lines if re.match(r"\*[^*]", line)]
    assert set(keywords) <= SHARED_KEYWORDS
    assert keywords.count("STEP") == keywords.count("END STEP") == 1
    assert max(map(len, lines)) <= 132
    data = [line.split(",") for line in lines[2:] if not line.startswith("*")]
    assert max(map(len, data)) <= 16
    assert max(len(entry) for entries in data for entry in entries) <= 20
    names = [name for line in lines[2:] for name in re.findall(r"^\*ELSET, ELSET=(.*)", line)]
    assert len(set(names)) == len(names) > len(NAMES)
    assert all(re.fullmatch(r"[A-Z][A-Z0-9_]{0,78}", name) for name in names)


def test_a_freedom_that_an_equation_eliminates_appears_nowhere_else(tmp_path):
    """Abaqus demands it, and CalculiX does not check it."""
    text = "\n".join(deck_lines(job_of(CHANNEL, "buckling", size=50), tmp_path))
    eliminated, others = [], set()
    for block in re.findall(r"\*EQUATION\n([^*]*)", text):
        for equation in re.split(r"^\d+\n", block, flags=re.MULTILINE)[1:]:
            first, *rest = re.findall(r"(\d+),(\d),[^,\n]+", equation)
            eliminated.append(first)
            others.update(rest)
    others.update(re.findall(r"^(\d+), (\d), \2$", text, flags=re.MULTILINE))
    assert len(set(eliminated)) == len(eliminated) > 0
    assert others.isdisjoint(eliminated)


@needs_calculix
def test_awkward_words_change_nothing(tmp_path):
    job = job_of(CHANNEL, x=["end"], size=25)
    theirs = printed(run_calculix(job, tmp_path))[0, 2]
    assert theirs == pytest.approx(bm.solve(job).shell.displacements("end").uz, rel=0.02)


@given(st.floats(-1e300, 1e300))
def test_a_number_fits_its_field_and_keeps_its_value(value):
    text = cards.number(value)
    assert len(text) <= 20 and "." in text
    assert float(text) == pytest.approx(value, rel=1e-11)


def changed(analysis="nonlinear", **changes):
    return job_of(replace(CHANNEL, **changes), analysis)


@pytest.mark.parametrize(
    ("job", "key"),
    [
        (changed("second_order"), "analysis.type"),
        (replace(changed(), analysis=bm.Analysis(type="nonlinear", control="arc_length")), "analysis.control"),
        (job_of(CHANNEL, element="kirchhoff"), "shell.element"),
        (changed("vibration", material=bm.Material(E=1, nu=0)), "material.rho"),
        (changed(section=bm.i_section(h=300, b=150, tw=7, tf=11, r=15)), "section"),
        (changed(loads=[bm.Load(x=500, Fy=1), bm.Load(x="end", Mx=1)]), "loads[1].Mx"),
        (changed(loads=[bm.LineLoad(mx=1)]), "loads[0].mx"),
        (changed(supports=[bm.Fixed(x=0, rx=1e6)]), "supports[0].rx"),
        (changed("linear", supports=[bm.Fork(x=0)]), "supports"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_a_deck_cannot_say_is_refused_and_leaves_no_file(job, key, tmp_path):
    with pytest.raises(bm.InputError) as refusal:
        write_deck(job, tmp_path / "job.inp")
    assert refusal.value.key == key
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (changed("buckling", loads=[bm.Load(x="end", Fx=-1e7)]), "above the critical load"),
        (changed(), "less than 1 rad"),
        (changed("linear", section=bm.i_section(h=200, b=99, tw=5, tf=8), supports=[bm.ForkNodal(x=0)]), "one node"),
    ],
    ids=["overload", "large rotations", "nodal fork"],
)
def test_a_doubt_is_logged_and_written_into_the_deck(job, words, tmp_path, caplog):
    assert any(line.startswith("**") and words in line for line in deck_lines(job, tmp_path))
    assert words in caplog.text


def test_a_sound_deck_raises_no_doubt(tmp_path, caplog):
    deck_lines(job_of(CHANNEL, "buckling", size=50), tmp_path)
    assert not caplog.text

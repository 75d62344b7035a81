"""Files as people save and mistype them: the clean result, or exit status 2 with the cause and its place."""

import pytest
from harness.command_runs import CANTILEVER, document, model_file, run

I_SECTION = 'type = "i_section"\nh = 400\nb = 180\ntw = 10\ntf = 14'
LOOSE_LIP = """type = "strips"
strips = [
  { name = "web", start = [0, -100], end = [0, 100], t = 5 },
  { name = "flange", start = [0, 100], end = [75, 100], t = 5 },
  { name = "lip", start = [90, 100], end = [90, 80], t = 5 },
]"""


def refusal(*arguments):
    outcome = run(*arguments)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    return outcome.stderr


@pytest.mark.parametrize(
    ("old", "new", "named", "line"),
    [
        ("tf = 14", "tf = 14,5", "comma", 16),
        ("tf = 14", "tf = 240", "tf", 16),
        ("tf = 14", "tf = 14 mm", "tf", 16),
        ('x = "end"', "x = 6000", "length", 23),
        ("x = 0", 'x = 0\nwarpping = "free"', "'warping'", 21),
        ("format = 1", "format = 99", "format", 1),
        ("Mx = 1e6", "Mx = nan", "Mx", 24),
        ("size = 100\nsize_x = 250", "size = 0.025", "size", 27),
        ('x = [2500, 0, "end"]', "x = [5001]", "output.x", 31),
        (I_SECTION, LOOSE_LIP, "lip", 13),
        ('type = "fixed"', 'type = "fixed"\nrx = "free"', "rx", 18),
    ],
)
def test_a_slip_is_refused_with_its_file_and_line(tmp_path, old, new, named, line):
    message = refusal("solve", model_file(tmp_path, (old, new)), "--json")
    assert named in message and f"model.toml, line {line})" in message


def test_second_order_above_the_critical_load_is_refused(tmp_path):
    file = model_file(tmp_path, ("Mx = 1e6", "Fx = -1e6"), add='[analysis]\ntype = "second_order"')
    assert "0.28" in refusal("solve", file)  # π² E Iz / (2 L)² is 283 kN


@pytest.mark.parametrize("command", [["solve"], ["section"], ["mesh", "-o", "never.msh"]])
def test_a_missing_file_or_a_folder_is_refused(tmp_path, command):
    assert "absent.toml" in refusal(*command, tmp_path / "absent.toml")
    assert "folder" in refusal(*command, tmp_path)


def test_bad_options_are_refused(tmp_path):
    assert "'shell'" in refusal("solve", model_file(tmp_path), "--model", "shel")
    assert "--jsn" in refusal("solve", model_file(tmp_path), "--jsn")
    assert "VE0053" in refusal("verify", "--sheet", "VE53")


def test_a_message_cannot_steer_the_terminal(tmp_path):
    message = refusal("solve", model_file(tmp_path, ("tf = 14", 'tf = 14\n"\\u001b[2J[red]" = 1')))
    assert "\x1b" not in message and "[red]" in message


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\n")])
def test_any_encoding_and_letter_case_gives_the_clean_result(tmp_path, encoding, newline):
    text = CANTILEVER.replace("Cantilever", "Träger Nr. 1")
    for word in ("i_section", "fixed", "end"):
        text = text.replace(f'"{word}"', f'"{word.upper()}"')
    file = tmp_path / "Träger Nr. 1.toml"
    file.write_text(text, encoding=encoding, newline=newline)
    found = document("solve", file, "--model", "beam")
    assert found["title"] == "Träger Nr. 1"
    assert found["beam"]["stations"][0]["twist"] == pytest.approx(0.03261, rel=0.002)

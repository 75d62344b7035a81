"""Files appear whole or not at all, and names stay text."""

import csv
import io
import os

import numpy as np
import pytest

from bimoment.errors import InputError
from bimoment.io import safe_files


def test_a_file_appears_at_the_end_with_ordinary_permissions(tmp_path):
    path = tmp_path / "new folder" / "result.vtu"
    with safe_files.whole_file(path) as scratch:
        scratch.write_text("whole")
        assert (scratch.suffix, scratch.parent, path.exists()) == (".vtu", path.parent, False)
    (tmp_path / "plain").touch()
    assert path.read_text() == "whole"
    assert path.stat().st_mode == (tmp_path / "plain").stat().st_mode
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("failure", "seen"), [(OSError(28, "No space left"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)]
)
def test_a_failure_keeps_the_old_file(tmp_path, failure, seen):
    path = tmp_path / "result.json"
    path.write_text("old")
    with pytest.raises(seen), safe_files.whole_file(path) as scratch:
        scratch.write_text("half")
        raise failure
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_replaced_file_keeps_its_link_and_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(mode=0o600)
    link.symlink_to(real)
    with safe_files.whole_file(link) as scratch:
        scratch.write_text("new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (True, "new", 0o600)


def test_unwritable_places_are_found_and_checks_leave_nothing(tmp_path):
    safe_files.check_writable_folder(tmp_path / "a" / "b")
    safe_files.check_writable_file(tmp_path / "a" / "b.msh")
    assert not list(tmp_path.iterdir())
    (tmp_path / "file").touch()
    (tmp_path / "loop").symlink_to("loop")
    os.mkfifo(tmp_path / "pipe")
    for name in ("file", "file/below", "loop", "a" * 999, "a\0"):
        with pytest.raises(InputError):
            safe_files.check_writable_folder(tmp_path / name)
    for name in (".", "file/below", "pipe", "a" * 999):
        with pytest.raises(InputError):
            safe_files.check_writable_file(tmp_path / name)


def test_an_input_is_never_an_output(tmp_path):
    model = tmp_path / "model.toml"
    model.touch()
    (tmp_path / "soft").symlink_to(model)
    (tmp_path / "hard").hardlink_to(model)
    safe_files.refuse_replacing([tmp_path / "other"], [model])
    for name in ("model.toml", "soft", "hard", "new/../model.toml"):
        with pytest.raises(InputError, match="replace the input"):
            safe_files.refuse_replacing([tmp_path / name], [model])


def test_csv_keeps_text_as_text_and_numbers_as_numbers():
    row = ["=1+1", "-web", " @a", "\t+1", 'a,"b"\r\nc', "a;=b", -1.5, np.float64(-0.1), np.int64(-3), None]
    expected = ["'=1+1", "'-web", "' @a", "' +1", 'a,"b"\nc', "a;'=b", "-1.5", "-0.1", "-3", ""]
    assert list(csv.reader(io.StringIO(safe_files.csv_text([row])))) == [expected]


def test_one_line_drops_what_steers_a_terminal_or_ends_a_comment():
    assert safe_files.one_line("Träger\r\n*STEP\x1b[2J\u2028a\u202eb\udc80") == "Träger *STEP [2J a b"

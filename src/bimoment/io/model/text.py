"""From the bytes of a model file to its text, however an editor saved it."""

import codecs
import re
import stat
from pathlib import Path

from bimoment.errors import InputError, LimitError
from bimoment.limits import MAX_MODEL_FILE_BYTES

_SAVE_AGAIN = "Save it as UTF-8."
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive, or a Word or Excel document",
    b"\xd0\xcf\x11\xe0": "a Word or Excel document",
    b"%PDF": "a PDF document",
    b"{\\rtf": "rich text",
    b"$MeshFormat": "a gmsh mesh, which a model names as its [mesh] file",
}


def read_text(path: Path) -> str:
    """The text of a model file, with each line ended by a line feed."""
    try:
        text = _decoded(_file_bytes(path))
    except InputError as error:
        raise type(error)(str(path), error.reason) from None
    # A file that was converted twice has two marks, or two returns in each line end.
    return re.sub(r"\r{1,2}\n|\r", "\n", text.lstrip("\ufeff"))


def _file_bytes(path: Path) -> bytes:
    try:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            raise InputError("", "it is a folder. Give a model file, such as model.toml.")
        # Opening a pipe would wait for ever, and a device may never end.
        if not stat.S_ISREG(mode):
            raise InputError("", "it is a pipe or a device. Save the model as an ordinary file.")
        with path.open("rb") as file:
            content = file.read(MAX_MODEL_FILE_BYTES + 1)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError("", f"there is no such file. {_nearest_file(path)}") from None
    except OSError as error:
        raise InputError("", f"it cannot be read ({error.strerror}). Check its path and permissions.") from None
    if len(content) > MAX_MODEL_FILE_BYTES:
        raise LimitError("", f"it is past the limit of {MAX_MODEL_FILE_BYTES:,} bytes. Check that it is a model file.")
    return content


def _nearest_file(path: Path) -> str:
    from difflib import get_close_matches

    try:
        names = [other.name for other in path.parent.glob("*.toml*")]
    except OSError:
        names = []
    nearest = get_close_matches(path.name, [name for name in names if name != path.name], n=1, cutoff=0.7)
    return f"Did you mean {nearest[0]!r}?" if nearest else "Check the path."


def _decoded(content: bytes) -> str:
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise InputError("", f"it is {kind}. Give a model file, in plain text.")
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        raise InputError("", f"it is in UTF-32. {_SAVE_AGAIN}")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        try:
            return content.decode("utf-16")
        except UnicodeDecodeError:
            raise InputError("", f"it starts as UTF-16, but is cut short or damaged. {_SAVE_AGAIN}") from None
    if b"\0" in content:
        _refuse_zero_bytes(content)
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        # Windows itself reads the five bytes that its code page leaves out as the control characters of Latin-1.
        table = "".join(bytes([byte]).decode("cp1252", errors="ignore") or chr(byte) for byte in range(256))
        return content.removeprefix(codecs.BOM_UTF8).decode("latin-1").translate(table)


def _refuse_zero_bytes(content: bytes) -> None:
    fewer, more = sorted(content[start::2].count(0) / len(content) for start in (0, 1))
    if more > 0.3 and fewer < 0.05:
        raise InputError("", f"it looks like UTF-16 without a byte-order mark. {_SAVE_AGAIN}")
    raise InputError("", "it holds zero bytes, so it is binary or damaged. Give a model file, in plain text.")

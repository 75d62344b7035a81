"""A folder that holds the files of one run, and none of an earlier one."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from bimoment.errors import InputError
from bimoment.io.safe_files import AnyPath, check_writable_file, check_writable_folder, refuse_replacing, whole_file


class OutputFolder:
    """Making one only checks that the `names` can be written, and that none is among the `inputs`.

    The folder's `listing` names the files that a run wrote. The next run removes those, and never another.
    """

    def __init__(self, folder: AnyPath, listing: str, names: Iterable[str], inputs: Iterable[AnyPath] = ()) -> None:
        self._folder, self._listing, self._names = Path(folder), Path(folder) / listing, tuple(names)
        self.written: list[Path] = []
        check_writable_folder(folder)
        paths = [self._listing, *(self._folder / name for name in self._names)]
        refuse_replacing(paths, inputs)
        for path in paths:
            check_writable_file(path)

    def clear(self) -> None:
        """Remove the files of the last run."""
        listed = self._listing.read_text("utf-8", "replace").splitlines() if self._listing.exists() else []
        for path in (self._folder / name for name in self._names if name in listed):
            try:
                path.unlink(missing_ok=True)
            except OSError as error:
                raise InputError(str(path), f"it cannot be removed ({error.strerror}). Use another folder.") from error

    def write(self, name: str, content: str | bytes) -> None:
        """Write a file, whole or not at all. Text is written as UTF-8."""
        _write(self.path(name), content)
        self.record(name)

    def write_json(self, name: str, document: Any) -> None:
        """Write a strict JSON file."""
        self.write(name, json.dumps(document, allow_nan=False) + "\n")

    def path(self, name: str) -> Path:
        """Where a file goes. Whoever writes it must then `record` it."""
        assert name in self._names
        return self._folder / name

    def record(self, name: str) -> None:
        """Count a file to this run."""
        self.written.append(self.path(name))
        _write(self._listing, "".join(f"{path.name}\n" for path in self.written))

    def account(self) -> str:
        """A sentence that says what was written."""
        return f"Wrote in {self._folder}: {', '.join(path.name for path in self.written)}"


def _write(path: Path, content: str | bytes) -> None:
    with whole_file(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)

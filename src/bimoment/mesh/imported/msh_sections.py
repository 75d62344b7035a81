"""The sections of a gmsh file, and the numbers in them, in text or in binary."""

import re

import numpy as np

from bimoment.errors import InputError

_HEADING = re.compile(rb"\s*\$(\w{1,40})[ \t]*\r?\n")


def damaged(cause: str) -> InputError:
    """The refusal of a file that breaks the rules of its format."""
    return InputError("mesh.file", f"it is damaged or cut short: {cause}. Save the mesh again.")


def split_sections(data: bytes) -> dict[str, bytes]:
    """What lies between each `$Name` and its `$EndName`."""
    sections: dict[str, bytes] = {}
    position = 0
    while heading := _HEADING.match(data, position):
        name, closing = heading[1].decode(), b"$End" + heading[1]
        end = data.find(closing, heading.end())
        if end < 0:
            raise damaged(f"${name} has no end")
        body = data[heading.end() : end]
        if sections.setdefault(name, body) != body and name in ("Nodes", "Elements"):
            raise InputError("mesh.file", f"it has more than one ${name} section. Save it as one mesh.")
        position = end + len(closing)
    for name in ("MeshFormat", "Nodes", "Elements"):
        if name not in sections:
            raise damaged(f"it has no ${name} section")
    return sections


class Numbers:
    """The numbers of one section, read in turn. No count is believed beyond what the section holds.

    `order` is "<" or ">" for binary, and None for text. `size_bytes` is the width of the file's counts and tags.
    """

    def __init__(self, name: str, body: bytes, order: str | None, size_bytes: int = 8) -> None:
        self.name, self._body, self._order, self._size = name, body, order, f"i{size_bytes}"
        self._position = 0
        if order is None:
            try:
                self._parsed = np.fromiter(map(float, body.split()), dtype=float)
            except ValueError:
                raise damaged(f"${name} holds something that is not a number") from None

    def floats(self, count: int) -> np.ndarray:
        """The next `count` real numbers."""
        return self._take("f8", count).astype(float)

    def ints(self, count: int) -> np.ndarray:
        """The next `count` of what the format calls `int`."""
        return self.whole(self._take("i4", count))

    def sizes(self, count: int) -> np.ndarray:
        """The next `count` of what the format calls `size_t`."""
        return self.whole(self._take(self._size, count))

    def tagged_points(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The next `count` records of an `int` and three coordinates."""
        if self._order is None:
            rows = self.floats(4 * count).reshape(-1, 4)
            return self.whole(rows[:, 0]), rows[:, 1:]
        records = self._take(f"i4,{self._order}3f8", count)
        return self.whole(records["f0"]), records["f1"].astype(float)

    def remaining_ints(self) -> np.ndarray:
        """All that is left, as `int`."""
        return self.ints((len(self._parsed) if self._order is None else len(self._body) // 4) - self._position)

    def finish(self) -> None:
        """Refuse what is left over: a count that is too small would lose cells."""
        if len(self._parsed[self._position :] if self._order is None else self._body[self._position :].strip()):
            raise damaged(f"${self.name} holds more than its counts say")

    def whole(self, values: np.ndarray) -> np.ndarray:
        """The values as integers, which they must be."""
        if values.dtype.kind == "f" and not ((np.abs(values) <= 2**53) & (values == np.floor(values))).all():
            raise damaged(f"${self.name} has a count or tag that is not a whole number")
        return values.astype(np.int64)

    def _take(self, kind: str, count: int) -> np.ndarray:
        start = self._position
        dtype = np.dtype((self._order or "=") + kind)
        self._position += int(count) * (1 if self._order is None else dtype.itemsize)
        if not start <= self._position <= len(self._parsed if self._order is None else self._body):
            raise damaged(f"${self.name} holds less than its counts say")
        if self._order is None:
            return self._parsed[start : self._position]
        return np.frombuffer(self._body, dtype, count, start)

"""The description of a user's own mesh."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class Mesh:
    """A shell mesh in a file, with one thickness or one for each physical group."""

    file: Path
    thickness: float | Mapping[str, float]

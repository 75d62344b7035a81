"""The array types, and the few operations on arrays that every layer needs. Docstrings give the shapes."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Bools: TypeAlias = NDArray[np.bool_]
# A scipy.sparse array. SciPy ships no types for them.
Sparse: TypeAlias = Any


def unit(vectors: Floats) -> Floats:
    """The vectors along the last axis, at unit length."""
    return vectors / np.sqrt(np.vecdot(vectors, vectors))[..., None]


def unit_or_zero(vectors: Floats) -> Floats:
    """Like `unit`, for vectors of which some may have no length. Those stay so."""
    length = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))[..., None]
    return vectors / np.where(length > 0, length, 1)


def read_only(array: np.ndarray) -> np.ndarray:
    """The array itself, locked against change."""
    array.setflags(write=False)
    return array

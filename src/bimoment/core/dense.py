"""Dense Cholesky kernels from NumPy alone, whose import is paid for already."""

import numpy as np

from bimoment.arrays import Floats

_LEAF = 64


def inverse_cholesky(matrix: Floats) -> Floats:
    """L⁻¹, where L Lᵀ is the matrix. It recurses on halves, so that nearly all the work is matrix products."""
    size = len(matrix)
    if size <= _LEAF:
        return np.tril(np.linalg.inv(np.linalg.cholesky(matrix)))
    half = size // 2
    inverse = np.zeros((size, size))
    inverse[:half, :half] = first = inverse_cholesky(matrix[:half, :half])
    coupling = lower_times(first, matrix[:half, half:])
    inverse[half:, half:] = second = inverse_cholesky(matrix[half:, half:] - coupling.T @ coupling)
    inverse[half:, :half] = -lower_times(second, coupling.T @ first)
    return inverse


def lower_times(lower: Floats, right: Floats) -> Floats:
    """The product with a lower triangular matrix, skipping most of its zeros."""
    size = len(lower)
    band = max(2 * _LEAF, size // 6)
    product = np.empty((size, right.shape[1]))
    for start in range(0, size, band):
        end = start + band
        np.matmul(lower[start:end, :end], right[:end], out=product[start:end])
    return product

"""Finite rotations, batched over leading axes.

A rotation is a matrix R, or a rotation vector θ with R = exp(θ). A spin δω is a small further rotation about fixed
axes: δR = [δω]× R. Moments are conjugate to spins.
"""

import numpy as np

from bimoment.arrays import Floats

IDENTITY = np.eye(3)
# Below this angle the closed forms lose more digits than their series do.
_SERIES_ANGLE = 0.2


def skew(vector: Floats) -> Floats:
    """[v]×, the matrix of the cross product with v: (..., 3) to (..., 3, 3)."""
    matrix = np.zeros((*vector.shape, 3))
    matrix[..., 2, 1], matrix[..., 0, 2], matrix[..., 1, 0] = vector[..., 0], vector[..., 1], vector[..., 2]
    matrix[..., 1, 2], matrix[..., 2, 0], matrix[..., 0, 1] = -vector[..., 0], -vector[..., 1], -vector[..., 2]
    return matrix


def axial(matrix: Floats) -> Floats:
    """The vector v for which [v]× is the skew part of the matrix."""
    return 0.5 * np.stack([matrix[..., i, j] - matrix[..., j, i] for i, j in ((2, 1), (0, 2), (1, 0))], axis=-1)


def symmetric(matrix: Floats) -> Floats:
    """The symmetric part."""
    return 0.5 * (matrix + matrix.mT)


def cross(a: Floats, b: Floats) -> Floats:
    """a × b, without the overhead that NumPy's has on small batches."""
    (ax, ay, az), (bx, by, bz) = ((v[..., 0], v[..., 1], v[..., 2]) for v in (a, b))
    return np.stack([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx], axis=-1)


def outer(a: Floats, b: Floats) -> Floats:
    """a bᵀ."""
    return np.einsum("...i,...j->...ij", a, b)


def times(matrix: Floats, vector: Floats) -> Floats:
    """The product of matrices (..., i, j) and vectors (..., j)."""
    return np.einsum("...ij,...j->...i", matrix, vector)


def exp(vector: Floats) -> Floats:
    """The rotation matrices (..., 3, 3) of vectors (..., 3), by Rodrigues' formula."""
    angle = np.sqrt(np.einsum("...i,...i->...", vector, vector))[..., None]
    dyad = outer(0.5 * np.sinc(angle / (2 * np.pi)) ** 2 * vector, vector)
    return _plus_identity(dyad + skew(np.sinc(angle / np.pi) * vector), np.cos(angle))


def log(matrix: Floats) -> Floats:
    """The rotation vectors (..., 3) of matrices (..., 3, 3), with angles up to pi."""
    sine = axial(matrix)
    size = np.sqrt(np.einsum("...i,...i->...", sine, sine))
    cosine = 0.5 * (np.einsum("...ii->...", matrix) - 1)
    angle = np.arctan2(size, cosine)
    vector = sine * (angle / np.maximum(size, 1e-300))[..., None]
    # Near half a turn the skew part vanishes, and the symmetric part holds the axis.
    if (half_turn := cosine < -0.99).any():
        dyad = symmetric(matrix[half_turn]) - cosine[half_turn][:, None, None] * IDENTITY
        axis = dyad[np.arange(len(dyad)), np.einsum("...ii->...i", dyad).argmax(axis=-1)]
        sense = np.where((axis * sine[half_turn]).sum(axis=-1) < 0, -1, 1)
        vector[half_turn] = axis * (sense * angle[half_turn] / np.linalg.norm(axis, axis=-1))[:, None]
    return vector


def unwrapped(vector: Floats, near: Floats) -> Floats:
    """The vector of the same rotation, whole turns added, that lies nearest to `near`."""
    angle = np.linalg.norm(vector, axis=-1, keepdims=True)
    # Near a whole turn, the slightest sideways rotation would swing the vector's own axis right round.
    axis = np.where(angle > 0.05, vector, near)
    axis = axis / np.maximum(np.linalg.norm(axis, axis=-1, keepdims=True), 1e-300)
    turns = np.round(((near - vector) * axis).sum(axis=-1, keepdims=True) / (2 * np.pi))
    return vector + 2 * np.pi * turns * axis


def vector_per_spin(vector: Floats) -> Floats:
    """H (..., 3, 3), with δθ = H δω. A moment m that is conjugate to θ is the moment Hᵀ m about fixed axes."""
    angle_squared = np.einsum("...i,...i->...", vector, vector)
    eta = _eta(angle_squared)
    rate = outer(eta[..., None] * vector, vector) - skew(0.5 * vector)
    return _plus_identity(rate, (1 - eta * angle_squared)[..., None])


def moment_curvature(vector: Floats, moment: Floats) -> Floats:
    """The second derivative (..., 3, 3) of m·θ by the spin: the symmetric part of ∂(Hᵀ m)/∂θ H."""
    squared, along = (np.einsum("...i,...i->...", vector, other)[..., None] for other in (vector, moment))
    eta, mu = _eta(squared), _mu(squared)
    # Multiplied out, it is the symmetric part of partner θᵀ, plus a multiple of the identity.
    partner = (0.25 - eta - (eta**2 + mu) * squared) * moment + (2 * eta**2 + mu) * along * vector
    half = outer(0.5 * (partner + eta * cross(vector, moment)), vector)
    return _plus_identity(half + half.mT, along * (eta - eta**2 * squared - 0.25))


def dipole_moment(dipole: Floats) -> Floats:
    """The moment Σ a × F of a dipole Σ a Fᵀ: forces F on arms a."""
    return -2 * axial(dipole)


def dipole_curvature(dipole: Floats) -> Floats:
    """The second derivative (..., 3, 3) of the work Σ F·(R a) by the spin of the arms."""
    return symmetric(dipole) - np.einsum("...ii->...", dipole)[..., None, None] * IDENTITY


def _plus_identity(matrix: Floats, factor: Floats) -> Floats:
    """Add multiples (..., 1) of the identity to matrices (..., 3, 3), in place."""
    for axis in range(3):
        matrix[..., axis, axis] += factor[..., 0]
    return matrix


def _eta(angle_squared: Floats) -> Floats:
    """(1 - (θ/2) cot(θ/2)) / θ²."""
    value = 1 / 12 + angle_squared * (1 / 720 + angle_squared * (1 / 30240 + angle_squared / 1209600))
    if (large := angle_squared > _SERIES_ANGLE**2).any():
        half = np.sqrt(angle_squared[large]) / 2
        value[large] = (1 - half / np.tan(half)) / angle_squared[large]
    return value


def _mu(angle_squared: Floats) -> Floats:
    """(dη/dθ) / θ."""
    value = 1 / 360 + angle_squared * (1 / 7560 + angle_squared / 201600)
    if (large := angle_squared > _SERIES_ANGLE**2).any():
        angle = np.sqrt(angle_squared[large])
        value[large] = (angle**2 + 4 * np.cos(angle) + angle * np.sin(angle) - 4) / (
            4 * angle**4 * np.sin(angle / 2) ** 2
        )
    return value

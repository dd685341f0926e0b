"""The little Riemannian geometry that runs on every step, on stacks of symmetric matrices.

pyRiemann has the same functions, and the tests hold these to them. Its checks cost more than the
arithmetic at this size, and importing it takes longer than starting a session.
"""

from functools import cache

import numpy as np

from clinic.dsp.arrays import Floats, Ints


def from_eigen(values: Floats, vectors: Floats) -> Floats:
    """Give V diag(values) V' for (..., n) values and (..., n, n) vectors."""
    return (vectors * values[..., None, :]) @ vectors.mT


def power(matrices: Floats, exponent: float) -> Floats:
    """Raise (..., n, n) positive definite matrices to a power."""
    values, vectors = np.linalg.eigh(matrices)
    return from_eigen(values**exponent, vectors)


def to_vector(matrices: Floats) -> Floats:
    """Take symmetric (..., n, n) to (..., n (n + 1) / 2), keeping the norm (Barachant 2012)."""
    n = matrices.shape[-1]
    places, weights = _upper(n)
    return matrices.reshape(*matrices.shape[:-2], n * n).take(places, axis=-1) * weights


def to_matrix(vectors: Floats) -> Floats:
    """Undo `to_vector`."""
    n = int(np.sqrt(2 * vectors.shape[-1]))
    rows, columns = np.triu_indices(n)
    matrices = np.empty((*vectors.shape[:-1], n, n))
    matrices[..., rows, columns] = matrices[..., columns, rows] = vectors / _upper(n)[1]
    return matrices


@cache
def _upper(n: int) -> tuple[Ints, Floats]:
    rows, columns = np.triu_indices(n)
    return rows * n + columns, np.where(rows == columns, 1.0, np.sqrt(2))

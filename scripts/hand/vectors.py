"""Small helpers for arrays of points, which are (n, 3) and in millimetres."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating]
Ints = NDArray[np.int64]
Point = Sequence[float] | Floats


def vector(*values: float) -> Floats:
    return np.array(values, dtype=np.float64)


def length(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("...i,...i", vectors, vectors)))


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(length(vectors), 1e-12)[..., None]


def ramp(values: ArrayLike, start: ArrayLike, end: ArrayLike) -> Floats:
    """0 at `start` and 1 at `end`, level at both; `end` may be the smaller."""
    share = np.clip(np.subtract(values, start) / np.subtract(end, start), 0, 1)
    return np.asarray(share * share * (3 - 2 * share))


def bell(values: Floats, width: float | Floats) -> Floats:
    return np.exp(-np.minimum((values / width) ** 2, 50))


def mix(first: Floats, second: Point, share: Floats) -> Floats:
    return np.asarray(first + (np.asarray(second) - first) * share[:, None])


def to_segment(points: Floats, start: Point, end: Point) -> tuple[Floats, Floats]:
    """The distance to a segment, and how far along it (0 to 1) the nearest point lies."""
    span = np.subtract(end, start)
    offset = points - np.asarray(start)
    along = np.clip(offset @ span / (span @ span), 0, 1)
    return length(offset - along[:, None] * span), along


def turn(points: Floats, pivot: Floats, rotation: Floats, share: Floats) -> Floats:
    """Turn each point about `pivot` by its own share of a rotation vector."""
    axis = unit(rotation)
    angle = (length(rotation) * share)[:, None]
    across = np.cross(axis, points - pivot)
    return np.asarray(
        points + across * np.sin(angle) + np.cross(axis, across) * (1 - np.cos(angle))
    )

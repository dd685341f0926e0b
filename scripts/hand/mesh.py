"""Turns a signed distance into triangles, by surface nets."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from scripts.hand.vectors import Floats, Ints, unit

Field = Callable[[Floats], Floats]
_COARSE = 4


@dataclass(frozen=True)
class Mesh:
    points: Floats
    triangles: Ints

    @cached_property
    def _corners(self) -> sparse.csr_array:
        faces = np.repeat(np.arange(len(self.triangles)), 3)
        return sparse.csr_array((np.ones(len(faces), np.float32), (self.triangles.ravel(), faces)))

    @cached_property
    def _neighbours(self) -> sparse.csr_array:
        shared = self._corners @ self._corners.T
        return sparse.csr_array(sparse.diags_array(1 / shared.sum(axis=1)) @ shared)

    def normals(self, points: Floats) -> Floats:
        """The outward normals once the vertices have moved to `points`."""
        first, second, third = points[self.triangles.T]
        return unit(self._corners @ np.cross(second - first, third - first))

    def blur(self, values: Floats, passes: int) -> Floats:
        """Spread values along the surface, by about half a cell times the root of `passes`."""
        values = values.astype(np.float32)
        for _ in range(passes):
            values = self._neighbours @ values
        return values


def surface(field: Field, low: Floats, high: Floats, cell: float) -> Mesh:
    """The zero level of `field`, left open where it leaves the box."""
    inside = _inside(field, low, high, cell)
    quads = []
    for axis in range(3):
        crossed = np.argwhere(np.diff(inside, axis=axis))
        crossed = crossed[((crossed > 0) & (crossed < np.array(inside.shape) - 1)).all(axis=1)]
        first, second = np.eye(3, dtype=np.int64)[[(axis + 1) % 3, (axis + 2) % 3]]
        cells = [crossed - first - second, crossed - second, crossed, crossed - first]
        quad = np.stack([np.ravel_multi_index(tuple(c.T), inside.shape) for c in cells], axis=1)
        quads.append(np.where(inside[tuple(crossed.T)][:, None], quad, quad[:, ::-1]))
    used, corners = np.unique(np.concatenate(quads), return_inverse=True)
    points = low + (np.stack(np.unravel_index(used, inside.shape), axis=1) + 0.5) * cell
    triangles = corners.reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    points = Mesh(points, triangles).blur(points, 3).astype(np.float64)
    for _ in range(2):
        value = field(points)
        slope = np.stack([field(points + step) - value for step in np.eye(3) * 0.01], axis=1) / 0.01
        points -= slope * (value / np.maximum((slope**2).sum(axis=1), 0.1))[:, None]
    return Mesh(points, triangles)


def _inside(field: Field, low: Floats, high: Floats, cell: float) -> NDArray[np.bool_]:
    """Sample coarsely everywhere, and finely only near the surface."""
    shape = np.ceil((high - low) / (cell * _COARSE)).astype(int)
    blocks = np.indices(tuple(shape)).reshape(3, -1).T * _COARSE
    coarse = field(low + (blocks + (_COARSE - 1) / 2) * cell)
    inside = (coarse < 0).reshape(shape)
    for axis in range(3):
        inside = inside.repeat(_COARSE, axis)
    near = blocks[np.abs(coarse) < cell * _COARSE]
    for offset in product(range(_COARSE), repeat=3):
        inside[tuple((near + offset).T)] = field(low + (near + offset) * cell) < 0
    return inside

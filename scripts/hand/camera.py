"""The patient's view of the hand, and the drawing of triangles into it."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from scripts.hand.vectors import Floats, Ints, vector

EYE = vector(0, 0, 520)
_TARGET = vector(13, 64, 10)
_TURN = Rotation.from_euler("yxz", [9, -10, 3], degrees=True).as_matrix()
_FIELD = (184, 248)
_BATCH = 20_000


def to_view(points: Floats) -> Floats:
    """From the hand's own axes to the viewer's: x right, y up, z toward the eye."""
    return np.asarray((points - _TARGET) @ _TURN.T)


@dataclass(frozen=True)
class Camera:
    pixels_per_mm: float

    @property
    def size(self) -> tuple[int, int]:
        return round(_FIELD[0] * self.pixels_per_mm), round(_FIELD[1] * self.pixels_per_mm)

    def scale_at(self, depth: Floats) -> Floats:
        return np.asarray(self.pixels_per_mm * EYE[2] / (EYE[2] - depth))

    def project(self, points: Floats) -> Floats:
        flat = points[..., :2] * (1, -1) * self.scale_at(points[..., 2:])
        return np.asarray(flat + np.array(self.size) / 2)

    def draw(self, points: Floats, triangles: Ints, values: Floats) -> Floats:
        """An image of each vertex's `values` on the nearest surface; zero where there is none."""
        width, height = self.size
        image = np.zeros((height * width, values.shape[1]), np.float32)
        nearest = np.full(height * width, -np.inf)
        screen = self.project(points)
        first, second, third = screen[triangles.T]
        triangles = triangles[_cross(second - first, third - first) < -1e-9]
        for start in range(0, len(triangles), _BATCH):
            batch = triangles[start : start + _BATCH]
            owner, pixel, weights = self._fragments(screen[batch])
            corners = batch[owner]
            depth = (points[corners, 2] * weights).sum(axis=1)
            np.maximum.at(nearest, pixel, depth)
            seen = depth >= nearest[pixel]
            image[pixel[seen]] = np.einsum("nc,ncv->nv", weights[seen], values[corners[seen]])
        return image.reshape(height, width, -1)

    def _fragments(self, corners: Floats) -> tuple[Ints, Ints, Floats]:
        """Each pixel centre inside a triangle: the triangle, the pixel, the corners' weights."""
        low = np.clip(np.ceil(corners.min(axis=1) - 0.5), 0, self.size).astype(np.int64)
        high = np.clip(np.ceil(corners.max(axis=1) - 0.5), 0, self.size).astype(np.int64)
        counts = (high - low).prod(axis=1)
        owner = np.repeat(np.arange(len(corners)), counts)
        index = np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts)
        row, column = np.divmod(index, (high - low)[owner, 0])
        pixel = low[owner] + np.stack([column, row], axis=1)
        arms = corners[owner] - (pixel + 0.5)[:, None]
        areas = _cross(arms[:, [1, 2, 0]], arms[:, [2, 0, 1]])
        hit = (areas <= 0).all(axis=1)
        weights = areas[hit] / areas[hit].sum(axis=1, keepdims=True)
        return owner[hit], pixel[hit, 1] * self.size[0] + pixel[hit, 0], weights


def _cross(first: Floats, second: Floats) -> Floats:
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])

"""The patient's view of the table.

The room's axes are in millimetres: x to the right, y up from the table, z toward the patient.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from scripts.hand.camera import Camera
from scripts.hand.vectors import Floats, ramp, vector

EYE = vector(0, 0, 950)
TURN = Rotation.from_euler("x", 41, degrees=True).as_matrix()
_TARGET = vector(36, 36, 58)
_FIELD = (600, 380)


def to_view(points: Floats) -> Floats:
    return np.asarray((points - _TARGET) @ TURN.T)


@dataclass(frozen=True)
class View(Camera):
    @property
    def size(self) -> tuple[int, int]:
        return round(_FIELD[0] * self.pixels_per_mm), round(_FIELD[1] * self.pixels_per_mm)

    def scale_at(self, depth: Floats) -> Floats:
        return np.asarray(self.pixels_per_mm * EYE[2] / (EYE[2] - depth))

    def on_table(self) -> Floats:
        """The point of the table's plane that each pixel sees, (rows, columns, 3)."""
        width, height = self.size
        down, right = np.indices((height, width), np.float32) + 0.5
        across = np.dstack([right - width / 2, height / 2 - down]) / self.pixels_per_mm
        rays = (np.dstack([across, np.zeros_like(down)]) - EYE) @ TURN
        eye = EYE @ TURN + _TARGET
        return np.asarray(eye - rays * (eye[1] / rays[..., 1:2]))

    def fade(self) -> Floats:
        """Lets the picture melt into the display at its foot and sides, (rows, columns)."""
        width, height = self.size
        down, right = np.indices((height, width), np.float32)
        sides = ramp(np.abs(right / width - 0.5), 0.5, 0.36)
        return np.asarray(ramp(down / height, 0.995, 0.86) * sides)

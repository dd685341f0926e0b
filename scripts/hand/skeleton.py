"""The bones of an adult's right hand, laid flat.

Millimetres from the middle of the wrist: x toward the thumb, y toward the fingertips, z out of
the palm. Seen down the z axis this is one's own right hand, palm up, with its thumb on the right.
"""

from dataclasses import dataclass

import numpy as np

from scripts.hand.vectors import Floats, unit, vector


@dataclass(frozen=True)
class Digit:
    """A straight chain of three bones. `girth` is the half width at the middle joint."""

    root: Floats
    along: Floats
    facing: Floats
    bones: tuple[float, float, float]
    girth: float

    @property
    def axes(self) -> Floats:
        """Rows: across the digit (its hinge), along it, and out of its pad."""
        across = unit(np.cross(self.along, self.facing))
        return np.array([across, self.along, np.cross(across, self.along)])

    @property
    def stations(self) -> Floats:
        """How far along the three joints and the tip are."""
        return np.cumsum([0.0, *self.bones])

    @property
    def joints(self) -> Floats:
        return self.root + self.stations[:, None] * self.along

    def local(self, points: Floats) -> Floats:
        return (points - self.root) @ self.axes.T


def _finger(root: Floats, splay: float, bones: tuple[float, float, float], girth: float) -> Digit:
    angle = np.radians(splay)
    return Digit(root, vector(np.sin(angle), np.cos(angle), 0), vector(0, 0, 1), bones, girth)


FINGERS = (
    _finger(vector(26.5, 85, -2), 10, (42, 24, 24), 10.0),
    _finger(vector(4.5, 89, -4), 1, (45, 27, 25), 10.1),
    _finger(vector(-15.3, 84.5, -3), -8, (42, 25, 24), 9.5),
    _finger(vector(-32, 74.5, 0), -20, (35, 19, 23), 8.6),
)
THUMB = Digit(
    vector(18, 13, 4), unit(vector(0.66, 0.73, 0.17)), vector(-0.55, 0.45, 0.7), (42, 31, 29), 10.8
)

BALL_RADIUS = 27.0
BALL_CENTRE = vector(1, 68, 35)

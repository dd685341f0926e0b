"""The grasp scene's hand, given a sleeve, on its way from the table to the glass."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.spatial.transform import Rotation

from scripts.arm.table import as_black, over, shadow
from scripts.arm.view import EYE, TURN, View, to_view
from scripts.hand import light, rig, sculpt, skin
from scripts.hand.layers import OVERSAMPLE, lit_skin, shrink
from scripts.hand.mesh import Mesh, surface
from scripts.hand.vectors import Floats, bell, ramp, vector

_CLOTH = vector(0.20, 0.30, 0.36)
_CUFF_Y = -62
_GRIP = vector(8, 76, 47)  # where the glass's axis passes, in the hand's own axes

# The hand turns from palm down to thumb up, opens on the way, and closes only at the glass.
# Columns: the grip's place (x, y, z); roll, yaw and pitch; the fingers' stage; the thumb's angles.
_SHARES = (0, 0.35, 0.7, 0.9, 1)
_KEYS = (
    (140, -12, 150, 84, 17, 1, 0.2, 10, 4, 12, 8, 0),
    (90, 22, 108, 58, 18, 3, 0.16, 8, 2, 6, 26, -8),
    (34, 54, 52, 22, 18, 2, 0.14, 6, 0, 8, 50, -18),
    (6, 62, 13, 7, 17, 1, 0.26, 6, 4, 10, 58, -22),
    (0, 62, 0, 3, 17, 0, 0.56, 12, 22, 14, 56, -26),
)


@dataclass(frozen=True)
class Shot:
    """`whole` is the arm and its shadow, and `front` the part that is nearer than the glass."""

    whole: Floats
    front: Floats
    wrist: Floats


class Limb:
    def __init__(self, pixels_per_mm: float, cell: float) -> None:
        self._view, self._fine = View(pixels_per_mm), View(pixels_per_mm * OVERSAMPLE)
        self._cell = cell
        self._hand = surface(sculpt.distance, *sculpt.BOUNDS, cell)
        self._skin = skin.dress(self._hand.points, self._hand.normals(self._hand.points))
        self._sleeve = surface(_sleeve, vector(-64, -400, -60), vector(64, -48, 60), 1.4 * cell)

    def shoot(self, share: float) -> Shot:
        key = np.asarray(PchipInterpolator(_SHARES, np.array(_KEYS))(share))
        upright = np.array([[0, 0, -1], [1, 0, 0], [0, -1, 0]])
        turn = Rotation.from_euler("zxy", key[[3, 5, 4]], degrees=True).as_matrix() @ upright

        def placed(points: Floats) -> Floats:
            return np.asarray((points - _GRIP) @ turn.T + key[:3])

        bent = rig.pose(self._hand.points, float(key[6]), key[7:])
        bent = self._hand.blur(bent, round(1.5 / self._cell**2))
        hand = placed(bent + self._hand.normals(bent) * self._skin.relief[:, None])
        sleeve = placed(self._sleeve.points)
        room = np.vstack([hand, sleeve])
        colour = np.vstack([self._lit_hand(hand, sleeve), self._lit_sleeve(sleeve)])
        triangles = np.vstack([self._hand.triangles, self._sleeve.triangles + len(hand)])
        nearer = room[:, 2] > 0
        values = np.column_stack([colour, np.ones(len(room)), nearer])
        image = self._fine.draw(to_view(room), triangles, values)
        alpha = shrink(image[..., 3:4])
        straight = shrink(image[..., :3]) / np.maximum(alpha, 1e-6)
        arm = np.dstack([straight, alpha[..., 0] * self._view.fade()])
        return Shot(
            whole=over(arm, as_black(shadow(self._view, room) * (1 - alpha[..., 0]))),
            front=np.dstack([straight, shrink(image[..., 4:5])]),
            wrist=self._view.project(to_view(placed(vector(0, 0, 0)))),
        )

    def _lit_hand(self, hand: Floats, sleeve: Floats) -> Floats:
        # The lamps' shadow maps reach only 200 mm from the origin.
        centre = hand.mean(axis=0)
        cuff = sleeve[self._sleeve.points[:, 1] > _CUFF_Y - 30]
        points, casting = ((part - centre) @ TURN.T for part in (hand, np.vstack([hand, cuff])))
        normals = self._hand.normals(points)
        lamps = light.gather(points, normals, casting)
        return lit_skin(self._hand, self._skin, self._cell, points, normals, lamps)

    def _lit_sleeve(self, sleeve: Floats) -> Floats:
        mesh: Mesh = self._sleeve
        points = to_view(sleeve)
        normals = mesh.normals(points)
        lit = light.gather(np.zeros_like(points), normals, np.empty((0, 3))).unshadowed
        nap = 0.12 * (1 - np.abs(normals @ (EYE / EYE[2]))) ** 2
        seam = 1 - 0.45 * bell(mesh.points[:, 1] - _CUFF_Y + 38, 1.8)
        return np.asarray((_CLOTH * (0.7 * lit + 0.04 + nap[:, None]) * seam[:, None]) ** (1 / 2.2))


def _sleeve(points: Floats) -> Floats:
    """A knitted sleeve with a ribbed cuff, as a signed distance in the hand's own axes."""
    x, y, z = points.T
    angle, loose = np.arctan2(z, x), ramp(y, _CUFF_Y - 34, _CUFF_Y - 62)
    wide = 36.5 + 6 * loose + 11 * ramp(y, -90, -330)
    deep = 27 + 8 * loose + 14 * ramp(y, -90, -330)
    folds = 1.7 * np.sin(y / 8.5 + 2.4 * np.sin(angle + y / 70) + np.sin(2 * angle - y / 31))
    folds *= loose * (0.3 + bell(y + 135, 60))
    ribs = 0.3 * np.cos(44 * angle) * ramp(y, _CUFF_Y - 39, _CUFF_Y - 35)
    side = (np.hypot(x / wide, (z + 1) / deep) - 1) * deep - folds - ribs
    outside = np.hypot(np.maximum(side + 3, 0), np.maximum(y - _CUFF_Y + 3, 0))
    return np.asarray(outside + np.minimum(np.maximum(side, y - _CUFF_Y) + 3, 0) - 3)

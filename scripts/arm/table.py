"""A walnut table, dark so that the hand and the glass stand out, and shadows on it."""

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from scripts.arm.view import TURN, View, to_view
from scripts.hand.light import KEY
from scripts.hand.vectors import Floats, bell, ramp, vector

_FAR_EDGE = -200
_PLANK = 125
_DARK, _LIGHT = vector(0.052, 0.026, 0.015), vector(0.145, 0.076, 0.040)


def table(view: View) -> Floats:
    """An RGBA picture."""
    x, _, z = np.moveaxis(view.on_table(), 2, 0)
    lattice = np.random.default_rng(4).standard_normal((64, 64))

    def noise(along: Floats, across: Floats) -> Floats:
        return np.asarray(map_coordinates(lattice, [along, across], order=3, mode="grid-wrap"))

    plank, within = np.divmod(z - _FAR_EDGE, _PLANK)
    along = x + 1370 * plank
    rings = z + 9 * noise(along / 330, z / 70)
    grain = 0.13 * noise(along / 500, rings / 11) + 0.07 * noise(along / 120, rings / 1.9)
    grain += 0.05 * noise(along / 9, rings / 0.7) + 0.04 * np.sin(2.4 * plank)
    wood = _DARK + (_LIGHT - _DARK) * np.clip(0.5 + grain, 0, 1)[..., None]
    seam = 1 - 0.55 * bell(np.minimum(within, _PLANK - within), 0.7)
    pool = 0.5 + 0.75 * bell(np.hypot(x + 40, z - 30), 400)
    sheen = 0.05 * bell(z - _FAR_EDGE - 3, 2.5) + 0.012 * ramp(z, 150, _FAR_EDGE)
    colour = ((wood * seam[..., None] + sheen[..., None]) * pool[..., None]) ** (1 / 2.2)
    return np.dstack([colour, ramp(z, _FAR_EDGE - 0.6, _FAR_EDGE + 0.6) * view.fade()])


def shadow(view: View, points: Floats) -> Floats:
    """How much dense points darken the table, (rows, columns). The higher, the softer."""
    width, height = view.size
    lit = np.ones((height, width))
    for towards, strength in ((KEY @ TURN, 0.42), (vector(0, 1, 0), 0.3)):
        fallen = points - towards * (points[:, 1:2] / towards[1])
        column, row = np.floor(view.project(to_view(fallen)) / 4).astype(int).T
        seen = (column >= 0) & (column < width // 4) & (row >= 0) & (row < height // 4)
        for below_mm, blur_mm in ((22, 3.5), (1000, 11)):
            cover = np.zeros((height // 4 + 1, width // 4 + 1))
            low = seen & (points[:, 1] < below_mm)
            cover[row[low], column[low]] = 1
            cover = cover.repeat(4, 0).repeat(4, 1)[:height, :width]
            lit *= 1 - strength * gaussian_filter(cover, blur_mm * view.pixels_per_mm)
    return np.asarray((1 - lit) * view.fade())


def over(top: Floats, bottom: Floats) -> Floats:
    """Lay one RGBA picture on another."""
    through = bottom[..., 3:] * (1 - top[..., 3:])
    alpha = top[..., 3:] + through
    colour = top[..., :3] * top[..., 3:] + bottom[..., :3] * through
    return np.dstack([colour / np.maximum(alpha, 1e-6), alpha])


def as_black(darkness: Floats) -> Floats:
    return np.dstack([np.zeros((*darkness.shape, 3)), darkness])

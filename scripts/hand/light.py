"""Soft studio light: many small lamps, each with its own shadow map. All in the viewer's axes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scripts.hand.camera import EYE, to_view
from scripts.hand.skeleton import BALL_CENTRE, BALL_RADIUS
from scripts.hand.vectors import Floats, length, ramp, unit, vector

KEY = unit(vector(-0.52, 0.50, 0.69))
_TEXEL = 1.0
_MAP_SIDE = 400


def _soft_box(towards: Floats, degrees: float, count: int, colour: Floats) -> tuple[Floats, Floats]:
    """Lamps spread evenly over a cap of the sky, and each one's share of `colour`."""
    index = np.arange(count) + 0.5
    height = 1 - index / count * (1 - np.cos(np.radians(degrees)))
    angle = index * np.pi * (3 - np.sqrt(5))
    ring = np.sqrt(1 - height**2)
    spread = np.stack([ring * np.cos(angle), ring * np.sin(angle), height], axis=1)
    return spread @ _facing(unit(towards)), np.tile(colour / count, (count, 1))


def _facing(direction: Floats) -> Floats:
    across = unit(np.cross(vector(0.01, 1, 0.02), direction))
    return np.array([across, np.cross(direction, across), direction])


_BOXES = (
    _soft_box(KEY, 24, 24, vector(1.02, 1.0, 0.96)),
    _soft_box(vector(0.15, -0.1, 1), 85, 40, vector(0.56, 0.57, 0.60)),
    _soft_box(vector(0.85, 0.3, -0.45), 22, 8, vector(0.30, 0.40, 0.55)),
)
_DIRECTIONS = np.concatenate([directions for directions, _ in _BOXES])
_COLOURS = np.concatenate([colours for _, colours in _BOXES])


@dataclass(frozen=True)
class Light:
    """What reaches each point: with nothing in the way, past the hand, and past the ball too."""

    unshadowed: Floats
    direct: Floats
    beside_ball: Floats


def gather(points: Floats, normals: Floats, hand: Floats) -> Light:
    """Light `points`, with the dense vertices of `hand` casting the shadows."""
    lifted = (points + 1.3 * _TEXEL * normals).astype(np.float32)
    hand = hand.astype(np.float32)
    to_ball = (to_view(BALL_CENTRE) - lifted).astype(np.float32)
    reach = length(to_ball)
    normals = normals.astype(np.float32)
    free, lit, beside = np.zeros((3, len(_DIRECTIONS), len(points)), np.float32)
    for lamp, direction in enumerate(_DIRECTIONS):
        axes = _facing(direction).astype(np.float32)
        highest = np.full(_MAP_SIDE**2, -1e3, np.float32)
        np.maximum.at(highest, *_texels(hand, axes))
        texel, height = _texels(lifted, axes)
        free[lamp] = np.maximum(normals @ axes[2], 0)
        lit[lamp] = free[lamp] * ramp(highest[texel] - height, 2.0, 0.5)
        miss = np.sqrt(np.maximum(reach**2 - np.maximum(to_ball @ axes[2], 0) ** 2, 0))
        beside[lamp] = lit[lamp] * ramp(miss, BALL_RADIUS - 3, BALL_RADIUS + 3)
    colours = _COLOURS.astype(np.float32)
    return Light(free.T @ colours, lit.T @ colours, beside.T @ colours)


def highlight(points: Floats, normals: Floats, sharpness: float) -> Floats:
    halfway = unit(unit(EYE - points) + KEY)
    return np.asarray(np.maximum((halfway * normals).sum(axis=1), 0) ** sharpness)


def _texels(points: Floats, axes: Floats) -> tuple[NDArray[np.int32], Floats]:
    seen = axes @ points.T
    column, row = (seen[:2] / _TEXEL + _MAP_SIDE / 2).astype(np.int32)
    return row * _MAP_SIDE + column, seen[2]

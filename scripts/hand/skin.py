"""The skin's colour, creases and nails, laid on the flat hand so that they move with it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import make_interp_spline
from scipy.ndimage import map_coordinates
from scipy.spatial import KDTree

from scripts.hand.skeleton import FINGERS, THUMB, Digit
from scripts.hand.vectors import Floats, bell, length, mix, ramp, vector

# Reflectances, in linear light.
_BACK = vector(0.62, 0.355, 0.24)
_PALM = vector(0.72, 0.435, 0.315)
_FLUSH = vector(0.70, 0.30, 0.235)
_CREASE = vector(0.44, 0.17, 0.115)
_VEIN = vector(0.46, 0.37, 0.33)
_NAIL = vector(0.64, 0.345, 0.275)
_NAIL_EDGE = vector(0.76, 0.57, 0.44)

# Each line is its strength and the (x, y) that it passes through.
_PALM_LINES = (
    (1.0, [(41, 69), (26, 65), (11, 52), (3, 33), (3, 16), (7, 3)]),
    (0.9, [(41, 71), (25, 69), (5, 62), (-14, 52), (-29, 42)]),
    (1.0, [(-47, 62), (-32, 66), (-14, 71), (4, 79), (16, 92)]),
    (0.35, [(-1, 6), (-3, 25), (-4, 48), (-1, 74)]),
    (0.25, [(30, 52), (21, 42), (16, 28), (16, 16)]),
    (0.2, [(-9, 20), (-14, 38), (-22, 60)]),
    (0.7, [(-28, 1), (-14, -0.5), (0, 1.5), (14, -0.5), (28, 0)]),
    (0.4, [(-27, -8), (-10, -8), (8, -7), (26, -9)]),
)
_VEINS = ([(9, -2), (6, -20), (9, -42), (16, -70)], [(-12, -4), (-9, -24), (-12, -45), (-9, -70)])


@dataclass(frozen=True)
class Skin:
    """For each vertex: its reflectance, its height over the sculpted form, and its shine."""

    colour: Floats
    relief: Floats
    gloss: Floats


def dress(points: Floats, normals: Floats) -> Skin:
    wander = np.stack([_noise(points, 3.5, seed) for seed in range(3)], axis=1)
    uneven = points + 0.16 * wander
    palmar = ramp(normals[:, 2], -0.45, 0.35)
    creases, folds, nails, pale, flush = np.zeros((5, len(points)))
    for strength, line in _PALM_LINES:
        away, along = _to_line(uneven, line)
        fade = (
            strength * ramp(along, 0, 0.15) * ramp(along, 1, 0.7) * ramp(normals[:, 2], -0.2, 0.3)
        )
        creases += fade * bell(away, 0.55)
        folds += fade * np.exp(-away / 2.2)
    for digit in (*FINGERS, THUMB):
        local = digit.local(points)
        own = ramp(length(local[:, ::2]), digit.girth + 4.5, digit.girth + 2)
        own *= ramp(local[:, 1], 14, 18) * (_nearest_digit(points, digit) | (digit is THUMB))
        facing = normals @ digit.axes[2]
        if digit is THUMB:
            palmar += (ramp(facing, -0.6, 0.2) - palmar) * own * ramp(local[:, 1], 25, 55)
        lines, dips = _joint_lines(digit, digit.local(uneven), facing)
        plate, rim, white = _nail(digit, local, facing)
        creases += own * (lines + 0.5 * rim)
        folds += own * dips
        nails += own * plate
        pale += own * white
        flush += own * 0.55 * ramp(local[:, 1], digit.stations[2] - 10, digit.stations[3])
        flush += own * 0.3 * bell(local[:, 1] - digit.stations[1], 8) * ramp(facing, 0.2, -0.5)
    for x, y, width in ((25, 27, 17), (-27, 30, 19), (24, 88, 12), (-5, 90, 11), (-28, 80, 12)):
        flush += 0.36 * palmar * bell(length(points[:, :2] - (x, y)), width)
    flush += 0.05 * _noise(points, 7, 3) + 0.05 * _noise(points, 2, 4)
    colour = mix(np.tile(_BACK, (len(points), 1)), _PALM, palmar * ramp(points[:, 1], -75, 20))
    colour = mix(colour, _FLUSH, flush)
    for vein in _VEINS:
        away, along = _to_line(points, vein)
        colour = mix(colour, _VEIN, 0.22 * bell(away, 2) * ramp(along, 0, 0.2) * palmar)
    colour = mix(mix(colour, _NAIL, nails), _NAIL_EDGE, pale)
    creases *= 1 + 0.2 * _noise(points, 2.5, 5)
    colour = mix(colour, _CREASE, np.clip(0.45 * creases + 0.14 * folds, 0, 0.8))
    grain = 0.016 * _noise(points, 0.8, 6) + 0.035 * _noise(points, 4, 7)
    relief = grain * (1 - nails) + 0.25 * nails - 0.12 * creases - 0.6 * folds
    return Skin(colour, relief, nails)


def _nearest_digit(points: Floats, digit: Digit) -> NDArray[np.bool_]:
    nearest = np.min([np.abs(finger.local(points)[:, 0]) for finger in FINGERS], axis=0)
    return np.asarray(np.abs(digit.local(points)[:, 0]) <= nearest)


def _joint_lines(digit: Digit, local: Floats, facing: Floats) -> tuple[Floats, Floats]:
    """The fine lines across a digit, and the broader dips that they lie in."""
    across, along, _ = local.T
    _, middle, last, _ = digit.stations
    if digit is THUMB:
        marks = [(middle + 4, 0.55), (middle + 9, 0.4), (last - 2, 0.5), (last + 0.3, 0.85)]
    else:
        base = middle * 0.49
        marks = [(base, 0.8), (base + 2.4, 0.3), (middle - 1.6, 0.7), (middle + 0.8, 0.7)]
        marks.append((last - 1, 0.8))
    lines, dips = np.zeros((2, len(local)))
    for index, (station, strength) in enumerate(marks):
        away = np.abs(along - station + (0.004 + 0.006 * (-1) ** index) * across**2)
        lines += strength * bell(away, 0.5) * ramp(facing, -0.15, 0.6)
        dips += 0.6 * strength * np.exp(-away / 1.8) * ramp(facing, -0.3, 0.5)
    for station, spread in ((middle, 5.5), (last, 3.2)):
        offset = (along - station) * (1 + 0.012 * across**2)
        wrinkles = ramp(np.cos(offset * 3.3), 0.2, 1) * bell(offset, spread)
        lines += 0.6 * wrinkles * ramp(facing, -0.45, -0.9)
    return lines, dips


def _nail(digit: Digit, local: Floats, facing: Floats) -> tuple[Floats, Floats, Floats]:
    """The plate, the groove round it, and its pale moon and free edge."""
    half_width, half_length = 0.57 * digit.girth, 0.66 * digit.girth
    across = local[:, 0] / half_width
    along = (local[:, 1] - digit.stations[3] + half_length + 1.4) / half_length
    reach = (np.abs(across) ** 2.8 + np.abs(along) ** 2.8) ** (1 / 2.8)
    back = ramp(facing, 0.1, -0.15)
    plate = ramp(reach, 1.03, 0.92) * back
    moon = ramp(np.hypot(across * 0.8, along + 1.15), 0.7, 0.5)
    edge = ramp(along + 0.2 * across**2, 0.74, 0.86)
    return plate, bell(reach - 1.04, 0.08) * back, plate * (0.4 * moon + 0.8 * edge)


def _to_line(points: Floats, line: Sequence[tuple[float, float]]) -> tuple[Floats, Floats]:
    along = np.linspace(0, 1, 500)
    curve = make_interp_spline(np.linspace(0, 1, len(line)), np.array(line), k=2)(along)
    away, nearest = KDTree(curve).query(points[:, :2], distance_upper_bound=14)
    return np.minimum(away, 50), along[np.minimum(nearest, len(along) - 1)]


def _noise(points: Floats, size: float, seed: int) -> Floats:
    lattice = np.random.default_rng(seed).standard_normal((48, 48, 48))
    return np.asarray(map_coordinates(lattice, points.T / size, order=3, mode="grid-wrap"))

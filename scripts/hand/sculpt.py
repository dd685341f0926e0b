"""The flesh on the bones, as a signed distance: negative inside the hand."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from scripts.hand.skeleton import FINGERS, THUMB, Digit
from scripts.hand.vectors import Floats, Point, bell, length, ramp, to_segment, vector

BOUNDS = (vector(-80, -90, -32), vector(108, 194, 44))


def distance(points: Floats) -> Floats:
    fingers = np.min([_finger(points, finger) for finger in FINGERS], axis=0)
    hand = _join(_palm(points), fingers, 4)
    hand = _join(hand, _thumb(points), 9)
    return _join(hand, _forearm(points), 7)


def _join(first: Floats, second: Floats, fillet: float) -> Floats:
    overlap = np.maximum(1 - np.abs(first - second) / (1.5 * fillet), 0)
    return np.asarray(np.minimum(first, second) - overlap**3 * fillet / 4)


def _cone(points: Floats, start: Point, end: Point, first: float, last: float) -> Floats:
    away, along = to_segment(points, start, end)
    return away - first - (last - first) * along


def _pad(points: Floats, centre: Point, radii: Point, lean: float = 0) -> Floats:
    """An ellipsoid whose y axis leans `lean` degrees toward the thumb."""
    cos, sin = np.cos(np.radians(lean)), np.sin(np.radians(lean))
    axes = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    scaled = (points - np.asarray(centre)) @ axes / np.asarray(radii)
    reach = length(scaled)
    return reach * (reach - 1) / np.maximum(length(scaled / np.asarray(radii)), 1e-9)


def _loft(local: Floats, sections: Floats, tip: float, roundness: float = 2.2) -> Floats:
    """A tube along y through rows of (y, half width, front, back), with rounded ends."""
    across, along, out = local.T
    inside = np.clip(along, sections[0, 0], sections[-1, 0])
    width, front, back = PchipInterpolator(sections[:, 0], sections[:, 1:])(inside).T
    depth = (front + back) / 2
    ring = np.abs(across / width) ** roundness
    ring += np.abs((out - (front - back) / 2) / depth) ** roundness
    reach = np.sqrt(ring ** (2 / roundness) + ((along - inside) / tip) ** 2)
    return np.asarray((reach - 1) * np.minimum(width, depth))


def _finger(points: Floats, finger: Digit) -> Floats:
    _, middle, last, end = finger.stations
    sections = np.array(
        [
            (0, 1.02, 1.00, 1.15),
            (middle * 0.48, 0.99, 1.00, 1.00),
            (middle * 0.72, 0.99, 1.04, 0.90),
            (middle, 1.00, 0.88, 0.98),
            ((middle + last) / 2, 0.93, 0.92, 0.78),
            (last, 0.885, 0.76, 0.76),
            (end - 14, 0.865, 0.84, 0.62),
            (end - 10, 0.83, 0.80, 0.58),
        ]
    )
    sections[:, 1:] *= finger.girth
    return _loft(finger.local(points), sections, 10)


def _thumb(points: Floats) -> Floats:
    _, middle, last, end = THUMB.stations
    sections = np.array(
        [
            (4, 11, 11, 11),
            (middle * 0.55, 13, 14, 11),
            (middle, 12.4, 11.5, 11.5),
            ((middle + last) / 2, 11, 10.4, 9.4),
            (last, 11.4, 9, 9.6),
            (end - 17, 10.9, 10, 7),
            (end - 12.5, 10.3, 9.4, 6.2),
        ]
    )
    thenar = _pad(points, (22.5, 29, 8.5), (19, 28, 15.5), 28)
    web = _pad(points, (37, 51, 3), (19, 14, 7), 10)
    return _join(_join(_loft(THUMB.local(points), sections, 12.5), thenar, 7), web, 8)


def _palm(points: Floats) -> Floats:
    palm = _pad(points, (0, 14, -1), (29, 24, 16))
    for finger in FINGERS:
        base = (finger.root[0] * 0.55, 20, -3)
        palm = _join(palm, _cone(points, base, finger.root, 11.5, finger.girth + 1.4), 7)
    hypothenar = _pad(points, (-23.5, 35, 4.5), (16.5, 36, 13.5), -13)
    mounts = _pad(points, (24, 86, 3), (13, 19, 9), 10)
    mounts = _join(mounts, _pad(points, (1, 91, 2.5), (20, 15, 8), 0), 5)
    mounts = _join(mounts, _pad(points, (-24, 81, 4), (20, 13.5, 8.5), -32), 5)
    hollow = _pad(points, (-2, 52, -1), (32, 42, 10))
    return _join(_join(_join(palm, hollow, 4), hypothenar, 8), mounts, 6)


def _forearm(points: Floats) -> Floats:
    sections = np.array(
        [(-100, 36, 24, 25), (-55, 31, 18.5, 21), (-18, 28, 14.5, 18), (2, 28.5, 14, 17)]
    )
    x, y, z = points.T
    tendons = bell(x - 1 - 0.02 * y, 3) + 0.8 * bell(x - 11 + 0.02 * y, 3.5)
    tendons *= ramp(y, 2, -14) * ramp(y, -80, -25) * ramp(z, 0, 8)
    return _loft(points, sections, 16, 2.4) - 0.6 * tendons

"""Bends the flat hand: open, round the ball, and on into a fist."""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.spatial.transform import Rotation

from scripts.hand.skeleton import FINGERS, THUMB, Digit
from scripts.hand.vectors import Floats, ramp, to_segment, turn, vector

OPEN, GRASP, FIST = 0.0, 1.0, 1.5

# Degrees when open, at the grasp and in the fist. A finger's columns are the bend of its three
# joints, its swing toward the thumb, and its roll.
_FINGER_ANGLES = (
    ((2, 7, 5, -1, 0), (62, 55, 32, -13, -11), (73, 98, 55, -14, -12)),
    ((3, 9, 6, 0, 0), (64, 57, 34, -3, -6), (79, 100, 58, -3, -4)),
    ((4, 10, 6, 1, 0), (63, 59, 35, 7, -1), (82, 100, 58, 8, 2)),
    ((3, 11, 7, 3, 0), (64, 70, 42, 17, 7), (85, 98, 58, 23, 4)),
)
# The thumb's columns are the bend of its outer two joints, then at its base: its swing toward the
# index finger, its lift off the palm, and its twist.
_THUMB_ANGLES = ((8, -6, -2, 0, 0), (37, 48, 0, 26, -20), (40, 52, -8, 37, 2))


def pose(points: Floats, stage: float, thumb_degrees: Floats | None = None) -> Floats:
    """Where the flat hand's points go at a stage from OPEN to FIST, or with the thumb elsewhere."""
    thumb = _thumb_share(points)
    moved = points.copy()
    for finger, share, table in zip(FINGERS, _finger_shares(points), _FINGER_ANGLES, strict=True):
        own = (share * (1 - thumb) > 1e-4) & (finger.local(points)[:, 1] > -25)
        bent = _bend_finger(points[own], finger, _between(np.array(table), stage))
        moved[own] += (bent - points[own]) * (share * (1 - thumb))[own, None]
    own = thumb > 0
    angles = _between(np.array(_THUMB_ANGLES), stage)
    angles = angles if thumb_degrees is None else np.radians(thumb_degrees)
    bent = _bend_thumb(points[own], thumb[own], angles)
    moved[own] += bent - points[own]
    return moved


def _between(angles: Floats, stage: float) -> Floats:
    return np.radians(np.asarray(PchipInterpolator([OPEN, GRASP, FIST], angles)(stage)))


def _finger_shares(points: Floats) -> Floats:
    """How much each finger carries each point: shared across the palm, alone beyond the web."""
    away = np.array([to_segment(points, f.root - 25 * f.along, f.joints[3])[0] for f in FINGERS])
    along = np.choose(away.argmin(axis=0), [f.local(points)[:, 1] for f in FINGERS])
    softness = 0.15 + 3 * ramp(along, 32, 10)
    shares = np.exp((away.min(axis=0) - away) / softness)
    return np.asarray(shares / shares.sum(axis=0))


def _thumb_share(points: Floats) -> Floats:
    joints = THUMB.joints
    thumb = to_segment(points, joints[0] + 12 * THUMB.along + vector(0, 0, 4), joints[3])[0]
    index = FINGERS[0]
    bones = [
        (vector(-3, -90, -3), vector(-3, 10, -3)),
        (vector(-3, 10, -3), index.root),
        (vector(-8, 10, 2), vector(-6, 80, 2)),
        (vector(-30, 0, 2), vector(-34, 70, 2)),
        *((finger.root, finger.joints[3]) for finger in FINGERS),
    ]
    rest = np.min([to_segment(points, start, end)[0] for start, end in bones], axis=0)
    return ramp(rest / (rest + thumb), 0.3, 0.74) * ramp(points[:, 1], -12, 16)


def _hinge(points: Floats, local: Floats, digit: Digit, joint: int, angle: float) -> Floats:
    # The skin folds over a long stretch inside the joint, and over a short one at the knuckle.
    reach = 5 + 3.5 * ramp(local[:, 2], -6, 6)
    share = ramp(local[:, 1] - digit.stations[joint], -reach, reach)
    pivot = digit.joints[joint] + 0.5 * digit.axes[2]
    return turn(points, pivot, digit.axes[0] * angle, share)


def _bend_finger(points: Floats, finger: Digit, angles: Floats) -> Floats:
    first, middle, last, swing, roll = angles
    local = finger.local(points)
    points = _hinge(points, local, finger, 2, last)
    points = _hinge(points, local, finger, 1, middle)
    rotation = Rotation.from_euler("yzx", [roll, -swing, first]).as_rotvec()
    reach = 10 + 9 * ramp(local[:, 2], -8, 8)
    return turn(points, finger.root, rotation, ramp(local[:, 1], -reach, reach))


def _bend_thumb(points: Floats, share: Floats, angles: Floats) -> Floats:
    middle, last, swing, lift, twist = angles
    local = THUMB.local(points)
    points = _hinge(points, local, THUMB, 2, last)
    bent = _hinge(points, local * (1, 0.6, 1) + (0, 0.4 * THUMB.bones[0], 0), THUMB, 1, middle)
    points = points + (bent - points) * share[:, None]
    rotation = (
        Rotation.from_rotvec(vector(0.3, -0.95, 0) * lift)
        * Rotation.from_rotvec(vector(0, 0, swing))
        * Rotation.from_rotvec(-THUMB.along * twist)
    )
    return turn(points, THUMB.root, rotation.as_rotvec(), share)

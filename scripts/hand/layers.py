"""Renders the layers that the display puts together. Images are (rows, columns, channels), 0-1."""

from dataclasses import dataclass

import numpy as np

from scripts.hand import light, rig, sculpt, skin
from scripts.hand.camera import EYE, Camera, to_view
from scripts.hand.mesh import Mesh, surface
from scripts.hand.skeleton import BALL_CENTRE, BALL_RADIUS
from scripts.hand.vectors import Floats, ramp, unit, vector

OVERSAMPLE = 2
_BALL = to_view(BALL_CENTRE)
_BOUNCE = vector(0.30, 0.115, 0.07)


@dataclass(frozen=True)
class Layers:
    """`skin` is RGBA. The others have one channel and matter only when there is a ball."""

    skin: Floats
    cover: Floats
    """Where the hand is in front of the falling or resting ball."""
    shadow: Floats
    """How much the resting ball darkens the hand."""
    shade: Floats
    """How much the hand darkens the resting ball, over the ball's own square."""


class Studio:
    def __init__(self, pixels_per_mm: float, cell: float) -> None:
        camera = Camera(pixels_per_mm)
        self.size = camera.size
        self.ball_radius = BALL_RADIUS * float(camera.scale_at(_BALL[2]))
        side = 2 * int(self.ball_radius + 2)
        left, top = np.round(camera.project(_BALL) - side / 2).astype(int).tolist()
        self.ball_box = (left, top, side, side)
        self._camera = Camera(pixels_per_mm * OVERSAMPLE)
        self._mesh = surface(sculpt.distance, *sculpt.BOUNDS, cell)
        self._skin = skin.dress(self._mesh.points, self._mesh.normals(self._mesh.points))
        self._cell = cell
        self._passes_per_mm2 = 3 / cell**2

    def shoot(self, stage: float) -> Layers:
        mesh = self._mesh
        points = to_view(rig.pose(mesh.points, stage))
        points = mesh.blur(points, round(0.5 * self._passes_per_mm2))
        points = points + mesh.normals(points) * self._skin.relief[:, None]
        normals = mesh.normals(points)
        lamps = light.gather(points, normals, points)
        colour = lit_skin(mesh, self._skin, self._cell, points, normals, lamps)
        kept = (lamps.beside_ball[:, 1] + 0.1) / (lamps.direct[:, 1] + 0.1)
        shadow = 1 - mesh.blur(kept, round(2 * self._passes_per_mm2)) ** 0.36
        fade = ramp(self._camera.project(points)[:, 1] / self._camera.size[1], 1, 0.84) ** 1.3
        values = np.column_stack([colour, fade, shadow, points[:, 2] + EYE[2]])
        image = self._camera.draw(points, mesh.triangles, values)
        solid = image[..., 3:4]
        alpha = shrink(solid)
        straight = shrink(image[..., :3] * solid) / np.maximum(alpha, 1e-6)
        ball_normals, _ = self._ball_surface()
        on_ball = light.gather(_BALL + BALL_RADIUS * ball_normals, ball_normals, points)
        shade = 1 - ((on_ball.direct[:, 1] + 0.1) / (on_ball.unshadowed[:, 1] + 0.1)) ** 0.4
        return Layers(
            skin=np.dstack([straight, alpha]),
            cover=shrink(self._cover(image[..., 5] - EYE[2])),
            shadow=shrink(image[..., 4:5] * solid) / np.maximum(alpha, 1e-6),
            shade=shade.reshape(*self.ball_box[2:], 1),
        )

    def ball(self) -> tuple[Floats, Floats]:
        """A white ball to be tinted, and the highlight that goes over it; both RGBA."""
        normals, alpha = self._ball_surface()
        points = _BALL + BALL_RADIUS * normals
        lit = light.gather(points, normals, np.empty((0, 3))).unshadowed
        body = np.clip(0.07 + 0.93 * lit / lit.max(), 0, 1) ** (1 / 2.0)
        shine = 0.4 * light.highlight(points, normals, 70) + 0.14 * light.highlight(
            points, normals, 9
        )
        shape = (*self.ball_box[2:], 4)
        gloss = np.column_stack([np.ones_like(body), shine * alpha])
        return np.column_stack([body, alpha]).reshape(shape), gloss.reshape(shape)

    def _ball_surface(self) -> tuple[Floats, Floats]:
        """The normal and the coverage at each pixel of the ball's square."""
        side = self.ball_box[2]
        down, right = (np.indices((side, side)).reshape(2, -1) + 0.5 - side / 2) / self.ball_radius
        reach = np.hypot(right, down)
        normals = unit(np.column_stack([right, -down, np.sqrt(np.maximum(1 - reach**2, 0))]))
        return normals, np.clip((1 - reach) * self.ball_radius + 0.5, 0, 1)

    def _cover(self, depth: Floats) -> Floats:
        """Where the hand is nearer than the ball's middle, and so can hide it."""
        return np.asarray(depth > _BALL[2] + 2, np.float32)[..., None]


def lit_skin(
    mesh: Mesh, dress: skin.Skin, cell: float, points: Floats, normals: Floats, lamps: light.Light
) -> Floats:
    # Red light travels furthest under the skin, which gives shadows their warm edges.
    near = mesh.blur(lamps.direct, round(0.9 / cell**2) + 1)
    far = mesh.blur(near, round(12 / cell**2))
    scattered = near + (far - near) * vector(0.75, 0.45, 0.35)
    blocked = mesh.blur(lamps.unshadowed, 2) - scattered
    diffuse = scattered + np.maximum(blocked, 0) * _BOUNCE + vector(0.05, 0.035, 0.035)
    exposed = np.clip(near[:, 1] / (lamps.unshadowed[:, 1] + 1e-3), 0, 1) ** 2
    shine = 0.055 * light.highlight(points, normals, 16)
    shine += 0.22 * dress.gloss * light.highlight(points, normals, 50)
    radiance = dress.colour * diffuse + (shine * exposed)[:, None]
    return np.asarray((radiance / (1 + radiance**4) ** 0.25) ** (1 / 2.2))


def shrink(image: Floats) -> Floats:
    steps = range(OVERSAMPLE)
    parts = [image[row::OVERSAMPLE, column::OVERSAMPLE] for row in steps for column in steps]
    return np.asarray(np.mean(parts, axis=0))

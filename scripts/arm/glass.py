"""A tumbler of water, as see-through layers from the back to the front."""

from collections.abc import Sequence

import numpy as np

from scripts.arm.table import as_black, over, shadow
from scripts.arm.view import EYE, TURN, View, to_view
from scripts.hand.mesh import Mesh
from scripts.hand.vectors import Floats, bell, mix, ramp, unit, vector

HEIGHT = 128.0
_WATER_LINE, _BASE = 98.0, 11.0
_AROUND = 240
_WHITE, _WATER, _DEEP = vector(0.96, 0.99, 1), vector(0.36, 0.72, 0.93), vector(0.10, 0.42, 0.70)


def radius(height: Floats | float) -> Floats:
    return np.asarray(27.5 + 6.5 * height / HEIGHT)


def glass(view: View) -> Floats:
    """An RGBA picture of it, standing at the room's origin."""
    wall = _lathe([(radius(0), 0), (radius(HEIGHT), HEIGHT)])
    water = _lathe([(radius(_BASE) - 2.5, _BASE), (radius(_WATER_LINE) - 2, _WATER_LINE)])
    layers = [
        _disc(view, 0, radius(0), _DEEP, 0.3),
        _wall(view, Mesh(wall.points, wall.triangles[:, ::-1]), 0.5),
        _disc(view, _BASE, radius(_BASE) - 2.5, _WATER, 0.25),
        _water(view, water),
        _disc(view, _WATER_LINE, radius(_WATER_LINE) - 2, _WATER + 0.07, 0.74),
        _wall(view, wall, 1),
        _rim(view),
    ]
    picture = layers[0]
    for layer in layers[1:]:
        picture = over(layer, picture)
    return picture


def glass_shadow(view: View) -> Floats:
    wall = _lathe([(radius(0), 0), (radius(_WATER_LINE), _WATER_LINE)])
    return as_black(0.6 * shadow(view, wall.points))


def _lathe(outline: Sequence[tuple[Floats | float, float]], rows: int = 130) -> Mesh:
    """Turn a line of (radius, height) about the upright axis."""
    stations = np.linspace(0, len(outline) - 1, rows)
    reach, height = (np.interp(stations, range(len(outline)), v) for v in np.array(outline).T)
    angle = np.arange(_AROUND) * 2 * np.pi / _AROUND
    parts = np.outer(reach, np.sin(angle)), height[:, None], np.outer(reach, np.cos(angle))
    points = np.stack(np.broadcast_arrays(*parts), axis=2).reshape(-1, 3)
    here = np.arange(len(points)).reshape(rows, _AROUND)
    beside = np.roll(here, -1, axis=1)
    quads = np.stack([here[:-1], beside[:-1], beside[1:], here[1:]], axis=2).reshape(-1, 4)
    return Mesh(points, quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))


def _drawn(view: View, mesh: Mesh, colour: Floats, alpha: Floats) -> Floats:
    values = np.column_stack([np.broadcast_to(colour, (len(alpha), 3)), np.clip(alpha, 0, 1)])
    return view.draw(to_view(mesh.points), mesh.triangles, values)


def _across(mesh: Mesh) -> Floats:
    """From -1 at the left edge to 1 at the right."""
    return np.asarray(mesh.points[:, 0] / np.hypot(mesh.points[:, 0], mesh.points[:, 2]))


def _wall(view: View, mesh: Mesh, strength: float) -> Floats:
    across, height = _across(mesh), mesh.points[:, 1]
    facing = np.abs((unit(EYE - to_view(mesh.points)) @ TURN * mesh.normals(mesh.points)).sum(1))
    lengthwise = ramp(height, 8, 40) * ramp(height, HEIGHT, HEIGHT - 14)
    streaks = 0.62 * bell(across + 0.56, 0.085) + 0.2 * bell(across + 0.3, 0.04)
    streaks += 0.2 * bell(across - 0.74, 0.07)
    foot = 0.22 * ramp(height, _BASE + 1, _BASE - 1) + 0.4 * bell(height, 1.6)
    alpha = 0.07 + 0.7 * (1 - facing) ** 4 + streaks * lengthwise + foot
    return _drawn(view, mesh, _WHITE, strength * alpha)


def _water(view: View, mesh: Mesh) -> Floats:
    across, height = _across(mesh), mesh.points[:, 1]
    depth = 0.55 * ramp(height, _WATER_LINE, 0) + 0.45 * ramp(across, -0.5, 1)
    colour = mix(np.tile(_WATER, (len(depth), 1)), _DEEP, depth)
    return _drawn(view, mesh, colour, 0.66 + 0.2 * across**2)


def _disc(view: View, height: float, edge: Floats, colour: Floats, alpha: float) -> Floats:
    mesh = _lathe([(edge, height), (0.01, height)], rows=60)
    x, _, z = mesh.points.T
    meniscus = bell(np.hypot(x, z) - edge, 1.2)
    shine = 0.75 * meniscus + 0.4 * bell(np.hypot(x + 11, z + 12), 15)
    colours = mix(np.tile(colour, (len(x), 1)), _WHITE, np.clip(shine, 0, 1))
    return _drawn(view, mesh, colours, alpha + 0.25 * meniscus)


def _rim(view: View) -> Floats:
    outer = radius(HEIGHT)
    mesh = _lathe([(outer, HEIGHT - 1), (outer - 1, HEIGHT + 0.5), (outer - 2.2, HEIGHT)], rows=7)
    return _drawn(view, mesh, _WHITE, 0.6 + 0.35 * bell(_across(mesh) + 0.5, 0.45))

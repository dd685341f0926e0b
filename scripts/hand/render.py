"""Renders the patient's hand into resources/hand: `python -m scripts.hand.render`.

The hand is sculpted (sculpt), meshed (mesh), given its skin (skin), bent (rig), lit (light) and
drawn (camera, layers). clinic.ui.display.hand.frames reads the result.
"""

import json
from pathlib import Path

import click
import numpy as np
from PySide6.QtGui import QImage, QImageWriter
from scipy.ndimage import distance_transform_edt

from clinic.assets import RESOURCES
from scripts.hand import rig
from scripts.hand.layers import Studio
from scripts.hand.vectors import Floats

# Both are multiples of ten, so the hand comes to rest on a frame and never on a blend of two.
GRASP_FRAME, FIST_FRAME = 40, 50
_WEBP_QUALITY = 93


@click.command(help=__doc__)
@click.option("--out", type=click.Path(path_type=Path), default=RESOURCES / "hand")
@click.option("--draft", is_flag=True, help="Small and coarse, for a quick look.")
def main(out: Path, draft: bool) -> None:
    studio = Studio(pixels_per_mm=1.5, cell=1.2) if draft else Studio(pixels_per_mm=3.5, cell=0.5)
    body, gloss = studio.ball()
    save(body, out / "ball.png")
    save(gloss, out / "gloss.png")
    left, _, side, _ = studio.ball_box
    boxes: dict[str, list[list[int]]] = {"skin": [], "cover": [], "shadow": [], "shade": []}
    with click.progressbar(range(FIST_FRAME + 1), label="Rendering") as frames:
        for frame in frames:
            layers = studio.shoot(_stage(frame))
            name = f"{frame:02}"
            boxes["skin"].append(save_cropped(bleed(layers.skin), out / "skin" / f"{name}.webp"))
            if frame > GRASP_FRAME:
                continue
            cover = np.zeros_like(layers.cover)
            cover[:, left : left + side] = layers.cover[:, left : left + side]
            shadow = np.maximum(layers.shadow - 0.02, 0)
            boxes["cover"].append(save_cropped(cover, out / "cover" / f"{name}.png"))
            boxes["shadow"].append(save_cropped(shadow, out / "shadow" / f"{name}.png"))
            save(layers.shade, out / "shade" / f"{name}.png")
            boxes["shade"].append(list(studio.ball_box))
    index = {"size": studio.size, "ball": studio.ball_box, "boxes": boxes}
    (out / "index.json").write_text(json.dumps(index) + "\n", encoding="utf-8")


def _stage(frame: int) -> float:
    """Hurry the start: straight fingers bend toward the eye, where a small step hardly shows."""
    if frame > GRASP_FRAME:
        return float(np.interp(frame, (GRASP_FRAME, FIST_FRAME), (rig.GRASP, rig.FIST)))
    share = frame / GRASP_FRAME
    return rig.GRASP * (share + 0.6 * share * (1 - share) ** 2)


def bleed(image: Floats) -> Floats:
    """Carry the edge's colour outward, or lossy compression would darken the outline."""
    rows, columns = distance_transform_edt(image[..., 3] == 0, return_indices=True)[1]
    return np.dstack([image[rows, columns, :3], image[..., 3]])


def save_cropped(image: Floats, path: Path) -> list[int]:
    """Save the part that shows, and return its left, top, width and height."""
    shown = np.argwhere(image[..., -1] > 0.5 / 255)
    if not len(shown):
        shown = np.zeros((1, 2), np.int64)
    (top, left), (bottom, right) = shown.min(axis=0).tolist(), (shown.max(axis=0) + 1).tolist()
    save(image[top:bottom, left:right], path)
    return [left, top, right - left, bottom - top]


def save(image: Floats, path: Path) -> None:
    height, width, channels = image.shape
    data = np.round(np.clip(image, 0, 1) * 255).astype(np.uint8).tobytes()
    kind = QImage.Format.Format_RGBA8888 if channels == 4 else QImage.Format.Format_Grayscale8
    path.parent.mkdir(parents=True, exist_ok=True)
    writer = QImageWriter(str(path))
    writer.setQuality(_WEBP_QUALITY if path.suffix == ".webp" else 0)
    if not writer.write(QImage(data, width, height, width * channels, kind)):
        raise click.ClickException(f"Could not write {path}: {writer.errorString()}")


if __name__ == "__main__":
    main()

"""Renders the table, the glass and the arm into resources/arm: `python -m scripts.arm.render`.

The hand is that of scripts/hand. clinic.ui.display.arm reads the result.
"""

import json
from pathlib import Path

import click
import numpy as np

from clinic.assets import RESOURCES
from scripts.arm.glass import glass, glass_shadow
from scripts.arm.limb import Limb
from scripts.arm.table import table
from scripts.arm.view import View
from scripts.hand.layers import OVERSAMPLE, shrink
from scripts.hand.render import bleed, save_cropped

LAST_FRAME = 30  # a multiple of ten, so that the arm comes to rest on a frame


@click.command(help=__doc__)
@click.option("--out", type=click.Path(path_type=Path), default=RESOURCES / "arm")
@click.option("--draft", is_flag=True, help="Small, coarse and few, for a quick look.")
def main(out: Path, draft: bool) -> None:
    pixels_per_mm, cell, last = (1.0, 1.3, 3) if draft else (2.5, 0.7, LAST_FRAME)
    view, limb = View(pixels_per_mm), Limb(pixels_per_mm, cell)
    fine = glass(View(pixels_per_mm * OVERSAMPLE))
    alpha = shrink(fine[..., 3:])
    tumbler = np.dstack([shrink(fine[..., :3] * fine[..., 3:]) / np.maximum(alpha, 1e-6), alpha])
    pictures = {"table": table(view), "glass": tumbler, "glass-shadow": glass_shadow(view)}
    boxes = {name: save_cropped(bleed(p), out / f"{name}.webp") for name, p in pictures.items()}
    wrists = []
    with click.progressbar(range(last + 1), label="Rendering") as frames:
        for frame in frames:
            shot = limb.shoot(frame / last)
            shot.front[..., 3] *= alpha[..., 0] > 0
            for name, picture in (
                (f"whole-{frame:02}", shot.whole),
                (f"front-{frame:02}", shot.front),
            ):
                if picture[..., 3].any():
                    boxes[name] = save_cropped(bleed(picture), out / f"{name}.webp")
            wrists.append(np.round(shot.wrist, 1).tolist())
    index = {"size": view.size, "wrists": wrists, "boxes": boxes}
    (out / "index.json").write_text(json.dumps(index) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()

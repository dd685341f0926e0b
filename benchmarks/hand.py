"""What a frame of the patient's hand costs on the CPU: `python -m benchmarks.hand`."""

import time
from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from clinic.ui.display.hand import HandPainter, HandPose
from clinic.ui.display.hand.frames import shipped_frames

FRAMES = 300
BACKGROUND = QColor("#16202b")

Scene = Callable[[float], Sequence[HandPose]]
SCENES: dict[str, Scene] = {
    "plain fill (baseline)": lambda _: [],
    "open hand, still": lambda _: [HandPose("right", 0)],
    "ball falling": lambda share: [HandPose("right", 0, share)],
    "right closing on ball": lambda share: [HandPose("right", share, 1)],
    "left closing on ball": lambda share: [HandPose("left", share, 1)],
    "two hands, one closing": lambda share: [HandPose("left", share), HandPose("right", 0)],
}


def frame_ms(hand: HandPainter, screen: QImage, poses: Sequence[HandPose]) -> float:
    """The time to fill the screen and draw the poses side by side."""
    start = time.perf_counter()
    with QPainter(screen) as painter:
        painter.fillRect(screen.rect(), BACKGROUND)
        for place, pose in enumerate(poses):
            width = screen.width() / len(poses)
            hand.paint(painter, QRectF(place * width, 0, width, screen.height()), pose)
    return 1000 * (time.perf_counter() - start)


def main() -> None:
    screen = QImage(1920, 1080, QImage.Format.Format_RGB32)
    start = time.perf_counter()
    hand = HandPainter()
    frame_ms(hand, screen, [HandPose("right", 0, 1)])
    print(f"First frame after {1000 * (time.perf_counter() - start):.0f} ms")
    shipped_frames().preload()
    print(f"{'1920x1080, fill included':26}{'median ms':>10}{'95% ms':>10}")
    for name, scene in SCENES.items():
        times = [frame_ms(hand, screen, scene(frame / (FRAMES - 1))) for frame in range(FRAMES)]
        print(f"{name:26}{np.median(times):10.2f}{np.percentile(times, 95):10.2f}")


if __name__ == "__main__":
    main()

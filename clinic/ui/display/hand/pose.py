"""What one picture of the hand shows."""

from dataclasses import dataclass, field
from typing import Literal

from PySide6.QtGui import QColor


@dataclass(frozen=True)
class HandPose:
    """`closure` runs from 0 (open) to 1 (closed on the ball, or a fist if there is none).

    `ball_drop` is None for no ball, or runs from 0 (just above the picture) to 1 (in the palm).
    Values outside these ranges are drawn as the nearer end.
    """

    hand: Literal["left", "right"]
    closure: float
    ball_drop: float | None = None
    ball_colour: QColor = field(default_factory=lambda: QColor("#56b4e9"), hash=False)

"""The hand that the patient watches, and the ball that it catches."""

from clinic.ui.display.hand.painter import HandPainter
from clinic.ui.display.hand.pose import HandPose

__all__ = ["HandPainter", "HandPose"]

"""Draws a pose of the hand."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from clinic.ui.display.hand.pose import HandPose


class HandPainter:
    def paint(self, painter: QPainter, rect: QRectF, pose: HandPose) -> None:
        """Draw the hand over what is there, fitted and centred in `rect`."""
        scale = min(rect.width() / 200, rect.height() / 260)
        skin = QColor("#dba585")
        painter.save()
        painter.setClipRect(rect, Qt.ClipOperation.IntersectClip)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(rect.center())
        painter.scale(scale if pose.hand == "right" else -scale, scale)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(skin)
        painter.drawRoundedRect(QRectF(-42, -25, 84, 105), 20, 20)
        painter.drawRect(QRectF(-28, 70, 56, 60))
        if pose.ball_drop is not None:
            painter.setBrush(pose.ball_colour)
            painter.drawEllipse(QPointF(0, -157 + 172 * pose.ball_drop), 27, 27)
        painter.setPen(QPen(skin.darker(110), 18, c=Qt.PenCapStyle.RoundCap))
        for x, length in ((-32, 60), (-11, 76), (11, 82), (32, 74)):
            painter.drawLine(QPointF(x, -20), QPointF(x, -20 - length * (1 - 1.4 * pose.closure)))
        painter.drawLine(QPointF(35, 55), QPointF(80 - 55 * pose.closure, 10))
        painter.restore()

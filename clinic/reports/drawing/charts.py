"""Draws a chart with any QPainter, so the screen and the PDF show the same thing."""

import math
from itertools import groupby

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from clinic.reports.drawing.ink import Ink, font
from clinic.reports.trends import Chart, Series

_CENTRE = Qt.AlignmentFlag.AlignCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class _Axes:
    def __init__(self, chart: Chart, area: QRectF) -> None:
        values = [*chart.least_range, *(y for series in chart.series for _, y in series.points)]
        rough = (max(values) - min(values)) / max(3, min(7, area.height() // 24))
        size = 10 ** math.floor(math.log10(rough))
        self.step = next(size * times for times in (1, 2, 5, 10) if size * times >= rough)
        self.low = math.floor(min(values) / self.step) * self.step
        self.high = math.ceil(max(values) / self.step) * self.step
        self.area = area
        self.slot = area.width() / chart.n_sessions

    def x(self, session: float) -> float:
        return self.area.left() + (session - 0.5) * self.slot

    def y(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        return float(self.area.bottom() - share * self.area.height())


def draw_chart(painter: QPainter, frame: QRectF, chart: Chart, ink: Ink) -> None:
    """Draw the plot and its legend. The title and the caption are the caller's to set."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setFont(font(11))
    axes = _Axes(chart, frame.adjusted(44, 20, -4, -44))
    _modes(painter, axes, chart, ink)
    _grid(painter, axes, chart, ink)
    for series in chart.series:
        points = [QPointF(axes.x(x), axes.y(y)) for x, y in series.points]
        _series(painter, series, points, axes.slot, ink)
    _legend(
        painter, QRectF(axes.area.left(), frame.bottom() - 18, axes.area.width(), 18), chart, ink
    )
    painter.restore()


def _modes(painter: QPainter, axes: _Axes, chart: Chart, ink: Ink) -> None:
    area = axes.area
    for adaptive, run in groupby(range(1, chart.n_sessions + 1), chart.adaptive.__contains__):
        numbers = list(run)
        band = QRectF(axes.x(numbers[0] - 0.5), area.top() - 20, len(numbers) * axes.slot, 20)
        if adaptive:
            painter.fillRect(band.adjusted(0, 0, 0, area.height()), QColor(ink.shade))
        name = "Adaptive" if adaptive else "Frozen"
        if painter.fontMetrics().horizontalAdvance(name) < band.width():
            painter.setPen(QColor(ink.muted))
            painter.drawText(band, _CENTRE, name)


def _grid(painter: QPainter, axes: _Axes, chart: Chart, ink: Ink) -> None:
    area = axes.area
    for index in range(round((axes.high - axes.low) / axes.step) + 1):
        value = axes.low + index * axes.step
        y = axes.y(value)
        painter.setPen(QPen(QColor(ink.muted if value == 0 else ink.line), 0.8))
        painter.drawLine(QPointF(area.left(), y), QPointF(area.right(), y))
        painter.setPen(QColor(ink.muted))
        label = f"{value:g}%".replace("-", "−")
        painter.drawText(QRectF(area.left() - 66, y - 9, 60, 18), _RIGHT, label)
    every = next(n for n in (1, 2, 5, 10, 20, 50, chart.n_sessions) if n * axes.slot >= 22)
    for number in range(every, chart.n_sessions + 1, every):
        painter.drawText(
            QRectF(axes.x(number) - 20, area.bottom() + 4, 40, 16), _CENTRE, str(number)
        )


def _series(
    painter: QPainter, series: Series, points: list[QPointF], slot: float, ink: Ink
) -> None:
    """Each style has a shape of its own, so that a page in grey can still be read."""
    colour = QColor(ink.second if series.style == "second" else ink.first)
    if series.style == "threshold":
        painter.setPen(QPen(QColor(ink.muted), 1.2, Qt.PenStyle.DashLine))
        half = QPointF(slot / 2, 0)
        for point in points:
            painter.drawLine(point - half, point + half)
        return
    radius = max(1.8, min(4.5, slot / 4))
    if series.style == "dots":
        painter.setPen(Qt.PenStyle.NoPen)
        colour.setAlphaF(0.45)
        painter.setBrush(colour)
        for point in points:
            painter.drawEllipse(point, radius * 0.55, radius * 0.55)
        return
    painter.setPen(QPen(colour, 2 if slot > 12 else 1))
    painter.drawPolyline(points)
    painter.setBrush(colour if series.style == "first" else QColor(ink.surface))
    for point in points:
        if series.style == "first":
            painter.drawEllipse(point, radius - 0.5, radius - 0.5)
        else:
            corner = QPointF(radius, radius) * 0.8
            painter.drawRect(QRectF(point - corner, point + corner))


def _legend(painter: QPainter, row: QRectF, chart: Chart, ink: Ink) -> None:
    painter.setPen(QColor(ink.muted))
    painter.drawText(row, _RIGHT, "Session")
    left = row.left()
    for series in sorted(chart.series, key=lambda s: s.style in ("dots", "threshold")):
        _series(painter, series, [QPointF(left + 9, row.center().y())], 18, ink)
        painter.setPen(QColor(ink.text))
        painter.drawText(QRectF(left + 23, row.top(), 200, row.height()), _LEFT, series.label)
        left += 40 + painter.fontMetrics().horizontalAdvance(series.label)

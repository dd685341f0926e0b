"""Flows text, tables and charts down A4 pages. All text is plain: nothing in it is markup."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QBuffer, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QPageSize,
    QPainter,
    QPdfWriter,
    QPen,
    QTextLayout,
    QTextOption,
)

from clinic.reports.drawing.ink import Ink, font

# In pixels at 96 to the inch, as on a screen.
WIDTH = 682.0
_MARGIN = 56.0
_HEIGHT = 990.0
_ROW = 19.0

INK = Ink()

Drawing = Callable[[QPainter], None]


def _lay_out(text: str, face: QFont, width: float) -> tuple[QTextLayout, float]:
    layout = QTextLayout(text, face)
    option = QTextOption(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignAbsolute)
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    option.setUseDesignMetrics(True)
    layout.setTextOption(option)
    layout.beginLayout()
    height = 0.0
    while (line := layout.createLine()).isValid():
        line.setLineWidth(width)
        line.setPosition(QPointF(0, height))
        height += line.height()
    layout.endLayout()
    return layout, height


def can_print(text: str) -> bool:
    """Say whether this computer has a font for every character."""
    layout, _ = _lay_out(text, font(12), 1e6)
    return all(all(run.glyphIndexes()) for run in layout.glyphRuns())


class Pages:
    """Drawing is put off until `to_pdf`, when the number of pages is known."""

    def __init__(self) -> None:
        self._pages: list[list[Drawing]] = [[]]
        self.top = 0.0

    def need(self, height: float) -> None:
        if self.top + height > _HEIGHT:
            self._pages.append([])
            self.top = 0.0

    def draw(self, drawing: Drawing) -> None:
        self._pages[-1].append(drawing)

    def put(self, text: str, face: QFont, box: QRectF, colour: str = INK.text) -> float:
        """Set wrapped text from a box's corner, and give its height."""
        layout, height = _lay_out(text, face, box.width())

        def drawing(painter: QPainter) -> None:
            painter.setPen(QColor(colour))
            layout.draw(painter, box.topLeft())

        self.draw(drawing)
        return height

    def text(self, text: str, face: QFont, colour: str = INK.text, after: float = 4) -> None:
        self.need(_lay_out(text, face, WIDTH)[1])
        self.top += self.put(text, face, QRectF(0, self.top, WIDTH, 0), colour) + after

    def heading(self, text: str, keep: float = 60) -> None:
        """`keep` is the height of what must follow it on the same page."""
        self.top += 14
        self.need(24 + keep)
        self.text(text, font(14, bold=True), after=3)

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]], left: set[int]) -> None:
        """Columns are set flush right, but for those in `left`. The header repeats on each page."""
        metrics = QFontMetricsF(font(10, bold=True))
        columns = zip(header, *rows, strict=True)
        widths = [max(map(metrics.horizontalAdvance, column)) for column in columns]
        gap = (WIDTH - 12 - sum(widths)) / (len(widths) - 1)

        def draw_row(cells: Sequence[str], top: float, is_header: bool, painter: QPainter) -> None:
            if is_header:
                painter.fillRect(QRectF(0, top, WIDTH, _ROW), QColor(INK.shade))
            painter.setPen(QPen(QColor(INK.line), 0.6))
            painter.drawLine(QPointF(0, top + _ROW), QPointF(WIDTH, top + _ROW))
            painter.setFont(font(10, bold=is_header))
            painter.setPen(QColor(INK.text))
            x = 6.0
            for index, (cell, width) in enumerate(zip(cells, widths, strict=True)):
                side = Qt.AlignmentFlag.AlignLeft if index in left else Qt.AlignmentFlag.AlignRight
                flags = side | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip
                painter.drawText(QRectF(x, top, width, _ROW), flags, cell)
                x += width + gap

        for index, row in enumerate(rows):
            self.need(_ROW)
            for cells in [header, row] if index == 0 or self.top == 0 else [row]:
                self.draw(partial(draw_row, cells, self.top, cells is header))
                self.top += _ROW

    def to_pdf(self, title: str, footer: str) -> bytes:
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
        writer.setPageMargins(QMarginsF())
        writer.setResolution(96)
        writer.setTitle(title)
        writer.setCreator("BCI Clinic")
        with QPainter(writer) as painter:
            painter.translate(_MARGIN, _MARGIN)
            for number, page in enumerate(self._pages, 1):
                if number > 1:
                    writer.newPage()
                for drawing in page:
                    drawing(painter)
                painter.setFont(font(9))
                painter.setPen(QColor(INK.muted))
                line = QRectF(0, _HEIGHT + 14, WIDTH, 30)
                painter.drawText(line.adjusted(0, 0, -70, 0), Qt.TextFlag.TextWordWrap, footer)
                count = f"Page {number} of {len(self._pages)}"
                painter.drawText(line, Qt.AlignmentFlag.AlignRight, count)
        return bytes(buffer.data().data())

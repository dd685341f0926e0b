"""The progress report of one course."""

import sys
import uuid
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QPainter

from clinic import __version__
from clinic.errors import ClinicError
from clinic.records.history import Course
from clinic.reports import trends, wording
from clinic.reports.drawing.charts import draw_chart
from clinic.reports.drawing.ink import font
from clinic.reports.drawing.pages import INK, WIDTH, Pages, can_print

_CHART_HEIGHT = 250
_RUNS_ACROSS = 10


def write_report(course: Course, path: Path, today: date) -> list[str]:
    """Write the PDF, whole or not at all, and give any warnings about it."""
    if QGuiApplication.instance() is None:
        # Linux may have no display. Windows' off-screen platform would have no fonts.
        QGuiApplication(
            ["clinic", *(["-platform", "offscreen"] if sys.platform == "linux" else [])]
        )
    pages = Pages()
    _head(pages, course)
    _headlines(pages, course)
    if trends.scored_sessions(course):
        _chart(pages, trends.accuracy_chart(course))
        _chart(pages, trends.erd_chart(course))
    else:
        pages.heading("No results yet")
        pages.text("Accuracy and ERD appear here after the first session.", font(11))
    _tables(pages, course)
    if remarks := trends.remarks(course):
        pages.heading("Changes and interruptions")
        for remark in remarks:
            pages.text(remark, font(10), after=2)
    pages.heading("Method")
    pages.text(trends.methods_note(course), font(10))
    footer = (
        course.patient.code,
        wording.origin_label(course.origins),
        f"Made {wording.day(today)} by BCI Clinic {__version__}, not a certified medical device",
    )
    _save(pages.to_pdf("BCI training progress", " · ".join(filter(None, footer))), path)
    if can_print(" ".join([course.patient.name, course.patient.diagnosis, *remarks])):
        return []
    return ["This computer has no font for some letters in the report. Install the Noto fonts."]


def _head(pages: Pages, course: Course) -> None:
    patient = course.patient
    if label := wording.origin_label(course.origins):
        pages.draw(partial(_badge, label))
    pages.text("BCI training progress", font(12, bold=True), INK.first)
    pages.text(patient.name, font(24 if len(patient.name) < 50 else 15, bold=True), after=8)
    days = [session.when for session in course.sessions]
    rows = [
        [
            ("Code", patient.code),
            ("Born", wording.day(patient.birth_date)),
            ("Trained hand", course.hand.capitalize()),
            ("Lesion side", (patient.lesion_side or wording.NOTHING).capitalize()),
        ],
        [
            (f"Course {course.number}", course.protocol.name),
            ("From", wording.day(min(days))),
            ("To", wording.day(max(days))),
            ("Onset", wording.day(patient.onset_date)),
        ],
        [("Diagnosis", patient.diagnosis)] if patient.diagnosis else [],
    ]
    for row in filter(None, rows):
        heights = []
        for index, (name, value) in enumerate(row):
            box = QRectF(index * (WIDTH + 10) / 4, pages.top, WIDTH / len(row) - 10, 0)
            pages.put(name, font(9), box, INK.muted)
            heights.append(pages.put(value, font(12), box.translated(0, 13)))
        pages.top += 19 + max(heights)


def _badge(label: str, painter: QPainter) -> None:
    painter.setFont(font(11, bold=True))
    width = painter.fontMetrics().horizontalAdvance(label) + 20
    box = QRectF(WIDTH - width, -3, width, 22)
    painter.setPen(QColor(INK.second))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRoundedRect(box, 5, 5)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, label)


def _headlines(pages: Pages, course: Course) -> None:
    def tile(box: QRectF, painter: QPainter) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(INK.shade))
        painter.drawRoundedRect(box, 6, 6)

    pages.top += 8
    for index, headline in enumerate(trends.headlines(course)):
        box = QRectF(index * (WIDTH + 10) / 4, pages.top, (WIDTH - 30) / 4, 74)
        pages.draw(partial(tile, box))
        inside = box.adjusted(10, 8, -4, 0)
        pages.put(headline.label, font(10), inside, INK.muted)
        pages.put(headline.value, font(22, bold=True), inside.translated(0, 14))
        pages.put(headline.detail, font(9), inside.translated(0, 45), INK.muted)
    pages.top += 78


def _chart(pages: Pages, chart: trends.Chart) -> None:
    pages.heading(chart.title, keep=_CHART_HEIGHT + 36)
    pages.text(chart.caption, font(10), INK.muted, after=8)
    frame = QRectF(0, pages.top, WIDTH, _CHART_HEIGHT)
    pages.draw(lambda painter: draw_chart(painter, frame, chart, INK))
    pages.top += _CHART_HEIGHT


def _tables(pages: Pages, course: Course) -> None:
    pages.heading("Sessions", keep=120)
    pages.table(trends.SESSION_COLUMNS, trends.session_rows(course), left={0, 1, 2, 3})
    scored = trends.scored_sessions(course)
    most = max((len(session.runs) for session in scored), default=0)
    for first in range(0, most, _RUNS_ACROSS):
        numbers = range(first + 1, first + _RUNS_ACROSS + 1)
        rows = []
        for session in (session for session in scored if len(session.runs) > first):
            shares = {
                run.number: wording.percent(run.summary.score.accuracy) for run in session.runs
            }
            rows.append([str(session.number), *(shares.get(number, "") for number in numbers)])
        pages.heading("Accuracy by run")
        header = [f"Run {number}" if number <= most else " " * 12 for number in numbers]
        pages.table(["Session", *header], rows, left={0})


def _save(data: bytes, path: Path) -> None:
    unfinished = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished.write_bytes(data)
        unfinished.replace(path)
    except OSError as error:
        if unfinished.exists():
            unfinished.unlink()
        raise ClinicError(
            f"The report cannot be saved as {path}: {error.strerror}. "
            "Choose another place, or close the file if it is open."
        ) from error

"""Progress: a course's trends, and the button that makes them a PDF."""

import re
from collections.abc import Callable
from itertools import count
from pathlib import Path

from PySide6.QtCore import QRectF, QSignalBlocker, QStandardPaths
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFileDialog, QWidget

from clinic.records.history import Course, read_course, read_courses
from clinic.records.patients import list_patients
from clinic.records.store import Store
from clinic.reports import trends, wording
from clinic.reports.drawing.charts import draw_chart
from clinic.reports.drawing.pdf import write_report
from clinic.sessions.redecide import CAVEAT, Comparison, compare_decoder, count_runs
from clinic.ui import theme
from clinic.ui.dialogs import Question, tell
from clinic.ui.navigation import Navigator
from clinic.ui.tasks import with_progress
from clinic.ui.widgets import (
    Notice,
    Scroller,
    button,
    card,
    choice,
    choose,
    column,
    empty_state,
    form,
    label,
    row,
    show_text,
    table,
)


class ChartView(QWidget):
    def __init__(self, chart: trends.Chart) -> None:
        super().__init__()
        self.chart = chart
        self.setFixedHeight(290)
        self.setAccessibleName(chart.title)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            draw_chart(painter, QRectF(self.rect()), self.chart, theme.current())


class ProgressScreen(QWidget):
    def __init__(self, store: Store, go: Navigator) -> None:
        super().__init__()
        self._store, self._go = store, go
        self._code: str | None = None
        self._number: int | None = None
        self._course: Course | None = None
        self.patient, self.course = choice(), choice()
        self.patient.setAccessibleName("Patient")
        self.course.setAccessibleName("Course")
        self.patient.setMinimumWidth(280)
        self.course.setMinimumWidth(190)
        self.patient.activated.connect(lambda: go.show_progress(self.patient.currentData()))
        self.course.activated.connect(
            lambda: go.show_progress(self.patient.currentData(), self.course.currentData())
        )
        self._origin, self.notice, self._body = label(role="caution"), Notice(), Scroller()
        self._export = button("Export PDF…", self._save, "primary")
        title = label("Progress", "title")
        head = row(title, self._origin, None, self.patient, self.course, self._export)
        self.setLayout(column(head, self.notice, (self._body, 1), spacing=14))

    def select(self, code: str, course: int | None) -> None:
        self._code, self._number = code, course

    def refresh(self) -> None:
        self.notice.say()
        with QSignalBlocker(self.patient):
            self.patient.clear()
            for patient in list_patients(self._store):
                self.patient.addItem(f"{patient.code}  {patient.name}", patient.code)
            choose(self.patient, self._code)
        code = self.patient.currentData()
        courses = read_courses(self._store, code) if code else []
        self.course.clear()
        for course in reversed(courses):
            self.course.addItem(f"Course {course.number}: {course.protocol.name}", course.number)
        choose(self.course, self._number)
        self._course = shown = courses[self.course.currentData() - 1] if courses else None
        self.patient.setVisible(bool(code))
        self.course.setVisible(bool(courses))
        self._export.setEnabled(bool(courses))
        show_text(self._origin, wording.origin_label(shown.origins) if shown else "")
        if shown is None:
            advice = "Enrol a patient and book a course. Their results will be shown here."
            self._body.fill(empty_state("No course yet", advice))
        elif not trends.scored_sessions(shown):
            advice = "Accuracy and ERD appear here after the first run."
            start = button("Go to Today", self._go.show_today)
            self._body.fill(empty_state("No results yet", advice, start))
        else:
            self._show(shown)

    def _show(self, course: Course) -> None:
        tiles = (
            column(
                label(h.label, "muted"),
                label(h.value, "figure"),
                label(h.detail, "small"),
                spacing=0,
            )
            for h in trends.headlines(course)
        )
        charts = (
            column(label(c.title, "heading"), ChartView(c), label(c.caption, "small", True), None)
            for c in (trends.accuracy_chart(course), trends.erd_chart(course))
        )
        compare = button("Compare with another decoder…", self._ask_decoder)
        sessions = table(trends.SESSION_COLUMNS, trends.session_rows(course))
        sessions.horizontalHeader().setMinimumSectionSize(88)
        notes = (*trends.remarks(course), trends.methods_note(course))
        self._body.fill(
            row(*((card(tile, margin=14), 1) for tile in tiles), spacing=12),
            row(*((card(chart), 1) for chart in charts), spacing=12),
            card(
                column(
                    row(label("Sessions", "heading"), None, compare),
                    sessions,
                    *(label(text, "small", wrap=True) for text in notes),
                )
            ),
        )

    def _save(self) -> None:
        assert self._course is not None
        code, today = self._course.patient.code, self._store.today()
        folder = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        safe = re.sub(r"[^\w-]", "_", code)
        dialog = QFileDialog(self, "Export the report", folder, "PDF (*.pdf)")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("pdf")
        dialog.selectFile(f"progress-{safe}-{today}.pdf")
        number = self._course.number

        def write(name: str) -> None:
            with self.notice.catching():
                warnings = write_report(read_course(self._store, code, number), Path(name), today)
                self.notice.say(" ".join([f"Saved {Path(name)}.", *warnings]))

        dialog.fileSelected.connect(write)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _ask_decoder(self) -> None:
        course = self._course
        assert course is not None
        decoder = choice(
            (name, name)
            for name in course.protocol.rules.decoders
            if name != course.protocol.decoder.name
        )
        Question(
            self,
            "Compare with another decoder",
            "It is taken through the stored recordings from the first session on, adapting on the "
            "same days. Nothing is changed.",
            "Compare",
            lambda: self._compare(course, decoder.currentData()),
            form(("Decoder", decoder)),
        ).open()

    def _compare(self, course: Course, decoder: str) -> None:
        def work(progress: Callable[[int, int], None]) -> list[Comparison]:
            done, total = count(1), count_runs(course)
            return list(
                compare_decoder(self._store, course, decoder, lambda: progress(next(done), total))
            )

        if compared := with_progress(self, "Deciding the stored sessions again.", work):
            own = course.protocol.decoder.name
            rows = [
                [
                    str(c.session.number),
                    c.session.mode.capitalize(),
                    wording.percent(c.session.summary.score.accuracy),
                    wording.percent(c.other.accuracy),
                ]
                for c in compared
            ]
            results = table(["Session", "Mode", f"{own} (stored)", decoder], rows, most_rows=12)
            text = ". ".join(filter(None, (wording.origin_label(course.origins), CAVEAT)))
            tell(self, f"Accuracy of {own} and {decoder}", text, results)

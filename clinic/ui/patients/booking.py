"""The form for booking a course."""

import contextlib
from dataclasses import dataclass
from datetime import date, time
from pathlib import Path

from PySide6.QtCore import QDate, QTime
from PySide6.QtWidgets import QDateEdit, QFileDialog, QTimeEdit, QWidget

from clinic.errors import ClinicError
from clinic.paradigms.library import built_in_names, load_protocol
from clinic.paradigms.protocol import Protocol
from clinic.records.courses import USUAL_TIME, WORKING_DAYS, book_course, session_days
from clinic.records.store import Store
from clinic.reports import wording
from clinic.ui.widgets import Notice, button, choice, column, form, row


@dataclass(frozen=True)
class Booking:
    protocol: Protocol
    start: date
    weekdays: tuple[int, ...]
    at: time

    def book(self, store: Store, code: str) -> None:
        book_course(store, code, self.protocol, self.start, self.weekdays, self.at)


class BookingForm(QWidget):
    def __init__(self, today: date) -> None:
        super().__init__()
        self.protocol = choice((name, name) for name in built_in_names())
        self.decoder = choice([("The protocol's own", "")])
        self.start = QDateEdit(QDate(today.year, today.month, today.day))
        self.start.setDisplayFormat("yyyy-MM-dd")
        self.start.setCalendarPopup(True)
        self.at = QTimeEdit(QTime(USUAL_TIME.hour, USUAL_TIME.minute))
        self.at.setDisplayFormat("HH:mm")
        self.at.setButtonSymbols(QTimeEdit.ButtonSymbols.NoButtons)
        names = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
        self.days = [button(name, self._preview, "day") for name in names]
        for number, day in enumerate(self.days):
            day.setCheckable(True)
            day.setChecked(number in WORKING_DAYS)
            day.setMinimumWidth(40)
        self.plan = Notice()
        fields = form(
            ("Protocol", row((self.protocol, 1), button("From a file…", self._from_file))),
            ("Decoder", self.decoder),
            ("Start date", self.start),
            ("Weekdays", row(*self.days, spacing=4)),
            ("Time", self.at),
        )
        self.setLayout(column(fields, self.plan, None))
        self.protocol.currentIndexChanged.connect(self._offer_decoders)
        self.start.dateChanged.connect(self._preview)
        self._offer_decoders()

    def booking(self) -> Booking:
        protocol = load_protocol(self.protocol.currentData())
        if decoder := self.decoder.currentData():
            protocol = protocol.with_decoder(decoder)
        day, at = self.start.date(), self.at.time()
        start = date(day.year(), day.month(), day.day())
        weekdays = tuple(number for number, box in enumerate(self.days) if box.isChecked())
        session_days(start, weekdays, 1)
        return Booking(protocol, start, weekdays, time(at.hour(), at.minute()))

    def add_file(self, path: Path) -> None:
        self.protocol.addItem(path.name, str(path))
        self.protocol.setCurrentIndex(self.protocol.count() - 1)

    def _from_file(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "Open a protocol", "", "Protocols (*.toml)")
        if name:
            self.add_file(Path(name))

    def _offer_decoders(self) -> None:
        while self.decoder.count() > 1:
            self.decoder.removeItem(1)
        with contextlib.suppress(ClinicError):  # the preview gives the reason
            for name in load_protocol(self.protocol.currentData()).rules.decoders:
                self.decoder.addItem(name, name)
        self._preview()

    def _preview(self) -> None:
        try:
            booking = self.booking()
        except ClinicError as error:
            self.plan.fail(error)
            return
        protocol, plan = booking.protocol, booking.protocol.course
        days = session_days(booking.start, booking.weekdays, plan.sessions)
        adaptive = ", ".join(str(n) for n in plan.adaptive_sessions if n <= plan.sessions)
        self.plan.say(
            f"{protocol.description}\n{wording.counted(plan.sessions, 'session')} of about "
            f"{max(1, round(protocol.session_s / 60))} minutes, from {wording.day(days[0])} to "
            f"{wording.day(days[-1])}.\nAdaptive sessions: {adaptive}.".strip()
        )

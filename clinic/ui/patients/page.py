"""One patient's page."""

from PySide6.QtWidgets import QWidget

from clinic.records.history import read_courses
from clinic.records.patients import Patient, amend
from clinic.records.store import Store
from clinic.reports import wording
from clinic.ui.dialogs import Question
from clinic.ui.navigation import Navigator
from clinic.ui.patients.booking import BookingForm
from clinic.ui.patients.course_card import CourseCard
from clinic.ui.patients.details import DetailsForm
from clinic.ui.widgets import button, card, column, empty_state, label, row


class PatientPage(QWidget):
    def __init__(self, store: Store, go: Navigator, patient: Patient) -> None:
        super().__init__()
        self._store, self._go, self._patient = store, go, patient

        cards: list[QWidget] = [
            CourseCard(store, go, course, lambda: go.show_patient(patient.code))
            for course in reversed(read_courses(store, patient.code))
        ]
        if not cards:
            advice = "Choose a protocol and a start date, and every session is booked at once."
            book = button("Book the first course", self._book, "primary")
            cards = [empty_state("No course yet", advice, book)]
        self.setLayout(column(self._details(), *cards, spacing=12))

    def _details(self) -> QWidget:
        patient = self._patient
        facts = {
            "Code": patient.code,
            "Born": wording.day(patient.birth_date),
            "Hand to train": patient.hand.capitalize(),
            "Lesion side": (patient.lesion_side or wording.NOTHING).capitalize(),
            "Onset": wording.day(patient.onset_date),
            "Consent": wording.day(patient.consent_date),
        }
        cells = [
            (column(label(name, "small"), label(value, wrap=True), None, spacing=0), 1)
            for name, value in facts.items()
        ]
        who = column(label(patient.name, "heading", wrap=True), spacing=0)
        if patient.diagnosis:
            who.addWidget(label(patient.diagnosis, "muted", wrap=True))
        head = row(
            (who, 1),
            *([label("Simulated", "caution")] if patient.simulated else []),
            button("Edit details…", self._edit),
            button("Book a course…", self._book),
        )
        layout = column(head, row(*cells))
        if patient.consent_date is None:
            text = "No consent is recorded, so no session can start. Add it under Edit details."
            layout.addWidget(label(text, "error", wrap=True))
        return card(layout)

    def _edit(self) -> None:
        details = DetailsForm(self._store.today(), self._patient)

        def save() -> None:
            self._go.show_patient(amend(self._store, self._patient.code, details.patient()).code)

        Question(self.window(), "Edit details", self._patient.code, "Save", save, details).open()

    def _book(self) -> None:
        course = BookingForm(self._store.today())

        def book() -> None:
            course.booking().book(self._store, self._patient.code)
            self._go.show_patient(self._patient.code)

        text = f"For {self._patient.name}, {self._patient.hand} hand."
        Question(self.window(), "Book a course", text, "Book", book, course).open()

"""Patients: a list to search, and the chosen one's page."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QLineEdit, QListWidget, QStackedLayout, QWidget

from clinic.records.patients import Patient, list_patients
from clinic.records.store import Store
from clinic.records.text import searchable
from clinic.ui.navigation import Navigator
from clinic.ui.patients.enrolment import Enrolment
from clinic.ui.patients.page import PatientPage
from clinic.ui.widgets import Scroller, button, card, column, empty_state, holder, label, row


class PatientsScreen(QWidget):
    def __init__(self, store: Store, go: Navigator, simulated: bool) -> None:
        super().__init__()
        self._store, self._go, self._simulated = store, go, simulated
        self._patients: list[Patient] = []
        self._found: list[Patient] = []
        self._code: str | None = None
        self.enrolment: Enrolment | None = None
        self.search = QLineEdit(placeholderText="Search by name or code")
        self.search.setAccessibleName("Search")
        self.search.textChanged.connect(self._filter)
        self.list = QListWidget()
        self.list.setUniformItemSizes(True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentRowChanged.connect(self._open)
        self._page = Scroller()
        finder = card(column(self.search, self.list), margin=10)
        finder.setFixedWidth(240)
        head = row(label("Patients", "title"), None, button("Enrol a patient", self.enrol))
        self._layers = QStackedLayout(self)
        body = row(finder, (self._page, 1), spacing=12)
        self._layers.addWidget(holder(column(head, (body, 1), spacing=16)))

    def select(self, code: str) -> None:
        self._leave_enrolment()
        self._code = code
        with QSignalBlocker(self.search):
            self.search.clear()

    def refresh(self) -> None:
        self._patients = list_patients(self._store)
        self._filter()

    def enrol(self) -> None:
        """A form that was begun is kept, so that a look at another screen loses nothing."""
        if self.enrolment is None:
            self.enrolment = Enrolment(self._store, self._simulated, self._enrolled)
            self._layers.setCurrentIndex(self._layers.addWidget(self.enrolment))
        self.enrolment.details.code.setFocus()

    def _enrolled(self, code: str | None) -> None:
        self._leave_enrolment()
        if code is not None:
            self._go.show_patient(code)

    def _leave_enrolment(self) -> None:
        if self.enrolment is not None:
            self._layers.removeWidget(self.enrolment)
            self.enrolment.deleteLater()
            self.enrolment = None

    def _filter(self) -> None:
        words = searchable(self.search.text()).split()
        self._found = [
            patient
            for patient in self._patients
            if all(word in searchable(f"{patient.code} {patient.name}") for word in words)
        ]
        codes = [patient.code for patient in self._found]
        with QSignalBlocker(self.list):
            self.list.clear()
            self.list.addItems([f"{patient.name}\n{patient.code}" for patient in self._found])
            self.list.setCurrentRow(codes.index(self._code) if self._code in codes else 0)
        self._open(self.list.currentRow())

    def _open(self, index: int) -> None:
        if index >= 0:
            self._code = self._found[index].code
            self._page.fill(PatientPage(self._store, self._go, self._found[index]))
        elif self._patients:
            self._page.fill(empty_state("No patient matches", "Try part of the name or the code."))
        else:
            first = button("Enrol the first patient", self.enrol, "primary")
            self._page.fill(empty_state("No patients yet", "It takes about a minute.", first))

"""The one window: a side bar and a screen."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent, QKeySequence
from PySide6.QtWidgets import QButtonGroup, QFrame, QStackedLayout, QStackedWidget, QWidget

from clinic import __version__
from clinic.devices.simulator.outlet import Simulator
from clinic.errors import ClinicError
from clinic.records.settings import read_settings
from clinic.records.store import Store
from clinic.ui.accounts.lock import Lock
from clinic.ui.accounts.sign_in import SignIn
from clinic.ui.calendar.screen import CalendarScreen
from clinic.ui.console.screen import ConsoleScreen
from clinic.ui.dialogs import Question
from clinic.ui.patients.screen import PatientsScreen
from clinic.ui.progress.screen import ProgressScreen
from clinic.ui.protocols.screen import ProtocolsScreen
from clinic.ui.settings.screen import SettingsScreen
from clinic.ui.theme import apply_theme
from clinic.ui.today.screen import TodayScreen
from clinic.ui.widgets import button, column, holder, label, row, show_text

Screen = (
    TodayScreen
    | PatientsScreen
    | CalendarScreen
    | ConsoleScreen
    | ProgressScreen
    | ProtocolsScreen
    | SettingsScreen
)


class MainWindow(QWidget):
    """With a `simulator` it is the demo, which seats each patient on that simulator."""

    def __init__(self, store: Store, simulator: Simulator | None = None) -> None:
        super().__init__()
        apply_theme(read_settings(store).theme)
        self.setWindowTitle("BCI Clinic (demo)" if simulator else "BCI Clinic")
        self.today = TodayScreen(store, self)
        self.patients = PatientsScreen(store, self, simulated=simulator is not None)
        self.calendar = CalendarScreen(store, self)
        self.protocols = ProtocolsScreen(store)
        self.console = ConsoleScreen(store, self, simulator)
        self.progress = ProgressScreen(store, self)
        self.settings = SettingsScreen(store)
        screens: dict[str, Screen] = {
            "Today": self.today,
            "Patients": self.patients,
            "Calendar": self.calendar,
            "Session": self.console,
            "Progress": self.progress,
            "Protocols": self.protocols,
            "Settings": self.settings,
        }
        self._stack, self._buttons = QStackedWidget(), QButtonGroup(self)
        for index, (name, screen) in enumerate(screens.items()):
            entry = button(name, partial(self.show_screen, screen))
            entry.setCheckable(True)
            entry.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            entry.setShortcut(QKeySequence(f"Ctrl+{index + 1}"))
            self._buttons.addButton(entry, self._stack.addWidget(screen))
        self._stack.setContentsMargins(24, 18, 24, 18)
        self._store, self.sign_in = store, SignIn(store)
        self.lock = Lock(self, store, lambda: self.console.is_busy)
        self._user, self._lock_button = label(role="small", wrap=True), button("Lock", self._lock)
        self._layers = QStackedLayout(self)
        work = row(self._side_bar(simulator is not None), (self._stack, 1), spacing=0)
        self._layers.addWidget(holder(work))
        self._layers.addWidget(self.sign_in)
        self.lock.locked.connect(self._locked)
        self.sign_in.signed_in.connect(self._signed_in)
        self.settings.accounts_changed.connect(self._show_user)
        # An alarm must be seen, whichever screen the operator has wandered to.
        self.console.alarmed.connect(lambda: self.show_screen(self.console))
        self.resize(1340, 700)
        self._show_user()
        self.lock.look()
        if not self.lock.is_locked:
            self.show_today()

    def show_screen(self, screen: Screen) -> None:
        screen.refresh()
        self._stack.setCurrentWidget(screen)
        screen.setFocus()
        self._buttons.button(self._stack.currentIndex()).setChecked(True)

    def show_today(self) -> None:
        self.show_screen(self.today)

    def show_enrolment(self) -> None:
        self.show_screen(self.patients)
        self.patients.enrol()

    def show_patient(self, code: str) -> None:
        self.patients.select(code)
        self.show_screen(self.patients)

    def show_console(self, code: str, course: int | None = None) -> None:
        self.console.seat(code, course)
        self.show_screen(self.console)

    def show_progress(self, code: str, course: int | None = None) -> None:
        self.progress.select(code, course)
        self.show_screen(self.progress)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.console.is_busy:
            self.console.shut_down()
            return
        event.ignore()
        question = Question(
            self,
            "Stop the session and close?",
            "A session is running. Its finished trials are kept, and it can be taken up again.",
            "Stop and close",
            self.console.shut_down,
            way_out="Keep running",
        )
        question.accepted.connect(self.close)
        question.open()

    def _lock(self) -> None:
        if self.console.is_busy:
            raise ClinicError("The window stays open during a session, so that it can be stopped.")
        self.lock.lock()

    def _locked(self, name: str) -> None:
        self.console.put_away()
        self._layers.setCurrentIndex(1)
        self.sign_in.ask(name)

    def _signed_in(self) -> None:
        self._layers.setCurrentIndex(0)
        self._show_user()
        if not self.lock.unlock():
            self.patients.leave_enrolment()
            self.show_today()

    def _show_user(self) -> None:
        user = self._store.user
        show_text(self._user, f"{user.name}, {user.role}" if user else "")
        self._lock_button.setVisible(user is not None)

    def _side_bar(self, demo: bool) -> QFrame:
        icon = label()
        icon.setPixmap(self.windowIcon().pixmap(26, 26))
        name = row(icon, label("BCI Clinic", "heading"), None)
        name.setContentsMargins(8, 4, 0, 16)
        notes = [label("Demo: simulated data", "caution")] if demo else []
        version = label(f"Version {__version__}\nNot a certified\nmedical device", "small")
        layout = column(
            name,
            *self._buttons.buttons(),
            None,
            self._lock_button,
            self._user,
            *notes,
            version,
            spacing=6,
        )
        layout.setContentsMargins(12, 18, 12, 14)
        side = QFrame()
        side.setObjectName("side")
        side.setLayout(layout)
        side.setFixedWidth(184)
        return side

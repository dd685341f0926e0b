"""Takes a picture of every screen of the demo.

    python -m scripts.screenshots FOLDER [--data-dir DIR] [--theme dark]

It needs a display; on a server, put `xvfb-run -s "-screen 0 1920x1080x24"` in front.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from clinic.sessions.demo import FEATURED, demo_simulator, open_demo
from clinic.ui.app import application
from clinic.ui.display.grasp import GraspScene
from clinic.ui.theme import apply_theme
from clinic.ui.window import MainWindow


def until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 240
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("The demo did not get that far.")
        application().processEvents()
        time.sleep(0.005)


def tour(window: MainWindow, folder: Path) -> None:
    def take(name: str, widget: QWidget = window) -> None:
        application().processEvents()
        widget.grab().save(str(folder / f"{name}.png"))

    take("today")
    window.show_patient(FEATURED)
    take("patient")
    window.show_enrolment()
    take("enrol")
    window.show_progress(FEATURED)
    take("progress")
    window.open("settings")
    take("settings")
    console = window.console
    window.show_console(FEATURED)
    until(lambda: console.signal.head.marks)
    console.start()
    until(lambda: console.display)
    session, display = console.session, console.display
    assert session
    assert display
    assert isinstance(display.scene, GraspScene)
    scene = display.scene
    display.resize(1366, 720)
    until(lambda: session.status.trials_done >= 3 and scene.pose.ball_drop is None)
    until(lambda: scene.pose.ball_drop == 1 and 0.49 < scene.pose.closure <= 0.5)
    take("display", display)
    take("console")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--data-dir", type=Path)
    parser.add_argument("--theme", choices=["light", "dark"], default="light")
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    application()
    with (
        tempfile.TemporaryDirectory() as scratch,
        open_demo(given.data_dir or Path(scratch), lambda done, total: None) as store,
        demo_simulator(speed=1) as simulator,
    ):
        window = MainWindow(store, simulator)
        apply_theme(given.theme)
        window.resize(1366, 720)
        window.show()
        try:
            tour(window, given.folder)
        finally:
            window.console.shut_down()


if __name__ == "__main__":
    main()

"""The one kind of error that is shown to users as it stands, and the log of all others."""

import logging
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import Any

LOG_FILE = "clinic.log"

# Without a handler, logging would print tracebacks at the user.
logging.getLogger("clinic").addHandler(logging.NullHandler())


class ClinicError(Exception):
    """Something the user can put right. The message says what happened and what to do."""


def unexpected(error: BaseException) -> str:
    return (
        f"Something unexpected went wrong ({type(error).__name__}: {error}). Try again; if it "
        f"happens again, send {LOG_FILE} from the data folder to whoever supports this program."
    )


class _WithoutMessages(logging.Formatter):
    """An exception's message may quote a patient's name, so only its type and place are kept."""

    def formatException(self, ei: Any) -> str:
        kind, _, frames = ei
        return "".join([*traceback.format_tb(frames), kind.__name__])


def _rotate(log: str, older: str) -> None:
    # Windows moves no file that a second copy of the program has open. The log then grows on.
    with suppress(OSError):
        Path(log).replace(older)


@contextmanager
def logging_to(folder: Path) -> Iterator[None]:
    log = logging.getLogger("clinic")
    handler = RotatingFileHandler(folder / LOG_FILE, "a", 1_000_000, 1, "utf-8", delay=True)
    handler.rotator = _rotate
    handler.setFormatter(_WithoutMessages("%(asctime)s %(name)s: %(message)s"))
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        handler.close()

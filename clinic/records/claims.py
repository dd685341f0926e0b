"""One session at a time for a patient, across all copies of the program on this computer."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import Timeout

from clinic.errors import ClinicError
from clinic.records.patients import patient_row
from clinic.records.store import Store


class PatientBusy(ClinicError):
    """A live program holds this patient."""


@contextmanager
def claim(store: Store, code: str, wait_s: float = 1.0) -> Iterator[None]:
    """Hold a patient. The short wait outlasts another program's look for crashed runs."""
    with store.reading() as db:
        lock = store.lock(f"patient-{patient_row(db, code).id}")
    try:
        lock.acquire(timeout=wait_s)
    except Timeout as error:
        raise PatientBusy(
            f"A session of {code} is running now. Stop it first, in the window that started it."
        ) from error
    try:
        yield
    finally:
        lock.release()

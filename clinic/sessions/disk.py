"""Whether the data folder can take a session's recordings."""

import shutil
from pathlib import Path

from clinic.errors import ClinicError
from clinic.files import check_takes_writing

# Left free so that the database can still close the run and save its snapshot.
RESERVE_BYTES = 50_000_000


def check_room(folder: Path, needed_bytes: float = 0) -> None:
    free = shutil.disk_usage(folder).free
    if free < needed_bytes + RESERVE_BYTES:
        raise ClinicError(
            f"The data folder's disk is nearly full: {free / 1e6:.0f} MB are free, and "
            f"{(needed_bytes + RESERVE_BYTES) / 1e6:.0f} MB are needed. Make room first."
        )


def check_writable(folder: Path) -> None:
    try:
        folder.mkdir(exist_ok=True)
        check_takes_writing(folder)
    except OSError as error:
        raise ClinicError(
            f"Recordings cannot be written to {folder}: {error.strerror}. Make it writable."
        ) from error

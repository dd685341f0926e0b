"""Making and moving files, in ways that also hold on Windows."""

import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from clinic.errors import ClinicError

SCRATCH = ".unfinished-"
# A new folder's mode. On Windows 0o700 would drop the rights that it inherits, and with them the
# other stations' access to a share.
PRIVATE = 0o777 if sys.platform == "win32" else 0o700
_WAITS_S = (0.05, 0.15, 0.3, 0.5, 1.0) if sys.platform == "win32" else ()


def move(source: Path, target: Path) -> None:
    """Rename, replacing any file there. Windows refuses while a virus scanner has either open."""
    for wait_s in _WAITS_S:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(wait_s)
    source.replace(target)


def new_folder(inside: Path, prefix: str) -> Path:
    """Where Windows denies access, `tempfile` would go on trying other names for hours."""
    folder = inside / f"{prefix}{secrets.token_hex(4)}"
    folder.mkdir(mode=PRIVATE)
    return folder


@contextmanager
def scratch_in(folder: Path) -> Iterator[Path]:
    scratch = new_folder(folder, SCRATCH)
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def check_takes_writing(folder: Path) -> None:
    """Try a file and not a folder, whose going would trip whoever is searching the tree."""
    trial = folder / f"{SCRATCH}{secrets.token_hex(8)}"
    try:
        trial.write_bytes(b"x")
    finally:
        with suppress(OSError):
            trial.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a new empty file, which takes the place of `path` only if all goes well."""
    unfinished = path.parent / f"{SCRATCH}{secrets.token_hex(8)}"
    unfinished.touch(exist_ok=False)
    try:
        yield unfinished
        move(unfinished, path)
    finally:
        with suppress(OSError):
            unfinished.unlink()


@contextmanager
def saving(path: Path) -> Iterator[None]:
    """Put a failure to write a file that the user has named into plain words."""
    try:
        yield
    except OSError as error:
        raise ClinicError(
            f"{path} cannot be written: {error.strerror or error}. "
            "Choose another place, or close the file if it is open."
        ) from error

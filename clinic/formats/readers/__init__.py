"""Readers of EEG files. Each gives a `Recording`, or a `ClinicError` that names the file."""

from collections.abc import Callable
from pathlib import Path

from clinic.errors import ClinicError
from clinic.formats.readers.edf import read_edf
from clinic.formats.readers.guards import first_bytes, plain_errors
from clinic.formats.recording import Recording

__all__ = ["read_recording"]

_READERS: dict[bytes, Callable[[Path], Recording]] = {
    b"0       ": read_edf,
    b"\xffBIOSEMI": read_edf,
}


def read_recording(path: Path) -> Recording:
    """Read a whole file. Its content tells the format, since files get renamed."""
    with plain_errors(path):
        start = first_bytes(path)
        for signature, read in _READERS.items():
            if start.startswith(signature):
                return read(path)
    raise ClinicError(f"{path} is not an EDF, BDF, GDF, BrainVision or XDF recording.")

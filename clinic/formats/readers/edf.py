"""EDF, EDF+, BDF and BDF+."""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np

from clinic.errors import ClinicError
from clinic.formats.readers.edf_header import ANNOTATION_LABELS, EdfHeader, read_header
from clinic.formats.readers.guards import check_extent, damaged, file_size, no_signal
from clinic.formats.readers.records import assemble_signals, length_notes
from clinic.formats.recording import Event, Recording

_RECORD_START = re.compile(rb"[+-]\d+\.?\d*(?=[\x14\x15])")


def read_edf(path: Path) -> Recording:
    header = read_header(path)
    signals = {str(i): s for i, s in enumerate(header.signals) if s.label not in ANNOTATION_LABELS}
    if not signals:
        raise no_signal(path, "it holds only annotations, as a hypnogram does")
    if header.record_s <= 0:
        raise damaged(path, f"its header says that a record lasts {header.record_s:g} s")
    per_record = max(signal.per_record for signal in signals.values())
    rate_hz = per_record / header.record_s
    n_records, spare_bytes = divmod(file_size(path) - len(header.raw), header.record_bytes)
    if n_records > header.n_records > 0 and spare_bytes:
        raise damaged(path, "it is longer than its header says, and not by whole blocks")
    notes = length_notes(path, n_records, header.n_records, header.record_s)
    if spare_bytes and not notes:
        notes.append(f"The file has {spare_bytes:,} bytes more than its header accounts for.")
    check_extent(path, n_records * per_record, len(signals), rate_hz)

    with path.open("rb") as file:
        file.seek(len(header.raw))
        content = header.neutral() + file.read(n_records * header.record_bytes)
    annotations = _annotation_records(header, content)
    if header.discontinuous:
        _refuse_gaps(path, header, annotations, rate_hz)
    encoding = _encoding(b"".join(annotations))
    raw = _load(header, content, encoding)
    samples, events = raw.get_data().T, _events(raw.annotations)
    del raw
    return assemble_signals(
        rate_hz,
        signals,
        samples,
        lambda key: _load(header, content, encoding, [key]).get_data()[0],
        events,
        notes,
    )


def _load(header: EdfHeader, content: bytes, encoding: str, only: list[str] | None = None) -> Any:
    from mne.io import read_raw_bdf, read_raw_edf

    read = read_raw_bdf if header.sample_bytes == 3 else read_raw_edf
    return read(
        io.BytesIO(content),
        stim_channel=None,
        include=only,
        encoding=encoding,
        preload=True,
        verbose="critical",
    )


def _events(annotations: Any) -> list[Event]:
    columns = annotations.onset, annotations.description, annotations.duration
    return [
        Event(float(onset_s), str(name).strip(), float(duration_s) or None)
        for onset_s, name, duration_s in zip(*columns, strict=True)
    ]


def _annotation_records(header: EdfHeader, content: bytes) -> list[bytes]:
    """Give each record's annotation bytes, from all of its annotation signals."""
    widths = [signal.per_record * header.sample_bytes for signal in header.signals]
    columns = np.repeat([signal.label in ANNOTATION_LABELS for signal in header.signals], widths)
    records = np.frombuffer(content, np.uint8, offset=len(header.raw))
    return [row.tobytes() for row in records.reshape(-1, header.record_bytes)[:, columns]]


def _refuse_gaps(path: Path, header: EdfHeader, annotations: list[bytes], rate_hz: float) -> None:
    """MNE joins the records whatever their times, which would misplace every later event."""
    starts = [_RECORD_START.match(record) for record in annotations]
    starts_s = np.array([float(start[0]) for start in starts if start])
    if len(starts_s) < len(starts):
        raise damaged(path, "it is discontinuous, and does not say when each block began")
    late_s = starts_s - starts_s[0] - np.arange(len(starts_s)) * header.record_s
    gaps = np.flatnonzero(np.abs(late_s) > 1 / rate_hz)
    if len(gaps):
        raise ClinicError(
            f"{path} is a discontinuous recording, with a gap of {late_s[gaps[0]]:g} s after "
            f"{gaps[0] * header.record_s:g} s. Export each unbroken stretch as its own file."
        )


def _encoding(annotations: bytes) -> str:
    try:
        annotations.decode()
    except UnicodeDecodeError:
        return "latin-1"
    return "utf-8"

"""GDF 1 and 2."""

import io
import math
import struct
from pathlib import Path
from typing import Any

import numpy as np

from clinic.dsp.arrays import Floats
from clinic.formats.readers.gdf_header import GdfHeader, read_header
from clinic.formats.readers.guards import check_extent, damaged, file_size
from clinic.formats.readers.records import assemble_signals, length_notes
from clinic.formats.recording import Event, Recording

_TABLE_HEAD_BYTES = 8
_EMPTY_TABLE = b"\x01".ljust(_TABLE_HEAD_BYTES, b"\0")


def read_gdf(path: Path) -> Recording:
    header = read_header(path)
    per_record = max(signal.per_record for signal in header.signals)
    rate_hz = per_record / header.record_s
    n_records = (file_size(path) - header.n_bytes) // header.record_bytes
    if header.n_records > 0:
        n_records = min(n_records, header.n_records)
    notes = length_notes(path, n_records, header.n_records, header.record_s)
    check_extent(path, n_records * per_record, len(header.signals), rate_hz)

    with path.open("rb") as file:
        file.seek(header.n_bytes)
        content = b"".join(
            [header.neutral(n_records), file.read(n_records * header.record_bytes), _EMPTY_TABLE]
        )
        if n_records == header.n_records:
            events = _events(path, header, file.read(), rate_hz)
        else:
            events = []
            notes.append("GDF keeps its table of events at the end of the file, so that is lost.")
    return assemble_signals(
        rate_hz,
        {str(index): signal for index, signal in enumerate(header.signals)},
        _load(content).T,
        lambda key: _one_signal(header, int(key), content),
        events,
        notes,
    )


def _load(content: bytes) -> Any:
    from mne.io import read_raw_gdf

    raw = read_raw_gdf(io.BytesIO(content), stim_channel=None, preload=True, verbose="critical")
    return raw.get_data()


def _one_signal(header: GdfHeader, index: int, content: bytes) -> Floats:
    """Give a signal at its own rate. MNE cannot pick one channel of a GDF file."""
    signal = header.signals[index]
    start = sum(earlier.per_record for earlier in header.signals[:index])
    records = memoryview(content)[len(header.raw) : -len(_EMPTY_TABLE)]
    stored = np.frombuffer(records, header.value_type).reshape(
        len(records) // header.record_bytes, -1
    )
    digital = stored[:, start : start + signal.per_record].ravel().astype(np.float64)
    return (digital - signal.digital[0]) * signal.gain + signal.physical[0]


def _events(path: Path, header: GdfHeader, table: bytes, rate_hz: float) -> list[Event]:
    """Read the event table here, because MNE passes over the table's own sampling rate."""
    if not table:
        return []
    if len(table) < _TABLE_HEAD_BYTES or table[0] not in (1, 3, 5, 7):
        raise damaged(path, "its table of events is cut short or garbled")
    short = int.from_bytes(table[1:4], "little")
    table_hz: float
    if header.version < 1.94:
        table_hz, count = short, int.from_bytes(table[4:8], "little")
    else:
        table_hz, count = struct.unpack("<f", table[4:8])[0], short
    # The table's rate is stored less exactly than the signal's.
    if not 0 < table_hz < math.inf or abs(table_hz - rate_hz) < 1:
        table_hz = rate_hz
    has_lengths = table[0] in (3, 7)
    body = table[_TABLE_HEAD_BYTES:]
    if len(body) < count * (12 if has_lengths else 6):
        raise damaged(path, "its table of events is cut short")
    positions = np.frombuffer(body, "<u4", count).tolist()
    codes = np.frombuffer(body, "<u2", count, 4 * count).tolist()
    lengths = np.frombuffer(body, "<u4", count, 8 * count).tolist() if has_lengths else [0] * count
    return [
        Event((position - 1) / table_hz, str(code), length / table_hz if length > 1 else None)
        for position, code, length in zip(positions, codes, lengths, strict=True)
    ]

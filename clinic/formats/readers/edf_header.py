"""The header of an EDF or BDF file, checked before MNE is trusted with it."""

import math
from dataclasses import dataclass
from pathlib import Path

from clinic.formats.readers.guards import check_channel_count, damaged, first_bytes
from clinic.formats.readers.records import Signal, header_text

BLOCK_BYTES = 256
ANNOTATION_LABELS = ("EDF Annotations", "BDF Annotations")

# Each field is stored for every signal in turn: where it starts, per signal, and its width.
_LABEL, _UNIT, _PER_RECORD = (0, 16), (96, 8), (216, 8)
_RANGES = ((104, 8), (112, 8), (120, 8), (128, 8))


@dataclass(frozen=True)
class EdfHeader:
    raw: bytes
    sample_bytes: int
    discontinuous: bool
    n_records: int
    record_s: float
    signals: tuple[Signal, ...]

    @property
    def record_bytes(self) -> int:
        return self.sample_bytes * sum(signal.per_record for signal in self.signals)

    def neutral(self) -> bytes:
        """Give the header with each signal labelled by its index, and no units or patient.

        MNE would rename repeated labels, scale some spellings of a unit and not others, and
        fail on some patient fields. Given this header, it returns the physical values as stored.
        """
        n_signals = len(self.signals)
        labels = [
            s.label if s.label in ANNOTATION_LABELS else str(i) for i, s in enumerate(self.signals)
        ]
        header = bytearray(self.raw)
        header[8:184] = b"X".ljust(160) + b"01.01.0000.00.00"
        header[184:192] = f"{len(header):<8}".encode()
        header[244:252] = header[244:252].replace(b",", b".")
        described = "".join(label.ljust(16) for label in labels).ljust(n_signals * _RANGES[0][0])
        header[BLOCK_BYTES : BLOCK_BYTES + len(described)] = described.encode()
        header[-32 * n_signals :] = b" " * (32 * n_signals)
        return bytes(header)


def read_header(path: Path) -> EdfHeader:
    raw = first_bytes(path, BLOCK_BYTES)
    if len(raw) < BLOCK_BYTES:
        raise damaged(path, "it ends inside its header")
    n_signals = int(_number(path, raw[252:256], "number of channels"))
    check_channel_count(path, n_signals)
    raw = first_bytes(path, BLOCK_BYTES * (n_signals + 1))
    if len(raw) < BLOCK_BYTES * (n_signals + 1):
        raise damaged(path, "it ends inside its header")
    if _number(path, raw[184:192], "length") != len(raw):
        raise damaged(path, "its header's length does not match its number of channels")
    return EdfHeader(
        raw,
        sample_bytes=3 if raw[0] == 0xFF else 2,
        discontinuous=raw[192:197] in (b"EDF+D", b"BDF+D"),
        n_records=int(_number(path, raw[236:244], "number of records")),
        record_s=_number(path, raw[244:252], "length of a record"),
        signals=tuple(_signal(path, raw, index, n_signals) for index in range(n_signals)),
    )


def _signal(path: Path, raw: bytes, index: int, n_signals: int) -> Signal:
    def field(offset: int, width: int) -> bytes:
        start = BLOCK_BYTES + offset * n_signals + index * width
        return raw[start : start + width]

    label = header_text(field(*_LABEL))
    per_record = int(_number(path, field(*_PER_RECORD), f"number of samples of {label}"))
    if per_record < 1:
        raise damaged(path, f"its header gives {label} {per_record} samples in a record")
    low, high, digital_low, digital_high = (
        _number(path, field(*place), f"range of {label}") for place in _RANGES
    )
    unit = header_text(field(*_UNIT))
    return Signal(label, unit, per_record, (low, high), (digital_low, digital_high))


def _number(path: Path, field: bytes, meaning: str) -> float:
    try:
        value = float(header_text(field).replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise damaged(path, f"its header has no number for the {meaning}")
    return value

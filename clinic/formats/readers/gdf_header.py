"""The header of a GDF file, checked before MNE is trusted with it."""

import math
import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from clinic.errors import ClinicError
from clinic.formats.readers.guards import check_channel_count, damaged, first_bytes, no_signal
from clinic.formats.readers.records import Signal, header_text

_BLOCK_BYTES = 256
_SECOND_LAYOUT = 1.9
_DURATION_AS_FLOAT = 2.21
_TYPES = dict(zip((1, 2, 3, 4, 5, 6, 7, 8, 16, 17), "bBhHiIqQfd", strict=True))
_VOLTAGES = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
# Each field is stored for every signal in turn: where it starts, per signal.
_LABEL, _UNIT, _UNIT_CODE, _PHYSICAL, _DIGITAL, _PER_RECORD, _TYPE = 0, 96, 102, 104, 120, 216, 220


@dataclass(frozen=True)
class GdfHeader:
    raw: bytes
    version: float
    n_bytes: int
    value_type: str
    n_records: int
    record_s: float
    signals: tuple[Signal, ...]

    @property
    def record_bytes(self) -> int:
        return struct.calcsize(self.value_type) * sum(signal.per_record for signal in self.signals)

    def neutral(self, n_records: int) -> bytes:
        """Give the header with each signal labelled by its index, and no units, patient or extras.

        Given this, MNE returns the physical values as stored, whichever revision wrote them.
        """
        n_signals = len(self.signals)
        header = bytearray(self.raw)
        if self.version >= _SECOND_LAYOUT:
            # MNE cannot read the impedance fields of later revisions from a buffer.
            header[:8] = b"GDF 2.10"
        header[8:236] = bytes(228)
        length = len(header) if self.version < _SECOND_LAYOUT else n_signals + 1
        struct.pack_into("<q", header, 184, length)
        struct.pack_into("<qII", header, 236, n_records, 1, 1)
        labels = "".join(str(index).ljust(16) for index in range(n_signals)).encode()
        end = _BLOCK_BYTES + n_signals * _PHYSICAL
        header[_BLOCK_BYTES:end] = labels.ljust(n_signals * _PHYSICAL, b"\0")
        return bytes(header)


def read_header(path: Path) -> GdfHeader:
    raw = first_bytes(path, _BLOCK_BYTES)
    if len(raw) < _BLOCK_BYTES:
        raise damaged(path, "it ends inside its header")
    if not re.fullmatch(rb"[012]\.\d\d?\s?", raw[4:8]):
        raise ClinicError(f"{path} is not in a version of GDF that can be read (1 or 2).")
    version = float(raw[4:8])
    if version < _SECOND_LAYOUT:
        n_bytes, n_signals = struct.unpack_from("<q60xI", raw, 184)
    else:
        n_blocks, n_signals = struct.unpack_from("<H66xH", raw, 184)
        n_bytes = n_blocks * _BLOCK_BYTES
    if n_signals == 0:
        raise no_signal(path, "it holds only events")
    check_channel_count(path, n_signals)
    raw = first_bytes(path, _BLOCK_BYTES * (n_signals + 1))
    if len(raw) < _BLOCK_BYTES * (n_signals + 1):
        raise damaged(path, "it ends inside its header")
    if n_bytes < len(raw):
        raise damaged(path, "its header's length does not match its number of channels")

    types = set(_column(raw, _TYPE, "i"))
    if len(types) > 1 or not types <= set(_TYPES):
        raise ClinicError(
            f"{path} stores its samples in a mixed or unusual type of number. Convert it to BDF."
        )
    signals = _signals(raw, version)
    if any(signal.per_record < 1 for signal in signals):
        raise ClinicError(f"{path} has a channel with no regular samples. Convert it to BDF.")
    (n_records,) = struct.unpack_from("<q", raw, 236)
    record_s = _record_s(raw, version)
    if not 0 < record_s < math.inf:
        raise damaged(path, "its header does not say how long a record lasts")
    return GdfHeader(raw, version, n_bytes, "<" + _TYPES[types.pop()], n_records, record_s, signals)


def _record_s(raw: bytes, version: float) -> float:
    (seconds,) = struct.unpack_from("<d", raw, 244)
    # Some writers keep the older fraction under a newer version. As a float, that is minute.
    if version >= _DURATION_AS_FLOAT and seconds > 1e-9:
        return float(seconds)
    numerator, denominator = struct.unpack_from("<II", raw, 244)
    return float(numerator / denominator) if denominator else 0.0


def _signals(raw: bytes, version: float) -> tuple[Signal, ...]:
    if version < _SECOND_LAYOUT:
        units, digital = [header_text(unit) for unit in _column(raw, _UNIT, "8s")], "q"
    else:
        stated = zip(_column(raw, _UNIT_CODE, "H"), _column(raw, _UNIT, "6s"), strict=True)
        units, digital = [_VOLTAGES.get(code) or header_text(unit) for code, unit in stated], "d"
    return tuple(
        map(
            Signal,
            map(header_text, _column(raw, _LABEL, "16s")),
            units,
            _column(raw, _PER_RECORD, "i"),
            _ranges(raw, _PHYSICAL, "d"),
            _ranges(raw, _DIGITAL, digital),
        )
    )


def _ranges(raw: bytes, offset: int, code: str) -> list[tuple[float, float]]:
    return list(zip(_column(raw, offset, code), _column(raw, offset + 8, code), strict=True))


def _column(raw: bytes, offset: int, code: str) -> tuple[Any, ...]:
    n_signals = len(raw) // _BLOCK_BYTES - 1
    return struct.unpack_from("<" + code * n_signals, raw, _BLOCK_BYTES + offset * n_signals)

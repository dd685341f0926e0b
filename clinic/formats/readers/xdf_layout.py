"""A walk over an XDF file's chunks, to learn what is whole in it before pyxdf reads it.

pyxdf fills a torn chunk with repeats of its last sample, and believes any size that is claimed.
"""

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO
from xml.etree import ElementTree

from clinic.formats.readers.guards import file_size

_STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET, _FOOTER = 2, 3, 4, 6
_STAMP_BYTES = 8
_BLOCK_BYTES = 1 << 20
# A string takes at least the two bytes of its length.
_VALUE_BYTES = {
    "int8": 1,
    "int16": 2,
    "int32": 4,
    "int64": 8,
    "float32": 4,
    "double64": 8,
    "string": 2,
}


@dataclass
class Stream:
    id: int
    name: str
    kind: str
    rate_hz: float
    n_channels: int
    value_format: str
    header: ElementTree.Element
    n_samples: int = 0
    closed: bool = False

    @property
    def is_text(self) -> bool:
        return self.value_format == "string"


@dataclass(frozen=True)
class Layout:
    streams: tuple[Stream, ...]
    whole_bytes: int
    spare_bytes: int


def read_layout(path: Path) -> Layout:
    """Describe the file as far as its first chunk that is torn or makes no sense."""
    size = file_size(path)
    streams: dict[int, Stream] = {}
    with path.open("rb") as file:
        whole, written = len(b"XDF:"), _written_bytes(file, size)
        while whole < size:
            file.seek(whole)
            try:
                whole = _take_chunk(file, size, written, streams)
            except (ValueError, KeyError, struct.error, ElementTree.ParseError):
                break
    return Layout(tuple(streams.values()), whole, size - whole)


def _written_bytes(file: BinaryIO, size: int) -> int:
    """Give the length without final zeros: a power cut leaves those in place of the last writes."""
    for end in range(size, 0, -_BLOCK_BYTES):
        start = file.seek(max(0, end - _BLOCK_BYTES))
        if kept := file.read(end - start).rstrip(b"\0"):
            return start + len(kept)
    return 0


def _take_chunk(file: BinaryIO, size: int, written: int, streams: dict[int, Stream]) -> int:
    """Add the next chunk to what is known of its stream, and give the offset of its end."""
    length = _varying_int(file)
    end = file.tell() + length
    if length < 2 or end > size:
        raise ValueError("torn chunk")
    (tag,) = struct.unpack("<H", file.read(2))
    if tag == 0:
        raise ValueError("zeros where a chunk should be")
    if tag not in (_STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET, _FOOTER):
        return end
    if length < 6:
        raise ValueError("no room for a stream's number")
    (stream_id,) = struct.unpack("<I", file.read(4))
    if tag == _STREAM_HEADER and stream_id not in streams:
        streams[stream_id] = _stream(stream_id, file.read(end - file.tell()))
        return end
    stream = streams[stream_id]
    if tag == _SAMPLES:
        count = _varying_int(file)
        _check_fit(stream, count, end - file.tell())
        # Samples may end in zeros, but not in more than one sample holds, nor with more behind.
        if end > written and (end < size or end - written > _most_zeros(stream)):
            raise ValueError("the chunk was not written to its end")
        stream.n_samples += count
    elif tag == _FOOTER:
        stream.closed = True
    elif tag == _STREAM_HEADER or length != 22:
        raise ValueError("a repeated header or a misshapen clock offset")
    return end


def _most_zeros(stream: Stream) -> int:
    if stream.is_text:
        return 1
    return _STAMP_BYTES + stream.n_channels * _VALUE_BYTES[stream.value_format]


def _check_fit(stream: Stream, count: int, n_bytes: int) -> None:
    """Each sample is a flag, perhaps a stamp, and its values."""
    spare = n_bytes - count * (1 + stream.n_channels * _VALUE_BYTES[stream.value_format])
    n_stamps, odd = divmod(spare, _STAMP_BYTES)
    if spare < 0 or (not stream.is_text and (odd or n_stamps > count)):
        raise ValueError("the samples do not fit their chunk")


def _stream(stream_id: int, xml: bytes) -> Stream:
    header = ElementTree.fromstring(xml.decode(errors="replace"))
    return Stream(
        stream_id,
        name=header.findtext("name", ""),
        kind=header.findtext("type", "").strip(),
        rate_hz=float(header.findtext("nominal_srate", "")),
        n_channels=int(header.findtext("channel_count", "")),
        value_format=header.findtext("channel_format", ""),
        header=header,
    )


def _varying_int(file: BinaryIO) -> int:
    code = {b"\x01": "<B", b"\x04": "<I", b"\x08": "<Q"}[file.read(1)]
    return int(struct.unpack(code, file.read(struct.calcsize(code)))[0])

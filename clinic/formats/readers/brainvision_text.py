"""BrainVision's header and marker files as text, and the files that a header names."""

import codecs
import re
import unicodedata
from pathlib import Path, PureWindowsPath

from clinic.errors import ClinicError
from clinic.formats.readers.guards import damaged, first_bytes

_MAX_TEXT_BYTES = 50_000_000

# The (key, value) lines of each section. Section names and keys are in lower case.
Sections = dict[str, list[tuple[str, str]]]


def is_header(start: bytes) -> bool:
    return re.match(r"\s*Brain ?Vision.*Header File", _decode(start), re.IGNORECASE) is not None


def read_sections(path: Path) -> Sections:
    content = first_bytes(path, _MAX_TEXT_BYTES + 1)
    if len(content) > _MAX_TEXT_BYTES:
        raise ClinicError(f"{path} is too large for a BrainVision header or marker file.")
    sections: Sections = {}
    current = None
    for line in map(str.strip, re.split(r"[\r\n]+", _decode(content))):
        if title := re.fullmatch(r"\[(.*)\]", line):
            # Free text from here to the end.
            if title[1].lower() == "comment":
                break
            current = sections.setdefault(title[1].strip().lower(), [])
        elif current is not None and line and not line.startswith(";"):
            key, equals, value = line.partition("=")
            if not equals:
                raise damaged(path, f"the line {line[:60]!r} is not KEY=VALUE")
            current.append((key.strip().lower(), value.strip()))
    return sections


def find_companion(header: Path, named: str, suffix: str) -> tuple[Path | None, list[str]]:
    """Find a file beside the header, though the set was renamed or came from Windows."""
    named = PureWindowsPath(named.replace("$b", header.stem)).name
    if named and (header.parent / named).is_file():
        return header.parent / named, []
    beside = {_folded(path.name): path for path in header.parent.iterdir()}
    if found := beside.get(_folded(named)):
        return found, []
    if found := beside.get(_folded(header.stem + (Path(named).suffix or suffix))):
        return found, [f"The header names {named or 'no such file'}; {found.name} was read."]
    return None, []


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _decode(content: bytes) -> str:
    """Go by the bytes, since editors change the encoding and leave the Codepage line alone."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    content = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a")
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")

"""BrainVision's header and marker files as text, and the files that a header names."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

from clinic.errors import ClinicError
from clinic.formats.readers.guards import damaged, first_bytes

_MAX_TEXT_BYTES = 50_000_000

# The (key, value) lines of each section. Section names and keys are in lower case.
Sections = dict[str, list[tuple[str, str]]]


def is_header(start: bytes) -> bool:
    text = " ".join(line for line, _ in _lines(start))
    return re.match(r"\s*Brain ?Vision.*Header File", text, re.IGNORECASE) is not None


def read_sections(path: Path) -> tuple[Sections, list[str]]:
    """Give a file's sections, and a note if its encoding had to be guessed."""
    content = first_bytes(path, _MAX_TEXT_BYTES + 1)
    if len(content) > _MAX_TEXT_BYTES:
        raise ClinicError(f"{path} is too large for a BrainVision header or marker file.")
    sections: Sections = {}
    current = None
    notes: list[str] = []
    for line, guessed in _lines(content):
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
            if guessed and not notes and not line.replace("\u00b5", "").isascii():
                notes.append(f"{path.name} is not UTF-8, so was read as Western European: {line}")
    return sections, notes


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


def _lines(content: bytes) -> Iterator[tuple[str, bool]]:
    """Give each line, and whether its encoding is a guess.

    The bytes decide, since editors change the encoding and leave the Codepage line alone.
    """
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", errors="replace").encode()
    for line in content.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a").splitlines():
        try:
            text, guessed = line.decode(), False
        except UnicodeDecodeError:
            text, guessed = line.decode("cp1252", errors="replace"), True
        yield text.replace("\u00a0", " ").strip(), guessed

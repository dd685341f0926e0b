"""Finding and reading protocol files."""

import codecs
import tomllib
from pathlib import Path

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from clinic.assets import RESOURCES
from clinic.errors import ClinicError
from clinic.paradigms.protocol import Protocol

MAX_BYTES = 1_000_000
_FOLDER = RESOURCES / "protocols"
# UTF-32's marks begin with UTF-16's, so they are tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def built_in_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def protocol_path(name_or_file: str) -> Path:
    if name_or_file in built_in_names():
        return _FOLDER / f"{name_or_file}.toml"
    if not Path(name_or_file).is_file():
        raise ClinicError(
            f"There is no protocol or protocol file '{name_or_file}'. "
            f"The built-in ones are {', '.join(built_in_names())}."
        )
    return Path(name_or_file)


def load_protocol(name_or_file: str) -> Protocol:
    path = protocol_path(name_or_file)
    try:
        table = tomllib.loads(_read_text(path))
        if isinstance(table.get("format"), int) and table["format"] > 1:
            raise ClinicError(f"{path} is for a newer release of BCI Clinic. Update the program.")
        return Protocol.model_validate(table)
    except tomllib.TOMLDecodeError as error:
        raise ClinicError(f"The protocol file {path} is not valid TOML: {error}.") from error
    except ValidationError as error:
        faults = "".join(f"\n  {_describe(fault)}" for fault in error.errors())
        raise ClinicError(f"The protocol file {path} cannot be used:{faults}") from error


def _read_text(path: Path) -> str:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise ClinicError(f"{path} is too large for a protocol file: the limit is 1 MB.")
        data = path.read_bytes()
        encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
        text = data.decode(encoding or "utf-8-sig")
    except OSError as error:
        raise ClinicError(f"The protocol file {path} cannot be read: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise ClinicError(
            f"The protocol file {path} is not Unicode text. Save it again as UTF-8."
        ) from error
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _describe(fault: ErrorDetails) -> str:
    plain = {"extra_forbidden": "no such setting; check the spelling", "missing": "is missing"}
    message = plain.get(fault["type"], fault["msg"].removeprefix("Value error, "))
    place = ".".join(map(str, fault["loc"]))
    return f"{place}: {message}" if place else message

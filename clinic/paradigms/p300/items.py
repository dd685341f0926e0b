"""The pictures to choose from: the built-in ones, or a clinic's own."""

import base64
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, StringConstraints, ValidationInfo, model_validator

from clinic.decoders.contract import Settings

BUILT_IN = ("television", "telephone", "lamp", "door", "window", "radio")
MAX_BYTES = 500_000
_SIGNATURES = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff")


class Item(Settings):
    """A protocol file gives a built-in picture's name, or a table with a `name` and a `file`.

    The file is read into `picture`, as base 64, so that a course keeps its own copy.
    """

    name: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=30)]
    picture: str = Field(default="", repr=False, max_length=MAX_BYTES * 4 // 3 + 4)

    @property
    def picture_bytes(self) -> bytes:
        return base64.b64decode(self.picture, validate=True)

    @model_validator(mode="before")
    @classmethod
    def _from_file(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, str):
            return {"name": value}
        if not isinstance(value, dict) or "file" not in value:
            return value
        path = (info.context or {}).get("folder", Path()) / str(value["file"])
        others = {key: entry for key, entry in value.items() if key != "file"}
        return others | {"picture": base64.b64encode(_read(path)).decode()}

    @model_validator(mode="after")
    def _has_picture(self) -> Self:
        if not self.picture and self.name not in BUILT_IN:
            raise ValueError(
                f"'{self.name}' is not one of {', '.join(BUILT_IN)}. For a picture of your own, "
                'write { name = "water", file = "water.png" }'
            )
        if self.picture and not self.picture_bytes.startswith(_SIGNATURES):
            raise ValueError(f"the picture of '{self.name}' is not a PNG or JPEG file")
        return self


def _read(path: Path) -> bytes:
    try:
        if not path.is_file() or not path.stat().st_size:
            raise ValueError(f"there is no picture in {path}")
        if path.stat().st_size > MAX_BYTES:
            raise ValueError(
                f"{path} is over the limit of {MAX_BYTES // 1000} kB; save it about 600 pixels wide"
            )
        return path.read_bytes()
    except OSError as error:
        raise ValueError(f"{path} cannot be read: {error.strerror}") from error

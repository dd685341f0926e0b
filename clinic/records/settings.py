"""The clinic's settings."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from sqlalchemy import select

from clinic.errors import ClinicError
from clinic.records.store import Store
from clinic.records.tables import SettingRow


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    theme: Literal["system", "light", "dark"] = "system"
    search_local_network: bool = False
    # The g.USBamp's input range is thought to be 250 mV either way.
    saturation_mv: float = Field(default=240.0, ge=1, le=10_000)
    serial_port: str = Field(default="", max_length=200)
    last_stream: str = ""
    # The site on each signal input, for each amplifier whose channels were mapped by hand.
    channel_maps: dict[str, tuple[str, ...]] = Field(default_factory=dict)


def read_settings(store: Store) -> Settings:
    with store.reading() as db:
        return Settings(**{row.name: row.value for row in db.scalars(select(SettingRow))})


def change_settings(store: Store, /, **changes: Any) -> None:
    if unknown := changes.keys() - Settings.model_fields.keys():
        raise ClinicError(f"There is no setting called {', '.join(sorted(unknown))}.")
    try:
        values = Settings(**changes).model_dump(mode="json", include=set(changes))
    except ValidationError as error:
        fault = error.errors()[0]
        raise ClinicError(f"The setting {fault['loc'][0]}: {fault['msg']}.") from error
    with store.writing() as db:
        for name, value in values.items():
            db.merge(SettingRow(name=name, value=value))

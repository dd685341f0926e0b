"""The names of the P300 paradigm's cues and notices. Items are named by their numbers."""

from collections.abc import Iterable

SELECT, FLASH = "select/", "flash/"
FREE = "free"  # in place of a target, when the patient chooses for themselves
RESULT = "result"
CHOICE = "choice"


def stage_of(order: Iterable[str]) -> str:
    """Give a select cue's stage: the flashes that are planned, in order."""
    return " ".join(order)


def order_of(stage: str) -> tuple[str, ...]:
    return tuple(stage.split())

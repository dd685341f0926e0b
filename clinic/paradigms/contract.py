"""What a paradigm supplies, so that sessions, records and screens can serve any of them."""

import typing
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random

from clinic.decoders.contract import Settings
from clinic.dsp.channels import Hand
from clinic.paradigms.events import Cue, Step


@dataclass(frozen=True)
class PlannedPhase:
    cue: str
    length_s: float
    stage: str


class Timing(Settings):
    """The `[timing]` table of a protocol file."""

    def trials(self, count: int, random: Random) -> list[Sequence[PlannedPhase]]:
        """Give the phases of each trial of one run."""
        return []


class Feedback(typing.Protocol):
    """What the patient is shown. Immutable, so that any thread may read the latest one."""

    def after(self, event: Cue | Step) -> typing.Self: ...


@dataclass(frozen=True)
class Paradigm:
    classes: tuple[str, ...]
    timing: type[Timing]
    feedback: Callable[[Hand], Feedback]
    # The cue that asks for imagery of a given hand.
    task_cue: Callable[[Hand], str]

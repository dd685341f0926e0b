"""What a paradigm supplies, so that sessions, records and screens can serve any of them."""

import typing
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from random import Random

from clinic.decoders.contract import Settings
from clinic.decoders.state import State
from clinic.dsp.arrays import Floats
from clinic.dsp.channels import Hand
from clinic.paradigms.events import Cue, Notice, Output, Step

if typing.TYPE_CHECKING:
    from clinic.formats.recording import Recording
    from clinic.paradigms.file_cues import FileCues
    from clinic.paradigms.protocol import Protocol
    from clinic.paradigms.timeline import Timeline


@dataclass(frozen=True)
class PlannedPhase:
    cue: str
    length_s: float
    stage: str


@dataclass(frozen=True)
class Place:
    """Where a run stands in its course. Both numbers count from 1."""

    session: int = 1
    run: int = 1
    adaptive: bool = True


class Timing(Settings):
    """The `[timing]` table of a protocol file."""

    def trials(self, count: int, random: Random) -> list[Sequence[PlannedPhase]]:
        """Give the phases of each trial of one run."""
        return []

    @property
    def flashes_per_second(self) -> float:
        return 0.0

    def runs(self, planned: int, adaptive: bool) -> int:
        """Give the number of runs in a session; `planned` is the `[course]` table's."""
        return planned


class Feedback(typing.Protocol):
    """What the patient is shown. Immutable, so that any thread may read the latest one."""

    def after(self, event: Cue | Step | Notice) -> typing.Self: ...


class SignalPath(typing.Protocol):
    """One run: samples and cues in, decisions out, the same for any size of chunk."""

    def cue(self, cue: Cue) -> None:
        """Cues come in order, each before any sample past it is fed; earlier is fine."""

    def decide(self, samples: Floats) -> Iterator[Output]:
        """Take (n_samples, n_sites) raw microvolts, and give each output as soon as it is known."""

    def finish(self) -> list[Output]:
        """End the run. A trial that has not run its length is void."""

    def learnt(self) -> State:
        """Give what a snapshot holds."""

    def carried(self) -> State:
        """Give the label-free state that the day's next run begins with."""


class MakeSignalPath(typing.Protocol):
    def __call__(
        self,
        protocol: "Protocol",
        sites: tuple[str, ...],
        rate_hz: float,
        hand: Hand,
        *,
        adaptive: bool,
        learnt: State | None = None,
        carried: State | None = None,
    ) -> SignalPath: ...


@dataclass(frozen=True)
class Paradigm:
    classes: tuple[str, ...]
    timing: type[Timing]
    feedback: Callable[[Hand], Feedback]
    # The cue that asks for imagery of a given hand.
    task_cue: Callable[[Hand], str]
    engine: MakeSignalPath
    timeline: Callable[["Protocol", float, Random, Place], "Timeline"]
    file_cues: Callable[["Protocol", "Recording", Mapping[str, str], str], "FileCues"]
    # The decoders that a protocol of this paradigm may name.
    decoders: tuple[str, ...]

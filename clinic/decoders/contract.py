"""What every decoder does."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

from pydantic import BaseModel, ConfigDict

from clinic.decoders.state import State
from clinic.dsp.arrays import Floats
from clinic.dsp.channels import Hand

STEP_S = 0.5


class Settings(BaseModel):
    """A table of a protocol file. Unknown keys are refused: they are usually misspellings."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


@dataclass(frozen=True)
class Setup:
    """All that a decoder is made from, besides its settings. An empty state is a fresh start."""

    channels: tuple[str, ...]
    rate_hz: float
    classes: tuple[str, ...]
    hand: Hand
    learnt: State = field(default_factory=State)
    carried: State = field(default_factory=State)

    @property
    def two_handed(self) -> bool:
        """Whether the classes are the hands themselves, so that neither is the trained one."""
        return self.hand in self.classes


@dataclass(frozen=True)
class Decision:
    """`label` indexes the classes. `evidence` (n_classes,) can be summed over a phase's steps."""

    label: int
    evidence: Floats


@dataclass(frozen=True)
class Example:
    """One step of a finished trial."""

    features: Floats
    label: int
    since_cue_s: float


class Decoder(Protocol):
    """Turns blocks of EEG into decisions. Only `learn` ever sees a label."""

    def observe(self, block: Floats, artefact: bool) -> Floats | None:
        """Take one step's (n_samples, n_channels) cleaned EEG.

        Give its features, or None until there is a full window or while there is no signal.
        """

    def decide(self, features: Floats) -> Decision | None:
        """Give None while nothing has been learnt."""

    def weigh(self, since_cue_s: Floats) -> Floats:
        """Give the weight, in a phase's verdict, of the evidence at each time after its cue."""

    def learn(self, trial: Sequence[Example]) -> None:
        """Learn from one trial, once it is over and has been scored."""

    def learnt(self) -> State:
        """Give what goes into a snapshot. Only `learn` may change it."""

    def carried(self) -> State:
        """Give the label-free state that goes on to the same day's next run."""

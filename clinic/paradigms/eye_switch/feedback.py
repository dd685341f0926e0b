"""What the patient sees and hears while the switch is trained or tried."""

from dataclasses import dataclass, replace
from typing import Self

from clinic.dsp.channels import Hand
from clinic.paradigms.events import Cue, Notice, Step
from clinic.paradigms.eye_switch.timing import SHUT


@dataclass(frozen=True)
class SwitchFeedback:
    """`sounds` only grows, so a display that misses a state still misses no sound."""

    hand: Hand
    stage: str = ""
    sounds: tuple[str, ...] = ()

    def after(self, event: Cue | Step | Notice) -> Self:
        if not isinstance(event, Cue):
            return self
        return replace(self, stage=event.stage, sounds=self.sounds + self._sounds_of(event.stage))

    def _sounds_of(self, stage: str) -> tuple[str, ...]:
        # Whatever ends a closure, be it a pause or a fault, the patient can only hear of it.
        return ("close-eyes",) if stage == SHUT else ("open-eyes",) if self.stage == SHUT else ()

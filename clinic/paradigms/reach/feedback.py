"""Whether the system is on, where the arm stands, and what the patient hears."""

from dataclasses import dataclass, replace
from typing import Self

from clinic.paradigms.events import Cue, Notice, Step
from clinic.paradigms.eye_switch.feedback import SwitchFeedback
from clinic.paradigms.reach.control import ARM
from clinic.paradigms.reach.timing import ASK_ON, ON, REACHED, SWITCHED_ON, UNREACHED


@dataclass(frozen=True)
class ReachFeedback(SwitchFeedback):
    position: int = 0

    @property
    def is_on(self) -> bool:
        return self.stage in SWITCHED_ON

    def after(self, event: Cue | Step | Notice) -> Self:
        if isinstance(event, Notice) and event.kind == ARM:
            return replace(self, position=int(event.name))
        now = super().after(event)
        return now if now.is_on or not now.position else replace(now, position=0)

    def _sounds_of(self, stage: str) -> tuple[str, ...]:
        if stage in (ON, REACHED):
            return (stage,)
        if stage in (ASK_ON, UNREACHED):
            return ("close-eyes",)
        if self.is_on and stage not in SWITCHED_ON:
            return ("off",)
        return ("open-eyes",) if self.stage == ASK_ON else super()._sounds_of(stage)

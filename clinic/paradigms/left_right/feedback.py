"""How far the cued hand has closed."""

from dataclasses import dataclass, replace
from typing import Self

from clinic.paradigms.events import Cue, Notice, Step
from clinic.paradigms.grasp.feedback import HAND_STEPS


@dataclass(frozen=True)
class LeftRightFeedback:
    stage: str = ""
    closed_steps: int = 0

    def after(self, event: Cue | Step | Notice) -> Self:
        if isinstance(event, Cue):
            return replace(self, stage=event.stage, closed_steps=0)
        if isinstance(event, Notice) or event.decision != self.stage or event.artefact:
            return self
        return replace(self, closed_steps=min(self.closed_steps + 1, HAND_STEPS))

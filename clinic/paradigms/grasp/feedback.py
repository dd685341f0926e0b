"""Where the hand stands."""

from dataclasses import dataclass, replace
from typing import Self

from clinic.dsp.channels import Hand
from clinic.paradigms.events import Cue, Notice, Step
from clinic.paradigms.grasp.timing import IMAGERY

HAND_STEPS = 10

# Imagery at rest closes the hand too: keeping it open is that phase's task.
_DIRECTION = {"rest": 1, "close": 1, "open": -1}


@dataclass(frozen=True)
class GraspFeedback:
    hand: Hand
    stage: str = ""
    closed_steps: int = 0

    def after(self, event: Cue | Step | Notice) -> Self:
        if isinstance(event, Cue):
            closed = HAND_STEPS if event.stage == "open" else 0
            return replace(self, stage=event.stage, closed_steps=closed)
        if isinstance(event, Notice) or event.decision != IMAGERY or event.artefact:
            return self
        closed = self.closed_steps + _DIRECTION.get(self.stage, 0)
        return replace(self, closed_steps=min(max(closed, 0), HAND_STEPS))

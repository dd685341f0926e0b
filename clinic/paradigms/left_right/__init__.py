"""Left against right: two hands are shown, and imagery of the cued one closes it."""

from dataclasses import replace

from clinic.paradigms import grasp
from clinic.paradigms.left_right.feedback import LeftRightFeedback
from clinic.paradigms.left_right.timing import SIDES, LeftRightTiming

PARADIGM = replace(
    grasp.PARADIGM,
    classes=SIDES,
    timing=LeftRightTiming,
    feedback=lambda hand: LeftRightFeedback(),
    task_cue=lambda hand: hand,
)

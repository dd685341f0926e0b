"""Left against right: two hands are shown, and imagery of the cued one closes it."""

from clinic.paradigms.contract import Paradigm
from clinic.paradigms.left_right.feedback import LeftRightFeedback
from clinic.paradigms.left_right.timing import SIDES, LeftRightTiming

LEFT_RIGHT = Paradigm(
    SIDES, LeftRightTiming, feedback=lambda hand: LeftRightFeedback(), task_cue=lambda hand: hand
)

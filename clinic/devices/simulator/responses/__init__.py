"""What the simulated patient does on each paradigm's cues: one file a paradigm."""

from clinic.devices.simulator.responses import grasp, left_right
from clinic.dsp.channels import Hand


def imagined_hand(cue: str, trained: Hand) -> Hand | None:
    """Give the hand that a cue asks the patient to imagine moving, if any."""
    return grasp.imagined_hand(cue, trained) or left_right.imagined_hand(cue)

from clinic.dsp.channels import Hand
from clinic.paradigms.grasp.timing import IMAGERY


def imagined_hand(cue: str, trained: Hand) -> Hand | None:
    return trained if cue == IMAGERY else None

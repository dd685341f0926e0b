from clinic.dsp.channels import Hand


def imagined_hand(cue: str) -> Hand | None:
    return "left" if cue == "left" else "right" if cue == "right" else None

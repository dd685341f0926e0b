"""What the editor calls each key of a protocol. A key that is not here is shown by its name."""

_UNITS = {"s": "s", "ms": "ms", "hz": "Hz", "uv": "µV"}
_WORDS = {
    "runs": "Runs in a session",
    "trials": "Trials in a run",
    "ball_s": "Ball falling",
    "close_s": "Imagining closing",
    "open_s": "Hand or eyes open",
    "closed_s": "Eyes closed",
    "dwell_s": "Closed, to switch",
    "rearm_s": "Open, to switch again",
    "switch_runs": "Runs to train the switch",
    "switch_trials": "Trials in each of those",
    "imagery_runs": "Runs to train the reach",
    "imagery_trials": "Reaches in each of those",
    "quiet_s": "Quiet before a trial",
    "imagery_s": "Imagining the reach",
    "switch_timeout_s": "Time allowed to switch",
    "reach_timeout_s": "Time allowed to reach",
    "items": "Pictures",
    "warning_s": "Wait before flashing",
    "flash_s": "Length of a flash",
    "interval_s": "From flash to flash",
    "result_s": "Choice shown for",
    "adaptive_blocks": "Flashes a picture, adaptive",
    "frozen_blocks": "Flashes a picture, frozen",
    "stop_early": "Choose as soon as certain",
    "certainty": "Probability that is certain",
    "idle_selections": "Test for false selections",
    "free_sessions": "Sessions of free use",
    "needed": "Needed to start",
    "optional": "Used if present",
    "stand_ins": "Stand-ins if absent",
    "band_hz": "Band-pass filter",
    "blink_canceller": "Remove blinks, using EOG",
    "switch": "Decoder of the eye switch",
    "bands_hz": "Frequency bands",
    "window_s": "EEG for each decision",
    "smoothing": "Share of last score kept",
    "alignment": "Align to each day's EEG",
    "alignment_memory_s": "Alignment remembers",
    "starter": "Begin from other people's EEG",
    "prior_steps": "Worth of that, in decisions",
    "votes": "Decisions in a vote",
    "width": "Kernel width",
    "width_decay": "Decay of the width",
    "step_decay": "Decay of the learning step",
    "max_patterns": "Patterns kept for a class",
    "components": "Gaussians for a class",
    "max_components": "Most Gaussians for a class",
    "features": "Features kept",
    "lowest_hz": "Lowest frequency",
    "highest_hz": "Highest frequency",
    "top_hz": "Highest frequency",
    "shrinkage": "Covariance shrinkage",
    "epoch_s": "EEG after each flash",
    "ar": "Autoregressive stage",
    "average_channels": "Average the channels",
}


def caption(key: str) -> str:
    """Turn `rest_between_runs_s` into "Rest between runs (s)"."""
    stem, _, last = key.rpartition("_")
    unit = _UNITS.get(last) if stem else None
    words = _WORDS.get(key) or (stem if unit else key).replace("_", " ").capitalize()
    return f"{words} ({unit})" if unit else words

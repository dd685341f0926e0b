"""What flashes evoke: a visual response to each, and an N200 and a P300 to those attended to."""

from collections.abc import Callable

import numpy as np

from clinic.dsp.arrays import Floats
from clinic.paradigms.p300.cues import FLASH, FREE, SELECT

_FADED_S = 0.5
_MISSED_SHARE = 0.08
_JITTER_S = 0.025
_VISUAL_UV = 2.5
_VISUAL_CORTEX = np.array([[-0.45, -0.65], [0.45, -0.65]])
_PARIETAL = np.array([[0.0, -0.3]])


class EvokedResponses:
    """`reach` gives the gain, at each electrode, of sources with given centres and width.

    It draws from a generator of its own, so the rest of the EEG is the same with or without it.
    """

    def __init__(
        self, seed: int, day: int, p300_uv: float, reach: Callable[[Floats, float], Floats]
    ) -> None:
        self._latency_s = np.random.default_rng([seed, 0, 300]).uniform(0.32, 0.4)
        self._random = np.random.default_rng([seed, day, 300])
        self._p300_uv = p300_uv
        self._visual = reach(_VISUAL_CORTEX, 0.45).sum(axis=0)
        self._parietal = reach(_PARIETAL, 0.6)[0]
        self._target = ""
        # Each wave's peak time, its width, and its height at each electrode.
        self._waves: list[tuple[float, float, Floats]] = []

    def hear(self, cue: str, now_s: float) -> None:
        if cue.startswith(SELECT):
            self._target = cue.removeprefix(SELECT)
        if not cue.startswith(FLASH):
            return
        item = cue.removeprefix(FLASH)
        if self._target == FREE:
            self._target = item  # whichever flashes first, which is a choice at random
        self._waves.append((now_s + 0.11, 0.02, _VISUAL_UV * self._visual))
        self._waves.append((now_s + 0.17, 0.025, -_VISUAL_UV * self._visual))
        if item == self._target and self._random.random() >= _MISSED_SHARE:
            height_uv = self._p300_uv * self._random.lognormal(0, 0.25)
            peak_s = now_s + self._random.normal(self._latency_s, _JITTER_S)
            self._waves.append((now_s + 0.22, 0.03, -0.5 * height_uv * self._visual))
            self._waves.append((peak_s, 0.06, height_uv * self._parietal))

    def samples(self, time_s: Floats) -> Floats:
        self._waves = [wave for wave in self._waves if wave[0] + _FADED_S > time_s[0]]
        eeg = np.zeros((len(time_s), len(self._parietal)))
        for peak_s, width_s, heights_uv in self._waves:
            eeg += np.outer(np.exp(-(((time_s - peak_s) / width_s) ** 2) / 2), heights_uv)
        return eeg

"""The simulated patient closes their eyes when asked. Reaching is imagery, as in grasp."""

import numpy as np

from clinic.dsp.arrays import Floats
from clinic.paradigms.eye_switch.timing import EYES_CLOSED

# Gives 8-13 Hz at O1 the median rise of ten real people, 2.8 times in amplitude.
_ALPHA_TIMES = 3.1
_ALPHA_SPREAD = 0.2  # from one closure to the next
_ALPHA_S = 0.3
_LID_S = 0.06
_REACTION_S = (0.25, 0.6)


class Eyes:
    """Alpha rises a moment after the lids fall, and each fall shows at the forehead."""

    def __init__(self, seed: int, day: int) -> None:
        # Its own stream of numbers, so that a patient who never closes their eyes is unchanged.
        self._random = np.random.default_rng([seed, day, 2])
        self._moves_at_s = 0.0
        self._before = self._wanted = self._now = np.array([0.0, 1.0])

    def hear(self, cue: str, time_s: float) -> None:
        closing = cue == EYES_CLOSED
        if closing != bool(self._wanted[0]):
            alpha = _ALPHA_TIMES * self._random.lognormal(0, _ALPHA_SPREAD) if closing else 1.0
            self._before, self._wanted = self._now, np.array([float(closing), alpha])
            self._moves_at_s = time_s + self._random.uniform(*_REACTION_S)

    def __call__(self, time_s: Floats) -> tuple[Floats, Floats]:
        """Give how far the lids are down, from 0 to 1, and the factor on alpha; each is (n,)."""
        since_s = np.maximum(time_s - self._moves_at_s, 0)[:, None]
        state = self._wanted + (self._before - self._wanted) * np.exp(-since_s / (_LID_S, _ALPHA_S))
        self._now = state[-1]
        return state[:, 0], state[:, 1]

"""What is usual for today's signal, and what is an artefact beside it."""

import numpy as np

from clinic.dsp.arrays import Floats


class UsualLevel:
    """The median RMS of each channel over the latest blocks."""

    _BLOCKS = 240

    def __init__(self, n_channels: int, history: Floats | None = None) -> None:
        self.history = np.empty((0, n_channels)) if history is None else history

    def add(self, block: Floats) -> tuple[Floats, Floats]:
        """Take in a block; give its RMS and the usual RMS, each (n_channels,)."""
        rms = np.sqrt(np.mean(block**2, axis=0))
        self.history = np.vstack([self.history[1 - self._BLOCKS :], rms])
        return rms, np.sort(self.history, axis=0)[len(self.history) // 2]


class ArtefactGate:
    """Flags blocks that are far larger than is usual today.

    People and caps differ too much for a fixed limit in microvolts. Flagged blocks still count
    toward what is usual, so a lasting change of level is accepted within a minute.
    """

    _TIMES_USUAL = 4.0

    def __init__(self, n_channels: int, history: Floats | None = None) -> None:
        self.level = UsualLevel(n_channels, history)

    def __call__(self, block: Floats) -> bool:
        rms, usual = self.level.add(block)
        return bool(np.any(rms > self._TIMES_USUAL * usual + 1e-6))

"""Spatial covariance in frequency bands."""

from collections.abc import Sequence

import numpy as np
from scipy import signal

from clinic.dsp.arrays import Floats

_RISING_SHARE = 0.6
_HIGH_PASS_ORDER, _LOW_PASS_ORDER = 4, 8


class BandCovariances:
    """The covariance of the newest window in each band: the real part of its cross-spectrum.

    The taper rises and then stays up, so the newest samples count in full, where a symmetric
    taper or a narrow filter would delay the patient's feedback. Such a taper leaks, so all that
    lies outside the bands is filtered away first. Frequencies are fixed in hertz, and the result
    is the same at any sampling rate.
    """

    def __init__(
        self, bands_hz: Sequence[tuple[float, float]], window_s: float, rate_hz: float
    ) -> None:
        self._sections = outer_filter(bands_hz, rate_hz)
        self._basis = band_basis(bands_hz, window_s, rate_hz)
        self._state = np.empty(0)
        self._recent = np.empty(0)

    def __call__(self, block: Floats) -> Floats | None:
        """Take (n_samples, n_channels); give (n_bands, n_channels, n_channels) once it can."""
        if not self._state.size:
            self._state = np.zeros((len(self._sections), 2, block.shape[1]))
            self._recent = block[:0]
        filtered, self._state = signal.sosfilt(self._sections, block, axis=0, zi=self._state)
        length = self._basis.shape[-1]
        self._recent = np.concatenate([self._recent, filtered])[-length:]
        if len(self._recent) < length:
            return None
        spectra = self._basis @ self._recent
        return spectra.mT @ spectra


def outer_filter(bands_hz: Sequence[tuple[float, float]], rate_hz: float) -> Floats:
    """Give the second-order sections that pass from the lowest band edge to the highest."""
    low, high = np.min(bands_hz), np.max(bands_hz)
    return np.vstack(
        [
            signal.butter(_HIGH_PASS_ORDER, low, "highpass", fs=rate_hz, output="sos"),
            signal.butter(_LOW_PASS_ORDER, high, "lowpass", fs=rate_hz, output="sos"),
        ]
    )


def band_basis(bands_hz: Sequence[tuple[float, float]], window_s: float, rate_hz: float) -> Floats:
    """Give tapered cosines and sines 1 Hz apart, as (n_bands, n_waves, n_samples).

    Narrower bands are padded with zeros.
    """
    time_s = np.arange(round(window_s * rate_hz)) / rate_hz
    taper = np.sin(np.pi / 2 * np.minimum(1, time_s / window_s / _RISING_SHARE))
    taper /= np.sqrt(rate_hz * np.sum(taper**2) / 2)
    counts = [max(1, round(high - low)) for low, high in bands_hz]
    basis = np.zeros((len(bands_hz), 2 * max(counts), len(time_s)))
    for waves, (low, high), count in zip(basis, bands_hz, counts, strict=True):
        centres_hz = low + (np.arange(count) + 0.5) * (high - low) / count
        angles = 2 * np.pi * np.outer(centres_hz, time_s)
        waves[: 2 * count] = np.vstack([np.cos(angles), np.sin(angles)]) * taper
    return basis

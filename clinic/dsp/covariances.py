"""Spatial covariance in frequency bands."""

from collections.abc import Sequence

import numpy as np
import scipy

from clinic.dsp.arrays import Floats
from clinic.dsp.filters import butterworth

Bands = Sequence[tuple[float, float]]

_RISING_SHARE = 0.4
_HIGH_PASS_ORDER, _LOW_PASS_ORDER = 4, 8
_RINGING_S = 0.625  # by then the filter's response has fallen to a ten-thousandth


class BandCovariances:
    """The covariance of the newest window in each band: the real part of its cross-spectrum.

    The taper rises and then stays up, so the newest samples count in full, where a symmetric
    taper or a narrow filter would delay the patient's feedback. Such a taper leaks, so all that
    lies outside the bands is filtered away first. Frequencies are fixed in hertz, and the result
    is the same at any sampling rate.
    """

    def __init__(self, bands_hz: Bands, window_s: float, rate_hz: float) -> None:
        waves, self._gains = spectral_basis(bands_hz, window_s, rate_hz)
        self._missing = waves.shape[1]
        # Filtering the waves once, backward, equals filtering the signal at every step.
        backward = np.pad(waves[:, ::-1], ((0, 0), (0, round(_RINGING_S * rate_hz))))
        filtered = scipy.signal.sosfilt(outer_filter(bands_hz, rate_hz), backward)
        self._waves = filtered[:, ::-1].copy()
        self._recent: Floats | None = None

    def __call__(self, block: Floats) -> Floats | None:
        """Take (n_samples, n_channels); give (n_bands, n_channels, n_channels) once it can."""
        length = self._waves.shape[1]
        before = np.zeros((length, block.shape[1])) if self._recent is None else self._recent
        self._recent = np.concatenate([before, block])[-length:]
        self._missing -= len(block)
        if self._missing > 0:
            return None
        spectra = self._gains * (self._waves @ self._recent)
        return spectra.mT @ spectra


def outer_filter(bands_hz: Bands, rate_hz: float) -> Floats:
    """Give the second-order sections that pass from the lowest band edge to the highest."""
    # A hertz of room, so that the filter does not weaken a slow mu rhythm.
    high_pass = butterworth(_HIGH_PASS_ORDER, float(np.min(bands_hz)) - 1, "highpass", rate_hz)
    low_pass = butterworth(_LOW_PASS_ORDER, float(np.max(bands_hz)), "lowpass", rate_hz)
    return np.vstack([high_pass, low_pass])


def spectral_basis(bands_hz: Bands, window_s: float, rate_hz: float) -> tuple[Floats, Floats]:
    """Give tapered cosines and sines 1 Hz apart, and each band's gain for each of them.

    They are (n_waves, n_samples) and (n_bands, n_waves, 1). The gains are those of a second-order
    Butterworth band-pass: with soft edges, a rhythm that lies on one is not split at random.
    """
    time_s = np.arange(round(window_s * rate_hz)) / rate_hz
    taper = np.sin(np.pi / 2 * np.minimum(1, time_s / window_s / _RISING_SHARE))
    taper /= np.sqrt(rate_hz * np.sum(taper**2) / 2)
    hz = np.arange(np.min(bands_hz) + 0.5, np.max(bands_hz))
    angles = 2 * np.pi * np.outer(hz, time_s)
    low, high = np.transpose(bands_hz)[:, :, None]
    gains = (1 + ((hz**2 - low * high) / (hz * (high - low))) ** 4) ** -0.5
    return np.vstack([np.cos(angles), np.sin(angles)]) * taper, np.tile(gains, 2)[:, :, None]

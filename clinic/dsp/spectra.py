"""Power in frequency bands."""

from collections.abc import Sequence

import numpy as np
import scipy

from clinic.dsp.arrays import Floats


class BandPower:
    """Band power in uV^2 from the Hann periodogram of fixed-length windows.

    A band includes the bins at both its edges.
    """

    def __init__(
        self, bands_hz: Sequence[tuple[float, float]], rate_hz: float, n_samples: int
    ) -> None:
        self._taper = scipy.signal.get_window("hann", n_samples)
        bins_hz = scipy.fft.rfftfreq(n_samples, 1 / rate_hz)
        # A rate such as 255.99 Hz must not lose the bin at a band's edge.
        slack_hz = rate_hz / n_samples / 4
        inside = [
            (bins_hz > low - slack_hz) & (bins_hz < high + slack_hz) for low, high in bands_hz
        ]
        self._weights = np.transpose(inside) * 2 / (n_samples * np.sum(self._taper**2))

    def __call__(self, windows: Floats) -> Floats:
        """Take (..., n_samples) to (..., n_bands)."""
        spectrum = scipy.fft.rfft(windows * self._taper)
        return np.asarray((spectrum.real**2 + spectrum.imag**2) @ self._weights)

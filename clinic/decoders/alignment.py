"""Daily alignment: covariances as seen from today's own mean (Zanini et al. 2018)."""

import numpy as np

from clinic.decoders.state import State
from clinic.dsp.arrays import Floats
from clinic.dsp.geometry import from_eigen, power, to_vector

# A short window has fewer degrees of freedom than a cap has channels. Its smallest eigenvalues
# are then noise, and their logarithms would drown the rest.
_TOWARD_REFERENCE = 0.15


def tangent(covariances: Floats, whitener: Floats) -> tuple[Floats, Floats]:
    """Give the eigenvalues and eigenvectors of each band's logarithmic map at a reference."""
    values, vectors = np.linalg.eigh(whitener @ covariances @ whitener)
    return np.log(_TOWARD_REFERENCE + (1 - _TOWARD_REFERENCE) * np.maximum(values, 0)), vectors


def to_features(logs: Floats, vectors: Floats) -> Floats:
    return to_vector(from_eigen(logs, vectors)).ravel()


class RunningMean:
    """The Riemannian mean of today's (n_bands, n, n) covariances so far. It sees no label."""

    def __init__(self, memory_steps: float, carried: State) -> None:
        self._memory_steps = memory_steps
        self._count: float = carried.values.get("count", 0)
        self.mean: Floats | None = carried.arrays.get("mean")

    def state(self) -> State:
        return State() if self.mean is None else State({"mean": self.mean}, {"count": self._count})

    def __call__(self, covariances: Floats, artefact: bool) -> Floats:
        """Give the tangent vector at the mean so far, and then move the mean toward it."""
        mean = covariances if self.mean is None else self.mean
        whitener = power(mean, -0.5)
        logs, vectors = tangent(covariances, whitener)
        if not artefact:
            self._count = min(self._count + 1, self._memory_steps)
            self.mean = from_eigen(np.exp(logs / self._count), mean @ whitener @ vectors)
        return to_features(logs, vectors)

"""A two-class linear discriminant of tangent vectors, which begins as someone else's."""

import numpy as np
from scipy import linalg

from clinic.decoders.moments import Moments
from clinic.decoders.state import State
from clinic.dsp.arrays import Floats, Ints
from clinic.dsp.geometry import congruence, to_matrix

_MEMORY_STEPS = 6000  # about four sessions
_CENTRE_STEPS = 300
_FOCUS = 0.6


class Discriminant:
    """Solves (n S + P) w = n d + P w0, for class difference d, covariance S and prior weights w0.

    That is shrinkage LDA, shrunk toward w0 in place of zero, so the prior fades as n grows. The
    penalty P is lighter along the bands and spatial patterns that already carry weight, which
    is how it finds each person's own rhythm.
    """

    def __init__(self, n_bands: int, n_channels: int, prior_steps: float, state: State) -> None:
        self._n_bands = n_bands
        self._prior_steps = prior_steps
        size = n_bands * n_channels * (n_channels + 1) // 2
        own = state.part("moments")
        self._moments = Moments.from_state(own) if own.arrays else Moments.empty(2, size)
        self._prior = state.arrays.get("prior", np.zeros(size))
        self._weights = state.arrays.get("weights", self._prior)
        self._bias: float = state.values.get("bias", 0.0)
        self._knows = bool(self._weights.any())

    def state(self) -> State:
        arrays = State.of_parts(moments=self._moments.state()).arrays
        return State(
            {**arrays, "prior": self._prior, "weights": self._weights}, {"bias": self._bias}
        )

    def scores(self, patterns: Floats) -> Floats | None:
        """Give the second class's log odds for each row, or None while nothing is known."""
        return patterns @ self._weights + self._bias if self._knows else None

    def learn(self, patterns: Floats, labels: Ints) -> None:
        kept = np.exp(-len(patterns) / _MEMORY_STEPS)
        self._moments = moments = self._moments.adding(patterns, labels, kept)
        total = moments.counts.sum()
        variance = moments.scatter.trace() / len(moments.scatter) / total
        if not moments.counts.all() or variance < 1e-9:
            return
        n = 4 * moments.counts.prod() / total  # as many balanced steps would say as much
        system = moments.scatter * (n / total)
        target = n * (moments.means[1] - moments.means[0])
        for band, penalty in enumerate(self._prior_steps * variance * self._penalties()):
            own = slice(band * len(penalty), (band + 1) * len(penalty))
            system[own, own] += penalty
            target[own] += penalty @ self._prior[own]
        # Transposed, it is in the order that LAPACK wants, and is not copied.
        factor = linalg.cho_factor(system.T, lower=True, overwrite_a=True, check_finite=False)
        self._weights = linalg.cho_solve(factor, target, check_finite=False)
        self._knows = True
        # Alignment puts the threshold near zero, which a few trials cannot better.
        self._bias = float(-self._weights @ moments.means.mean(axis=0) * n / (n + _CENTRE_STEPS))

    def _penalties(self) -> Floats:
        weights = to_matrix(self._weights.reshape(self._n_bands, -1))
        energy = weights @ weights
        usual = energy.diagonal(axis1=1, axis2=2).mean()
        identity = np.eye(energy.shape[-1])
        room = identity + (_FOCUS * (energy / usual - identity) if usual else energy)
        return congruence(np.linalg.inv(room))

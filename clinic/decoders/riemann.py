"""Band covariances, aligned to the day, in the tangent space (Barachant et al. 2012)."""

import re
from collections.abc import Sequence

import numpy as np
from pydantic import Field, field_validator
from scipy import linalg

from clinic.decoders.alignment import RunningMean, tangent, to_features
from clinic.decoders.contract import STEP_S, Decision, Example, Settings, Setup
from clinic.decoders.moments import Moments
from clinic.decoders.starter import Starter, shipped_starter
from clinic.decoders.state import State
from clinic.dsp.arrays import Floats
from clinic.dsp.channels import for_hand
from clinic.dsp.covariances import BandCovariances
from clinic.dsp.geometry import power
from clinic.errors import ClinicError

# Eyes, jaw and the sight of the cue would raise accuracy without training the motor cortex.
_MOTOR_BAND_HZ = (8, 30)
_MOTOR_SITE = re.compile(r"(F|FC|C|CP|P)[z1-6]")
_FLAT_UV2 = 1e-12
_FLOOR = 0.003  # of the mean channel's power: a dead or bridged channel stays harmless
_MEMORY_STEPS = 6000  # about four sessions
_CENTRE_STEPS = 200
_STARTER_SCALE = 0.6


class DecoderSettings(Settings):
    bands_hz: tuple[tuple[float, float], ...] = Field(
        default=((8, 13), (13, 20), (20, 30)), min_length=1, max_length=6, validate_default=True
    )
    window_s: float = Field(default=0.75, ge=0.5, le=1)
    smoothing: float = Field(default=0.3, ge=0, le=0.9)
    alignment: bool = True
    alignment_memory_s: float = Field(default=180, ge=60, le=3600)
    starter: bool = True
    prior_steps: float = Field(default=1000, ge=1, le=100_000)

    @field_validator("bands_hz")
    @classmethod
    def _motor(cls, bands: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        least, most = _MOTOR_BAND_HZ
        if not all(least <= low < high <= most for low, high in bands):
            raise ValueError(f"each band is [low, high], within {least}-{most} Hz")
        return bands


def motor_sites(channels: Sequence[str]) -> list[str]:
    return [site for site in channels if _MOTOR_SITE.fullmatch(site)]


def first_state(settings: DecoderSettings, setup: Setup, starter: Starter | None) -> State:
    """Give what a patient's decoder knows before their first trial."""
    if starter is None:
        return State()
    sites = motor_sites(setup.channels)
    hand = "right" if setup.two_handed else setup.hand
    return State(
        {"prior": _STARTER_SCALE * starter.weights(for_hand(sites, hand), settings.bands_hz)}
    )


class Riemann:
    """A linear discriminant between two classes, shrunk toward the starter model's."""

    def __init__(self, settings: DecoderSettings, setup: Setup) -> None:
        self._settings = settings
        self._columns = [setup.channels.index(site) for site in motor_sites(setup.channels)]
        n = len(self._columns)
        if not n:
            raise ClinicError("The decoder riemann needs a channel over the motor cortex, as C3.")
        if setup.rate_hz <= 2 * np.max(settings.bands_hz):
            raise ClinicError(f"{setup.rate_hz:g} Hz is too low a rate for the decoder's bands.")
        self._floor = _FLOOR / n * np.eye(n)
        self._covariances = BandCovariances(settings.bands_hz, settings.window_s, setup.rate_hz)
        self._today = RunningMean(settings.alignment_memory_s / STEP_S, setup.carried)
        self._smoothed: Floats | None = None
        learnt = setup.learnt
        if not learnt.arrays and settings.starter:
            learnt = first_state(settings, setup, shipped_starter(setup.classes))
        self._arrays = {k: v for k, v in learnt.arrays.items() if "/" not in k}
        size = len(settings.bands_hz) * n * (n + 1) // 2
        own = learnt.part("moments")
        self._moments = Moments.from_state(own) if own.arrays else Moments.empty(2, size)

    def observe(self, block: Floats, artefact: bool) -> Floats | None:
        covariances = self._covariances(block[:, self._columns])
        if covariances is None:
            return None
        total = covariances.trace(axis1=1, axis2=2)
        if not _FLAT_UV2 < total.min() < np.inf:
            return None
        covariances += total[:, None, None] * self._floor
        newest = self._today(covariances, artefact)
        if not self._settings.alignment and "reference" in self._arrays:
            newest = to_features(*tangent(covariances, power(self._arrays["reference"], -0.5)))
        before = newest if self._smoothed is None else self._smoothed
        self._smoothed = newest + self._settings.smoothing * (before - newest)
        return np.array([newest, self._smoothed])

    def decide(self, features: Floats) -> Decision | None:
        weights = self._arrays.get("weights", self._arrays.get("prior"))
        if weights is None:
            return None
        newest, smoothed = features @ weights + self._arrays.get("bias", 0.0)
        return Decision(int(smoothed > 0), np.array([0.0, newest]))

    def learn(self, trial: Sequence[Example]) -> None:
        trial = [example for example in trial if example.since_cue_s >= STEP_S]
        if not trial or self._today.mean is None:
            return
        self._arrays["reference"] = self._today.mean
        self._moments = moments = self._moments.adding(
            np.array([example.features[0] for example in trial]),
            np.array([example.label for example in trial]),
            np.exp(-len(trial) / _MEMORY_STEPS),
        )
        size = len(moments.scatter)
        count = moments.counts.sum()
        ridge = self._settings.prior_steps * moments.scatter.trace() / size / count
        if not moments.counts.all() or ridge <= 0:
            return
        balanced = 4 * moments.counts.prod() / count
        weights = linalg.solve(
            moments.scatter * balanced / count + ridge * np.eye(size),
            balanced * (moments.means[1] - moments.means[0]) + ridge * self._arrays.get("prior", 0),
            assume_a="pos",
        )
        self._arrays["weights"] = weights
        self._arrays["bias"] = np.array(
            -weights @ moments.means.mean(axis=0) * balanced / (balanced + _CENTRE_STEPS)
        )

    def learnt(self) -> State:
        return State({**self._arrays, **State.of_parts(moments=self._moments.state()).arrays})

    def carried(self) -> State:
        return self._today.state()


def make(settings: DecoderSettings, setup: Setup) -> Riemann:
    return Riemann(settings, setup)

"""Accuracy, chance and ERD over any number of trials."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, field
from statistics import fmean
from typing import Self

from clinic.dsp.erd import ERD_BANDS_HZ, erd_percent
from clinic.paradigms.events import REST, Trial

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Tally:
    """The counts of one class."""

    steps: int = 0
    correct_steps: int = 0
    artefact_steps: int = 0
    phases: int = 0
    correct_phases: int = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))


@dataclass(frozen=True)
class Score:
    """Counts by class. Scores add up, so a session's is the sum of its runs'.

    A balanced figure is None until every class has been seen: with one class alone, a stuck
    decoder would look perfect.
    """

    tallies: Mapping[str, Tally] = field(default_factory=dict)

    @classmethod
    def of(cls, trials: Iterable[Trial], classes: Sequence[str]) -> Self:
        tallies = dict.fromkeys(classes, Tally())
        for phase in (phase for trial in trials for phase in trial.phases):
            right = int(phase.verdict == phase.cue)
            tallies[phase.cue] += Tally(
                phase.steps, phase.correct_steps, phase.artefact_steps, 1, right
            )
        return cls(tallies)

    def __add__(self, other: "Score") -> "Score":
        return Score(
            {
                name: self.tallies.get(name, Tally()) + other.tallies.get(name, Tally())
                for name in {**self.tallies, **other.tallies}
            }
        )

    @property
    def total(self) -> Tally:
        return sum(self.tallies.values(), Tally())

    @property
    def accuracy(self) -> float | None:
        """The share of steps that were right, averaged for each class and then over classes."""
        return self._balanced(lambda tally: tally.correct_steps / tally.steps)

    @property
    def trial_accuracy(self) -> float | None:
        """The same, with one verdict a phase."""
        return self._balanced(lambda tally: tally.correct_phases / tally.phases)

    @property
    def plain_accuracy(self) -> float | None:
        """Unbalanced step accuracy, only for comparing with papers that give it."""
        total = self.total
        return total.correct_steps / total.steps if total.steps else None

    @property
    def artefact_share(self) -> float | None:
        total = self.total
        return total.artefact_steps / total.steps if total.steps else None

    @property
    def chance_line(self) -> float | None:
        """The accuracy that guessing exceeds at most 5% of the time.

        Overlapping windows are not independent, so this counts phases, not steps. Balancing
        gives a rarer class more weight, which the harmonic mean of the counts allows for.
        """
        inverse = self._balanced(lambda tally: 1 / tally.phases)
        if inverse is None:
            return None
        n, p = int(len(self.tallies) / inverse + 1e-9), 1 / len(self.tallies)
        above = 0.0
        for k in range(n, 0, -1):
            ways = math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
            above += math.exp(ways + k * math.log(p) + (n - k) * math.log(1 - p))
            if above > SIGNIFICANCE:
                return k / n
        return 0.0

    def _balanced(self, share: Callable[[Tally], float]) -> float | None:
        if not self.tallies or not all(tally.phases for tally in self.tallies.values()):
            return None
        return fmean(map(share, self.tallies.values()))


@dataclass(frozen=True)
class Rhythm:
    """One band's power at one site in uV^2, a value a trial. Rhythms add up as scores do."""

    rest: tuple[float, ...] = ()
    task: tuple[float, ...] = ()

    def __add__(self, other: "Rhythm") -> "Rhythm":
        return Rhythm(self.rest + other.rest, self.task + other.task)

    @property
    def erd_percent(self) -> float | None:
        return erd_percent(self.rest, self.task)


def rhythms(trials: Iterable[Trial], task_cue: str, site: str) -> dict[str, Rhythm]:
    """Give mu and beta at a site, over the trials with both a clean rest and a clean task."""
    pairs = [
        (trial.powers[REST], trial.powers[task_cue])
        for trial in trials
        if task_cue in trial.powers and site in trial.powers.get(REST, {}).get("mu", {})
    ]
    return {
        band: Rhythm(
            tuple(rest[band][site] for rest, _ in pairs),
            tuple(task[band][site] for _, task in pairs),
        )
        for band in ERD_BANDS_HZ
    }

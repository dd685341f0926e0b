"""What is kept of each run beside its trials, so that trends never need the raw EEG."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import chain
from typing import Any, Self

from clinic.dsp.channels import Hand, mirrored, motor_site
from clinic.paradigms.contract import Paradigm
from clinic.paradigms.events import Phase, Trial
from clinic.paradigms.scoring import Rhythm, Score, Tally, rhythms
from clinic.records.tables import TrialRow


@dataclass(frozen=True)
class Summary:
    """The score, and mu and beta over the motor cortex opposite the trained hand. They add up."""

    score: Score = field(default_factory=Score)
    mu: Rhythm = field(default_factory=Rhythm)
    beta: Rhythm = field(default_factory=Rhythm)
    trials: int = 0
    void_trials: int = 0
    measures: tuple[Mapping[str, Any], ...] = ()  # of each trial that has any
    # The same rhythms over the hemisphere on the trained hand's own side.
    same_side_mu: Rhythm = field(default_factory=Rhythm)
    same_side_beta: Rhythm = field(default_factory=Rhythm)
    # Each trial's steps in each class, then its correct steps: accuracy's interval needs them.
    counts: tuple[Sequence[int], ...] = ()

    @classmethod
    def of(cls, trials: Sequence[Trial], paradigm: Paradigm, hand: Hand) -> Self:
        bands = rhythms(trials, paradigm.task_cue(hand), motor_site(hand))
        void = sum(trial.void for trial in trials)
        score = Score.of(trials, paradigm.classes)
        measures = tuple(trial.measures for trial in trials if trial.measures)
        same_side = rhythms(trials, paradigm.task_cue(hand), mirrored(motor_site(hand)))
        each = (_counts(trial, paradigm.classes) for trial in trials if trial.phases)
        counts = tuple(filter(None, each))  # a selection with no target has none
        return cls(
            score, bands["mu"], bands["beta"], len(trials) - void, void, measures,
            same_side["mu"], same_side["beta"], counts,
        )  # fmt: skip

    @classmethod
    def from_json(cls, value: dict[str, Any]) -> Self:
        tallies = {name: Tally(**tally) for name, tally in value["score"]["tallies"].items()}
        bands: dict[str, Any] = {
            name: Rhythm(tuple(value[name]["rest"]), tuple(value[name]["task"]))
            for name in ("mu", "beta", "same_side_mu", "same_side_beta")
        }
        return cls(
            Score(tallies),
            trials=value["trials"],
            void_trials=value["void_trials"],
            measures=tuple(value["measures"]),
            counts=tuple(map(tuple, value["counts"])),
            **bands,
        )

    @classmethod
    def joined(cls, summaries: Iterable["Summary"]) -> Self:
        """Add up any number in one pass: a patient's page adds hundreds."""
        each = list(summaries)
        return cls(
            Score.joined(one.score for one in each),
            Rhythm.joined(one.mu for one in each),
            Rhythm.joined(one.beta for one in each),
            sum(one.trials for one in each),
            sum(one.void_trials for one in each),
            tuple(chain.from_iterable(one.measures for one in each)),
            Rhythm.joined(one.same_side_mu for one in each),
            Rhythm.joined(one.same_side_beta for one in each),
            tuple(chain.from_iterable(one.counts for one in each)),
        )

    def __add__(self, other: "Summary") -> "Summary":
        return Summary.joined((self, other))


@dataclass(frozen=True)
class Delivery:
    """How a live run's samples came and were answered.

    Latency runs from a block's arrival to its decision. Lag runs from the newest sample's time
    stamp, and is None where the amplifier's stamps are on a clock of their own.
    """

    lost_samples: int = 0
    faults: dict[str, int] = field(default_factory=dict)
    latency_median_ms: float | None = None
    latency_p99_ms: float | None = None
    lag_median_ms: float | None = None
    lag_p99_ms: float | None = None


def _counts(trial: Trial, classes: Sequence[str]) -> tuple[int, ...]:
    tallies = Score.of([trial], classes).tallies.values()
    return (*(each.steps for each in tallies), *(each.correct_steps for each in tallies))


def trial_row(run_id: int, trial: Trial) -> TrialRow:
    return TrialRow(
        run_id=run_id,
        number=trial.number,
        start_sample=trial.start,
        end_sample=trial.end,
        void=trial.void,
        learnt=trial.learnt,
        phases=[asdict(phase) for phase in trial.phases],
        powers=trial.powers,
        measures=trial.measures,
        detail=trial.detail,
    )


def trial_of(row: TrialRow) -> Trial:
    phases = tuple(Phase(**phase) for phase in row.phases)
    return Trial(
        row.number,
        row.start_sample,
        row.end_sample,
        row.void,
        row.learnt,
        phases,
        row.powers,
        row.measures,
        row.detail,
    )

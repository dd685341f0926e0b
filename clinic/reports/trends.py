"""The figures of a course's progress, worked out once for the screen and the PDF."""

from dataclasses import dataclass
from typing import Literal

from clinic.dsp.channels import motor_site
from clinic.dsp.erd import ERD_BANDS_HZ
from clinic.paradigms.scoring import SIGNIFICANCE
from clinic.records.history import Course, CourseSession
from clinic.records.summaries import Summary
from clinic.reports import wording


@dataclass(frozen=True)
class Series:
    """Points are (session number, percent). A run's place is a fraction either side of it."""

    label: str
    style: Literal["first", "second", "dots", "threshold"]
    points: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    n_sessions: int
    adaptive: frozenset[int]
    series: tuple[Series, ...]
    least_range: tuple[float, float]


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    detail: str


def scored_sessions(course: Course) -> list[CourseSession]:
    return [session for session in course.sessions if session.summary.score.accuracy is not None]


def headlines(course: Course) -> list[Headline]:
    scored, done = scored_sessions(course), [s for s in course.sessions if s.status == "done"]
    trials = sum(session.summary.trials for session in course.sessions)
    latest = scored[-1].summary if scored else Summary()
    frozen = [session for session in scored if session.mode == "frozen"]
    pooled = sum((session.summary for session in frozen), Summary())
    return [
        Headline(
            "Sessions done",
            f"{len(done)} of {len(course.sessions)}",
            wording.counted(trials, "trial"),
        ),
        Headline(
            "Latest accuracy", wording.percent(latest.score.accuracy), _against_chance(latest)
        ),
        Headline(
            "Frozen accuracy",
            wording.percent(pooled.score.accuracy),
            f"over {wording.counted(len(frozen), 'session')}"
            if frozen
            else "no frozen session yet",
        ),
        Headline(
            "Latest mu ERD",
            wording.signed_percent(latest.mu.erd_percent),
            f"at {motor_site(course.hand)}; lower is stronger",
        ),
    ]


def accuracy_chart(course: Course) -> Chart:
    runs, sessions, chance = [], [], []
    for session in scored_sessions(course):
        score = session.summary.score
        sessions.append((float(session.number), 100 * (score.accuracy or 0)))
        chance.append((float(session.number), 100 * (score.chance_line or 0)))
        shares = [run.summary.score.accuracy for run in session.runs]
        runs += [
            (session.number + 0.7 * ((index + 0.5) / len(shares) - 0.5), 100 * share)
            for index, share in enumerate(shares)
            if share is not None
        ]
    return _chart(
        course,
        "Accuracy by run and session",
        "The share of half-second decisions that matched the cue, each cue weighing the same. "
        f"Guessing gives 50%, and beats the chance line in at most {SIGNIFICANCE:.0%} of sessions.",
        (40, 100),
        Series("Chance line", "threshold", tuple(chance)),
        Series("Run", "dots", tuple(runs)),
        Series("Session", "first", tuple(sessions)),
    )


def erd_chart(course: Course) -> Chart:
    def series(band: str, style: Literal["first", "second"]) -> Series:
        values = ((s.number, getattr(s.summary, band).erd_percent) for s in course.sessions)
        points = tuple((float(number), value) for number, value in values if value is not None)
        low, high = ERD_BANDS_HZ[band]
        return Series(f"{band.capitalize()}, {low:g}–{high:g} Hz", style, points)

    return _chart(
        course,
        f"Desynchronisation (ERD) at {motor_site(course.hand)}",
        "The change of power from rest to imagery, over the motor cortex opposite the trained "
        "hand. Further below zero is a stronger response.",
        (-40, 10),
        series("mu", "first"),
        series("beta", "second"),
    )


SESSION_COLUMNS = (
    "Session", "Date", "Mode", "Status", "Runs", "Trials", "Accuracy", "Chance line",
    "Mu ERD", "Beta ERD", "Snapshot",
)  # fmt: skip


def session_rows(course: Course) -> list[list[str]]:
    return [
        [
            str(session.number),
            wording.day(session.when),
            session.mode.capitalize() if session.status != "cancelled" else wording.NOTHING,
            session.status.capitalize(),
            str(len(session.runs) or wording.NOTHING),
            str(session.summary.trials or wording.NOTHING),
            wording.percent(session.summary.score.accuracy),
            wording.percent(session.summary.score.chance_line),
            wording.signed_percent(session.summary.mu.erd_percent),
            wording.signed_percent(session.summary.beta.erd_percent),
            wording.short_hash(session.snapshot),
        ]
        for session in course.sessions
    ]


def remarks(course: Course) -> list[str]:
    """Give all that a reader must know to take the figures rightly."""
    lines = [f"{wording.day(c.made_at)}: {c.change}. Reason: {c.reason}" for c in course.changes]
    for session in course.sessions:
        for run in session.runs:
            which = f"Session {session.number}, run {run.number}"
            if run.status in ("stopped", "interrupted"):
                after = wording.counted(run.summary.trials, "trial")
                lines.append(f"{which} was {run.status} after {after}.")
            if run.override:
                lines.append(f"{which} began with a bad electrode. Reason: {run.override}")
    return lines


def methods_note(course: Course) -> str:
    decoder = course.protocol.decoder
    aligned = "on" if getattr(decoder.settings, "alignment", False) else "off"
    in_use = next((snapshot for snapshot in course.snapshots if snapshot.in_use), None)
    note = (
        f"Protocol {course.protocol.name}, decoder {decoder.name}, daily alignment {aligned}. "
        "In an adaptive session the decoder learns from each trial after it has been scored; "
        "in a frozen one it learns nothing."
    )
    if in_use is None:
        return note
    return (
        f"{note} Channels: {' '.join(in_use.sites)}. Snapshot {in_use.number} is in use, learnt "
        f"from {wording.counted(in_use.trials_learnt, 'trial')}, with SHA-256 {in_use.sha256}."
    )


def _against_chance(summary: Summary) -> str:
    accuracy, line = summary.score.accuracy, summary.score.chance_line
    if accuracy is None or line is None:
        return "no session yet"
    return f"{'above' if accuracy > line else 'not above'} the chance line, {wording.percent(line)}"


def _chart(
    course: Course, title: str, caption: str, least_range: tuple[float, float], *series: Series
) -> Chart:
    adaptive = frozenset(
        s.number for s in course.sessions if s.mode == "adaptive" and s.status != "cancelled"
    )
    return Chart(title, caption, len(course.sessions), adaptive, series, least_range)

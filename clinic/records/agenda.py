"""Who is due today."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta

from sqlalchemy import func, select

from clinic.records.courses import OPEN, Mode, session_modes
from clinic.records.patients import Patient, patient_of
from clinic.records.recovery import recover
from clinic.records.store import Store
from clinic.records.summaries import Summary
from clinic.records.tables import SessionRow


@dataclass(frozen=True)
class Appointment:
    patient: Patient
    course: int
    protocol: str
    number: int
    of: int
    booked_at: datetime
    status: str
    mode: Mode
    interrupted: bool
    accuracy: float | None
    origins: frozenset[str]


def agenda(store: Store) -> list[Appointment]:
    """Give the sessions done today, and each course's next one if it is due or overdue."""
    recover(store)
    midnight = datetime.combine(store.today(), time(), store.zone)
    with store.reading() as db:
        done_today = (SessionRow.status == "done") & (SessionRow.started_at >= midnight)
        done = list(db.scalars(select(SessionRow).where(done_today)))
        next_of_each = select(func.min(SessionRow.id)).where(SessionRow.status.in_(OPEN))
        due = select(SessionRow).where(
            SessionRow.id.in_(next_of_each.group_by(SessionRow.course_id)),
            (SessionRow.booked_at < midnight + timedelta(days=1))
            | (SessionRow.status == "started"),
        )
        # A patient who has fallen behind is not asked back for a second session on the same day.
        seen = {session.course_id for session in done}
        waiting = [s for s in db.scalars(due) if s.course_id not in seen or s.status == "started"]
        appointments = [_appointment(store, session) for session in done + waiting]
    return sorted(appointments, key=lambda a: (a.booked_at.time(), a.patient.code, a.number))


def next_booking(store: Store) -> datetime | None:
    """Give the time of the first session that is booked after today."""
    tomorrow = datetime.combine(store.today() + timedelta(days=1), time(), store.zone)
    later = select(SessionRow.booked_at).filter_by(status="planned")
    with store.reading() as db:
        first = db.scalar(later.where(SessionRow.booked_at >= tomorrow).order_by("booked_at"))
    return first and first.astimezone(store.zone)


def _appointment(store: Store, session: SessionRow) -> Appointment:
    course = session.course
    summaries = (Summary.from_json(run.summary) for run in session.runs if run.summary)
    origins = {run.origin for run in session.runs} - {"live"}
    return Appointment(
        patient=patient_of(course.patient),
        course=course.number,
        protocol=course.protocol["name"],
        number=session.number,
        of=len(course.sessions),
        booked_at=session.booked_at.astimezone(store.zone),
        status=session.status,
        mode=session_modes(course)[session.number],
        interrupted=bool(session.runs) and session.runs[-1].status == "interrupted",
        accuracy=sum(summaries, Summary()).score.accuracy,
        origins=frozenset(origins | ({"simulated"} if course.patient.simulated else set())),
    )

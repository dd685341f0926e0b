"""Reads stored trials back, for the figures that need more than a run's summary."""

from sqlalchemy import select

from clinic.paradigms.events import Trial
from clinic.records.history import CourseSession
from clinic.records.store import Store
from clinic.records.summaries import trial_of
from clinic.records.tables import TrialRow


def session_trials(store: Store, session: CourseSession) -> list[Trial]:
    """Give them in the order that they were held, void ones too."""
    rows = select(TrialRow).where(TrialRow.run_id.in_([run.id for run in session.runs]))
    with store.reading() as db:
        return list(map(trial_of, db.scalars(rows.order_by("run_id", "number"))))

"""Tidies up after a program that died, or a session that nobody finished."""

import contextlib
import platform
from datetime import timedelta

from sqlalchemy import select

from clinic.records.claims import PatientBusy, claim
from clinic.records.courses import has_scores
from clinic.records.patients import patient_row
from clinic.records.runs import close_run
from clinic.records.store import Store
from clinic.records.tables import SessionRow

# After this long the cap has been off, so what follows is another day's session.
_ABANDONED = timedelta(hours=12)
DIED = "The program or the computer stopped during the run."


def recover(store: Store) -> None:
    """Tidy up for every patient whom no live program holds."""
    with store.reading() as db:
        started = db.scalars(select(SessionRow).filter_by(status="started"))
        codes = {s.course.patient.code for s in started if _died(s) or _abandoned(store, s)}
    for code in codes:
        with contextlib.suppress(PatientBusy), claim(store, code, wait_s=0):
            recover_claimed(store, code)


def recover_claimed(store: Store, code: str) -> None:
    """With the claim held, a run still marked as running has no program behind it."""
    with store.writing() as db:
        courses = patient_row(db, code).courses
        for session in (s for course in courses for s in course.sessions if s.status == "started"):
            if _died(session):
                close_run(store, session.runs[-1], "interrupted", DIED)
            planned = session.course.protocol["course"]["runs"]
            whole = sum(run.status == "complete" for run in session.runs) >= planned
            if whole or _abandoned(store, session):
                session.carried = None
                session.status = "done" if has_scores(session) else "planned"


def _died(session: SessionRow) -> bool:
    return session.runs[-1].status == "running" and session.runs[-1].host == platform.node()


def _abandoned(store: Store, session: SessionRow) -> bool:
    return store.now() - session.runs[-1].started_at > _ABANDONED

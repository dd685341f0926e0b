"""Enrolling and finding patients."""

from dataclasses import asdict, dataclass, fields, replace
from datetime import date

from sqlalchemy import select
from sqlalchemy.orm import Session

from clinic.dsp.channels import Hand
from clinic.errors import ClinicError
from clinic.records.store import Store
from clinic.records.tables import PatientRow
from clinic.records.text import folded, one_line

LESION_SIDES = ("left", "right", "both")
_EARLIEST = date(1900, 1, 1)


@dataclass(frozen=True)
class Patient:
    """`hand` is the one to train. `lesion_side` is a hemisphere."""

    code: str
    name: str
    hand: Hand
    birth_date: date | None = None
    diagnosis: str = ""
    onset_date: date | None = None
    lesion_side: str | None = None
    consent_date: date | None = None
    simulated: bool = False


def enrol(store: Store, patient: Patient) -> Patient:
    patient = _checked(patient, store.today())
    with store.writing() as db:
        _refuse_taken(db, patient.code)
        db.add(
            PatientRow(**asdict(patient), code_key=folded(patient.code), enrolled_at=store.now())
        )
    return patient


def amend(store: Store, code: str, patient: Patient) -> Patient:
    """Correct a patient's details. A course keeps the hand that it was booked for."""
    patient = _checked(patient, store.today())
    with store.writing() as db:
        row = patient_row(db, code)
        if folded(patient.code) != row.code_key:
            _refuse_taken(db, patient.code)
        if patient.hand != row.hand and any(
            session.status in ("planned", "started")
            for course in row.courses
            for session in course.sessions
        ):
            raise ClinicError(
                f"{row.code} has a course booked for the {row.hand} hand. "
                "End that course before changing the hand."
            )
        patient = replace(patient, simulated=row.simulated)
        for name, value in {**asdict(patient), "code_key": folded(patient.code)}.items():
            setattr(row, name, value)
    return patient


def find_patient(store: Store, code: str) -> Patient:
    with store.reading() as db:
        return patient_of(patient_row(db, code))


def list_patients(store: Store) -> list[Patient]:
    with store.reading() as db:
        return list(map(patient_of, db.scalars(select(PatientRow).order_by(PatientRow.code_key))))


def patient_row(db: Session, code: str) -> PatientRow:
    key = folded(one_line(code, "the patient's code", 200))
    row = db.scalar(select(PatientRow).filter_by(code_key=key))
    if row is None:
        raise ClinicError(f"There is no patient with the code '{code}'.")
    return row


def patient_of(row: PatientRow) -> Patient:
    return Patient(**{field.name: getattr(row, field.name) for field in fields(Patient)})


def _refuse_taken(db: Session, code: str) -> None:
    if taken := db.scalar(select(PatientRow.code).filter_by(code_key=folded(code))):
        raise ClinicError(f"A patient with the code '{taken}' already exists. Choose another code.")


def _checked(patient: Patient, today: date) -> Patient:
    patient = replace(
        patient,
        code=one_line(patient.code, "the patient's code", 40),
        name=one_line(patient.name, "the patient's name", 300),
        diagnosis=one_line(patient.diagnosis, "the diagnosis", 500, required=False),
    )
    if patient.hand not in ("left", "right"):
        raise ClinicError("Choose the hand to train: left or right.")
    if patient.lesion_side not in (None, *LESION_SIDES):
        raise ClinicError("The lesion side must be left, right or both.")
    dates = {
        "birth": patient.birth_date,
        "onset": patient.onset_date,
        "consent": patient.consent_date,
    }
    for what, day in dates.items():
        if day and day > today:
            raise ClinicError(f"The {what} date {day} is in the future.")
        if day and day < _EARLIEST:
            raise ClinicError(f"The {what} date {day} is before {_EARLIEST.year}.")
        if day and patient.birth_date and day < patient.birth_date:
            raise ClinicError(f"The {what} date {day} is before the birth date.")
    return patient

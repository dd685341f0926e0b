"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_APPEND_ONLY = "the audit trail cannot be changed"


def upgrade() -> None:
    op.create_table(
        "accounts",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("name_key", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("disabled", sa.Boolean(), nullable=False),
        sa.Column("password_hash", sa.Text(), nullable=False),
        sa.Column("recovery_hash", sa.Text()),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("failed_at", sa.DateTime()),
        sa.CheckConstraint(
            "role IN ('administrator', 'clinician', 'operator')", name=op.f("ck_accounts_role")
        ),
        sa.PrimaryKeyConstraint("id", name="pk_accounts"),
        sa.UniqueConstraint("name_key", name="uq_accounts_name_key"),
    )
    op.create_table(
        "audit",
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("who", sa.Text(), nullable=False),
        sa.Column("host", sa.Text(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("patient_id", sa.Integer()),
        sa.Column("details", sa.Text()),
        sa.Column("details_sha256", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("number", name="pk_audit"),
    )
    op.create_index("ix_audit_patient_id", "audit", ["patient_id"])
    op.create_table(
        "audit_end",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_audit_end"),
    )
    op.create_table(
        "closed_days",
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("day", name="pk_closed_days"),
    )
    op.create_table(
        "patients",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("code_key", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("hand", sa.Text(), nullable=False),
        sa.Column("birth_date", sa.Date()),
        sa.Column("diagnosis", sa.Text(), nullable=False),
        sa.Column("onset_date", sa.Date()),
        sa.Column("lesion_side", sa.Text()),
        sa.Column("consent_date", sa.Date()),
        sa.Column("consent_version", sa.Text(), nullable=False),
        sa.Column("consent_withdrawn", sa.Date()),
        sa.Column("may_share", sa.Boolean(), nullable=False),
        sa.Column("seizure_history", sa.Boolean(), nullable=False),
        sa.Column("simulated", sa.Boolean(), nullable=False),
        sa.Column("archived", sa.Boolean(), nullable=False),
        sa.Column("search_key", sa.Text(), nullable=False),
        sa.Column("date_shift_days", sa.Integer(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("enrolled_at", sa.DateTime(), nullable=False),
        sa.CheckConstraint("hand IN ('left', 'right')", name=op.f("ck_patients_hand")),
        sa.PrimaryKeyConstraint("id", name="pk_patients"),
        sa.UniqueConstraint("code_key", name="uq_patients_code_key"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "protocols",
        sa.Column("name_key", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name_key", name="pk_protocols"),
    )
    op.create_table(
        "rooms",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("name_key", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_rooms"),
        sa.UniqueConstraint("name_key", name="uq_rooms_name_key"),
    )
    op.create_table(
        "settings",
        sa.Column("station", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("station", "name", name="pk_settings"),
    )
    op.create_table(
        "adverse_events",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("patient_id", sa.Integer(), nullable=False),
        sa.Column("onset", sa.Date(), nullable=False),
        sa.Column("description", sa.Text(), nullable=False),
        sa.Column("severity", sa.Text(), nullable=False),
        sa.Column("serious", sa.Boolean(), nullable=False),
        sa.Column("relation", sa.Text(), nullable=False),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["patient_id"], ["patients.id"], name="fk_adverse_events_patient_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_adverse_events"),
    )
    op.create_index("ix_adverse_events_patient_id", "adverse_events", ["patient_id"])
    op.create_table(
        "courses",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("patient_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("protocol", sa.JSON(), nullable=False),
        sa.Column("hand", sa.Text(), nullable=False),
        sa.Column("time_zone", sa.Text(), nullable=False),
        sa.Column("weekdays", sa.JSON(), nullable=False),
        sa.Column("device_output", sa.JSON()),
        sa.Column("flash_approval", sa.Text()),
        sa.Column("comment", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.CheckConstraint("hand IN ('left', 'right')", name=op.f("ck_courses_hand")),
        sa.ForeignKeyConstraint(["patient_id"], ["patients.id"], name="fk_courses_patient_id"),
        sa.PrimaryKeyConstraint("id", name="pk_courses"),
        sa.UniqueConstraint("patient_id", "number", name="uq_courses_patient_id_number"),
    )
    op.create_table(
        "notes",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("patient_id", sa.Integer(), nullable=False),
        sa.Column("written_at", sa.DateTime(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["patient_id"], ["patients.id"], name="fk_notes_patient_id"),
        sa.PrimaryKeyConstraint("id", name="pk_notes"),
    )
    op.create_index("ix_notes_patient_id", "notes", ["patient_id"])
    op.create_table(
        "scale_scores",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("patient_id", sa.Integer(), nullable=False),
        sa.Column("scale", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("score", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["patient_id"], ["patients.id"], name="fk_scale_scores_patient_id"),
        sa.PrimaryKeyConstraint("id", name="pk_scale_scores"),
        sa.UniqueConstraint(
            "patient_id", "scale", "day", name="uq_scale_scores_patient_id_scale_day"
        ),
    )
    op.create_table(
        "course_changes",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("course_id", sa.Integer(), nullable=False),
        sa.Column("made_at", sa.DateTime(), nullable=False),
        sa.Column("change", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["course_id"], ["courses.id"], name="fk_course_changes_course_id"),
        sa.PrimaryKeyConstraint("id", name="pk_course_changes"),
    )
    op.create_index("ix_course_changes_course_id", "course_changes", ["course_id"])
    op.create_table(
        "sessions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("course_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("booked_at", sa.DateTime(), nullable=False),
        sa.Column("minutes", sa.Integer(), nullable=False),
        sa.Column("room_id", sa.Integer()),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("mode", sa.Text()),
        sa.Column("started_at", sa.DateTime()),
        sa.Column("fatigue", sa.Integer()),
        sa.Column("comment", sa.Text(), nullable=False),
        sa.Column("carried", sa.LargeBinary()),
        sa.CheckConstraint("mode IN ('adaptive', 'frozen')", name=op.f("ck_sessions_mode")),
        sa.CheckConstraint(
            "status IN ('planned', 'started', 'done', 'missed', 'cancelled')",
            name=op.f("ck_sessions_status"),
        ),
        sa.ForeignKeyConstraint(["course_id"], ["courses.id"], name="fk_sessions_course_id"),
        sa.ForeignKeyConstraint(["room_id"], ["rooms.id"], name="fk_sessions_room_id"),
        sa.PrimaryKeyConstraint("id", name="pk_sessions"),
        sa.UniqueConstraint("course_id", "number", name="uq_sessions_course_id_number"),
    )
    op.create_index("ix_sessions_booked_at", "sessions", ["booked_at"])
    op.create_index("ix_sessions_started_at", "sessions", ["started_at"])
    op.create_index("ix_sessions_status_booked_at", "sessions", ["status", "booked_at"])
    op.create_table(
        "snapshots",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("course_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("parent_id", sa.Integer()),
        sa.Column("format_version", sa.Integer(), nullable=False),
        sa.Column("decoder", sa.Text(), nullable=False),
        sa.Column("sites", sa.JSON(), nullable=False),
        sa.Column("rate_hz", sa.Double(), nullable=False),
        sa.Column("trials_learnt", sa.Integer(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["course_id"], ["courses.id"], name="fk_snapshots_course_id"),
        sa.ForeignKeyConstraint(["parent_id"], ["snapshots.id"], name="fk_snapshots_parent_id"),
        sa.PrimaryKeyConstraint("id", name="pk_snapshots"),
        sa.UniqueConstraint("course_id", "number", name="uq_snapshots_course_id_number"),
    )
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("session_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("interruption", sa.Text()),
        sa.Column("origin", sa.Text(), nullable=False),
        sa.Column("host", sa.Text(), nullable=False),
        sa.Column("software", sa.Text(), nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=False),
        sa.Column("ended_at", sa.DateTime()),
        sa.Column("rate_hz", sa.Double(), nullable=False),
        sa.Column("montage", sa.JSON(), nullable=False),
        sa.Column("signal_check", sa.JSON()),
        sa.Column("override", sa.Text()),
        sa.Column("start_snapshot_id", sa.Integer()),
        sa.Column("end_snapshot_id", sa.Integer()),
        sa.Column("recording", sa.Text(), nullable=False),
        sa.Column("recording_sha256", sa.Text()),
        sa.Column("accuracy", sa.Double()),
        sa.Column("artefact_share", sa.Double()),
        sa.Column("mu_erd_percent", sa.Double()),
        sa.Column("beta_erd_percent", sa.Double()),
        sa.Column("summary", sa.JSON()),
        sa.Column("delivery", sa.JSON()),
        sa.Column("carried", sa.LargeBinary()),
        sa.CheckConstraint(
            "origin IN ('live', 'simulated', 'replayed')", name=op.f("ck_runs_origin")
        ),
        sa.CheckConstraint(
            "status IN ('running', 'complete', 'stopped', 'interrupted')",
            name=op.f("ck_runs_status"),
        ),
        sa.ForeignKeyConstraint(
            ["end_snapshot_id"], ["snapshots.id"], name="fk_runs_end_snapshot_id"
        ),
        sa.ForeignKeyConstraint(["session_id"], ["sessions.id"], name="fk_runs_session_id"),
        sa.ForeignKeyConstraint(
            ["start_snapshot_id"], ["snapshots.id"], name="fk_runs_start_snapshot_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_runs"),
        sa.UniqueConstraint("session_id", "number", name="uq_runs_session_id_number"),
    )
    op.create_index("ix_runs_status", "runs", ["status"])
    op.create_table(
        "snapshots_in_use",
        sa.Column("course_id", sa.Integer(), nullable=False),
        sa.Column("snapshot_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["course_id"], ["courses.id"], name="fk_snapshots_in_use_course_id"
        ),
        sa.ForeignKeyConstraint(
            ["snapshot_id"], ["snapshots.id"], name="fk_snapshots_in_use_snapshot_id"
        ),
        sa.PrimaryKeyConstraint("course_id", name="pk_snapshots_in_use"),
    )
    op.create_table(
        "trials",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("start_sample", sa.Integer(), nullable=False),
        sa.Column("end_sample", sa.Integer(), nullable=False),
        sa.Column("void", sa.Boolean(), nullable=False),
        sa.Column("learnt", sa.Boolean(), nullable=False),
        sa.Column("phases", sa.JSON(), nullable=False),
        sa.Column("powers", sa.JSON(), nullable=False),
        sa.Column("measures", sa.JSON(), nullable=False),
        sa.Column("detail", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name="fk_trials_run_id"),
        sa.PrimaryKeyConstraint("run_id", "number", name="pk_trials"),
    )
    _add_triggers()


def _add_triggers() -> None:
    kept = "number, at, who, host, action, patient_id, details_sha256, sha256"
    refusals = [
        ("snapshots_never_change", "UPDATE ON snapshots", "", "a snapshot cannot be changed"),
        ("audit_never_shrinks", "DELETE ON audit", "", _APPEND_ONLY),
        ("audit_never_changes", f"UPDATE OF {kept} ON audit", "", _APPEND_ONLY),
        ("audit_only_forgets", "UPDATE ON audit", "WHEN (NEW.details IS NOT NULL)", _APPEND_ONLY),
    ]
    on_server = op.get_bind().dialect.name == "postgresql"
    if on_server:
        op.execute(
            "CREATE OR REPLACE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
            "RAISE integrity_constraint_violation USING MESSAGE = TG_ARGV[0]; END $$"
        )
        op.execute(
            "CREATE TRIGGER audit_never_empties BEFORE TRUNCATE ON audit "
            f"EXECUTE FUNCTION refuse('{_APPEND_ONLY}')"
        )
    for name, change, when, message in refusals:
        refusal = (
            f"EXECUTE FUNCTION refuse('{message}')"
            if on_server
            else f"BEGIN SELECT RAISE(ABORT, '{message}'); END"
        )
        op.execute(f"CREATE TRIGGER {name} BEFORE {change} FOR EACH ROW {when} {refusal}")

"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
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
        sa.Column("simulated", sa.Boolean(), nullable=False),
        sa.Column("enrolled_at", sa.DateTime(), nullable=False),
        sa.CheckConstraint("hand IN ('left', 'right')", name=op.f("ck_patients_hand")),
        sa.PrimaryKeyConstraint("id", name="pk_patients"),
        sa.UniqueConstraint("code_key", name="uq_patients_code_key"),
    )
    op.create_table(
        "settings",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_settings"),
    )
    op.create_table(
        "courses",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("patient_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("protocol", sa.JSON(), nullable=False),
        sa.Column("hand", sa.Text(), nullable=False),
        sa.Column("time_zone", sa.Text(), nullable=False),
        sa.Column("device_output", sa.JSON()),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.CheckConstraint("hand IN ('left', 'right')", name=op.f("ck_courses_hand")),
        sa.ForeignKeyConstraint(["patient_id"], ["patients.id"], name="fk_courses_patient_id"),
        sa.PrimaryKeyConstraint("id", name="pk_courses"),
        sa.UniqueConstraint("patient_id", "number", name="uq_courses_patient_id_number"),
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
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("mode", sa.Text()),
        sa.Column("started_at", sa.DateTime()),
        sa.Column("carried", sa.LargeBinary()),
        sa.CheckConstraint("mode IN ('adaptive', 'frozen')", name=op.f("ck_sessions_mode")),
        sa.CheckConstraint(
            "status IN ('planned', 'started', 'done', 'missed', 'cancelled')",
            name=op.f("ck_sessions_status"),
        ),
        sa.ForeignKeyConstraint(["course_id"], ["courses.id"], name="fk_sessions_course_id"),
        sa.PrimaryKeyConstraint("id", name="pk_sessions"),
        sa.UniqueConstraint("course_id", "number", name="uq_sessions_course_id_number"),
    )
    op.create_index("ix_sessions_booked_at", "sessions", ["booked_at"])
    op.create_index("ix_sessions_started_at", "sessions", ["started_at"])
    op.create_index("ix_sessions_status", "sessions", ["status"])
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
    op.execute(
        "CREATE TRIGGER snapshots_never_change BEFORE UPDATE ON snapshots "
        "BEGIN SELECT RAISE(ABORT, 'a snapshot cannot be changed'); END"
    )

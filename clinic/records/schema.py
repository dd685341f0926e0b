"""Brings a database up to this release's tables, after saving a copy of it."""

import sqlite3
from contextlib import closing
from datetime import datetime
from pathlib import Path

from sqlalchemy import Engine

from clinic.assets import MIGRATIONS
from clinic.errors import ClinicError


def revisions(migrations: Path = MIGRATIONS) -> list[str]:
    """List the revisions in order. File names begin with them, which saves loading alembic."""
    return sorted(path.name.partition("_")[0] for path in migrations.glob("versions/[0-9]*.py"))


def stored_revision(database: Path, migrations: Path = MIGRATIONS) -> str | None:
    """Give None for a new database, and refuse one that is not ours to change."""
    if not database.exists():
        return None
    # Without a log beside it, a read-only opening would leave one; an ordinary one writes nothing.
    mode = "ro" if database.with_name(f"{database.name}-wal").exists() else "rw"
    with closing(sqlite3.connect(f"{database.as_uri()}?mode={mode}", 30, uri=True)) as connection:
        tables = [name for (name,) in connection.execute("SELECT name FROM sqlite_master")]
        if not tables:
            return None
        if "alembic_version" not in tables:
            raise ClinicError(f"{database} is not a BCI Clinic database. Choose another folder.")
        (revision,) = connection.execute("SELECT max(version_num) FROM alembic_version").fetchone()
    if revision not in revisions(migrations):
        raise ClinicError(
            f"The database {database} is from a newer release of BCI Clinic, and has not been "
            "changed. Update the program to open it."
        )
    return str(revision)


def save_copy(database: Path, revision: str, now: datetime) -> None:
    copy = database.parent / "backups" / f"{now:%Y%m%dT%H%M%SZ}-schema-{revision}.sqlite"
    copy.parent.mkdir(exist_ok=True)
    with closing(sqlite3.connect(database)) as source, closing(sqlite3.connect(copy)) as target:
        source.backup(target)


def upgrade(engine: Engine, migrations: Path = MIGRATIONS) -> None:
    """Apply every missing migration in one transaction, so that a failure changes nothing."""
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(migrations).replace("%", "%%"))
    with engine.execution_options(writing=True).begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "head")

"""Brings a database up to this release's tables, after saving a copy of it."""

import sqlite3
from contextlib import closing
from datetime import datetime
from pathlib import Path

from sqlalchemy import Engine
from sqlalchemy.exc import DatabaseError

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
    # A copy cut short by a full disk must not pass for a backup.
    part = copy.with_suffix(".part")
    try:
        with closing(sqlite3.connect(database)) as source, closing(sqlite3.connect(part)) as target:
            source.backup(target)
        part.replace(copy)
    finally:
        part.unlink(missing_ok=True)


def upgrade(engine: Engine, migrations: Path = MIGRATIONS) -> None:
    """Apply every missing migration in one transaction, so that a failure changes nothing."""
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(migrations).replace("%", "%%"))
    try:
        with engine.execution_options(writing=True).connect() as connection:
            # SQLite alters a table by copying it and dropping the old one, which foreign keys
            # forbid. They can be switched only outside a transaction, so are checked at the end.
            connection.connection.cursor().execute("PRAGMA foreign_keys = OFF")
            with connection.begin():
                config.attributes["connection"] = connection
                command.upgrade(config, "head")
                if orphan := connection.exec_driver_sql("PRAGMA foreign_key_check").first():
                    raise ValueError(f"a row of {orphan[0]} would lose its row of {orphan[2]}")
    except Exception as error:
        cause = error.orig if isinstance(error, DatabaseError) else error
        raise ClinicError(
            f"The database {engine.url.database} could not be updated for this release, and has "
            f"not been changed: {cause}. Check that its disk is not full, or use the release "
            "that you had before."
        ) from error
    finally:
        engine.dispose()  # so that nothing else is given the connection without foreign keys

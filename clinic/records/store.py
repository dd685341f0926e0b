"""A clinic's data folder: the database, the recordings, and transactions on them."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any, Self
from zoneinfo import ZoneInfo

from filelock import FileLock
from sqlalchemy import URL, Connection, create_engine, event
from sqlalchemy.exc import DatabaseError, IntegrityError
from sqlalchemy.orm import Session

from clinic.assets import MIGRATIONS
from clinic.errors import ClinicError
from clinic.records import schema, trail
from clinic.records.roles import Role, User, check_role

DATABASE = "clinic.sqlite"
_BUSY_S = 30
_PRAGMAS = ("foreign_keys = ON", "journal_mode = WAL", "synchronous = FULL", "secure_delete = ON")

Clock = Callable[[], datetime]


def local_zone() -> ZoneInfo:
    from tzlocal import get_localzone_name

    try:
        return ZoneInfo(get_localzone_name() or "UTC")
    except (LookupError, ValueError, OSError):
        return ZoneInfo("UTC")


class Store:
    """Safe to share between threads. The folder and its database are made on first use.

    Once the clinic has accounts, all work needs `accounts.sign_in` first.
    """

    def __init__(
        self,
        folder: Path,
        clock: Clock = lambda: datetime.now(UTC),
        zone: ZoneInfo | None = None,
        migrations: Path = MIGRATIONS,
    ) -> None:
        self.folder = folder.resolve()
        self.now = clock
        self.zone = zone or local_zone()
        self.user: User | None = None
        self.station = ""  # names this computer's own settings, where a database is shared
        database = self.folder / DATABASE
        # hide_parameters keeps patients' names out of error messages, and so out of the log.
        self._engine = create_engine(
            URL.create("sqlite", database=str(database)),
            connect_args={"timeout": _BUSY_S},
            hide_parameters=True,
        )
        event.listen(self._engine, "connect", _configure)
        event.listen(self._engine, "begin", _begin)
        with self._plain_errors():
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not database.exists():
                with suppress(OSError):  # a share or a memory stick may know no permissions
                    self.folder.chmod(0o700)
            if schema.stored_revision(database, migrations) == schema.revisions(migrations)[-1]:
                return
            with self.lock("schema"):
                revision = schema.stored_revision(database, migrations)
                if revision not in (None, schema.revisions(migrations)[-1]):
                    schema.save_copy(database, str(revision), self.now())
                schema.upgrade(self._engine, migrations)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._engine.dispose()

    def today(self) -> date:
        return self.now().astimezone(self.zone).date()

    def lock(self, name: str) -> FileLock:
        """Give a lock that the operating system frees if its holder dies."""
        (self.folder / "locks").mkdir(exist_ok=True)
        return FileLock(self.folder / "locks" / f"{name}.lock", thread_local=False)

    @contextmanager
    def reading(self, need: Role | None = "operator") -> Iterator[Session]:
        with self._plain_errors(), Session(self._engine) as db:
            check_role(db, self.user, need)
            yield db

    @contextmanager
    def writing(self, action: str | None, need: Role | None = "clinician") -> Iterator[Session]:
        """All that is done inside is saved with its audit entry, or none of it.

        `action` names the entry, and must say nothing of a patient: it is never erased. Only
        a run's trials go without one. What keeps a run needs no role, so that nothing is lost.
        """
        engine = self._engine.execution_options(writing=True)
        with self._plain_errors(), Session(engine) as db, db.begin():
            check_role(db, self.user, need)
            if action:
                trail.watch(db)
            yield db
            if action:
                trail.append(db, self.now(), self.user.name if self.user else "", action)

    def require(self, need: Role) -> None:
        with self.reading(need):
            pass

    def may(self, need: Role) -> bool:
        """For a screen to leave out what would be refused."""
        return self.user is None or self.user.may(need)

    def forget_deleted(self) -> None:
        """Empty the write-ahead log, which still holds the pages of rows that were deleted."""
        with self._plain_errors(), closing(self._engine.raw_connection()) as connection:
            connection.cursor().execute("PRAGMA wal_checkpoint(TRUNCATE)")

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except IntegrityError:
            raise
        except (DatabaseError, sqlite3.DatabaseError, OSError) as error:
            cause = getattr(error, "orig", None) or getattr(error, "strerror", None) or error
            if getattr(cause, "sqlite_errorname", "") in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
                raise ClinicError(
                    f"The database {self.folder / DATABASE} is damaged: {cause}. "
                    "Keep it, and put the latest backup in its place."
                ) from error
            raise ClinicError(
                f"The data folder {self.folder} cannot be used: {cause}. "
                "Check that it is a folder you may write to, and that its disk is not full."
            ) from error


def _configure(connection: sqlite3.Connection, _: Any) -> None:
    connection.isolation_level = None  # we begin transactions ourselves
    for pragma in _PRAGMAS:
        connection.execute(f"PRAGMA {pragma}")


def _begin(connection: Connection) -> None:
    # A writer takes its turn before it reads, so what it checks still holds when it saves.
    writing = connection.get_execution_options().get("writing")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")

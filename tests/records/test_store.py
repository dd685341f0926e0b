import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import create_engine, text
from sqlalchemy.exc import IntegrityError

from clinic.assets import MIGRATIONS
from clinic.errors import ClinicError
from clinic.records.patients import Patient, enrol, list_patients
from clinic.records.schema import revisions
from clinic.records.store import DATABASE, Store
from clinic.records.tables import Base, SettingRow

HEAD = revisions()[-1]


def dump(database):
    with closing(sqlite3.connect(database)) as connection:
        return list(connection.iterdump())


@pytest.fixture
def used(ward):
    """The closed database of a clinic that has a row in every main table."""
    with ward.store:
        ward.admit()
        ward.attend()
    return ward.store.folder / DATABASE


@pytest.fixture
def next_release(tmp_path):
    def migrations_with(*lines):
        folder = shutil.copytree(MIGRATIONS, tmp_path / "100% migrations")
        (folder / "versions" / "9000_next.py").write_text(
            "import sqlalchemy as sa\nfrom alembic import op\n"
            f"revision, down_revision = '9000', '{HEAD}'\n"
            "def upgrade():\n    " + "\n    ".join(lines)
        )
        return folder

    return migrations_with


def test_a_new_database_has_foreign_keys_a_log_and_full_sync(tmp_path):
    with Store(tmp_path / "not" / "yet") as store, store.writing(None) as db:
        pragmas = ("foreign_keys", "journal_mode", "synchronous")
        assert [db.scalar(text(f"PRAGMA {name}")) for name in pragmas] == [1, "wal", 2]
        with pytest.raises(IntegrityError, match="FOREIGN KEY"):
            db.execute(text("INSERT INTO snapshots_in_use VALUES (7, 7)"))
    assert not (store.folder / "backups").exists()


def test_the_migrations_give_the_tables(store):
    def checks(connection):
        rows = connection.execute(text("SELECT name, sql FROM sqlite_master WHERE type = 'table'"))
        lines = ((name, line) for name, sql in rows for line in sql.splitlines())
        return {(name, line.strip(", \t")) for name, line in lines if " CHECK " in line}

    wanted = create_engine("sqlite://")
    Base.metadata.create_all(wanted)
    with store.reading() as db, wanted.connect() as connection:
        assert compare_metadata(MigrationContext.configure(db.connection()), Base.metadata) == []
        assert checks(db) == checks(connection) != set()  # alembic does not compare these
    wanted.dispose()


def test_file_names_list_the_revisions_as_alembic_does():
    script = ScriptDirectory(str(MIGRATIONS))
    assert revisions() == [step.revision for step in script.walk_revisions()][::-1]


def test_a_migration_follows_a_backup_and_may_rebuild_a_table_that_others_point_to(
    used, next_release
):
    before = dump(used)
    migrations = next_release(
        "with op.batch_alter_table('patients', recreate='always') as batch:",
        "    batch.add_column(sa.Column('ward', sa.Text))",
    )
    for _ in range(2):
        with Store(used.parent, migrations=migrations) as store, store.reading() as db:
            assert db.execute(text("SELECT code, ward FROM patients")).all() == [("P1", None)]
            assert db.scalar(text("PRAGMA foreign_keys")) == 1
    (backup,) = (used.parent / "backups").iterdir()
    assert backup.name.endswith(f"-schema-{HEAD}.sqlite")
    assert dump(backup) == before


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("op.execute('DROP TABLE absent')", "no such table: absent"),
        ("raise KeyError('oops')", "oops"),
        ("op.execute('DELETE FROM patients')", "courses would lose its row of patients"),
    ],
)
def test_a_failed_migration_changes_nothing(used, next_release, fault, cause):
    before = dump(used)
    migrations = next_release(
        "op.add_column('patients', sa.Column('ward', sa.Text))",
        "op.execute('DELETE FROM trials')",
        fault,
    )
    with pytest.raises(ClinicError, match=f"has not been changed: .*{cause}"):
        Store(used.parent, migrations=migrations)
    assert dump(used) == before


def test_no_migration_runs_without_its_backup(used, next_release):
    before = dump(used)
    (used.parent / "backups").write_text("in the way")
    with pytest.raises(ClinicError, match="cannot be used"):
        Store(used.parent, migrations=next_release("op.drop_table('trials')"))
    assert dump(used) == before


@pytest.mark.parametrize("crashed", [False, True])
def test_a_newer_database_is_refused_untouched(used, tmp_path, crashed):
    folder = used.parent
    with closing(sqlite3.connect(used, isolation_level=None)) as connection:
        connection.execute("UPDATE alembic_version SET version_num = '9000'")
        if crashed:  # the new revision is then only in the log
            folder = shutil.copytree(folder, tmp_path / "after a crash #1")

    def files():  # -shm is SQLite's scratch index of the log
        found = (path for path in folder.rglob("*") if path.is_file())
        return {path: path.read_bytes() for path in found if not path.name.endswith("-shm")}

    before = files()
    with pytest.raises(ClinicError, match="newer release"):
        Store(folder)
    assert files() == before


def test_another_programs_database_is_refused_untouched(tmp_path):
    with closing(sqlite3.connect(tmp_path / DATABASE)) as connection:
        connection.execute("CREATE TABLE bills (amount)")
    before = (tmp_path / DATABASE).read_bytes()
    with pytest.raises(ClinicError, match="not a BCI Clinic database"):
        Store(tmp_path)
    assert (tmp_path / DATABASE).read_bytes() == before


def test_a_damaged_database_is_called_damaged(used):
    used.write_bytes(b"\xff" * 100 + used.read_bytes()[100:])
    with pytest.raises(ClinicError, match=r"is damaged.*backup"):
        Store(used.parent)


def test_a_failed_transaction_saves_nothing(store):
    def fail_halfway():
        with store.writing(None) as db:
            db.add(SettingRow(name="theme", value="dark"))
            db.flush()
            raise ClinicError("halfway")

    with pytest.raises(ClinicError, match="halfway"):
        fail_halfway()
    with store.reading() as db:
        assert db.get(SettingRow, "theme") is None


def test_of_programs_that_start_together_and_enrol_one_code_just_one_succeeds(tmp_path):
    def attempt(number):
        with Store(tmp_path) as store:
            try:
                return enrol(store, Patient("P1", f"Ada {number}", "left")).code
            except ClinicError as error:
                return "taken" if "already exists" in str(error) else str(error)

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(attempt, range(4))) == ["P1", "taken", "taken", "taken"]
    with Store(tmp_path) as store:
        assert len(list_patients(store)) == 1

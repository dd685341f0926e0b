import pytest

from tests.cli.desk import Desk, write_eeg


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path / "data")
    desk.admit()
    desk.ok("run", "P1", "--replay", write_eeg(tmp_path / "day.edf"))
    return desk


def test_damage_is_named_and_a_backup_mends_it(desk, tmp_path):
    desk.ok("backup", tmp_path / "b.zip")
    assert "daily-" in desk.ok("backup", "--daily")
    before = desk.json("progress", "P1")
    (recording,) = desk.folder.glob("recordings/*/*.xdf")
    recording.write_bytes(recording.read_bytes()[:-1])
    assert recording.name in desk.refused("check")
    assert "--replace" in desk.refused("restore", tmp_path / "b.zip")
    assert "not a BCI Clinic backup" in desk.refused("restore", recording, "--replace")
    (desk.folder / "clinic.sqlite").write_bytes(b"spoilt" * 999)
    assert "is damaged" in desk.call("check")[2]
    assert "set-aside" in desk.ok("restore", tmp_path / "b.zip", "--replace")
    assert "sound" in desk.ok("check")
    assert desk.json("progress", "P1") == before


def test_one_command_moves_a_clinic_to_a_server(desk, postgres, tmp_path, monkeypatch):
    assert "CLINIC_DATABASE_URL" in desk.refused("move-to-server")
    before = desk.json("progress", "P1")
    monkeypatch.setenv("CLINIC_DATABASE_URL", postgres.new_database())
    desk.ok("move-to-server")
    assert desk.json("progress", "P1") == before
    assert "is done" in desk.ok("run", "P1", "--replay", tmp_path / "day.edf")
    desk.ok("backup", tmp_path / "b.zip")
    monkeypatch.setenv("CLINIC_DATABASE_URL", postgres.new_database())
    second = Desk(tmp_path / "second")
    second.ok("restore", tmp_path / "b.zip")
    assert "recording (2)" in second.ok("check")
    assert not list(second.folder.glob("*.sqlite"))

import pytest

from tests.cli.desk import Desk


@pytest.fixture
def desk(tmp_path):
    made = Desk(tmp_path / "data")
    made.admit()
    return made


def test_accounts_make_every_command_ask_who_is_there(desk, monkeypatch):
    assert "CLINIC_NEW_PASSWORD" in desk.refused("user", "add", "admin", "--role", "administrator")
    monkeypatch.setenv("CLINIC_NEW_PASSWORD", "first password")
    code = desk.ok("user", "add", "admin", "--role", "administrator").split()[4]
    assert "--user" in desk.refused("patient", "list")
    assert "CLINIC_PASSWORD" in desk.refused("patient", "list", "--user", "admin")
    monkeypatch.setenv("CLINIC_PASSWORD", "first password")
    desk.ok("--user", "admin", "user", "add", "nurse", "--role", "operator")
    assert desk.json("patient", "list", "--user", "nurse")[0]["code"] == "P1"
    assert "Only a clinician" in desk.call("patient", "edit", "P1", "--share", "--user", "nurse")[2]

    monkeypatch.setenv("CLINIC_RECOVERY_CODE", code)
    monkeypatch.setenv("CLINIC_NEW_PASSWORD", "second password")
    desk.ok("user", "recover", "admin")
    assert "wrong" in desk.call("audit", "--user", "admin")[2]
    monkeypatch.setenv("CLINIC_PASSWORD", "second password")
    actions = [entry["action"] for entry in desk.json("audit", "--last", 3, "--user", "admin")]
    assert actions == ["Used a recovery code", "Failed to sign in", "Signed in"]


def test_scores_events_and_notes_are_recorded_and_erased(desk):
    desk.ok("record", "score", "P1", "ARAT", "12", "--date", "2025-03-01")
    assert "0 to 66" in desk.refused("record", "score", "P1", "fugl-meyer", "70")
    event = "--onset", "2025-03-02", "--severity", "mild", "--relation", "possible"
    desk.ok("record", "event", "P1", "Headache", *event)
    desk.ok("record", "follow-up", "P1", 1, "--outcome", "recovered")
    desk.ok("record", "note", "P1", "Prefers mornings")
    shown = desk.ok("record", "show", "P1")
    assert all(text in shown for text in ("Arm Test: 12", "recovered): Headache", "mornings"))
    assert "--yes" in desk.refused("patient", "erase", "P1")
    desk.ok("patient", "erase", "P1", "--yes")
    assert desk.json("patient", "list") == []
    assert "Headache" not in desk.ok("audit")

import pytest

from tests.cli.desk import Desk, write_eeg

WRITERS = [
    "report P1 --output",
    "cohort --output",
    "demo --no-window --output",
    "doctor --output",
    "backup",
    "patient export",
    "calendar export --from 2025-01-01 --output",
    "evaluate grasp --adapt day.edf --decisions",
]


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_eeg(tmp_path / "day.edf")
    desk = Desk(tmp_path / "data")
    desk.admit()
    return desk


@pytest.mark.parametrize("words", WRITERS)
def test_no_command_writes_over_the_database_or_to_an_empty_name(desk, words):
    assert "clinic.sqlite" in desk.refused(*words.split(), desk.folder / "clinic.sqlite")
    assert "name is empty" in desk.refused(*words.split(), "")


def test_decisions_replace_earlier_ones_whatever_their_name(desk, tmp_path):
    words = ("evaluate", "grasp", "--adapt", "day.edf")
    desk.ok(*words, "--decisions", "out.txt")
    desk.ok(*words, "--frozen", "day.edf", "--decisions", "out.txt")
    assert (tmp_path / "out.txt").read_text("utf-8").splitlines()[-1].endswith(",2")

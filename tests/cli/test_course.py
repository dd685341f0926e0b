import re
import shutil
from datetime import date

import pytest
from pypdf import PdfReader

from tests.cli.desk import Desk, write_eeg


@pytest.fixture(scope="module")
def two_sessions(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    desk = Desk(folder / "data")
    desk.admit(name="Zoë <b>Test</b>")
    for seed in (1, 2):
        desk.ok("run", "P1", "--replay", write_eeg(folder / "run.edf", seed=seed))
    return desk.folder


@pytest.fixture
def desk(two_sessions, tmp_path):
    return Desk(shutil.copytree(two_sessions, tmp_path / "data"))


def test_progress_has_the_keys_that_sites_script_against(desk):
    session = desk.json("progress", "P1")["sessions"][1]
    assert (session["number"], session["mode"], session["status"]) == (2, "adaptive", "done")
    assert date.fromisoformat(session["date"]) > date(2025, 3, 25)  # when it ran, not was booked
    assert re.fullmatch("[0-9a-f]{64}", session["snapshot"])
    (run,) = session["runs"]
    assert run["status"] == "complete"
    assert 0 < run["accuracy"] < 1
    assert run["recording"].startswith(str(desk.folder.resolve()))
    table = desk.ok("progress", "P1")
    assert table.startswith("P1, course 1, grasp, replayed data")
    assert f"{run['accuracy']:.0%}" in table


def test_a_frozen_session_uses_the_snapshot_gone_back_to_and_one_made_adaptive_learns(
    desk, tmp_path
):
    desk.ok("course", "revert", "P1", 1, "--reason", "A loose electrode")
    desk.ok("course", "adapt", "P1", 4, "--reason", "New cap")
    for _ in range(2):
        desk.ok("run", "P1", "--replay", write_eeg(tmp_path / "run.edf"))
    saved = desk.json("course", "snapshots", "P1")
    assert [(s["parent"], s["in_use"]) for s in saved] == [(None, False), (1, False), (1, True)]
    assert [(s["mode"], s["snapshot"]) for s in desk.json("progress", "P1")["sessions"][2:4]] == [
        ("frozen", saved[0]["sha256"]),
        ("adaptive", saved[2]["sha256"]),
    ]
    assert desk.ok("course", "snapshots", "P1").endswith(f"{saved[2]['sha256'][:16]}  in use\n")
    assert re.search("(?s)A loose electrode.*New cap", desk.ok("progress", "P1"))


def test_an_ended_course_can_still_be_read_after_the_next_is_booked(desk):
    desk.ok("course", "output", "P1", "serial", "--max-on", 2, "--reason", "Orthosis")
    desk.ok("course", "end", "P1", "--reason", "Moved away")
    assert "no open session" in desk.refused("run", "P1", "--replay", "run.edf")
    desk.ok("schedule", "P1", "--protocol", "left-right", "--start", "2025-06-02")
    assert desk.json("progress", "P1")["course"] == 2
    ended = desk.json("progress", "P1", "--course", 1)["sessions"]
    assert [s["status"] for s in ended] == ["done"] * 2 + ["cancelled"] * 8
    assert "on (serial, at most 2 s)" in desk.ok("progress", "P1", "--course", 1)


def test_a_bad_change_is_named_and_nothing_is_saved(desk):
    for words, cause in {
        "course adapt P1 3": "--reason",
        "course adapt P1 3 --reason=": "Give the reason",
        "course adapt P1 1 --reason Why": "Session 1 is done",
        "course revert P1 7 --reason Why": "no snapshot '7'",
        "course output P1 lsl --max-on 60 --reason Why": "between 0.5 and 30",
        "course end P1 --course 2 --reason Why": "no course 2",
        "compare P1 --decoder magic": "no decoder 'magic'",
    }.items():
        assert cause in desk.refused(*words.split())


def test_compare_repeats_the_stored_scores_and_changes_nothing(desk):
    before = desk.saved()
    same = desk.json("compare", "P1", "--decoder", "riemann")["sessions"]
    stored = [s["accuracy"] for s in desk.json("progress", "P1")["sessions"][:2]]
    assert [s["accuracy"] for s in same] == [s["stored_accuracy"] for s in same] == stored
    assert "riemann (stored)  lda" in desk.ok("compare", "P1", "--decoder", "lda")
    assert desk.saved() == before


def test_the_report_replaces_an_earlier_one_but_no_other_file(desk, tmp_path):
    pdf = tmp_path / "new folder" / "report.pdf"
    for _ in range(2):
        desk.ok("report", "P1", "--output", pdf)
    assert "Zoë <b>Test</b>" in " ".join(PdfReader(pdf).pages[0].extract_text().split())
    assert "is not a PDF" in desk.refused("report", "P1", "-o", desk.folder / "clinic.sqlite")
    assert "cannot be written" in desk.refused("report", "P1", "-o", pdf / "inside.pdf")

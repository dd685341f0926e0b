import pytest

from tests.cli.desk import Desk


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path / "data")
    desk.admit()
    return desk


def week(desk):
    sessions = desk.json("calendar", "show", "2025-03-26")["sessions"]
    return [(s["number"], s["when"][8:16], s["room"], s["status"]) for s in sessions]


def test_a_week_is_rearranged_and_exported(desk, tmp_path):
    desk.ok("room", "add", "Lab")
    desk.ok("calendar", "shift", "P1", 1, "--room", "lab", "--time", "09:00")
    desk.ok("calendar", "missed", "P1", 1)
    desk.ok("calendar", "cancel", "P1", 3, "--reason", "Dentist")
    desk.ok("calendar", "undo", "P1", 3)
    assert "now session 5" in desk.ok(
        "calendar", "move", "P1", 2, "--to", "2025-03-29", "--room", ""
    )
    assert "Thu 2025-03-27 09:00" in desk.ok("calendar", "close", "2025-03-27", "--reason", "Fair")
    assert "Shifted 1 course" in desk.ok("calendar", "close", "2025-03-27", "--shift")
    assert week(desk) == [
        (1, "24T09:00", "Lab", "missed"),
        (2, "26T09:00", "Lab", "planned"),
        (3, "28T09:00", "Lab", "planned"),
    ]
    assert desk.json("calendar", "closed") == [{"day": "2025-03-27", "reason": "Fair"}]
    assert "Closed on Thu 2025-03-27. Fair" in desk.ok("calendar", "show", "2025-03-01", "--month")
    desk.ok("calendar", "reopen", "2025-03-27")
    desk.ok("calendar", "add", "P1")
    assert desk.json("progress", "P1")["sessions"][0]["status"] == "missed"
    out = tmp_path / "sessions.ics"
    assert "11 sessions" in desk.ok("calendar", "export", "--output", out, "--from", "2025-01-01")


def test_a_second_course_says_that_it_took_a_later_time(desk):
    desk.admit("P2")
    second = ("schedule", "P1", "--protocol", "left-right", "--start", "2025-03-24")
    assert "already has session 1" in desk.refused(*second, "--time", "10:00")
    code, _, said = desk.call(*second)
    assert (code, said) == (0, "10:00 is taken, so this course is at 10:45.\n")


def test_bad_changes_are_named_and_nothing_is_saved(desk):
    for words, cause in {
        "calendar move P1 1": "Give --to",
        "calendar move P1 11 --time 09:00": "sessions 1 to 10",
        "calendar shift P9 1": "no patient",
        "calendar undo P1 1": "nothing to undo",
        "calendar show 9999-12-31": "Check the year",
        "calendar close 2025-03-27 2025-03-26": "before the first",
        "calendar close 2025-03-27 2052-03-28": "At most 366",
        "calendar reopen 2025-03-27": "not closed",
        "calendar export --from 2025-01-01 --output nowhere/out.ics": "no folder",
        "room remove Lab": "no room 'Lab'",
        "protocol grasp --save": "built-in",
        "protocol grasp --delete": "built-in",
    }.items():
        assert cause in desk.refused(*words.split())


def test_a_saved_protocol_is_listed_printed_and_booked_by_name(desk, tmp_path):
    file = tmp_path / "ours.toml"
    text = desk.ok("protocol", "grasp").replace('name = "grasp"', 'name = "Kurz ü"')
    file.write_text(text.replace("\nsessions = 10", "\nsessions = 3"), encoding="utf-8")
    desk.ok("protocol", file, "--save")
    assert "already" in desk.refused("protocol", file, "--save")
    assert "Kurz ü" in desk.json("protocol")
    saved = desk.json("protocol", file)
    file.write_text(desk.ok("protocol", "kurz ü"), encoding="utf-8")
    assert desk.json("protocol", file) == saved
    desk.ok("schedule", "P1", "--protocol", "KURZ Ü", "--start", "2025-06-02")
    desk.ok("protocol", "Kurz ü", "--delete")
    assert len(desk.json("progress", "P1")["sessions"]) == 3

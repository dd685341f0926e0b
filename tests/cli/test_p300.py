import csv
from itertools import groupby, pairwise

from tests.cli.desk import Desk


def test_a_replayed_course_agrees_with_its_evaluation(tmp_path, data):
    desk, (first, second) = Desk(tmp_path / "data"), sorted((data / "p300/C/day1").iterdir())
    table = tmp_path / "decisions.csv"
    result = desk.json(
        "evaluate", "p300", "--adapt", first, "--frozen", second, "--decisions", table
    )
    with table.open() as stream:
        rows = [row for row in csv.DictReader(stream) if row["file"] == str(second)]
    assert [sum(row["kind"] == kind for row in rows) for kind in ("block", "trial")] == [140, 14]
    assert {row["decision"] for row in rows} == {*"1234567", "none"}
    steps = [row for row in rows if row["kind"] == "step"]
    assert len(steps) == int(2 * desk.json("inspect", second)["duration_s"])
    leader = "none"
    for row in rows:
        leader = row["decision"] if row["kind"] == "block" else leader
        assert row["kind"] != "step" or row["decision"] in (leader, "none")
    shown = [decision != "none" for decision, _ in groupby(row["decision"] for row in steps)]
    assert sum(a and not b for a, b in pairwise([*shown, False])) == 14

    desk.ok("patient", "add", "P1", "--name", "Ann", "--hand", "left", "--consent", "2020-01-01")
    desk.ok("schedule", "P1", "--protocol", "p300", "--start", "2030-01-07")
    desk.ok("run", "P1", "--replay", first)
    session = desk.json("progress", "P1")["sessions"][0]
    for name in ("accuracy", "chance_line", "blocks_a_selection", "none_when_idle"):
        assert session[name] == result["days"][0][name]
    assert session["chance"] == 1 / 7

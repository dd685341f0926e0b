import json
import uuid

from clinic.devices.simulator.outlet import Simulator
from tests.cli.desk import Desk


def test_it_sees_a_stream_and_its_support_file_names_nobody(tmp_path):
    desk, name = Desk(tmp_path / "Lovelace"), f"Lovelace-{uuid.uuid4().hex[:6]}"
    desk.admit("ZQX7", name="Ada Lovelace")
    with Simulator(name=name):
        found = {f["subject"]: f for f in desk.json("doctor", "--output", tmp_path / "support.txt")}
    assert f"{name} (16 channels, 256 Hz)" in found["Streams"]["text"]
    assert {found[part]["state"] for part in ("Program", "liblsl", "Database")} == {"ok"}
    support = (tmp_path / "support.txt").read_text("utf-8")
    assert all(subject in support for subject in found)
    assert "Lovelace" not in support
    assert "ZQX7" not in support


def test_a_damaged_database_is_a_fault_that_hides_no_other_finding(tmp_path):
    (tmp_path / "clinic.sqlite").write_text("not a database" * 100)
    code, out, err = Desk(tmp_path).call("doctor", "--json")
    states = {finding["subject"]: finding["state"] for finding in json.loads(out)}
    assert (code, states["Database"], states["liblsl"]) == (1, "fault", "ok")
    assert "Database" in err

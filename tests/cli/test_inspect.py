import json
import os
import subprocess
import sys

import edfio
import numpy as np
import pytest

from clinic.cli import main


@pytest.fixture
def edf(tmp_path):
    signals = [
        edfio.EdfSignal(np.sin(np.arange(400.0)), 100, label=label, physical_dimension=unit)
        for label, unit in (("EEG T5-Ref", "uV"), ("C3..", ""))
    ]
    cues = [(0.5, 1, "rest"), (2, None, "仰卧"), (3, 1, "rest")]
    path = tmp_path / "Séance 1.EDF"
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(*cue) for cue in cues]).write(path)
    return path


def test_json_describes_the_file_and_makes_no_data_folder(edf, tmp_path, capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["inspect", str(edf), "--json", "--data-dir", str(tmp_path / "data")])
    found = json.loads(capsys.readouterr().out)
    assert (found["rate"], found["samples"], found["duration_s"]) == (100, 400, 4)
    assert found["channels"] == ["EEG T5-Ref", "C3.."]
    assert found["sites"] == ["P7", "C3"]
    assert found["events"][:2] == [
        {"onset_s": 0.5, "name": "rest", "duration_s": 1},
        {"onset_s": 2, "name": "仰卧", "duration_s": None},
    ]
    assert found["event_counts"] == {"rest": 2, "仰卧": 1}
    assert "C3.." in found["notes"][0]
    assert not (tmp_path / "data").exists()


def test_the_tables_print_even_in_a_narrow_encoding(edf):
    done = subprocess.run(
        [sys.executable, "-m", "clinic", "inspect", edf],
        capture_output=True,
        encoding="cp1252",
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        check=True,
    )
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert lines[1] == "400 samples at 100 Hz (4.0 s)"
    assert "EEG T5-Ref P7 EEG microvolts" in lines
    assert lines[-2:] == ["rest 2 0.50 s", r"\u4ef0\u5367 1 2.00 s"]
    assert done.stderr == "With no unit of voltage, values are as stored in C3...\n"


def test_a_bad_file_gives_a_plain_error_and_no_output(edf, capsys):
    edf.write_text("name,date\n")
    with pytest.raises(SystemExit, match=r"Error: .*Séance 1\.EDF is not an EDF"):
        main(["inspect", str(edf), "--json"])
    assert capsys.readouterr().out == ""

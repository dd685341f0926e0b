import logging
from pathlib import Path

import pytest

from clinic import files
from clinic.errors import LOG_FILE, ClinicError, logging_to


@pytest.fixture
def held(monkeypatch):
    """Refuses as many renames as it has items, as Windows does while a file is open elsewhere."""
    refusals, replace = [], Path.replace

    def refusing(source, target):
        if refusals:
            raise PermissionError(13, refusals.pop())
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(files, "_WAITS_S", (0, 0))
    return refusals


def save(path, data):
    with files.saving(path), files.replacing(path) as unfinished:
        unfinished.write_bytes(data)


def test_a_file_held_for_a_moment_is_replaced_and_one_held_for_long_is_kept(held, tmp_path):
    path = tmp_path / "report.pdf"
    held += ["Access is denied"] * 2
    save(path, b"first")
    held += ["Access is denied"] * 3
    with pytest.raises(ClinicError, match=r"Access is denied.*close the file"):
        save(path, b"second")
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == {path: b"first"}


def test_a_full_log_that_cannot_be_moved_loses_no_line(held, tmp_path):
    (tmp_path / LOG_FILE).write_bytes(b"." * 1_000_000)
    held.append("The file is in use")
    with logging_to(tmp_path):
        for line in ("first", "second"):
            logging.getLogger("clinic").error(line)
    assert (tmp_path / f"{LOG_FILE}.1").read_text("utf-8").endswith("first\n")
    assert (tmp_path / LOG_FILE).read_text("utf-8").endswith("second\n")

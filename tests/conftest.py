import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent

# Before anything imports pylsl or Qt; child processes inherit both.
os.environ["LSLAPICFG"] = str(ROOT / "resources" / "lsl_this_computer.cfg")
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    folder = Path(os.environ.get("CLINIC_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no public recordings at {folder}; set CLINIC_TEST_DATA")
    return folder.resolve()

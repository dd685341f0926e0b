"""The public recordings, as the decoding benchmarks read them."""

import os
from collections.abc import Iterable
from pathlib import Path

from clinic.formats.readers import read_recording
from clinic.paradigms.evaluation import Day

PHYSIONET_EVENTS = {"T0": "rest", "T1": "imagery", "T2": "imagery"}


def data_folder() -> Path:
    usual = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("CLINIC_TEST_DATA", usual))
    if not folder.is_dir():
        raise SystemExit(f"There are no public recordings at {folder}. Set CLINIC_TEST_DATA.")
    return folder


def adapt(paths: Iterable[Path]) -> Day:
    return Day(True, [(str(path), read_recording(path)) for path in paths])


def frozen(paths: Iterable[Path]) -> Day:
    return Day(False, adapt(paths).runs)

import io

import numpy as np
import pytest

from clinic.decoders import state as module
from clinic.decoders.state import State
from clinic.errors import ClinicError

STATE = State.of_parts(one=State({"w": np.arange(6.0).reshape(2, 3).T}, {"n": 3}), two=State())


def test_round_trip_gives_the_same_bytes():
    loaded = State.from_bytes(STATE.to_bytes())
    assert loaded.to_bytes() == STATE.to_bytes()
    assert loaded.part("one").values == {"n": 3}
    np.testing.assert_array_equal(loaded.part("one").arrays["w"], [[0, 3], [1, 4], [2, 5]])


def test_refuses_pickles_and_damage():
    pickled = io.BytesIO()
    np.savez(pickled, w=np.array([{}], dtype=object))
    for data in (pickled.getvalue(), STATE.to_bytes()[:-40], b""):
        with pytest.raises(ClinicError, match="damaged"):
            State.from_bytes(data)


def test_refuses_a_newer_format(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(module, "FORMAT_VERSION", 2)
        data = STATE.to_bytes()
    with pytest.raises(ClinicError, match="newer release"):
        State.from_bytes(data)

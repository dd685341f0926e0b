"""The simulated amplifier in a process of its own, stamping each block as it is pushed."""

import contextlib
import subprocess
import sys
import uuid
from collections.abc import Iterator

from clinic.devices.lsl import lsl
from clinic.devices.simulator.outlet import Simulator
from clinic.dsp.arrays import Floats


class Sender(Simulator):
    def push(self, block: Floats, stamp: float) -> None:
        super().push(block, lsl().local_clock())


@contextlib.contextmanager
def sending() -> Iterator[str]:
    """Give the name of a stream of 16 channels at 256 Hz."""
    name = f"bench-{uuid.uuid4().hex[:8]}"
    with subprocess.Popen([sys.executable, "-m", __name__, name], stdin=subprocess.PIPE):
        yield name


if __name__ == "__main__":
    with Sender(name=sys.argv[1]):
        sys.stdin.read()

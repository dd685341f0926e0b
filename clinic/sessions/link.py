"""Keeps pulling from an amplifier on a thread of its own, and finds it again when it goes."""

import logging
import threading
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray

from clinic.devices import channel_map
from clinic.devices.amplifier import Amplifier, StreamLost, find_stream, list_streams
from clinic.devices.continuity import Continuity, Fault
from clinic.devices.lsl import search_local_network
from clinic.dsp.arrays import Floats
from clinic.errors import ClinicError
from clinic.records.settings import change_settings, read_settings
from clinic.records.store import Store

SILENT_S = 0.7
_TICK_S = 0.02
_KEPT_S = 10.0
_PROBE_S = 5.0

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Block:
    samples: NDArray[np.generic]
    stamps: Floats
    arrived: float  # by time.perf_counter
    faults: Sequence[Fault]
    doubtful: bool
    clock_offset_s: float | None


class Listener(Protocol):
    def tick(self, block: Block | None, trouble: str | None) -> None:
        """Called on the link's thread with each block, and many times a second without one."""


def use_network_setting(store: Store) -> None:
    """Call before the first search for streams."""
    search_local_network(read_settings(store).search_local_network)


class Link:
    """`trouble` says why no samples are coming, and is None while they are."""

    def __init__(self, store: Store, name: str, wait_s: float = 5.0) -> None:
        use_network_setting(store)
        self._store = store
        self._amplifier = Amplifier(find_stream(name, wait_s))
        try:
            self._own = channel_map.with_counter(self._amplifier.stream, self._probe())
        except ClinicError:
            self._amplifier.close()
            raise
        self.impedances_kohm = self._amplifier.impedances_kohm
        self._key = channel_map.amplifier_key(self._own)
        sites = read_settings(store).channel_maps.get(self._key)
        inputs = len(channel_map.signal_inputs(self._own))
        self.stream = channel_map.mapped(self._own, sites[:inputs]) if sites else self._own
        self.needs_map = not sites and channel_map.is_unlabelled(self._own)
        self.trouble: str | None = None
        self.listener: Listener | None = None
        self._lock = threading.Lock()
        self._blocks: deque[NDArray[np.generic]] = deque()
        self._kept = self._count = 0
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._work, name="acquisition", daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def map_channels(self, sites: Sequence[str]) -> None:
        """Name the site on each signal input, and remember that for this amplifier."""
        stream = channel_map.mapped(self._own, sites)
        maps = read_settings(self._store).channel_maps
        change_settings(self._store, channel_maps={**maps, self._key: tuple(sites)})
        self.stream, self.needs_map = stream, False

    def since(self, count: int) -> tuple[Floats, int]:
        """Give what is still kept of the samples after the first `count`, and the count now."""
        blocks: list[NDArray[np.generic]] = []
        with self._lock:
            now, wanted = self._count, min(self._count - count, self._kept)
            taken = 0
            for block in reversed(self._blocks):
                if taken >= wanted:
                    break
                blocks.append(block)
                taken += len(block)
        empty = np.empty((0, len(self._own.channels)))
        return np.vstack([empty, *reversed(blocks)])[taken - max(wanted, 0) :], now

    def latest(self, seconds: float) -> Floats:
        return self.since(self._count - round(seconds * self._own.rate_hz))[0]

    def _probe(self) -> NDArray[np.generic]:
        blocks, deadline = [], time.monotonic() + _PROBE_S
        while time.monotonic() < deadline:
            blocks.append(self._amplifier.pull(0.1)[0])
            if sum(map(len, blocks)) >= 16:
                return np.vstack(blocks)
        raise ClinicError(
            f"The stream {self._amplifier.stream.name} sends no samples. Check that the amplifier "
            "is plugged in and switched on, then restart its connector."
        )

    def _work(self) -> None:
        while not self._closing.is_set():
            try:
                self._pull_until_closed()
            except StreamLost:
                self.trouble = "The amplifier's stream has gone. Restart its connector."
                self._amplifier.close()
                self._reconnect()
            except Exception:
                log.exception("Acquisition failed")
                self.trouble = "Reading the amplifier failed. Connect to it again."
                while not self._closing.wait(_TICK_S):
                    self._tell(None)
        self._amplifier.close()

    def _pull_until_closed(self) -> None:
        continuity = Continuity(self._own.rate_hz, channel_map.counter_column(self._own))
        last = time.perf_counter()
        while not self._closing.is_set():
            samples, stamps = self._amplifier.pull(_TICK_S)
            now = time.perf_counter()
            if not len(stamps):
                if now - last > SILENT_S:
                    self.trouble = "No signal is coming. Check the amplifier's cable and power."
                self._tell(None)
                continue
            last, self.trouble = now, None
            faults, offset_s = continuity(samples, stamps), self._amplifier.clock_offset_s()
            self._tell(Block(samples, stamps, now, faults, continuity.doubtful, offset_s))
            self._keep(samples)

    def _tell(self, block: Block | None) -> None:
        if (listener := self.listener) is not None:
            listener.tick(block, self.trouble)

    def _keep(self, samples: NDArray[np.generic]) -> None:
        with self._lock:
            # A copy, because a pulled block is a view of a far larger buffer.
            self._blocks.append(samples.copy())
            self._count += len(samples)
            self._kept += len(samples)
            while self._kept - len(self._blocks[0]) > _KEPT_S * self._own.rate_hz:
                self._kept -= len(self._blocks.popleft())

    def _reconnect(self) -> None:
        was, lost = self._amplifier.stream, self._amplifier.listing.uid
        while not self._closing.is_set():
            self._tell(None)
            for listing in list_streams(0.3):
                if listing.name != was.name or not listing.is_signal or listing.uid == lost:
                    continue
                try:
                    amplifier = Amplifier(listing)
                except ClinicError:
                    continue
                now = amplifier.stream
                same = ("rate_hz", "channels", "sample_format", "serial", "origin")
                if all(getattr(now, name) == getattr(was, name) for name in same):
                    self._amplifier = amplifier
                    return
                amplifier.close()
                self.trouble = (
                    f"{was.name} is back, but with another amplifier, rate or channels. Set it "
                    "as it was, or stop the run and connect afresh."
                )

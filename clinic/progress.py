"""How long work says how far it has come, to a progress bar in a window or on a terminal."""

from collections.abc import Callable

# Told how much of a total is done. It cancels the work by raising.
Progress = Callable[[int, int], None]


def unwatched(done: int, total: int) -> None:
    """The progress of work that nobody follows."""

"""How figures and facts are put into words, the same on screen, on paper and in a terminal."""

from collections.abc import Iterable
from datetime import date

NOTHING = "–"


def percent(share: float | None) -> str:
    return NOTHING if share is None else f"{100 * share:.0f}%"


def signed_percent(change: float | None) -> str:
    return (
        NOTHING if change is None else f"{round(change):+d}%".replace("-", "−").replace("+0", "0")
    )


def day(when: date | None) -> str:
    return NOTHING if when is None else f"{when.day} {when:%b %Y}"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def short_hash(sha256: str | None) -> str:
    return sha256[:8] if sha256 else NOTHING


def origin_label(origins: Iterable[str]) -> str:
    """Give the warning that goes wherever such data is shown, or nothing for live data."""
    words = " and ".join(sorted(set(origins) - {"live"}, reverse=True))
    return f"{words.capitalize()} data" if words else ""

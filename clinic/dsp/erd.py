"""Event-related desynchronisation (Pfurtscheller and Lopes da Silva 1999)."""

from collections.abc import Sequence
from statistics import fmean

ERD_BANDS_HZ = {"mu": (8.0, 13.0), "beta": (15.0, 24.0)}


def erd_percent(rest_power: Sequence[float], task_power: Sequence[float]) -> float | None:
    """Give the change of band power from rest; negative is desynchronisation.

    Each argument has one value a trial. Power is averaged before dividing, because a mean of
    ratios is biased upward.
    """
    if not rest_power or fmean(rest_power) <= 0:
        return None
    return 100 * (fmean(task_power) / fmean(rest_power) - 1)

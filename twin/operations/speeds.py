"""Speeds by time of day.

A vehicle changes speed in the middle of a leg when the hour does, so one that leaves later never
arrives earlier.
"""

from bisect import bisect_right
from itertools import accumulate

DAY = 1440.0


class SpeedProfile:
    """Repeats every 24 hours. `steps` are (minute, factor) in order, from midnight on."""

    def __init__(self, steps: list[tuple[float, float]]) -> None:
        self._starts = [start for start, _ in steps]
        self._factors = [factor for _, factor in steps]
        ends = [*self._starts[1:], DAY]
        spans = [(end - start) * factor for (start, factor), end in zip(steps, ends, strict=True)]
        # The nominal minutes that a vehicle covers from midnight to each step, and in a whole day.
        *self._covered, self._daily = accumulate(spans, initial=0.0)

    def minutes(self, leaving: float, nominal: float) -> float:
        """How long a drive of `nominal` minutes takes from the time `leaving`."""
        leaving %= DAY
        step = bisect_right(self._starts, leaving) - 1
        covered = self._covered[step] + (leaving - self._starts[step]) * self._factors[step]
        days, covered = divmod(covered + nominal, self._daily)
        step = bisect_right(self._covered, covered) - 1
        arriving = self._starts[step] + (covered - self._covered[step]) / self._factors[step]
        return max(0.0, days * DAY + arriving - leaving)

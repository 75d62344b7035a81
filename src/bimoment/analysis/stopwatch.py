"""The time that each phase of an analysis takes."""

from time import perf_counter


class Stopwatch:
    """Each lap ends a phase. `seconds` sums the laps of each name."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}
        self._last = perf_counter()

    def lap(self, phase: str) -> None:
        """Count the time since the last lap to a phase."""
        now = perf_counter()
        self.seconds[phase] = self.seconds.get(phase, 0.0) + now - self._last
        self._last = now

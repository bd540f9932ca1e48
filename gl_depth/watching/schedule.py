"""Which draws to examine: all, or those of the first frames and then of a small share of the time."""

from __future__ import annotations

from collections import Counter
from time import perf_counter, process_time

_IDLE_FACTOR = 30  # idle time over the time that the last sample took
# Seconds of the watcher's work: to start the first sample, for each pass, and at most for a sample's passes.
_FIRST_SECONDS, _PASS_SECONDS, _MOST_SECONDS = 0.4, 0.06, 0.36
_MOST_EXTRA_SECONDS = 5.0  # to wait for the first draw, or to follow a suspect pass to its end
_FIRST_DRAWS, _FIRST_FRAMES = 400, 120
_LEADING_DRAWS, _WINDOW = 6, 10  # of each later pass: its first draws, and a stretch that moves on


class Schedule:
    def __init__(self, *, skips: bool) -> None:
        self.skips = skips
        self.is_sampling, self.is_resting = True, False  # it rests from when a pass's time is up to a clear
        self.spent = self._extra = self._wake_at = 0.0
        self._draws = self._clears = 0
        self.passes: Counter[object] = Counter()  # of this sample, for each depth buffer
        self._free, self._cpu = _FIRST_SECONDS, process_time()  # `_free` is 0 after the first sample

    def examines(self, index: int, pass_number: int, previous_count: int) -> bool:
        """Whether to examine this draw of a pass."""
        if not self._draws:
            self._cpu, self.spent = process_time(), 0.0 if self._free else self.spent
        self._draws += 1
        start = _LEADING_DRAWS + pass_number * _WINDOW % max(previous_count - _LEADING_DRAWS, 1)
        is_early = self._free > 0 and not self._extra and self._draws <= _FIRST_DRAWS
        is_chosen = index < _LEADING_DRAWS or start <= index < start + _WINDOW or index == previous_count - 1
        return not self.skips or is_early or is_chosen

    def _has_spent(self, seconds: float) -> bool:
        """Time that went to other processes does not count, or a busy machine would hide mistakes."""
        is_loading = self._free and not self._draws  # which must not use up the first sample
        seconds += self._free + (_MOST_EXTRA_SECONDS if is_loading else self._extra)
        return self.skips and self.spent > seconds and process_time() - self._cpu > seconds

    def is_overdue(self) -> bool:
        return self._has_spent(min(_PASS_SECONDS * max(self._clears, 1), _MOST_SECONDS))

    def extend(self) -> bool:
        self._extra += _PASS_SECONDS
        return self._extra < _MOST_EXTRA_SECONDS

    def has_seen_enough(self) -> bool:
        # One frame may clear one buffer many times, as for shadows.
        many, few = (4, _FIRST_FRAMES) if self._free else (3, 8)
        frames = max(self.passes.values(), default=0)
        has_enough = frames >= (many if self._draws >= _FIRST_DRAWS else few)
        return self.skips and (has_enough or self._has_spent(_MOST_SECONDS))

    def pause(self, *, until_next_sample: bool) -> None:
        self.is_sampling, self.is_resting = not until_next_sample, not until_next_sample
        if until_next_sample:
            spent = min(self.spent, process_time() - self._cpu)  # or a busy machine would earn a long rest
            self._wake_at = perf_counter() + _IDLE_FACTOR * max(spent - self._free, self._free / 6)
            self._free = 0.0

    def wake(self) -> None:
        """Called for each clear."""
        if not self.is_sampling and perf_counter() >= self._wake_at:
            self.is_sampling = True
            self.spent, self._extra, self._draws, self._clears = 0.0, 0.0, 0, 0
            self.passes.clear()
        self.is_resting, self._clears = False, self._clears + 1

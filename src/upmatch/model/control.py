"""How a run is steered: its time limit, the gap that is good enough, its seed and its progress."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from upmatch.model.answer import Answer
from upmatch.model.integers import nearest_float

DEFAULT_SEED = 0
_SECONDS_BETWEEN_REPORTS = 0.1


class StopError(Exception):
    """Unwinds a method when its time is up or its plan is good enough. The method catches it."""


@dataclass(frozen=True)
class Progress:
    """What a progress callback receives. A field that is not known is `None`.

    Attributes:
        stage: What the method is doing.
        seconds: The time since the solve began.
        done: The share of the work that is done, from 0 to 1.
        total: The total of the best plan so far.
        bound: The best bound so far.
    """

    stage: str
    seconds: float
    done: float | None = None
    total: float | None = None
    bound: float | None = None


@dataclass(kw_only=True)
class Control:
    """One run. Methods report in the integers of their instance, which `unit` converts."""

    time_limit: float = math.inf
    gap: float = 0.0
    seed: int = DEFAULT_SEED
    progress: Callable[[Progress], object] | None = None
    unit: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)  # what a reduction took off every total
    started: float = field(default_factory=time.monotonic)
    best: Answer | None = None  # kept up to date by a method, for Ctrl-C
    _thread: int = field(default_factory=threading.get_ident)
    _reported: float = -math.inf

    @property
    def remaining(self) -> float:
        """Seconds left, perhaps infinite."""
        return max(0.0, self.time_limit - (time.monotonic() - self.started))

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def close_enough(self, total: int, bound: int | Fraction) -> bool:
        return total - math.ceil(bound) <= Fraction(self.gap) * max(abs(total), abs(math.ceil(bound)))

    def report(
        self,
        stage: str,
        *,
        done: float | None = None,
        total: int | Fraction | None = None,
        bound: int | Fraction | None = None,
    ) -> None:
        if self.progress is not None:
            shown = (
                None if value is None else nearest_float(value * self.unit + self.offset)
                for value in (total, bound)
            )
            self.progress(Progress(stage, time.monotonic() - self.started, done, *shown))

    @property
    def wants_report(self) -> bool:
        """Whether `report_now_and_then` would reach the callback now, on this thread."""
        is_due = time.monotonic() - self._reported >= _SECONDS_BETWEEN_REPORTS
        return self.progress is not None and is_due and threading.get_ident() == self._thread

    def report_now_and_then(self, stage: str, **figures: Any) -> None:
        """For inner loops on any thread. The callback only ever runs on the caller's."""
        if self.wants_report:
            self._reported = time.monotonic()
            self.report(stage, **figures)

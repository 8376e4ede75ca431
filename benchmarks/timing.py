"""The unit of time, and the table that every benchmark prints."""

import functools
import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np

Result = TypeVar("Result")


def timed(work: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The least seconds of some runs, and the last result."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return min(seconds), result


@functools.cache
def sort_seconds() -> float:
    """One sort: `numpy.argsort` of two million random int64, the best of five."""
    values = np.random.default_rng(0).integers(0, 2**63, size=2_000_000)
    return timed(lambda: np.argsort(values), repeats=5)[0]


def show(work: str, seconds: float, target: float | None = None, note: str = "") -> None:
    """Print one measurement, against a target in sorts."""
    sorts = seconds / sort_seconds()
    verdict = "" if target is None else f"{'met' if sorts <= target else 'MISSED'}: {target:g}"
    print(f"{work:<58} {seconds:9.3f} s {sorts:9.1f} sorts  {verdict:<13} {note}".rstrip(), flush=True)

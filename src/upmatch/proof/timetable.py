"""The total of a schedule that lists every job, and the check of each job's start and end."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from upmatch.model.errors import VerificationError
from upmatch.model.integers import Floats, Indices, Mask
from upmatch.model.problems import Scheduling
from upmatch.proof import exact_arrays as exact
from upmatch.proof.copies import ratio
from upmatch.proof.exact_arrays import Exact
from upmatch.proof.long_integers import FLOAT_ERROR, LongArray, blocks

_FEW_JOBS = 100  # for which a loop in Python is quicker than int64
_MOST_BINADES = 400  # between the first end and the last, if they are to be integers in one `LongArray`


class Queues:
    """The jobs of each machine that is used, from the first to the last, one queue after the other.

    Attributes:
        jobs: The job at each place.
        machines: The machine of each queue.
        bounds: The place at which each queue begins, and then the number of jobs.
        queue_at: The queue of each place.
    """

    def __init__(self, machine: Indices, position: Indices) -> None:
        self.machines, loads = np.unique(machine, return_counts=True)
        self.bounds = np.concatenate([[0], loads.cumsum()])
        self.queue_at = np.arange(len(loads)).repeat(loads)
        self.jobs = np.empty(len(machine), dtype=np.int64)

        # Machines 0, 1, 2 and so on are the numbers of their own queues.
        queue = machine
        if len(machine) and self.machines[-1] >= len(loads):
            queue = np.searchsorted(self.machines, machine)
        misplaced = position >= loads[queue]
        if not misplaced.any():
            every_job = np.arange(len(machine))
            place = self.bounds[queue] + position
            self.jobs[place] = every_job
            misplaced = self.jobs[place] != every_job
        if misplaced.any():
            job = misplaced.argmax()
            raise VerificationError(
                f"job {job} has no position of its own in the queue of machine {machine[job]}"
            )


def total_of_queues(
    problem: Scheduling, queues: Queues, times: Exact, start: NDArray[Any], end: NDArray[Any]
) -> Fraction:
    """Run each machine's jobs back to back, check when they start and end, and add up their ends.

    `times` holds each job's time after upgrades, in the unit of the problem's times.
    """
    unit = problem.time.unit
    speeds = [1] * len(queues.machines)
    if problem.speeds is not None:
        unit /= problem.speeds.unit
        speeds = problem.speeds.integers[queues.machines].tolist()

    # From here on arrays go by place. The job at a place ends at work * unit / speed.
    start = start[queues.jobs]
    end = end[queues.jobs]
    so_far = exact.running_sums(times[queues.jobs])
    work = so_far[1:]
    if len(speeds) > 1:
        work = exact.minus(work, exact.taken(so_far[queues.bounds], queues.queue_at))

    is_faulty = _starts_out_of_turn(queues, start, end) | _ends_wrongly(queues, work, unit, speeds, end)
    if is_faulty.any():
        place = is_faulty.argmax()
        raise VerificationError(
            f"job {queues.jobs[place]} does not run from {start.item(place)} to {end.item(place)}"
        )

    if problem.speeds is None:
        return exact.summed(work) * unit
    sums = exact.running_sums(work)[queues.bounds].tolist()
    return unit * sum(Fraction(sums[at + 1] - sums[at], speed) for at, speed in enumerate(speeds))


def _starts_out_of_turn(queues: Queues, start: NDArray[Any], end: NDArray[Any]) -> Mask:
    """Where a job does not start as the one before it ends, or at zero if it is the first."""
    if start.dtype != end.dtype or end.dtype.kind not in "iuf":
        # NumPy would round an integer to compare it with a float.
        start = start.astype(object)
        end = end.astype(object)
    free_at = np.empty_like(end)
    free_at[1:] = end[:-1]
    free_at[queues.bounds[:-1]] = 0
    differs: Mask = start != free_at
    return differs


def _ends_wrongly(queues: Queues, work: Exact, unit: Fraction, speeds: list[int], end: NDArray[Any]) -> Mask:
    """Where an int is not the exact end, or anything else is not the float that is nearest to it."""
    is_sure = np.zeros(len(end), dtype=bool)
    if len(end) >= exact.MANY or (len(end) > _FEW_JOBS and end.dtype == np.int64):
        speed = exact.to_exact(speeds)
        for block in blocks(len(end)):
            own_speed = exact.taken(speed, queues.queue_at[block])
            is_sure[block] = surely_right(end[block], work[block], unit, own_speed)
    doubtful = np.flatnonzero(~is_sure)

    numerator, denominator = unit.as_integer_ratio()
    divisors = [denominator * speed for speed in speeds]
    is_wrong = np.zeros(len(end), dtype=bool)
    columns = (doubtful, queues.queue_at[doubtful], work[doubtful], end[doubtful])
    for place, queue, done, stated in zip(*(column.tolist() for column in columns), strict=True):
        if isinstance(stated, int):
            is_right = stated * divisors[queue] == done * numerator
        else:
            is_right = stated == ratio(done * numerator, divisors[queue])
        if not is_right:
            is_wrong[place] = True
    return is_wrong


def surely_right(end: NDArray[Any], work: Exact, unit: Fraction, speed: Exact) -> Mask:
    """Where `end` is proved to be `work * unit / speed`, or the float nearest to it. The rest may be too."""
    if end.dtype.kind in "iu":
        error, _ = _error_of(exact.read_exact(end), work, unit, speed)
        is_exact: Mask = error == 0
        return is_exact

    shift = _shift_to_integers(end) if end.dtype == np.float64 else None
    if shift is None:
        return np.zeros(len(end), dtype=bool)
    scaled = np.ldexp(end, shift)
    error, divisor = _error_of(LongArray.from_floats(scaled), work, unit * Fraction(2) ** shift, speed)

    # A number rounds to a float if it is nearer than half the gap to the next float down, which is never
    # the wider gap. Read as integers, floats above zero are consecutive.
    next_down = (np.maximum(scaled, 1).view(np.int64) - 1).view(np.float64)
    half_gap = (scaled - next_down) / 2
    if divisor.max(initial=0) >= 2.0**_MOST_BINADES:
        half_gap[:] = 0  # `exact.rough` may have cut the error down
    is_nearest: Mask = (error == 0) | (error / divisor < half_gap * (1 - 4 * FLOAT_ERROR))
    return is_nearest


def _shift_to_integers(end: Floats) -> int | None:
    """The exponent that scales these floats to integers, unless any is negative or they span too much."""
    if not (end.min(initial=0) >= 0 and np.isfinite(end).all()):
        return None
    latest = end.max(initial=0)
    _, (lowest, highest) = np.frexp([end.min(initial=latest, where=end > 0), latest])
    if highest - lowest > _MOST_BINADES:
        return None
    return 53 - int(lowest)


def _error_of(end: Exact, work: Exact, unit: Fraction, speed: Exact) -> tuple[Floats, Floats]:
    """The distance from `end` to `work * unit / speed`, as a rough numerator and a rough denominator."""
    divisor = exact.product(speed, exact.to_exact([unit.denominator]))
    error = exact.minus(exact.product(work, exact.to_exact([unit.numerator])), exact.product(end, divisor))
    return np.abs(exact.rough(error)), exact.rough(divisor)

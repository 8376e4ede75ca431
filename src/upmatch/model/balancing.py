"""An early last finish on identical machines, at no cost to the total.

The jobs of one rank, counted from the end, delay equally many wherever they run, so they may swap machines.
The earliest finish is NP-hard. This gives each rank's longest job to the machine with the least other work,
rank after rank and again (the rearrangement of Coffman and Yannakakis). No two machines then end further
apart than the jobs of one block of ranks do.
"""

import numpy as np

from upmatch.model.integers import Floats, Indices
from upmatch.model.problems import Scheduling

_MOST_BLOCKS = 128  # past so many ranks, neighbours move together; that costs under 1% of the longest job
_PASSES = 3


def has_like_machines(problem: Scheduling) -> bool:
    """Whether there are several machines, all of one speed."""
    return problem.machines > 1 and (
        problem.speeds is None or len(set(problem.speeds.integers.tolist())) == 1
    )


def balanced_machines(durations: Floats, machines: int) -> Indices:
    """The machine of each slot, given the time of its job. Slots go by rising rank."""
    jobs = len(durations)
    if jobs <= machines:
        return np.arange(jobs)
    table = np.zeros((-(-jobs // machines), machines))
    table.ravel()[:jobs] = durations
    longest_first = None
    if (table[:, 1:] > table[:, :-1]).any():
        longest_first = np.argsort(-table, axis=1, kind="stable")
        table = np.take_along_axis(table, longest_first, axis=1)
    firsts = _first_ranks(table[:, 0] - table[:, -1])
    of_blocks = _rearranged(np.add.reduceat(table, firsts))
    machine = np.repeat(of_blocks, np.diff(firsts, append=len(table)), axis=0)
    if longest_first is not None:
        np.put_along_axis(machine, longest_first, machine.copy(), axis=1)
    return np.argsort(machine[0])[machine.ravel()[:jobs]]  # The last jobs give the machines their numbers.


def _first_ranks(spread: Floats) -> Indices:
    """Where each block begins. All have about the same spread, but for a rank that has more by itself."""
    if len(spread) <= _MOST_BLOCKS:
        return np.arange(len(spread))
    summed = np.cumsum(spread)
    crossing = np.searchsorted(summed, summed[-1] * np.arange(_MOST_BLOCKS) / _MOST_BLOCKS)
    following = np.minimum(crossing + 1, len(spread) - 1)
    return np.array(sorted({*crossing.tolist(), *following.tolist()}))  # `union1d` would load `numpy.ma`


def _rearranged(blocks: Floats) -> Indices:
    """For each entry its machine. Every block lists its work from the most down."""
    blocks = blocks - blocks[:, -1:]
    machine, load = np.tile(np.arange(blocks.shape[1]), (len(blocks), 1)), np.zeros(blocks.shape[1])
    widest_first = np.argsort(-blocks[:, 0], kind="stable")[: np.count_nonzero(blocks[:, 0])].tolist()
    for again in range(_PASSES):
        before = load.max()
        for block in widest_first:
            if again:
                load[machine[block]] -= blocks[block]
            machine[block] = load.argsort(kind="stable")
            load[machine[block]] += blocks[block]
        if load.max() == before:
            break
    return machine

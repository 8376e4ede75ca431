"""Answers by enumeration, on plain lists. Nothing here imports upmatch."""

from fractions import Fraction
from itertools import combinations, permutations, product


def subsets(count, most):
    return (chosen for size in range(min(count, most) + 1) for chosen in combinations(range(count), size))


def total_by_sorting(cost, upgraded_cost, demand, chosen):
    chosen = set(chosen)
    costs = sorted(upgraded_cost[i] if i in chosen else cost[i] for i in range(len(cost)))
    return sum(c * d for c, d in zip(costs, sorted(demand, reverse=True), strict=False))


def best_totals(cost, upgraded_cost, demand):
    """The least total with at most k upgrades, for k = 0, ..., n."""
    totals = []
    for size in range(len(cost) + 1):
        exactly = (
            total_by_sorting(cost, upgraded_cost, demand, c) for c in combinations(range(len(cost)), size)
        )
        totals.append(min([*exactly, *totals[-1:]]))
    return totals


def best_by_permutations(cost, upgraded_cost, demand, upgrades):
    """The same without the sorting rule: every assignment, with its largest savings upgraded."""
    totals = []
    for suppliers in permutations(range(len(cost)), len(demand)):
        pairs = list(zip(suppliers, demand, strict=True))
        savings = sorted((max(0, cost[i] - upgraded_cost[i]) * d for i, d in pairs), reverse=True)
        totals.append(sum(cost[i] * d for i, d in pairs) - sum(savings[:upgrades]))
    return min(totals)


def best_schedule(time, upgraded_time, speeds, upgrades):
    """The least sum of completion times over every choice of upgrades, machines and orders."""
    jobs = range(len(time))
    totals = []
    for chosen in subsets(len(time), upgrades):
        times = [upgraded_time[j] if j in chosen else time[j] for j in jobs]
        for machine in product(range(len(speeds)), repeat=len(time)):
            queues = ([times[j] for j in jobs if machine[j] == m] for m in range(len(speeds)))
            totals.append(sum(Fraction(_best_order(q)) / s for q, s in zip(queues, speeds, strict=True)))
    return min(totals)


def _best_order(times):
    return min(sum(sum(order[: i + 1]) for i in range(len(order))) for order in permutations(times))

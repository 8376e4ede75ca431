"""Exact matching with the matching recovered, and the sizes that the `algebraic` method reaches."""

from functools import partial

import numpy as np

import upmatch as um
from benchmarks.timing import show, timed
from upmatch.matching import exact_matching, lightest_exact_matching, target_matching

VERTICES = 200
TARGET = 200


def random_edges(random, size, density):
    """A planted perfect matching comes first."""
    planted = np.column_stack([np.arange(size), random.permutation(size)])
    return np.concatenate([planted, np.argwhere(random.random((size, size)) < density)])


def check(found, size, edges, weights, targets):
    if not found or np.sort(edges[found.edges].T).tolist() != [list(range(size))] * 2:
        raise SystemExit("no perfect matching was returned")
    if [weight[found.edges].sum() for weight in weights] != list(targets):
        raise SystemExit("the matching misses its targets")


def red_edges(name, edges, red, k):
    seconds, found = timed(partial(exact_matching, VERTICES, edges, red, k))
    check(found, VERTICES, edges, [red], [k])
    show(f"exactly {k} red edges, {VERTICES} + {VERTICES}, {name}", seconds, TARGET, f"{len(edges):,} edges")


def several_weights(random, size=20, most=10):
    edges = random_edges(random, size, 1)
    weights = random.integers(0, most, (2, len(edges)))
    targets = weights[:, :size].sum(axis=1)
    seconds, found = timed(partial(target_matching, size, edges, weights, targets))
    check(found, size, edges, weights, targets)
    show(f"two targets, weights below {most}, {size} + {size}", seconds)


def lightest(random, size=30, most=30):
    edges = np.argwhere(np.ones((size, size)))
    red, weight = random.integers(0, 2, len(edges)), random.integers(0, most, len(edges))
    seconds, found = timed(partial(lightest_exact_matching, size, edges, red, size // 5, weight))
    check(found, size, edges, [red, weight], [size // 5, found.weight])
    show(f"lightest with {size // 5} red edges, weights below {most}, {size} + {size}", seconds)


def algebraic(name, problem, **limits):
    seconds, plan = timed(partial(um.solve, problem, method="algebraic", **limits))
    um.verify(problem, plan)
    if plan.total != um.solve(problem, **limits).total:
        raise SystemExit(f"algebraic and the default method disagree on {name}")
    show(f"algebraic, n = {problem.shape[0]}, {name}", seconds)


def main():
    random = np.random.default_rng(0)
    complete = np.argwhere(np.ones((VERTICES, VERTICES)))
    colours = random.random(len(complete)) < 0.5
    for k in (VERTICES // 2, 5):  # a count near either end needs twice the points
        red_edges("complete", complete, colours, k)
    for name, density in (("10% of pairs", 0.1), ("degree 3", 2 / VERTICES)):
        edges = random_edges(random, VERTICES, density)
        red = random.random(len(edges)) < 0.5
        red_edges(name, edges, red, int(red[:VERTICES].sum()))
    several_weights(random)
    lightest(random)

    first, second, demand = random.integers(1, 11, (3, 20))
    columns = np.maximum(first, second), np.minimum(first, second), demand
    algebraic("numbers up to 10", um.Assignment(*columns), upgrades=4)
    grouped = um.Assignment(*columns, group=np.arange(20) % 2)
    algebraic("numbers up to 10, two groups", grouped, group_upgrades={0: 2, 1: 2})
    first, second = random.integers(1, 11, (2, 40, 40))
    algebraic("matrix up to 20", um.CostMatrix(first + second, first), upgrades=8)


if __name__ == "__main__":
    main()

"""The optimal vertices of the paper's LP, by enumeration. Nothing here imports upmatch."""

from fractions import Fraction
from itertools import permutations, product

from tests.oracles import best_totals


def fractional_optimal_vertices(cost, upgraded_cost, demand, upgrades):
    """Each as tables (regular, upgraded): a mix of two matchings that differ on one cycle or path."""
    best = best_totals(cost, upgraded_cost, demand)
    matchings = []  # each is optimal for its own count, as both ends of such a vertex must be
    for suppliers in permutations(range(len(cost)), len(demand)):
        for red in product((0, 1), repeat=len(demand)):
            edges = {(i, j, r) for j, (i, r) in enumerate(zip(suppliers, red, strict=True))}
            if sum((cost, upgraded_cost)[r][i] * demand[j] for i, j, r in edges) == best[sum(red)]:
                matchings.append((sum(red), edges))
    for (low, fewer), (high, more) in product(matchings, repeat=2):
        if low < upgrades < high and _is_connected(fewer ^ more):
            share = Fraction(upgrades - low, high - low)
            if (1 - share) * best[low] + share * best[high] <= best[upgrades]:
                yield tuple(
                    [
                        [
                            (1 - share) * ((i, j, r) in fewer) + share * ((i, j, r) in more)
                            for j in range(len(demand))
                        ]
                        for i in range(len(cost))
                    ]
                    for r in (0, 1)
                )


def _is_connected(edges):
    reached = {min(edges)}
    for _ in edges:
        reached |= {e for e in edges if any(e[0] == r[0] or e[1] == r[1] for r in reached)}
    return reached == edges

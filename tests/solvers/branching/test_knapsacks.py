"""The parts that take gains as fixed, against linear programs and enumeration."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

import upmatch as um
from tests.rich import best_rich_total
from tests.variants import Case
from upmatch.model.limits import to_limits
from upmatch.solvers.branching import branch_and_bound, exchanges, interior_point, knapsack
from upmatch.solvers.branching.market import Market
from upmatch.solvers.branching.tokens_model import TokenModel


def drawn(seed, rows, features):
    """A schedule in which a third of the money is there, with more columns and limits by name."""
    random = np.random.default_rng(seed)
    time = random.integers(500, 1000, rows)
    shape = (rows, 2) if "options" in features else (rows,)
    price = random.integers(100, 10_000, shape)
    upgraded = (time * random.random(shape).T).T
    fields = {"time": time, "upgraded_time": upgraded.astype(int), "upgrade_price": price}
    limits = {"budget": int(price.mean() * rows / 3)}
    if "floats" in features:
        fields["upgraded_time"] = upgraded
    if "count" in features:
        fields["count"] = random.choice([2, 3, 4, 6], rows)
    if "weight" in features:
        fields["weight"] = random.integers(1, 4, rows)
    if "groups" in features:
        fields["group"] = np.arange(rows) % (rows // 3)
        limits["group_upgrades"] = {group: 1 + group % 2 for group in range(rows // 3)}
    if "upgrades" in features:
        limits["upgrades"] = rows // 3 + 1
    if "charge" in features:
        limits["charge"] = 300
    if "no_money" in features:
        del limits["budget"]
    return Case("Scheduling", {name: column.tolist() for name, column in fields.items()}, limits)


@pytest.mark.parametrize(
    "features",
    ["", "options", "groups", "upgrades", "groups no_money", "groups options upgrades"],
)
@pytest.mark.parametrize("seed", range(4))
def test_the_market_solves_the_linear_program_and_its_dual(seed, features):
    case = drawn(seed, 30, features)
    problem = case.problem(um)
    root = TokenModel(problem, to_limits(problem, **case.limits)).root
    random = np.random.default_rng(seed)
    gains = random.normal(1, 1, len(root.width))
    width = random.integers(0, 3, len(gains)).astype(float)
    row_scale, weight = root.scaled_rows()
    slack = root.slack / np.maximum(row_scale, 1)
    matrix = np.zeros((len(slack), len(gains)))
    matrix[root.entries.row, root.entries.variable] = weight
    best = -linprog(-gains, matrix, slack, bounds=[(0, most) for most in width]).fun

    market = Market(root.entries, weight, len(gains))
    x, rate = market.clear(gains, width, slack, near=seed)
    assert (x >= 0).all() and (x <= width).all() and (matrix @ x <= slack + 1e-9).all()
    assert gains @ x == pytest.approx(best)
    penalties = market.penalties(gains, width, slack, rate)
    assert (penalties >= 0).all()
    assert np.maximum(gains - penalties @ matrix, 0) @ width + penalties @ slack == pytest.approx(best)


@pytest.mark.parametrize("seed", range(5))
def test_the_best_exchange_is_that_of_enumeration(seed):
    random = np.random.default_rng(seed)
    prices = random.random(10) * random.choice([-1, 1], 10)
    gains = prices * random.uniform(0.9, 1.1, 10)
    sets = np.array(list(product([0, 1], repeat=10)))
    best = (sets @ gains)[sets @ prices <= 0.3].max()
    changed = exchanges._best_choices(prices, gains, 0.3, 1.0)[-1] >> np.arange(10) & 1
    assert changed @ prices <= 0.3 and changed @ gains == pytest.approx(best)


@pytest.mark.parametrize(
    "features", ["", "floats", "count", "weight charge", "options", "groups", "upgrades"]
)
def test_a_tree_of_quick_bounds_proves_the_total_of_enumeration(features, monkeypatch, tmp_path):
    bounded = []
    bound = knapsack.Knapsack.bound
    monkeypatch.setattr(knapsack.Knapsack, "bound", lambda *node: bounded.append(node) or bound(*node))
    monkeypatch.setattr(knapsack, "_MOST_KNOWN_COSTS", 100)
    # Without exchanges, the tree has to find the best plan by itself.
    monkeypatch.setattr(branch_and_bound, "exchanged", lambda *_: [])
    for seed in range(8):
        case = drawn(seed, 6 if "options" in features else 9, features)
        problem = case.problem(um)
        um.save_plan(um.solve(problem, **case.limits), tmp_path / "plan.json")
        plan = um.load_plan(tmp_path / "plan.json")
        assert plan.exact_total == best_rich_total(case)
        assert um.verify(problem, plan).optimal
    assert len(bounded) >= 5


def test_the_sparse_system_is_ordered_once_and_gives_the_point_of_the_dense_one(monkeypatch):
    random = np.random.default_rng(0)
    row = random.integers(0, 12, 60)
    column = np.arange(60) % 20
    matrix = interior_point.RunningMatrix(row, column, random.normal(size=60), 8, (12, 20))
    extent = np.tile([-20.0, 20.0], (12, 1))
    pieces = interior_point.Pieces(np.zeros(12), extent, np.zeros((12, 2)), np.full((12, 2), 100.0))
    program = random.normal(size=20), matrix, pieces, 1e-10, lambda *_: None
    dense, _ = interior_point.minimise(*program)

    orderings = []
    factored = interior_point._SparseSystem._factored
    monkeypatch.setattr(interior_point, "_DENSE_FLOPS", 0)
    monkeypatch.setattr(
        interior_point._SparseSystem,
        "_factored",
        lambda system, ordering: orderings.append(ordering) or factored(system, ordering),
    )
    sparse, _ = interior_point.minimise(*program)
    assert sparse == pytest.approx(dense, abs=1e-5)
    assert orderings[0] != "NATURAL" and set(orderings[1:]) == {"NATURAL"}

"""What one more upgrade saves, as `flow` tells it from the search that it has just ended."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import upmatch as um
from benchmarks.random_shapes import random_shape
from tests.oracles import best_totals
from upmatch.solvers.next_upgrade import asking_for_next_upgrade


def next_saving(problem, upgrades, **options):
    with asking_for_next_upgrade() as asked:
        plan = um.solve(problem, upgrades, **options)
    assert plan == um.solve(problem, upgrades, **options)
    return asked.saving


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(1, 4), st.integers(1, 3)), min_size=1, max_size=7))
def test_it_is_what_enumeration_gives(rows):
    columns = [low + saving for low, saving, _ in rows], [row[0] for row in rows], [row[2] for row in rows]
    totals = best_totals(*columns)
    problem = um.Assignment(*columns)
    for upgrades in range(len(rows)):
        assert next_saving(problem, upgrades) == totals[upgrades] - totals[upgrades + 1]
    assert next_saving(problem, len(rows)) == 0


@pytest.mark.parametrize("seed", range(0, 120, 4))
def test_it_is_what_a_verified_solve_gives(seed):
    shape = random_shape(seed, 4000)
    problem = shape.problem()
    rules = {"required": [3], "excluded": [4]} if seed % 3 == 0 else {}
    plans = [um.solve(problem, shape.upgrades + more, **rules) for more in (0, 1)]
    before, after = (um.verify(problem, plan).bound for plan in plans)
    assert next_saving(problem, shape.upgrades, **rules) == before - after


@pytest.mark.parametrize("options", [{"charge": 1}, {"time_limit": 0}])
def test_it_is_not_told_under_a_charge_or_without_a_proof(options):
    shape = random_shape(0, 4000)
    assert next_saving(shape.problem(), shape.upgrades, **options) is None

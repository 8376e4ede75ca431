"""`mip` against the whole natural model, at sizes where it fixes most items and merges the line."""

import functools

import pytest

import upmatch as um
from tests.solvers.mip.checks import assert_optimal, best_by_natural_model, binding_case, checked
from upmatch.solvers.mip import closing, stages

SIZE = 16
MIXTURES = [
    "money",
    "money groups spare",
    "schedule money groups charge",
    "schedule many_groups count",
    "forbidden count",
    "allowed money spare",
    "matrix count",
    "matrix many_groups money",
    "matrix needs_upgrade money",
    "both_sides count",
    "both_sides each_side forbidden groups charge count",
]


@functools.cache
def solved(features, size, seed):
    case = binding_case(features, size, seed)
    return case, best_by_natural_model(case)


@pytest.mark.usefixtures("tuning")
@pytest.mark.parametrize("features", MIXTURES)
def test_the_optimum_is_that_of_the_natural_model(features):
    for seed in range(2):
        assert_optimal(*solved(features, SIZE, seed))


@pytest.mark.parametrize("features", ["money", "forbidden money"])
def test_highs_improves_and_proves_plans_on_a_small_part_of_the_model(features, monkeypatch):
    size, variables = 20, []

    def optimise(model, *, highs=closing.optimise, **options):
        variables.append(len(model.cost))
        return highs(model, **options)

    def improves(seed):
        seen = []
        plan = assert_optimal(*solved(features, size, seed), progress=seen.append)
        return plan.total < min(step.total for step in seen if step.stage == "prices" and step.total)

    monkeypatch.setattr(closing, "optimise", optimise)
    assert any(map(improves, range(6)))  # the prices alone may be lucky
    assert max(variables) < size**2 / 2


@pytest.mark.parametrize("features", ["forbidden count", "forbidden money spare"])
def test_too_many_pairs_to_list_are_cut_down_on_the_line(features, monkeypatch):
    size = 30
    monkeypatch.setattr(stages, "count_variables", lambda instance: stages.MOST_VARIABLES + 1)
    for seed in range(2):
        assert_optimal(*solved(features, size, seed))


@pytest.mark.parametrize("features", ["forbidden count", "both_sides count"])
def test_a_model_too_large_to_prove_is_refused_unless_a_plan_will_do(features, monkeypatch):
    monkeypatch.setattr(stages, "MOST_VARIABLES", 10)
    case, best = solved(features, SIZE, 0)
    with pytest.raises(um.InputError, match=r"model of [\d,]+ variables.*gap or a time limit"):
        checked(case.problem(um), **case.limits)
    for options in ({"time_limit": 60}, {"gap": 0.9}):
        plan = checked(case.problem(um), **case.limits, **options)
        assert plan.bound <= best <= plan.total
        assert plan.status == "feasible"

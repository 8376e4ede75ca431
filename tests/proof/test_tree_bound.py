"""The verifier on trees, bundles, options, rules and copies: it takes nothing on trust."""

import copy
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import upmatch as um
from tests.rich import best_rich_total, rich_cases
from upmatch.model.search_tree import SearchTree, TreeNode
from upmatch.proof.tree_bound import tree_bound


@pytest.fixture(scope="module")
def plan():
    random = np.random.default_rng(3)
    time = random.integers(50, 500, 20) * 2
    problem = um.Scheduling(
        time, time // 2, count=random.integers(1, 9, 20), upgrade_price=random.integers(50, 99, 20)
    )
    found = um.solve(problem, budget=500)
    assert um.verify(problem, found).optimal and sum(node.split is not None for node in found.tree.nodes) > 1
    return found


def assert_rejected(plan, fault, **changes):
    forged = replace(plan, **changes)
    with pytest.raises(um.VerificationError, match=fault):
        um.verify(forged.problem, forged)


def with_node(plan, at, node):
    return SearchTree((*plan.tree.nodes[:at], node, *plan.tree.nodes[at + 1 :]))


def with_fields(problem, **fields):
    """A copy with fields that the problem's constructor would refuse, as a damaged pickle might have."""
    forged = copy.copy(problem)
    vars(forged).update(fields)
    return forged


def test_a_missing_branch(plan):
    assert_rejected(plan, "a branch of the tree is missing", tree=SearchTree(plan.tree.nodes[:-1]))
    assert_rejected(plan, "a branch of the tree is missing", tree=SearchTree(()))
    assert_rejected(plan, "past its last leaf", tree=SearchTree((*plan.tree.nodes, TreeNode())))
    assert_rejected(plan, "has no certificate", tree=None)


def test_a_leaf_whose_bound_falls_short(plan):
    leaves = [
        at
        for at, node in enumerate(plan.tree.nodes)
        if node.tangents and len(node.tangents.shifts) and not node.children
    ]
    assert leaves
    for at in leaves:
        assert_rejected(plan, "the tree proves a bound of", tree=with_node(plan, at, TreeNode()))


def test_a_cutoff_below_the_total(plan):
    root = plan.tree.nodes[0]
    tree = SearchTree((replace(root, cutoff=plan.exact_total - 1), TreeNode()))
    assert_rejected(plan, "the tree proves a bound of", tree=tree)


def test_a_cutoff_that_is_a_float(plan):
    root = replace(plan.tree.nodes[0], cutoff=float(plan.exact_total))
    fault = "node 0 of the tree has a cutoff that is not an int or a Fraction"
    assert_rejected(plan, fault, tree=with_node(plan, 0, root))


@pytest.mark.parametrize("tree", [(TreeNode(),), SearchTree((None,))])
def test_a_tree_of_another_type(plan, tree):
    assert_rejected(plan, "the plan's tree is not a search tree", tree=tree)


@pytest.mark.parametrize("split", [(-1, 0), (20, 0), (0, -1), (0, 1), (0, 0.5), (0.0, 0)])
def test_a_split_outside_the_variables_or_their_ranges(plan, split):
    """The problem has 20 variables, each 0 or 1."""
    tree = SearchTree((TreeNode(split=split), TreeNode(), TreeNode()))
    assert_rejected(plan, "node 0 of the tree splits where there is nothing to split", tree=tree)


def test_a_branch_below_a_node_that_breaks_a_limit(plan):
    """Without a penalty every upgrade pays, so a low cutoff takes them all, which is over the budget."""
    tangents = replace(plan.tree.nodes[0].tangents, penalties=um.Column(np.array([0])))
    root = TreeNode(tangents=tangents, cutoff=Fraction(0))
    tree = SearchTree((root, TreeNode(split=(0, 0)), TreeNode(), TreeNode()))
    assert_rejected(plan, "node 1 of the tree branches, though it holds no plan", tree=tree)


@pytest.mark.parametrize("shift", [-(2**70), -(2**62), 2**62, 2**70])
def test_a_tangent_so_far_away_that_int64_would_wrap_round(plan, shift):
    tangents = plan.tree.nodes[0].tangents
    shifts = um.Column(np.full(len(tangents.shifts), shift, dtype=object))
    tree = SearchTree((TreeNode(tangents=replace(tangents, shifts=shifts)),))
    assert_rejected(plan, "node 0 of the tree has a tangent far beyond any plan", tree=tree)


@pytest.mark.parametrize(
    "problem",
    [
        um.CostMatrix([[3, 4], [5, 9]], [[1, 2], [5, 3]]),
        um.Assignment([5, 3], [1, 2], [2, 4], upgraded_demand=[1, 3]),
    ],
)
def test_a_tree_for_a_problem_that_is_not_on_the_line(problem):
    fault = "a search tree proves nothing for a cost matrix or upgraded demands"
    assert_rejected(um.solve(problem), fault, tree=SearchTree((TreeNode(),)))


def test_an_upgrade_that_gives_money_back(plan):
    """A tree narrows ranges on the ground that no upgrade frees any of a limit."""
    refunds = um.Column(-plan.problem.upgrade_price.integers)
    problem = with_fields(plan.problem, upgrade_price=refunds)
    assert_rejected(plan, "an option uses less of a limit than its row's base", problem=problem)


def test_a_tree_does_not_prove_a_wider_budget(plan):
    assert_rejected(plan, "tree", limits=replace(plan.limits, budget=Fraction(700)))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"penalties": um.Column(np.array([-1]))}, "a negative penalty"),
        ({"penalties": um.Column(np.array([0.5]))}, "not exact"),
        ({"penalties": um.Column(np.array([1]), 0.5)}, "not exact"),
        ({"penalties": um.Column(np.array([1]), Fraction(-1))}, "whose unit is not above zero"),
        ({"divisors": um.Column(np.array([0]))}, "a whole divisor"),
        ({"rows": np.array([7])}, "one row of the limits"),
        ({"shifts": um.Column(np.array([0]))}, "1 tangents for"),
    ],
)
def test_malformed_tangents(plan, change, fault):
    root = plan.tree.nodes[0]
    assert_rejected(
        plan,
        f"node 0 of the tree .*{fault}",
        tree=with_node(plan, 0, replace(root, tangents=replace(root.tangents, **change))),
    )


@settings(max_examples=60)
@given(rich_cases(always=["money"]), st.data())
def test_no_tangents_penalties_or_cuts_prove_too_much(case, data):
    best = best_rich_total(case)
    assume(best is not None)
    problem = case.problem(um)
    counted = um.solve(problem, **case.limits, method="search")
    assume(counted.tree is not None)
    root = counted.tree.nodes[0].tangents
    assume(root is not None)

    def column(low, high, size, unit):
        values = data.draw(st.lists(st.integers(low, high), min_size=size, max_size=size))
        return um.Column(np.array(values, dtype=np.int64), unit)

    tangents = replace(
        root,
        shifts=column(-6, 2, len(root.shifts), Fraction(1, 3)),
        rows=np.array([0, 0]),
        divisors=column(1, 4, 2, Fraction(1)),
        penalties=column(0, 9, 2, Fraction(1, 2)),
    )
    assert tree_bound(problem, counted.limits, SearchTree((TreeNode(tangents=tangents),))) <= best


def test_a_split_bundle():
    plan = um.solve(um.Scheduling([8, 3, 5], [2, 2, 4], bundle=["p", None, "p"]), 1)
    assert plan.upgraded.tolist() == [0, 2]
    assert_rejected(plan, "splits the bundle of rows 0 and 2", upgraded=np.array([0]))


def test_options():
    problem = um.Scheduling([8, 3, 5], [[2, 4], [2, None], [4, 1]], bundle=["p", None, "p"])
    plan = um.solve(problem)
    assert plan.option.tolist() == [1, 0, 1]
    assert_rejected(plan, "splits the bundle", option=np.array([0, 0, 1]))
    assert_rejected(plan, "row 1 has no option 1", option=np.array([1, 1, 1]))
    assert_rejected(plan, "disagree on row 1", option=np.array([1, -1, 1]))
    assert_rejected(plan, "does not run|claims a total", option=np.array([0, 0, 0]))


@pytest.mark.parametrize("option", [None, np.array([0]), np.array([0.0, 1.0])])
def test_options_that_are_not_an_integer_for_each_row(option):
    plan = um.solve(um.Scheduling([8, 3], [[2, 4], [2, 1]]))
    assert_rejected(plan, "option must give each row's option, or -1", option=option)


def test_a_certificate_proves_nothing_for_a_bundle():
    plain = um.solve(um.Scheduling([8, 3], [2, 2]))
    with pytest.raises(um.VerificationError, match="a certificate proves nothing"):
        um.verify(um.Scheduling([8, 3], [2, 2], bundle=["p", "p"]), plain)


@pytest.mark.parametrize("machines", [{"machines": 3}, {"speeds": [1, 2.5]}])
@pytest.mark.parametrize("field", ["machine", "position", "start", "end"])
def test_the_timetable_of_copies(machines, field):
    plan = um.solve(um.Scheduling([8, 3, 5], [2, 2, 4], count=[4, 7, 5], **machines), 1)
    values = getattr(plan, field).copy()
    values[2] += 7
    assert_rejected(plan, "job 2 does not run", **{field: values})
    assert_rejected(plan, "needs a machine, position, start and end for each job", **{field: values[:2]})


def test_times_of_copies_that_are_cut_down_to_integers():
    plan = um.solve(um.Scheduling([8.5, 3], [2, 2], count=[3, 2]), 0)
    fault = "the plan's times are whole numbers, but the schedule's are not"
    assert_rejected(plan, fault, start=plan.start.astype(np.int64), end=plan.end.astype(np.int64))


def test_weights_on_several_machines():
    plan = um.solve(um.Scheduling([8, 3], [2, 2], weight=[3, 2]), 1)
    problem = with_fields(plan.problem, machines=2)
    assert_rejected(plan, "the problem has weights on several machines", problem=problem)


def test_speeds_whose_slots_are_too_many_to_list():
    jobs = {"time": [8, 3], "upgraded_time": [2, 2], "count": [10**9, 10**9]}
    plan = um.solve(um.Scheduling(**jobs, speeds=[1, 2]), 1)
    problem = um.Scheduling(**jobs, speeds=[10**8, 2 * 10**8 + 1])
    assert_rejected(plan, "the speeds have too many digits for these counts", problem=problem)

"""A start changes how much work a penalty takes, and never its answer. Work is counted here, not timed."""

import weakref
from functools import partial

import pytest

import upmatch as um
from benchmarks.instances import instance
from benchmarks.random_shapes import plateau_shape, random_shape
from benchmarks.slow_shapes import LATTICES, slow_shape
from upmatch.model.instance import make_instance
from upmatch.solvers.line import curve_search, network
from upmatch.solvers.line.network import Line
from upmatch.solvers.line.penalty_search import PenaltySearch

SHAPES = [
    ("independent", "random"),
    ("half", "one_machine"),
    ("heavy", "spare"),
    ("clusters", "few_values"),
    ("whole_seconds", "long_tail"),
    ("float_mild", "sixteen_machines"),
    ("free", "random"),
    ("cached", "one_machine"),
]


def line_of(costs, demands, count, **options):
    return Line(make_instance(um.Assignment(*instance(costs, demands, count)), um.Limits()), **options)


def penalty_for(flow, count):
    bracket = PenaltySearch(flow, *flow.ends(), count)
    bracket.close()
    return bracket.proof.penalty | 1


@pytest.mark.parametrize(("costs", "demands"), SHAPES)
def test_every_start_gives_the_same_optimum_even_far_out_of_reach(costs, demands):
    flow = line_of(costs, demands, 600)
    nobody = flow.ends()[0]
    penalties = [1, *(penalty_for(flow, count) for count in (250, 121, 120, 2)), nobody.penalty | 1]
    for penalty in penalties:
        expected = flow.at(penalty)
        starts = [partial(flow.beside, flow.at(other)) for other in (0, *penalties)]
        starts += [
            partial(flow.finer, flow.at(other, level), 0) for level in (1, 2) for other in (0, *penalties)
        ]
        found = [start(penalty) for start in starts]
        assert {(point.count, point.total) for point in found} == {(expected.count, expected.total)}


def test_an_aim_finds_counts_among_uneven_steps():
    # Under equal demands each upgrade saves just its own difference.
    savings = [1000, 990, 500, 20, 19, 3]
    problem = um.Assignment([2000] * 6, [2000 - saving for saving in savings], [1] * 6)
    flow = Line(make_instance(problem, um.Limits()))
    start = flow.at(2 * 995 + 1)
    assert [flow.beside(start, start.penalty, count).count for count in (2, 3, 4, 5)] == [2, 3, 4, 5]


@pytest.mark.parametrize("costs", ["independent", "half", "few_upgradable"])
@pytest.mark.parametrize("upgrades", [1, 7])
def test_a_small_count_takes_few_solves_from_scratch(monkeypatch, costs, upgrades):
    levels, at = [], Line.at
    monkeypatch.setattr(Line, "at", lambda *given: levels.append((point := at(*given)).level) or point)
    plan = um.solve(um.Assignment(*instance(costs, "random", 30_000)), upgrades)
    assert len(plan.upgraded) == upgrades
    assert levels.count(0) <= 2


def test_parallel_arcs_of_one_cost_do_not_take_a_search_each():
    # Here some 18,000 tokens take one path. With a search for each, 35 million nodes are settled.
    flow = line_of("clusters", "few_values", 1_000_000)
    point = flow.at(1_831_203_793, level=2)
    assert flow.work < 5_000_000
    # The work was not skipped: under its penalty, the solution beats both no upgrades and all.
    for end in flow.ends(level=2):
        assert point.total + point.penalty * point.count < end.total + point.penalty * end.count


@pytest.mark.parametrize("costs", ["free", "timeout"])
def test_equal_gains_do_not_take_quadratic_work(costs):
    flow = line_of(costs, "random", 300_000)
    bracket = PenaltySearch(flow, *flow.ends(), 60_000)
    bracket.close()
    assert bracket.fewer.count == 60_000
    assert flow.work < 6_000_000  # tens of millions from a start that is not mended


@pytest.fixture
def work_for_a_row(monkeypatch):
    """Solves a shape, has its optimum verified, and gives the counted work for each supplier."""
    works, unwatch = [], Line.unwatch
    monkeypatch.setattr(Line, "unwatch", lambda line: works.append(line.work) or unwatch(line))

    def solve(shape):
        plan = um.solve(shape.problem(), shape.upgrades)
        assert um.verify(plan.problem, plan).optimal
        return works[-1] / len(shape.columns[0])

    return solve


@pytest.mark.parametrize("name", [*LATTICES, "noisy_harmonic", "many_machines", "few_demands"])
def test_a_slow_shape_takes_bounded_work(work_for_a_row, name):
    assert work_for_a_row(slow_shape(name, 50_000)) < 200


@pytest.mark.parametrize("rows", [270_003, 420_000])
def test_a_large_lattice_has_two_tokens_for_a_coarse_row(work_for_a_row, rows):
    shape = slow_shape("harmonic_jobs", rows)
    assert Line(make_instance(shape.problem(), um.Limits())).lot(3) == 4
    assert work_for_a_row(shape) < 200
    early = um.solve(shape.problem(), shape.upgrades, time_limit=0)
    assert um.verify(early.problem, early).bound >= early.exact_bound
    assert early.gap < 1e-3


@pytest.mark.parametrize("seed", [seed for seed in range(40) if seed != 9])
def test_equal_demands_under_one_speedup_take_bounded_work(work_for_a_row, seed):
    assert work_for_a_row(plateau_shape(seed, 50_000)) < 200


def test_a_kinked_curve_on_plateaus_takes_many_probes_but_no_flood(work_for_a_row):
    # This takes about 460. A repair that floods the core for each token takes tens of thousands.
    assert work_for_a_row(plateau_shape(9, 50_000)) < 1000


# Thousands of suppliers gain nearly the same in these: across a steep step in the demands, on a plateau, or
# in a cluster. A search for each token takes several times this work, and on most of them far more.
@pytest.mark.parametrize("seed", [7, 8, 65, 231, 366, 434, 737, 810])
def test_a_flood_of_tokens_is_moved_in_bulk(work_for_a_row, seed):
    assert work_for_a_row(random_shape(seed, 50_000)) < 200


@pytest.mark.parametrize("name", ["harmonic_jobs", "tenth", "many_machines", "noisy_harmonic"])
@pytest.mark.parametrize("miss", [300, -3000])
def test_a_start_far_from_its_penalty_costs_a_few_fresh_solves_at_most(name, miss):
    shape = slow_shape(name, 30_000)
    flow = Line(make_instance(shape.problem(), um.Limits()))
    penalty = penalty_for(flow, shape.upgrades)
    start = flow.at(penalty_for(flow, shape.upgrades + miss))
    flow.work = 0
    moved = flow.beside(start, penalty)
    assert flow.work < 300 * 30_000
    fresh = flow.at(penalty)
    assert (moved.count, moved.total) == (fresh.count, fresh.total)


@pytest.mark.parametrize("name", [*LATTICES, "noisy_harmonic"])
def test_the_finest_level_is_reached_from_a_coarser_one_only_once(monkeypatch, name):
    levels, finer = [], Line.finer
    monkeypatch.setattr(Line, "finer", lambda *given: levels.append((point := finer(*given)).level) or point)
    shape = slow_shape(name, 50_000)
    um.solve(shape.problem(), shape.upgrades)
    assert levels.count(0) == 1


@pytest.mark.parametrize("seed", [216, 314, 405, 560])
def test_ties_and_gaps_between_the_gains_take_few_probes(monkeypatch, seed):
    levels, found = [], Line._found
    monkeypatch.setattr(Line, "_found", lambda *given: levels.append((point := found(*given)).level) or point)
    shape = random_shape(seed, 20_000)
    assert um.solve(shape.problem(), shape.upgrades).status == "optimal"
    assert levels.count(0) <= 8  # halving from an end of the curve takes a dozen or more


def test_the_curve_holds_a_bounded_number_of_solutions(monkeypatch):
    problem = um.Assignment(*instance("half", "random", 900))
    expected = um.curve(problem).exact_totals
    alive, counts, make = weakref.WeakSet(), [], network.Point.__init__

    def track(point, *given):
        make(point, *given)
        alive.add(point)
        counts.append(len(alive))

    monkeypatch.setattr(network.Point, "__init__", track)
    monkeypatch.setattr(curve_search, "_KEPT", 2)
    assert um.curve(problem).exact_totals == expected
    assert max(counts) <= 7  # two ends, three for the kept stretches, and a split in the making

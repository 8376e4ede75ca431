"""Problems and plans travel through other people's executors."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import upmatch as um
from benchmarks.instances import instance


@pytest.fixture(scope="module")
def scenarios():
    """Each is a problem, its limits, and the plan that this thread finds alone."""
    time, upgraded_time, demand = instance("half", "random", 12_000)
    large = um.Assignment(time, upgraded_time, demand)
    jobs = um.Scheduling(time[:500] / 7, upgraded_time[:500] / 7, speeds=[1, 1.5], names=range(500))
    groups = um.Assignment([2, 5, 3, 5], [0.9, 2, 2, 3], [4, 3, 2, 1], group=list("aabb"))
    asked = [(problem, {"upgrades": upgrades}) for upgrades in (10, 200, 3000) for problem in (large, jobs)]
    asked += [(groups, {"group_upgrades": {"a": 1, "b": 1}})] * 2
    return [(problem, limits, um.solve(problem, **limits)) for problem, limits in asked]


def check(executor, scenarios):
    futures = [executor.submit(um.solve, problem, **limits) for problem, limits, _ in scenarios]
    for future, (problem, _, expected) in zip(futures, scenarios, strict=True):
        plan = future.result(timeout=60)
        assert plan == expected
        assert not plan.upgraded.flags.writeable
        assert executor.submit(um.verify, problem, plan).result(timeout=60).total == plan.exact_total
    jobs = scenarios[1][0]
    assert executor.submit(um.curve, jobs).result(timeout=60) == um.curve(jobs)
    with pytest.raises(um.InfeasibleError) as caught:
        executor.submit(um.solve, um.Assignment([1], [0], [1, 1])).result(timeout=60)
    assert caught.value.customers == (0, 1)


def test_a_thread_pool(scenarios):
    with ThreadPoolExecutor(4) as pool:
        check(pool, scenarios)


def test_a_local_dask_cluster(scenarios):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 1, "threads_per_worker": 2}
    with distributed.LocalCluster(processes=True, **local) as cluster, distributed.Client(cluster) as client:
        check(client, scenarios)

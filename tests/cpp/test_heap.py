"""The kernel's priority queue, against the standard library's multiset."""

import pytest

from tests.cpp.programs import build, run

SHAPES = ["even", "equal", "few", "mostly_equal", "rising", "falling", "dijkstra", "either_side"]


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    return build("heap.cpp", tmp_path_factory.mktemp("heap"))


@pytest.mark.parametrize("shape", SHAPES)
def test_pushes_and_pops_in_any_order(program, shape):
    assert run(program, shape) == "ok\n"


def test_nodes_are_announced_a_few_at_a_time(program):
    assert run(program, "warnings") == "ok\n"

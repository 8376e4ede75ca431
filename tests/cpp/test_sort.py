"""The kernel's radix sort, against the standard library's stable sort."""

import pytest

from tests.cpp.programs import build, run

SHAPES = ["even", "equal", "few", "rising", "falling", "tail", "clusters", "pairs", "extremes"]


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    return build("sort.cpp", tmp_path_factory.mktemp("sort"))


@pytest.mark.parametrize("shape", SHAPES)
def test_keys_of_each_width_are_sorted_stably(program, shape):
    assert run(program, shape) == "ok\n"

"""The verifier's envelope, against trying every line."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from upmatch.proof import envelope, exact_arrays
from upmatch.proof.envelope import lower_envelope
from upmatch.proof.exact_arrays import to_exact

BASES = st.sampled_from([0, 2**30, 2**61, 2**62 - 9, 2**63, 2**100, 2**450, 2**1100])
SMALL = st.integers(-8, 8)


def check(lines, points):
    """With the forms of array for a few numbers, and with those for many."""
    least = [min(slope * x + offset for slope, offset in lines) for x in points]
    for many in (exact_arrays.MANY, 2):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(exact_arrays, "MANY", many)
            found = lower_envelope(*map(to_exact, zip(*lines, strict=True)))
            assert found.at(to_exact(points)).tolist() == least


@settings(max_examples=200)
@given(st.lists(st.tuples(SMALL, SMALL), min_size=1, max_size=12), st.lists(SMALL, max_size=6), BASES, BASES)
def test_any_lines_give_the_least(lines, points, steep, far):
    check([(steep + slope, offset - far * slope) for slope, offset in lines], [far + x for x in points])


@given(st.lists(SMALL, min_size=1, max_size=9), BASES)
def test_tangents_are_taken_even_where_floats_cannot_tell_the_points_apart(touching, far):
    lines = [(-2 * at, at * at + 2 * at * far) for at in touching]
    check(lines, [far + x for x in range(-9, 10)])


@pytest.mark.parametrize("far", [0, 2**100])
def test_a_line_that_hides_a_long_run_of_others(far):
    lines = [(-2 * at, at * at + 2 * at * far) for at in range(300)]
    lines[150] = (lines[150][0], lines[150][1] - 100**2)
    check(lines, [far + x for x in range(-2, 302)])


@pytest.mark.parametrize("far", [0, 2**100])
def test_lines_that_are_rounded_from_a_convex_function_need_no_loop_in_python(far, monkeypatch):
    draw = random.Random(0)
    corners = [far + x for x in range(0, 1000, 100)]
    slopes = draw.sample(range(10**6), 3000)
    # Each line touches the function at a corner, up to the rounding of thirds.
    lines = [
        (s, max((far - x) * (x - far - 1500) * 2000 // 3 - s * (3 * x + 1) // 3 for x in corners))
        for s in slopes
    ]
    monkeypatch.delattr(envelope, "_hull")
    check(lines, [x + step for x in corners for step in (-1, 0, 1, 2, 50)])

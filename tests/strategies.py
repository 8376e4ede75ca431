"""Hypothesis strategies for small problems full of ties and zeros."""

from hypothesis import strategies as st


@st.composite
def small_assignments(draw, most=7):
    """The lists (cost, upgraded_cost, demand), with no upgrade that makes a supplier dearer."""
    number = st.integers(0, draw(st.sampled_from([1, 3, 8, 100])))
    pairs = draw(st.lists(st.tuples(number, number), max_size=most))
    customers = max(0, len(pairs) - draw(st.sampled_from([0, 0, 0, 1, 2, most])))
    demand = draw(st.lists(number, min_size=customers, max_size=customers))
    return [max(pair) for pair in pairs], [min(pair) for pair in pairs], demand

"""The paper, step by step: its LP, its rounding, its pairs and penalties, and its examples.

Armbruster, Rohwedder, Weltge, Wiese and Zhang, "Multiplicative assignment with upgrades",
arXiv:2504.07663. See `docs/theory.md`.
"""

from upmatch.study.examples import EXAMPLES, Example
from upmatch.study.relaxation import Vertex, has_distinct_values, solve_lp
from upmatch.study.steps import Step, Trace, round_vertex, trace

__all__ = [
    "EXAMPLES",
    "Example",
    "Step",
    "Trace",
    "Vertex",
    "has_distinct_values",
    "round_vertex",
    "solve_lp",
    "trace",
]

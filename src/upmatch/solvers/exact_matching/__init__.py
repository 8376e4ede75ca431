"""Perfect matchings whose totals meet given goals: the engine of `algebraic` and `upmatch.matching`."""

"""How soon `flow` has a close plan for the slow shapes, counted in exact solves of the easy shape `half`."""

import upmatch as um
from benchmarks.instances import Shape, named_shape
from benchmarks.slow_shapes import FLOATS, LATTICES, slow_shape
from benchmarks.timing import scaled, show, timed, verdict

GAP = 1e-4
MOST_EASY_SOLVES = 3
MOST_GAP_THEN = 1e-3


def verified_solve(shape: Shape, **options: float) -> tuple[float, um.Plan]:
    seconds, plan = timed(lambda: um.solve(shape.problem(), shape.upgrades, **options))
    if um.verify(plan.problem, plan).bound < plan.exact_bound:
        raise RuntimeError(f"the bound is not proved: {shape.name}")
    return seconds, plan


def main() -> None:
    n = scaled(10**6)
    easy = min(verified_solve(named_shape("half", "random", n, n // 5))[0] for _ in range(3))
    show(f"half, n = {n:,}, exactly", easy)
    for name in ("noisy_harmonic", *LATTICES, *FLOATS):
        shape = slow_shape(name, n)
        seconds, plan = verified_solve(shape, gap=GAP)
        outcome = verdict(plan.gap <= GAP and seconds <= MOST_EASY_SOLVES * easy, MOST_EASY_SOLVES)
        show(
            f"{name}, gap={GAP:g}",
            seconds,
            note=f"gap {plan.gap:.0e} in {seconds / easy:.1f} solves ({outcome})",
        )
        for solves in (MOST_EASY_SOLVES, 0):
            seconds, plan = verified_solve(shape, time_limit=solves * easy)
            outcome = verdict(plan.gap < MOST_GAP_THEN, MOST_GAP_THEN)
            show(f"    stopped after {solves} solves", seconds, note=f"gap {plan.gap:.0e} ({outcome})")


if __name__ == "__main__":
    main()

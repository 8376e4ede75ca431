"""`flow` from NumPy arrays to a plan with its certificate, and `verify`, on the named shapes."""

from benchmarks.measure import NOISE, Case, compare, show_speedup
from benchmarks.slow_shapes import FLOATS, LATTICES
from benchmarks.timing import scaled

MILLION = 10**6
EASY = ("independent, random, 0.2", "half, random, 0.2")
# For each shape and size: how many times as fast as release 85c3f29 it should be.
TARGETS = {(shape, MILLION): NOISE for shape in (*EASY, *FLOATS, *LATTICES)} | {
    ("inverse_demand", MILLION): 2,
    ("harmonic_jobs", 300_000): 3,
    ("noisy_harmonic", MILLION): 3,
    ("many_machines", MILLION): 25,
    ("few_demands", 50_000): 25,
}
WITH_FLOATS = (*FLOATS, "inverse_demand", "noisy_harmonic", "many_machines", "few_demands")
VERIFYING_FLOATS = 4


def main() -> None:
    for (shape, n), target in TARGETS.items():
        case = Case(shape, scaled(n), repeats=3 if shape in EASY else 1, verifies=True)
        ours, theirs = compare(case, target)
        wanted = VERIFYING_FLOATS if shape in WITH_FLOATS else NOISE
        show_speedup(f"    verify {shape}", ours.verifying, theirs and theirs.verifying, wanted)


if __name__ == "__main__":
    main()

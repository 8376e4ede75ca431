"""Ordinary shapes that have been slow: a mild common speed-up on long-tailed data, floats, and ties."""

import numpy as np

from benchmarks.instances import Array, Shape

LATTICES = ("both_log_normal", "both_long_tailed", "harmonic_jobs", "inverse_demand", "tenth")
FLOATS = ("float_jobs", "float_speeds", "float_slots")


def slow_shape(name: str, n: int, seed: int = 1) -> Shape:
    rng = np.random.default_rng(seed)

    def whole(mean: float, spread: float) -> Array:
        return np.ceil(rng.lognormal(mean, spread, n)).astype(np.int64)

    match name:
        case "both_log_normal" | "both_long_tailed":  # every upgrade takes 10% off
            spread = 1 if name == "both_log_normal" else 2
            cost = whole(10, spread)
            return Shape(name, n * 2 // 5, (10 * cost, 9 * cost, whole(10, spread)))
        case "tenth":
            cost = whole(16, 2).clip(max=2**33)
            return Shape(name, n // 4, (cost, cost // 10, whole(6, 2).clip(max=10**6)))
        case "harmonic_jobs":
            time = 10**11 // np.arange(1, n + 1)
            return Shape(name, n * 2 // 5, (10 * time, 8 * time))
        case "float_jobs":
            time = rng.lognormal(-3, 2, n)
            return Shape(name, n * 2 // 5, (time, time / 2))
        case "float_speeds":
            time, speeds = rng.lognormal(0, 1.5, n), rng.uniform(1, 3, 30).round(2)
            return Shape(name, n * 2 // 5, (time, time * rng.uniform(0.1, 1, n)), {"speeds": speeds})
        case "float_slots":
            cost = rng.uniform(5, 120, n)
            return Shape(name, n // 10, (cost, cost * 0.6, rng.lognormal(4, 1.5, n)))
        case "inverse_demand":
            cost = np.exp(rng.uniform(0, 12, n))
            return Shape(name, n // 10, (cost, cost * 0.9, 1 / cost))
        case "noisy_harmonic":  # a few huge jobs, among a great many that all gain about the same
            rng = np.random.default_rng([8, seed])
            time = rng.permutation(1 / np.arange(1, n + 1) ** 0.9949107373351702)
            upgraded_time = time * 0.5 * rng.uniform(0.98, 1.02, n)
            return Shape(name, n // 10, (time, upgraded_time), {"speeds": np.array([1.88, 1.75, 1.21])})
        case "many_machines":  # this and the next have long runs of equal demands
            time = np.random.default_rng(7310 + seed).lognormal(1, 1.7, n)
            return Shape(name, n // 4, (time, time / 3), {"machines": 48})
        case "few_demands":
            rng = np.random.default_rng(3 + seed)
            cost = 100 * rng.random(n)
            return Shape(name, n * 35 // 100, (cost, cost / 2, rng.integers(1, 100, n * 3 // 4)))
    raise ValueError(f"unknown shape {name!r}")

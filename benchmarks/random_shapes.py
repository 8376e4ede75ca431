"""Seeded random shapes: distributions of costs and demands, speed-ups, machines, k and floats."""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.instances import Array, Random, Shape

# Each draws n positive floats, of a width from 0 (narrow) to 1 (long-tailed).
DISTRIBUTIONS: dict[str, Callable[[Random, int, float], Array]] = {
    "uniform": lambda rng, n, width: rng.uniform(1 - width, 1, n),
    "log-normal": lambda rng, n, width: rng.lognormal(0, 2.5 * width, n),
    "log-uniform": lambda rng, n, width: np.exp(rng.uniform(0, 12 * width, n)),
    "exponential": lambda rng, n, width: rng.exponential(1, n) + (1 - width) / 10,
    "Pareto": lambda rng, n, width: 1 + rng.pareto(3 - 2 * width, n),
    "harmonic": lambda rng, n, width: rng.permutation(1 / np.arange(1, n + 1) ** (0.5 + width / 2)),
    "clusters": lambda rng, n, width: rng.choice(rng.uniform(1, 100, 20), n) + rng.uniform(0, width, n),
}
# Each gives the upgraded costs, from the costs and a share between 0 and 1.
UPGRADES: dict[str, Callable[[Random, Array, float], Array]] = {
    "one factor": lambda rng, cost, share: cost * share,
    "nearly one factor": lambda rng, cost, share: cost * share * rng.uniform(0.98, 1.02, len(cost)),
    "three factors": lambda rng, cost, share: cost * share ** rng.integers(1, 4, len(cost)),
    "varied factors": lambda rng, cost, share: cost * rng.uniform(share / 2, 1, len(cost)),
    "one saving": lambda rng, cost, share: np.maximum(0, cost - np.quantile(cost, share / 2)),
    "a timeout": lambda rng, cost, share: np.minimum(cost, np.quantile(cost, share / 2)),
}
SHARES = (0.1, 0.2, 0.25, 1 / 3, 0.5, 0.5, 2 / 3, 0.7, 0.8, 0.9, 0.95)
# Of a column of integers; `None` keeps the floats. Products of the long ones are past 64 bits.
MEDIANS = (None, None, None, 10**2, 10**4, 10**6, 10**11)
MACHINES = (1, 1, 1, 4, 8, 16, 48, 200, 500)
DEMAND_VALUES = (3, 10, 100, 1000)  # where many demands are equal: how many different ones there are
COUNTS_FOR_A_DRAW = 3


def _pick(rng: Random, choices: Any) -> Any:
    return list(choices)[rng.integers(len(choices))]


def _column(choices: Random, values: Random, n: int) -> tuple[str, Array]:
    kind = _pick(choices, DISTRIBUTIONS)
    width = choices.uniform(0.2, 1)
    median = _pick(choices, MEDIANS)
    column = DISTRIBUTIONS[kind](values, n, width)
    if median is None:
        return f"{kind} floats of width {width:.2f}", column
    whole = np.ceil(column * (median / np.median(column))).clip(max=2**61).astype(np.int64)
    return f"{kind} integers of width {width:.2f} about {median:.0e}", whole


def _demands(choices: Random, values: Random, n: int) -> tuple[str, Array]:
    served = _pick(choices, (0.5, 0.75, 1, 1))
    count = int(served * n)
    if choices.random() < 0.4:
        top = _pick(choices, DEMAND_VALUES)
        return f"{served}n demands of {top} values", values.integers(1, top + 1, count)
    name, demand = _column(choices, values, count)
    return f"{served}n demands, {name}", demand


def _share_upgraded(choices: Random) -> float:
    if choices.random() < 0.2:
        return float(_pick(choices, (0.001, 0.01)))
    return round(choices.uniform(0.02, 0.9), 2)


def plateau_shape(seed: int, n: int) -> Shape:
    """Floats under one speed-up, with long runs of equal demands: from many machines, or from few values."""
    choices = np.random.default_rng([seed, 0])
    values = np.random.default_rng([seed, 1])
    kind = _pick(choices, ("uniform", "log-normal"))
    cost = DISTRIBUTIONS[kind](values, n, choices.uniform(0.2, 1))
    speedup = _pick(choices, (1.25, 1.5, 2, 3, 5))
    part = _share_upgraded(choices)
    name = f"{kind} floats / {speedup}; k = {part}n"
    upgrades = max(1, int(part * n))
    if choices.random() < 0.5:
        machines = _pick(choices, [count for count in MACHINES if count >= 8])
        return Shape(
            f"{name}; machines: {machines}", upgrades, (cost, cost / speedup), {"machines": machines}
        )
    top = _pick(choices, DEMAND_VALUES)
    demand = values.integers(1, top + 1, int(_pick(choices, (0.5, 0.75, 1)) * n))
    return Shape(f"{name}; {len(demand):,} demands of {top} values", upgrades, (cost, cost / speedup, demand))


def random_shape(seed: int, n: int) -> Shape:
    """The seed alone decides the kind of problem, whatever its size.

    Seeds come in runs of `COUNTS_FOR_A_DRAW`, which share their rows and differ in k.
    """
    draw = seed // COUNTS_FOR_A_DRAW
    choices = np.random.default_rng([draw, 0])
    values = np.random.default_rng([draw, 1])
    costs, cost = _column(choices, values, n)
    upgrade = _pick(choices, ["one factor", "one factor", *UPGRADES])  # which is the hardest
    share = _pick(choices, SHARES)
    columns = [cost, UPGRADES[upgrade](values, cost, share).astype(cost.dtype)]
    machines: dict[str, Any] = {}
    if choices.random() < 0.5:
        served, demand = _demands(choices, values, n)
        columns.append(demand)
    elif choices.random() < 0.75:
        machines["machines"] = _pick(choices, MACHINES)
        served = f"machines: {machines['machines']}"
    else:
        machines["speeds"] = choices.uniform(1, 3, _pick(choices, (3, 10, 30))).round(2)
        served = f"speeds: {len(machines['speeds'])}"
    part = _share_upgraded(np.random.default_rng([seed, 2]))
    name = f"{costs}; {upgrade}, {share:.2f}; {served}; k = {part}n"
    return Shape(name, max(1, int(part * n)), tuple(columns), machines)

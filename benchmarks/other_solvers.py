"""The same problem in other software. Each function loads its library and returns a solver.

A solver gives the optimal total. The exact ones work in doubles, and the chord method is spared the
step that turns its two ends into a plan: both are in their favour.
"""

from collections.abc import Callable

import numpy as np

from benchmarks.instances import Array

Solver = Callable[[Array, Array, Array, int], float]


def _chord(match: Callable[[Array], Array]) -> Solver:
    """The paper's method, on a function that gives each row its column in a lightest matching."""

    def solve(cost: Array, upgraded_cost: Array, demand: Array, upgrades: int) -> float:
        regular, upgraded = (np.outer(costs, demand).astype(float) for costs in (cost, upgraded_cost))
        falling = np.sort(demand)[::-1].astype(float)
        fewer, more = (0, np.sort(cost) @ falling), (len(cost), np.sort(upgraded_cost) @ falling)
        while True:
            price = (fewer[1] - more[1]) / (more[0] - fewer[0])
            pairs = np.arange(len(cost)), match(np.minimum(regular, upgraded + price))
            chosen = upgraded[pairs] + price < regular[pairs]
            count, total = chosen.sum(), np.where(chosen, upgraded[pairs], regular[pairs]).sum()
            if count == upgrades:
                return total
            if not fewer[0] < count < more[0]:
                return fewer[1] - price * (upgrades - fewer[0])
            fewer, more = ((count, total), more) if count < upgrades else (fewer, (count, total))

    return solve


def chord_on_scipy() -> Solver:
    from scipy.optimize import linear_sum_assignment

    return _chord(lambda weights: linear_sum_assignment(weights)[1])


def chord_on_pot() -> Solver:
    from ot import emd

    def match(weights: Array) -> Array:
        ones = np.ones(len(weights))
        return emd(ones, ones, weights / weights.max(), numItermax=10**9).argmax(axis=1)

    return _chord(match)


def lp_in_highs() -> Solver:
    from scipy import sparse
    from scipy.optimize import linprog

    def solve(cost: Array, upgraded_cost: Array, demand: Array, upgrades: int) -> float:
        n = len(cost)
        weights = np.outer(np.concatenate([cost, upgraded_cost]), demand).astype(float).ravel()
        each, ones = sparse.eye(n), np.ones((1, n))
        pairs = sparse.vstack([sparse.kron(each, ones), sparse.kron(ones, each)])
        unit = weights.mean() / 1000
        result = linprog(
            weights / unit,
            A_ub=np.repeat([[0, 1]], n * n, axis=1),
            b_ub=[upgrades],
            A_eq=sparse.hstack([pairs, pairs]),
            b_eq=np.ones(2 * n),
            method="highs-ipm",  # some twenty times as fast as the simplex method here
        )
        return result.fun * unit

    return solve


def cp_sat() -> Solver:
    from ortools.sat.python import cp_model

    def solve(cost: Array, upgraded_cost: Array, demand: Array, upgrades: int) -> float:
        model, n = cp_model.CpModel(), len(cost)
        used = np.array([model.new_bool_var("") for _ in range(2 * n * n)]).reshape(2, n, n)
        for index in range(n):
            model.add_exactly_one(used[:, index].ravel().tolist())
            model.add_exactly_one(used[:, :, index].ravel().tolist())
        model.add(cp_model.LinearExpr.sum(used[1].ravel().tolist()) <= upgrades)
        weights = np.outer(np.concatenate([cost, upgraded_cost]), demand)
        model.minimize(cp_model.LinearExpr.weighted_sum(used.ravel().tolist(), weights.ravel().tolist()))
        solver = cp_model.CpSolver()
        # The LP is tight, so all of it goes in at once, and nothing is spent on presolve.
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = 2
        solver.parameters.add_lp_constraints_lazily = False
        solver.parameters.cp_model_presolve = False
        solver.parameters.cp_model_probing_level = 0
        solver.parameters.root_lp_iterations = 10**7
        if solver.solve(model) != cp_model.OPTIMAL:
            raise RuntimeError("CP-SAT proved no optimum")
        return solver.objective_value

    return solve

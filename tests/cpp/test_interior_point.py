"""The interior-point method, against SciPy's simplex method and against weak duality.

`cpp/interior_point.hpp` states the program. Any slopes prove a lower bound on it. So a feasible point whose
cost meets the bound of its slopes is optimal, and so are they.
"""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.optimize import linprog

from upmatch import _relaxation

TOLERANCE = 1e-8
ERROR = 1e-6  # allowed in a cost or a row's value, which are of the order of 1 to 100
# A faulty direction often still converges. These programs take up to 13 steps, and 18 without the corrector.
MOST_STEPS = 15
# Rows, how many of them are running sums, and columns.
SHAPES = [(1, 0, 1), (1, 1, 6), (6, 0, 4), (8, 8, 5), (12, 7, 20), (40, 30, 25)]


@dataclass(frozen=True)
class Program:
    """The arguments of `minimise`. The arrays of pieces have a row for each row of the matrix."""

    row: np.ndarray
    column: np.ndarray
    entry: np.ndarray
    running: int
    cost: np.ndarray
    centre: np.ndarray
    extent: np.ndarray
    piece_cost: np.ndarray
    curve: np.ndarray

    @property
    def matrix(self):
        dense = np.zeros((len(self.centre), len(self.cost)))
        np.add.at(dense, (self.row, self.column), self.entry)
        dense[: self.running] = dense[: self.running].cumsum(axis=0)
        return dense


def random_program(shape, seed, is_curved):
    """A feasible program with entries that repeat. The slopes of each row's three pieces rise."""
    rows, running, columns = shape
    random = np.random.default_rng(seed)
    entries = 3 * (rows + columns)
    extent = random.uniform(0.2, 2, (rows, 3))
    slopes = np.sort(random.normal(0, 2, (rows, 6)))
    at_start, at_end = slopes[:, 0::2], slopes[:, 1::2]
    program = Program(
        row=random.integers(rows, size=entries),
        column=random.integers(columns, size=entries),
        entry=random.normal(size=entries),
        running=running,
        cost=random.normal(0, 3, columns),
        centre=np.zeros(rows),
        extent=extent,
        piece_cost=at_start * extent,
        curve=(at_end - at_start) * extent * is_curved,
    )
    # Some point, which is not the method's start, puts each row in the middle of its range.
    return replace(program, centre=program.matrix @ random.random(columns) - extent.sum(axis=1) / 2)


def minimise(program, tolerance=TOLERANCE, solver=None):
    """The point, the slopes, and the number of steps."""
    x = np.empty(len(program.cost))
    slopes = np.empty(len(program.centre))
    steps = _relaxation.minimise(
        row=program.row,
        column=program.column,
        entry=program.entry,
        running=program.running,
        cost=np.append(program.cost, program.piece_cost),
        curve=np.append(np.zeros(len(x)), program.curve),
        centre=program.centre,
        extent=program.extent.ravel(),
        tolerance=tolerance,
        solver=solver,
        x=x,
        slopes=slopes,
    )
    return x, slopes, steps


def cost_at(program, x):
    """The cost of a point, which must be feasible. A row fills its pieces in order, as their slopes rise."""
    assert ((x >= 0) & (x <= 1 + ERROR)).all()
    above_centre = program.matrix @ x - program.centre
    ends = program.extent.cumsum(axis=1)
    assert ((above_centre > -ERROR) & (above_centre < ends[:, -1] + ERROR)).all()
    filled = np.clip((above_centre[:, None] - ends) / program.extent + 1, 0, 1)
    return program.cost @ x + np.sum(program.piece_cost * filled + program.curve * filled**2 / 2)


def bound_from(program, slopes):
    """The least of the Lagrangian, in which each variable and each piece chooses alone."""
    reduced = program.cost + slopes @ program.matrix
    linear = program.piece_cost - slopes[:, None] * program.extent
    filled = np.clip(-linear / np.maximum(program.curve, 1e-100), 0, 1)
    of_pieces = np.sum(linear * filled + program.curve * filled**2 / 2)
    return np.minimum(reduced, 0).sum() + of_pieces - slopes @ program.centre


class NumpySystem:
    """Newton's system, solved whole. The method takes such an object in place of its own Cholesky factor."""

    def __init__(self, matrix):
        self.matrix = matrix

    def factor(self, diagonal, give):
        upper = [np.diag(np.frombuffer(diagonal)), self.matrix.T]
        lower = [self.matrix, -np.diag(np.frombuffer(give))]
        self.system = np.block([upper, lower])
        return True

    def solve(self, first, second):
        return np.linalg.solve(self.system, np.frombuffer(first + second))


@pytest.mark.parametrize("shape", SHAPES)
def test_a_linear_program_costs_what_the_simplex_method_finds(shape):
    for seed in range(5):
        program = random_program(shape, seed, is_curved=False)
        pieces = np.repeat(np.eye(len(program.centre)), 3, axis=1) * program.extent.ravel()
        simplex = linprog(
            np.append(program.cost, program.piece_cost),
            A_eq=np.hstack([program.matrix, -pieces]),
            b_eq=program.centre,
            bounds=(0, 1),
            method="highs-ds",
        )
        x, slopes, _ = minimise(program)
        assert cost_at(program, x) == pytest.approx(simplex.fun, abs=ERROR)
        assert bound_from(program, slopes) == pytest.approx(simplex.fun, abs=ERROR)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("is_curved", [False, True])
@pytest.mark.parametrize("is_own_system", [False, True])
def test_the_point_meets_the_bound_of_the_slopes_in_few_steps(shape, is_curved, is_own_system):
    for seed in range(10):
        program = random_program(shape, seed, is_curved)
        solver = None if is_own_system else NumpySystem(program.matrix)
        x, slopes, steps = minimise(program, solver=solver)
        assert cost_at(program, x) == pytest.approx(bound_from(program, slopes), abs=ERROR)
        assert steps <= MOST_STEPS


@pytest.mark.parametrize("scale", [2.0**-60, 2.0**60])
def test_the_unit_of_the_costs_does_not_matter(scale):
    program = random_program(SHAPES[-1], 0, is_curved=True)
    costs = {name: getattr(program, name) * scale for name in ("cost", "piece_cost", "curve")}
    x, slopes, _ = minimise(replace(program, **costs), TOLERANCE * scale)
    assert cost_at(program, x) == pytest.approx(bound_from(program, slopes / scale), abs=ERROR)


def test_a_wider_tolerance_ends_sooner():
    program = random_program(SHAPES[-1], 0, is_curved=True)
    x, slopes, steps = minimise(program, tolerance=0.01)
    assert cost_at(program, x) - bound_from(program, slopes) <= 0.01
    assert steps < minimise(program)[2]


def test_an_infeasible_program_ends_with_slopes_that_show_it():
    program = random_program(SHAPES[-2], 0, is_curved=True)
    program = replace(program, centre=program.centre + 1000)
    x, slopes, _ = minimise(program)
    dearest = np.abs(program.cost).sum() + np.abs(program.piece_cost).sum() + program.curve.sum()
    assert np.isfinite(x).all()
    assert dearest < bound_from(program, slopes) < np.inf


def test_a_system_that_cannot_be_factored_leaves_the_starting_point():
    program = random_program(SHAPES[2], 0, is_curved=True)
    solver = NumpySystem(program.matrix)
    solver.factor = lambda diagonal, give: False
    x, slopes, steps = minimise(program, solver=solver)
    assert (set(x), set(slopes), steps) == ({0.5}, {0}, 0)


@pytest.mark.parametrize(
    "change",
    [
        lambda program: {"row": program.row + 1},
        lambda program: {"column": program.column - 1},
        lambda program: {"entry": program.entry[1:]},
        lambda program: {"running": len(program.centre) + 1},
        lambda program: {"curve": program.curve[1:]},
        lambda program: {"extent": program.extent[1:]},
    ],
)
def test_arrays_that_do_not_fit_together(change):
    program = random_program(SHAPES[2], 0, is_curved=True)
    with pytest.raises(ValueError, match="do not fit together"):
        minimise(replace(program, **change(program)))

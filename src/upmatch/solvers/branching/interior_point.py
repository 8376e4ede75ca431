"""The way into `cpp/interior_point.hpp`, and Newton's system for it where that is large.

The first rows of its matrix are running sums of a sparse one, so the system is sparse in their differences.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

import upmatch._relaxation as compiled
from upmatch.model.integers import Floats, Indices

_DENSE_FLOPS = 4e6  # up to which dense algebra measured quicker than sparse
_FLOPS_PER_FILL = 200  # what an entry of a sparse factor takes, in the time of dense flops

# Hears how many numbers, and how many flops, some work took.
Spend = Callable[[int, int], None]


@dataclass(frozen=True, eq=False)
class Pieces:
    """Rows by pieces. A row's value is `centre` + Σ extent × u, at a cost of Σ cost × u + curve × u² / 2."""

    centre: Floats
    extent: Floats
    cost: Floats
    curve: Floats


@dataclass(frozen=True, eq=False)
class RunningMatrix:
    """Entries that may repeat. Each of the first `running` rows is the sum of itself and those before."""

    row: Indices
    column: Indices
    entry: Floats
    running: int
    shape: tuple[int, int]

    def times(self, x: Floats) -> Floats:
        values = np.bincount(self.row, self.entry * x[self.column], self.shape[0]).astype(np.float64)
        np.cumsum(values[: self.running], out=values[: self.running])
        return values

    def transposed_times(self, y: Floats) -> Floats:
        y = np.append(np.cumsum(y[: self.running][::-1])[::-1], y[self.running :])
        return np.bincount(self.column, self.entry * y[self.row], self.shape[1]).astype(np.float64)


class _SparseSystem:
    """Solves diagonal × dx + Mᵀ dy = first, and M dx - give × dy = second. Arrays arrive as bytes."""

    def __init__(self, matrix: RunningMatrix, spend: Callable[[int], None]) -> None:
        self._matrix, self._spend = matrix, spend
        self._place = np.arange(sum(matrix.shape))  # of each unknown, in the present factors
        self._sparse_place: Indices | None = None  # in an order that keeps the factors sparse

    def factor(self, diagonal: bytes, give: bytes) -> bool:
        self._diagonal, self._give = np.frombuffer(diagonal), np.frombuffer(give)
        try:
            if self._sparse_place is None:
                # Finding the order can take longer than the rest, and every step has the same pattern.
                self._factors = self._factored("MMD_AT_PLUS_A")
                self._sparse_place = self._factors.perm_c.astype(np.int64)
            else:
                self._place = self._sparse_place
                self._factors = self._factored("NATURAL")
        except RuntimeError:
            return False
        self._spend(_FLOPS_PER_FILL * self._factors.nnz)
        return True

    def _factored(self, ordering: Literal["MMD_AT_PLUS_A", "NATURAL"]) -> Any:
        """SuperLU's factors of the system, with each unknown and its equation moved to its place."""
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        matrix, (rows, columns), running = self._matrix, self._matrix.shape, self._matrix.running
        main, beside = self._give.copy(), self._give[: max(0, running - 1)]
        main[1:running] += beside
        every, row, step = np.arange(columns + rows), columns + matrix.row, columns + np.arange(len(beside))
        entries = np.concatenate(
            [self._diagonal, -main * (1 + 1e-15), matrix.entry, matrix.entry, beside, beside]
        )
        equations = self._place[np.concatenate([every, row, matrix.column, step, step + 1])]
        unknowns = self._place[np.concatenate([every, matrix.column, row, step + 1, step])]
        return splu(
            csc_array((entries, (equations, unknowns))),
            permc_spec=ordering,
            diag_pivot_thresh=0.0,  # The system is quasi-definite, so it needs no pivoting.
            relax=1,  # Most columns are short, and padding them into blocks measured twice as slow.
            panel_size=8,
            options={"SymmetricMode": True},
        )

    def solve(self, first: bytes, second: bytes) -> Floats:
        """Both dx and dy. Differences lose digits, so the result is refined once."""
        wanted = np.frombuffer(first), np.frombuffer(second)
        dx, dy = self._roughly(*wanted)
        reached = (
            self._diagonal * dx + self._matrix.transposed_times(dy),
            self._matrix.times(dx) - self._give * dy,
        )
        more_x, more_y = self._roughly(wanted[0] - reached[0], wanted[1] - reached[1])
        return np.append(dx + more_x, dy + more_y)

    def _roughly(self, first: Floats, second: Floats) -> tuple[Floats, Floats]:
        running = self._matrix.running
        differences = np.concatenate([first, np.diff(second[:running], prepend=0), second[running:]])
        ordered = np.empty_like(differences)
        ordered[self._place] = differences
        dx, dy = np.split(self._factors.solve(ordered)[self._place], [len(first)])
        return dx, np.append(-np.diff(dy[:running], append=0), dy[running:])


def minimise(
    cost: Floats, matrix: RunningMatrix, pieces: Pieces, tolerance: float, spend: Spend
) -> tuple[Floats, Floats]:
    """A point near the optimum, and each row's slope there."""
    (rows, columns), size = matrix.shape, len(cost) + pieces.cost.size
    flops = (rows // 8 + columns // 3) * columns**2
    sparse = _SparseSystem(matrix, partial(spend, size)) if flops > _DENSE_FLOPS else None
    x, slopes = np.empty(columns), np.empty(rows)
    costs = np.append(cost, pieces.cost), np.append(np.zeros(columns), pieces.curve)
    entries = matrix.row, matrix.column, matrix.entry, matrix.running
    steps = compiled.minimise(
        *entries, *costs, pieces.centre, pieces.extent.ravel(), tolerance, sparse, x, slopes
    )
    if sparse is None:
        spend(steps * size, steps * flops)
    return x, slopes

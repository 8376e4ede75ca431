"""What `flow` does on the side while it searches: it reports, and stops for the clock or the gap.

An early plan costs a few passes, so one is made only when the work has grown by some factor since the last.
The gap is decided by counted work alone, so every run stops at the same plan.
"""

from upmatch.model.control import Control, StopError
from upmatch.solvers.line.early import EarlyPlans
from upmatch.solvers.line.network import Line, Point

# Work is counted in settled nodes, of which a second has some ten million. An early plan takes as long as
# about three for each supplier.
_LITTLE_WORK = 5_000_000  # for which a proved optimum is worth waiting, whatever the gap
_WORK_BEFORE_THE_CLOCK = 0.25  # for each supplier: far less than sorting took, and enough for a close plan
_WORK_BEFORE_A_GAP_CHECK = 1  # for each supplier
_WORK_BEFORE_FIGURES = 8  # for each supplier


class Watch:
    """Follows the search on a line, and raises `StopError` inside it when it should end."""

    def __init__(self, line: Line, control: Control, nobody: Point, count: int, charge: int) -> None:
        self._line = line
        self._control = control
        self.plans = EarlyPlans(line, nobody, count, charge)
        self._suppliers = line.sizes[0]
        # Totals on a rounded line can be far from the true ones.
        self._checks_gap = control.gap > 0 and line.exact
        self._next_gap_check = _WORK_BEFORE_A_GAP_CHECK * self._suppliers
        self._next_figures = _WORK_BEFORE_FIGURES * self._suppliers
        self._figures: dict[str, object] = {}

    def poll(self) -> None:
        """Called often, also from within the kernel."""
        if self._control.wants_report:
            self._refresh_figures()
            self._control.report_now_and_then("searching for the price", **self._figures)
        if self._line.work >= _WORK_BEFORE_THE_CLOCK * self._suppliers and self._control.expired:
            raise StopError

    def hear(self, point: Point, work: int) -> None:
        """Called with each point that is solved, and the work that it took."""
        self.plans.hear(point)
        if not self._checks_gap or self._line.work < self._next_gap_check:
            return
        if point.level == 0 and self.plans.miss(point) == 0:
            return  # That is the optimum.
        # Each finer level takes about twice the work of the one before.
        expected = self._line.work + work * (2 ** (point.level + 1) - 1)
        if expected <= _LITTLE_WORK or not self.plans.has_news:
            return
        self._next_gap_check = 3 * self._line.work // 2
        total, bound = self._take_figures()
        if self._control.close_enough(total, bound):
            raise StopError

    def _refresh_figures(self) -> None:
        """With a gap to check, an early plan for the sake of a report could change where the search stops."""
        if self._line.exact and not self._checks_gap and self._line.work >= self._next_figures:
            self._next_figures = 3 * self._line.work
            self._take_figures()

    def _take_figures(self) -> tuple[int, int]:
        """The best total and bound, in the instance's units."""
        best = self.plans.best()
        total = int(best.total * self._line.unit)
        bound = int(best.bound * self._line.unit)
        self._figures = {"total": total, "bound": bound}
        return total, bound

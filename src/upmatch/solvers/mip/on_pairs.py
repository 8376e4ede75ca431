"""Any instance, pair by pair.

Under prices each pair takes the cheapest of its two or four ways of being upgraded, and what is left
is one matching. A core is the natural model on the ways whose reduced cost is small.
"""

from fractions import Fraction

import numpy as np

from upmatch.model.column import Column
from upmatch.model.integers import Floats, Indices, Integers, Mask, exact_sum, multiply, narrowest
from upmatch.solvers.arithmetic import integers, plus
from upmatch.solvers.assignment import Matcher
from upmatch.solvers.mip.program import Program
from upmatch.solvers.mip.record import Record
from upmatch.solvers.mip.relaxation import Choice, Core, Relaxed, make_choice
from upmatch.solvers.mip.rows import Prices
from upmatch.solvers.mip.selection import savings_under, switch_sides, upgrades_for
from upmatch.solvers.natural import Variables, natural_variables

_FIRST_CORE = 2  # ways for each customer, beside the one in the relaxed choice
_LARGEST_SKETCH = 4  # as an effort
_BLOCK = 2**18  # pairs


class _Ways:
    """Variables of the natural model, sorted by pair, and the graph of those pairs."""

    def __init__(self, record: Record, variables: Variables) -> None:
        instance = self._instance = record.instance
        self._poll = record.poll
        self.variables = variables
        supplier, customer = variables.supplier, variables.customer
        self._cost = instance.pair_costs(supplier, customer, variables.upgraded, variables.customer_upgraded)
        record.poll()
        self._first = np.flatnonzero(np.diff(supplier * instance.customers + customer, prepend=-1))
        shape = instance.suppliers, instance.customers
        self._matcher = Matcher(supplier[self._first], customer[self._first], shape, record.poll)
        # For each side, the item that each way upgrades, or one past the last item.
        none = record.rows.items
        self.items = [np.where(variables.upgraded, supplier, none)]
        if instance.upgraded_demand is not None:
            self.items.append(np.where(variables.customer_upgraded, instance.suppliers + customer, none))

    def costs(self, fees: Integers, scale: int) -> Integers:
        costs, fees = multiply(self._cost, scale), np.concatenate([fees, integers(0)])
        for item in self.items:
            self._poll()
            costs = plus(costs, fees[item])
        return costs

    def cheapest(self, fees: Integers, scale: int, guess: Integers) -> tuple[Choice, Integers, Integers]:
        """The best choice, with the duals of the suppliers and of the customers."""
        costs = self.costs(fees, scale)
        least = np.minimum.reduceat(costs, self._first)
        pair, potentials, values = self._matcher.cheapest(least, guess)
        way = self._first[pair]
        while (dearer := costs[way] > least[pair]).any():
            way = way + dearer
        chosen = np.zeros(len(fees) + 1, dtype=bool)
        for item in self.items:
            chosen[item[way]] = True
        return make_choice(self._instance, self.variables.supplier[way], chosen[:-1]), potentials, values


def _useful_variables(record: Record, supplier: Indices, customer: Indices) -> Variables:
    """Block by block, which spares memory and keeps an eye on the clock."""
    blocks = []
    for first in range(0, len(supplier), _BLOCK):
        record.poll()
        pairs = supplier[first : first + _BLOCK], customer[first : first + _BLOCK]
        blocks.append(vars(natural_variables(record.instance, pairs=pairs, useful_only=True)).values())
    return Variables(*map(np.concatenate, zip(*blocks, strict=True)))


class OnPairs:
    """On the given `pairs`, or all usable ones. `values` may be a guess at the customers' values."""

    def __init__(self, record: Record, values: Column, pairs: tuple[Indices, Indices] | None = None) -> None:
        self._record, self._instance, self._rows = record, record.instance, record.rows
        self._ways = _Ways(record, _useful_variables(record, *(pairs or self._instance.pairs())))
        self._promising = self._ways  # those of every plan that is no worse than the best one
        self._values = values

    def _guess(self, scale: int) -> Integers:
        factor = self._values.unit * scale
        return narrowest(self._values.integers.astype(object) * factor.numerator // factor.denominator)

    def relax(self, prices: Prices) -> Relaxed:
        fees, scale = self._rows.fees(prices)
        choice, potentials, values = self._ways.cheapest(fees, scale, self._guess(scale))
        self._values = Column(values, Fraction(1, scale))
        self._record.offer(upgrades_for(self._rows, choice.supplier_of, choice.chosen, fees, scale))
        if self._instance.upgraded_demand is not None:
            switched = switch_sides(self._rows, choice.supplier_of, choice.chosen)
            self._record.offer(upgrades_for(self._rows, choice.supplier_of, switched, fees, scale))
        return Relaxed(
            prices=prices,
            scale=scale,
            bound=Fraction(exact_sum(potentials) + exact_sum(values), scale) - self._rows.worth(prices),
            choice=choice,
            fees=fees,
            savings=multiply(savings_under(self._instance, choice.supplier_of, choice.chosen), scale),
            values=values,
            cheapest=potentials,
        )

    def round(self, relaxed: Relaxed, shares: Floats) -> None:
        """Nothing more: every matching is given upgrades within the limits when it is found."""

    def settle(self, chosen: Mask) -> Choice:
        ways, permitted = self._promising, np.r_[chosen, True]
        kept = np.logical_and.reduce([permitted[item] for item in ways.items])
        scale = 1 << int(chosen.sum()).bit_length()  # all the tie-breaking fees together are below it
        fees = plus(np.zeros(len(chosen), dtype=np.int64), self._instance.charge * scale + 1)
        return _Ways(self._record, ways.variables[kept]).cheapest(fees, scale, self._guess(scale))[0]

    def sketch(self, relaxed: Relaxed, effort: int) -> Core:
        return self.core(relaxed, self._record.excess(relaxed), min(1 + effort // 2, _LARGEST_SKETCH))

    def core(self, relaxed: Relaxed, room: int, effort: int) -> Core:
        instance, potentials = self._instance, relaxed.cheapest
        ways = self._promising
        duals = plus(potentials[ways.variables.supplier], relaxed.values[ways.variables.customer])
        reduced = plus(ways.costs(relaxed.fees, relaxed.scale), -duals)
        promising = reduced <= max(room, self._record.excess(relaxed))
        ways = self._promising = _Ways(self._record, ways.variables[promising])
        reduced = reduced[promising]

        reach, most = room, instance.customers * (1 + (_FIRST_CORE << effort))
        if 2 * np.count_nonzero(reduced <= room) > 3 * most:
            reach = int(np.partition(reduced, most)[most])
        kept = np.flatnonzero(reduced <= reach)

        items = self._rows.items
        # An earlier core may have ruled out ways of the relaxed choice, whose upgrades must then go.
        involved = [np.flatnonzero(relaxed.choice.chosen), *(item[kept] for item in ways.items)]
        free = np.setdiff1d(np.concatenate(involved), [items])
        program = Program()
        flips = program.add_variables(np.zeros(len(free), dtype=np.int64), 1, integer=True)
        used = program.add_variables(reduced[kept], 1, integer=True)
        idle = np.flatnonzero(-potentials <= room) if instance.suppliers > instance.customers else kept[:0]
        serves = program.add_equations(np.ones(instance.suppliers, dtype=np.int64))
        served = program.add_equations(np.ones(instance.customers, dtype=np.int64))
        program.put(serves[ways.variables.supplier[kept]], used, 1)
        program.put(serves[idle], program.add_variables(-potentials[idle], 1), 1)
        program.put(served[ways.variables.customer[kept]], used, 1)

        base = relaxed.choice.chosen[free]
        upgrades = np.zeros(items + 1, dtype=np.int64)
        upgrades[free] = program.add_equations(base.astype(np.int64))
        program.put(upgrades[free], flips, np.where(base, 1, -1))
        for item in ways.items:
            program.put(upgrades[item[kept]], used, (item[kept] < items).astype(np.int64))
        return Core(program, free, reach)

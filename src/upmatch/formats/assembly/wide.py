"""Wide tables of costs, with suppliers down and customers across."""

import itertools
from dataclasses import replace

import numpy as np

from upmatch.formats.assembly.closing import is_near, is_total, summary_rows
from upmatch.formats.assembly.matrices import Matrix, check_pairs, look_up
from upmatch.formats.assembly.pairs import Side
from upmatch.formats.assembly.rows import Session, describe_cell, places_of, wrong_cells
from upmatch.formats.assembly.selection import holds_text, select_columns
from upmatch.formats.columns.amounts import Context, choose_decimal, to_amounts
from upmatch.formats.columns.headers import is_unnamed, parse_header
from upmatch.formats.columns.measures import Measure, in_one_unit
from upmatch.formats.columns.quantity import looks_numeric
from upmatch.formats.columns.roles import UPGRADED_COST, Role
from upmatch.formats.columns.style import INFINITE, sort_cells
from upmatch.formats.parsers.table import Table
from upmatch.formats.reading import Places
from upmatch.model.errors import InputError
from upmatch.model.integers import Indices, exact_sum

_ENTRY = replace(UPGRADED_COST, signed=True)


def from_wide(
    session: Session, costs: Table, upgraded: Table | None, supplier: Role, customer: Role
) -> Matrix:
    """An empty cost is infinite. The second table may list the same names in another order."""
    first = _read(session, costs, supplier, customer)
    cost = first.measures["cost"]
    if cost.missing.any():
        session.notes.append(f"cells of {costs.source} without a cost, read as inf: {cost.missing.sum():,}")
    cost = replace(cost, infinite=cost.infinite | cost.missing, missing=np.zeros_like(cost.missing))
    if upgraded is None:
        return replace(first, measures={"cost": cost})
    second = _read(session, upgraded, supplier, customer)
    down, across = _aligned(first.suppliers, second.suppliers), _aligned(first.customers, second.customers)
    cost, after = in_one_unit([cost, second.measures["cost"].take(np.ix_(down, across))], session.notes)
    return replace(first, measures={"cost": cost, "upgraded_cost": after})


def _read(session: Session, table: Table, supplier: Role, customer: Role) -> Matrix:
    bare = all(looks_numeric(cell) or cell.lower() in INFINITE for cell in table.headers)
    if bare and table.header_number and not supplier.header:
        table, label = table.without_header(), None
    else:
        label = _name_column(table, supplier, session.notes)
    session.notes += table.notes
    if table.faults:
        raise InputError(f"{table.place(min(table.faults))}: {table.faults[min(table.faults)]}")
    check_pairs(table.source, len(table), len(table.headers) - 1)
    texts = {at: table.cells(at) for at in range(len(table.headers)) if at != label}
    columns = [at for at in texts if table.headers[at] or any(texts[at])]
    names = [] if label is None else list(table.cells(label))

    def place(entry: int) -> str:
        return table.place(entry % len(table), columns[entry // len(table)])

    # The whole table has one style and one unit, which its corner may state.
    cells = sort_cells(list(itertools.chain.from_iterable(texts[at] for at in columns)))
    corner = parse_header("" if label is None else table.headers[label])
    context = Context(place, corner, unit=corner.unit or session.unit)
    amounts = to_amounts(cells, session.decimal or choose_decimal(cells, [], table.habit, context), context)
    if (wrong := wrong_cells(amounts, _ENTRY)).any():
        entry = int(wrong.argmax())
        raise InputError(f"{place(entry)}: {describe_cell(amounts, cells.texts[entry], entry)}")
    session.notes += (f"{table.source}: {note}" for note in amounts.notes)
    measure = Measure(
        amounts.column, amounts.missing, amounts.infinite, table.source, amounts.unit, amounts.unit_in_cells
    )

    entry_at = np.arange(len(cells.texts)).reshape(len(columns), len(table)).T
    values = amounts.column.integers[entry_at]
    if (
        len(columns) > 1
        and is_total(table.headers[columns[-1]])
        and is_near(exact_sum(values[:, -1]), exact_sum(values[:, :-1]))
    ):
        session.notes.append(
            f"{table.source}: left out column {table.title(columns.pop())}, which sums up the others"
        )
    kept = np.ones(len(table), dtype=bool)
    if columns and names and is_total(names[-1]):
        kept = ~summary_rows(table, names, values[:, 0], amounts.cause[entry_at[:, 0]] == 0, session.notes)
    supplier_names = [(names and names[row]) or str(row + 1) for row in np.flatnonzero(kept).tolist()]
    customer_names = [table.headers[at] or str(number) for number, at in enumerate(columns, 1)]
    across = Places(
        (table.source,),
        ("column",),
        np.zeros(len(columns), dtype=np.int64),
        np.array(columns, dtype=np.int64) + 1,
    )
    return Matrix(
        Side(
            supplier, supplier_names, places_of(table, kept), None if label is None else table.headers[label]
        ),
        Side(customer, customer_names, across),
        {"cost": measure.take(entry_at[kept, : len(columns)])},
    )


def _name_column(table: Table, supplier: Role, notes: list[str]) -> int | None:
    if supplier.header is not None:
        return select_columns(table, [supplier], notes).get(supplier)
    first = next((at for at, header in enumerate(table.headers) if header or any(table.cells(at))), 0)
    header = table.headers[first]
    if is_unnamed(header) or supplier.candidates([header]) or holds_text(table, first):
        return first
    if table.header_number is None:
        return None
    raise InputError(
        f"{table.source}: column {table.title(first)} could hold the suppliers' names or a customer's costs;"
        f" pass {supplier.option} with its header if it holds names, or with '' if not"
    )


def _aligned(model: Side, other: Side) -> Indices:
    """For each name of `model`, its place in `other`, which must have the same names."""
    if model.names == other.names:
        return np.arange(len(model.names))
    look_up(other, model)
    return look_up(model, other)

"""Today's placement: a column that names each customer's supplier, or each supplier's customers."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from upmatch.formats.assembly.intake import Intake
from upmatch.formats.assembly.layout import Layout
from upmatch.formats.assembly.pair_lists import UNKNOWN, NamedSide
from upmatch.formats.assembly.rows import Rows
from upmatch.formats.columns.roles import Role
from upmatch.formats.reading import Places
from upmatch.model.errors import InputError
from upmatch.model.integers import Indices, Integers
from upmatch.model.problems import Assignment
from upmatch.text.option_names import option
from upmatch.text.wording import counted, quoted

CURRENT = Role("current", "current_column", (), numeric=False)
_BETWEEN_NAMES = re.compile(r"\s*[;,\n]\s*")
# The index of each side in a pair of them.
_SUPPLIERS = 0
_CUSTOMERS = 1
_Entry = tuple[int, str]  # a row, and a name that its cell gives


def find_placement(intake: Intake, *sides: Sequence[Layout]) -> None:
    """Find the column of today's placement that its option names, on either side or on both.

    A column that already plays a role is passed over, since one table's header for the placement is often
    the other's for its own names.
    """
    role = intake.role(CURRENT)
    if not role.header:
        return
    found = False
    for layouts in sides:
        if all(_free_matches(layout, role) for layout in layouts):
            found = True
            for layout in layouts:
                _give_role(intake, layout, role)
    if not found and not any(question.blocking for question in intake.questions):
        tables = "; ".join(f"{layouts[0].table.source}: {layouts[0].columns_text()}" for layouts in sides)
        raise InputError(
            f"{role.option} names {quoted(role.header)}, but neither table has such a column that plays no"
            f" other role ({tables})"
        )


def _free_matches(layout: Layout, role: Role) -> list[int]:
    """Those of the columns that best match the role's header that are still free."""
    groups = role.candidates(layout.table.headers)
    return layout.free_among(groups[0]) if groups else []


def _give_role(intake: Intake, layout: Layout, role: Role) -> None:
    """Add the role to a finished layout, and give it the column that matches, or ask which of several."""
    columns = _free_matches(layout, role)
    layout.wanted = replace(layout.wanted, roles=[*layout.wanted.roles, role])
    if len(columns) > 1:
        layout.ask_which(role, columns)
        intake.questions.append(layout.questions[-1])
    else:
        layout.give(role, columns[0], f"named by {role.option}")


def read_placement(
    intake: Intake, problem: Assignment, rows: tuple[Rows, Rows], sides: tuple[NamedSide, NamedSide]
) -> tuple[int, ...] | None:
    """Each customer's supplier today, or -1; or None if no table has the column.

    `rows` and `sides` give the suppliers first. Where both tables have the column, one readable is enough.
    """
    placements = []
    faults = []
    for own in (_CUSTOMERS, _SUPPLIERS):
        if CURRENT.name in rows[own].labels:
            try:
                placements.append(_placement(intake, problem, rows[own], own, sides))
            except InputError as fault:
                faults.append(fault)
    if not placements:
        if faults:
            raise faults[0]
        return None

    customers = sides[_CUSTOMERS]
    current = placements[0]
    differs = current != placements[-1]
    if differs.any():
        at = int(differs.argmax())
        raise InputError(
            f"{customers.places[at]}: the two tables disagree on where {quoted(customers.names[at])} is today"
        )
    unplaced = np.flatnonzero(current < 0)
    if len(unplaced):
        intake.notes.append(
            f"today's placement has no supplier for {counted(len(unplaced), 'customer')}, such as"
            f" {quoted(customers.names[unplaced[0]])}; today's total leaves them out, and each is one move"
        )
    return tuple(current.tolist())


def _placement(
    intake: Intake, problem: Assignment, rows: Rows, own: int, sides: tuple[NamedSide, NamedSide]
) -> Indices:
    """Each customer's supplier, or -1, according to the column in `rows`.

    `own` is the side whose table has that column. Its cells name rows of the other side.
    """
    suppliers, customers = sides
    other = sides[1 - own]
    lists_customers = own == _SUPPLIERS
    entries = [(row, cell) for row, cell in enumerate(rows.labels[CURRENT.name]) if cell]
    if lists_customers and problem.capacity is not None:
        entries = _split_lists(entries, customers)
    row, named, skipped = _look_up(entries, other, rows.places, skip_invalid=intake.skip_invalid)
    supplier, customer = (row, named) if lists_customers else (named, row)

    supplier_count, customer_count = problem.shape
    room = np.ones(supplier_count, dtype=np.int64) if problem.capacity is None else problem.capacity.integers
    _refuse_crowding(customers, customer, np.ones(customer_count, dtype=np.int64), rows.places, row)
    _refuse_crowding(suppliers, supplier, room, rows.places, row)
    if skipped:
        intake.effective.add("skip_invalid")
        intake.notes.append(
            f"left {counted(len(skipped), 'unknown name')} out of today's placement,"
            f" such as {quoted(skipped[0])}"
        )
    current = np.full(customer_count, -1)
    current[customer] = supplier
    return current


def _split_lists(entries: list[_Entry], customers: NamedSide) -> list[_Entry]:
    """An entry for each name in cells such as "A; B". A cell that is a customer's name stays whole."""
    is_known = customers.find([cell for _, cell in entries]) != UNKNOWN
    return [
        (row, name)
        for (row, cell), known in zip(entries, is_known, strict=True)
        for name in ([cell] if known else filter(None, _BETWEEN_NAMES.split(cell)))
    ]


def _look_up(
    entries: list[_Entry], side: NamedSide, places: Places, *, skip_invalid: bool
) -> tuple[Indices, Indices, list[str]]:
    """The row of each entry, the row of `side` that it names, and the unknown names, which are left out.

    A name that fits no single row is an error, unless it is unknown and may be skipped.
    """
    row = np.array([row for row, _ in entries], dtype=np.int64)
    named = side.find([name for _, name in entries])
    unknown = named == UNKNOWN
    # If no name at all is known, the column is the wrong one.
    skippable = unknown & (not unknown.all())
    wrong = named < 0
    if skip_invalid:
        wrong &= ~skippable
    if wrong.any():
        at = int(wrong.argmax())
        message = f"{places[int(row[at])]}: {side.explain(entries[at][1])}"
        if skippable[at]:
            message += f". {option('skip_invalid', True)} reads such cells as empty"
        raise InputError(message)
    skipped = [entries[at][1] for at in np.flatnonzero(unknown).tolist()]
    return row[~unknown], named[~unknown], skipped


def _refuse_crowding(side: NamedSide, used: Indices, most: Integers, places: Places, row: Indices) -> None:
    """Refuse a placement that has a row of `side` more often than its `most`.

    Entry i of the placement has the row `used[i]` of the side, and stands at `places[row[i]]`.
    """
    uses = np.bincount(used, minlength=len(most))
    crowded = uses > most
    if crowded.any():
        at = int(crowded.argmax())
        first, *_, last = (places[int(place)] for place in row[used == at])
        raise InputError(
            f"{last}: today's placement has the {side.role.name} {quoted(side.names[at])}"
            f" {int(uses[at]):,} times, first in {first}, where {int(most[at]):,} is the most"
        )

"""From tables to checked rows: names, labels and exact numbers, with every doubt raised or noted."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from upmatch.formats.assembly.closing import summary_rows
from upmatch.formats.assembly.selection import first_text_column, select_columns
from upmatch.formats.columns.amounts import Amounts, Context, choose_decimal, to_amounts
from upmatch.formats.columns.headers import parse_header
from upmatch.formats.columns.measures import Measure, in_one_unit, stacked
from upmatch.formats.columns.quantity import looks_numeric
from upmatch.formats.columns.roles import Role
from upmatch.formats.columns.style import Cells, sort_cells
from upmatch.formats.columns.wording import counted, quoted
from upmatch.formats.parsers.sources import Opener, Source, expand
from upmatch.formats.parsers.table import Table
from upmatch.formats.reading import Places
from upmatch.model.errors import InputError
from upmatch.model.integers import Mask


@dataclass
class Session(Opener):
    """The reading of one problem: its options, and what there is to tell the user."""

    notes: list[str] = field(init=False, default_factory=list)
    tallies: Counter[str] = field(init=False, default_factory=Counter)

    def all_notes(self) -> tuple[str, ...]:
        counts = (note.format(count) for note, count in self.tallies.items() if count)
        return tuple(dict.fromkeys([*counts, *self.notes]))


@dataclass(frozen=True)
class Rows:
    names: list[str]
    named: bool  # whether a column gave the names
    measures: dict[str, Measure]  # by the name of the role, as are the next two
    labels: dict[str, list[str]]
    headers: dict[str, str]
    places: Places


def read_rows(session: Session, table: Table, name: Role, roles: Sequence[Role]) -> Rows:
    """The first of the `roles` is the main one, which its header must have."""
    notes = session.notes
    chosen = select_columns(table, [*roles, name], notes)
    main = roles[0]
    if (
        main.numeric
        and main.position is not None
        and table.header_number
        and looks_numeric(table.headers[chosen[main]])
    ):
        table = table.without_header()
    notes += table.notes
    session.tallies.update(table.tallies)
    if table.faults and not session.skip_invalid:
        row = min(table.faults)
        raise InputError(f"{table.place(row)}: {table.faults[row]}")
    if name not in chosen and name.header != "":
        text_column = first_text_column(table, list(chosen.values()))
        chosen |= {} if text_column is None else {name: text_column}
    labels = {role: list(table.cells(at)) for role, at in chosen.items() if not role.numeric}
    names = labels.pop(name, None)

    cells = {role: sort_cells(table.cells(at)) for role, at in chosen.items() if role.numeric}
    amounts = _read_numbers(session, table, chosen, cells)
    kept = np.ones(len(table), dtype=bool)
    if summed := next(iter(amounts.values()), None):
        kept = ~summary_rows(table, names, summed.column.integers, summed.cause == 0, notes)
    kept &= ~_invalid_rows(session, table, chosen, cells, amounts, kept)

    measures = {role.name: _measure(table, role, chosen[role], amounts[role]).take(kept) for role in amounts}
    if (upgraded := f"upgraded_{main.name}") in measures:
        measures[main.name], measures[upgraded] = in_one_unit(
            [measures[main.name], measures[upgraded]], notes
        )
    shown = (
        [text or str(number) for number, text in enumerate(names, 1)] if names and not all(names) else names
    )
    return Rows(
        names=_kept(list(map(str, range(1, len(table) + 1))) if shown is None else shown, kept),
        named=names is not None,
        measures=measures,
        labels={role.name: _kept(texts, kept) for role, texts in labels.items()},
        headers={
            role.name: table.headers[chosen[role]] or f"@{chosen[role] + 1}"
            for role in (name, *roles)
            if role in chosen and (role in amounts or not role.numeric)
        },
        places=places_of(table, kept),
    )


def places_of(table: Table, kept: Mask) -> Places:
    return Places((table.source,), (table.word,), np.zeros(kept.sum(), dtype=np.int64), table.numbers[kept])


def _kept(texts: list[str], kept: Mask) -> list[str]:
    return texts if kept.all() else list(itertools.compress(texts, kept.tolist()))


def _read_numbers(
    session: Session, table: Table, chosen: dict[Role, int], cells: dict[Role, Cells]
) -> dict[Role, Amounts]:
    amounts = {}
    for role, column in cells.items():
        header = parse_header(table.headers[chosen[role]], timed=role.timed)
        stated = header.unit
        if role.timed or role.name.endswith("cost"):
            stated = stated or table.unit or session.unit
        context = Context(lambda row, at=chosen[role]: table.place(row, at), header, role.timed, stated)  # type: ignore[misc]
        neighbours = [cells[other] for other in cells if other.required and other != role]
        try:
            decimal = session.decimal or choose_decimal(column, neighbours, table.habit, context)
            amounts[role] = to_amounts(column, decimal, context)
        except InputError as error:
            if role.required or role.may_be_empty:
                raise
            session.notes.append(f"{role.name} was not read: {error}")
        else:
            session.notes += (f"{_title(table, chosen[role])}: {note}" for note in amounts[role].notes)
    return amounts


def wrong_cells(amounts: Amounts, role: Role) -> Mask:
    wrong: Mask = amounts.cause != 0
    if role.may_be_empty:
        wrong &= ~amounts.missing
    return wrong & ~amounts.infinite if role.signed else wrong | (amounts.column.integers < 0)


def describe_cell(amounts: Amounts, text: str, row: int) -> str:
    if not text:
        return "the cell is empty"
    return f"{quoted(text)} {'is not a number' if amounts.missing[row] else amounts.causes[amounts.cause[row]] or 'is negative'}"


def _invalid_rows(
    session: Session,
    table: Table,
    chosen: dict[Role, int],
    cells: dict[Role, Cells],
    amounts: dict[Role, Amounts],
    kept: Mask,
) -> Mask:
    """The rows that `skip_invalid` leaves out. A column that nothing needs is dropped from `amounts` instead."""

    def describe(role: Role, row: int) -> str:
        return (
            f"{table.place(row, chosen[role])}: {describe_cell(amounts[role], cells[role].texts[row], row)}"
        )

    invalid = np.zeros(len(table), dtype=bool)
    invalid[list(table.faults)] = True
    fixed = next((amounts[role].missing for role in amounts if role.may_be_empty), np.zeros_like(invalid))
    wrong: dict[Role, Mask] = {}
    for role in list(amounts):
        found = wrong_cells(amounts[role], role) & kept
        if role.name == "upgrade_price":
            found &= ~(amounts[role].missing & fixed)  # what cannot be upgraded needs no price
        # Half an upgraded column would change the answer, so only one without any number is dropped.
        if role.required or (role.may_be_empty and (amounts[role].cause == 0).any()):
            wrong[role] = found
            invalid |= found
        elif role.may_be_empty or (found & ~invalid).any():
            if (found & ~invalid).any():
                session.notes.append(
                    f"{role.name} was not read: {describe(role, int(np.argmax(found & ~invalid)))}"
                )
            del amounts[role]
    if not invalid.any():
        return invalid

    row, count = int(invalid.argmax()), int(invalid.sum())
    first = (
        f"{table.place(row)}: {table.faults[row]}"
        if row in table.faults
        else next(describe(role, row) for role in wrong if wrong[role][row])
    )
    if count == kept.sum() and (count > 1 or session.skip_invalid):
        raise InputError(f"{first}; no row of the table is valid")
    if not session.skip_invalid:
        more = f" ({counted(count, 'invalid row')} in all)" * (count > 1)
        raise InputError(f"{first}{more}; correct it, or pass --skip-invalid to leave such rows out")
    session.notes.append(f"left out {counted(count, 'invalid row')}; the first is {first}")
    return invalid


def _title(table: Table, column: int) -> str:
    return f"column {table.title(column)} of {table.source}"


def _measure(table: Table, role: Role, column: int, amounts: Amounts) -> Measure:
    return Measure(
        amounts.column,
        amounts.missing,
        amounts.infinite,
        _title(table, column),
        amounts.unit,
        amounts.unit_in_cells,
        role.remark(table.headers[column]),
    )


def stack_rows(parts: Sequence[Rows], notes: list[str]) -> Rows:
    """The rows of several files, with the columns that all of them have."""
    if len(parts) == 1:
        return parts[0]
    headers = {
        role: ", ".join(dict.fromkeys(part.headers[role] for part in parts if role in part.headers))
        for part in parts[:1]
        for role in part.headers
    }
    partial = {role for part in parts for role in (*part.measures, *part.labels)} - set.intersection(
        *({*part.measures, *part.labels} for part in parts)
    )
    notes += (f"{role} was not read, since only some of the files have it" for role in sorted(partial))
    chain = itertools.chain.from_iterable
    return Rows(
        names=list(chain(part.names for part in parts)),
        named=all(part.named for part in parts),
        measures={
            role: stacked([part.measures[role] for part in parts], notes)
            for role in parts[0].measures
            if role not in partial
        },
        labels={
            role: list(chain(part.labels[role] for part in parts))
            for role in parts[0].labels
            if role not in partial
        },
        headers={role: header for role, header in headers.items() if role not in partial},
        places=Places(
            tuple(chain(part.places.sources for part in parts)),
            tuple(chain(part.places.words for part in parts)),
            np.repeat(np.arange(len(parts)), [len(part.names) for part in parts]),
            np.concatenate([part.places.number for part in parts]),
        ),
    )


def read_sources(
    session: Session,
    sources: Source | Sequence[Source],
    name: Role,
    roles: Sequence[Role],
    overridden: Role | None = None,
) -> Rows:
    """`overridden` is a role whose column, if there is one, an option has replaced."""
    tables = [
        session.open(source, [*roles, name], f"the frame of {name.name}s") for source in expand(sources)
    ]
    rows = read_tables(session, tables, name, roles)
    for table in tables if overridden and not overridden.header else []:
        for at in itertools.chain.from_iterable(overridden.candidates(table.headers) if overridden else []):
            if table.headers[at] not in rows.headers.values():
                session.notes.append(
                    f"{_title(table, at)} was not used, since an option gives the upgraded numbers"
                )
    return rows


def read_tables(session: Session, tables: Sequence[Table], name: Role, roles: Sequence[Role]) -> Rows:
    rows = stack_rows([read_rows(session, table, name, roles) for table in tables], session.notes)
    if not rows.names:
        where = tables[0].source + f" and {counted(len(tables) - 1, 'other file')}" * (len(tables) > 1)
        if any(table.unit for table in tables):
            tallies = sum((table.tallies for table in tables), Counter[str]())
            reasons = "".join(f"; {note.format(count)}" for note, count in tallies.items())
            raise InputError(f"there are no times in {where}{reasons}")
        session.notes.append(f"there are no rows in {where}")
    return rows

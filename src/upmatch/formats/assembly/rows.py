"""From tables to checked rows: names, labels and exact numbers."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from upmatch.formats.assembly.checks import NumberColumn, check_rows, read_numbers
from upmatch.formats.assembly.filters import filtered
from upmatch.formats.assembly.intake import Intake
from upmatch.formats.assembly.layout import Layout
from upmatch.formats.assembly.name_choice import KEY_JOINT
from upmatch.formats.assembly.rules import read_rules
from upmatch.formats.assembly.summary_rows import is_total_word, summary_rows
from upmatch.formats.columns.meaning import meanings_of
from upmatch.formats.columns.measures import Measure, in_one_unit, stacked
from upmatch.formats.columns.packed import all_filled
from upmatch.formats.columns.roles import OPTION, RULE, Role
from upmatch.formats.parsers.table import Table
from upmatch.formats.reading import Places
from upmatch.model.errors import InputError
from upmatch.model.integers import Indices, Mask
from upmatch.text.wording import counted, quoted

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Rows:
    """The checked rows of one side of a problem, column by column."""

    names: list[str]
    keys: list[str]  # the names, but empty where a row has none
    named: bool  # whether a column gave the names
    measures: dict[str, Measure]  # by the name of the role, as are the next two
    labels: dict[str, list[str]]
    headers: dict[str, str]
    places: Places
    failed: Mask
    origins: tuple[tuple[Table, Mask], ...]  # each table with its kept rows; none once rows are merged
    sizes: Indices | None = None  # how many rows were merged into each
    option_names: list[str] | None = None  # where upgraded numbers and prices are tables of rows by options

    def at(self, rows: Indices) -> "Rows":
        """The names and places of these rows only. The columns stay as they are."""
        return replace(
            self,
            names=[self.names[row] for row in rows.tolist()],
            keys=[self.keys[row] for row in rows.tolist()],
            places=replace(self.places, source=self.places.source[rows], number=self.places.number[rows]),
            failed=self.failed[rows],
            origins=(),
        )

    @property
    def row_counts(self) -> Indices:
        return np.ones(len(self.names), dtype=np.int64) if self.sizes is None else self.sizes

    @property
    def spare_headers(self) -> list[str]:
        """The headers that each table has once, and that play no role."""
        counts = [Counter(table.headers) for table, _ in self.origins]
        if not counts:
            return []
        shared = [header for header in counts[0] if all(count[header] == 1 for count in counts)]
        return [header for header in shared if header and header not in self.headers.values()]

    def cells(self, header: str) -> list[str]:
        """The cells of the kept rows under one of the `spare_headers`."""
        parts = (_kept(table.cells(table.headers.index(header)), kept) for table, kept in self.origins)
        return _joined(parts)


def read_tables(intake: Intake, layouts: Sequence[Layout]) -> Rows:
    """The rows of all the tables. This is the second step of reading."""
    tables = [layout.table for layout in layouts]
    parts = [_read_table(intake, layout) for layout in layouts]
    for condition in intake.conditions:
        lacking = [table.source for table in tables if condition.column_in(table) is None]
        if 0 < len(lacking) < len(tables):
            intake.notes.append(
                f"{lacking[0]} has no column {quoted(condition.header)}, and was not filtered"
            )
    rows = parts[0] if len(parts) == 1 else _stacked(parts, layouts[0].wanted.name, intake.notes)
    if not rows.names:
        _report_no_rows(intake, tables)
    if rows.named and rows.keys is not rows.names and (count := rows.keys.count("")):
        row = rows.keys.index("")
        intake.notes.append(
            f"{counted(count, 'row')} without a name got a number for one; the first is {rows.places[row]}"
        )
    return rows


def _report_no_rows(intake: Intake, tables: Sequence[Table]) -> None:
    """Refuse tables that a filter has emptied, and reports without times. Other empty tables get a note."""
    where = tables[0].source
    if len(tables) > 1:
        where += f" and {counted(len(tables) - 1, 'other file')}"
    if any(map(len, tables)) and intake.conditions:
        raise InputError(f"there is no row in {where} where {' and '.join(map(str, intake.conditions))}")
    if any(table.unit for table in tables):
        tallies = sum((table.tallies for table in tables), Counter[str]())
        reasons = "".join(f"; {note.format(count)}" for note, count in tallies.items())
        raise InputError(f"there are no times in {where}{reasons}")
    intake.notes.append(f"there are no rows in {where}")


def _read_table(intake: Intake, layout: Layout) -> Rows:
    """The rows of one table that pass the filters, are valid, and are no totals."""
    notes = intake.notes
    name = layout.wanted.name
    notes += layout.table.notes
    intake.tallies.update(layout.table.tallies)
    table = filtered(layout.table, intake.conditions, notes)
    if table.faults and not intake.skip_invalid:
        raise InputError(table.describe_fault(min(table.faults)))

    names = _names(table, layout.key)
    labels = _label_columns(layout, table, names)
    columns = read_numbers(intake, layout, table)
    kept = ~_totals(layout, table, names, columns, notes)
    columns, kept = check_rows(intake, table, columns, kept, _price_sharers(intake, labels, names))
    for role in labels:
        if role.name == RULE.name:
            labels[role] = read_rules(table, layout.chosen[role], kept, notes)
    measures = _measures(columns, kept, layout.wanted.main, notes)

    failed = np.zeros(len(table), dtype=bool)
    failed[list(table.failed)] = True
    keys = _kept(names or [""] * len(table), kept)
    all_named = (names and all_filled(names)) or all(keys)
    return Rows(
        names=keys if all_named else names_of(names, kept),
        keys=keys,
        named=names is not None,
        measures=measures,
        labels={role.name: keys if role == name else _kept(texts, kept) for role, texts in labels.items()},
        headers=_headers(layout, labels, measures),
        places=places_of(table, kept),
        failed=failed[kept],
        origins=((table, kept),),
    )


def _label_columns(layout: Layout, table: Table, names: Sequence[str] | None) -> dict[Role, Sequence[str]]:
    """The cells of each role that is not numeric, the `names` among them."""
    labels = {}
    for role, at in layout.chosen.items():
        if role == layout.wanted.name and names is not None:
            labels[role] = names
        elif not role.numeric:
            labels[role] = table.cells(at)
    return labels


def _totals(
    layout: Layout,
    table: Table,
    names: Sequence[str] | None,
    columns: Sequence[NumberColumn],
    notes: list[str],
) -> Mask:
    """The rows that sum up others, judged by the first of the numeric columns."""
    is_tools_report = table.unit and not table.header_number
    if not columns or is_tools_report:
        return np.zeros(len(table), dtype=bool)
    amounts = columns[0].amounts
    stated = _totals_by_name(layout, table, names)
    return summary_rows(table, names, amounts.column.integers, amounts.readable, notes, stated=stated)


def _totals_by_name(layout: Layout, table: Table, names: Sequence[str] | None) -> list[int]:
    """The row at an end of the table that is a total by its name alone, if there is one.

    A name is enough only where a total is not the sum of the others: among means, or filtered rows.
    """
    if not names or len(table) < 2:
        return []
    main = layout.wanted.main
    header = table.headers[layout.chosen[main]] if main in layout.chosen else ""
    holds_means = meanings_of([header], timed=True)[0].statistic in ("mean", "median")
    is_filtered = table is not layout.table
    last = len(table) - 1
    if (holds_means or is_filtered) and is_total_word(names[last]):
        return [last]
    if holds_means and is_total_word(names[0]):
        return [0]
    return []


def _measures(
    columns: Sequence[NumberColumn], kept: Mask, main: Role, notes: list[str]
) -> dict[str, Measure]:
    """The numbers of the `kept` rows by the name of their role, the regular and the upgraded in one unit."""
    measures = {column.role.name: column.measure().take(kept) for column in columns}
    upgraded = f"upgraded_{main.name}"
    if upgraded in measures:
        pair = [measures[main.name], measures[upgraded]]
        measures[main.name], measures[upgraded] = in_one_unit(pair, notes)
    return measures


def _headers(layout: Layout, labels: Collection[Role], measures: Collection[str]) -> dict[str, str]:
    """The header of each role that was read, by the role's name. The names may have several."""
    table = layout.table
    wanted = layout.wanted
    headers = {}
    for role in (wanted.name, *wanted.roles):
        if role in labels or role.name in measures:
            columns = layout.key if role == wanted.name else [layout.chosen[role]]
            headers[role.name] = ", ".join(table.headers[at] or table.title(at) for at in columns)
    return headers


def _price_sharers(
    intake: Intake, labels: dict[Role, Sequence[str]], names: Sequence[str] | None
) -> list[Sequence[str]]:
    """The columns whose labels, taken together, mark the rows that may state one price among them."""
    by_name = {role.name: cells for role, cells in labels.items()}
    sharers = by_name.get("bundle") or (names if intake.merging else None)
    if not sharers:
        return []
    return [sharers, by_name[OPTION.name]] if OPTION.name in by_name else [sharers]


def _names(table: Table, key: Sequence[int]) -> Sequence[str] | None:
    """The name of each row, joined from the columns of the `key`, or None if there are no such columns."""
    if len(key) < 2:
        return table.cells(key[0]) if key else None
    rows = zip(*map(table.cells, key), strict=True)
    return [KEY_JOINT.join(parts) if any(parts[1:]) else parts[0] for parts in rows]


def names_of(texts: Sequence[str] | None, kept: Mask) -> list[str]:
    """The names of the `kept` rows. A row without one is called by its number."""
    if not (texts and all(texts)):
        texts = [text or str(number) for number, text in enumerate(texts or [""] * len(kept), 1)]
    return _kept(texts, kept)


def places_of(table: Table, kept: Mask) -> Places:
    return Places((table.source,), (table.word,), np.zeros(kept.sum(), dtype=np.int64), table.numbers[kept])


def _kept(texts: Sequence[str], kept: Mask) -> list[str]:
    return list(texts if kept.all() else itertools.compress(texts, kept.tolist()))


def _stacked(parts: Sequence[Rows], name: Role, notes: list[str]) -> Rows:
    """The rows of several files, with the columns that all of them have."""
    first = parts[0]
    dropped = _roles_of_only_some(parts) - {name.name}
    for role in sorted(dropped):
        notes.append(f"{role} was not read, since only some of the files have it")
    places = _stacked_places(parts)
    for source, count in Counter(places.sources).items():
        if count > 1:
            notes.append(f"{source} was read {count} times")

    measures = {}
    for role in first.measures:
        if role not in dropped:
            measures[role] = stacked([part.measures[role] for part in parts], notes)
    labels = {}
    for role in first.labels.keys() - dropped - {name.name}:
        labels[role] = _joined(part.labels[role] for part in parts)
    return Rows(
        names=_joined(part.names for part in parts),
        keys=_joined(part.keys for part in parts),
        named=all(part.named for part in parts),
        measures=measures,
        labels=labels,
        headers={role: _every_header(parts, role) for role in first.headers if role not in dropped},
        places=places,
        failed=np.concatenate([part.failed for part in parts]),
        origins=tuple(_joined(part.origins for part in parts)),
    )


def _roles_of_only_some(parts: Sequence[Rows]) -> set[str]:
    """The names of the roles that some of the parts have, and others lack."""
    present = [{*part.measures, *part.labels} for part in parts]
    return set.union(*present) - set.intersection(*present)


def _stacked_places(parts: Sequence[Rows]) -> Places:
    """The places of all rows, where each part comes from one file."""
    return Places(
        tuple(_joined(part.places.sources for part in parts)),
        tuple(_joined(part.places.words for part in parts)),
        np.repeat(np.arange(len(parts)), [len(part.names) for part in parts]),
        np.concatenate([part.places.number for part in parts]),
    )


def _every_header(parts: Sequence[Rows], role: str) -> str:
    """The different headers that the parts have for a role, with commas between."""
    headers = [part.headers[role] for part in parts if role in part.headers]
    return ", ".join(dict.fromkeys(headers))


def _joined(lists: Iterable[Iterable[_Item]]) -> list[_Item]:
    return list(itertools.chain.from_iterable(lists))

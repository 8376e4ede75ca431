"""From tables to checked rows: names, labels and exact numbers."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from upmatch.formats.assembly.checks import check_rows, read_numbers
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


@dataclass(frozen=True)
class Rows:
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
        shared = (
            header for header in (counts[0] if counts else ()) if all(count[header] == 1 for count in counts)
        )
        return [header for header in shared if header and header not in self.headers.values()]

    def cells(self, header: str) -> list[str]:
        parts = (_kept(table.cells(table.headers.index(header)), kept) for table, kept in self.origins)
        return list(itertools.chain.from_iterable(parts))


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
    if rows.named and rows.keys is not rows.names and (count := rows.keys.count("")):
        row = rows.keys.index("")
        intake.notes.append(
            f"{counted(count, 'row')} without a name got a number for one; the first is {rows.places[row]}"
        )
    return rows


def _read_table(intake: Intake, layout: Layout) -> Rows:
    notes, chosen, name, main = intake.notes, layout.chosen, layout.wanted.name, layout.wanted.roles[0]
    notes += layout.table.notes
    intake.tallies.update(layout.table.tallies)
    table = filtered(layout.table, intake.conditions, notes)
    if table.faults and not intake.skip_invalid:
        raise InputError(table.describe_fault(min(table.faults)))
    names = _names(table, layout.key)
    labels = {
        role: names if names is not None and role == name else table.cells(at)
        for role, at in chosen.items()
        if not role.numeric
    }

    columns = read_numbers(intake, layout, table)
    kept = np.ones(len(table), dtype=bool)
    if columns and (table.header_number or not table.unit):
        amounts = columns[0].amounts
        # A total of filtered rows, or of means, is not the sum of the others.
        main_header = table.headers[chosen[main]] if main in chosen else ""
        is_mean = meanings_of([main_header], timed=True)[0].statistic in ("mean", "median")
        stated = []
        if names and len(table) > 1 and (is_mean or table is not layout.table):
            ends = (len(table) - 1, 0) if is_mean else (len(table) - 1,)
            stated = [row for row in ends if is_total_word(names[row])][:1]
        kept = ~summary_rows(table, names, amounts.column.integers, amounts.readable, notes, stated=stated)
    columns, kept = check_rows(intake, table, columns, kept, _price_sharers(intake, labels, names))
    labels |= {
        role: read_rules(table, chosen[role], kept, notes) for role in labels if role.name == RULE.name
    }
    measures = {column.role.name: column.measure().take(kept) for column in columns}
    if (pair := [main.name, f"upgraded_{main.name}"])[1] in measures:
        measures |= zip(pair, in_one_unit([measures[role] for role in pair], notes), strict=True)

    def header(role: Role) -> str:
        return ", ".join(
            table.headers[at] or table.title(at) for at in (layout.key if role == name else [chosen[role]])
        )

    failed = np.zeros(len(table), dtype=bool)
    failed[list(table.failed)] = True
    keys = _kept(names or [""] * len(table), kept)
    shown = keys if (names and all_filled(names)) or all(keys) else names_of(names, kept)
    used = [role for role in (name, *layout.wanted.roles) if role in labels or role.name in measures]
    return Rows(
        names=shown,
        keys=keys,
        named=names is not None,
        measures=measures,
        labels={role.name: keys if role == name else _kept(texts, kept) for role, texts in labels.items()},
        headers={role.name: header(role) for role in used},
        places=places_of(table, kept),
        failed=failed[kept],
        origins=((table, kept),),
    )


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
    present = [{*part.measures, *part.labels} - {name.name} for part in parts]
    partial = set.union(*present) - set.intersection(*present)
    notes += (f"{role} was not read, since only some of the files have it" for role in sorted(partial))
    first, chain = parts[0], itertools.chain.from_iterable
    sources = tuple(chain(part.places.sources for part in parts))
    notes += (f"{source} was read {count} times" for source, count in Counter(sources).items() if count > 1)

    def headers(role: str) -> str:
        return ", ".join(dict.fromkeys(part.headers[role] for part in parts if role in part.headers))

    return Rows(
        names=list(chain(part.names for part in parts)),
        keys=list(chain(part.keys for part in parts)),
        failed=np.concatenate([part.failed for part in parts]),
        origins=tuple(chain(part.origins for part in parts)),
        named=all(part.named for part in parts),
        measures={
            r: stacked([p.measures[r] for p in parts], notes) for r in first.measures if r not in partial
        },
        labels={
            r: list(chain(p.labels[r] for p in parts)) for r in first.labels.keys() - partial - {name.name}
        },
        headers={role: headers(role) for role in first.headers if role not in partial},
        places=Places(
            sources,
            tuple(chain(part.places.words for part in parts)),
            np.repeat(np.arange(len(parts)), [len(part.names) for part in parts]),
            np.concatenate([part.places.number for part in parts]),
        ),
    )

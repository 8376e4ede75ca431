"""JSON and JSON Lines: records, columns, and pytest-split's durations."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from upmatch.formats.columns.quantity import Stored
from upmatch.formats.columns.roles import Role
from upmatch.formats.columns.units import SECOND
from upmatch.formats.parsers.catalogue import Document
from upmatch.formats.parsers.grid import build_table
from upmatch.formats.parsers.json_text import decode_json, pairs_of, to_object
from upmatch.formats.parsers.produced import from_json
from upmatch.formats.parsers.record_lists import follow_path, from_records, record_paths
from upmatch.formats.parsers.table import Table, from_one, preset_of, to_cell, to_text
from upmatch.formats.producers.entry import TESTS_NOTE
from upmatch.model.errors import InputError
from upmatch.text.option_names import option
from upmatch.text.wording import listed, quoted

_MOST_LISTS = 100


def read_json(document: Document, form: str) -> Table:
    """The table in a JSON text. `form` is "jsonl" or "durations" if it is known to be that, else "json"."""
    return _from_values(*decode_json(document.data, document.source), document, form)


def read_json_lists(document: Document) -> list[Table]:
    """A table for each list of records in an object that has several, or else the one table."""
    source = document.source
    values, lines = decode_json(document.data, source)
    paths = list(itertools.islice(record_paths(values[0]), _MOST_LISTS)) if len(values) == 1 else []
    if len(paths) < 2 or document.records is not None:
        return [_from_values(values, lines, document, "json")]
    lists = {path: follow_path(values[0], path, source) for path in paths}
    lists = {path: found for path, found in lists.items() if all(isinstance(item, dict) for item in found)}
    try:
        table = _from_values(values, lines, document, "json")
    except InputError:
        if not lists:
            raise
    else:
        # The lists may be mere details of a table that the object itself makes.
        if table.producer or not any(table.records is found for found in lists.values()):
            return [table]
    return [replace(from_records(found, source), part=path) for path, found in lists.items()]


def _from_values(values: list[Any], lines: list[int], document: Document, form: str) -> Table:
    """The table in the top-level values of a JSON text, each of which begins at its one of the `lines`."""
    source = document.source
    roles = document.roles
    path = document.records
    if not values:
        raise InputError(f"{source} is empty")
    whole = len(values) == 1 and (form != "jsonl" or isinstance(values[0], list))
    if path is not None:
        chosen = follow_path(values[0] if whole else values, path, source)
        return replace(_from_document(chosen, source, roles), part=path)
    if form != "durations" and (table := from_json(values, lines, source)) is not None:
        return table
    if whole:
        return _from_document(values[0], source, roles, durations=form == "durations")
    return from_records(values, source, "line", np.array(lines, dtype=np.int64))


def _from_document(value: Any, source: str, roles: Sequence[Role], *, durations: bool = False) -> Table:
    """The table in one JSON value. `durations` says that it is known to be a file of pytest-split's."""
    if isinstance(value, list):
        return _from_array(value, source, roles)
    if isinstance(value, dict):
        return _from_object(value, source, roles, durations=durations)
    raise InputError(f"{source} holds a single value, not a list of records")


def _from_array(items: list[Any], source: str, roles: Sequence[Role]) -> Table:
    """The table in an array of rows, which are all arrays, or else records."""
    if not items:
        return _from_columns({role.name: [] for role in roles}.items(), source)
    if all(isinstance(item, list) for item in items):
        return _from_lists(items, source, roles)
    return from_records(items, source)


def _from_object(value: dict[str, Any], source: str, roles: Sequence[Role], *, durations: bool) -> Table:
    """The table in an object, whose keys may be headers, the names of rows, or a mere wrapping."""
    entries = list(value.values())
    keys_are_headers = _are_headers(list(value), roles)

    if not any(isinstance(entry, list | dict) for entry in entries):
        if keys_are_headers and not durations:
            return from_records([value], source)  # {"job": "a", "time": 8}
        return _from_named_numbers(pairs_of(value), source, roles)  # {"a": 8, "b": 3}

    # {"columns": ["job", "time"], "data": [["a", 8], ["b", 3]]}
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        return _from_array([value["columns"], *value["data"]], source, roles)

    # {"job": ["a", "b"], "time": [8, 3]}
    if keys_are_headers and all(isinstance(entry, list) for entry in entries):
        return _from_columns(pairs_of(value), source)

    if all(isinstance(entry, dict) for entry in entries):
        if keys_are_headers:
            return _from_indexed_columns(value, source)
        # A lone entry is a row only if it has the main column. Otherwise it wraps the table.
        if len(entries) > 1 or _has_main_header(list(entries[0]), roles):
            return _from_named_records(value, source)

    return _from_document(_only_table(value, source, roles), source, roles)


def _has_main_header(keys: list[str], roles: Sequence[Role]) -> bool:
    return bool(roles and roles[0].candidates(keys))


def _are_headers(keys: list[str], roles: Sequence[Role]) -> bool:
    """Whether the keys of an object name columns. Many keys, or pytest's "::" in one, mean names of rows."""
    return len(keys) < 100 and _has_main_header(keys, roles) and "::" not in "".join(keys)


def _from_indexed_columns(value: dict[str, Any], source: str) -> Table:
    """The table in {"time": {"a": 8, "b": 3}}, as pandas writes it. The index becomes the last column."""
    index = list(dict.fromkeys(itertools.chain.from_iterable(value.values())))
    columns = [(header, list(map(cells.get, index))) for header, cells in pairs_of(value)]
    return _from_columns([*columns, ("", index)], source)


def _from_named_records(value: dict[str, Any], source: str) -> Table:
    """The table in {"a": {"time": 8}, "b": {"time": 3}}. The keys become the first column."""
    records = [to_object([("", name), *pairs_of(record)]) for name, record in pairs_of(value)]
    return from_records(records, source)


def _only_table(wrapper: dict[str, Any], source: str, roles: Sequence[Role]) -> Any:
    """The one entry of an object that can hold the table. Lists of records go before any other entries."""
    tables: list[tuple[str, Any]] = [
        (key, rows)
        for key, rows in pairs_of(wrapper)
        if isinstance(rows, list) and rows and isinstance(rows[0], dict)
    ]
    if len(tables) > 1:
        tables = [(key, rows) for key, rows in tables if _has_main_header(list(rows[0]), roles)] or tables
    if not tables:
        tables = [(key, inner) for key, inner in pairs_of(wrapper) if isinstance(inner, dict | list)]
    if len(tables) != 1:
        paths = list(itertools.islice(record_paths(wrapper), _MOST_LISTS)) or [key for key, _ in tables]
        raise InputError(
            f"{source} should hold one list of records, but has these to choose from: {listed(paths)};"
            f" name one with {option('records')}"
        )
    return tables[0][1]


def _from_lists(rows: list[list[Any]], source: str, roles: Sequence[Role]) -> Table:
    if roles and roles[0].numeric and all(len(row) == 2 and isinstance(row[1], Stored) for row in rows):
        return _from_named_numbers([(to_cell(name), number) for name, number in rows], source, roles)
    batch = range(1, len(rows) + 1), [to_text(row) for row in rows]
    return build_table(source, "record", iter([batch]), roles, "point", len(rows))


def _from_named_numbers(pairs: list[tuple[str, Any]], source: str, roles: Sequence[Role]) -> Table:
    """One number for each name. As times they are pytest-split's, in seconds."""
    key = roles[0].name if roles else "value"
    table = _from_columns(
        [("name", [name for name, _ in pairs]), (key, [n for _, n in pairs])], source, "entry"
    )
    if not (roles and roles[0].timed):
        return table
    timed = [at for at, (_, time) in enumerate(pairs) if time is not None]
    return replace(
        table,
        headers=["test", "duration"],
        numbers=table.numbers[timed],
        cells=lambda column: to_text(pairs[at][column] for at in timed),
        unit=SECOND,
        producer="pytest-split",
        preset=preset_of(0, 1),
        notes=[TESTS_NOTE],
        tallies=Counter({"tests without a time, left out: {:,}": len(pairs) - len(timed)}),
    )


def _from_columns(named: Iterable[tuple[str, list[Any]]], source: str, word: str = "record") -> Table:
    columns = list(named)
    count = len(columns[0][1]) if columns else 0
    for key, values in columns:
        if len(values) != count:
            raise InputError(
                f"{source}: {quoted(key)} has {len(values):,} values, but the first column has {count:,}"
            )
    return Table(
        source=source,
        word=word,
        headers=to_text(key for key, _ in columns),
        numbers=from_one(count),
        cells=lambda column: to_text(columns[column][1]),
    )

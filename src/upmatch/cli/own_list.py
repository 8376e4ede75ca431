"""The user's own choice of upgrades, for `--compare`: a text file with a name on each line."""

from collections import defaultdict
from collections.abc import Container
from pathlib import Path

from upmatch.cli.upgrade_list import short_place
from upmatch.formats.parsers.decoding import to_utf8
from upmatch.formats.reading import Reading
from upmatch.model.errors import InputError
from upmatch.model.problems import Problem, supplier_names


def read_own_list(path: str, reading: Reading[Problem], encoding: str | None) -> list[int]:
    """A name that repeats is listed once for each of its rows, or with its place: `load (line 7)`."""
    lines = [
        (number, line) for number, line in enumerate(_text(path, encoding).split("\n"), 1) if line.strip()
    ]
    rows_of = defaultdict(list)
    for row, name in enumerate(supplier_names(reading.problem) or ()):
        rows_of[name].append(row)
    for name, rows in list(rows_of.items()):
        if len(rows) > 1 or not name:
            for row in rows:
                rows_of.setdefault(f"{name} ({short_place(reading.places, row)})".lstrip(), [row])

    headers = {"name", *reading.columns, *(header.lower() for header in reading.columns.values())}
    listed = defaultdict(list)
    for number, line in lines:
        name = _spelling(line, rows_of)
        if name in rows_of:
            listed[name].append(number)
        elif number != lines[0][0] or name.lower() not in headers:
            raise InputError(
                f"{path}, line {number}: no row is named {name[:200]!r}; give one name on each line"
            )
    for name, numbers in listed.items():
        rows = rows_of[name]
        if len(numbers) < len(rows):
            example = f"{name} ({short_place(reading.places, rows[0])})"
            raise InputError(
                f"{path}, line {numbers[0]}: {len(rows):,} rows are named {name!r};"
                f" list it that often, or say which, as in {example!r}"
            )
    return [row for name in listed for row in rows_of[name]]


def _spelling(line: str, names: Container[str]) -> str:
    """The line as it stands, or else without the spaces and quotes that a spreadsheet adds."""
    line = line.removesuffix("\r")
    bare = line.strip()
    if line in names:
        return line
    if bare not in names and len(bare) > 1 and bare[0] == bare[-1] == '"':
        return bare[1:-1].replace('""', '"')
    return bare


def _text(path: str, encoding: str | None) -> str:
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return to_utf8(data, path, encoding)[0].decode()

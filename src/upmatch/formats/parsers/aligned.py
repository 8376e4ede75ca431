"""Columns of fixed width, as commands and database shells print them."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from upmatch.formats.columns.quantity import looks_numeric
from upmatch.formats.columns.roles import Role
from upmatch.formats.parsers.grid import Batch, build_table
from upmatch.formats.parsers.heading import HEAD_ROWS, Row, find_heading, is_comment, is_decoration
from upmatch.formats.parsers.table import Table

_DASHES = re.compile(r" *+[-=]{2,}+(?: ++[-=]++)++ *+")
_PSQL_RULE = re.compile(r"-++(?:\+-++)++")
_WIDE_GAP = re.compile(r" {2,}")
_FILLED = re.compile(r"[^ ]")
_BATCH_ROWS = 256


class Aligned:
    """Text with a header at line `top`, from 0, and columns that begin at `starts`.

    Without `starts`, any run of spaces parts two cells.
    """

    def __init__(self, top: int, header: str, starts: Sequence[int] = (), bar: str = " ") -> None:
        """`bar` is the sign that stands before each column but the first."""
        self.top = top
        self.starts = starts
        self.bar = bar
        self.spans = list(zip(starts, [*(start - 1 for start in starts[1:]), None], strict=False))
        self.width = len(starts) or len(header.split())

    def split(self, line: str) -> Row | None:
        """The cells of a line, or None if it does not keep to the columns."""
        if not self.starts:
            cells = line.split()
        elif all(line[start - 1 : start] in ("", self.bar) for start in self.starts[1:]):
            return [line[start:stop].strip() for start, stop in self.spans]
        else:
            cells = _WIDE_GAP.split(line.strip()) if self.bar == " " else line.split(self.bar)
        return cells if len(cells) == self.width else None


def find_alignment(lines: Sequence[str], roles: Sequence[Role]) -> tuple[Aligned, int] | None:
    """The columns of these lines, if they have any, and how many roles the header names."""
    filled = [at for at, line in enumerate(lines) if line.strip()]
    if underlined := _by_dashes(lines, filled):
        return _scored(underlined, lines, roles)
    content = [at for at in filled if not (is_comment([lines[at]]) or is_decoration([lines[at]]))]
    layouts = (_by_wide_gaps(lines, content, roles), _by_any_space(lines, content, roles))
    scored = [_scored(layout, lines, roles) for layout in layouts if layout]
    return max(scored, key=lambda pair: pair[1], default=None)


def _by_dashes(lines: Sequence[str], filled: list[int]) -> Aligned | None:
    """The columns that runs of dashes mark under a header, if they do. `filled` are the lines with text."""
    for above, at in itertools.pairwise(filled[: HEAD_ROWS + 2]):
        if _DASHES.fullmatch(lines[at]):
            starts = [run.start() for run in re.finditer(r"\S+", lines[at])]
            return Aligned(above, lines[above], [0, *starts[1:]])
    return None


def _by_wide_gaps(lines: Sequence[str], content: list[int], roles: Sequence[Role]) -> Aligned | None:
    """The columns that two or more spaces part, at the same place in each of the lines `content`, if any."""
    head = [_WIDE_GAP.split(lines[at].strip()) for at in content[:HEAD_ROWS]]
    heading = find_heading(head, roles).row
    body = [lines[at] for at in content[heading + 1 :]]
    if not body or _is_one_number(body[0]):
        return None
    top = content[heading]
    starts = _after_gaps(lines[top], body)
    return Aligned(top, lines[top], starts) if len(starts) > 1 else None


def _by_any_space(lines: Sequence[str], content: list[int], roles: Sequence[Role]) -> Aligned | None:
    """A column for each word of the header, if each of the lines `content` below it has as many words."""
    head = [lines[at].split() for at in content[:HEAD_ROWS]]
    heading = find_heading(head, roles).row
    body = [lines[at] for at in content[heading + 1 :]]
    if not body or any(map(_is_one_number, body[:HEAD_ROWS])):
        return None
    top = content[heading]
    layout = Aligned(top, lines[top])
    return layout if layout.width > 1 and all(map(layout.split, body)) else None


def _is_one_number(line: str) -> bool:
    """Whether the whole line is a number, which may have spaces of its own: 1 234, or 5 ms."""
    return looks_numeric(line.strip('"'))


def find_bars(lines: Sequence[str]) -> Aligned | None:
    """The columns of psql's table, if a cell holds a bar of its own, as the || of a query."""
    for at, rule in enumerate(lines[: HEAD_ROWS + 2]):
        if at == 0 or not _PSQL_RULE.fullmatch(rule):
            continue
        starts = [cross.end() for cross in re.finditer(r"\+", rule)]
        if any(line.count("|") > len(starts) for line in lines[at:]):
            return Aligned(at - 1, lines[at - 1], [0, *starts], "|")
    return None


def _scored(layout: Aligned, lines: Sequence[str], roles: Sequence[Role]) -> tuple[Aligned, int]:
    """The layout, and how many roles its header names."""
    header = layout.split(lines[layout.top])
    return layout, find_heading([header], roles).score if header else 0


def _after_gaps(header: str, body: Sequence[str]) -> list[int]:
    """Where columns begin: after two spaces that every line has, if a header follows.

    Empty if the body has nothing under any header but the first.
    """
    in_body = _occupied(body)
    anywhere = _occupied([header, in_body.replace("0", " ")])
    # A single space parts words, and not columns.
    spans = [run.span() for run in re.finditer("1+(?:01+)*", anywhere)]
    headed = [(start, stop) for start, stop in spans[1:] if header[start:stop].strip()]
    if not any("1" in in_body[start:stop] for start, stop in headed):
        return []
    return [0, *(start for start, _ in headed)]


def _occupied(lines: Sequence[str]) -> str:
    """A "1" for each place where any of the lines has more than a space, and a "0" for the others.

    >>> _occupied(["ab  c", "a    d"])
    '110011'
    """
    # The lines are laid over each other as binary numbers, reversed so that they align on the left.
    bits = 0
    for shape in {_FILLED.sub("1", line) for line in lines}:
        bits |= int(shape.replace(" ", "0")[::-1], 2)
    return f"{bits:b}"[::-1]


def read_aligned(lines: Sequence[str], layout: Aligned, source: str, roles: Sequence[Role]) -> Table:
    """The table in these lines. A row that does not keep to the columns is marked as faulty."""
    astray = set()  # the numbers of the lines that were left in one piece

    def batches() -> Iterator[Batch]:
        for first in range(0, len(lines), _BATCH_ROWS):
            rows = []
            for at, line in enumerate(lines[first : first + _BATCH_ROWS], first):
                is_outside = at < layout.top or is_comment([line]) or is_decoration([line])
                cells = None if is_outside else layout.split(line)
                if cells is None:
                    astray.add(at + 1)
                rows.append(cells or [line])
            yield range(first + 1, first + len(rows) + 1), rows

    table = build_table(source, "line", batches(), roles, "unknown", len(lines))
    fault = "its cells do not line up with the columns of the header"
    faults = {row: fault for row, number in enumerate(table.numbers.tolist()) if number in astray}
    return replace(table, faults=faults | table.faults)

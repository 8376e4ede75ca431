"""The notes on what was not used: columns, and options that had no effect."""

from collections.abc import Iterator
from typing import NamedTuple

from upmatch.formats.assembly.intake import Intake
from upmatch.formats.assembly.layout import MOST_ROWS_LOOKED_AT, Layout
from upmatch.formats.assembly.name_choice import STATUS_WORDS
from upmatch.formats.assembly.table_choice import is_workbook
from upmatch.formats.columns.contents import FAILURES, Contents
from upmatch.formats.columns.headers import is_unnamed, words_of
from upmatch.formats.columns.meaning import Meaning, meanings_of
from upmatch.formats.columns.roles import SAVING, SPEEDUP, vocabulary
from upmatch.formats.parsers.catalogue import FORMATS
from upmatch.formats.parsers.table import Table
from upmatch.text.option_names import option
from upmatch.text.wording import counted, quoted

_MOST_LISTED = 12
_MOST_HINTED = 100
_NOT_DONE = FAILURES | vocabulary("skipped skip pending cancelled canceled")
_ANY = ("jobs", "suppliers", "pairs")


class _Hint(NamedTuple):
    """How to recognise the column of an option, and what to call it."""

    noun: str
    rows: tuple[str, ...]  # the kinds of rows that can have such a column
    words: frozenset[str]  # of headers that suggest it


_HINTS = {
    "current_column": _Hint(
        "today's placement", ("suppliers", "customers"), vocabulary("current today present")
    ),
    "count_column": _Hint(
        "a count",
        ("jobs",),
        vocabulary("count calls samples executions runs invocations frequency hits qty quantity copies"),
    ),
    "weight_column": _Hint("a weight", ("jobs",), vocabulary("weight priority importance")),
    "capacity_column": _Hint(
        "a capacity",
        ("suppliers",),
        vocabulary("capacity cap positions maxskus maxcustomers"),
    ),
    "price_column": _Hint("a price", _ANY, vocabulary("price cost effort investment capex fee")),
    "rule_column": _Hint(
        "a rule",
        _ANY,
        vocabulary(
            "rule must can locked lock fixed frozen mandatory required "
            "exclude excluded eligible upgradable upgradeable allowed"
        ),
    ),
    "bundle_column": _Hint("a bundle", ("jobs", "suppliers"), vocabulary("bundle")),
    "option_column": _Hint(
        "a choice of upgrades", ("jobs", "suppliers"), vocabulary("option fix alternative")
    ),
    SPEEDUP.keyword: _Hint("a speed-up", _ANY, SPEEDUP.hints),
    SAVING.keyword: _Hint("a saving", _ANY, SAVING.hints),
}
# The columns that people add to a tool's report.
_ADDED = ("weight_column", "price_column", "rule_column", "bundle_column")
_NUMERIC = (
    "count_column",
    "weight_column",
    "capacity_column",
    "price_column",
    SPEEDUP.keyword,
    SAVING.keyword,
)


def hint_for(layout: Layout, column: int) -> str | None:
    """The keyword of the option that an unused column looks like."""
    header = layout.table.headers[column]
    words = {*words_of(header), "".join(words_of(header))}
    meaning = meanings_of([header], timed=False)[0]
    if meaning.stage == "after" or words & {"kg", "failure", "error", "retry"}:
        return None
    keywords = _suggested_by_header(layout.table, column, words, meaning)
    if len(layout.table) <= MOST_ROWS_LOOKED_AT:
        keywords = _revised_by_cells(keywords, layout.contents(column), meaning)
    used = {role.keyword for role in layout.chosen}
    for keyword in keywords:
        if layout.wanted.holds in _HINTS[keyword].rows and keyword not in used:
            return keyword
    return None


def _suggested_by_header(table: Table, column: int, words: set[str], meaning: Meaning) -> list[str]:
    """The keywords of the options that a header with these `words` suggests, from the likeliest down."""
    keywords = []
    if words == {"upgrade"} or table.headers[column].endswith("?"):
        keywords.append("rule_column")
    if column == table.preset.get("count"):
        keywords.append("count_column")
    keywords += [keyword for keyword, hint in _HINTS.items() if words & hint.words]
    if meaning.quantity == "money":
        keywords.append("price_column")
    return keywords


def _revised_by_cells(keywords: list[str], contents: Contents, meaning: Meaning) -> list[str]:
    """The keywords without those that the column cannot serve, and led by a rule if a cell says "must"."""
    if contents.kind != "numbers":
        keywords = [keyword for keyword in keywords if keyword not in _NUMERIC]
    if meaning.quantity:  # a "Current cost" is no placement
        keywords = [keyword for keyword in keywords if keyword != "current_column"]
    if "must" in map(str.lower, contents.sample):
        keywords = ["rule_column", *keywords]
    return keywords


def note_unused_columns(intake: Intake) -> None:
    """Add one note on the unused columns of all tables. Files with the same ones are told together."""
    used = _used_columns(intake)
    sources_of: dict[str, list[str]] = {}
    for layout in intake.layouts:
        source = layout.table.source
        # A table with two layouts is described once, by the first.
        if source in used and (text := _unused(layout, used.pop(source), intake)):
            sources_of.setdefault(text, []).append(source)
    parts = []
    for text, (source, *others) in sources_of.items():
        if others:
            source += f" and {counted(len(others), 'other file')}"
        parts.append(f"{source}: {text}")
    if parts:
        intake.notes.append(f"unused columns of {'; of '.join(parts[:_MOST_LISTED])}")


def _used_columns(intake: Intake) -> dict[str, set[int]]:
    """For each source, the columns that any of its layouts or a filter uses."""
    used: dict[str, set[int]] = {}
    for layout in intake.layouts:
        columns = used.setdefault(layout.table.source, set())
        columns.update(layout.reasons)
        for condition in intake.conditions:
            if (at := condition.column_in(layout.table)) is not None:
                columns.add(at)
    return used


def _unused(layout: Layout, used: set[int], intake: Intake) -> str:
    """The unused columns of one table as a list in words, led by those that an option could use."""
    columns = _unused_columns(layout, used)
    hints = {}
    for at in columns[:_MOST_HINTED]:
        keyword = hint_for(layout, at)
        if keyword and intake.given.get(keyword) is None:
            hints[at] = keyword
    columns.sort(key=lambda at: at not in hints)
    text = ", ".join(_with_advice(layout, at, hints.get(at)) for at in columns[:_MOST_LISTED])
    if len(columns) > _MOST_LISTED:
        text += f" and {len(columns) - _MOST_LISTED:,} more"
    return text


def _unused_columns(layout: Layout, used: set[int]) -> list[int]:
    """The columns that are not `used`, and are worth a mention."""
    table = layout.table
    # What lies inside a record has columns of its own.
    parents = {table.headers[at].rpartition(".")[0] for at in table.nested}
    columns = [at for at, header in enumerate(table.headers) if at not in used and header not in parents]
    if table.producer:
        # Its own columns are known to change nothing, but for a count. The user may have added others.
        added = [
            at for at in columns[:_MOST_HINTED] if table.header_number and hint_for(layout, at) in _ADDED
        ]
        columns = [at for at in columns if at == table.preset.get("count") or at in added]
    return [at for at in columns if not is_unnamed(table.headers[at]) or _is_filled(layout, at)]


def _with_advice(layout: Layout, column: int, keyword: str | None) -> str:
    """The title of an unused column, with the option that would use it, if there is one."""
    title = layout.table.title(column)
    if keyword is None:
        return title + _status_remark(layout, column)
    return f"{title} (if it is {_HINTS[keyword].noun}, pass {option(keyword, layout.reference(column))})"


def _status_remark(layout: Layout, column: int) -> str:
    """How to leave out the rows that a column of statuses marks as skipped or failed."""
    table = layout.table
    if STATUS_WORDS.isdisjoint(words_of(table.headers[column])[-1:]) or len(table) > MOST_ROWS_LOOKED_AT:
        return ""
    status = next((cell for cell in table.cells(column) if cell.lower() in _NOT_DONE), None)
    if status is None:
        return ""
    condition = option("where", f"{layout.reference(column)}!={status}")
    return f" (to leave out rows that say {quoted(status)}, pass {condition})"


def _is_filled(layout: Layout, column: int) -> bool:
    """Whether a column without a header holds more than the numbers of the rows."""
    if column > 100 or len(layout.table) > MOST_ROWS_LOOKED_AT:
        return False
    contents = layout.contents(column)
    return contents.kind != "nothing" and not contents.is_counter


def note_idle_options(intake: Intake) -> None:
    """Add a note for each option that was given and had no effect."""
    for keyword, reason in _idle_options(intake):
        if intake.given.get(keyword) not in (None, False) and keyword not in intake.effective:
            intake.notes.append(f"{option(keyword)} had no effect, since {reason}")


def _idle_options(intake: Intake) -> Iterator[tuple[str, str]]:
    """The options that may have made no difference, each with the reason why it would not have."""
    tables = [layout.table for layout in intake.layouts]
    texts = [table for table in tables if table.format in FORMATS and not FORMATS[table.format].binary]
    yield "time_unit", "the files state their own unit"
    yield "repeats", "no name repeats"
    yield "decimal", "no number has a mark"
    if not any(map(is_workbook, tables)):
        yield "sheet", "no file is a workbook"
    if not any(table.part for table in texts):
        yield "records", "no file is JSON with a list at that path"
    if not any(table.word == "line" and table.format not in ("json", "jsonl") for table in texts):
        yield "delimiter", "no file has cells with a separator between them"
    if not texts:
        yield "encoding", "no file is text"
    yield "skip_invalid", "no row is invalid"

"""The question to ask when a table has no column for a role, with the columns that could serve."""

import difflib
import re

from upmatch.formats.assembly.layout import MOST_LOOKED_AT, Layout, Wanted
from upmatch.formats.assembly.name_choice import NAME_WORDS
from upmatch.formats.assembly.number_choice import NumberChoice
from upmatch.formats.columns.headers import is_unnamed, words_of
from upmatch.formats.columns.meaning import Meaning, meanings_of
from upmatch.formats.columns.quantity import looks_numeric
from upmatch.formats.columns.roles import SAVING, SPEEDUP, Role
from upmatch.formats.parsers.table import Table
from upmatch.formats.questions import Candidate, Question
from upmatch.text.option_names import option
from upmatch.text.wording import listed, quoted

_YEAR = re.compile(r"(?:19|20)\d\d")


def lacks_header(table: Table, wanted: Wanted) -> bool:
    """Whether the main column was chosen by its place, and holds a number where its header would be."""
    at = wanted.main.position if wanted.roles else None
    if at is None or at >= len(table.headers) or not table.header_number:
        return False
    return looks_numeric(table.headers[at])


def _starts_with_data(table: Table) -> bool:
    """Whether a first row with numbers is data, and not a header like "file,0,1" or "task,2025,2026"."""
    numbers = list(filter(looks_numeric, table.headers))
    if not numbers or not table.header_number:
        return False
    counted = numbers == list(map(str, range(len(numbers)))) and len(numbers) > 1
    texts = [words_of(header) for header in table.headers if not looks_numeric(header)]
    labelled = any(words and set(words) <= NAME_WORDS | {"id"} for words in texts)
    return not (counted or labelled or all(map(_YEAR.fullmatch, numbers)))


def ask_for(layout: Layout, role: Role) -> None:
    """Add the question for a role that is needed and has no column."""
    table = layout.table
    main = layout.wanted.all_roles[0]
    likely, rest = _columns_for(layout, role)
    advised = layout.candidates(role.keyword, likely)
    others = layout.candidates(role.keyword, rest)

    columns = layout.columns_text()
    advice = f"choose one with {role.option}"
    if _starts_with_data(table):
        columns = f"its first {table.word} is {listed(table.headers)}"
        advice = f"add a header, or choose the column by its place, as in {option(role.keyword, '@2')}"
        advised = _by_place(layout, role, likely)
        others = _by_place(layout, role, rest)
    elif main not in layout.chosen.keys() - layout.unfounded and _is_parted_by_spaces(table):
        if role is not main:
            return  # the question for the main role covers this one
        advice = f"name the separator with {option('delimiter')}, or the column with {role.option}"
        advised = [Candidate("delimiter", "space", meaning="it parts the cells")]
    absent = quoted(role.header) if role.header else f"for {role.name}"
    text = f"{table.source} has no column {absent}: {columns}; {advice}"

    if role.is_partner_of(main) and not role.header:
        other_ways = " or ".join(map(option, layout.wanted.other_ways))
        if other_ways and table.unit:
            # A tool's report has no column of upgraded times, so none of its columns is offered.
            text = f"{table.source} has the times of one run only; pass {other_ways}"
            layout.questions.append(Question(text, tuple(_gain_candidates(layout, main))))
            return
        if other_ways:
            text += f", or pass {other_ways}"
        advised += _gain_candidates(layout, main)
    elif role is main and not advised:
        text += _rates_remark(table, role)

    layout.questions.append(Question(text, (*advised, *others), advised=bool(advised)))
    if likely:
        layout.give(role, likely[0], "the first candidate of an open question")
        layout.unfounded.add(role)


def _by_place(layout: Layout, role: Role, columns: list[int]) -> list[Candidate]:
    """The columns as answers that name them by their place, such as "@2"."""
    return [Candidate(role.keyword, f"@{at + 1}", layout.contents(at).shown) for at in columns]


def _columns_for(layout: Layout, role: Role) -> tuple[list[int], list[int]]:
    """The free columns that could play the role: those that are likely to, and the rest."""
    main = layout.wanted.all_roles[0]
    if role.numeric and not role.header and role.is_partner_of(main):
        if main not in layout.chosen:
            return [], []
        return NumberChoice(layout, main).could_be_upgraded(layout.chosen[main])

    free = layout.free()[:MOST_LOOKED_AT]
    if role.header:
        likely = _spelt_nearly(layout.table, role.header, free)
        possible = layout.free_numbers() if role.numeric else free
    elif role.numeric:
        meanings = meanings_of(layout.table.headers, timed=role.timed)
        likely = _likely_numbers(layout, role, meanings)
        possible = [at for at in layout.free_numbers() if not (role.may_be_time and meanings[at].rate)]
    else:
        likely = _likely_labels(layout, role, free)
        possible = free
    return likely, [at for at in possible if at not in likely]


def _spelt_nearly(table: Table, header: str, columns: list[int]) -> list[int]:
    """The one of the columns whose header is nearest to a mistyped `header`, if any is near."""
    column_of = {table.headers[at].casefold(): at for at in columns}
    matches = difflib.get_close_matches(header[:100].casefold(), column_of, n=1)
    return [column_of[match] for match in matches]


def _likely_numbers(layout: Layout, role: Role, meanings: list[Meaning]) -> list[int]:
    """The free columns of numbers whose headers suit the role, from the likeliest down."""
    if role is layout.wanted.all_roles[0] and role.is_main:
        return NumberChoice(layout, role).unexplained()
    if role.name == "upgrade_price":
        money = [at for at in layout.free_numbers() if meanings[at].quantity == "money"]
        # Money that is marked as no plain cost, such as "Investment", comes first.
        return sorted(money, key=lambda at: meanings[at].aside is None)
    return [at for at in layout.free_numbers() if meanings[at].stage == "after"]


def _likely_labels(layout: Layout, role: Role, columns: list[int]) -> list[int]:
    """Those of the columns that hold several different texts, and no statuses.

    For groups, the texts must repeat too, and the column with the fewest comes first.
    """
    label_counts = {}
    for at in columns:
        contents = layout.contents(at)
        count = len(set(contents.sample))
        if contents.kind == "text" and count > 1 and not contents.is_status:
            label_counts[at] = count
    if role.name != "group":
        return list(label_counts)
    repeating = [at for at, count in label_counts.items() if count < len(layout.contents(at).sample)]
    return sorted(repeating, key=lambda at: label_counts[at])


def _gain_candidates(layout: Layout, main: Role) -> list[Candidate]:
    """The answers that state what an upgrade gains, in place of a column of upgraded numbers.

    These are the columns that look like a speed-up or a saving, and then one speed-up for all rows.
    """
    found = []
    for role in (SPEEDUP, SAVING):
        columns = [at for at in layout.free_numbers() if role.is_hinted_by(layout.table.headers[at])]
        found += layout.candidates(role.keyword, columns)
    if layout.wanted.other_ways:
        found.append(Candidate("speedup", 2, meaning=f"say, if an upgrade halves each {main.name}"))
    return found


def _is_parted_by_spaces(table: Table) -> bool:
    """Whether a text file was read as one column, but seems to have several with spaces between."""
    named = [header for header in table.headers if not is_unnamed(header)]
    if table.word != "line" or len(named) != 1 or " " not in named[0]:
        return False
    return not any(map(looks_numeric, table.cells(0)[:1]))


def _rates_remark(table: Table, role: Role) -> str:
    """A sentence that says why a column of rates is not offered as times, or "" if there is none."""
    meanings = meanings_of(table.headers, timed=True)
    rates = [table.title(at) for at, meaning in enumerate(meanings) if meaning.rate]
    return f". {rates[0]} is a rate, and not a time" if rates and role.may_be_time else ""

"""Choose the columns that name the rows. A name tells rows apart."""

import re
from collections.abc import Sequence

from upmatch.formats.assembly.layout import MOST_LOOKED_AT, Layout
from upmatch.formats.assembly.summary_rows import is_total
from upmatch.formats.columns.headers import words_of
from upmatch.formats.columns.quantity import looks_numeric
from upmatch.formats.columns.roles import Role, vocabulary
from upmatch.formats.columns.style import MISSING
from upmatch.formats.parsers.table import NESTED, Table

NAME_WORDS = vocabulary(
    "name title label method benchmark bench command cmd file filename path endpoint url case function"
    " script target job task test query sku product article item slot location bin"
)
_PRODUCT = re.compile(r"(?:sku|product|item|article|material|part|stock(?=.))(?:name|id|code|no|number)?")
KEY_JOINT = " / "  # between the parts of a name that spans columns
STATUS_WORDS = vocabulary("status state result outcome conclusion verdict")


def named_columns(layout: Layout, role: Role) -> list[int]:
    """The columns that the option names: one, or several with commas between. Empty if one is absent."""
    headers = layout.table.headers
    text = role.header or ""
    whole = _only_match(headers, role, text)
    # Headers match without their punctuation, but "a,b" must not be taken for a column "a b".
    if whole is not None and ("," not in text or "," in headers[whole]):
        return [whole]
    columns = []
    for part in text.split(","):
        column = _only_match(headers, role, part)
        if column is None:
            return []
        columns.append(column)
    return list(dict.fromkeys(columns))


def _only_match(headers: Sequence[str], role: Role, header: str) -> int | None:
    """The column that the header names, or None if it names none or several."""
    groups = role.chosen(header.strip()).candidates(headers)
    return groups[0][0] if groups and len(groups[0]) == 1 else None


def guess_name(layout: Layout, role: Role, *, merging: bool, fixed: frozenset[int]) -> None:
    """Choose the column of names, if there is one: by its header, or else by its text.

    When `merging` rows by name, a mere guess among several is a question. `fixed` are the columns that
    a filter makes constant.
    """
    # In a log, the bundles are the names.
    bundles = [at for other, at in layout.chosen.items() if other.name == "bundle"]
    available = [*layout.free(), *bundles]

    by_header = _with_listed_header(layout.table, role, available)
    for column in by_header:
        if column not in fixed and _tells_apart(layout, column):
            if merging and (products := _other_products(layout, role, column)):
                layout.ask_which(role, [*products, column])
            else:
                _give(layout, role, column, "its header", by_header)
            return

    texts = [at for at in available[:MOST_LOOKED_AT] if holds_text(layout, at)]
    best = _best_texts(layout, [at for at in texts if at not in fixed])
    if best:
        _choose_among_texts(layout, role, best, by_header, merging=merging)
    elif by_header or texts:
        _give(layout, role, (by_header or texts)[0], "no other column tells the rows apart", by_header)


def _with_listed_header(table: Table, role: Role, columns: list[int]) -> list[int]:
    """Those of the columns whose headers the role lists, from the best down. Nested ones come last."""
    available = set(columns)
    listed = [at for group in role.candidates(table.headers) for at in group if at in available]
    return sorted(listed, key=lambda at: at in table.nested)


def _best_texts(layout: Layout, texts: list[int]) -> list[int]:
    """Those of the columns of text that would serve best as names. Each tells the rows apart."""
    table = layout.table
    useful = [at for at in texts if _tells_apart(layout, at) and layout.contents(at).kind != "dates"]
    top_level = [at for at in useful if at not in table.nested]
    useful = top_level or useful
    with_name_word = [at for at in useful if NAME_WORDS.intersection(words_of(table.headers[at]))]
    return with_name_word or useful


def _choose_among_texts(
    layout: Layout, role: Role, texts: list[int], by_header: list[int], *, merging: bool
) -> None:
    """Take the first of these columns that has no repeats, or else the first. For `merging`, ask instead."""
    if merging and len(texts) > 1:
        # Rows are merged by a name that repeats, so such columns come first.
        layout.ask_which(role, sorted(texts, key=lambda at: _is_unique(layout, at)))
    else:
        column = next((at for at in texts if _is_unique(layout, at)), texts[0])
        _give(layout, role, column, "its text tells the rows apart", by_header)


def _other_products(layout: Layout, role: Role, column: int) -> list[int]:
    """The columns of products beside one of buyers. Order lines have both, and add up differently by each."""
    products = [
        at for at, header in enumerate(layout.table.headers) if _PRODUCT.fullmatch("".join(words_of(header)))
    ]
    if role.name != "customer" or column in products:
        return []
    return [at for at in products[:MOST_LOOKED_AT] if at not in layout.reasons and _tells_apart(layout, at)]


def _give(layout: Layout, role: Role, column: int, reason: str, by_header: list[int]) -> None:
    """Make the column the names, with a note if the headers alone would have chosen another.

    `by_header` are the columns that the headers suggest, from the best down.
    """
    if by_header and by_header[0] != column:
        passed_over = layout.table.title(by_header[0])
        layout.give(role, column, f"{passed_over} does not tell the rows apart", noted=True)
    else:
        layout.give(role, column, reason)
    layout.key = [column]


def _tells_apart(layout: Layout, column: int) -> bool:
    """Whether the column is neither constant nor a status."""
    cells = layout.table.cells(column)
    words = words_of(layout.table.headers[column])
    if (words and words[-1] in STATUS_WORDS) or layout.contents(column).is_status:
        return False
    return any(map(cells[0].__ne__, cells)) if len(cells) > 1 else all(cells)


def _is_unique(layout: Layout, column: int) -> bool:
    """Whether no cell repeats in the sample of the column."""
    sample = layout.contents(column).sample
    return len(set(sample)) == len(sample)


def holds_text(layout: Layout, column: int) -> bool:
    return any(map(is_text, layout.contents(column).sample))


def is_text(cell: str) -> bool:
    """Whether a cell could be a name: a word, or a code such as 007, but no number, total or gap."""
    is_padded_code = len(cell) > 1 and cell.isdigit() and cell.startswith("0")
    if is_padded_code:
        return True
    return not (looks_numeric(cell) or is_total(cell) or cell.lower() in MISSING or cell == NESTED)

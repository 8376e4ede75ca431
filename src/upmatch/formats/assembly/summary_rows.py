"""Find the rows that sum a table up, which are no jobs, suppliers or customers.

A label alone never removes a row: its number must also be the sum, or the mean, of rows above it.
"""

import math
import re
from collections.abc import Sequence

import numpy as np

from upmatch.formats.columns.packed import all_filled, packed
from upmatch.formats.parsers.table import Table
from upmatch.model.integers import Integers, Mask, exact_sum
from upmatch.text.wording import counted, quoted

_TOTALS = (
    *(
        "total",
        "totals",
        "grand total",
        "subtotal",
        "sub-total",
        "sum",
        "overall",
        "aggregated",
        "all requests",
        "summe",
        "zwischensumme",
    ),
    *("gesamt", "ergebnis", "gesamtergebnis", "totaal", "totale", "totalt", "summa", "suma", "somme"),
    *("razem", "celkem", "toplam", "итого", "всего", "σ", "合計", "合计", "总计", "総計", "小計", "합계"),
)
_TOTAL = re.compile(rf"\W*(?:.{{1,60}} )?(?:{'|'.join(_TOTALS)})(?:[^\w-].*)?", re.IGNORECASE)
# Each of the others contains one of these.
_ROOTS = [word for word in _TOTALS if not any(other in word for other in _TOTALS if other != word)]
_ROOT_LETTERS = set("".join(_ROOTS))
_MEANS = ("average", "avg", "mean")
_STATISTICS = (*_MEANS, "median", "count", "min", "max", "minimum", "maximum")
# A total of rounded numbers, or a rounded total, is a little off.
_TOLERANCE = 100


def is_total(label: str) -> bool:
    """Whether the label reads like that of a total, as "Total" and "Aisle 3 subtotal" do."""
    return _TOTAL.fullmatch(label) is not None


def is_total_word(label: str) -> bool:
    """Whether the label is just a word like "Total"."""
    return _word(label) in _TOTALS


def is_near(value: int, total: int) -> bool:
    """Whether the value is within a hundredth of the total."""
    return abs(value - total) * _TOLERANCE <= abs(total)


def summary_rows(
    table: Table,
    names: Sequence[str] | None,
    values: Integers,
    readable: Mask,
    notes: list[str],
    *,
    stated: Sequence[int] = (),
) -> Mask:
    """The rows to leave out, judged by the main column. `values` are zero where they are not `readable`.

    The `stated` rows are totals, whatever their numbers.
    """
    left_out = np.zeros(len(table), dtype=bool)
    numbered = np.flatnonzero(readable)
    if len(numbered) < (1 if stated else 2):
        return left_out
    last = int(numbered[-1])
    column_sum = exact_sum(values)
    labels = _labels(table, names) if names else _label_of_sum(table, last, int(values[last]), column_sum)

    found = _find_summaries(labels, values, readable)
    if not found and len(numbered) > 2:
        # A total may also stand above its rows.
        first = int(numbered[0])
        if is_total(labels.get(first, "")) and 2 * int(values[first]) == column_sum:
            found.append(first)
    # A "Total" at the very end needs no number, since without one it is no job either.
    bottom = len(table) - 1
    if not readable[bottom] and is_total_word(labels.get(bottom, "")):
        found.append(bottom)
    found = sorted({*found, *stated})
    left_out[found] = True

    if found:
        notes.append(_left_out_note(table, labels, found))
    if doubt := _doubt_note(table, labels, left_out, last):
        notes.append(doubt)
    elif not found and len(numbered) > 3 and column_sum > 0 and 2 * int(values[last]) == column_sum:
        notes.append(
            f"{table.place(last)} equals the sum of the rows above, and was kept; delete it if it is a total"
        )
    return left_out


def _label_of_sum(table: Table, last: int, value: int, column_sum: int) -> dict[int, str]:
    """For a table without names: the row `last` with a word like "Total" in it, if its `value` is the sum."""
    if not is_near(value, column_sum - value):
        return {}
    label = _labels_beside(table, [last])[last]
    return {last: label} if label else {}


def _left_out_note(table: Table, labels: dict[int, str], rows: list[int]) -> str:
    """The note that these rows were left out. It names the first."""
    first, *others = rows
    called = f"the row {quoted(labels[first])}" if labels[first] else "the row"
    note = f"{table.place(first)}: left out {called}, which sums up others"
    if others:
        note += f", and {counted(len(others), 'more such row')}"
    return note


def _doubt_note(table: Table, labels: dict[int, str], left_out: Mask, last: int) -> str | None:
    """A note on the first row that was kept though it reads like a total, if any.

    That is a row called just "Total", or the `last` one under any label of a summary.
    """
    for row, label in labels.items():
        if label and not left_out[row] and (row == last or is_total_word(label)):
            return f"{table.place(row)}: kept the row {quoted(label)}, as it does not sum up the others"
    return None


def _word(label: str) -> str:
    """The label in lower case, without the stars and colons that adorn it."""
    return label.lower().strip("*:. ")


def _labels(table: Table, names: Sequence[str]) -> dict[int, str]:
    """The label of each row that reads like a summary or has no name, in the order of the rows."""
    labels = _named_like_totals(names)
    # Statistics count only in the block of summaries that ends the table.
    for row in reversed(range(len(names))):
        if _word(names[row]) in _STATISTICS:
            labels[row] = names[row]
        elif names[row] and row not in labels:
            break
    if not all_filled(names):
        labels |= _labels_beside(table, [row for row, name in enumerate(names) if not name])
    return dict(sorted(labels.items()))


def _named_like_totals(names: Sequence[str]) -> dict[int, str]:
    """The rows whose name reads like that of a total, each with that name."""
    # Matching every name would take longer than reading the file, so the whole text is searched first.
    text = packed(names).lower()
    # Looking for one letter is many times as quick as looking for a word.
    letters = {letter for letter in _ROOT_LETTERS if letter in text}
    words = [word for word in _ROOTS if letters.issuperset(word) and word in text]
    if not words:
        return {}
    hits = map(re.compile("|".join(words)).search, text.split("\0"))
    return {row: names[row] for row, hit in enumerate(hits) if hit and is_total(names[row])}


def _labels_beside(table: Table, rows: list[int]) -> dict[int, str]:
    """For rows without a name, a word like "Subtotal" from any other column, or else ""."""
    labels = dict.fromkeys(rows, "")
    if not rows:
        return labels
    for column in range(len(table.headers)):
        cells = table.cells(column)
        totals = set(filter(is_total, {cells[row] for row in rows}))
        labels |= {row: cells[row] for row in rows if cells[row] in totals}
    return labels


def _find_summaries(labels: dict[int, str], values: Integers, readable: Mask) -> list[int]:
    """Those of the labelled rows whose numbers show them to be summaries, in order."""
    labels = {row: label for row, label in labels.items() if readable[row]}
    if not labels:
        return []
    found = _matching_rows(labels, values, readable)
    nameless = {row for row, label in labels.items() if not label}
    if not nameless.issubset(found):
        # Other rows lack a name too, so that marks nothing.
        labels = {row: label for row, label in labels.items() if label}
        found = _matching_rows(labels, values, readable)

    ordinary = readable.copy()
    ordinary[list(labels)] = False
    last_ordinary = int(np.flatnonzero(ordinary).max(initial=-1))
    if found and found[-1] > last_ordinary:
        # The table ends in a summary, which vouches for the "Max" or "Count" beside it.
        statistics = [row for row, label in labels.items() if _word(label) in _STATISTICS]
        return sorted({*found, *statistics})
    if len(found) > 1:
        return found
    # One match in the middle of a table may be chance.
    return [row for row in found if is_total_word(labels[row])]


def _matching_rows(labels: dict[int, str], values: Integers, readable: Mask) -> list[int]:
    """The labelled rows whose number is the sum or the mean of rows above, found in one pass down.

    A total sums the ordinary rows since the top, or since an earlier total.
    """
    found = []
    above = count = 0  # the sum and the number of the ordinary rows so far
    above_last_total = count_at_last_total = 0
    section_starts = {0}  # what `above` was at the top, and at each total
    next_row = 0
    for row, label in labels.items():
        above += exact_sum(values[next_row:row])
        count += int(readable[next_row:row].sum())
        next_row = row + 1
        value = int(values[row])
        word = _word(label)
        if word in _STATISTICS:
            if word in _MEANS and _is_mean(value, above, count):
                found.append(row)
            continue

        # Without a label, a row that merely repeats the one above is no total.
        fewest_rows = 1 if label else 2
        is_sum = count >= fewest_rows and value > 0 and above - value in section_starts
        if label and not is_sum:
            of_all = _is_nearly_sum(value, above, count, word)
            of_section = _is_nearly_sum(value, above - above_last_total, count - count_at_last_total, word)
            is_sum = of_all or of_section
        if is_sum:
            found.append(row)
            section_starts.add(above)
            above_last_total = above
            count_at_last_total = count
        else:
            above += value
            count += 1
    return found


def _is_mean(value: int, total: int, count: int) -> bool:
    """Whether the value is the mean, perhaps rounded, of two or more numbers with this `total`."""
    return count > 1 and (is_near(value * count, total) or abs(value * count - total) < count)


def _is_nearly_sum(value: int, total: int, count: int, word: str) -> bool:
    """Whether the value of a row that is labelled `word` is near enough to the `total` of `count` rows."""
    if count == 0:
        return False
    # The errors of rounding each row add up like the square root of their number.
    within_rounding = word in _TOTALS and abs(value - total) <= math.isqrt(count)
    return within_rounding or is_near(value, total)

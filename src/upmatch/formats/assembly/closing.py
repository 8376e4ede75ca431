"""Find the rows that sum a table up, which are no jobs, suppliers or customers."""

import re
from collections.abc import Sequence

import numpy as np

from upmatch.formats.columns.wording import quoted
from upmatch.formats.parsers.table import Table
from upmatch.model.integers import Integers, Mask, exact_sum

_TOTALS = (
    *("total", "totals", "grand total", "sum", "subtotal", "summe", "gesamt", "gesamtergebnis", "totaal"),
    *("totale", "totalt", "summa", "suma", "somme", "razem", "celkem", "toplam", "итого", "всего", "σ"),
    *("合計", "合计", "总计", "総計", "합계"),
)
_TOTAL = re.compile(rf"\W*(?:\w+ )?(?:{'|'.join(_TOTALS)})(?:[^\w-].*)?", re.IGNORECASE)
_SPELLINGS = {
    case(word) + end for word in _TOTALS for case in (str.lower, str.upper, str.title) for end in ("", ":")
}
_STATISTIC = re.compile(r"(?:average|avg|mean|median|count|min|max|minimum|maximum)\W*", re.IGNORECASE)
# A total of rounded numbers, or a rounded total, is a little off.
_TOLERANCE = 100


def is_total(label: str) -> bool:
    return _TOTAL.fullmatch(label) is not None


def is_near(value: int, total: int) -> bool:
    return abs(value - total) * _TOLERANCE <= abs(total)


def summary_rows(
    table: Table, names: Sequence[str] | None, values: Integers, readable: Mask, notes: list[str]
) -> Mask:
    """The rows to leave out, judged by the main column. `values` are zero where they are not `readable`."""
    found = np.zeros(len(table), dtype=bool)
    rows = np.flatnonzero(readable).tolist()
    if len(rows) < 2:
        return found
    if names and names[-1] in _SPELLINGS and not readable[-1]:
        found[-1] = True
    else:
        found[_closing(table, names, values, rows, notes)] = True
    if names and not found.any() and is_total(names[rows[0]]):
        found[rows[0]] = 2 * int(values[rows[0]]) == exact_sum(values) and len(rows) > 2
    for row in np.flatnonzero(found).tolist():
        label = f"the row {quoted(names[row])}" if names and names[row] else "the row"
        notes.append(f"{table.place(row)}: left out {label}, which sums up the others")
    if names and not _SPELLINGS.isdisjoint(names):
        for row in [at for at, name in enumerate(names) if name in _SPELLINGS and not found[at]][:1]:
            notes.append(
                f"{table.place(row)}: kept the row {quoted(names[row])}, as it is not the sum of the others"
            )
    return found


def _closing(
    table: Table, names: Sequence[str] | None, values: Integers, rows: list[int], notes: list[str]
) -> list[int]:
    """The total at the end of the table, with the statistics that may follow it."""
    last, above = len(rows) - 1, exact_sum(values) - int(values[rows[-1]])
    while names and last > 1 and _STATISTIC.fullmatch(names[rows[last]]):
        last -= 1
        above -= int(values[rows[last]])
    row, value = rows[last], int(values[rows[last]])
    if not is_near(value, above):
        return []
    if names and names[row]:
        labelled = is_total(names[row])
    else:
        labelled = any(is_total(table.cells(column)[row]) for column in range(len(table.headers)))
        labelled |= names is not None and value == above and last > 1 and all(names[:row])
    if labelled:
        return rows[last:]
    if value == above > 0 and last > 2:
        notes.append(
            f"{table.place(row)} equals the sum of the rows above, and was kept; delete it if it is a total"
        )
    return []

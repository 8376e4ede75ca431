"""The first upgrades of a plan, by name, as many as the screen has room for."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from upmatch.analysis.choices import bundle_of
from upmatch.analysis.offers import Offers
from upmatch.analysis.words import Words, upgrade_noun
from upmatch.cli import terminal
from upmatch.cli.findings import Findings
from upmatch.formats.reading import Places
from upmatch.model.problems import (
    Assignment,
    CostMatrix,
    Scheduling,
    has_options,
    supplier_costs,
    supplier_names,
)
from upmatch.text.rounded import show_number
from upmatch.text.wording import capitalised, plural

_FEWEST_ROWS = 3
_LEAST_NAME, _LEAST_PLACE = 21, 12  # columns of the screen
_UPGRADED, _WORTH = "Upgraded", "If dropped"

# A name, its place in the file, and whether the name alone is unclear.
_Named = tuple[str, str, bool]


def list_upgrades(findings: Findings, words: Words, room: int) -> list[str]:
    suppliers, customers = findings.ranked_upgrades(), findings.plan.upgraded_customers.tolist()
    both = bool(suppliers and customers)
    rows = max(_FEWEST_ROWS, (room - 1) // 2 - 2 if both else room - 2)
    lines: list[str] = []
    for upgraded, tabulate in ((suppliers, _supplier_table), (customers, _customer_table)):
        if upgraded:
            shown = upgraded if len(upgraded) <= rows + 1 else upgraded[:rows]
            lines += ["", *tabulate(findings, words, shown)]
            if len(shown) < len(upgraded):
                lines.append(f"  ... and {len(upgraded) - len(shown):,} more; -o FILE.csv lists them all")
    return lines[1:]


def short_place(places: Places, row: int) -> str:
    """What tells a row from others of its name, such as "line 7"."""
    return places[row] if len(places.sources) > 1 else f"{places.words[0]} {places.number[row]}"


def _supplier_table(findings: Findings, words: Words, rows: list[int]) -> list[str]:
    plan, problem, reading = findings.plan, findings.plan.problem, findings.reading
    offers = Offers(plan)
    title = capitalised(upgrade_noun(problem, words))
    if plan.upgrade_order is not None:
        title += " (in the order chosen)"
    alone = _named(supplier_names(problem), reading.places, rows)
    names = {
        title: [
            named if bundle_of(problem, row) is None else (offers.name(row), "", False)
            for row, named in zip(rows, alone, strict=True)
        ]
    }
    if has_options(problem):
        names["Option"] = [(offers.option_name(row) or "", "", False) for row in rows]
    figures = _figures(findings, words, offers, rows)
    if not isinstance(problem, Scheduling):
        served = [offers.served(row) for row in rows]
        if getattr(problem, "capacity", None) is None and offers.size.max() == 1:
            first = [int(customers[0]) if len(customers) else -1 for customers in served]
            names["Serves"] = _named(problem.customer_names, reading.customer_places, first)
        else:
            figures = {capitalised(plural(words.customer)): [f"{len(each):,}" for each in served]} | figures
    if offers.size.max() > 1:
        figures = {capitalised(plural(words.row)): [f"{offers.size[row]:,}" for row in rows]} | figures
    return _fit(names, figures)


def _figures(findings: Findings, words: Words, offers: Offers, rows: list[int]) -> dict[str, list[str]]:
    problem = findings.plan.problem

    def cost(row: int, upgraded: bool) -> str:
        if not isinstance(problem, CostMatrix):
            return words.row_cost(offers.cost(row, upgraded))
        column, pairs = supplier_costs(problem)[upgraded], [(row, int(to)) for to in offers.served(row)]
        return words.row_cost(column[pairs[0]]) if pairs and column.finite[pairs[0]] else "-"

    regular = capitalised(f"mean {words.cost}" if offers.size.max() > 1 else words.cost)
    figures = {regular: [cost(row, False) for row in rows], _UPGRADED: [cost(row, True) for row in rows]}
    for column, values in offers.amounts.items():
        show = words.money if column.name == "upgrade_price" else show_number
        figures[column.heading] = [show(values[row]) for row in rows]
    if findings.worth is not None:
        change = findings.worth
        scaled = words.scaled_to(max(abs(change[row]) for row in rows))
        figures[_WORTH] = [
            "required" if offers.required[row] else _signed(scaled, change[row]) for row in rows
        ]
    return figures


def _customer_table(findings: Findings, words: Words, rows: list[int]) -> list[str]:
    problem, reading = findings.plan.problem, findings.reading
    assert isinstance(problem, Assignment) and problem.upgraded_demand is not None
    names = {
        capitalised(words.customer): _named(problem.customer_names, reading.customer_places, rows),
        "Served by": _named(problem.supplier_names, reading.places, findings.plan.supplier_of[rows].tolist()),
    }
    columns = {"Demand": problem.demand, "Upgraded": problem.upgraded_demand}
    return _fit(
        names, {header: [show_number(column[row]) for row in rows] for header, column in columns.items()}
    )


def _signed(words: Words, change: Fraction) -> str:
    return ("+" if change > 0 else "") + words.amount(change)


def _named(names: Sequence[str] | None, places: Places | None, rows: list[int]) -> list[_Named]:
    """The names of these rows. Row -1 is nobody."""
    assert names is not None and places is not None
    shown = {names[row] for row in rows if row >= 0}
    uses = Counter(filter(shown.__contains__, names))
    return [
        (names[row], short_place(places, row), not names[row] or uses[names[row]] > 1)
        if row >= 0
        else ("-", "", False)
        for row in rows
    ]


def _fit(names: dict[str, list[_Named]], figures: dict[str, list[str]]) -> list[str]:
    """A table in which the names share the width that the figures leave."""
    columns = [[header, *cells] for header, cells in figures.items()]
    room = terminal.width() + 1 - sum(3 + max(map(terminal.cells, column)) for column in columns)
    needed = sum(
        3 + max(map(terminal.cells, [key, *_labels(each, _LEAST_NAME)])) for key, each in names.items()
    )
    while columns and room < needed:  # Names matter most, then the worth, then the first figures.
        last = -2 if len(columns) > 3 and columns[-1][0] == _WORTH else -1
        room += 3 + max(map(terminal.cells, columns.pop(last)))
    for remaining, (header, named) in zip(range(len(names), 0, -1), reversed(names.items()), strict=True):
        column = [header, *_labels(named, room // remaining - 3)]
        room -= 3 + max(map(terminal.cells, column))
        columns.insert(0, column)
    return terminal.table(list(zip(*columns, strict=True)), left=len(names))


def _labels(named: list[_Named], room: int) -> list[str]:
    """Names that fit. One that repeats, or looks like another once it is shortened, gets its place."""
    short = [terminal.shorten(name, room) for name, _, _ in named]
    labels = []
    for label, (name, place, unclear) in zip(short, named, strict=True):
        if place and (unclear or short.count(label) > 1):
            suffix = f" ({terminal.shorten(place, max(_LEAST_PLACE, room // 2))})"
            label = terminal.shorten(name, max(6, room - terminal.cells(suffix))) + suffix
        labels.append(label)
    return labels

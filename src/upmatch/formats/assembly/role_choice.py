"""Decide which column of a table plays which role: by option, by the table's producer, or by a guess."""

import itertools

from upmatch.formats.assembly.absences import ask_for, lacks_header
from upmatch.formats.assembly.layout import MOST_LOOKED_AT, Layout, Wanted
from upmatch.formats.assembly.name_choice import guess_name, named_columns
from upmatch.formats.assembly.number_choice import NumberChoice
from upmatch.formats.columns.meaning import is_rate, meanings_of
from upmatch.formats.columns.quantity import looks_numeric
from upmatch.formats.columns.roles import Role
from upmatch.formats.parsers.table import Table
from upmatch.formats.questions import Question
from upmatch.model.errors import InputError
from upmatch.text.option_names import option

_AS_IN_FIRST_RUN = "as in the first run"


def lay_out(
    table: Table, wanted: Wanted, *, merging: bool = False, fixed: frozenset[int] = frozenset()
) -> Layout:
    """The layout of a table. Doubts become its questions.

    `merging` says that rows with one name will be merged, and `fixed` are the columns by which
    rows are filtered.
    """
    if lacks_header(table, wanted):
        table = table.without_header()
    layout = Layout(table, wanted)

    # From the surest evidence down. Each step chooses among the columns that the earlier ones left free.
    _follow_options(layout)
    if wanted.like:
        _follow_first_names(layout, wanted.like)
        _follow_first_numbers(layout, wanted.like)
    for role in (wanted.main, wanted.name):
        if layout.is_undecided(role) and role.name in table.preset:
            _follow_preset(layout, role, table.preset[role.name])
    _guess_roles(layout)
    _choose_name(layout, merging=merging, fixed=fixed)
    _set_aside_turned_off(layout)

    # Later steps go through the roles in the order in which they are wanted.
    layout.chosen = {role: layout.chosen[role] for role in wanted.all_roles if role in layout.chosen}
    return layout


def _follow_options(layout: Layout) -> None:
    """Give each role the column that its option names."""
    source = layout.table.source
    for role in layout.wanted.all_roles:
        if role.header:
            _follow_option(layout, role)
        elif role.header == "" and role.required:
            raise InputError(f"{role.option} cannot be empty: {source} needs a column for {role.name}")


def _guess_roles(layout: Layout) -> None:
    """Guess the column of each undecided role, but for the names."""
    main, *others = layout.wanted.roles
    if main.is_main:
        _choose_numbers(layout)
        remaining = [role for role in others if not role.is_partner_of(main)]
    else:
        remaining = [main, *others]
    for role in remaining:
        if layout.is_undecided(role):
            _choose_by_header(layout, role)


def _choose_name(layout: Layout, *, merging: bool, fixed: frozenset[int]) -> None:
    """Guess the column of names if it is undecided, and make it the key of the rows."""
    name = layout.wanted.name
    if layout.is_undecided(name):
        if name.required:
            _choose_by_header(layout, name)
        else:
            guess_name(layout, name, merging=merging, fixed=frozenset() if merging else fixed)
    if name in layout.chosen and not layout.key:
        layout.key = [layout.chosen[name]]


def _set_aside_turned_off(layout: Layout) -> None:
    """Mark the columns that an empty option turns off, so that they are not reported as unused."""
    for role in layout.wanted.all_roles:
        if role.header == "":
            for column in itertools.chain(*role.by_tier(layout.table.headers)):
                layout.set_aside(column, f"turned off by {role.option}")


def _follow_option(layout: Layout, role: Role) -> None:
    """Give the role the column that its option names, or ask if there is not just one."""
    table = layout.table
    reason = f"named by {role.option}"
    if role is layout.wanted.name and (key := named_columns(layout, role)):
        layout.reasons |= dict.fromkeys(key, reason)
        layout.chosen[role] = key[0]
        layout.key = key
        return
    group = next(iter(role.candidates(table.headers)), [])
    if len(group) > 1:
        layout.ask_which(role, group)
    elif not group:
        ask_for(layout, role)
    elif role.timed and is_rate(table.headers[group[0]]):
        raise InputError(
            f"{table.full_title(group[0])} is a rate, where more is faster, and not a time;"
            " give a column with the time of each job"
        )
    else:
        layout.give(role, group[0], reason)


def _follow_preset(layout: Layout, role: Role, column: int) -> None:
    """Give the role the column in which the table's producer is known to write it."""
    table = layout.table
    statistics = [meaning.statistic for meaning in meanings_of(table.headers, timed=True)]
    if role.numeric and statistics[column] == "mean" and len(set(statistics) - {None}) > 1:
        layout.give(role, column, f"it is the mean, among the statistics of {table.producer}", noted=True)
    else:
        layout.give(role, column, f"as {table.producer} writes it")


def _follow_first_names(layout: Layout, first: Layout) -> None:
    """Name the rows of a second run by the same headers as those of the first, if it has each once."""
    table = layout.table
    name = layout.wanted.name
    producer_decides = bool(table.preset) and not first.wanted.name.header
    if name in layout.chosen or producer_decides:
        return
    headers = [first.table.headers[at] for at in first.key]
    if headers and all(header and table.headers.count(header) == 1 for header in headers):
        layout.key = [table.headers.index(header) for header in headers]
        layout.reasons |= dict.fromkeys(layout.key, _AS_IN_FIRST_RUN)
        layout.chosen[name] = layout.key[0]


def _follow_first_numbers(layout: Layout, first: Layout) -> None:
    """Give a second run the main column that the first has, or ask if it also has an upgraded one."""
    role = layout.wanted.main
    first_role = first.wanted.main
    producer_decides = bool(layout.table.preset) and not first_role.header
    if role.header or first_role not in first.chosen or producer_decides:
        return
    same, upgraded = _counterparts(layout, first.table, first.chosen[first_role])
    # A header that the user named for the first run has no rival in the second.
    columns = same if first_role.header and same else list(dict.fromkeys([*upgraded, *same]))
    if len(columns) > 1:
        layout.ask_which(role, columns)
    elif columns:
        layout.give(role, columns[0], _AS_IN_FIRST_RUN)


def _counterparts(layout: Layout, first: Table, column: int) -> tuple[list[int], list[int]]:
    """The free columns that match a column of the `first` run: as it is there, and after an upgrade."""
    headers = layout.table.headers
    timed = layout.wanted.main.timed
    original = meanings_of(first.headers, timed=timed)[column]
    meanings = meanings_of(headers, timed=timed)
    identical = []
    alike = []
    upgraded = []
    for at in layout.free():
        meaning = meanings[at]
        mirrors = meaning.mirrors(original) and not original.is_bare
        if headers[at] == first.headers[column]:
            identical.append(at)
        if meaning.stage == "after" and (mirrors or meaning.is_bare):
            upgraded.append(at)
        elif mirrors:
            alike.append(at)
    return identical or alike, upgraded


def _choose_numbers(layout: Layout) -> None:
    """Guess the columns of the main role and of the same after an upgrade, or ask for them."""
    main, *others = layout.wanted.roles
    upgraded = next((role for role in others if role.is_partner_of(main)), None)
    choice = NumberChoice(layout, main)
    if layout.is_undecided(main):
        choice.regular(layout.chosen.get(upgraded) if upgraded else None)
        if main not in layout.chosen:
            ask_for(layout, main)
        elif choice.meanings[layout.chosen[main]].statistic == "total":
            _doubt_total(layout, main)
    if upgraded and upgraded.header is None:
        if main in layout.chosen:
            choice.upgraded(upgraded, layout.chosen[main])
        elif upgraded.candidates(layout.table.headers):
            return
        if upgraded not in layout.chosen:
            ask_for(layout, upgraded)


def _doubt_total(layout: Layout, main: Role) -> None:
    """Ask about a main column of totals, if the table has counts too.

    Such a total is that of all the row's jobs, which the count would multiply again.
    """
    count = next((role for role in layout.chosen if role.name == "count"), None)
    if count and not layout.questions:
        column = layout.chosen[main]
        text = (
            f"{layout.table.full_title(column)} seems to cover all the jobs of its row, but {count.option}"
            f" needs the time of one: add a column of means, or leave out {count.option}."
            f" If it is the time of one job, pass {option(main.keyword, layout.reference(column))}"
        )
        layout.questions.append(Question(text, ()))


def _choose_by_header(layout: Layout, role: Role) -> None:
    """Choose the column of a role that only the listed headers announce, or ask if it is required."""
    table = layout.table
    columns = _best_listed(layout, role)
    if len(columns) > 1 and role.required:
        layout.ask_which(role, columns)
    elif len(columns) > 1 and role.numeric:
        titles = ", ".join(map(table.title, columns))
        layout.notes.append(
            f"{table.source} has several columns that could be {role.name}: {titles};"
            f" choose one with {role.option}"
        )
    elif columns:
        layout.give(role, columns[0], "its header")
    elif role.required:
        is_guessed = role.name == "upgrade_price" and _guess_price(layout, role)
        if not is_guessed:
            ask_for(layout, role)


def _best_listed(layout: Layout, role: Role) -> list[int]:
    """The free columns whose headers fit the role best. For a numeric role, those with numbers win a tie."""
    groups = map(layout.free_among, role.candidates(layout.table.headers))
    columns = next(filter(None, groups), [])[:MOST_LOOKED_AT]
    if len(columns) > 1 and role.numeric:
        with_numbers = [at for at in columns if any(map(looks_numeric, layout.contents(at).sample))]
        return with_numbers or columns
    return columns


def _guess_price(layout: Layout, role: Role) -> bool:
    """Where prices are needed, take the only money that is left, if it speaks of an upgrade.

    Returns whether there was such a column.
    """
    meanings = meanings_of(layout.table.headers, timed=False)
    money = [at for at in layout.free_numbers() if meanings[at].quantity == "money"]
    if len(money) != 1 or meanings[money[0]].aside != "the price of an upgrade":
        return False
    layout.give(role, money[0], "no other column could be that", noted=True)
    return True


def by_headers(table: Table, wanted: Wanted) -> Layout:
    """The layout of a table of labels, in which nothing is guessed from the cells."""
    layout = Layout(table, wanted)
    for role in wanted.all_roles:
        if role.header:
            _follow_option(layout, role)
        elif role.header is None:
            _choose_by_header(layout, role)
    return layout

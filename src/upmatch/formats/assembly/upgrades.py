"""Where upgraded numbers come from: a column, a speed-up or a second run. And what limits refer to."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypedDict

from upmatch.formats.assembly.rows import Rows, Session, read_sources
from upmatch.formats.assembly.second_run import join_second_run
from upmatch.formats.columns.measures import Measure, filled_in, in_one_unit, whole_if_possible
from upmatch.formats.columns.roles import GROUP, Role
from upmatch.formats.columns.wording import counted, listed
from upmatch.formats.parsers.sources import Source
from upmatch.model.column import Column
from upmatch.model.errors import InputError
from upmatch.model.numbers import Number, to_number

_REQUIRABLE = ("group", "upgrade_price", "upgraded_demand")


class Terms(TypedDict):
    group: list[str] | None
    upgrade_price: Column | None


def term_roles(
    price: Role, group_column: str | None, price_column: str | None, require: Collection[str]
) -> list[Role]:
    if isinstance(require, str) or not set(require) <= set(_REQUIRABLE):
        raise InputError(f"require must be a list of some of {listed(_REQUIRABLE)}, not {require!r}")
    return [
        GROUP.chosen(group_column, required="group" in require),
        price.chosen(price_column, required="upgrade_price" in require),
    ]


def terms(rows: Rows | None) -> Terms:
    price = rows and rows.measures.get("upgrade_price")
    return {
        "group": rows.labels.get("group") if rows else None,
        "upgrade_price": whole_if_possible(price.column) if price else None,
    }


def to_speedup(speedup: Number | None, other_source: object, upgraded_column: str | None) -> Fraction | None:
    if speedup is None:
        return None
    if other_source is not None or upgraded_column:
        rival = (
            "--upgraded-column" if other_source is None else "a file of upgraded numbers (--upgraded-from)"
        )
        raise InputError(f"--speedup and {rival} both give the upgraded numbers; pass one of them")
    factor = to_number(speedup, "--speedup")
    if factor <= 0:
        raise InputError(f"--speedup must be more than zero, not {speedup}")
    return factor


def read_upgradable(
    session: Session,
    sources: Source | Sequence[Source],
    roles: tuple[Role, Role, Role],
    extras: Sequence[Role],
    speedup: Number | None,
    upgraded_from: Source | Sequence[Source] | None,
) -> tuple[Rows, Column, Column]:
    """Jobs or suppliers, with their regular and upgraded numbers. `roles` are the name and those two."""
    name, regular, upgraded = roles
    factor = to_speedup(speedup, upgraded_from, upgraded.header)
    in_column = factor is None and upgraded_from is None
    rows = read_sources(
        session, sources, name, [regular, *[upgraded] * in_column, *extras], None if in_column else upgraded
    )
    before = rows.measures[regular.name]
    if factor is not None:
        after = before.times(1 / factor)
    elif upgraded_from is not None:
        after, header = join_second_run(session, rows, upgraded_from, name, regular, upgraded)
        before, after = in_one_unit([before, after], session.notes)
        headers, measures = {upgraded.name: f"{header} of the second run"}, {regular.name: before}
        rows = replace(rows, headers=rows.headers | headers, measures=rows.measures | measures)
    else:
        after = rows.measures[upgraded.name]
    return rows, *before_and_after(before, after, name.name, regular, session.notes)


def before_and_after(
    before: Measure, after: Measure, noun: str, role: Role, notes: list[str]
) -> tuple[Column, Column]:
    if count := int((after.missing & ~before.infinite).sum()):
        verb = "has" if count == 1 else "have"
        notes.append(f"{counted(count, noun)} {verb} no upgraded {role.name}, and cannot be upgraded")
    return filled_in(before, after)

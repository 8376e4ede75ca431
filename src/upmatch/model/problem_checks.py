"""The checks that the problems make of their columns, and their warnings."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from upmatch.model.arguments import check_length, to_labels
from upmatch.model.column import Column
from upmatch.model.errors import InputError, UpgradeWarning
from upmatch.model.integers import Mask, common_unit
from upmatch.model.limbs import exceeds, packed_multiples
from upmatch.model.notices import warn
from upmatch.model.numbers import Numbers, to_column, to_whole_column
from upmatch.model.option_tables import OptionTable, as_table, first_rows, offered_options, to_column_or_table
from upmatch.model.optional_columns import Labels, OptionalColumn
from upmatch.text.wording import joined


def to_optional(column: OptionalColumn, values: Any) -> Column | Labels:
    if column.holds == "labels":
        return to_labels(values, column.name, may_lack=column.may_lack)
    # Floats are read as typed, so that 0.1 and 0.2 fit into 0.3.
    if not column.positive:
        return to_column_or_table(values, column.name, typed=True)
    amounts = to_column(values, column.name, typed=True, positive=True)
    return to_whole_column(amounts, column.name) if column.whole else amounts


def check_mixture(fields: Mapping[str, Any], upgraded: Column) -> None:
    """Refuse what no method can solve, and name the nearest thing that one can. `fields` are a problem's."""
    bundle, group = fields["bundle"], fields["group"]
    if fields.get("weight") is not None and fields["machines"] > 1:
        raise InputError(
            f"weights work on one machine only, not on {fields['machines']:,};"
            " use one machine, or leave out the weights"
        )
    on_a_line = {"bundles": bundle is not None, "several options": upgraded.stored.ndim == 2}
    for name in ("forbidden", "allowed", "upgraded_demand"):
        if fields.get(name) is not None and any(on_a_line.values()):
            both = joined([words for words, given in on_a_line.items() if given])
            raise InputError(
                f"{both} cannot be combined with {name}; leave out either."
                " Capacities, and required and excluded rows, do combine with it"
            )
    if bundle is None:
        return
    leaders = first_rows(bundle, len(bundle))
    for row, first in enumerate(leaders.tolist() if group else ()):
        if group[row] != group[first]:
            raise InputError(
                f"bundle {bundle[row]!r} must lie within one group, but group[{row}] is"
                f" {group[row]!r} and group[{first}] is {group[first]!r}"
            )
    if (
        upgraded.infinite is not None
        and (lost := upgraded.finite & ~offered_options(upgraded, leaders)).any()
    ):
        label = bundle[int(np.argmax(lost.any(axis=1)))]
        message = f"an option that only some rows of a bundle have cannot be taken, as in bundle {label!r}."
        warn(message, UpgradeWarning, stacklevel=3)


def gets_worse(regular: Column, upgraded: Column) -> Mask:
    """For each row, whether some upgrade is above its regular number."""
    if upgraded.stored.ndim == 1:
        return exceeds(upgraded.stored, regular.stored)
    return np.asarray((upgraded.integers > as_table(regular).integers).any(axis=1))


def to_regular_and_upgraded(
    before: Numbers, after: OptionTable, name: str, rows: str
) -> tuple[Column, Column]:
    regular, upgraded = to_column(before, name), to_column_or_table(after, f"upgraded_{name}")
    check_length(upgraded, f"upgraded_{name}", len(regular), rows)
    unit = common_unit(regular.unit, upgraded.unit)
    return _ready_to_solve(regular, unit), _ready_to_solve(upgraded, unit)


def _ready_to_solve(column: Column, unit: Fraction) -> Column:
    """The same numbers in a unit that divides theirs, and packed if they are many and long."""
    return replace(column, integers=packed_multiples(column.stored, int(column.unit / unit)), unit=unit)


def to_speeds(values: Numbers) -> Column:
    speeds = to_column(values, "speeds", typed=True, positive=True)
    if len(speeds) == 0:
        raise InputError("speeds must list at least one machine")
    return speeds


def warn_of_worse(worse: dict[str, Mask], rows: str, bundle: Labels | None = None) -> None:
    findings = [
        f"upgraded_{name} is above {name} in {mask.sum():,} of {mask.size:,} {rows}"
        for name, mask in worse.items()
        if mask.any()
    ]
    if findings:
        outcome = (
            "those upgrades are never chosen" if bundle is None else "in a bundle, such a row counts as worse"
        )
        message = f"{' and '.join(findings)}; {outcome}."
        if any(2 * mask.sum() > mask.size for mask in worse.values()):
            message += " Are the columns swapped?"
        warn(message, UpgradeWarning, stacklevel=3)

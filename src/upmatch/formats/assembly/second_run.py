"""Take the upgraded times or costs from a second run, matched to the first by name."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from upmatch.formats.assembly.rows import Rows, Session, read_tables
from upmatch.formats.columns.measures import Measure
from upmatch.formats.columns.roles import Role
from upmatch.formats.columns.wording import counted, listed
from upmatch.formats.parsers.sources import Source, expand
from upmatch.model.errors import InputError
from upmatch.model.integers import Indices

_EXAMPLES = 3


def join_second_run(
    session: Session, rows: Rows, sources: Source | Sequence[Source], name: Role, before: Role, after: Role
) -> tuple[Measure, str]:
    """A number for each of the `rows`, missing where the second run has none, and the header it came from."""
    # Here "time" and "after" are equally likely to mean the upgraded time.
    tiers = tuple(mine | theirs for mine, theirs in zip(before.tiers, after.tiers, strict=True))
    role = replace(after, name=before.name, tiers=tiers, required=True)
    role = (
        role.or_else(before.header)
        if before.position is None
        else role.chosen(after.header or before.header, required=True)
    )
    label = (
        name
        if name.position is not None
        else replace(name.or_else(name.header, rows.headers.get(name.name)), header=None, required=False)
    )

    first_tallies, session.tallies = session.tallies, Counter()
    tables = [session.open(source, [role, label], "the upgraded frame") for source in expand(sources)]
    second = read_tables(session, tables, label, [role])
    session.tallies = first_tallies + Counter(
        {f"in the second run, {n}": c for n, c in session.tallies.items()}
    )
    for run in (rows, second):
        if not run.named:
            raise InputError(
                f"--upgraded-from matches rows by name, but {run.places.sources[0]} has no column of names;"
                f" choose one with {name.option}"
            )
    partner = _match(rows.names, second.names, session.notes)
    if not (partner >= 0).any():
        raise InputError(
            f"no name in {rows.places.sources[0]} matches one in {second.places.sources[0]}: the first has"
            f" {listed(rows.names, _EXAMPLES) or 'none'}, and the second {listed(second.names, _EXAMPLES) or 'none'};"
            f" {name.option} chooses the names"
        )
    measure = second.measures[role.name].take(partner)
    return replace(measure, missing=measure.missing | (partner < 0)), second.headers[role.name]


def _match(first: list[str], second: list[str], notes: list[str]) -> Indices:
    """For each name of the first run, its row in the second, or -1."""
    row_of = dict(zip(second, range(len(second)), strict=True))
    partner = [row_of.get(name, -1) for name in first]
    known = set(first)
    _report(
        [name for name in first if name not in row_of], "of the first run had no match in the second", notes
    )
    _report(
        [name for name in second if name not in known], "of the second run had no match in the first", notes
    )
    if len(row_of) < len(second) or len(known) < len(first):
        _match_repeats(first, second, partner, notes)
    return np.array(partner, dtype=np.int64)


def _match_repeats(first: list[str], second: list[str], partner: list[int], notes: list[str]) -> None:
    """A name that both runs have equally often is matched in order. Otherwise its rows cannot be told apart."""
    mine, theirs = Counter(first), Counter(second)
    repeated = [name for name in mine if name in theirs and mine[name] + theirs[name] > 2]
    waiting: dict[str, list[int]] = {name: [] for name in repeated}
    for row in reversed(range(len(second))):
        if second[row] in waiting and mine[second[row]] == theirs[second[row]]:
            waiting[second[row]].append(row)
    for row, name in enumerate(first):
        if name in waiting:
            partner[row] = waiting[name].pop() if waiting[name] else -1
    even = [name for name in repeated if mine[name] == theirs[name]]
    uneven = [name for name in repeated if mine[name] != theirs[name]]
    _report(even, "stood more than once in both runs, and got matched in order", notes)
    _report(uneven, "stood more often in one run than in the other, and got no match", notes)


def _report(names: list[str], what: str, notes: list[str]) -> None:
    if names:
        notes.append(f"{counted(len(names), 'name')} {what}: {listed(names, _EXAMPLES)}")

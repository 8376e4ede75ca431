"""One table, and the part that each of its columns plays. This is the first step of reading."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from upmatch.formats.columns.contents import Contents
from upmatch.formats.columns.headers import is_unnamed
from upmatch.formats.columns.roles import Role
from upmatch.formats.parsers.table import Table
from upmatch.formats.questions import Candidate, Question
from upmatch.text.wording import listed

# A question looks into no more columns than this, since each look takes a pass over the table.
MOST_LOOKED_AT = 60
# Past this, a look at the cells of a column that nothing reads would be felt.
MOST_ROWS_LOOKED_AT = 50_000


@dataclass(frozen=True)
class Wanted:
    """The columns that one side of a problem takes from a table."""

    holds: str  # what the rows are, such as "jobs"
    keyword: str  # of the reader, which gives the table
    name: Role
    roles: Sequence[Role]  # the first is the main one, which each table must have
    other_ways: tuple[str, ...] = ()  # the keywords that could stand in for a column of upgraded numbers
    like: "Layout | None" = None  # for a second run: the first

    @property
    def main(self) -> Role:
        """The role that each table must have."""
        return self.roles[0]

    @property
    def first_roles(self) -> Sequence[Role]:
        """The roles of the first run, if this is a second."""
        return self.like.wanted.roles if self.like else self.roles

    @property
    def all_roles(self) -> list[Role]:
        return [*self.roles, self.name]


@dataclass(eq=False)
class Layout:
    """The column of each role with the reason for it, and the questions that remain."""

    table: Table
    wanted: Wanted
    chosen: dict[Role, int] = field(default_factory=dict)
    key: list[int] = field(default_factory=list)  # the columns that together name a row
    reasons: dict[int, str] = field(default_factory=dict)
    unfounded: set[Role] = field(default_factory=set)  # roles with a stand-in that no header suggests
    hinted: set[Role] = field(default_factory=set)  # roles that were settled on a mere hint
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _contents: dict[int, Contents] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # The column of names is looked at and then read, which should make its cells only once.
        self.table = replace(self.table, cells=lru_cache(maxsize=1)(self.table.cells))

    def contents(self, column: int) -> Contents:
        if column not in self._contents:
            self._contents[column] = Contents.of(self.table.cells(column))
        return self._contents[column]

    def free(self) -> list[int]:
        """The columns that play no role yet."""
        return [at for at in range(len(self.table.headers)) if at not in self.reasons]

    def free_among(self, columns: Iterable[int]) -> list[int]:
        """Those of the columns that play no role yet, in the order given."""
        return [at for at in columns if at not in self.reasons]

    def is_undecided(self, role: Role) -> bool:
        """Whether the role has no column yet, and no option names one or turns it off."""
        return role.header is None and role not in self.chosen

    def may_hold_numbers(self, column: int) -> bool:
        return len(self.table) == 0 or self.contents(column).kind == "numbers"

    def free_numbers(self) -> list[int]:
        return [at for at in self.free()[:MOST_LOOKED_AT] if self.contents(at).kind == "numbers"]

    def give(self, role: Role, column: int, reason: str, *, noted: bool = False) -> None:
        """Settle a role. A choice that is `noted` is a guess of which the user should hear."""
        self.chosen[role] = column
        self.reasons[column] = reason
        if noted:
            self.notes.append(f"read {self.table.full_title(column)} as {role.name}: {reason}")

    def set_aside(self, column: int, reason: str) -> bool:
        """Give the reason why a free column is not read. Returns whether it was free."""
        return self.reasons.setdefault(column, reason) is reason

    def reference(self, column: int) -> str:
        """What an option takes to name the column: its header, or else its place."""
        header = self.table.headers[column]
        plain = header.isprintable() and len(header) <= 80 and not is_unnamed(header)
        return str(header) if plain and self.table.headers.count(header) == 1 else f"@{column + 1}"

    def candidates(self, keyword: str, columns: Sequence[int]) -> list[Candidate]:
        return [Candidate(keyword, self.reference(at), self.contents(at).shown) for at in columns]

    def ask_which(self, role: Role, columns: Sequence[int]) -> None:
        """Ask which of several columns plays the role. The first stands in, for the later choices."""
        titles = ", ".join(map(self.table.title, sorted(columns)[:12]))
        text = f"{self.table.source} has several columns that could be {role.name}: {titles}"
        candidates = self.candidates(role.keyword, columns[:MOST_LOOKED_AT])
        self.questions.append(Question(f"{text}; choose one with {role.option}", tuple(candidates)))
        self.give(role, columns[0], "the first candidate of an open question")

    def columns_text(self) -> str:
        named = [header for header in self.table.headers if not is_unnamed(header)]
        return (
            f"its columns are {listed(named)}"
            if named
            else f"it has {len(self.table.headers)} unnamed columns"
        )

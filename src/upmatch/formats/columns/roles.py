"""The roles that a column can play, and the headers that announce each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from upmatch.formats.columns.headers import parse_header, words_of
from upmatch.model.errors import InputError
from upmatch.model.optional_columns import OptionalColumn
from upmatch.text.option_names import option

_POSITION = re.compile(r"@([1-9][0-9]{0,5})")
# Stands for a header that is nothing but a unit of time, such as "seconds".
_BARE_TIME_UNIT = "()"


@dataclass(frozen=True)
class Role:
    name: str  # the plain header
    keyword: str  # of the option that names another header
    tiers: tuple[frozenset[str], ...]  # keys of headers; a later tier counts only if no earlier one matches
    numeric: bool = True
    timed: bool = False
    may_be_empty: bool = False
    signed: bool = False  # may be negative or infinite
    positive: bool = False
    whole: bool = False
    hints: frozenset[str] = frozenset()  # words of headers that suggest it
    header: str | None = None  # the user's choice; "" for none at all
    required: bool = False
    sought: str = ""  # a header that marks the row of headers, though it is not listed

    @property
    def option(self) -> str:
        return option(self.keyword)

    def chosen(self, header: str | Sequence[str] | None, *, required: bool = False) -> "Role":
        if isinstance(header, list | tuple) and not self.numeric:
            header = ",".join(map(str, header))
        if not isinstance(header, str | None):
            raise InputError(f"{self.option} must be a header, not {type(header).__name__}")
        return replace(self, header=header, required=required or bool(header))

    def in_another_file(self, header: str | None) -> "Role":
        """The same role in a second file, where the header from the first is only the best guess."""
        key = self._key(header or "")
        return replace(
            self, tiers=(frozenset([key] if key else []), *self.tiers), header=None, required=False
        )

    @property
    def is_main(self) -> bool:
        """Whether this is the number that each row of a table must have."""
        return self.name in ("time", "cost", "demand")

    def is_partner_of(self, main: "Role") -> bool:
        """Whether this is `main` after an upgrade, and needed as much. Upgraded demands are optional."""
        return self.name == f"upgraded_{main.name}" and main.name != "demand"

    @property
    def may_be_time(self) -> bool:
        return self.timed or self.name.endswith("cost") or self.name == "saving"

    @property
    def position(self) -> int | None:
        """The index of the column, if it was chosen by its place."""
        match = _POSITION.fullmatch(self.header or "")
        return int(match[1]) - 1 if match else None

    def candidates(self, headers: Sequence[str]) -> list[list[int]]:
        """The columns whose headers fit, in groups from the best fit down."""
        if self.header == "":
            return []
        if self.header is not None:
            return self._named(self.header, headers)
        sought = self._named(self.sought, headers) if self.sought else []
        return [*sought, *filter(None, self.by_tier(headers))]

    def by_tier(self, headers: Sequence[str]) -> list[list[int]]:
        """For each tier, the columns whose headers it lists."""
        keys = [self._key(header) for header in headers]
        return [[at for at, key in enumerate(keys) if key in tier] for tier in self.tiers]

    def is_hinted_by(self, header: str) -> bool:
        """Whether a word of the header suggests the role, which is never enough to choose it."""
        words = words_of(header)
        return not self.hints.isdisjoint([*words, "".join(words)])

    def remark(self, text: str) -> str:
        """What the header has in brackets, if that was not understood."""
        header = parse_header(text, timed=self.timed)
        return "" if header.key in _known_keys() else header.remark

    def _key(self, text: str) -> str:
        header = parse_header(text, timed=self.timed)
        if not header.key and header.unit and header.unit.kind == "time":
            return _BARE_TIME_UNIT
        return header.key if header.key in _known_keys() else header.stem

    def _named(self, wanted: str, headers: Sequence[str]) -> list[list[int]]:
        exact = [at for at, header in enumerate(headers) if header.strip() == wanted.strip()]
        if exact:
            return [exact]
        if self.position is not None:
            return [[self.position]] if self.position < len(headers) else []
        asked = parse_header(wanted, timed=self.timed)
        parsed = [parse_header(header, timed=self.timed) for header in headers]
        fitting = [
            (at, header)
            for at, header in enumerate(parsed)
            if asked.unit in (None, header.unit) and (asked.key or asked.unit)
        ]
        groups = (
            [at for at, header in fitting if header.key == asked.key],
            [at for at, header in fitting if header.stem == asked.key],
        )
        return [group for group in groups if group][:1]


def vocabulary(words: str) -> frozenset[str]:
    return frozenset(words.split())


def _joined(nouns: frozenset[str], adjectives: frozenset[str]) -> frozenset[str]:
    return frozenset(key for noun in nouns for word in adjectives for key in (noun + word, word + noun))


def _names(nouns: str) -> tuple[frozenset[str], ...]:
    first, _, others = nouns.partition(" ")
    kinds = vocabulary(nouns)
    labelled = _joined(kinds, vocabulary("name")), _joined(kinds, vocabulary("id code no number"))
    return (
        vocabulary(first),
        labelled[0],
        vocabulary(others),
        vocabulary("name"),
        labelled[1],
        vocabulary("id label"),
    )


BEFORE = vocabulary("before old current baseline base original regular normal standard manual now today")
AFTER = vocabulary(
    "after new upgraded improved optimized optimised accelerated faster reduced afterupgrade automated tuned"
)
TIME_NOUNS = vocabulary(
    "time times duration durations runtime runningtime elapsed elapsedtime latency walltime"
    " processingtime executiontime exectime jobtime jobduration tasktime taskduration testtime testduration"
)
_COSTS = vocabulary("cost costs unitcost costperunit")
_OTHER_COSTS = TIME_NOUNS | vocabulary(
    "traveltime picktime pickingtime distance traveldistance price unitprice"
)
_DEMANDS = vocabulary("demand demands")
_COUNTS = vocabulary("quantity qty orders units frequency picks pcs pieces hits visits sales sold orderlines")
DEMAND_NOUNS = _DEMANDS | _COUNTS | vocabulary("lines freq velocity usage movements accesses requests")
_OTHER_DEMANDS = _COUNTS | vocabulary("volume load weight")
_PERIODS = vocabulary("perday perweek permonth peryear daily weekly monthly yearly annual")
_PLAIN_BEFORE = vocabulary("before old baseline original beforeupgrade")
_PLAIN_AFTER = vocabulary("after new upgraded improved optimized optimised afterupgrade")
_PRICES = vocabulary(
    "upgradeprice priceofupgrade pricetoupgrade costofupgrade costtoupgrade upgradefee"
    " automationcost automationprice costofautomation costtoautomate"
)


def _before(nouns: frozenset[str]) -> frozenset[str]:
    return nouns | _joined(nouns, BEFORE)


JOB = Role("job", "name_column", _names("job task test testcase query step item model"), numeric=False)
SUPPLIER = Role(
    "supplier", "supplier_column", _names("supplier vendor slot location worker source from"), numeric=False
)
CUSTOMER = Role(
    "customer", "customer_column", _names("customer client sku product item destination to"), numeric=False
)

TIME = Role(
    "time", "time_column", (_before(TIME_NOUNS) | _PLAIN_BEFORE, vocabulary(_BARE_TIME_UNIT)), timed=True
)
UPGRADED_TIME = Role(
    "upgraded_time",
    "upgraded_column",
    (_joined(TIME_NOUNS, AFTER) | _PLAIN_AFTER, vocabulary("upgradetime")),
    timed=True,
    may_be_empty=True,
)
COST = Role("cost", "cost_column", (_before(_COSTS) | _PLAIN_BEFORE, _before(_OTHER_COSTS)))
UPGRADED_COST = Role(
    "upgraded_cost",
    "upgraded_column",
    (_joined(_COSTS, AFTER) | _PLAIN_AFTER, _joined(_OTHER_COSTS - vocabulary("price"), AFTER)),
    may_be_empty=True,
)
DEMAND = Role(
    "demand",
    "demand_column",
    (_before(_DEMANDS), _before(_OTHER_DEMANDS) | _PLAIN_BEFORE | _joined(_DEMANDS | _COUNTS, _PERIODS)),
)
UPGRADED_DEMAND = Role(
    "upgraded_demand",
    "upgraded_demand_column",
    (_joined(_DEMANDS | _OTHER_DEMANDS, vocabulary("upgraded afterupgrade")),),
    may_be_empty=True,
)
SPEEDUP = Role(
    "speedup", "speedup_column", (), may_be_empty=True, positive=True, hints=vocabulary("speedup factor")
)
SAVING = Role(
    "saving",
    "saving_column",
    (),
    may_be_empty=True,
    signed=True,
    hints=vocabulary("saving savings saved gain reduction"),
)
OPTION = Role("option", "option_column", (), numeric=False)
RULE = Role("rule", "rule_column", (), numeric=False)

# The headers of optional columns, where they have more than their plain name.
_SYNONYMS = {"group": (vocabulary("group groupname groupid"),), "upgrade_price": (_PRICES,)}
# Beside times, a cost or a price can only be that of the upgrade.
_JOB_SYNONYMS = _SYNONYMS | {"upgrade_price": (_PRICES, vocabulary("upgradecost"), vocabulary("price"))}


def optional_role(column: OptionalColumn, kind: str) -> Role:
    """The role of an optional column in that kind of problem."""
    synonyms = _JOB_SYNONYMS if kind == "scheduling" else _SYNONYMS
    tiers = synonyms.get(column.name, (vocabulary(column.name.replace("_", "")),))
    return Role(
        column.name,
        column.keyword,
        tiers if column.found_by_header else (),
        numeric=column.holds == "amounts",
        positive=column.positive,
        whole=column.whole,
    )


@cache
def _known_keys() -> frozenset[str]:
    roles = (TIME, UPGRADED_TIME, COST, UPGRADED_COST, DEMAND, UPGRADED_DEMAND)
    return frozenset().union(
        *_JOB_SYNONYMS["upgrade_price"], *(tier for role in roles for tier in role.tiers)
    )

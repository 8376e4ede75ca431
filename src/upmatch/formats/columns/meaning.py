"""What the words of a header say of its numbers: their quantity, stage and statistic."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from upmatch.formats.columns.headers import parse_header, words_of
from upmatch.formats.columns.roles import AFTER, BEFORE, DEMAND_NOUNS, TIME_NOUNS, vocabulary
from upmatch.formats.columns.units import SECOND, Unit, find_unit, is_money

_NOUNS = {
    "time": TIME_NOUNS | vocabulary("took dur realtime tottime cumtime traveltime picktime"),
    "length": vocabulary("distance dist"),
    "money": vocabulary("cost costs price prices unitcost unitprice fee"),
    "demand": DEMAND_NOUNS,
}
_FAMILY_OF = {noun: family for family, nouns in _NOUNS.items() for noun in nouns}
_STAGE_OF = dict.fromkeys(BEFORE, "before") | dict.fromkeys(AFTER, "after")
_UPGRADE_NOUNS = vocabulary("automation upgrade")
# Headers such as "newtime" are two words.
_COMPOUNDS = {
    joined: (noun, stage)
    for noun in _FAMILY_OF
    for stage in _STAGE_OF
    for joined in (noun + stage, stage + noun)
}
_STATISTICS = (
    dict.fromkeys(vocabulary("mean avg average ave"), "mean")
    | dict.fromkeys(vocabulary("median med p50"), "median")
    | dict.fromkeys(vocabulary("min minimum best fastest"), "min")
    | dict.fromkeys(vocabulary("max maximum worst slowest"), "max")
    | dict.fromkeys(vocabulary("total sum cumulative cum"), "total")
    | dict.fromkeys(
        vocabulary("stddev stdev std sd dev deviation variance var iqr error err stderr ci cv"), "spread"
    )
)
_PERCENTILE = re.compile(r"p\d{2,4}|q[13]|\d\dth|percentile|quantile")
# Words that tell no two quantities apart.
_FILLERS = vocabulary("run running processing execution exec job task test unit per of the in with a op")

# Words that show a column to hold something else than a time, a cost or a demand.
_ASIDES = {
    "a label": "id no nr num number code index idx rank row seq key version zip ean aisle level zone bay"
    " attempt",
    "a point in time": "start started end ended finish finished begin date timestamp ts epoch created updated"
    " submit submitted arrival due deadline year stamp",
    "a wait or a limit": "wait waiting queue queued lead timeout limit budget target sla idle age",
    "a gain": "saved saving savings speedup gain delta diff difference change improvement reduction ratio"
    " factor percent pct share",
    "the price of an upgrade": "upgrade automation automate investment capex retrofit installation",
    "a size": "stock inventory hand capacity height width depth size reorder",
}
_ASIDE_OF = {word: aside for aside, words in _ASIDES.items() for word in words.split()}
_SIZES = vocabulary("bytes kb mb gb tb kib mib gib kg lb lbs")
_RATIO = re.compile(r"%|\(×|\(x\b|\b(?:percent|pct)\b", re.IGNORECASE)
_PACKS = vocabulary("case pack box carton pallet")
_RATES = vocabulary("throughput thrpt ops qps rps tps fps iops hz")
_PER = re.compile(r"([^\W\d_]+)[ _]*(?:/|(?<![a-z])per(?![a-z]))[ _]*([^\W\d_]+)", re.IGNORECASE)


@dataclass(frozen=True)
class Meaning:
    """A header taken apart. "New mean pick time (s)" is a time, after, a mean, and qualified by "pick"."""

    words: frozenset[str]
    family: str | None  # "time", "length", "money" or "demand", where a noun says so
    stage: str | None  # "before" or "after"
    statistic: str | None
    qualifiers: frozenset[str]
    remarks: frozenset[str]  # those of the qualifiers that stand in brackets
    unit: Unit | None
    aside: str | None  # what else the numbers seem to be
    rate: bool  # so many in a unit of time
    other_measure: str | None  # "size" or "ratio", where the header states one in place of a unit

    @property
    def quantity(self) -> str | None:
        """The family, going by the unit first: a "Cost (s)" is a time."""
        if self.unit is None or self.family == "demand":
            return self.family
        return "money" if is_money(self.unit) else self.unit.kind

    @property
    def is_bare(self) -> bool:
        """Whether the header gives at most a stage and a unit, as "After (ms)" does."""
        return not (self.family or self.statistic or self.qualifiers)

    def pairs_with(self, other: "Meaning") -> bool:
        """Whether `other` could be this quantity after an upgrade."""
        # What stands in brackets may be the very difference: "Time (CPU)" and "After (GPU)".
        mine = self.qualifiers - self.remarks
        theirs = other.qualifiers - other.remarks
        if not (self.family or self.statistic or mine):
            return True
        if not (other.family or other.statistic or theirs):
            return True
        if self.statistic and other.statistic and self.statistic != other.statistic:
            return False
        return self._family_agrees_with(other) and (mine <= theirs or theirs <= mine)

    def _family_agrees_with(self, upgraded: "Meaning") -> bool:
        """Whether the two headers may measure the same kind of thing."""
        if self.family is None or upgraded.family is None:
            return True
        if self.family == upgraded.family or self.quantity == upgraded.quantity:
            return True
        # An "upgraded cost" in no currency is that of any measure.
        return upgraded.family == "money" and upgraded.unit is None and "cost" in upgraded.words

    def mirrors(self, other: "Meaning") -> bool:
        """Whether the two differ in nothing but their stage and their unit."""
        same = (self.family, self.statistic, self.qualifiers)
        return same == (other.family, other.statistic, other.qualifiers)


def meanings_of(headers: Sequence[str], *, timed: bool) -> list[Meaning]:
    """The meaning of each header of one table. `timed` says that the columns are expected to hold times."""
    minima = find_minima(tuple(headers))
    return [_meaning(header, timed, minutes=at not in minima) for at, header in enumerate(headers)]


@lru_cache(maxsize=16)
def find_minima(headers: tuple[str, ...]) -> frozenset[int]:
    """The columns in whose header "min" is the least value, and not minutes: those beside a "max".

    >>> sorted(find_minima(("time_min", "time_max", "wait_min")))
    [0]
    """
    split = [words_of(header) for header in headers]
    summarised = {_subject(words) for words in split if "min" not in words and _statistics(words)}
    minima = set()
    for at, words in enumerate(split):
        if "min" not in words or len(_statistics(words)) > 1:
            continue
        subject = _subject(words)
        # A bare "min" goes with a statistic of any subject.
        if subject in summarised or (summarised and not subject):
            minima.add(at)
    return frozenset(minima)


def _subject(words: Sequence[str]) -> frozenset[str]:
    """The words that say what is measured: all but statistics and units."""
    return frozenset(word for word in words if word not in _STATISTICS and not find_unit(word, timed=False))


def _statistic(word: str) -> str | None:
    """The statistic that a word names, if any: "mean" for "avg", and "p95" for itself."""
    if word in _STATISTICS:
        return _STATISTICS[word]
    return word if _PERCENTILE.fullmatch(word) else None


def _statistics(words: Sequence[str]) -> list[str]:
    """The statistics that the words name, in their order."""
    return list(filter(None, map(_statistic, words)))


def is_rate(header: str) -> bool:
    """Whether the header states so many in a unit of time, as "ops/s" does. "Time / s" does not.

    >>> [is_rate(text) for text in ("Score (ops/s)", "rows_per_sec", "Time/ms", "ms/op", "Hours per week")]
    [True, True, False, False, False]
    """
    for numerator, denominator in _PER.findall(header[:200]):
        unit = find_unit(denominator, timed=False)
        if unit and unit.kind == SECOND.kind and _is_countable(numerator):
            return True
    words = set(words_of(header))
    is_measurement = words & _NOUNS["time"] or parse_header(header).unit
    return bool(words & _RATES) and not is_measurement


def _is_countable(word: str) -> bool:
    """Whether a word before "/s" names things, as "rows" does. After "Time" or "Mean", "/s" is the unit."""
    folded = word.casefold()
    if folded in _STAGE_OF or folded in _NOUNS["time"] or _statistic(folded):
        return False
    return not find_unit(word, timed=True)


@lru_cache(maxsize=4096)
def _meaning(text: str, timed: bool, minutes: bool) -> Meaning:
    """The meaning of one header. Without `minutes`, a "min" in it is the least value."""
    header = parse_header(text, timed=timed, minutes=minutes)
    words = [part for word in header.words for part in _COMPOUNDS.get(word, (word,))]
    stage = _stage(words)
    if stage:
        # In "Time after upgrade", the last word is a part of the stage.
        words = [word for word in words if word not in _UPGRADE_NOUNS]
    family = _family(words)
    details = _details(words, family)
    return Meaning(
        words=frozenset(words),
        family=family,
        stage=stage,
        statistic=next(iter(_statistics(details)), None),
        qualifiers=frozenset(word for word in details if word not in _FILLERS and not _statistic(word)),
        remarks=frozenset(words_of(header.remark)),
        unit=header.unit,
        aside=_aside(text, words, family),
        rate=is_rate(text) or ("rate" in words and family != "time"),
        other_measure=None if header.unit else _other_measure(text, words),
    )


def _stage(words: Sequence[str]) -> str | None:
    """Whether the words speak of "before" or "after" an upgrade, or neither. Of both, "after" wins."""
    stages = {_STAGE_OF[word] for word in words if word in _STAGE_OF}
    if "after" in stages or ("with" in words and _UPGRADE_NOUNS.intersection(words)):
        return "after"
    return "before" if stages else None


def _split_at_per(words: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    """The words before the first "per", and the rest, which is empty if there is no "per"."""
    at = words.index("per") if "per" in words else len(words)
    return words[:at], words[at:]


def _family(words: Sequence[str]) -> str | None:
    """The family of the noun that says what is measured, if there is one.

    That is the last noun before any "per", as in "Cost per pick". A demand yields to any other noun.
    """
    numerator, _ = _split_at_per(words)
    families = [_FAMILY_OF[word] for word in numerator if word in _FAMILY_OF]
    for family in reversed(families):
        if family != "demand":
            return family
    return "demand" if families else None


def _details(words: Sequence[str], family: str | None) -> list[str]:
    """The words that say more than the stage and the family do."""
    nouns = _NOUNS[family] if family else frozenset()
    details = [word for word in words if word not in _STAGE_OF and word not in nouns]
    # A "Price" is not the partner of a "New cost" as surely as a "Cost" is.
    if "price" in words:
        details.append("price")
    return details


def _aside(text: str, words: Sequence[str], family: str | None) -> str | None:
    """What the column seems to hold, if that is no time, cost or demand: a key of `_ASIDES`."""
    # "Number of picks" and "Aisle time" are no labels, but "Order number" is one.
    may_be_label = family is None or (family == "demand" and _ASIDE_OF.get(words[-1]) == "a label")
    for word in _details(words, family):
        aside = _ASIDE_OF.get(word)
        if aside and (aside != "a label" or may_be_label):
            return aside
    if family == "demand" and _is_pack_size(words):
        return "a size"
    if "%" in text:
        return "a gain"
    if words and words[-1] == "at":
        return "a point in time"
    return None


def _is_pack_size(words: Sequence[str]) -> bool:
    """Whether the words say how a product is packed: "Units per case" or "Case qty", but not "Case picks"."""
    _, denominator = _split_at_per(words)
    if denominator:
        return "order" in denominator or not _PACKS.isdisjoint(denominator)
    return not _PACKS.isdisjoint(words) and ("qty" in words or "quantity" in words)


def _other_measure(text: str, words: Sequence[str]) -> str | None:
    """Whether the header states a "size" or a "ratio" in place of a unit, or neither."""
    if any(map(str.isdigit, text)):
        return None  # "After (16 GB)" and "New time (30% faster)" describe the upgrade.
    if _SIZES.intersection(words) and "per" not in words and "/" not in text:
        return "size"
    return "ratio" if _RATIO.search(text) else None

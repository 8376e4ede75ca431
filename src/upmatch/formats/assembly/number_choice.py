"""Guess the columns of the regular and the upgraded numbers. A guess needs one candidate.

Columns are given by their index, usually called `at`. A header is *listed* if one of the role's tiers
has it. Any other header is judged by the `Meaning` of its words.
"""

from enum import IntEnum

from upmatch.formats.assembly.layout import MOST_LOOKED_AT, Layout
from upmatch.formats.columns.headers import parse_header
from upmatch.formats.columns.meaning import Meaning, meanings_of
from upmatch.formats.columns.roles import Role, vocabulary

_FAMILIES = {"time": ("time",), "cost": ("time", "length", "money"), "demand": ("demand",)}
# Each is a demand in one file, and a property of the product in the next.
_WEAK_DEMANDS = vocabulary("weight volume load")
_TALLIES = vocabulary(
    "n count calls ncalls runs rounds iterations samples rows threads attempts retries"
    " bytes kb mb gb memory rss"
)
_JOURNEYS = vocabulary("walk walking travel")
# A column that is smaller than this many times is more often another quantity. It only orders advice.
_MOST_SPEEDUP = 50
# The statistics that may stand for a typical value, each with its rank.
_CENTRES = {"mean": 0, None: 1, "median": 2}


def _reads_as_after(header: Meaning, regular: Meaning) -> bool:
    """Whether a header could stand for the `regular` quantity after an upgrade."""
    is_any_cost = regular.unit is None and "cost" in regular.words
    if is_any_cost and header.stage == "after" and header.quantity:
        return True
    if header.quantity and regular.quantity and header.quantity != regular.quantity:
        return False
    if "new" in header.words:
        return regular.pairs_with(header) and bool(header.family or not regular.family)
    if header.stage == "after" or header.words & {"with", "upgrade"} or regular.stage == "before":
        return True
    return _reads_as_another_run(header, regular)


def _reads_as_another_run(header: Meaning, regular: Meaning) -> bool:
    """Whether two headers without a stage could be those of two runs of one thing."""
    # "Alpha" and "Beta": words that mean nothing here.
    if not (header.quantity or regular.quantity or regular.statistic):
        return True
    # "build_s" and "build_cached_s".
    if not regular.family and regular.words < header.words:
        return True
    # "time_v1" and "time_v2". The digits of "p95" number no run.
    is_numbered = any(map(str.isdigit, "".join(regular.words))) and not regular.statistic
    return is_numbered and header.quantity == regular.quantity


def _is_comparable(header: Meaning, regular: Meaning) -> bool:
    """Whether a header states no statistic and no measure that would set it apart from the `regular` one."""
    if header.statistic not in (None, "mean", regular.statistic):
        return False
    return header.other_measure in (None, regular.other_measure)


class Fit(IntEnum):
    """How well a header announces a role."""

    NONE = 0
    HINT = 1  # by a unit or an ambiguous word alone: "build_s", "Weight"
    LOOSE = 2  # by one of its words: "Walking time", "mean"
    USUAL = 3  # "Travel time" for a cost, "Qty" for a demand
    PLAIN = 4


class NumberChoice:
    """Chooses the column of the main role of a layout, and the column that holds it after an upgrade."""

    def __init__(self, layout: Layout, role: Role) -> None:
        self.layout = layout
        self.role = role
        headers = layout.table.headers
        self.meanings = meanings_of(headers, timed=role.timed)
        after_stage = [at for at, meaning in enumerate(self.meanings) if meaning.stage == "after"]
        self._after_stage = after_stage[:MOST_LOOKED_AT]
        self._families = _FAMILIES[role.name]
        self._tier_of: dict[int, int] = {}  # the first tier that lists each header
        for tier, columns in enumerate(role.by_tier(headers)):
            for at in columns:
                self._tier_of.setdefault(at, tier)

    # How well one header fits

    def fit(self, at: int) -> Fit:
        """How well the header of column `at` announces the main role."""
        meaning = self.meanings[at]
        if self._is_ruled_out(meaning):
            return Fit.NONE
        if at in self._tier_of and meaning.statistic is None:
            return self._listed_fit(at)
        if meaning.stage == "after" or meaning.aside:
            return Fit.NONE
        if meaning.family is None:
            return self._fit_without_noun(at)
        if meaning.family in self._families or meaning.quantity in self._families:
            return Fit.LOOSE
        return Fit.NONE

    def _is_ruled_out(self, meaning: Meaning) -> bool:
        """Whether the header states a spread, a rate or a size that the role cannot be, even if listed."""
        if meaning.statistic == "spread":
            return True
        if meaning.rate and self.role.name != "demand" and meaning.family != "money":
            return True
        return self.role.timed and meaning.other_measure == "size" and not meaning.family

    def _listed_fit(self, at: int) -> Fit:
        """The fit of a header that one of the role's tiers lists."""
        if self._tier_of[at] == 0:
            return Fit.PLAIN
        if self.role.timed:
            # An "h" may as well be a height.
            is_one_letter = len(self.layout.table.headers[at].strip()) <= 1
            return Fit.HINT if is_one_letter else Fit.LOOSE
        return Fit.HINT if self.meanings[at].words & _WEAK_DEMANDS else Fit.USUAL

    def _fit_without_noun(self, at: int) -> Fit:
        """The fit of a header that has no noun such as "time", but perhaps a unit or a statistic."""
        meaning = self.meanings[at]
        has_unit = self._has_fitting_unit(at)
        is_bare_statistic = meaning.qualifiers <= {"stats"}
        if meaning.statistic and self.role.name != "demand" and (has_unit or is_bare_statistic):
            return Fit.LOOSE
        # "Cycles before" is a hint only beside "Cycles after": "Current SKU" is none.
        is_half_of_pair = meaning.stage == "before" and self._is_mirrored(at)
        is_journey = self.role.name == "cost" and bool(meaning.words & _JOURNEYS)
        if has_unit or is_half_of_pair or is_journey:
            return Fit.HINT
        return Fit.NONE

    def _has_fitting_unit(self, at: int) -> bool:
        """Whether the header states, beyond doubt, a unit that the role can have."""
        meaning = self.meanings[at]
        if meaning.quantity not in self._families:
            return False
        # An "(M)" is a minute only in a column that is known to hold times.
        return meaning.unit == parse_header(self.layout.table.headers[at], timed=False).unit

    # The regular column

    def regular(self, upgraded: int | None) -> None:
        """Give the main role a column, or ask which. Does nothing if no header fits.

        `upgraded` is the column of the upgraded numbers, if an option named it.
        """
        layout = self.layout
        fitting = self._holding_numbers([at for at in layout.free() if self.fit(at)])
        if not fitting:
            return
        best, reason = self._best(fitting)
        if len(best) > 1:
            paired = self._paired(best, upgraded)
            if len(paired) == 1:
                reason = f"only it has an upgraded column, of {self._titles(best)}"
                best = paired
        if len(best) == 1:
            best = self._with_rivals(best[0])
        if len(best) > 1:
            layout.ask_which(self.role, sorted(best, key=self.rank))
        else:
            self._give_regular(best[0], reason)

    def _with_rivals(self, at: int) -> list[int]:
        """The best column, followed by any other numeric columns that it is too weak a match to beat."""
        if self.fit(at) == Fit.HINT:
            rivals = [other for other in self.unexplained() if other != at and self._rivals_hint(other, at)]
            if rivals:
                return [at, *rivals]
        # A maximum or a percentile is taken only where there is nothing else.
        if self.meanings[at].statistic not in _CENTRES and len(self.unexplained()) > 1:
            return list({at, *self.unexplained()})
        return [at]

    def _give_regular(self, at: int, reason: str) -> None:
        """Give the main role this column, with a note if that is a guess. `reason` is why it beat others."""
        fit = self.fit(at)
        is_guess = reason or at not in self._tier_of or self.meanings[at].statistic or fit == Fit.HINT
        if is_guess:
            self.layout.give(self.role, at, reason or "no other column could be that", noted=True)
        elif fit == Fit.PLAIN:
            self.layout.give(self.role, at, "a plain header")
        else:
            self.layout.give(self.role, at, "a usual header, with no rival")
        if fit == Fit.HINT:
            self.layout.hinted.add(self.role)

    def _holding_numbers(self, columns: list[int]) -> list[int]:
        """Those of the columns that hold numbers.

        If none does, those with a listed header, so that reading them tells the user what is wrong.
        """
        top_level = [at for at in columns if at not in self.layout.table.nested]
        columns = (top_level or columns)[:MOST_LOOKED_AT]
        if len(columns) == 1 and columns[0] in self._tier_of:
            return columns
        numeric = [at for at in columns if self.layout.may_hold_numbers(at)]
        return numeric or [at for at in columns if at in self._tier_of]

    def _best(self, columns: list[int]) -> tuple[list[int], str]:
        """The columns that fit as well as any, and the reason if that took a decision."""
        plain = [at for at in columns if self.fit(at) == Fit.PLAIN]
        if plain:
            rivals = [at for at in columns if at not in plain and self._rivals_plain(at, plain[0])]
            return [*plain, *rivals], ""
        return self._prefer_means(self._without_weak_hints(columns))

    def _without_weak_hints(self, columns: list[int]) -> list[int]:
        """The columns without those mere hints that a better header among them beats."""
        fits = {self.fit(at) for at in columns}
        if fits == {Fit.HINT}:
            return columns
        beside_usual = Fit.USUAL in fits
        return [at for at in columns if self.fit(at) > Fit.HINT or self._is_strong_hint(at, beside_usual)]

    def _prefer_means(self, columns: list[int]) -> tuple[list[int], str]:
        """The columns without the statistics that a mean or a usual header beats.

        With them comes a reason, if one mean is all that is left of several statistics.
        """
        statistics = [at for at in columns if self.meanings[at].statistic]
        means = [at for at in statistics if self.meanings[at].statistic == "mean"]
        others = [at for at in columns if at not in statistics]
        if len(means) == 1 and len(statistics) > 1 and not others:
            return means, f"it is the mean, among the statistics {self._titles(statistics)}"
        if means or Fit.USUAL in map(self.fit, others):
            return [*others, *means], ""
        return columns, ""

    def _rivals_plain(self, at: int, plain: int) -> bool:
        """Whether column `at` makes the column `plain` ambiguous, in spite of its plain header.

        Beside a time or a distance, a "Cost" may be that of the upgrade. And a "time" may be a clock.
        """
        if self.meanings[plain].family == "money" and self.meanings[plain].quantity == "money":
            spelt_out = "upgraded_cost" in self.layout.table.headers
            return self.meanings[at].family in ("time", "length") and not spelt_out
        return self.role.timed and self.layout.contents(plain).is_clock

    def _is_strong_hint(self, at: int, beside_usual: bool) -> bool:
        """Whether a hint stands up to a better header: "Volume" does, and "Weight (kg)" does not.

        "Walk (m)" stands up to "Refill time", but not to a usual header such as "Distance".
        """
        meaning = self.meanings[at]
        if meaning.words & _WEAK_DEMANDS:
            return len(meaning.words) == 1
        if self.role.timed or meaning.stage == "before":
            return True
        return not beside_usual and bool(meaning.words & _JOURNEYS)

    def _rivals_hint(self, at: int, hint: int) -> bool:
        """Whether column `at` makes the weak match `hint` ambiguous.

        Any other numeric column does, except when `hint` has an upgraded counterpart and `at` has none.
        """
        return self._is_mirrored(at) or not self._is_mirrored(hint)

    def _paired(self, columns: list[int], upgraded: int | None) -> list[int]:
        """Those of the columns that have an upgraded counterpart: an exact one if any has, or a loose one.

        The counterpart must be the column `upgraded`, if that is given.
        """
        afters = self._afters() if upgraded is None else [upgraded]
        counterparts = [self.meanings[at] for at in afters]
        exact = [at for at in columns if any(map(self.meanings[at].mirrors, counterparts))]
        return exact or [at for at in columns if any(map(self.meanings[at].pairs_with, counterparts))]

    def _is_mirrored(self, at: int) -> bool:
        """Whether a free column has the same header as column `at`, but for saying "after"."""
        return any(self.meanings[at].mirrors(self.meanings[after]) for after in self._afters())

    def _afters(self) -> list[int]:
        """The free columns whose headers speak of after an upgrade."""
        return self.layout.free_among(self._after_stage)

    # The candidates of a question

    def unexplained(self) -> list[int]:
        """The free columns of numbers that nothing marks as something else, from the likeliest down."""
        return sorted((at for at in self.layout.free_numbers() if not self.is_aside(at)), key=self.rank)

    def is_aside(self, at: int) -> bool:
        """Whether the column is plainly not the main quantity before an upgrade."""
        return not self.fit(at) and (self.meanings[at].stage == "after" or self._is_foreign(at))

    def _is_foreign(self, at: int) -> bool:
        """Whether the header or the cells show another quantity than the role's, at either stage."""
        meaning = self.meanings[at]
        if meaning.aside or meaning.statistic == "spread":
            return True
        if meaning.quantity not in (None, *self._families):
            return True
        if self.role.name != "demand" and (meaning.rate or meaning.words & _TALLIES):
            return True
        if self.layout.wanted.name.candidates([self.layout.table.headers[at]]):
            return True
        contents = self.layout.contents(at)
        return contents.is_counter or contents.is_clock

    def rank(self, at: int) -> tuple[int, ...]:
        """A key that sorts likelier columns first."""
        meaning = self.meanings[at]
        fit = self.fit(at)
        is_clock = self.layout.contents(at).is_clock
        doubtful = bool(is_clock or meaning.words & _WEAK_DEMANDS or meaning.other_measure)
        unpaired = not self._is_mirrored(at)
        # Where travel is measured too, money is more often the price of the upgrade.
        money = meaning.quantity == "money"
        centre = _CENTRES.get(meaning.statistic, len(_CENTRES))
        if self.role.name == "demand" and meaning.statistic == "total":
            centre = 0
        return self.is_aside(at), doubtful, unpaired, money, fit == Fit.NONE, centre, -fit, at

    def could_be_upgraded(self, regular: int) -> tuple[list[int], list[int]]:
        """Free columns that may hold the upgraded numbers under another name: the likely, and the rest."""
        layout = self.layout
        before = self.meanings[regular]
        typical = layout.contents(regular).typical
        likely = []
        rest = []
        for at in layout.free_numbers():
            meaning = self.meanings[at]
            if not _is_comparable(meaning, before):
                continue
            if self._is_foreign(at) and "upgrade" not in meaning.words:
                continue
            is_somewhat_smaller = typical / _MOST_SPEEDUP < layout.contents(at).typical <= typical
            if is_somewhat_smaller and _reads_as_after(meaning, before):
                likely.append(at)
            else:
                rest.append(at)
        return likely, rest

    # The upgraded column

    def upgraded(self, role: Role, regular: int) -> None:
        """Give `role` the column that holds the quantity of the `regular` one after an upgrade, or ask which.

        Does nothing if no header fits.
        """
        layout = self.layout
        before = self.meanings[regular]
        tiers = [layout.free_among(tier) for tier in role.by_tier(layout.table.headers)]
        listed = [at for tier in tiers for at in tier][:MOST_LOOKED_AT]
        fitting = self._fitting_upgraded(listed, before)
        mirrored = [at for at in fitting if self.meanings[at].mirrors(before)]
        best = self._best_upgraded(fitting, tiers, mirrored, before)
        if len(best) > 1:
            layout.ask_which(role, sorted(best, key=lambda at: at not in mirrored))
        elif best:
            is_guess = best[0] not in listed and best[0] not in mirrored
            layout.give(
                role, best[0], f"it is {layout.table.title(regular)} after an upgrade", noted=is_guess
            )

    def _fitting_upgraded(self, listed: list[int], regular: Meaning) -> list[int]:
        """The columns that could hold the `regular` quantity after an upgrade, the `listed` ones first."""
        unlisted = [at for at in self._afters() if at not in listed and self._is_upgrade_of(at, regular)]
        fitting = [at for at in (*listed, *unlisted) if self._belongs(at, regular)]
        if len(fitting) <= 1 and not unlisted:
            return fitting  # a lone listed header needs no look at its cells
        numeric = [at for at in fitting if self.layout.may_hold_numbers(at)]
        return numeric or [at for at in fitting if at in listed]

    def _best_upgraded(
        self, fitting: list[int], tiers: list[list[int]], mirrored: list[int], regular: Meaning
    ) -> list[int]:
        """The best of the `fitting` columns: those of the first tier that has any, or else the `mirrored`."""
        if mirrored and (regular.qualifiers or regular.statistic):
            # For a "Mean time", a "New mean time" beats a "New time", though only that one is listed.
            return [at for at in fitting if at in mirrored or self.meanings[at].is_bare]
        for tier in tiers:
            if found := [at for at in tier if at in fitting]:
                return found
        return mirrored or fitting

    def _is_upgrade_of(self, at: int, regular: Meaning) -> bool:
        """Whether an unlisted header that says "after" may be of the `regular` quantity."""
        meaning = self.meanings[at]
        if meaning.mirrors(regular):
            return True
        if meaning.aside or meaning.rate or meaning.statistic not in (None, regular.statistic):
            return False
        return meaning.is_bare or meaning.quantity == (regular.quantity or self._families[0])

    def _belongs(self, at: int, regular: Meaning) -> bool:
        """Whether an upgraded column is of the `regular` quantity, and not rather of another column's."""
        meaning = self.meanings[at]
        if meaning.rate and meaning.family != "money":
            return False
        if not _is_comparable(meaning, regular):
            return False
        if meaning.mirrors(regular):
            return True
        return regular.pairs_with(meaning) and not self._mirrors_another(at)

    def _mirrors_another(self, upgraded: int) -> bool:
        """Whether the column `upgraded` is the exact counterpart of some free column."""
        for at in self.layout.free():
            other = self.meanings[at]
            may_be_regular = other.stage == "before" or (other.stage is None and not other.is_bare)
            if at != upgraded and may_be_regular and self.meanings[upgraded].mirrors(other):
                return True
        return False

    def _titles(self, columns: list[int]) -> str:
        """The first few of the columns, for a message."""
        return ", ".join(map(self.layout.table.title, sorted(columns)[:6]))

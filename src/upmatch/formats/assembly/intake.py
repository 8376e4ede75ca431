"""Takes in the files of one problem, and collects the notes about them."""

from collections import Counter
from dataclasses import dataclass, field

from upmatch.formats.parsers.sources import Opener


@dataclass
class Intake(Opener):
    """The options that every file is read under, and what there is to tell the user."""

    notes: list[str] = field(init=False, default_factory=list)
    tallies: Counter[str] = field(init=False, default_factory=Counter)

    def all_notes(self) -> tuple[str, ...]:
        counts = (note.format(count) for note, count in self.tallies.items() if count)
        return tuple(dict.fromkeys([*counts, *self.notes]))

"""What the words of one header say."""

import pytest

from upmatch.formats.columns.meaning import meanings_of


def meaning(header):
    return meanings_of([header], timed=False)[0]


@pytest.mark.parametrize(
    ("header", "family", "stage", "aside"),
    [
        ("Cost per pick", "money", None, None),
        ("Time of picks", "time", None, None),
        ("Old time", "time", "before", None),
        ("Current time after upgrade", "time", "after", None),
        ("Time with automation", "time", "after", None),
        ("Upgrade cost", "money", None, "the price of an upgrade"),
        ("Number of picks", "demand", None, None),
        ("Picks number", "demand", None, "a label"),
        ("Aisle time", "time", None, None),
        ("Units per case", "demand", None, "a size"),
        ("Case qty", "demand", None, "a size"),
        ("Case picks", "demand", None, None),
        ("Time %", "time", None, "a gain"),
        ("built_at", None, None, "a point in time"),
    ],
)
def test_a_header_is_taken_apart(header, family, stage, aside):
    found = meaning(header)
    assert (found.family, found.stage, found.aside) == (family, stage, aside)


@pytest.mark.parametrize(
    ("regular", "upgraded", "is_pair"),
    [
        ("Mean time", "New time", True),
        ("Mean time", "New max time", False),
        ("Distance", "Upgraded cost", True),
        ("Distance", "Upgraded cost (€)", False),
        ("Distance", "New time", False),
    ],
)
def test_an_upgraded_header_pairs_with_its_own_quantity(regular, upgraded, is_pair):
    assert meaning(regular).pairs_with(meaning(upgraded)) == is_pair

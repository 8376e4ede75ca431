"""Today's placement, from a column of either table."""

import pytest

from tests.formats.samples import files, noted
from upmatch import InputError, read_assignment
from upmatch.formats.questions import OpenQuestions

SLOTS = "slot,cost\nnear,1\nfar,2\n"
PICKS = "sku,demand\nx,1\ny,2\n"


def placed(suppliers=SLOTS, customers=PICKS, **options):
    with files({"s": suppliers, "c": customers}):
        return read_assignment("s", "c", speedup=2, current_column="today", **options)


def picks(x, y):
    return f"sku,demand,today\nx,1,{x}\ny,2,{y}\n"


def slots(near, far):
    return f"slot,cost,room,today\nnear,1,2,{near}\nfar,2,1,{far}\n"


def test_either_table_or_both_may_have_the_column():
    assert placed(customers=picks("far", "near")).current == (1, 0)
    assert placed(slots("y", "x")).current == (1, 0)
    assert placed(slots("y", "x"), picks("far", "near")).current == (1, 0)


def test_a_supplier_with_a_capacity_may_list_its_customers():
    assert placed(slots("x; y", ""), capacity_column="room").current == (0, 0)
    with_a_list_for_a_name = "sku,demand\nx; y,1\ny,2\n"
    assert placed(slots("x; y", "y"), with_a_list_for_a_name, capacity_column="room").current == (0, 1)


def test_an_unknown_name_is_skipped_on_request():
    with pytest.raises(InputError, match=r"c, line 3: .*'gone'.* reads such cells as empty"):
        placed(customers=picks("far", "gone"))
    reading = placed(customers=picks("far", "gone"), skip_invalid=True)
    assert reading.current == (1, -1)
    assert noted(reading, "left 1 unknown name out", "'gone'")
    assert noted(reading, "no supplier for 1 customer", "'y'")


def test_a_column_without_any_known_name_is_never_skipped():
    with pytest.raises(InputError, match="c, line 2") as caught:
        placed(customers=picks("lost", "gone"), skip_invalid=True)
    assert "as empty" not in str(caught.value)


@pytest.mark.parametrize(
    ("suppliers", "customers", "fault"),
    [
        (SLOTS, picks("far", "far"), "c, line 3: .* supplier 'far' 2 times, first in c, line 2, where 1 is"),
        (slots("x", "x"), PICKS, "s, line 3: .* customer 'x' 2 times, first in s, line 2, where 1 is"),
        (slots("x", "y"), picks("far", "near"), "disagree on where 'x' is today"),
        (SLOTS, PICKS, "neither table has such a column"),
    ],
)
def test_an_impossible_placement_is_refused(suppliers, customers, fault):
    with pytest.raises(InputError, match=fault):
        placed(suppliers, customers)


def test_two_columns_with_the_header_are_a_question():
    with pytest.raises(OpenQuestions, match="several columns that could be current"):
        placed(customers="sku,demand,today,today\nx,1,far,near\ny,2,near,far\n")

import pytest

from tests.formats.samples import exact, files, noted
from upmatch import Assignment, InputError
from upmatch.formats.readers import read_assignment

SUPPLIERS = "supplier,cost,upgraded_cost\nnorth,5,1\neast,3,0\n007,10,3\n"
CUSTOMERS = "customer,demand\nann,1\nbob,2\n"


def assign(suppliers=SUPPLIERS, customers=CUSTOMERS, pairs="", **options):
    with files({"s": suppliers, "c": customers, "p": pairs}):
        return read_assignment("s", "c", **options)


def test_plain_files():
    names = {"supplier_names": ["north", "east", "007"], "customer_names": ["ann", "bob"]}
    reading = assign()
    assert reading.problem == Assignment([5, 3, 10], [1, 0, 3], [1, 2], **names)
    assert reading.problem.demand.whole and reading.customer_places[1] == "c, line 3"


def test_money_and_distances():
    reading = assign('Vendor,Cost,Cost after\na,"$1,200.50",$ 900\nb,7,$1\n')
    assert (list(reading.problem.cost), reading.unit) == (exact(1200.5, 7), "$")
    assert assign("Cost (CAD),After\n$5,$2\n").unit == "CAD"
    assert list(assign("Cost (€),Upgraded cost (k€)\n5000,2\n").problem.upgraded_cost) == [2000]
    assert list(assign("slot,Distance (m),After (km)\na,500,0.25\n").problem.upgraded_cost) == [250]
    with pytest.raises(InputError, match=r"is in € and .* in \$"):
        assign("cost,after\n$5,2 €\n")
    with pytest.raises(InputError, match=r"line 3, column 'cost': '£5' is in £"):
        assign("cost,after\n$5,2\n£5,2\n")


def test_the_cost_of_an_upgrade_is_not_taken_for_the_upgraded_cost():
    with pytest.raises(InputError, match="no column for upgraded_cost"):
        assign("supplier,cost,upgrade_cost\na,5,100\n")


def test_upgraded_demands():
    assert list(assign(customers="demand,upgraded_demand\n4,1\n3,\n").problem.upgraded_demand) == [1, 3]
    for stray in ("demand,upgraded_demand\n4,\n", "demand,upgraded_demand\n4,yes\n"):
        assert assign(customers=stray).problem.upgraded_demand is None
    with pytest.raises(InputError, match="line 3, column 'upgraded_demand'"):
        assign(customers="demand,upgraded_demand\n4,1\n3,l\n")


@pytest.mark.parametrize(
    "pairs",
    [
        "supplier,customer\n007,ann\nnorth,bob\n",
        "Why;Customer;Supplier\nfar;ann;007\nfar;bob;north\n",
        "007,ann\nnorth,bob\n",
        "depot,shop\n007,ann\nnorth,bob\n",
        "customer,depot\nann,007\nbob,north\n",
        '[["007", "ann"], ["north", "bob"]]',
        '[{"supplier": "007", "customer": "ann"}, {"supplier": "north", "customer": "bob"}]',
    ],
)
@pytest.mark.parametrize("option", ["forbidden", "allowed"])
def test_pairs_by_name(pairs, option):
    assert getattr(assign(pairs=pairs, **{option: "p"}).problem, option).tolist() == [[0, 1], [2, 0]]


def test_pairs_by_row_number():
    reading = assign("cost,after\n5,1\n3,1\n", "demand\n1\n2\n", "[[1, 2], [2, 1]]", forbidden="p")
    assert reading.problem.forbidden.tolist() == [[0, 1], [1, 0]]


def test_no_pairs_is_a_list_too():
    assert assign(pairs="supplier,customer\n", allowed="p").problem.allowed.shape == (0, 2)


def test_an_unknown_name_in_a_pair():
    pairs = "supplier,customer\neast,ann\nNorth,bob\n"
    with pytest.raises(InputError, match=r"p, line 3: s has no supplier 'North' \(the nearest is 'north'\)"):
        assign(pairs=pairs, forbidden="p")
    reading = assign(pairs=pairs, forbidden="p", skip_invalid=True)
    assert reading.problem.forbidden.tolist() == [[1, 0]] and noted(reading, "line 3")


def test_a_repeated_name_in_a_pair_is_never_guessed():
    customers = CUSTOMERS + "ann,5\n"
    assert assign(customers=customers, pairs="east,bob\n", forbidden="p").problem.forbidden.tolist() == [
        [1, 1]
    ]
    with pytest.raises(InputError, match="'ann' is ambiguous, as it stands in c, line 2 and in c, line 4"):
        assign(customers=customers, pairs="east,ann\n", forbidden="p", skip_invalid=True)

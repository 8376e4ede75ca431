import csv
import json
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from tests.oracles import best_schedule, best_totals, total_by_sorting
from upmatch.cli import solving
from upmatch.solvers.line.penalty_search import PenaltySearch

ASSIGN = "assign suppliers.csv customers.csv"
TIMES = [8, 3, 5, 9], [2, 2, 4, 1]


def write(**files):
    for name, text in files.items():
        Path(f"{name}.csv").write_text(text.replace(" ", "\n") + "\n")


def records(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_json_is_one_object(upmatch):
    outcome = upmatch(f"{ASSIGN} -k 2 --json")
    answer = outcome.json
    assert outcome.err == ""
    assert [answer[key] for key in ("status", "total", "bound", "exact_total")] == ["optimal", 11, 11, "11"]
    assert (answer["upgraded"], answer["upgraded_rows"]) == (["east", "west"], [1, 2])
    assert answer["next_saving"] == 11 - best_totals([5, 3, 10], [1, 0, 3], [1, 2, 3])[3]
    assert {rule: other["total"] for rule, other in answer["comparison"].items()} == {
        "none": 29,
        "longest_first": 12,
        "largest_saving_first": 12,
    }


@pytest.mark.parametrize(
    ("options", "speeds", "upgrades"),
    [
        ("-k 1", [1], 1),
        ("-k 74% --machines 2", [1, 1], 2),
        ("-k 100%", [1], 4),
        ("-k 99", [1], 4),
        ("", [1], 4),
        ("-k 1 --speeds 1,1.1", [1, Fraction(11, 10)], 1),
    ],
)
def test_schedules_agree_with_enumeration(upmatch, options, speeds, upgrades):
    answer = upmatch(f"schedule jobs.csv {options} --json").json
    assert Fraction(answer["exact_total"]) == best_schedule(*TIMES, speeds, upgrades)


def test_a_speedup_divides_exactly(upmatch):
    write(plain="job,time a,1 b,1")
    assert upmatch("schedule plain.csv -k 1 --speedup 3 --json").json["exact_total"] == "5/3"


def test_a_second_run_gives_the_upgraded_times(upmatch):
    write(before="job,time a,8 b,3", after="job,time b,2 a,1")
    assert upmatch("schedule before.csv --upgraded-from after.csv -k 1 --json").json["total"] == 5


@pytest.mark.parametrize("method", ["auto", "flow", "chord", "lp", "mip", "algebraic", "greedy"])
def test_every_method(upmatch, method):
    answer = upmatch(f"{ASSIGN} -k 2 --method {method} --seed 3 --time-limit 60 --gap 0% --json").json
    assert (answer["total"], answer["status"]) == (
        (12, "feasible") if method == "greedy" else (11, "optimal")
    )
    assert answer["method"] == method.replace("auto", "flow")


@pytest.mark.parametrize(
    ("options", "allowed"),
    [
        ("--budget 45", lambda chosen: sum([30, 10, 10, 50][job] for job in chosen) <= 45),
        ("--group-upgrades x=1,y=0", lambda chosen: chosen in ({0}, {2})),
        ("--group-upgrades 0 --group-upgrades y=50%", lambda chosen: chosen in ({1}, {3})),
        ("--group-upgrades 1 --budget 60 -k 2", lambda chosen: chosen in ({0, 1}, {1, 2}, {2, 3}, {0}, {3})),
    ],
)
def test_groups_and_money(upmatch, options, allowed):
    choices = [{job for job in range(4) if mask >> job & 1} for mask in range(16)]
    best = min(total_by_sorting(*TIMES, [1, 2, 3, 4], chosen) for chosen in choices if allowed(chosen))
    assert upmatch(f"schedule jobs.csv {options} --json").json["total"] == best


def test_a_group_label_may_hold_commas(upmatch):
    write(odd='job,time,upgraded_time,group a,8,1,"p=1,q" b,3,2,r')
    assert upmatch("schedule odd.csv --group-upgrades p=1,q=0 --json").json["upgraded"] == ["b"]


def test_a_charge_is_part_of_the_total(upmatch):
    totals = best_totals(*TIMES, [1, 2, 3, 4])
    answer = upmatch("schedule jobs.csv --charge 4.5 --json").json
    assert answer["total"] == min(total + 4.5 * k for k, total in enumerate(totals))


def test_forbidden_and_allowed_pairs(upmatch):
    write(
        suppliers="supplier,cost,upgraded_cost p,2,0 q,5,1 r,2,2",
        customers="customer,demand u,3 v,1 w,0",
        no="supplier,customer r,v",
        yes="supplier,customer p,u p,v p,w q,u q,v q,w r,u r,w",
    )
    for option in ("--forbidden no.csv", "--allowed yes.csv"):
        assert upmatch(f"{ASSIGN} -k 1 {option} --json").json["total"] == 5


@pytest.mark.parametrize(
    ("limits", "total"),
    [("-k 1", 146), ("-k 2", 113), ("-k 50%", 78), ("--supplier-upgrades 0 --customer-upgrades 0", 198)],
)
def test_both_sides(upmatch, limits, total):
    write(
        suppliers="supplier,cost,upgraded_cost p,7,7 q,5,2 r,3,1",
        customers="customer,demand,upgraded_demand u,9,4 v,15,15 w,20,8",
    )
    assert upmatch(f"{ASSIGN} {limits} --json").json["total"] == total


def test_cost_matrices(upmatch):
    write(
        pairs="supplier,customer,cost,upgraded_cost p,u,4,3 p,v,1,0 q,u,6,1",
        grid="supplier,u,v p,4,1 q,6,inf",
        upgraded="supplier,u,v p,3,0 q,1,inf",
        prices="supplier,upgrade_price p,1 q,9",
    )
    for files in ("pairs.csv", "grid.csv upgraded.csv"):
        assert upmatch(f"assign --cost-matrix {files} -k 1 --json").json["total"] == 2
        assert (
            upmatch(f"assign --cost-matrix {files} --suppliers prices.csv --budget 5 --json").json["total"]
            == 6
        )


def test_an_infeasible_problem_exits_with_1_and_writes_nothing(upmatch):
    write(no="supplier,customer north,ann east,ann west,ann")
    outcome = upmatch(f"{ASSIGN} -k 1 --forbidden no.csv -o plan.csv --json")
    assert (outcome.status, "ann" in outcome.err) == (1, True)
    assert json.loads(outcome.out)["customer_rows"] == [0]
    assert not Path("plan.csv").exists()


def test_every_output_at_once(upmatch):
    import highspy

    files = "-o plan.csv -o plan.XLSX -o plan.json --curve curve.csv --export model.lp --report page.html"
    outcome = upmatch(f"{ASSIGN} -k 2 {files}")
    assert outcome.status == 0
    assert [row["customer"] for row in records("plan.csv")] == ["ann", "cy", "bob"]
    assert Path("plan.XLSX").read_bytes().startswith(b"PK")
    assert upmatch("verify plan.json").status == 0
    assert [list(row.values()) for row in records("curve.csv")][:2] == [["0", "29", ""], ["1", "19", "10"]]
    assert [int(row["total"]) for row in records("curve.csv")] == best_totals(
        [5, 3, 10], [1, 0, 3], [1, 2, 3]
    )
    assert "upmatch verify plan.json" in Path("page.html").read_text()
    highs = highspy.Highs()
    highs.silent()
    highs.readModel("model.lp")
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(11)


def test_a_large_curve_switches_to_points_and_says_so(upmatch, monkeypatch):
    monkeypatch.setattr(solving, "WHOLE_CURVE_ROWS", 200)
    write(many="job,time " + " ".join(f"j{i},{i * i + 1}" for i in range(300)))
    command = "schedule many.csv --speedup 2 -k 5 --curve curve.json"
    assert "100 points" in upmatch(command).err
    some = json.loads(Path("curve.json").read_text())
    assert "exact points" not in upmatch(f"{command} --curve-points all").err
    every = json.loads(Path("curve.json").read_text())
    assert (len(some), len(every)) == (100, 301)
    assert all(point["total"] == every[point["upgrades"]]["total"] for point in some)
    for point in some[1:]:
        assert point["midway_lower"] <= every[point["midway_upgrades"]]["total"] <= point["midway_upper"]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("b\n", [1]),
        ('\ufeffJob\r\n"b"\r\n\r\n b \r\n', [1]),
        ("a (line 4)\n", [2]),
        ("a\na\n", [0, 2]),
        ("", []),
        ("b\ra (line 4)\r", [1, 2]),
        ("My picks\nOwner;Task\nann;b\n", [1]),
        ("job,upgraded\na,no\nb,X\na,\n", [1]),
    ],
)
def test_the_users_own_list_is_priced(upmatch, text, rows):
    write(twins="job,time,upgraded_time a,8,2 b,3,2 a,5,4")
    Path("mine.txt").write_bytes(text.encode())
    own = upmatch("schedule twins.csv -k 1 --compare mine.txt --json").json["comparison"]["own"]
    assert own["total"] == total_by_sorting([8, 3, 5], [2, 2, 4], [1, 2, 3], rows)
    assert bool(own["broken_limits"]) == (len(rows) > 1)


@pytest.mark.parametrize("table", ["plan.csv", "plan.xlsx"])
def test_a_plan_table_serves_as_a_list(upmatch, table):
    earlier = upmatch(f"schedule jobs.csv -k 1 -o {table} --json").json
    later = upmatch(f"schedule jobs.csv -k 2 --compare {table} --json").json
    assert later["comparison"]["own"]["total"] == earlier["total"] > later["total"]


def test_a_list_may_spell_accents_and_spaces_another_way(upmatch):
    Path("accents.csv").write_text("job,time,after\ncafé noir,8,2\nb,3,2\n", encoding="utf-8")
    Path("mine.txt").write_text("cafe\u0301\u00a0noir\n", encoding="utf-8")
    assert upmatch("schedule accents.csv --compare mine.txt --json").json["comparison"]["own"]["total"] == 7


def test_the_time_limit_reaches_the_curve_of_the_report(upmatch):
    write(many="job,time " + " ".join(f"j{i},{i * i + 1}" for i in range(300)))
    for option, is_cut_short in (("", False), ("--time-limit 0", True)):
        assert upmatch(f"schedule many.csv --speedup 2 -k 5 --report page.html {option}").status == 0
        assert ("of the 301 possible" in Path("page.html").read_text(encoding="utf-8")) == is_cut_short


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("b\nz\n", "line 2: no row is named 'z'"),
        ("z\nb\n", "line 1: no row is named 'z'"),
        ("a\n", "a (line 2)"),
        ("job,upgraded\nb,2.5\n", "'2.5' is neither true nor false"),
    ],
)
def test_an_unclear_list_is_refused(upmatch, text, message):
    write(twins="job,time,upgraded_time a,8,2 b,3,2 a,5,4")
    Path("mine.txt").write_text(text)
    outcome = upmatch("schedule twins.csv -k 1 --compare mine.txt")
    assert (outcome.status, message in outcome.err) == (2, True)


# The forms of the real files below: a head, a line for each job, and a foot.
TIMING_FILES = {
    "times.csv": ("job,time\n", "t{0},{1}\n", ""),
    "junit.xml": ("<testsuite>", '<testcase name="t" time="{1}"/>', "</testsuite>"),
    ".test_durations": ("{", '"test {0}": {1}, ', '"untimed": null}'),
    "trace.swf": ("; Version: 2.2\n", "{0} 0 0 {1} 1 -1 -1 1 -1 -1 1 1 1 1 1 1 -1 -1\n", ""),
}


@pytest.mark.parametrize("machines", [1, 3])
@pytest.mark.parametrize("name", TIMING_FILES)
def test_generated_files_give_the_totals_of_enumeration(upmatch, name, machines):
    random = Random(name)
    texts = [f"{random.lognormvariate(2, 1.5):.3f}" for _ in range(10)]
    head, line, foot = TIMING_FILES[name]
    Path(name).write_text(head + "".join(line.format(*job) for job in enumerate(texts, start=1)) + foot)
    times = list(map(Fraction, texts))
    delayed = [1 + place // machines for place in range(len(times))]
    best = best_totals(times, [time / 2 for time in times], delayed)[3]
    answer = upmatch(f"schedule {name} -k 3 --machines {machines} --speedup 2 --json").json
    assert (answer["status"], answer["jobs"], Fraction(answer["exact_total"])) == ("optimal", 10, best)


@pytest.mark.parametrize("upgrades", [0, 3])
def test_a_generated_slotting_example(upmatch, upgrades):
    """Like the real one: spare slots, products that nobody picks, and codes that differ only in case."""
    random = Random(1)
    tenths = [(random.randint(200, 900), random.randint(50, 200)) for _ in range(9)]
    picks = {"85a": 40, "85A": 7, "0012": 0, "22": 113, "23": 7, "24": 0, "POST": 19}
    write(
        slots="slot,cost,upgraded_cost "
        + " ".join(f"s{i},{c / 10},{b / 10}" for i, (c, b) in enumerate(tenths)),
        picks="sku,picks " + " ".join(f"{sku},{count}" for sku, count in picks.items()),
    )
    best = Fraction(best_totals(*zip(*tenths, strict=True), picks.values())[upgrades], 10)
    answer = upmatch(f"assign slots.csv picks.csv -k {upgrades} --demand-column picks --json").json
    assert (answer["status"], answer["customers"], Fraction(answer["exact_total"])) == ("optimal", 7, best)


def test_real_files_give_their_listed_totals(upmatch, shared):
    for entry in json.loads((shared / "data/optima.json").read_text()):
        speedup = f"--speedup {entry['speedup']}" if "speedup" in entry else ""
        options = f"-k {entry['upgrades']} --machines {entry['machines']} {speedup} --json"
        answer = upmatch(f"schedule {options}", shared / "data" / entry["file"]).json
        assert (answer["status"], answer["jobs"]) == ("optimal", entry["jobs"]), entry
        assert answer["total"] == pytest.approx(entry["total"], rel=1e-9), entry


@pytest.mark.parametrize(("upgrades", "total"), [(0, "22584359.6"), (300, "19740523.3")])
def test_the_real_slotting_example(upmatch, shared, upgrades, total):
    files = (shared / "data/demand" / name for name in ("generated_slots.csv", "online_retail_sku_picks.csv"))
    answer = upmatch(f"assign -k {upgrades} --demand-column picks --json", *files).json
    assert (answer["status"], Fraction(answer["exact_total"])) == ("optimal", Fraction(total))


@pytest.mark.parametrize("step", ["next_saving", "write_curve_table", "write_plan_table"])
def test_ctrl_c_after_solving_still_shows_the_plan(upmatch, folder, monkeypatch, step):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(PenaltySearch if step == "next_saving" else solving, step, interrupt)
    before = set(folder.iterdir())
    outcome = upmatch(f"{ASSIGN} -k 2 -o plan.csv --curve curve.csv --json")
    assert (outcome.status, json.loads(outcome.out)["total"]) == (130, 11)
    written = {file.name for file in set(folder.iterdir()) - before}
    assert written == {"curve.csv" if step == "write_plan_table" else "plan.csv"}

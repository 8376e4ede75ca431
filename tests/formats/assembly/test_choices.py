"""Which column plays which role. Each table is written on one line, with | between its rows."""

import pytest

from tests.formats.samples import files, jobs, noted, read, refusal, xlsx
from upmatch import InputError, read_assignment, read_scheduling
from upmatch.formats.questions import OpenQuestions

SLOTS = "supplier,cost,upgraded_cost|s,2,1|t,3,1"
PICKS = "customer,demand|x,1"


def text(table):
    return table.replace("|", "\n") + "\n"


def assign(suppliers=SLOTS, customers=PICKS, **options):
    with files({"s": text(suppliers), "c": text(customers)}):
        return read_assignment("s", "c", **options)


def answers(reader, *sources, **options):
    """What the refusal advises."""
    with pytest.raises(OpenQuestions) as caught:
        reader(*sources, **options)
    return caught.value.answers


@pytest.mark.parametrize(
    ("table", "header", "unit"),
    [
        ("name,seconds,rows|a,5,100|b,3,7", "seconds", "s"),
        ("name,build_s,size_mb|a,5,100|b,3,7", "build_s", "s"),
        ("test,start_time,build_duration|a,5,9|b,3,7", "build_duration", None),
        ("test,time_min,time_max,time_avg|a,1,9,4|b,3,7,5", "time_avg", None),
        ("test,Time (min),Time (max),Time (mean)|a,1,9,4|b,3,7,5", "Time (mean)", None),
        ("test,Time (min),Max temp|a,1,9|b,3,7", "Time (min)", "min"),
        ("test,min|a,1|b,3", "min", "min"),
        ("test,Min [ms],Mean [ms],Max [ms],Relative|a,1,2,9,1|b,3,4,7,2", "Mean [ms]", "ms"),
        ("test,avg_latency_ms,p95_latency_ms,requests|a,1,2,9|b,3,4,7", "avg_latency_ms", "ms"),
        ("test,total_time,mean_time,n|a,10,2,5|b,12,4,3", "mean_time", None),
        ("job,mean,std,min,25%,50%,max|a,2,1,1,1,2,4|b,2,1,1,1,2,4", "mean", None),
        ("job,min_time,time,timeout|a,1,6,60|b,2,7,60", "time", None),
        ("test,rows_per_sec,took|a,10,4|b,12,3", "took", None),
        ("test,Throughput (req/s),Latency (ms)|a,10,4|b,12,3", "Latency (ms)", "ms"),
        ("test,ns/op,B/op,allocs/op|a,10,4,1|b,12,3,2", "ns/op", "ns"),
        ("step,Build duration,size|,s,|a,5,1|b,3,2", "Build duration (s)", "s"),
        ("test,Time/s|a,10|b,12", "Time/s", "s"),
        ("time,endpoint,ms|2024-01-02 10:00,/a,4|2024-01-02 10:01,/b,3", "ms", "ms"),
        ("Nightly|Exported:,2024-01-01|case,Build duration (s),owner|a,5,x|b,7,y", "Build duration (s)", "s"),
    ],
)
def test_the_only_candidate_for_the_time_is_taken(table, header, unit):
    reading = read(text(table), speedup=2)
    assert (reading.columns["time"], reading.unit, len(jobs(reading))) == (header, unit, 2)


@pytest.mark.parametrize(
    ("table", "likeliest"),
    [
        ("name,h,w|a,5,100|b,3,7", "h"),
        ("model,Params (M)|a,5|b,9", "Params (M)"),
        ("name,age_days,Dauer|a,5,100|b,3,7", "Dauer"),
        ("test,user_time,cpu_time|a,5,4|b,3,2", "user_time"),
        ("test,min,p50,p99|a,1,2,9|b,3,4,7", "p50"),
        ("test,min_ms,median_ms,max_ms|a,1,2,9|b,3,4,7", "median_ms"),
        ("name,value,unit|a,10,ms|b,12,s", "value"),
        ("time,endpoint,took_ms|1700000000,/a,4|1700000005,/b,3", "took_ms"),
        ("time,endpoint,response_ms|10:00:01,/a,4|10:00:07,/b,3", "response_ms"),
        ("a,8,2|b,3,1", "@2"),
        ("filename,0,1|q1,3,2|q2,5,4", "0"),
    ],
)
def test_a_doubtful_time_is_a_question(table, likeliest):
    assert answers(read, text(table), speedup=2) == {"time_column": likeliest}


def test_a_minimum_that_is_asked_for_is_not_in_minutes():
    reading = read(text("job,min,max|a,1,9"), speedup=2, time_column="min")
    assert (jobs(reading), reading.unit) == ([("a", 1, 0.5)], None)


def test_the_mean_is_taken_aloud():
    assert noted(read(text("job,min,mean,max|a,1,2,9"), speedup=2), "'mean'", "statistics")


@pytest.mark.parametrize("header", ["ops/s", "Time (ops/s)", "rows_per_sec", "Throughput", "it/s"])
def test_a_rate_is_never_a_time(header):
    table = text(f"job,{header}|a,10|b,12")
    assert answers(read, table, speedup=2) is None
    assert "is a rate" in refusal(table, speedup=2, time_column=header)


def test_rates_in_a_column_of_units():
    table = text("name,Score,Unit|a,10,ops/s|b,12,ms/op|c,3,ms/op")
    assert answers(read, table, speedup=2, time_column="Score") == {"where": "Unit=ms/op"}
    reading = read(table, speedup=2, time_column="Score", where="Unit=ms/op")
    assert (jobs(reading), reading.unit) == ([("b", 12, 6), ("c", 3, 1.5)], "ms")


@pytest.mark.parametrize(
    ("headers", "before", "after"),
    [
        ("cycles_before,cycles_after,x,y", "cycles_before", "cycles_after"),
        ("max_before,max_after,mean_before,mean_after", "mean_before", "mean_after"),
        ("time,upgrade time,x,y", "time", "upgrade time"),
        ("Manual (h),Automated (h),x,y", "Manual (h)", "Automated (h)"),
        ("Time (CPU),After (GPU),x,y", "Time (CPU)", "After (GPU)"),
        ("time,new_wait_time,wait_time,new_time", "time", "new_time"),
    ],
)
def test_before_and_after_are_one_quantity(headers, before, after):
    columns = read(text(f"job,{headers}|a,9,5,9,4|b,7,2,8,3")).columns
    assert (columns["time"], columns["upgraded_time"]) == (before, after)


@pytest.mark.parametrize(
    ("headers", "advice"),
    [
        ("latency_v1,latency_v2", {"time_column": "latency_v1", "upgraded_column": "latency_v2"}),
        ("time,time_with_index", {"upgraded_column": "time_with_index"}),
        ("time,new_users", {"speedup": 2}),
        ("time,rows", {"speedup": 2}),
        ("time,after_p99", {"speedup": 2}),
        ("time,speedup", {"speedup_column": "speedup"}),
        ("time,time saved", {"saving_column": "time saved"}),
    ],
)
def test_the_likeliest_source_of_upgraded_times_is_advised(headers, advice):
    assert answers(read, text(f"job,{headers}|a,5,3|b,7,2")) == advice


def test_an_option_for_one_column_chooses_its_partner():
    table = text("job,cpu_time,wall_time,new_cpu_time,new_wall_time|a,9,8,2,1")
    assert jobs(read(table, time_column="cpu_time")) == [("a", 9, 2)]


@pytest.mark.parametrize(
    ("headers", "cost"),
    [
        ("Travel time,New travel time,Cost", "Travel time"),
        ("Walk time,Walk time after,Cost", "Walk time"),
        ("cost,upgraded_cost,distance", "cost"),
        ("before,upgraded_cost,price", "before"),
        ("Distance (m),Distance after (m),Height (m)", "Distance (m)"),
        ("Pick time,Automated pick time,Automation cost (€)", "Pick time"),
        ("Seconds per pick,Seconds per pick after,Level", "Seconds per pick"),
    ],
)
def test_the_cost_of_a_slot(headers, cost):
    reading = assign(f"Slot,{headers}|a,10,5,900|b,20,6,800")
    assert (reading.columns["cost"], list(reading.problem.upgraded_cost)) == (cost, [5, 6])


@pytest.mark.parametrize("rival", ["Travel time", "Walking time (s)", "Distance"])
def test_a_cost_beside_a_time_is_a_question(rival):
    assert answers(assign, f"Slot,Cost,{rival}|a,900,10|b,800,20", speedup=2) == {"cost_column": rival}


def test_a_price_is_guessed_only_if_it_speaks_of_an_upgrade():
    table = "Slot,Travel time,New travel time,{}|a,10,5,900|b,20,6,800"
    needed = {"require": ["upgrade_price"]}
    assert list(assign(table.format("Upgrade cost"), **needed).problem.upgrade_price) == [900, 800]
    assert answers(assign, table.format("Rent (€)"), **needed) == {"price_column": "Rent (€)"}


@pytest.mark.parametrize(
    "headers",
    [
        "Weight (kg),Picks",
        "Volume (m3),Picks/day",
        "Qty on hand,Monthly picks",
        "Order number,Qty",
        "Stock,Number of picks",
        "Units per case,Annual demand",
        "Max daily demand,Avg daily demand",
        "min_order_qty,qty",
        "Price,Volume",
    ],
)
def test_the_demand_of_a_product(headers):
    assert list(assign(customers=f"SKU,{headers}|a,12,900|b,50,2").problem.demand) == [900, 2]


@pytest.mark.parametrize("headers", ["Weight (kg),Zugriffe", "Volume,Picks", "Units per case,Zugriffe"])
def test_a_weak_demand_beside_a_rival_is_a_question(headers):
    advice = answers(assign, SLOTS, f"SKU,{headers}|a,12,900|b,50,2")
    assert advice == {"demand_column": headers.split(",")[1]}


@pytest.mark.parametrize(
    "table",
    [
        "status,case,duration|passed,a,1|failed,b,2",
        "result,what,duration|green,a,1|red,b,2",
        "Method,Job,duration|a,Default,1|b,Default,2",
        "date,host,step_name,duration|2024-01-01,h,a,1|2024-01-02,h,b,2",
        "suite,what,duration|x,a,1|x,b,2",
    ],
)
def test_a_name_tells_rows_apart(table):
    assert read(text(table), speedup=2).problem.names == ("a", "b")


@pytest.mark.parametrize("key", ["suite,case", ["suite", "case"], "@1, @2"])
def test_a_name_of_several_columns(key):
    reading = read(text("suite,case,time|x,a,1|y,a,2"), speedup=2, name_column=key)
    assert (reading.problem.names, reading.notes) == (("x / a", "y / a"), ())


def test_a_header_with_a_comma_is_one_column():
    assert read(text('"a,b",a,b,time|p,q,r,1'), speedup=2, name_column="a,b").problem.names == ("p",)


SHEETS = {
    "Read me": [["Exported from the warehouse system"]],
    "Slots": [["Slot", "Pick time", "Pick time automated"], ["A", 10, 5], ["B", 20, 6], ["C", 30, 9]],
    "Order lines": [["SKU", "Qty"], ["x", 1], ["x", 1], ["y", 1]],
}


def book(products, source="b.xlsx", **options):
    with files({"b.xlsx": xlsx(SHEETS | {"Products": products})}):
        return read_assignment(source, **options)


@pytest.mark.parametrize("source", ["b.xlsx", "b.xlsx#Slots"])
def test_one_workbook_holds_both_sides(source):
    problem = book([["SKU", "Weight (kg)", "Picks per month"], ["x", 9, 70], ["y", 3, 80]], source).problem
    assert (list(problem.cost), list(problem.demand)) == ([10, 20, 30], [70, 80])


def test_a_sheet_is_not_chosen_on_a_hint():
    assert list(book([["SKU", "Weight (kg)"], ["x", 9], ["y", 3]], repeats="sum").problem.demand) == [2, 1]
    advice = answers(book, [["SKU", "Zugriffe"], ["x", 70], ["y", 80]])
    assert advice == {"customers": "b.xlsx#Products", "demand_column": "Zugriffe"}


def test_products_with_a_cost_are_not_the_suppliers():
    sheets = {
        "Articles": [["Article no", "Unit cost", "Hits per week"], [1001, 4.5, 30]],
        "Bins": [["Bin", "Retrieval (s)"], ["A", 10], ["B", 20]],
    }
    with files({"b.xlsx": xlsx(sheets)}):
        problem = read_assignment("b.xlsx", speedup=2).problem
    assert (list(problem.cost), list(problem.demand)) == ([10, 20], [30])


def test_a_closing_mean_of_means_is_left_out():
    assert len(jobs(read(text("Name,Average time|/a,6|/b,9|Aggregated,8"), speedup=2))) == 2


def test_summing_order_lines_leaves_the_suppliers_alone():
    problem = assign("slot,cost,after|A,2,1|A,3,1", "sku,qty|x,1|x,4", repeats="sum").problem
    assert (list(problem.cost), list(problem.demand)) == ([2, 3], [5])


def test_a_later_sheet_is_offered_as_the_second_run():
    runs = xlsx({name: [["job", "time"], ["a", time]] for name, time in (("Before", 8), ("After", 3))})
    assert answers(read, runs, "b.xlsx") == {"sheet": "Before", "upgraded_from": "b.xlsx#After"}


def test_one_file_without_demands_is_no_assignment():
    with files({"s": text(SLOTS)}), pytest.raises(InputError, match="two files"):
        read_assignment("s")


@pytest.mark.parametrize(
    ("table", "question"),
    [
        ("job,max_time,score|a,5,1|b,3,7", "several columns that could be time: 'max_time', 'score'"),
        ("job,time,new_time,after|a,5,1,2|b,3,2,1", "several columns that could be upgraded_time"),
        ("job,time,build_time,new_build_time|a,5,4,2|b,3,2,1", "no column for upgraded_time"),
        ("job,time,new_time_rows_per_sec|a,5,1|b,3,2", "no column for upgraded_time"),
    ],
)
def test_a_doubtful_column_of_times_is_a_question(table, question):
    assert question in refusal(text(table))


def test_a_longer_header_is_advised_as_the_upgraded_run():
    table = text("job,build_s,build_cached_s|a,5,1|b,3,2")
    assert answers(read, table, time_column="build_s") == {"upgraded_column": "build_cached_s"}


def test_a_needed_column_cannot_be_turned_off():
    assert "cannot be empty" in refusal(text("job,time|a,5"), speedup=2, time_column="")


def test_of_two_price_headers_the_one_over_numbers_is_taken():
    table = text("job,time,upgrade_price,upgrade_fee|a,5,yes,7|b,3,no,9")
    assert list(read(table, speedup=2).problem.upgrade_price) == [7, 9]


def test_several_columns_of_prices_are_left_with_a_note():
    reading = read(text("job,time,upgrade_price,upgrade_fee|a,5,1,7|b,3,2,9"), speedup=2)
    assert reading.problem.upgrade_price is None
    assert noted(reading, "several columns that could be upgrade_price")


def test_an_unused_header_that_asks_is_offered_as_a_rule():
    assert noted(read(text("job,time,Touch?|a,5,yes|b,3,no"), speedup=2), "'Touch?' (if it is a rule")


def test_names_in_several_columns_must_all_exist():
    table = text("suite,case,time|s,a,5|s,b,3")
    assert list(read(table, speedup=2, name_column="suite, case").problem.names) == ["s / a", "s / b"]
    assert "has no column 'suite,kind'" in refusal(table, speedup=2, name_column="suite,kind")


def test_empty_files_are_counted_in_one_note():
    with files({"a": "job,time\n", "b": "job,time\n"}):
        reading = read_scheduling(["a", "b"], speedup=2)
    assert noted(reading, "there are no rows in a and 1 other file")

from fractions import Fraction

import pytest

from tests.formats.samples import exact, jobs, noted, read, refusal


def column(*cells, header="time", delimiter=";"):
    return f"job{delimiter}{header}\n" + "".join(f'j{delimiter}"{cell}"\n' for cell in cells)


def times(*cells, header="time", delimiter=";", **options):
    return list(read(column(*cells, header=header, delimiter=delimiter), speedup=2, **options).problem.time)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234", "2,5"], [1.234, 2.5]),
        (["1,234", "2.5"], [1234, 2.5]),
        (["1,234", "0,500"], [1.234, 0.5]),
        (["1,234", "1,000,000"], [1234, 1000000]),
        (["1.234", "2,5"], [1234, 2.5]),
        (["1.234", "1.000.000"], [1234, 1000000]),
        (["1.234", "1234.567"], [1.234, 1234.567]),
        (["1,234 s", "1,5 min"], [1.234, 90]),
        (["0.1", "1e-30", "1e30"], ["0.1", "1e-30", "1e30"]),
    ],
)
def test_one_cell_settles_the_style_of_its_column(cells, expected):
    assert times(*cells) == exact(*expected)


@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_comma_that_could_go_either_way_is_refused(delimiter):
    message = refusal(column("7", "1,234", delimiter=delimiter), speedup=2)
    assert "line 3, column 'time': '1,234' is ambiguous" in message
    assert "decimal='.' for 1234 or decimal=',' for 1.234" in message
    assert times("7", "1,234", delimiter=delimiter, decimal=".") == [7, 1234]
    assert times("7", "1,234", delimiter=delimiter, decimal=",") == exact(7, 1.234)


def test_a_point_is_doubted_only_with_a_reason():
    assert times("1.200", "900", delimiter=",") == exact(1.2, 900)
    assert times("1.234", "9.500", delimiter="\t") == exact(1.234, 9.5)
    assert list(read("time;after\n1.234;0.5\n").problem.time) == exact(1.234)
    for text in (column("1.234"), column("1.200", "900", delimiter="\t"), column("1.200 s")):
        assert "decimal=" in refusal(text, speedup=2)
    assert "decimal=" in refusal("time\tafter\n1.234\t0,5\n")


def test_mixed_styles_are_refused():
    assert "line 3, column 'time': '2,5' has another decimal mark than '1.5'" in refusal(
        column("1.5", "2,5"), speedup=2
    )
    assert "'1.5' is not a number with the decimal mark ','" in refusal(
        column("1.5", "2,5"), speedup=2, decimal=","
    )


def test_durations_are_in_seconds_unless_the_header_has_a_unit():
    assert times("250ms", "1m30s", "0:01:30", "2 h", "0", "5µs") == exact(0.25, 90, 90, 7200, 0, "5e-6")
    assert times("250", "1m30s", "1 S", header="Time (ms)") == [250, 90000, 1000]
    assert times("20s", header="Time [min]")[0] * 3 == 1


def test_a_bare_number_among_durations_needs_a_unit():
    assert "line 2, column 'time': '90' has no unit" in refusal(column("90", "1m"), speedup=2)
    assert times("90", "1m", time_unit="s") == [90, 60]
    assert "time_unit=" in refusal("time,after\n90,1m\n")


def test_one_colon_needs_a_hint():
    assert "time_unit='min'" in refusal(column("1:30"), speedup=2)
    assert times("1:30", time_unit="min") == times("1:30", header="Time (h)") == exact(1.5)
    assert times("1:30", header="Time (mm:ss)") == [90]
    assert times("1:30", header="time [hh:mm]") == [5400]
    assert noted(read(column("1:30", "1:00:00"), speedup=2), "minutes and seconds")


@pytest.mark.parametrize(
    ("headers", "unit", "upgraded"),
    [
        ("Time (ms),Upgraded time (s)", "ms", 2000),
        ("time_ms,after_us", "ms", 0.002),
        ("Duration in minutes,New duration [h]", "min", 120),
        ("durationMs,upgradedDurationSec", "ms", 2000),
        ('"Time (before, s)","Time (after, ms)"', "s", 0.002),
        ("time (s),upgraded_time", "s", 2),
        ("time,upgraded_time\nmin,[h]", "min", 120),
        ("Time（ms）,After（s）", "ms", 2000),
    ],
)
def test_columns_are_converted_to_the_unit_of_the_first(headers, unit, upgraded):
    reading = read(f"{headers}\n3000,2\n")
    assert (reading.unit, reading.problem.time[0]) == (unit, 3000)
    assert list(reading.problem.upgraded_time) == exact(upgraded)
    assert noted(reading, "converted") or noted(reading, "has no unit")


def test_units_that_do_not_convert():
    assert "give both in one unit" in refusal("time (s),after (km)\n5,2\n")
    assert "'$5' is not a time" in refusal("time,after\n$5,2\n")
    assert "'fortnights' is no known unit" in refusal("time,after\n5 fortnights,2\n")
    assert noted(read("time (cycles),after (kilocycles)\n5,2\n"), "'cycles' and 'kilocycles'")
    assert not read("time (cycles),after (cycles)\n5 cycles,2\n").notes


def test_integers_stay_integers():
    assert read("time,after\n12.0,3\n1e3,2\n").problem.time.whole
    assert not read("time,after\n12,3.5\n").problem.upgraded_time.whole


def test_a_column_of_units():
    mixed = read("job,time,unit,after\na,500,ms,\nb,2,min,1.5\nc,3s,h,0\n")
    assert (list(mixed.problem.time), mixed.unit) == (exact(0.5, 120, 3), "s")
    assert list(mixed.problem.upgraded_time) == exact(0.5, 90, 0)
    alike = read("job,time,time_unit,after (s)\na,500,ms,0.1\n")
    assert (jobs(alike), alike.unit) == ([("a", 500, 100)], "ms")
    assert "line 3" in refusal("job,time,unit\na,500,ms\nb,2,\n", speedup=2)
    assert noted(read("time,after,price,currency\n5,1,3,EUR\n4,1,3,USD\n"), "nothing was converted")
    assert read("job,time,after,unit\na,5,1,sales\nb,4,1,legal\n").notes == (
        "unused columns of jobs.csv: 'unit'",
    )


def test_a_long_column_mixes_short_long_and_other_cells():
    kinds = ["{}.25", "0.000000000000000000{}", "{}e-3", "{}00000000000000000000.5", "{}"]
    cells = [kinds[row % 5 if row > 20_000 else 0].format(row) for row in range(30_000)]
    assert times(*cells, delimiter=",") == list(map(Fraction, cells))

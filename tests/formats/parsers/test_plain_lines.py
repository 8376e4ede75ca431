"""Reading lines in bulk gives what the `csv` module gives."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import upmatch as um
from upmatch.formats.columns.roles import JOB, TIME
from upmatch.formats.parsers import delimited, plain_lines
from upmatch.formats.parsers.catalogue import Document
from upmatch.formats.parsers.plain_lines import read_plain

CELLS = st.sampled_from([b"", b"a", b"1.5", b"a b", b"b ", "é".encode(), b"\xe2\x82", b'"q"', b'""', b'" q"'])
ODD_CELLS = st.sampled_from(
    [b" a", b'"', b'"a', b'a"', b'"a""b"', b'"a,b"', b'"a\nb"', b"a\rb", b"\0", b",", b"\n"]
)


def lines_of(cells):
    def of_width(width):
        row = st.lists(cells, min_size=width, max_size=width).map(b",".join)
        return st.lists(
            st.tuples(row, st.sampled_from([b"\n", b"\r\n"])).map(b"".join), min_size=1, max_size=5
        )

    return st.integers(1, 3).flatmap(of_width).map(b"".join)


def by_module(lines):
    text = io.StringIO(lines.decode(errors="replace"), newline="")
    return [row or [""] for row in csv.reader(text, skipinitialspace=True)]


@settings(max_examples=100)
@given(lines_of(CELLS))
def test_plain_lines_are_read(lines):
    assert list(read_plain(lines, ",")) == by_module(lines)


@settings(max_examples=400)
@given(lines_of(CELLS | ODD_CELLS))
def test_other_lines_are_read_alike_or_declined(lines):
    rows = read_plain(lines, ",")
    assert rows is None or list(rows) == by_module(lines)


def outcome(data):
    """All that the table of a file holds, or why there is none."""
    try:
        table = delimited.read_delimited(Document(data, "jobs.csv", [JOB, TIME], None, None, None))
    except um.InputError as error:
        return str(error)
    columns = [list(table.cells(column)) for column in range(len(table.headers))]
    return table.headers, table.numbers.tolist(), columns, table.notes, table.faults


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("at", [5, 255, 256, 700, 1499])
@pytest.mark.parametrize(
    "odd_line",
    [
        "",
        ",",
        " , ",
        ",7",
        "job,time",
        "# remark,",
        "---,---",
        "a,1,2",
        "a",
        '"two\nlines",3',
        '"open,3',
        "a,1\rb,2",
        '="007",1',
        "é ,1",
    ],
)
def test_a_file_with_an_odd_line_gives_the_same_table(odd_line, at, line_end, monkeypatch):
    lines = ["job,time", *(f"job-{row},{row}.5" for row in range(1500))]
    lines.insert(at, odd_line)
    data = line_end.join(lines).encode()
    monkeypatch.setattr(plain_lines, "_RUN_BYTES", 2**12)
    in_bulk = outcome(data)
    monkeypatch.setattr(delimited, "read_plain", lambda lines, delimiter: None)
    assert in_bulk == outcome(data)


def test_a_plain_file_is_not_cut_into_rows(monkeypatch):
    monkeypatch.delattr(plain_lines.PlainRows, "_rows")
    runs = []
    monkeypatch.setattr(delimited, "read_plain", lambda *given: runs.append(read_plain(*given)) or runs[-1])
    data = "job,time\n" + "".join(f'"job {row}",{row}\n' for row in range(40_000))
    _, numbers, columns, _, _ = outcome(data.encode())
    assert numbers == list(range(2, 40_002))
    assert columns == [[f"job {row}" for row in range(40_000)], list(map(str, range(40_000)))]
    assert sum(map(len, filter(None, runs))) > 39_000

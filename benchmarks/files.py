"""From the command to its answer, start-up included, on files of each kind."""

import gzip
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import upmatch as um
from benchmarks.measure import NOISE, OTHER_PYTHON, show_speedup
from benchmarks.timing import show, timed
from upmatch.formats.writers.tables import write_table

ROWS = 1_000_000
MACHINES = 8
HEADER = ("job", "time", "upgraded_time")
SPEEDUP = 1.5  # the target for a large CSV file, against the other revision


def draw(rows):
    """Times before and after, in thousandths."""
    rng = np.random.default_rng(0)
    time = rng.lognormal(9, 1.5, rows).astype(np.int64) + 1
    return time, (time * rng.random(rows)).astype(np.int64)


def columns(rows):
    names = [f"job-{row}" for row in range(rows)]
    return dict(zip(HEADER, (names, *(side / 1000 for side in draw(rows))), strict=True))


def lines(rows, pattern):
    names, time, upgraded = columns(rows).values()
    return "".join(map(pattern.format, names, time.tolist(), upgraded.tolist()))


def plain(path, rows):
    path.write_text("job,time,upgraded_time\n" + lines(rows, "{},{:.3f},{:.3f}\n"))


def european(path, rows):
    body = lines(rows, '"{}";{:.3f};{:.3f}\r\n').replace(".", ",")
    path.write_bytes(f"Nightly jobs\r\n\r\nTask;Before (s);After (s)\r\n{body}".encode("utf-16"))


def with_units(path, rows):
    path.write_text("job,time,upgraded_time\n" + lines(rows, "{},{:.3f}s,{:.3f}s\n"))


def packed(path, rows):
    plain(path, rows)
    path.write_bytes(gzip.compress(path.read_bytes(), compresslevel=1))


def json_lines(path, rows):
    path.write_text(lines(rows, '{{"job": "{}", "time": {}, "upgraded_time": {}}}\n'))


def parquet(path, rows):
    pq.write_table(pa.table(columns(rows)), path)


def workbook(path, rows):
    write_table(columns(rows), path, "jobs")


def command(path, rows, *options, repeats=1):
    """The least seconds here, the same in the other revision if there is one, and what was printed."""
    arguments = ["-m", "upmatch", "schedule", path, f"-k{rows // 5}", f"--machines={MACHINES}", *options]

    def run(python):
        return timed(lambda: subprocess.run([python, *arguments], capture_output=True, check=True).stdout)

    ours, theirs = [], []
    for _ in range(repeats):  # by turns, so that a slow spell of the machine hits both
        seconds, printed = run(sys.executable)
        ours.append(seconds)
        if OTHER_PYTHON in os.environ:
            theirs.append(run(os.environ[OTHER_PYTHON])[0])
    return min(ours), min(theirs, default=None), printed


def best_total(rows):
    return um.solve(um.Scheduling(*draw(rows), machines=MACHINES), rows // 5).exact_total / 1000


def show_summary(folder, rows, repeats, sorts=None, speedup=NOISE):
    """Time the command against a target in sorts, and against the other revision."""
    plain(folder / "jobs.csv", rows)
    seconds, other, summary = command(folder / "jobs.csv", rows, repeats=repeats)
    assert b"Optimal, proved" in summary
    work = f"CSV of {rows:,} rows, to the summary"
    show(work, seconds, sorts)
    if other is not None:
        show_speedup(work, seconds, other, speedup)


def targets(folder):
    show_summary(folder, 100, 7, sorts=10)
    show_summary(folder, ROWS // 10, 3)
    show_summary(folder, ROWS, 3, sorts=150, speedup=SPEEDUP)


def formats(folder):
    totals = {rows: str(best_total(rows)) for rows in (ROWS, ROWS // 10)}
    for label, name, write, rows in (
        ("CSV", "jobs.csv", plain, ROWS),
        ("CSV in UTF-16, decimal commas", "jobs.csv", european, ROWS),
        ("CSV, a unit in each cell", "jobs.csv", with_units, ROWS),
        ("gzip", "jobs.csv.gz", packed, ROWS),
        ("JSON Lines", "jobs.jsonl", json_lines, ROWS),
        ("Parquet", "jobs.parquet", parquet, ROWS),
        ("xlsx", "jobs.xlsx", workbook, ROWS // 10),
    ):
        write(folder / name, rows)
        is_target = write is plain
        seconds, other, answer = command(folder / name, rows, "--json", repeats=3 if is_target else 1)
        assert json.loads(answer)["exact_total"] == totals[rows]
        show_speedup(f"{label}, {rows:,} rows, to JSON", seconds, other, SPEEDUP if is_target else NOISE)


def main():
    with tempfile.TemporaryDirectory() as folder:
        targets(Path(folder))
        formats(Path(folder))


if __name__ == "__main__":
    main()

"""What shows only in a process of its own: pipes, terminals and signals."""

import json
import os
import random
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

pty = pytest.importorskip("pty")

COMMAND = [sys.executable, "-m", "upmatch"]


def run(line, **options):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.run([*COMMAND, *line.split()], text=True, timeout=60, **streams | options)


def test_standard_input_is_read_and_never_written_over(folder):
    original = Path("jobs.csv").read_text()
    assert json.loads(run("schedule - -k 0 --json", input=original).stdout)["total"] == 52
    with Path("jobs.csv").open() as jobs:
        assert run("schedule - -k 1 -o jobs.csv", stdin=jobs).returncode == 2
    assert Path("jobs.csv").read_text() == original


def test_a_closed_pipe_is_no_error(folder):
    reader, writer = os.pipe()
    os.close(reader)
    outcome = run("schedule jobs.csv -k 1", stdout=writer)
    os.close(writer)
    assert (outcome.returncode, outcome.stderr) == (0, "")


def test_a_terminal_without_unicode(folder):
    Path("jobs.csv").write_text("job,time,upgraded_time\n倉,2,1\n", encoding="utf-8")
    assert r"\u5009" in run("schedule jobs.csv -k 1", env=os.environ | {"PYTHONIOENCODING": "ascii"}).stdout


def test_a_small_run_loads_no_heavy_library(folder):
    imports = run("schedule jobs.csv -k 1", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in imports.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"scipy", "highspy", "flint", "matplotlib", "pandas", "jinja2", "xlsxwriter"}


def test_ctrl_c_prints_the_best_plan_so_far_and_exits_with_130(folder):
    draw = random.Random(0).randint
    rows = (f"j{i},{draw(10**5, 10**6)},{draw(10**5, 10**6)}\n" for i in range(20_000))
    Path("hard.csv").write_text("job,time,upgrade_price\n" + "".join(rows))
    line = "schedule hard.csv --speedup 2 --budget 2e9 -o plan.json --report page.html --json"
    screen, terminal = pty.openpty()
    process = subprocess.Popen(
        [*COMMAND, *line.split()],
        stdout=Path("out.json").open("w"),  # noqa: SIM115
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "80"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    )
    try:
        shown = b""
        while b"gap" not in shown:
            assert select.select([screen], [], [], 60)[0], shown
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 130
    finally:
        process.kill()
        os.close(screen)
        os.close(terminal)
    answer = json.loads(Path("out.json").read_text())
    assert answer["status"] == "feasible"
    assert 0 < answer["bound"] < answer["total"]
    assert json.loads(run("verify plan.json --json").stdout)["total"] == answer["total"]
    assert not Path("page.html").exists()

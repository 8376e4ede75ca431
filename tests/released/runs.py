"""What people read from a dozen varied runs: the summary, the JSON, the report and the workbook.

Release 85c3f29's are kept, so that a change to the wording or the layout can be reviewed as a difference:

    python -m tests.released.runs           # prints how today's outputs differ from the kept ones
    python -m tests.released.runs FOLDER    # writes today's outputs there
"""

import contextlib
import difflib
import html
import io
import re
import shutil
import sys
import tempfile
from pathlib import Path

from python_calamine import CalamineWorkbook

from tests.released import samples
from upmatch.cli.app import run

KEPT = Path(__file__).parent / "85c3f29" / "runs"
EXAMPLES = Path(__file__).parents[2] / "examples"

FILES = {
    "tests.csv": "Test,Duration (s)\nlogin,12.5\nsearch,48.25\ncheckout,31\nexport,7200\n<b>refund</b>,3.5\n",
    "banned.csv": "supplier,customer\ne,cy\nn,bob\n",
}
RUNS = {
    "queries": "schedule queries.csv -k 20 --machines 4",
    "speeds": "schedule tests.csv -k 2 --speedup 3 --speeds 1,2.5",
    "greedy": "schedule jobs.csv -k 2 --method greedy --compare own.txt",
    "limits": "schedule jobs.csv --budget 60 --group-upgrades x=1 --charge 1",
    "counts": samples.SOLVING["counts"],
    "weights": samples.SOLVING["weights"],
    "options": samples.SOLVING["options"],
    "slots": "assign slots.csv picks.csv --budget 20k",
    "placement": samples.SOLVING["placement"],
    "capacities": samples.SOLVING["capacities"],
    "both_sides": "assign suppliers.csv customers.csv -k 2 --forbidden banned.csv",
    "matrix": samples.SOLVING["matrix"],
}


def write_inputs():
    samples.write_files()
    for name, text in FILES.items():
        Path(name).write_text(text)
    for example in EXAMPLES.glob("*.csv"):
        shutil.copy(example, example.name)


def printed(line, *more):
    """The standard output of a command that succeeds, and then its notes unless it prints JSON."""
    out, notes = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(notes):
        status = run([*line.split(), *more])
    assert status == 0, notes.getvalue()
    return out.getvalue() if "--json" in line else out.getvalue() + notes.getvalue()


def write_outputs(folder):
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        write_inputs()
        for name, line in RUNS.items():
            (folder / f"{name}.txt").write_text(printed(line), encoding="utf-8")
            (folder / f"{name}.json").write_text(printed(f"{line} --json"), encoding="utf-8")
            for report in (f"{name}.html", f"{name}.xlsx"):
                printed(line, "--report", report)
                shutil.move(report, folder / report)


def readable_lines(path):
    """What a reader sees in a file, as lines that can be compared."""
    if path.suffix == ".xlsx":
        book = CalamineWorkbook.from_path(path)
        return [
            " | ".join(map(str, [name, *row]))
            for name in book.sheet_names
            for row in book.get_sheet_by_name(name).to_python()
        ]
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".json":
        return text.split(', "')
    if path.suffix == ".html":
        text = re.sub(r"<(style|script)\b.*?</\1>", "", text, flags=re.DOTALL)
        text = html.unescape(re.sub(r"<[^>]*>", " ", text))
    return [" ".join(line.split()) for line in text.splitlines() if line.strip()]


def print_differences():
    with tempfile.TemporaryDirectory() as scratch:
        write_outputs(Path(scratch))
        for kept in sorted(KEPT.iterdir()):
            old, new = readable_lines(kept), readable_lines(Path(scratch, kept.name))
            for line in difflib.unified_diff(old, new, f"kept/{kept.name}", f"today/{kept.name}", n=1):
                print(line.rstrip())


if __name__ == "__main__":
    if len(sys.argv) > 1:
        write_outputs(Path(sys.argv[1]).absolute())
    else:
        print_differences()

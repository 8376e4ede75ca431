"""Runs the benchmarks that are named, or all of them, each in a process of its own."""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import OTHER_PYTHON, SLOWER_LIST
from benchmarks.revisions import python_of
from benchmarks.timing import SORT_VARIABLE, sort_seconds

BENCHMARKS = (
    "scale",
    "shapes",
    "slowest",
    "plateaus",
    "stopping",
    "ten_million",
    "curves",
    "peers",
    "paper_methods",
    "variants",
    "rich",
    "limits",
    "exact_matching",
    "files",
    "report",
    "slider",
    "worth",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    parser.add_argument(
        "--against", metavar="REVISION", help="build this too, time both in turn, and list what got slower"
    )
    arguments = parser.parse_args()
    names = arguments.names or BENCHMARKS
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"no benchmark is called {', '.join(sorted(unknown))}")
    if arguments.against:
        os.environ[OTHER_PYTHON] = str(python_of(arguments.against))
    print(f"{platform.platform()}, Python {platform.python_version()}, one sort {sort_seconds():.3f} s")
    os.environ[SORT_VARIABLE] = str(sort_seconds())
    with tempfile.TemporaryDirectory() as folder:
        slower = Path(folder, "slower.txt")
        slower.touch()
        os.environ[SLOWER_LIST] = str(slower)
        for name in names:
            print(f"\n{name}", flush=True)
            subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
        if arguments.against:
            print(f"\nSlower than {arguments.against}, beyond noise:\n{slower.read_text() or 'nothing'}")


if __name__ == "__main__":
    main()

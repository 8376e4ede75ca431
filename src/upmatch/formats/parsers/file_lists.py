"""Several files that are read as one list: folders and patterns, and the reports that repeat others."""

import glob
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath
from typing import Any

from upmatch.formats.parsers.catalogue import FORMATS
from upmatch.formats.parsers.table import Table
from upmatch.model.errors import InputError


def files_of(source: Any) -> list[Any]:
    """The reports in a folder, the files of a pattern, or else the source alone."""
    if isinstance(source, str | os.PathLike) and source != "-" and os.path.isdir(source):  # noqa: PTH112
        return _reports_in(source)
    if isinstance(source, str) and "*" in source and not os.path.lexists(source):
        # Windows shells leave a pattern to the program.
        return sorted(glob.glob(source, recursive=True)) or [source]  # noqa: PTH207
    return [source]


def _reports_in(folder: str | os.PathLike[str]) -> list[Path]:
    """The files at any depth of a folder that have the suffix of a report. There must be some."""
    suffixes = sorted({suffix for entry in FORMATS.values() if entry.in_folders for suffix in entry.suffixes})
    paths = Path(folder).rglob("*")
    reports = sorted(path for path in paths if path.suffix.lower() in suffixes and not path.is_dir())
    if not reports:
        raise InputError(
            f"{folder} is a folder without reports (*{', *'.join(suffixes)}); name the files to read"
        )
    return reports


def of_one_tool(tables: list[Table], notes: list[str]) -> list[Table]:
    """The reports of a folder in one format. A run that is written in two has each of its tests twice."""
    formats = {table.format for table in tables if len(table)}
    if len(formats) < 2:
        return tables
    chosen = next(name for name in FORMATS if name in formats)
    others = [table.source for table in tables if table.format != chosen]
    notes.append(f"only the folder's reports in the format {chosen} were read, and not {_some(others)}")
    return [table for table in tables if table.format == chosen]


def without_merged(tables: list[Table], notes: list[str]) -> list[Table]:
    """The tables without the JUnit reports, or their rows, that were merged from the others."""
    reports = [table for table in tables if table.format == "junit" and len(table)]
    if reports:
        tables = _without_testng(tables, notes)
    if len(reports) < 2:
        return tables
    kept = {id(table): table for table in tables}
    for report, rest in _merged_reports(reports):
        repeats = len(report) - len(rest)
        if repeats:
            notes.append(
                f"{report.source} is merged from other reports; tests left out, as repeats: {repeats:,}"
            )
        if len(rest):
            kept[id(report)] = rest
        else:
            del kept[id(report)]
    return list(kept.values())


def _without_testng(tables: list[Table], notes: list[str]) -> list[Table]:
    """The tables without TestNG's own reports, which repeat the JUnit reports beside them."""
    twins = [table.source for table in tables if table.format == "testng"]
    if twins:
        notes.append(f"left out {_some(twins)}, since TestNG writes the same tests to its JUnit reports")
    return [table for table in tables if table.format != "testng"]


def _merged_reports(reports: Sequence[Table]) -> Iterator[tuple[Table, Table]]:
    """Each JUnit report that was merged from others, with the part of it that those do not repeat."""
    singles = [report for report in reports if not _is_merged_by_ant(report)]
    merged = _merged_from_the_rest(singles)
    names: set[str] = set()
    if len(singles) < len(reports):
        names = {name for report in singles for name in report.cells(0)}
    for report in reports:
        if report is merged:
            yield report, report.take([])
        elif singles and _is_merged_by_ant(report):
            yield report, report.take([row for row, name in enumerate(report.cells(0)) if name not in names])


def _is_merged_by_ant(report: Table) -> bool:
    """Whether the file is named as Ant names a merged report, such as TESTS-TestSuites.xml."""
    return PurePath(report.source).name.startswith("TESTS-")


def _merged_from_the_rest(reports: Sequence[Table]) -> Table | None:
    """The largest report, if it holds just the tests of two or more others, with the same times."""
    if len(reports) < 3:
        return None
    largest = max(reports, key=len)
    left = _timed_tests(largest)
    parts = 0
    for report in reports:
        if len(report) < len(largest):
            tests = _timed_tests(report)
            if all(left[test] >= count for test, count in tests.items()):
                left.subtract(tests)
                parts += 1
    return largest if parts > 1 and not any(left.values()) else None


def _timed_tests(report: Table) -> Counter[tuple[str, ...]]:
    """How often the report has each test with each time and timestamp."""
    columns = (report.headers.index(header) for header in ("test", "time", "timestamp"))
    return Counter(zip(*map(report.cells, columns), strict=True))


def _some(sources: Sequence[str]) -> str:
    return sources[0] if len(sources) == 1 else f"{sources[0]} and {len(sources) - 1:,} more"

"""Small files of our own making for the tests of the readers, and short ways to read them."""

import io
import tempfile
import warnings
import zipfile
from contextlib import chdir, contextmanager
from fractions import Fraction
from pathlib import Path
from xml.sax.saxutils import escape

import pytest
import xlsxwriter

from upmatch import InputError, UpgradeWarning
from upmatch.formats.readers import read_scheduling

CLEAN = "job,time,upgraded_time\na,8,2\nb,3.5,2.25\nc,1250,4\n"
ROWS = [["job", "time", "upgraded_time"], ["a", 8, 2], ["b", 3.5, 2.25], ["c", 1250, 4]]
JOBS = [("a", 8, 2), ("b", Fraction(7, 2), Fraction(9, 4)), ("c", 1250, 4)]


@contextmanager
def files(contents):
    """Work in a new folder that holds these files."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder), warnings.catch_warnings():
        warnings.simplefilter("ignore", UpgradeWarning)
        for name, content in contents.items():
            Path(name).parent.mkdir(exist_ok=True)
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        yield


def read(content, name="jobs.csv", **options):
    with files({name: content}):
        return read_scheduling(name, **options)


def refusal(content, name="jobs.csv", **options):
    with pytest.raises(InputError) as caught:
        read(content, name, **options)
    return str(caught.value)


def jobs(reading):
    problem = reading.problem
    return list(zip(problem.names, problem.time, problem.upgraded_time, strict=True))


def noted(reading, *parts):
    return any(all(part in note for part in parts) for note in reading.notes)


def exact(*numbers):
    return [Fraction(str(number)) for number in numbers]


def xlsx(sheets, edit=None, **options):
    """A workbook of `{name: rows}`. A cell may be a pair of a value and a number format."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "strings_to_formulas": False, **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    value, style = cell if isinstance(cell, tuple) else (cell, None)
                    sheet.write(row, column, value, style and book.add_format({"num_format": style}))
            if edit:
                edit(sheet)
    return out.getvalue()


def zipped(parts):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return out.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def ods_cell(value):
    """Bytes are taken for the cell's XML."""
    if isinstance(value, bytes):
        return value.decode()
    if value in (None, ""):
        return "<table:table-cell/>"
    kind = (
        'office:value-type="string"'
        if isinstance(value, str)
        else f'office:value-type="float" office:value="{value}"'
    )
    return f"<table:table-cell {kind}><text:p>{escape(str(value))}</text:p></table:table-cell>"


def ods(sheets, tail=""):
    """A workbook of `{name: rows}`, with the XML in `tail` after the rows of each sheet."""
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(ods_cell, row))}</table:table-row>" for row in rows)
        + f"{tail}</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{space}="urn:oasis:names:tc:opendocument:xmlns:{space}:1.0"'
        for space in ("office", "table", "text")
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )

"""Open a path, standard input or a data frame, find its format, and hand it to its parser."""

import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any, TypeAlias, TypedDict

from upmatch.formats.columns.roles import Role
from upmatch.formats.columns.units import SECOND, Unit, find_unit
from upmatch.formats.parsers.catalogue import FORMATS, Document, Format
from upmatch.formats.parsers.ceilings import check_size, check_unpacked
from upmatch.formats.parsers.decoding import to_utf8
from upmatch.formats.parsers.file_lists import files_of, of_one_tool, without_merged
from upmatch.formats.parsers.markup import OtherXml
from upmatch.formats.parsers.produced import recognise
from upmatch.formats.parsers.table import Table
from upmatch.model.errors import InputError
from upmatch.text.option_names import option
from upmatch.text.wording import counted, quoted

# A path, "-" for standard input, or a data frame.
Source: TypeAlias = Any

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DECIMALS = {".": ".", ",": ",", "point": ".", "comma": ","}
_UNREADABLE = {
    b"\xfd7zXZ": "packed with xz; unpack it first",
    b"BZh91AY": "packed with bzip2; unpack it first",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard; unpack it first",
    b"%PDF-": "a PDF file; export its table as CSV",
}
# A first line with a separator, which starts as no JSON, XML or trace could.
_HEADER = re.compile(rb"\s*+(?![\[{<;/\d])[^\r\n]*?[,;\t|]")
_HTML = re.compile(rb"\s*+<(?:!DOCTYPE html|html|table)\b", re.IGNORECASE)
_BLOCK = 2**22


class FileOptions(TypedDict, total=False):
    sheet: str | int | None
    encoding: str | None
    delimiter: str | None
    decimal: str | None
    time_unit: str | None
    format: str | None
    records: str | None
    skip_invalid: bool


@dataclass
class Opener:
    """Opens the sources of one problem under the same options, and remembers the files."""

    sheet: str | int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    time_unit: str | None = None
    format: str | None = None
    skip_invalid: bool = False
    records: str | None = None
    files: list[Path] = field(init=False, default_factory=list)
    unit: Unit | None = field(init=False, default=None)
    _input: bytes | None = field(init=False, default=None)

    def __post_init__(self) -> None:
        for name in ("encoding", "delimiter", "decimal", "time_unit", "format", "records"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"{name} must be a string, not {type(getattr(self, name)).__name__}")
        if self.delimiter is not None:
            self.delimiter = _DELIMITERS.get(self.delimiter, self.delimiter)
            if len(self.delimiter) != 1 or self.delimiter in '"\r\n\0':
                raise InputError(
                    f"{option('delimiter')} must be one character, tab or space, not {quoted(self.delimiter)}"
                )
        if self.decimal is not None:
            if self.decimal not in _DECIMALS:
                raise InputError(f"{option('decimal')} must be '.' or ',', not {quoted(self.decimal)}")
            self.decimal = _DECIMALS[self.decimal]
        if self.time_unit is not None:
            self.unit = find_unit(self.time_unit, timed=True)
            if self.unit is None or self.unit.kind != SECOND.kind:
                raise InputError(
                    f"{option('time_unit')} must be ns, us, ms, s, min, h or d, not {quoted(self.time_unit)}"
                )
        if self.format not in (None, *FORMATS):
            known = ", ".join(FORMATS)
            raise InputError(f"{option('format')} must be one of {known}, not {quoted(str(self.format))}")

    def open(self, source: Source, roles: Sequence[Role], frame_name: str) -> Table:
        """The table in a source. The first of the `roles` is the one that its header must have."""
        return self._open(source, roles, frame_name, every=False)[0]

    def open_all(self, source: Source, roles: Sequence[Role], frame_name: str) -> list[Table]:
        """A table for each sheet of a workbook or list of records in JSON, unless one of them was named."""
        return self._open(source, roles, frame_name, every=True)

    def open_many(
        self, sources: Source | Sequence[Source], roles: Sequence[Role], frame_names: Iterable[str]
    ) -> list[Table]:
        """A table for each file, but for XML that is no report and for reports that repeat others."""
        tables: list[Table] = []
        notes: list[str] = []
        others: list[OtherXml] = []
        names = iter(frame_names)
        for source in _as_list(sources):
            opened = []
            for file in files_of(source):
                try:
                    opened.append(self.open(file, roles, next(names, "a frame")))
                except OtherXml as error:
                    others.append(error)
            is_folder = isinstance(source, str | os.PathLike) and os.path.isdir(source)  # noqa: PTH112
            tables += of_one_tool(opened, notes) if is_folder else opened
        if not tables:
            raise InputError(str(others[0]))
        if others:
            notes.append(f"left out {counted(len(others), 'file')}: {others[0]}")
        tables = without_merged(tables, notes)
        tables[0].notes.extend(notes)
        return tables

    def _open(self, source: Source, roles: Sequence[Role], frame_name: str, *, every: bool) -> list[Table]:
        if not isinstance(source, str | os.PathLike):
            from upmatch.formats.parsers.frames import read_frame

            return [recognise(read_frame(source, frame_name))]
        name, sheet = os.fsdecode(source), self.sheet
        if name == "-":
            name, data = "standard input", self._standard_input()
        else:
            if not os.path.lexists(name) and (split := _split_sheet(name)):
                name, sheet = split
            data = self.read_file(name)
        if data.startswith(b"\x1f\x8b"):
            data = _gunzip(data, name)
        return self._parse(Document(data, name, roles, sheet, self.delimiter, self.records), every=every)

    def _standard_input(self) -> bytes:
        if self._input is not None:
            raise InputError("standard input (-) can stand for only one file")
        if sys.stdin is None:
            raise InputError("standard input is closed")
        binary = getattr(sys.stdin, "buffer", None)
        self._input = _read(binary, "standard input") if binary else sys.stdin.read().encode()
        return self._input

    def read_file(self, name: str) -> bytes:
        try:
            with Path(name).open("rb") as file:
                size = os.fstat(file.fileno()).st_size
                check_size(name, size)
                self.files.append(Path(name))
                return _read(file, name, expected=size)
        except FileNotFoundError:
            raise InputError(f"{name}: no such file") from None
        except OSError as error:
            cause = "it is a folder" if os.path.isdir(name) else (error.strerror or str(error)).lower()  # noqa: PTH112
            raise InputError(f"{name} cannot be read: {cause}") from None
        except ValueError as error:
            if isinstance(error, InputError):
                raise
            raise InputError(f"{quoted(name)} is not a valid file name") from None

    def parse(self, data: bytes, name: str, roles: Sequence[Role]) -> Table:
        return self._parse(Document(data, name, roles, None, self.delimiter, self.records), every=False)[0]

    def _parse(self, document: Document, *, every: bool) -> list[Table]:
        data, name = document.data, document.source
        if not data or data.isspace():
            raise InputError(f"{name} is empty")
        for start, cause in _UNREADABLE.items():
            if data.startswith(start):
                raise InputError(f"{name} is {cause}")
        chosen = FORMATS.get(self.format or "")
        binary = (entry for entry in FORMATS.values() if entry.binary)
        form = next((entry for entry in binary if entry is chosen or entry.opens(data)), None)
        notes: list[str] = []
        if form is None:
            data, notes = to_utf8(data, name, self.encoding)
            form = chosen or _text_format(data, name)
        document = replace(document, data=data)
        found = form.read_parts(document) if every and form.read_parts else [form.read(document)]
        return [
            recognise(replace(table, format=table.format or form.name, notes=[*notes, *table.notes]))
            for table in found
        ]


def expand(sources: Source | Sequence[Source]) -> list[Source]:
    """One source or several, as a list. A folder stands for its reports, and a pattern for its files."""
    return [file for source in _as_list(sources) for file in files_of(source)]


def _as_list(sources: Source | Sequence[Source]) -> Sequence[Source]:
    if not isinstance(sources, list | tuple):
        return [sources]
    if not sources:
        raise InputError("the list of files to read is empty")
    return sources


def _split_sheet(name: str) -> tuple[str, str] | None:
    for mark in re.finditer("#", name):
        if os.path.isfile(name[: mark.start()]):  # noqa: PTH113
            return name[: mark.start()], name[mark.end() :]
    return None


def _text_format(data: bytes, name: str) -> Format:
    """The content decides. The suffix breaks a tie, and gets a damaged file the right parser's error."""
    if _HTML.match(data):
        raise InputError(f"{name} is a web page; open it in a spreadsheet, and save it as .xlsx or CSV")
    suffix = "" if _HEADER.match(data) else Path(name.lower().removesuffix(".gz")).suffix
    texts = [entry for entry in FORMATS.values() if not entry.binary]
    opening = [entry for entry in texts if entry.opens(data)]
    return max(opening or texts, key=lambda entry: (bool(opening) and entry.exact, suffix in entry.suffixes))


def _read(
    file: IO[bytes] | gzip.GzipFile, name: str, packed: IO[bytes] | None = None, expected: int = 0
) -> bytes:
    """All bytes of a file, within the limits. `packed` is what it is being unpacked from.

    The `expected` number of bytes is read at once, which saves a copy.
    """
    blocks, size = [], 0
    while block := file.read(max(_BLOCK, expected - size)):
        blocks.append(block)
        size += len(block)
        if packed:
            check_unpacked(name, size, packed.tell())
        check_size(name, size)
    return b"".join(blocks)


def _gunzip(data: bytes, name: str) -> bytes:
    packed = io.BytesIO(data)
    try:
        return _read(gzip.GzipFile(fileobj=packed), name, packed)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name} is damaged or cut short: {error}") from None

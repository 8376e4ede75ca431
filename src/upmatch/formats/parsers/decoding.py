"""From text in any encoding to UTF-8."""

import codecs
import re

from upmatch.formats.parsers.spelling import is_central_european, is_thai
from upmatch.model.errors import InputError
from upmatch.text.option_names import option
from upmatch.text.wording import quoted

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_DECLARATION = re.compile(rb"""\s*<\?xml\s[^>]{0,100}?encoding\s*=\s*["']([\w.-]{1,40})""")
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 932, 949, 950)] + ["gb18030"]
# What Western text holds beyond ASCII: few such signs in a row, and from this set.
_NOT_WESTERN = re.compile(r"[^\0-\x7fÀ-ÿ€£¥µ°²ªº«»¿¡§©®™·•…–—‘’“”„œŒšŠžŽ\xa0]|[À-ÿ]{4}|\w[£¥¿¡][a-z]")
_FOREIGN_WORD = re.compile(rb"\w{0,12}+[\x80-\xff][\w\x80-\xff]{0,40}")
_SAMPLE_BYTES = 2**20


def to_utf8(data: bytes, source: str, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text in UTF-8 without its byte-order mark, and a note if its encoding had to be guessed."""
    data, marked = _without_mark(data)
    encoding = marked or encoding or _wide_encoding(data) or _declared_encoding(data)
    notes = []
    if encoding:
        data = _recode(data, source, encoding)
    elif not data.isascii():
        guessed = _guess(data, source)
        data = _recode(data, source, guessed)
        if guessed != "utf-8" and (word := _FOREIGN_WORD.search(data)):
            example = quoted(word[0].decode(errors="ignore"))
            notes.append(
                f"{source} is not UTF-8, and was read as {guessed}; if {example}"
                f" looks wrong, pass its encoding with {option('encoding')}"
            )
    # Files that were joined or saved twice hold further marks, and DOS ends a file with Ctrl-Z.
    data = data.replace(codecs.BOM_UTF8, b"").removesuffix(b"\x1a")
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise InputError(
            f"{source}, line {line}: a NUL byte, so the file is damaged, is not text,"
            f" or needs {option('encoding')}"
        )
    return data, notes


def _without_mark(data: bytes) -> tuple[bytes, str | None]:
    """The data after its byte-order mark, and the encoding that the mark stands for, if there is one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data[len(mark) :], encoding
    return data, None


def _wide_encoding(data: bytes) -> str | None:
    """The kind of UTF-16 that text without a byte-order mark is in, or None if it is in neither."""
    head = data[:64]
    even_zeros = head[::2].count(0)
    odd_zeros = head[1::2].count(0)
    # In UTF-16, Latin text has a zero in every second byte, and almost none in the others.
    many = max(even_zeros, odd_zeros)
    few = min(even_zeros, odd_zeros)
    if many > len(head) / 4 and few < len(head) / 16:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return None


def _declared_encoding(data: bytes) -> str | None:
    """The encoding that an XML file declares. A claim of UTF-16 outlives conversions, so it is ignored."""
    match = _DECLARATION.match(data)
    return match[1].decode() if match and not match[1].lower().startswith(b"utf") else None


def _guess(data: bytes, source: str) -> str:
    """The likeliest encoding of text that is not ASCII and states none."""
    try:
        data.decode()
    except UnicodeDecodeError as error:
        bad_line = max(0, data.rfind(b"\n", 0, error.start))
    else:
        return "utf-8"
    around = data[: bad_line + _SAMPLE_BYTES][-2 * _SAMPLE_BYTES :]
    if _is_nearly_utf8(around):
        return "utf-8"  # with a stray byte, which `_recode` will point out
    lines = data[bad_line : bad_line + _SAMPLE_BYTES].splitlines()
    foreign_lines = [line for line in lines if not line.isascii()]
    return _code_page(b"\n".join(foreign_lines[:1000]), source)


def _is_nearly_utf8(sample: bytes) -> bool:
    """Whether at most two signs are invalid as UTF-8, and at least as many beyond ASCII are valid."""
    beyond_ascii = re.findall(r"[^\0-\x7f]", sample.decode(errors="replace"))
    invalid = beyond_ascii.count("\ufffd")
    valid = len(beyond_ascii) - invalid
    return invalid <= 2 and invalid <= valid


def _code_page(sample: bytes, source: str) -> str:
    """The code page in which these lines read best."""
    if b"\0" in sample:
        return "latin-1"  # which takes any byte, so that the error is about the NUL
    if is_central_european(sample):
        return "cp1250"
    if not _NOT_WESTERN.search(sample.decode("cp1252", errors="replace")):
        return "cp1252"
    if is_thai(sample):
        return "cp874"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    if best is None:
        raise InputError(
            f"{source} is not UTF-8, and its encoding is unclear; try {option('encoding', 'cp1252')}"
        )
    return best.encoding


def _recode(data: bytes, source: str, encoding: str) -> bytes:
    """The data in UTF-8. A byte that is not valid in its `encoding` is an error that names the line."""
    try:
        text = data.decode(encoding)
        return data if encoding == "utf-8" else text.encode(errors="replace")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, errors="replace").count("\n") + 1
        raise InputError(
            f"{source}, line {line}: byte {data[error.start]:#04x} is not valid {encoding};"
            f" correct it, or pass the file's encoding with {option('encoding')}"
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"{source}: the encoding {quoted(encoding)} is unknown; try {option('encoding', 'cp1252')}"
        ) from None

"""Reading files, and decoding text as people save it."""

import codecs
import os
import re
import reprlib
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

from certres.input import limits
from certres.kernel.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = (
    dict.fromkeys(map(ord, "\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d"), "-")
    | dict.fromkeys(map(ord, "\u00a0\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000"), " ")
    | dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"), "")
    | dict.fromkeys(map(ord, "\u201c\u201d\u201e\u00ab\u00bb"), '"')
    | dict.fromkeys(map(ord, "\u2018\u2019\u201a"), "'")
    | {0xFF10 + digit: str(digit) for digit in range(10)}
    | {0xFF0B: "+", 0xFF0C: ",", 0xFF0E: "."}
)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            large = (size := os.fstat(file.fileno()).st_size) > limits.FILE_BYTES
            data = b"" if large else file.read(size + 1)  # Room for the whole limit would be slow to get.
            if len(data) > size:  # a pipe
                data += file.read(limits.FILE_BYTES + 1 - len(data))
    except (OSError, ValueError) as error:
        shown = name if name.isprintable() else quoted(name, 200)
        raise InputError(f"cannot read {shown}: {getattr(error, 'strerror', None) or error}") from error
    if large or len(data) > limits.FILE_BYTES:
        raise InputError(f"{name} is larger than the limit of {limits.FILE_BYTES >> 20} MB")
    return data


def read_text(path: str | os.PathLike[str]) -> str:
    """The file's text, with "\\n" for every line ending."""
    data = read_bytes(path)
    with reading(os.fspath(path)):
        return decode(data)


def decode(data: bytes) -> str:
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the file begins as {encoding.upper()} text, but is cut off or damaged") from None
        # Legacy code pages agree on ASCII, which is all that numbers and keys use.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook or an archive, not text: save it as CSV")
    if "\x00" in text:
        raise InputError("this is not a text file")
    return re.sub("\r+\n|[\r\x85\u2028\u2029]", "\n", text) if "\r" in text or not text.isascii() else text


def ascii_forms(text: str) -> str:
    """Typographic minus signs, spaces and quotes as their ASCII forms."""
    return text if text.isascii() else text.translate(_PLAIN)


def quoted(value: object, width: int = 60) -> str:
    """A short, printable form of a user's value, for a message."""
    shown = _Repr().repr(value)
    shown = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in shown)
    return shown if len(shown) <= width else shown[: width - 3] + "..."


@contextmanager
def reading(what: str) -> Iterator[None]:
    """Prefix any InputError with the file or key that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


class _Repr(reprlib.Repr):
    def __init__(self) -> None:
        super().__init__()
        self.maxstring = self.maxother = 200

    def repr_Decimal(self, value: Decimal, level: int) -> str:
        return str(value)

    def repr_int(self, value: int, level: int) -> str:
        return str(value) if value.bit_length() < 200 else "a huge number"


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, from the byte-order mark or from the zero bytes of ASCII characters."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096].rstrip(b"\0")
    zeros = [2 * head[k::4].count(0) > len(head[k::4]) for k in range(4)]
    patterns = {"0111": "utf-32-le", "1110": "utf-32-be", "0101": "utf-16-le", "1010": "utf-16-be"}
    return patterns.get("".join(str(int(zero)) for zero in zeros))

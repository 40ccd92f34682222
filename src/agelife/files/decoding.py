"""Turn a file's bytes into text, whichever encoding it was saved in."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from agelife.errors import InputError
from agelife.files import limits
from agelife.files.code_pages import code_page

# The first bytes of an .xlsx or .ods workbook, and of an .xls or one with a password.
ZIP_MARK = b"PK\x03\x04"
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE_BYTES = 100_000


@dataclass(frozen=True)
class Decoded:
    """Text with no byte-order mark and with ``\\n`` for every line end, and the encoding it came in."""

    text: str
    encoding: str


def read_bytes(path: Path, count: int | None = None) -> bytes:
    """The file, or its first ``count`` bytes. A file that is missing, unreadable or too large is refused."""
    try:
        if not path.is_file():
            raise InputError(f"{path} {'is not a file' if path.exists() else 'does not exist'}. Check the path.")
        limits.check_limit(path.name, path.stat().st_size, limits.MAX_FILE_BYTES, "bytes")
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Close it in other programs.") from None


def read_text(path: Path, encoding: str | None = None) -> Decoded:
    """The text of a file, in the given encoding or else the one its bytes show."""
    raw = read_bytes(path)
    encoding = encoding or _detect(raw)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path.name}, line {line}: this is not {encoding} text. "
            "Name the encoding with --encoding, or save the file as CSV UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"--encoding {encoding!r} is not known. Try utf-8, utf-16, gbk or windows-1252.") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{path.name} is not a text file. Save it as CSV UTF-8, or name its --encoding.")
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), encoding)


def _detect(raw: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    even, odd = raw[0:2000:2].count(0), raw[1:2000:2].count(0)
    if abs(even - odd) > min(len(raw), 2000) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError as error:
        start = max(raw.rfind(b"\n", 0, max(error.start - _SAMPLE_BYTES, 0)), 0)
        sample = raw[start : error.start + _SAMPLE_BYTES]
        signs = re.findall(r"[^\x00-\x7f]", sample.decode("utf-8", "replace"))
        # A few bad bytes among good UTF-8 are damage, to be reported by line.
        if 3 * signs.count("\ufffd") > len(signs):
            return code_page(sample[: sample.rfind(b"\n", error.start - start) + 1 or None])
    return "utf-8"

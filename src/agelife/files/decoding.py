"""Turn a file's bytes into text, whichever encoding it was saved in."""

import codecs
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from agelife import vocabulary
from agelife.errors import InputError
from agelife.files import limits
from agelife.translation import _

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE_BYTES = 100_000
_DECLARATION = re.compile(rb"<(?:meta|\?xml)\s[^<>]*(?:charset|encoding) ?= ?[\"']?([\w-]+)", re.IGNORECASE)
# Programs that declare one of these encodings write the larger one.
_SUPERSETS = {"gb2312": "gb18030", "gbk": "gb18030", "iso-8859-1": "windows-1252", "shift_jis": "cp932"}

_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")
_SIGNS = "°±×µμ²³‰§№·–—‘’“”„«»…€®©º\xa0"
_WESTERN = "a-zàâäãåæáçéèêëíìîïñóòôöõøœúùûüß"
# Below this share of likely characters, the text is in none of the pages that are tried.
_LIKELY = 0.6
_KNOWN_WORDS = [
    word
    for word in (*vocabulary.ROLES, *vocabulary.TIME_UNITS, *vocabulary.UNAGED, *vocabulary.DATE)
    if len(word) > 1 and not word.isascii()
]


@dataclass(frozen=True)
class Decoded:
    """Text with no byte-order mark and with ``\\n`` for every line end, and the encoding it came in."""

    text: str
    encoding: str


def read_bytes(path: Path, count: int | None = None) -> bytes:
    """Return the file, or its first ``count`` bytes. A file that is missing, unreadable or too large is refused."""
    try:
        if not path.exists():
            raise InputError(_("{path} does not exist. Check the path.").format(path=path))
        if not path.is_file():
            raise InputError(_("{path} is not a file. Check the path.").format(path=path))
        limits.check_limit(path.name, path.stat().st_size, limits.MAX_FILE_BYTES, "bytes")
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        message = _("{path} cannot be read: {reason}. Close it in other programs.")
        raise InputError(message.format(path=path, reason=error.strerror)) from None


def read_text(path: Path, encoding: str | None = None) -> Decoded:
    """Return the text of a file, in the given encoding or else the one its bytes show."""
    raw = read_bytes(path)
    encoding = encoding or _detect(raw)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        message = _(
            "{file}, line {line}: this is not {encoding} text. "
            "Name the encoding with --encoding, or save the file as CSV UTF-8."
        )
        raise InputError(message.format(file=path.name, line=line, encoding=encoding)) from None
    except (LookupError, ValueError):
        message = _("--encoding {encoding!r} is not known. Try utf-8, utf-16, gbk or windows-1252.")
        raise InputError(message.format(encoding=encoding)) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        message = _("{file} is not a text file. Save it as CSV UTF-8, or name its --encoding.")
        raise InputError(message.format(file=path.name))
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), encoding)


def _detect(raw: bytes) -> str:
    """Return the encoding that a byte-order mark, zero bytes, a declaration in HTML or XML, or the text shows."""
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    even_zeros, odd_zeros = raw[0:2000:2].count(0), raw[1:2000:2].count(0)
    if abs(even_zeros - odd_zeros) > min(len(raw), 2000) / 8:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError as error:
        return _declared_encoding(raw) or _encoding_around(raw, error.start)
    return "utf-8"


def _declared_encoding(raw: bytes) -> str | None:
    """Return the encoding that HTML or XML declares, if the bytes are valid in it."""
    if declaration := _DECLARATION.search(raw[:_SAMPLE_BYTES]):
        name = declaration[1].decode().lower()
        encoding = _SUPERSETS.get(name, name)
        with suppress(LookupError, ValueError):
            if "<" in raw.decode(encoding):
                return encoding
    return None


def _encoding_around(raw: bytes, bad_byte: int) -> str:
    """Return the encoding of the lines around the first byte that is not UTF-8."""
    start = max(raw.rfind(b"\n", 0, max(bad_byte - _SAMPLE_BYTES, 0)), 0)
    sample = raw[start : bad_byte + _SAMPLE_BYTES]
    signs = _BEYOND_ASCII.findall(sample.decode("utf-8", "replace"))
    if 3 * signs.count("\ufffd") <= len(signs):
        return "utf-8"  # A few bad bytes among good UTF-8 are damage, to be reported by line.
    last_line_end = sample.rfind(b"\n", bad_byte - start)
    return code_page(sample if last_line_end < 0 else sample[: last_line_end + 1])


def code_page(sample: bytes) -> str:
    """Return the encoding of some whole lines that are not UTF-8.

    Statistical detectors fail on a few header words among digits, so the common code pages are tried first.
    """
    telling_lines = [line for line in dict.fromkeys(sample.splitlines()) if not line.isascii()]
    scores = {encoding: _score(b"\n".join(telling_lines[:200]), encoding) for encoding in _PAGES}
    best = max(scores, key=scores.__getitem__)
    if scores[best] >= _LIKELY:
        return best
    runs = re.findall(rb"[\x80-\xff]+", sample)
    has_few_long_runs = sum(len(run) > 2 for run in runs) <= len(runs) / 10
    if has_few_long_runs and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample):
        return "windows-1252"
    from charset_normalizer import from_bytes

    detected = from_bytes(sample).best()
    return detected.encoding if detected else "utf-8"


def _score(sample: bytes, encoding: str) -> float:
    """Return the share of likely characters among those beyond ASCII, and a half more for each word that we know."""
    try:
        text = sample.decode(encoding)
    except UnicodeDecodeError:
        return 0
    likely = _BEYOND_ASCII.findall(_PAGES[encoding](text))
    share = len(likely) / max(len(_BEYOND_ASCII.findall(text)), 1)
    lower = text.lower()
    known_words = sum(word in lower for word in _KNOWN_WORDS)
    tie_break = 0.01 if _is_korean(text) else 0
    return share + known_words / 2 + tie_break


def _is_korean(text: str) -> bool:
    """Return whether most syllables end in a vowel or one of six consonants. Korean bytes are valid Chinese too."""
    finals = [(ord(syllable) - 0xAC00) % 28 for syllable in set(re.findall("[가-힣]", text))]
    return len(finals) >= 5 and sum(final in (0, 1, 4, 8, 16, 17, 21) for final in finals) >= 0.85 * len(finals)


def _western(text: str) -> str:
    """Return the signs, and the Latin words in which accented letters come alone or in twos."""
    likely = re.findall(rf"(?<![^\x00-\x7f])[{_SIGNS}]+(?![^\x00-\x7f])", text)
    for word in re.findall(rf"\b[A-ZÀ-ÖØ-Ü]?[{_WESTERN}]+\b|\b[A-ZÄÖÜÉÈ]+\b", text):
        if word == "à" or (re.search("[A-Za-z]", word) and not re.search("[^ -~]{3}", word)):
            likely.append(word)
    return "".join(likely)


def _cyrillic(text: str) -> str:
    """Return the signs, and the Cyrillic words whose capitals stand where they do in words and units."""
    return "".join(re.findall(rf"\b(?:[А-ЯЁ]{{0,2}}[а-яё]+|[А-ЯЁ]+|к[А-Я][а-я]?)\b|[{_SIGNS}]", text))


def _everyday(encoding: str, lowest_second_byte: int, ranges: list[tuple[int, int]], text: str) -> str:
    """Return the signs and everyday characters of a text, which a two-byte page keeps in a few ranges of codes."""
    likely = []
    for character in text:
        code = int.from_bytes(character.encode(encoding, "replace"))
        if code % 256 >= lowest_second_byte and any(low <= code <= high for low, high in ranges):
            likely.append(character)
    return "".join(likely)


# For each page, the characters of a text that are likely in it. The first wins a tie.
_PAGES: dict[str, Callable[[str], str]] = {
    "windows-1252": _western,
    "gb18030": partial(_everyday, "gb18030", 0xA1, [(0xA1A1, 0xA3FE), (0xA6A1, 0xA6D8), (0xB0A1, 0xD7FE)]),
    "cp932": partial(_everyday, "cp932", 0x40, [(0x8140, 0x83D6), (0x8740, 0x9872)]),
    "windows-1251": _cyrillic,
    "cp949": partial(_everyday, "cp949", 0xA1, [(0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE)]),
    "cp950": partial(_everyday, "cp950", 0x40, [(0xA140, 0xC67E)]),
}

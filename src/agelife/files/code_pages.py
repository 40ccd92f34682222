"""Tell which legacy code page a text is in. Statistical detectors fail on a few header words among digits."""

import re
from collections.abc import Callable

from agelife import vocabulary

_SIGNS = "°±×µμ²³‰§№·–—‘’“”„«»…€®©º\xa0"
_WESTERN = "a-zàâäãåæáçéèêëíìîïñóòôöõøœúùûüß"
# Below this share of likely characters, the text is in none of the pages that are tried.
_LIKELY = 0.6
_KNOWN_WORDS = [
    word
    for word in (*vocabulary.ROLES, *vocabulary.TIME_UNITS, *vocabulary.UNAGED, *vocabulary.DATE)
    if len(word) > 1 and not word.isascii()
]


def _western(text: str) -> str:
    """Signs, and accented letters that come alone or in twos within Latin words."""
    words = re.findall(rf"\b[A-ZÀ-ÖØ-Ü]?[{_WESTERN}]+\b|\b[A-ZÄÖÜÉÈ]+\b", text)
    latin = [
        word for word in words if word == "à" or (re.search("[A-Za-z]", word) and not re.search("[^ -~]{3}", word))
    ]
    return "".join(latin + re.findall(rf"(?<![^\x00-\x7f])[{_SIGNS}]+(?![^\x00-\x7f])", text))


def _cyrillic(text: str) -> str:
    """Signs, and Cyrillic words whose capitals stand where they do in words and units."""
    return "".join(re.findall(rf"\b(?:[А-ЯЁ]{{0,2}}[а-яё]+|[А-ЯЁ]+|к[А-Я][а-я]?)\b|[{_SIGNS}]", text))


def _common(encoding: str, *ranges: tuple[int, int], lowest_trail: int = 0x40) -> Callable[[str], str]:
    """A two-byte page keeps its signs and its everyday characters in a few ranges of codes."""

    def is_common(character: str) -> bool:
        code = int.from_bytes(character.encode(encoding, "replace"))
        return code % 256 >= lowest_trail and any(low <= code <= high for low, high in ranges)

    return lambda text: "".join(filter(is_common, text))


# For each page, the characters of a text that are likely in it. The first wins a tie.
_PAGES = {
    "windows-1252": _western,
    "gb18030": _common("gb18030", (0xA1A1, 0xA3FE), (0xA6A1, 0xA6D8), (0xB0A1, 0xD7FE), lowest_trail=0xA1),
    "cp932": _common("cp932", (0x8140, 0x83D6), (0x8740, 0x9872)),
    "windows-1251": _cyrillic,
    "cp949": _common("cp949", (0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE), lowest_trail=0xA1),
    "cp950": _common("cp950", (0xA140, 0xC67E)),
}


def _is_korean(text: str) -> bool:
    """Korean bytes are all everyday Chinese too. But most real syllables end in a vowel or one of six consonants."""
    finals = [(ord(syllable) - 0xAC00) % 28 for syllable in set(re.findall("[가-힣]", text))]
    return len(finals) >= 5 and sum(final in (0, 1, 4, 8, 16, 17, 21) for final in finals) >= 0.85 * len(finals)


def _score(sample: bytes, encoding: str) -> float:
    """The share of likely characters among those beyond ASCII, and a half more for each word that we know."""
    try:
        text = sample.decode(encoding)
    except UnicodeDecodeError:
        return 0
    likely, total = (len(re.findall(r"[^\x00-\x7f]", part)) for part in (_PAGES[encoding](text), text))
    lower = text.lower()
    return likely / max(total, 1) + sum(word in lower for word in _KNOWN_WORDS) / 2 + _is_korean(text) / 100


def code_page(sample: bytes) -> str:
    """The encoding of some whole lines that are not UTF-8."""
    telling = b"\n".join([line for line in dict.fromkeys(sample.splitlines()) if not line.isascii()][:200])
    scores = {encoding: _score(telling, encoding) for encoding in _PAGES}
    best = max(scores, key=scores.__getitem__)
    if scores[best] >= _LIKELY:
        return best
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(len(run) > 2 for run in runs) <= len(runs) / 10 and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample):
        return "windows-1252"
    from charset_normalizer import from_bytes

    detected = from_bytes(sample).best()
    return detected.encoding if detected else "utf-8"

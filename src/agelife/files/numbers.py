"""Read numbers as people type them: decimal commas, thousands separators, full-width digits, ``12.3 ± 0.4 MPa``."""

import math
import re
import unicodedata
from collections.abc import Iterable

_FOLD = str.maketrans(
    {"−": "-", "–": "-", "—": "-", "‐": "-", "’": "'", "º": "°", "˚": "°", "。": "."}
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
    # Unicode normalisation alone would turn 10³ into 103.
    | {raised: f"^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
)
_EXPONENT = r"(?:[eE][-+]?\d{1,3})?"
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}([{group} '])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_QUANTITY = re.compile(
    rf"'?([-+]?[.,]?\d(?:[\d.,']| (?=\d{{3}}))*{_EXPONENT}) ?(?P<first>[^\d±+]*?) ?"
    r"(?:\(?(?:±|\+/?-) ?[\d.,]+ ?%??\)? ?(?P<second>\D*))?",
    re.ASCII,
)
_TIMES_TEN = re.compile(r"(?<=\d) ?[×x*] ?10\^?(-?)((?:\^?\d){1,3})$")
_BOUND = re.compile(r"(?:([<≤≦⩽])|[>≥≧⩾])=? ?(.+)")
_MARKS = re.compile(
    r"^(?:~|≈|ca\.? ?|approx\.? ?)"
    r"| ?(?:[*†‡§※]+\d?\)?|(?<![a-z])\(?[a-z]\)|(?<!^10)\^\d\)?"
    r"|[(\[](?:[Δ±]|n ?=|(?i:sd?) ?=?)? ?[-+]?[\d.,]+[^()\d]{0,8}[)\]])$"
)
_TOLERANCE = re.compile(r"\(([\d.,]+) ?(?:±|\+/?-) ?[\d.,]+\)|([\d.,]+) ?\(?\+[\d.,]+ ?/ ?-[\d.,]+\)?")
_MISSING = re.compile(
    r"[-/\\_.?]*|#?n[/.]?a\.?|n[/.]?[dm]\.?|nan|null|none|missing|<na>|not (tested|measured)|无|未测试?|缺失?"
)


def fold(text: str) -> str:
    """Text with full-width and typographic characters made plain, and single spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_FOLD)).replace("−", "-")
    return " ".join(text.split())


def is_missing(text: str) -> bool:
    """Whether a cell is empty or says that there is no reading, as ``-`` and ``n/a`` do."""
    return _MISSING.fullmatch(fold(text).lower()) is not None


def parse_number(text: str, decimal: str = ".") -> float | None:
    """The finite number that the whole text spells with this decimal mark, or None."""
    text = fold(text)
    match = _NUMBER[decimal].fullmatch(text)
    if match is None:
        return None
    number = float((text.replace(match[1], "") if match[1] else text).replace(",", "."))
    return number if math.isfinite(number) else None


def split_quantity(text: str) -> tuple[str, str] | None:
    """The digits and the unit of ``85 %`` or ``12.3 ± 0.4 MPa``, without the spread. The unit may be empty."""
    text = _TIMES_TEN.sub(lambda power: f"e{power[1]}{power[2].replace('^', '')}", fold(text))
    match = _QUANTITY.fullmatch(text)
    return (match[1], match["first"] or match["second"] or "") if match else None


def split_bound(text: str) -> tuple[int, str]:
    """−1 and the number of ``<150``, +1 and that of ``≥400 %``, or else 0 and the text."""
    match = _BOUND.fullmatch(fold(text))
    return (-1 if match[1] else 1, match[2]) if match and split_quantity(match[2]) else (0, text)


def without_marks(text: str, letters: bool = False) -> str:
    """The quantity in ``335*``, ``289 a)``, ``17.5 (-3%)`` or ``(70 ± 1) °C``, and any other text as it is.

    With ``letters``, the a of ``289 a`` is a mark too, and no unit.
    """
    plain = _TOLERANCE.sub(r"\1\2", fold(text))
    plain = _MARKS.sub("", _MARKS.sub("", plain))
    plain = re.sub(r"(?<=\d) ?[a-f]{1,3}$", "", plain) if letters else plain
    return plain if plain != fold(text) and split_quantity(split_bound(plain)[1]) else text


def split_list(text: str) -> list[str]:
    """The numbers of ``17.5/17.3/17.3`` or ``17.5; 17.3``, or else the text alone."""
    items = re.split(r" ?[/;、|] ?|, | (?=\d+[.,]\d)|(?<=\.\d) |(?<=\.\d\d) ", fold(text))
    numbers = [item for item in items if (quantity := split_quantity(split_bound(item)[1])) and not quantity[1]]
    is_list = len(numbers) > 1 and all(item in numbers or is_missing(item) for item in items)
    return items if is_list and not re.search(r"/(19|20)\d\d$|^(19|20)\d\d/", text) else [text]


def is_number_like(text: str) -> bool:
    """Whether a cell holds a number in any dress: with a unit, a bound, a mark, or others in a list."""
    if split_quantity(text):
        return True
    if not re.search(r"\d", text):
        return False
    return bool(split_quantity(split_bound(without_marks(text))[1])) or len(split_list(text)) > 1


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that the numbers prove. ``0,5`` proves the comma; ``12`` and ``1,234`` prove nothing."""
    marks = set()
    for text in texts:
        fitting = [mark for mark in ".," if parse_number(text, mark) is not None]
        if len(fitting) == 1:
            marks.add(fitting[0])
    return marks

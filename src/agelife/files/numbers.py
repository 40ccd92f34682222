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
# For each decimal mark, a number whose thousands may be grouped by the other mark, a space or an apostrophe.
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}([{group} '])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
# A number, its unit, and its spread. The unit may follow the spread instead.
_QUANTITY = re.compile(
    rf"'?([-+]?[.,]?\d(?:[\d.,']| (?=\d{{3}}))*{_EXPONENT}) ?(?P<first>[^\d±+]*?) ?"
    r"(?:\(?(?:±|\+/?-) ?[\d.,]+ ?%??\)? ?(?P<second>\D*))?",
    re.ASCII,
)
_BRACKETED_SPREAD = re.compile(r"([-+]?[.,]?\d[\d.,]*) ?(\([\d.,]+\).+)")
_TIMES_TEN = re.compile(r"(?<=\d) ?[×x*] ?10\^?(-?)((?:\^?\d){1,3})$")
_BOUND = re.compile(r"(?:([<≤≦⩽])|[>≥≧⩾])=? ?(.+)")
# A sign of "about" before a number, or a footnote mark or an aside in brackets after it.
_MARKS = re.compile(
    r"^(?:~|≈|ca\.? ?|approx\.? ?)"
    r"| ?(?:[*†‡§※]+\d?\)?|(?<![a-z])\(?[a-z]\)|(?<!^10)\^\d\)?"
    r"|[(\[](?:[Δ±]|n ?=|(?i:sd?) ?=?)? ?[-+]?[\d.,]+[^()\d]{0,8}[)\]])$"
)
# Letters of significance run up the alphabet: "bc", "AB", "Aa" or "a,b". The unit HA does not, and a lone g or h is
# a unit. After a unit other than Pa or %, only a caret tells them from its last letters or from the A of Shore A.
_SMALL, _CAPITAL = "(?:[a-f],?){1,4}g?h?", "(?=[A-G])A?B?C?D?E?F?G?H?"
_LETTERS = re.compile(
    rf"(?:(?:(?<=[\d%)\]])|(?<=Pa)) ?(?:{_SMALL}(?:{_CAPITAL})?|{_CAPITAL}(?:,?{_SMALL})?)"
    r"| ?\^\{?[A-Za-z,]{1,6}\}?)(?= ?±|$)"
)
_RAISED_LETTERS = re.compile(r"(?: ?[ªʰ-ʸˡ-ˣᴬ-ᵛᶜᶠᶻⁱⁿ],?)+(?= ?±|$)")
_TOLERANCE = re.compile(r"\(([\d.,]+) ?(?:±|\+/?-) ?[\d.,]+\)|([\d.,]+) ?\(?\+[\d.,]+ ?/ ?-[\d.,]+\)?")
_MISSING = re.compile(
    r"[-/\\_.?]*|#?n[/.]?a\.?|n[/.]?[dm]\.?|nan|null|none|missing|<na>|not (tested|measured)|无|未测试?|缺失?"
)


def fold(text: str) -> str:
    """Return the text with full-width and typographic characters made plain, and single spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_FOLD)).replace("−", "-")
    return " ".join(text.split())


def is_missing(text: str) -> bool:
    """Return whether a cell is empty or says that there is no reading, as ``-`` and ``n/a`` do."""
    return _MISSING.fullmatch(fold(text).lower()) is not None


def parse_number(text: str, decimal: str = ".") -> float | None:
    """Return the finite number that the whole text spells with this decimal mark, or None."""
    text = fold(text)
    match = _NUMBER[decimal].fullmatch(text)
    if match is None:
        return None
    if thousands_separator := match[1]:
        text = text.replace(thousands_separator, "")
    number = float(text.replace(",", "."))
    return number if math.isfinite(number) else None


def split_quantity(text: str) -> tuple[str, str] | None:
    """Return the digits and the unit of ``85 %`` or ``12.3 ± 0.4 MPa``, without the spread. The unit may be empty.

    Letters of significance come out in the place of a unit, until ``without_marks`` takes them off.
    """
    text = _TIMES_TEN.sub(lambda power: f"e{power[1]}{power[2].replace('^', '')}", fold(text))
    if match := _QUANTITY.fullmatch(text):
        return match[1], match["first"] or match["second"] or ""
    # The brackets stay with the letters, so that "70 (158) F" cannot pass for 70 °F.
    lettered = _BRACKETED_SPREAD.fullmatch(text)
    if lettered and _LETTERS.fullmatch(text, text.index(")") + 1):
        return lettered[1], lettered[2]
    return None


def split_bound(text: str) -> tuple[int, str]:
    """Return −1 and the number of ``<150``, +1 and that of ``≥400 %``, or else 0 and the text."""
    match = _BOUND.fullmatch(fold(text))
    if not match or not split_quantity(match[2]):
        return 0, text
    return -1 if match[1] else 1, match[2]


def _bounded_quantity(text: str) -> tuple[str, str] | None:
    """Return the digits and the unit of a quantity that may be a bound, such as ``>400 %``."""
    _side, quantity = split_bound(text)
    return split_quantity(quantity)


def without_marks(text: str, letters: bool = False) -> str:
    """Return the quantity in ``335*``, ``289 a)``, ``17.5 (-3%)`` or ``(70 ± 1) °C``, and any other text as it is.

    With ``letters``, letters of significance are marks too, and no units: ``289 a``, ``17.6 ± 0.3 AB``, ``17.6ᵃᵇ``.
    """
    plain = fold(_RAISED_LETTERS.sub("", text) if letters else text)
    plain = _TOLERANCE.sub(r"\1\2", plain)
    for _round in range(2):  # A cell may have two marks, in either order.
        plain = _MARKS.sub("", plain)
        if letters:
            plain = _LETTERS.sub("", plain)
    return plain if plain != fold(text) and _bounded_quantity(plain) else text


def split_list(text: str) -> list[str]:
    """Return the numbers of ``17.5/17.3/17.3`` or ``17.5; 17.3``, or else the text alone."""
    items = re.split(r" ?[/;、|] ?|, | (?=\d+[.,]\d)|(?<=\.\d) |(?<=\.\d\d) ", fold(text))
    numbers = 0
    for item in items:
        quantity = _bounded_quantity(item)
        if quantity and quantity[1] == "":
            numbers += 1
        elif not is_missing(item):
            return [text]
    is_date = re.search(r"/(19|20)\d\d$|^(19|20)\d\d/", text)
    return items if numbers > 1 and not is_date else [text]


def is_number_like(text: str) -> bool:
    """Return whether a cell holds a number in any dress: with a unit, a bound, a mark, or others in a list."""
    if split_quantity(text):
        return True
    if not re.search(r"\d", text):
        return False
    return bool(_bounded_quantity(without_marks(text))) or len(split_list(text)) > 1


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """Return the decimal marks that the numbers prove. ``0,5`` proves the comma; ``12`` and ``1,234`` prove nothing."""
    marks = set()
    for text in texts:
        fitting = [mark for mark in ".," if parse_number(text, mark) is not None]
        if len(fitting) == 1:
            marks.add(fitting[0])
    return marks

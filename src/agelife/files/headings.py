"""What a column's heading says."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from agelife import units
from agelife.errors import InputError
from agelife.files.numbers import fold, split_quantity
from agelife.vocabulary import FILLERS, ROLES, TEMPERATURE_UNITS, TIME_UNITS, UNAGED, WEAK_UNITS

KEYS = ("temperature", "time")
UNIT_OF: dict[str, Callable[[str], str | None]] = {"temperature": units.temperature_unit, "time": units.time_unit}

# Chinese, Japanese and Korean run their words together, so the known ones are picked out.
_UNSPACED = "\u3400-\u9fff\uac00-\ud7a3"


def _unspaced(*words: str) -> str:
    """A pattern for those of the words that are Chinese, Japanese or Korean."""
    return "|".join(sorted((word for word in words if word >= "\u3040"), key=lambda word: (-len(word), word)))


_KNOWN = _unspaced(*ROLES, *FILLERS)
_WORD = re.compile(rf"{_KNOWN}|(?:(?!{_KNOWN})[{_UNSPACED}])+|°?[^\W\d_{_UNSPACED}]+")
_NUMBER = r"(?:(?<![^\s(])-)?\d+(?:[.,]\d+|(?<![A-Za-z]\d)_\d(?!\d))*"
_AMOUNT = re.compile(
    rf"(?<![\d^])({_NUMBER})(?: ?± ?[\d.]+)?\)?[ _]?[(\[]?"
    rf"((?:°|deg\.?|o(?=C))? ?[A-Za-zéА-я]+|{_unspaced(*TIME_UNITS, *TEMPERATURE_UNITS)})"
)
_COUNTED = re.compile(r"(?<![a-z])(day|week|month|year|hour)[ _]?(\d+(?:\.\d+)?)", re.IGNORECASE)
_TRANSFORMED = re.compile(r"\b(log|ln|lg|sqrt|root)|[√^]|\b10+ ?[/a-z)]|\b1 ?/", re.IGNORECASE)
_BEFORE_UNIT = ("t", "deg", "degree", "degrees", "grad")
_UNIT_PLACES = (r"[(\[]([^()\[\]]*)[)\]]$", r"/(.*)$", r"[ _,]([^ _,]+)$", r"(°.)$")


@dataclass(frozen=True)
class Heading:
    """``role`` is a value of ``vocabulary.ROLES`` or empty, and ``rank`` is how surely: 2 by name alone, 1 by a hint.

    ``oven`` and ``age`` are amounts in the heading, such as ``70 °C`` and ``24 h``. ``across`` is the half of a corner
    cell that describes the other headings.
    """

    text: str
    parts: tuple[str, ...] = ()
    role: str = ""
    rank: int = 0
    unit: str | None = None
    oven: str = ""
    age: str = ""
    without_oven: str = ""
    without_age: str = ""
    across: str = ""


def words_in(text: str) -> list[str]:
    """The lower-case words of ``TempC``, ``time_in_step_d``, ``Lagerdauer`` or ``老化时间/d``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", fold(text)).lower()
    words: list[str] = []
    for word in _WORD.findall(spaced):
        joined = re.fullmatch(r"(ag(?:e)?ing|oven)?(temperature|temp|time)(\w*)", word)
        split = joined and (not joined[3] or any(unit_of(joined[3]) for unit_of in UNIT_OF.values()))
        if compound := re.fullmatch(r"(\w{3,})(temperatur|zeit|dauer)", word):
            words += compound.groups()
        else:
            words += filter(None, joined.groups()) if joined and split and word not in ROLES else [word]
    return words


def says_unaged(text: str) -> bool:
    return fold(text).lower() in UNAGED


def unaged_word(text: str) -> str:
    """The part of a longer name that says unaged, as in ``EPDM_unaged`` or ``Original properties``, if one does."""
    words = (text, *re.findall(r"[^\W\d_]+", text))
    return next((word for word in words if says_unaged(word) and word.lower() != "control"), "")


def says(text: str, words: frozenset[str]) -> bool:
    """Whether a heading holds one of these words of the vocabulary."""
    return bool(words.intersection(words_in(text))) or any(word >= "\u3040" and word in text for word in words)


def names_temperature(text: str) -> bool:
    return any(ROLES.get(word) == "temperature" for word in words_in(text[:300]))


def temperature_unit_in(text: str) -> str | None:
    """The unit of temperature anywhere in a heading, as in ``Ch1 °C`` or ``Temp, °F (S/N: 20)``.

    A bare letter counts in brackets, or after a name of temperature or "deg": that of ``Probe C`` is no unit.
    """
    plain = re.sub(r"(?:[^\w -~]|[?*Â]|(?<![A-Za-z])o)+ ?(?=[CFС](?![a-z]))", "°", fold(text[:300]))
    words = words_in(plain)
    sure = [word for word in words if len(word) > 1 or word in "度开"]
    bracketed = re.findall(r"[(\[/,] ?(\w)(?:[)\]]|$)", plain)
    named = [word for before, word in pairwise(words) if before in _BEFORE_UNIT]
    for spellings in (sure, bracketed, named, words if names_temperature(plain) or len(words) == 1 else []):
        if found := {unit for word in spellings if (unit := units.temperature_unit(word))}:
            return found.pop() if len(found) == 1 else None
    return None


def role_of_unit(spelling: str) -> str:
    """``temperature`` or ``time`` for a unit of either, else empty."""
    return next((role for role, unit_of in UNIT_OF.items() if unit_of(spelling)), "")


def written_unit(header: str) -> str:
    """What stands where a heading has its unit: in brackets, after a slash, or last."""
    return next((match[1] for place in _UNIT_PLACES if (match := re.search(place, header))), "")


def written_temperature_unit(header: str) -> str | None:
    # A degree sign seldom survives a change of encoding.
    return units.temperature_unit(re.sub(r"^(?:[^ -~]{1,3}|[?o])(?=[CF]$)", "", written_unit(header)))


def read_heading(parts: Sequence[str]) -> Heading:
    """The meaning of the header cells above one column, from the top down."""
    parts = tuple(dict.fromkeys(filter(None, parts)))
    text = " ".join(" ".join(parts).split())
    halves = [_read(half) for half in (text.split("\\") if "\\" in text else parts[::-1])]
    if len(halves) == 2 and {half.role for half in halves} == set(KEYS) and not (halves[0].oven or halves[1].oven):
        return replace(halves[0], text=text, parts=parts, across=halves[1].text)
    heading = replace(_read(text), parts=parts)
    number = next(filter(is_bare_number, parts), None)
    if number and heading.role in KEYS and not (heading.oven or heading.age):
        return with_amount(heading, heading.role, f"{number} {heading.unit or ''}", rest="")
    return heading


def is_bare_number(text: str) -> bool:
    quantity = split_quantity(text)
    return quantity is not None and not quantity[1]


def with_amount(heading: Heading, role: str, amount: str, rest: str) -> Heading:
    """A heading whose bare number turned out to be an oven or an age."""
    if role == "temperature":
        return replace(heading, role="", oven=amount.strip(), without_oven=rest)
    return replace(heading, role="", age=amount.strip(), without_age=rest)


@lru_cache(maxsize=4096)
def _read(text: str) -> Heading:
    plain = _spaced(text)
    oven, without_oven = _take_amount(plain, "temperature")
    age, without_age = _take_amount(plain, "time")
    rest = _take_amount(without_oven, "time")[1]
    role, rank, unit = _role(rest)
    # "Temp 70 °C" and "Strength over time, 70 °C" head readings, but "Time (d), 70 °C" heads times.
    if role in KEYS and (age or oven) and (role == "temperature" or age or not (unit or rank == 2)):
        role, rank, unit = "", 0, None
    if _TRANSFORMED.search(plain.replace("_", " ")) and not oven:
        unit = None
    return Heading(text, (text,), role, rank, unit, oven, age, without_oven, without_age)


def _spaced(text: str) -> str:
    """A text made plain, with a space for the x of ``70Cx168h``."""
    return re.sub(r"(?<=[\dCFhd])x(?=\d)", " ", fold(text[:300]))


def amounts_in(text: str, role: str) -> tuple[list[str], str]:
    """All temperatures or all times in a label, title or name, and the text without them."""
    # The hyphens of "NBR-70C-7d" are no minus signs.
    rest = re.sub(r"(?<=[^\W\d])(?<!\bat) ?-(?=\d)", " ", _spaced(text))
    if role == "temperature":
        rest = re.sub(r"[(\[]?(°[CF])[)\]]? ?[:=]? (\d[\d.,]*)$", r"\2 \1", rest)
    amounts = []
    while (taken := _take_amount(rest, role))[0]:
        amounts.append(taken[0])
        rest = taken[1]
    return amounts, rest


def is_condition(text: str) -> bool:
    """Whether a cell names both an oven and a time, as ``70 °C × 168 h`` does."""
    return all(amounts_in(text, role)[0] for role in KEYS)


def _take_amount(text: str, role: str) -> tuple[str, str]:
    """The first temperature or time in a text, and the text without it. ``158 °F (70 °C)`` is one temperature."""
    amount, rest = _take_first(text, role)
    again, without = _take_first(rest, role) if amount else ("", "")
    if again and is_same_amount(amount, again, role):
        return again if again.endswith(" C") else amount, re.sub(r"\(\s*\)|\[\s*\]|^\s*/", "", without).strip()
    return amount, rest


def is_same_amount(one: str, other: str, role: str) -> bool:
    parse = units.parse_temperature_c if role == "temperature" else units.parse_duration_d
    try:
        first, second = (parse(amount.replace(",", ".")) for amount in (one, other))
    except InputError:
        return False
    return abs(first - second) <= (1 if role == "temperature" else 0.05 * first)


def _take_first(text: str, role: str) -> tuple[str, str]:
    found = [(match, match[1].replace("_", "."), match[2].strip()) for match in _AMOUNT.finditer(text)]
    found += [(match, match[2], match[1]) for match in _COUNTED.finditer(text)]
    for match, number, spelling in found:
        unit = UNIT_OF[role](spelling.replace("oC", "C"))
        # In "Specimen 1A" the letter is no year.
        if unit and spelling != "A" and not re.search(r"(?i)time ?[(\[/]$", text[: match.start()]):
            return f"{number} {unit}", f"{text[: match.start()]} {text[match.end() :]}".strip()
    return "", text


def _role(text: str) -> tuple[str, int, str | None]:
    words = words_in(text)
    # "Temps" is French for time unless it is in degrees, and "Std" beside a German name of time is hours.
    in_degrees, is_german = any(map(units.temperature_unit, set(words) - WEAK_UNITS)), {"zeit", "dauer"} & set(words)
    words = [
        "temp" if word == "temps" and in_degrees else "h" if word == "std" and is_german else word for word in words
    ]
    roles = [ROLES[word] for word in words if word in ROLES]
    if "remark" in roles and "time" not in roles:
        return "remark", 2, None
    if "spread" in roles or text.strip("( ").startswith(("±", "+/-")):
        return "spread", 2, None
    if key := _key_role(text, words, roles):
        return key
    plain = all(word in ROLES or word in FILLERS for word in words)
    for role in ("step", "mean", "material", "remark", "specimen"):
        numbered = role == "specimen" and re.search(r"\d", text)
        if role in roles and (plain or role in ("mean", "material")) and not numbered:
            return role, 2, None
    return ("specimen", 2, None) if text == "#" or words == ["oven"] else ("", 0, None)


def _key_role(text: str, words: list[str], roles: list[str]) -> tuple[str, int, str | None] | None:
    named = [role for role in roles if role in KEYS]
    others = [word for word in words if ROLES.get(word) not in (*KEYS, "step") and word not in FILLERS]
    for role in named or KEYS:
        spellings = [word for word in others if UNIT_OF[role](word)]
        if not named:
            spellings = [word for word in spellings if _is_surely_unit(word, text, words)]
        spellings = [word for word in spellings if word not in WEAK_UNITS] or spellings
        found = {UNIT_OF[role](word) for word in spellings}
        if len(found) == 1:
            sure = len(others) == len(spellings) and (bool(named) or len(words) > 1 or len(words[0]) > 1)
            return role, 2 if sure else 1, found.pop()
    if named:
        return named[0], 1 if others else 2, None
    if text in ("T", "t"):
        return "temperature" if text == "T" else "time", 1, None
    return None


def _is_surely_unit(word: str, text: str, words: list[str]) -> bool:
    """Whether a word is a unit though no name goes with it. The letters of "Shore A" and "Compound C" are not."""
    if word in WEAK_UNITS:
        return False
    if len(word) > 1 and word.isascii():
        return True
    if all(other == word or other in FILLERS - {"test"} for other in words):
        return not re.search(r"\d", text) and (len(words) > 1 or word in "ckfhd" or not word.isascii())
    return word[0] == "°" or (word != "a" and re.search(rf"[(\[]{word}[)\]]|/{word}$", text.lower()) is not None)

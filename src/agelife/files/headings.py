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
_FIRST_UNSPACED = "\u3040"


def _unspaced(*words: str) -> str:
    """Return a pattern for those of the words that are Chinese, Japanese or Korean, with the longest first."""
    unspaced = [word for word in words if word >= _FIRST_UNSPACED]
    return "|".join(sorted(unspaced, key=lambda word: (-len(word), word)))


_KNOWN = _unspaced(*ROLES, *FILLERS)
_WORD = re.compile(rf"{_KNOWN}|(?:(?!{_KNOWN})[{_UNSPACED}])+|°?[^\W\d_{_UNSPACED}]+")
_NUMBER = r"(?:(?<![^\s(])-)?\d+(?:[.,]\d+|(?<![A-Za-z]\d)_\d(?!\d))*"
# A number with a word that may be its unit, as in "70 ± 1 °C". _COUNTED has the unit first, as in "Day 7".
_AMOUNT = re.compile(
    rf"(?<![\d^])({_NUMBER})(?: ?± ?[\d.]+)?\)?[ _]?[(\[]?"
    rf"((?:°|deg\.?|o(?=C))? ?[A-Za-zéА-я]+|{_unspaced(*TIME_UNITS, *TEMPERATURE_UNITS)})"
)
_COUNTED = re.compile(r"(?<![a-z])(day|week|month|year|hour)[ _]?(\d+(?:\.\d+)?)", re.IGNORECASE)
# A heading such as "log time (h)" or "1000/T (K)", whose numbers are not in the unit that it names.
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
    """Return the lower-case words of ``TempC``, ``time_in_step_d``, ``Lagerdauer`` or ``老化时间/d``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", fold(text)).lower()
    words: list[str] = []
    for word in _WORD.findall(spaced):
        german = re.fullmatch(r"(\w{3,})(temperatur|zeit|dauer)", word)
        english = re.fullmatch(r"(ag(?:e)?ing|oven)?(temperature|temp|time)(?P<unit>\w*)", word)
        if german:
            words += german.groups()
        elif english and word not in ROLES and (not english["unit"] or role_of_unit(english["unit"])):
            words += filter(None, english.groups())
        else:
            words.append(word)
    return words


def says_unaged(text: str) -> bool:
    """Return whether a whole cell is a word for unaged."""
    return fold(text).lower() in UNAGED


def unaged_word(text: str) -> str:
    """Return the part of a name that says unaged, as in ``EPDM_unaged`` or ``Original properties``, if one does."""
    words = (text, *re.findall(r"[^\W\d_]+", text))
    return next((word for word in words if says_unaged(word) and word.lower() != "control"), "")


def says(text: str, words: frozenset[str]) -> bool:
    """Return whether a heading holds one of these words of the vocabulary."""
    if words.intersection(words_in(text)):
        return True
    return any(word >= _FIRST_UNSPACED and word in text for word in words)


def names_temperature(text: str) -> bool:
    """Return whether a heading holds a word for temperature."""
    return any(ROLES.get(word) == "temperature" for word in words_in(text[:300]))


def temperature_unit_in(text: str) -> str | None:
    """Return the unit of temperature anywhere in a heading, as in ``Ch1 °C`` or ``Temp, °F (S/N: 20)``.

    A bare letter counts in brackets, or after a name of temperature or "deg": that of ``Probe C`` is no unit.
    """
    # Whatever a change of encoding has left of a degree sign becomes one again.
    plain = re.sub(r"(?:[^\w -~]|[?*Â]|(?<![A-Za-z])o)+ ?(?=[CFС](?![a-z]))", "°", fold(text[:300]))
    words = words_in(plain)
    sure = [word for word in words if len(word) > 1 or word in "度开"]
    bracketed = re.findall(r"[(\[/,] ?(\w)(?:[)\]]|$)", plain)
    named = [word for before, word in pairwise(words) if before in _BEFORE_UNIT]
    anywhere = words if names_temperature(plain) or len(words) == 1 else []
    for spellings in (sure, bracketed, named, anywhere):
        if found := set(map(units.temperature_unit, spellings)) - {None}:
            return found.pop() if len(found) == 1 else None
    return None


def role_of_unit(spelling: str) -> str:
    """Return ``temperature`` or ``time`` for a unit of either, else empty."""
    return next((role for role, unit_of in UNIT_OF.items() if unit_of(spelling)), "")


def written_unit(header: str) -> str:
    """Return what stands where a heading has its unit: in brackets, after a slash, or last."""
    for place in _UNIT_PLACES:
        if match := re.search(place, header):
            return match[1]
    return ""


def written_temperature_unit(header: str) -> str | None:
    """Return the unit of temperature that stands where a heading has its unit, or None."""
    # A degree sign seldom survives a change of encoding.
    return units.temperature_unit(re.sub(r"^(?:[^ -~]{1,3}|[?o])(?=[CF]$)", "", written_unit(header)))


def read_heading(parts: Sequence[str]) -> Heading:
    """Return the meaning of the header cells above one column, from the top down."""
    parts = tuple(dict.fromkeys(filter(None, parts)))
    text = " ".join(" ".join(parts).split())
    # A corner cell names both keys: "Time \ Temperature", or one above the other. The first half is for the rows.
    pieces = text.split("\\") if "\\" in text else parts[::-1]
    halves = [_read(piece) for piece in pieces]
    if len(halves) == 2 and {half.role for half in halves} == set(KEYS) and not (halves[0].oven or halves[1].oven):
        return replace(halves[0], text=text, parts=parts, across=halves[1].text)
    heading = replace(_read(text), parts=parts)
    number = next(filter(is_bare_number, parts), None)
    if number and heading.role in KEYS and not (heading.oven or heading.age):
        return with_amount(heading, heading.role, f"{number} {heading.unit or ''}", rest="")
    return heading


def is_bare_number(text: str) -> bool:
    """Return whether a cell is a number with no unit."""
    quantity = split_quantity(text)
    return quantity is not None and not quantity[1]


def with_amount(heading: Heading, role: str, amount: str, rest: str) -> Heading:
    """Return a heading whose bare number turned out to be an oven or an age."""
    if role == "temperature":
        return replace(heading, role="", oven=amount.strip(), without_oven=rest)
    return replace(heading, role="", age=amount.strip(), without_age=rest)


@lru_cache(maxsize=4096)
def _read(text: str) -> Heading:
    """Return the role, the unit, the oven and the age that one text names."""
    plain = _spaced(text)
    oven, without_oven = _take_amount(plain, "temperature")
    age, without_age = _take_amount(plain, "time")
    rest = _take_amount(without_oven, "time")[1]
    role, rank, unit = _role(rest)
    # "Temp 70 °C" and "Strength over time, 70 °C" head readings, but "Time (d), 70 °C" heads times.
    heads_times = role == "time" and not age and (unit or rank == 2)
    if role in KEYS and (age or oven) and not heads_times:
        role, rank, unit = "", 0, None
    if _TRANSFORMED.search(plain.replace("_", " ")) and not oven:
        unit = None
    return Heading(text, (text,), role, rank, unit, oven, age, without_oven, without_age)


def _spaced(text: str) -> str:
    """Return a text made plain, with a space for the x of ``70Cx168h``."""
    return re.sub(r"(?<=[\dCFhd])x(?=\d)", " ", fold(text[:300]))


def amounts_in(text: str, role: str) -> tuple[list[str], str]:
    """Return all temperatures or all times in a label, title or name, and the text without them."""
    # The hyphens of "NBR-70C-7d" are no minus signs.
    rest = re.sub(r"(?<=[^\W\d])(?<!\bat) ?-(?=\d)", " ", _spaced(text))
    if role == "temperature":  # The unit may come first, as in "T (°C): 70".
        rest = re.sub(r"[(\[]?(°[CF])[)\]]? ?[:=]? (\d[\d.,]*)$", r"\2 \1", rest)
    amounts: list[str] = []
    while True:
        amount, rest = _take_amount(rest, role)
        if not amount:
            return amounts, rest
        amounts.append(amount)


def is_condition(text: str) -> bool:
    """Return whether a cell names both an oven and a time, as ``70 °C × 168 h`` does."""
    return all(amounts_in(text, role)[0] for role in KEYS)


def _take_amount(text: str, role: str) -> tuple[str, str]:
    """Return the first temperature or time in a text, and the text without it. ``158 °F (70 °C)`` is one amount."""
    amount, rest = _take_first(text, role)
    if not amount:
        return amount, rest
    again, without_both = _take_first(rest, role)
    if not (again and is_same_amount(amount, again, role)):
        return amount, rest
    without_empty_brackets = re.sub(r"\(\s*\)|\[\s*\]|^\s*/", "", without_both).strip()
    return again if again.endswith(" C") else amount, without_empty_brackets


def is_same_amount(one: str, other: str, role: str) -> bool:
    """Return whether two temperatures agree within 1 K, or two times within 5 %."""
    parse = units.parse_temperature_c if role == "temperature" else units.parse_duration_d
    try:
        first, second = (parse(amount.replace(",", ".")) for amount in (one, other))
    except InputError:
        return False
    return abs(first - second) <= (1 if role == "temperature" else 0.05 * first)


def _take_first(text: str, role: str) -> tuple[str, str]:
    """Return the first temperature or time in a text, as ``70 C`` or ``24 h``, and the text without it."""
    found = [(match, match[1].replace("_", "."), match[2].strip()) for match in _AMOUNT.finditer(text)]
    found += [(match, match[2], match[1]) for match in _COUNTED.finditer(text)]
    for match, number, spelling in found:
        unit = UNIT_OF[role](spelling.replace("oC", "C"))
        # In "Specimen 1A" the letter is no year.
        if unit and spelling != "A" and not re.search(r"(?i)time ?[(\[/]$", text[: match.start()]):
            return f"{number} {unit}", f"{text[: match.start()]} {text[match.end() :]}".strip()
    return "", text


def _role(text: str) -> tuple[str, int, str | None]:
    """Return the role, the rank and the unit of a heading that holds no amounts, as ``Heading`` defines them."""
    words = words_in(text)
    # "Temps" is French for time unless it is in degrees, and "Std" beside a German name of time is hours.
    if any(map(units.temperature_unit, set(words) - WEAK_UNITS)):
        words = ["temp" if word == "temps" else word for word in words]
    if "zeit" in words or "dauer" in words:
        words = ["h" if word == "std" else word for word in words]
    roles = [ROLES[word] for word in words if word in ROLES]
    if "remark" in roles and "time" not in roles:
        return "remark", 2, None
    if "spread" in roles or text.strip("( ").startswith(("±", "+/-")):
        return "spread", 2, None
    if key := _key_role(text, words, roles):
        return key
    knows_all_words = all(word in ROLES or word in FILLERS for word in words)
    for role in ("step", "mean", "material", "remark", "specimen"):
        heads_readings = role == "specimen" and re.search(r"\d", text)  # as "Specimen 1" does
        if role in roles and (knows_all_words or role in ("mean", "material")) and not heads_readings:
            return role, 2, None
    if text == "#" or words == ["oven"]:
        return "specimen", 2, None
    return "", 0, None


def _key_role(text: str, words: list[str], roles: list[str]) -> tuple[str, int, str | None] | None:
    """Return the role, the rank and the unit of a heading of temperatures or of times, or None for any other."""
    named = [role for role in roles if role in KEYS]
    others = [word for word in words if ROLES.get(word) not in (*KEYS, "step") and word not in FILLERS]
    for role in named or KEYS:
        spellings = [word for word in others if UNIT_OF[role](word)]
        if not named:
            spellings = [word for word in spellings if _is_surely_unit(word, text, words)]
        spellings = [word for word in spellings if word not in WEAK_UNITS] or spellings
        found = {UNIT_OF[role](word) for word in spellings}
        if len(found) == 1:
            is_one_letter = not named and len(words) == 1 and len(words[0]) == 1
            is_sure = len(others) == len(spellings) and not is_one_letter
            return role, 2 if is_sure else 1, found.pop()
    if named:
        return named[0], 1 if others else 2, None
    if text in ("T", "t"):
        return "temperature" if text == "T" else "time", 1, None
    return None


def _is_surely_unit(word: str, text: str, words: list[str]) -> bool:
    """Return whether a word is a unit though no name goes with it. The letters of "Shore A" and "Lot C" are not."""
    if word in WEAK_UNITS:
        return False
    if len(word) > 1 and word.isascii():
        return True
    stands_alone = all(other == word or other in FILLERS - {"test"} for other in words)
    if stands_alone:
        return not re.search(r"\d", text) and (len(words) > 1 or word in "ckfhd" or not word.isascii())
    has_place_of_unit = re.search(rf"[(\[]{word}[)\]]|/{word}$", text.lower()) is not None
    return word.startswith("°") or (word != "a" and has_place_of_unit)

"""Decide which tables are of one series, and which are of another compound or property."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from agelife.files.grid import quoted
from agelife.files.headings import read_heading
from agelife.files.numbers import fold
from agelife.reading.options import ReadOptions
from agelife.reading.parts import Part
from agelife.reading.pieces import Piece, says_nothing, without_conditions
from agelife.reading.questions import Question, asking

_SPECIMEN = re.compile(r"(?i)(specimen|replicate)[ _#]*\d+$")


def join_parts(parts: list[Part], options: ReadOptions) -> dict[str, list[Part]]:
    """The parts of each series, by its name. A table of unaged readings alone joins each series that it fits."""
    pieces = list(dict.fromkeys(part.piece for part in parts))
    if len(pieces) < 2:
        return {part.group or "all": [part] for part in parts}
    unaged = [part for part in parts if not (part.readings.time_d > 0).any()]
    aged = [part for part in parts if part not in unaged]
    names = _names(pieces, options.pool == "apart")
    joined: dict[str, list[Part]] = {}
    for group, members in _grouped(aged, lambda part: part.group).items():
        for name, own in _series_among(members, names, options).items():
            fitting = [part for part in unaged if part.group == group and _fits(part, own, names, unaged)]
            joined["/".join(filter(None, (name, group))) or "all"] = own + fitting
    used = {part for own in joined.values() for part in own}
    return joined | {_describe(part.piece): [part] for part in unaged if part not in used}


def _grouped(parts: Iterable[Part], key: Callable[[Part], str]) -> dict[str, list[Part]]:
    groups = defaultdict(list)
    for part in parts:
        groups[key(part)].append(part)
    return groups


def _names(pieces: list[Piece], apart: bool) -> dict[Piece, str]:
    """What the names and titles of each piece say that those of some other do not."""
    texts = {piece: list(dict.fromkeys(without_conditions(text, piece) for text in piece.texts)) for piece in pieces}
    shared = set.intersection(*map(set, texts.values()))
    names = {
        piece: "/".join(text[:100] for text in own if text and text not in shared and (apart or not says_nothing(text)))
        for piece, own in texts.items()
    }
    if apart and len(set(names.values())) < len(names):
        return {piece: f"{names[piece] or 'table'} {i + 1}" for i, piece in enumerate(pieces)}
    return names


def _series_among(parts: list[Part], names: dict[Piece, str], options: ReadOptions) -> dict[str, list[Part]]:
    if options.pool == "together":
        return {"": parts}
    named = _grouped(parts, lambda part: names[part.piece])
    if options.pool == "apart":
        return named
    # Names such as "run 0301" and "run 0415", each with an oven of its own, count the ovens of one test.
    for stem, alike in _grouped(parts, lambda part: _stem(names[part.piece])).items():
        own = _grouped(alike, lambda part: names[part.piece])
        if _one_each(own) and read_heading([stem]).role != "material":
            named = {name: each for name, each in named.items() if name not in own} | {stem: alike}
    first = parts[0].piece
    if (
        _cuts_one_test(named)
        and set(named) == {"", names[first]}
        and names[first]
        and _is_from_titles(names[first], first)
    ):
        # The title of the whole report stands on its first sheet alone.
        named = {"": parts}
    if _cuts_one_test(named):
        raise _unclear([each[0] for each in named.values()], "have one oven or time each, but other names")
    series = {}
    for name, members in named.items():
        headed = _grouped(members, lambda part: _key(without_conditions(part.heading, part.piece)))
        if _cuts_one_test(headed):
            raise _unclear([each[0] for each in headed.values()], "head their readings differently")
        for own_parts in headed.values():
            _check_overlap(own_parts)
            heading = without_conditions(own_parts[0].heading, own_parts[0].piece) if len(headed) > 1 else ""
            series["/".join(filter(None, (name if len(named) > 1 else "", heading)))] = own_parts
    return series


def _key(heading: str) -> str:
    return re.sub(r"[\s()\[\],_]", "", fold(heading).casefold())


def _is_from_titles(name: str, piece: Piece) -> bool:
    return bool(piece.titles) and not any(
        own in name for text in piece.names if (own := without_conditions(text, piece))
    )


def _cuts_one_test(groups: dict[str, list[Part]]) -> bool:
    """Whether tables of one oven or time each would be parted, so that one of them stood alone."""
    tables = {str(i): [part] for i, part in enumerate(part for parts in groups.values() for part in parts)}
    return len(groups) > 1 and (
        _one_each(groups) or (_one_each(tables) and any(len(each) == 1 for each in groups.values()))
    )


def _stem(name: str) -> str:
    return " ".join(re.sub(r"[\d\W_]+|(?<![^\W_])[A-Z](?![^\W_])", " ", name).split())


def _one_each(groups: dict[str, list[Part]]) -> bool:
    """Whether each of several groups has a single oven that no other has, or a single time."""
    for field in ("temperature_c", "time_d"):
        own = [
            np.unique(np.concatenate([getattr(part.readings, field)[part.readings.time_d > 0] for part in parts]))
            for parts in groups.values()
        ]
        if len(own) > 1 and all(len(each) == 1 for each in own) and len(np.unique(own)) == len(own):
            return True
    return False


def _check_overlap(parts: list[Part]) -> None:
    """Two tables with readings at one oven and time are replicates only if their names say so."""
    seen: dict[complex, Part] = {}
    for part in parts:
        own = part.readings
        cells = np.unique((own.temperature_c + 1j * own.time_d)[own.time_d > 0]).tolist()
        again = [seen[cell] for cell in cells if cell in seen]
        if 2 * len(again) > len(cells) and not any(map(_SPECIMEN.search, part.piece.texts)):
            raise _unclear([again[0], part], "have the same ovens and times")
        seen |= dict.fromkeys(cells, part)


def _fits(part: Part, series: list[Part], names: dict[Piece, str], unaged: list[Part]) -> bool:
    is_alone = len({other.heading for other in unaged}) == 1
    same_heading = _key(part.heading) == _key(series[0].heading) or (
        is_alone and not (part.heading and series[0].heading)
    )
    return same_heading and names[part.piece] in ("", *(names[each.piece] for each in series))


def _describe(piece: Piece) -> str:
    return piece.grid.source.name + ("" if piece.grid is piece.sheet else f" from {piece.grid.place(0)}")


def _unclear(parts: list[Part], how: str) -> Question:
    one, other, *_ = parts
    error = other.piece.grid.error(
        f"this table and that in {_describe(one.piece)} {how} ({quoted(other.label)} and {quoted(one.label)}). If all "
        "are one test of one property, give --pool together. To make each table a series, give --pool apart."
        + " To read one sheet, name it with --sheet."
        * bool(one.piece.grid.source.sheet),
        0,
    )
    return asking(error, pool="together")

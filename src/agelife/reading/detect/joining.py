"""Decide which tables are of one series, and which are of another compound or property."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from agelife.files.grid import quoted
from agelife.files.headings import read_heading
from agelife.files.numbers import fold
from agelife.reading.detect.drafts import Draft
from agelife.reading.detect.pieces import Piece, says_nothing
from agelife.reading.options import ReadOptions
from agelife.reading.questions import Question
from agelife.translation import _

Groups = dict[str, list[Draft]]


def join_drafts(drafts: list[Draft], options: ReadOptions) -> list[tuple[str, list[Draft]]]:
    """Return the drafts that belong together, each time after what their names and titles call them.

    A table of unaged readings alone joins each series that it fits.
    """
    pieces = list(dict.fromkeys(draft.piece for draft in drafts))
    if len(pieces) < 2:
        return [("", [draft]) for draft in drafts]
    names = _names(pieces, options.pool == "apart")
    draft_of = {draft.piece.region: draft for draft in drafts}
    for draft in (draft for draft in drafts if draft.piece.follows in draft_of and options.pool != "apart"):
        above = draft_of[draft.piece.follows or draft.piece.region]
        if 2 * len(_pulls(above) & _pulls(draft)) < len(_pulls(draft)):
            names[draft.piece] = names[above.piece]  # it goes on with other pulls, so what stands between is no name
    unaged = [draft for draft in drafts if not draft.readings.is_aged.any()]
    joined = []
    for members in _sharing_labels([draft for draft in drafts if draft not in unaged]):
        for name, own in _series_among(members, names, options).items():
            joined.append((name, own + [draft for draft in unaged if _fits(draft, own, names, unaged)]))
    used = {draft for _name, own in joined for draft in own}
    return joined + [(_place(draft), [draft]) for draft in unaged if draft not in used]


def _sharing_labels(drafts: list[Draft]) -> list[list[Draft]]:
    """Return the drafts in sets that could be of one series, because the options give some of them the same name."""
    sets: list[tuple[set[tuple[str, str]], list[Draft]]] = []
    for draft in drafts:
        labels = {(part.group, draft.key) for part in draft.parts}
        own = next((each for each in sets if each[0] & labels), None)
        if own is None:
            sets.append(own := (set(), []))
        own[0].update(labels)
        own[1].append(draft)
    return [members for _labels, members in sets]


def _grouped(drafts: Iterable[Draft], key: Callable[[Draft], str]) -> Groups:
    """Return the drafts by a key."""
    groups = defaultdict(list)
    for draft in drafts:
        groups[key(draft)].append(draft)
    return groups


def _names(pieces: list[Piece], are_apart: bool) -> dict[Piece, str]:
    """Return what the names and titles of each piece say that those of some other do not."""
    texts = {piece: list(dict.fromkeys(map(piece.without_conditions, piece.texts))) for piece in pieces}
    shared = set.intersection(*map(set, texts.values()))
    names = {
        piece: "/".join(
            text[:100] for text in own if text and text not in shared and (are_apart or not says_nothing(text))
        )
        for piece, own in texts.items()
    }
    if are_apart and len(set(names.values())) < len(names):
        return {piece: f"{names[piece] or 'table'} {number}" for number, piece in enumerate(pieces, start=1)}
    return names


def _series_among(drafts: list[Draft], names: dict[Piece, str], options: ReadOptions) -> Groups:
    """Return the drafts of each series by its name, or ask if tables may be one test or several."""
    if options.pool == "together":
        return {"": drafts}
    named = _grouped(drafts, lambda draft: names[draft.piece])
    if options.pool == "apart":
        return named
    # Names such as "run 0301" and "run 0415", each with an oven of its own, count the ovens of one test.
    for stem, alike in _grouped(drafts, lambda draft: _stem(names[draft.piece])).items():
        own = _grouped(alike, lambda draft: names[draft.piece])
        if _have_one_each(own) and read_heading([stem]).role != "material":
            named = {name: each for name, each in named.items() if name not in own} | {stem: alike}
    first = drafts[0].piece
    is_from_titles = not any(own in names[first] for own in map(first.without_conditions, first.names) if own)
    if _cut_one_test(named) and names[first] and set(named) == {"", names[first]} and is_from_titles:
        named = {"": drafts}  # the title of the whole report stands on its first sheet alone
    if _cut_one_test(named):
        raise _unclear(
            named, _("this table and that in {place} have one oven or time each, but other names ({labels}).")
        )
    series = {}
    for name, members in named.items():
        headed = _grouped(members, lambda draft: _plain(draft.piece.without_conditions(draft.heading)))
        if _cut_one_test(headed):
            raise _unclear(headed, _("this table and that in {place} head their readings differently ({labels})."))
        for own_drafts in headed.values():
            _check_overlap(own_drafts)
            heading = own_drafts[0].piece.without_conditions(own_drafts[0].heading) if len(headed) > 1 else ""
            series["/".join(filter(None, (name if len(named) > 1 else "", heading)))] = own_drafts
    return series


def _plain(heading: str) -> str:
    """Return a heading without case, spaces and brackets."""
    return re.sub(r"[\s()\[\],_]", "", fold(heading).casefold())


def _stem(name: str) -> str:
    """Return a name without its numbers and single capitals."""
    return " ".join(re.sub(r"[\d\W_]+|(?<![^\W_])[A-Z](?![^\W_])", " ", name).split())


def _cut_one_test(groups: Groups) -> bool:
    """Return whether tables of one oven or one time each would be parted, so that one of them stood alone."""
    tables = {str(i): [draft] for i, draft in enumerate(draft for drafts in groups.values() for draft in drafts)}
    leaves_one_alone = _have_one_each(tables) and any(len(each) == 1 for each in groups.values())
    return len(groups) > 1 and (_have_one_each(groups) or leaves_one_alone)


def _have_one_each(groups: Groups) -> bool:
    """Return whether each of several groups has a single oven that no other has, or a single time."""
    aged = [[own.select(own.is_aged) for own in (draft.readings for draft in drafts)] for drafts in groups.values()]
    ovens = [np.unique(np.round(np.concatenate([each.temperature_c for each in own]))) for own in aged]
    times = [np.unique(np.concatenate([each.time_d for each in own])) for own in aged]
    return any(
        len(own) > 1 and all(len(each) == 1 for each in own) and len(np.unique(own)) == len(own)
        for own in (ovens, times)
    )


def _pulls(draft: Draft) -> set[tuple[str, complex]]:
    """Return each series' name in a table with each oven and time, as one number, at which it has a reading."""
    pulls = ((part.group, part.readings.select(part.readings.is_aged)) for part in draft.parts)
    return {(group, pull) for group, own in pulls for pull in (own.temperature_c + 1j * own.time_d).tolist()}


def _check_overlap(drafts: list[Draft]) -> None:
    """Ask about two tables with readings at the same pulls. They are replicates only if their names say so."""
    seen: dict[tuple[str, complex], Draft] = {}
    for draft in drafts if len(drafts) > 1 else ():
        pulls = _pulls(draft)
        again = [seen[pull] for pull in pulls if pull in seen]
        is_specimen = any(re.search(r"(?i)(specimen|replicate)[ _#]*\d+$", text) for text in draft.piece.texts)
        if 2 * len(again) > len(pulls) and not is_specimen:
            message = _("this table and that in {place} have the same ovens and times ({labels}).")
            raise _unclear({"one": [again[0]], "other": [draft]}, message)
        seen |= dict.fromkeys(pulls, draft)


def _fits(draft: Draft, series: list[Draft], names: dict[Piece, str], unaged: list[Draft]) -> bool:
    """Return whether a table of unaged readings is of the same property and the same name as a series."""
    is_only_one = len({other.heading for other in unaged}) == 1 and not (draft.heading and series[0].heading)
    is_same_property = draft.key == series[0].key and (
        _plain(draft.heading) == _plain(series[0].heading) or is_only_one
    )
    return is_same_property and names[draft.piece] in ("", *(names[each.piece] for each in series))


def _place(draft: Draft) -> str:
    """Return where a table begins."""
    cells = draft.table.columns[0].cells
    return f"{cells.context.grid.source.name}, {cells.context.grid.place(int(cells.rows[0]), int(cells.columns[0]))}"


def _unclear(groups: Groups, cause: str) -> Question:
    """Return the question whether the first tables of two groups are one test."""
    one, other, *_more = (drafts[0] for drafts in groups.values())
    labels = ", ".join(quoted(draft.blocks[0].label or "") for draft in (other, one))
    sentences = [
        cause.format(place=_place(one), labels=labels),
        _("If all are one test of one property, give --pool together. To make each table a series, give --pool apart."),
    ]
    if one.piece.sheet is not other.piece.sheet and one.piece.sheet.grid.source.sheet:
        sentences.append(_("To read one sheet, name it with --sheet."))
    return other.table.question(" ".join(sentences), {"pool": "together"})

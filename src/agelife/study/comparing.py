"""The series of a study side by side: which property limits each material, and how the materials rank."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from agelife.config.study import Study
from agelife.errors import InputError, suggest
from agelife.prediction.comparison import Subject, life_ratio, relative_index_c
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.verdict import WORST_FIRST
from agelife.study.conditions import Condition
from agelife.study.records import Prediction
from agelife.units import parse_temperature_c


@dataclass(frozen=True)
class Standing:
    """One life among the others under its condition. ``rank`` and ``material_verdict`` are of the whole material."""

    series: str
    method: str
    material: str
    property: str
    condition: str
    limit: float | None
    surviving: float | None
    life_days: float
    lower_days: float
    design_days: float
    verdict: str | None
    governs: bool = False
    rank: int | None = None
    material_verdict: str | None = None
    life_ratio: float | None = None
    ratio_lower: float | None = None
    ratio_upper: float | None = None
    rti_c: float | None = None
    rti_lower_c: float | None = None
    rti_upper_c: float | None = None


@dataclass(frozen=True)
class SeriesLives:
    """A series' lives by its leading method. The model is loaded only for a comparison with a control."""

    series: str
    method: str
    lives: list[Prediction]
    model: Callable[[], FittedModel]


def check_control(study: Study, names: list[str]) -> None:
    materials = {study.material_and_property(name)[0] for name in names}
    if study.control and (study.control.name not in materials or len(materials) < 2):
        others = suggest(study.control.name, materials - {""}) if len(materials) > 1 else "Split the table with --by."
        raise InputError(f"control: the table has no material {study.control.name!r} beside others. {others}")


def _planning_days(standing: Standing) -> float:
    """The life to plan with. One that is unknown counts as the longest, since it cannot be said to govern."""
    known = (days for days in (standing.design_days, standing.life_days) if not math.isnan(days))
    return next(known, math.inf)


def _ranked(standings: list[Standing], unfitted: set[str]) -> list[Standing]:
    """Of one condition: each material's shortest life governs, and the longest of those ranks first."""
    of_material = defaultdict(list)
    for standing in standings:
        of_material[standing.material].append(standing)
    governing = {material: min(own, key=_planning_days) for material, own in of_material.items()}
    known = [material for material, life in governing.items() if _planning_days(life) < math.inf]
    rank = {m: place for place, m in enumerate(sorted(known, key=lambda m: -_planning_days(governing[m])), start=1)}
    ranked = []
    for material, own in of_material.items():
        verdicts = [each.verdict for each in own if each.verdict]
        verdicts += ["not_shown"] if verdicts and material in unfitted else []
        whole = min(verdicts, key=WORST_FIRST.index, default=None)
        place = rank.get(material)
        ranked += [
            replace(each, governs=each is governing[material] and bool(place), rank=place, material_verdict=whole)
            for each in own
        ]
    return sorted(ranked, key=lambda each: (each.rank or math.inf, each.material, _planning_days(each)))


def _standing(lived: SeriesLives, material: str, name: str, life: Prediction) -> Standing:
    days = life.life_days, life.lower_days, life.design_days
    return Standing(
        lived.series, lived.method, material, name, life.condition, life.limit, life.surviving, *days, life.verdict
    )


def _subject(lived: SeriesLives, life: Prediction) -> Subject:
    limit, model = lived.model().resolve(None if life.retention else life.limit, life.retention)
    return Subject(model, limit)


def _against(study: Study, standing: Standing, own: Subject, control: Subject, condition: Condition) -> Standing:
    """The lives compared are those of the mean specimens."""
    assert study.control is not None
    if not all(0 < each.model.days(condition.duty, each.limit)[0] < math.inf for each in (own, control)):
        return standing
    ratio = life_ratio(own, control, condition.duty)
    standing = replace(standing, life_ratio=ratio.value, ratio_lower=ratio.lower, ratio_upper=ratio.upper)
    if study.control.rating is None:
        return standing
    index = relative_index_c(own, control, parse_temperature_c(study.control.rating))
    return replace(standing, rti_c=index.value, rti_lower_c=index.lower, rti_upper_c=index.upper)


def compare(study: Study, everything: list[SeriesLives], conditions: list[Condition]) -> list[Standing]:
    """``everything`` has each series that a limit applies to, with no lives if it could not be fitted."""
    parts = {lived.series: study.material_and_property(lived.series) for lived in everything}
    controls = {parts[e.series][1]: e for e in everything if study.control and parts[e.series][0] == study.control.name}
    unfitted = {parts[lived.series][0] for lived in everything if not lived.lives}
    found = []
    for condition in conditions:
        standings = []
        for lived in everything:
            control, lives = controls.get(parts[lived.series][1]), _under(lived, condition)
            theirs = _under(control, condition) if control and control is not lived else []
            for number, life in enumerate(lives):
                standing = _standing(lived, *parts[lived.series], life)
                if control and len(theirs) == len(lives):
                    with np.errstate(all="ignore"):
                        standing = _against(
                            study, standing, _subject(lived, life), _subject(control, theirs[number]), condition
                        )
                standings.append(standing)
        found += _ranked(standings, unfitted)
    return found


def _under(lived: SeriesLives, condition: Condition) -> list[Prediction]:
    """For each limit, the life that was asked for first."""
    first = {(life.limit, life.retention): life for life in reversed(lived.lives) if life.condition == condition.name}
    return list(reversed(first.values()))

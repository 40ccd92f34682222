"""Compare the series of a study: find which property limits each material, and rank the materials."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from agelife.config.study import Study
from agelife.errors import InputError, suggest
from agelife.prediction.comparison import ComparedMaterial, life_ratio, relative_index_c
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.verdict import WORST_FIRST
from agelife.study.conditions import Condition
from agelife.study.records import Prediction
from agelife.translation import _
from agelife.units import parse_temperature_c


@dataclass(frozen=True)
class ComparedLife:
    """One life, compared with the others under the same use condition. It is a row of comparison.csv.

    Attributes
    ----------
    series, method : str
        The series, and the method that gave its life.
    material, property : str
        The two parts of the series' name. Either may be empty.
    condition, limit, surviving, life_days, lower_days, design_days, verdict
        The same as in the life's row of predictions.csv.
    governs : bool
        Whether this is the shortest life of its material.
    rank : int or None
        The place of the whole material. The material with the longest governing life has rank 1.
    material_verdict : str or None
        The worst verdict among the lives of the material.
    life_ratio, ratio_lower, ratio_upper : float or None
        The life divided by that of the control material, with its two-sided 95 % interval.
    rti_c, rti_lower_c, rti_upper_c : float or None
        The relative thermal index in °C, with its two-sided 95 % interval.
    """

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
    """The lives of one series, by the method that its report shows first."""

    series: str
    method: str
    lives: list[Prediction]  # empty if the series could not be fitted
    model: Callable[[], FittedModel]  # loads the model, which only a comparison with a control material needs


def check_control(study: Study, names: list[str]) -> None:
    """Raise an InputError unless the series ``names`` hold the study's control material and at least one other."""
    if study.control is None:
        return
    materials = {study.material_and_property(name)[0] for name in names}
    if len(materials) < 2:
        advice = _("Split the table with --by.")
    elif study.control.name not in materials:
        advice = suggest(study.control.name, materials - {""})
    else:
        return
    cause = _("control: the table must hold the material {name!r} and at least one other material.")
    raise InputError(f"{cause.format(name=study.control.name)} {advice}")


def compare(study: Study, all_series: list[SeriesLives], conditions: list[Condition]) -> list[ComparedLife]:
    """Return the lives under each use condition, ranked by material and compared with the control material.

    ``all_series`` has every series that a limit applies to, including those that could not be fitted.
    """
    names = {}
    control_of_property = {}
    materials_with_failed_fit = set()
    for series in all_series:
        material, property_name = study.material_and_property(series.series)
        names[series.series] = (material, property_name)
        if study.control and material == study.control.name:
            control_of_property[property_name] = series
        if not series.lives:
            materials_with_failed_fit.add(material)

    ranked = []
    for condition in conditions:
        rows = []
        for series in all_series:
            material, property_name = names[series.series]
            control = control_of_property.get(property_name)
            series_rows = [_row_of(series, material, property_name, life) for life in _lives_under(series, condition)]
            if control is not None and control is not series:
                series_rows = _with_control(series_rows, study, series, control, condition)
            rows += series_rows
        ranked += _ranked(rows, materials_with_failed_fit)
    return ranked


def _lives_under(series: SeriesLives, condition: Condition) -> list[Prediction]:
    """Return one life for each limit under the condition. Of the lives of several shares of parts, it is the first."""
    first_life = {}
    for life in reversed(series.lives):  # backwards, so that an earlier life overwrites a later one
        if life.condition == condition.name:
            first_life[life.limit, life.retention] = life
    return list(reversed(first_life.values()))


def _row_of(series: SeriesLives, material: str, property_name: str, life: Prediction) -> ComparedLife:
    """Return a life as a row of the comparison, as yet without a rank or a ratio."""
    return ComparedLife(
        series=series.series,
        method=series.method,
        material=material,
        property=property_name,
        condition=life.condition,
        limit=life.limit,
        surviving=life.surviving,
        life_days=life.life_days,
        lower_days=life.lower_days,
        design_days=life.design_days,
        verdict=life.verdict,
    )


def _with_control(
    rows: list[ComparedLife], study: Study, candidate: SeriesLives, control: SeriesLives, condition: Condition
) -> list[ComparedLife]:
    """Return the candidate's rows, one for each limit, with the comparison against the control material added.

    The limits of the two series are paired in order. If their numbers differ, the rows come back unchanged.
    """
    candidate_lives = _lives_under(candidate, condition)
    control_lives = _lives_under(control, condition)
    if len(candidate_lives) != len(control_lives):
        return rows
    compared = []
    for row, candidate_life, control_life in zip(rows, candidate_lives, control_lives, strict=True):
        with np.errstate(all="ignore"):
            candidate_model = _model_and_limit(candidate, candidate_life)
            control_model = _model_and_limit(control, control_life)
            compared.append(_with_ratio_and_index(row, study, candidate_model, control_model, condition))
    return compared


def _model_and_limit(series: SeriesLives, life: Prediction) -> ComparedMaterial:
    """Load the model that gave this life, and return it together with the life's limit."""
    stated_limit = None if life.retention else life.limit
    limit, model = series.model().resolve(stated_limit, life.retention)
    return ComparedMaterial(model, limit)


def _with_ratio_and_index(
    row: ComparedLife, study: Study, candidate: ComparedMaterial, control: ComparedMaterial, condition: Condition
) -> ComparedLife:
    """Add the ratio of the two mean specimens' lives, and the relative thermal index if the control has a rating."""
    assert study.control is not None
    for material in (candidate, control):
        life_days = material.model.days(condition.duty, material.limit)[0]
        if not 0 < life_days < math.inf:
            return row
    ratio = life_ratio(candidate, control, condition.duty, study.control.shared_ovens)
    row = replace(row, life_ratio=ratio.value, ratio_lower=ratio.lower, ratio_upper=ratio.upper)
    if study.control.rating is None:
        return row
    rating_c = parse_temperature_c(study.control.rating)
    index = relative_index_c(candidate, control, rating_c, study.control.shared_ovens)
    return replace(row, rti_c=index.value, rti_lower_c=index.lower, rti_upper_c=index.upper)


def _ranked(rows: list[ComparedLife], materials_with_failed_fit: set[str]) -> list[ComparedLife]:
    """Rank the materials under one use condition, and return their rows with the best material first.

    The shortest life of a material governs it. A material with no finite life gets no rank, and comes last.
    """
    rows_of_material = defaultdict(list)
    for row in rows:
        rows_of_material[row.material].append(row)

    governing = {material: min(lives, key=_planning_days) for material, lives in rows_of_material.items()}
    finite = [row for row in governing.values() if _planning_days(row) < math.inf]
    longest_first = sorted(finite, key=_planning_days, reverse=True)
    rank_of_material = {row.material: rank for rank, row in enumerate(longest_first, start=1)}

    ranked = []
    for material, lives in rows_of_material.items():
        rank = rank_of_material.get(material)
        verdict = _material_verdict(lives, has_failed_fit=material in materials_with_failed_fit)
        for row in lives:
            governs = rank is not None and row is governing[material]
            ranked.append(replace(row, governs=governs, rank=rank, material_verdict=verdict))
    return sorted(ranked, key=lambda row: (row.rank or math.inf, row.material, _planning_days(row)))


def _material_verdict(lives: list[ComparedLife], has_failed_fit: bool) -> str | None:
    """Return the worst verdict among a material's lives. A property that could not be fitted counts as not shown."""
    verdicts = [life.verdict for life in lives if life.verdict]
    if not verdicts:
        return None
    if has_failed_fit:
        verdicts.append("not_shown")
    return min(verdicts, key=WORST_FIRST.index)


def _planning_days(row: ComparedLife) -> float:
    """Return the design life, or else the estimated life. An unknown life counts as infinite, so it never governs."""
    if not math.isnan(row.design_days):
        return row.design_days
    if not math.isnan(row.life_days):
        return row.life_days
    return math.inf

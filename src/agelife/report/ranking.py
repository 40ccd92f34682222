"""The materials of a study in the order of comparison.csv, each with the property that limits it."""

from collections import defaultdict
from dataclasses import dataclass

from agelife import wording
from agelife.config.study import Study
from agelife.report.lives import Life
from agelife.report.results import Results, SeriesResults
from agelife.report.verdicts import Verdict, verdict_of
from agelife.store.tables import Row
from agelife.translation import _


@dataclass(frozen=True, eq=False)
class Material:
    """One material under one use condition."""

    name: str
    rank: int | None  # 1 for the longest life
    life: Life  # the governing life, which is the shortest
    lives: list[Life]  # one for each property and limit
    untrusted_series: list[SeriesResults]  # its properties that have no life, or none that can be trusted
    verdict: Verdict | None

    @property
    def is_trusted(self) -> bool:
        """Whether each of its properties has a life that can be trusted."""
        return not self.untrusted_series

    @property
    def has_properties(self) -> bool:
        """Whether several of its properties have a life, so that one of them governs."""
        return len({life.series for life in self.lives}) > 1


@dataclass(frozen=True)
class AgainstControl:
    """One property of one material, compared with that of the control material."""

    material: str
    life: Life
    ratio: str  # its life over the control's, with the 95 % interval
    index: str  # its relative thermal index, with the 95 % interval
    is_trusted: bool  # both its life and the control's can be trusted


@dataclass(frozen=True, eq=False)
class ListedLife:
    """A row of the table of all lives."""

    series: SeriesResults
    life: Life | None  # None for a series that has no life
    oven_only: Life | None = None  # the same life before real-time readings updated it
    rank: int | None = None  # that of its material
    governs: bool = False  # it is the shortest of several properties' lives


def _life_of(row: Row, results: Results) -> Life:
    """Return the life that a row of comparison.csv is about."""
    lives = results.series_by_name[row["series"]].lives
    return next(life for life in lives if life.row.condition == row["condition"] and life.row.limit == row["limit"])


def _should_have_life(series: SeriesResults, study: Study) -> bool:
    """Return whether the study wants a life of this series: it has a limit for it, or none is needed."""
    return series.series.holds_failures or bool(study.limits_of(series.series.name))


def _lacks_trusted_life(series: SeriesResults, study: Study) -> bool:
    """Return whether the series' life cannot be trusted, or it has none though it should."""
    if series.lives:
        return not series.lives[0].is_trusted
    return _should_have_life(series, study)


def unfitted_materials(results: Results, materials: list[Material]) -> list[str]:
    """Return the names of the materials that should have a life, and are not among the ranked ``materials``."""
    wanted = [
        results.material_of[series.series.name] for series in results.series if _should_have_life(series, results.study)
    ]
    ranked = {material.name for material in materials}
    return [name for name in dict.fromkeys(wanted) if name not in ranked]


def _material(rows: list[Row], untrusted_series: list[SeriesResults], results: Results) -> Material:
    """Make a Material of its rows of comparison.csv under one use condition."""
    lives = [_life_of(row, results) for row in rows]
    governing = [life for life, row in zip(lives, rows, strict=True) if row["governs"] == "yes"]
    rank = rows[0]["rank"]
    return Material(
        name=rows[0]["material"],
        rank=None if rank is None else int(rank),
        life=governing[0] if governing else lives[0],
        lives=lives,
        untrusted_series=untrusted_series,
        verdict=verdict_of(results.study, lives, is_trusted=not untrusted_series),
    )


def materials_of(results: Results) -> dict[str, list[Material]]:
    """Return the ranked materials under each use condition, by the condition's name."""
    untrusted_by_material = defaultdict(list)
    for name, series in results.series_by_name.items():
        if _lacks_trusted_life(series, results.study):
            untrusted_by_material[results.material_of[name]].append(series)
    rows_of = defaultdict(list)
    for row in results.comparison:
        rows_of[row["condition"], row["material"]].append(row)
    by_condition = defaultdict(list)
    for (condition, material_name), rows in rows_of.items():
        by_condition[condition].append(_material(rows, untrusted_by_material[material_name], results))
    return dict(by_condition)


def _worst_verdicts_first(materials: list[Material]) -> tuple[int, int, float]:
    """Return the key that orders use conditions: the fewest materials shown, the most that fail, the shortest life.

    Without a required life there are no verdicts, and every condition has the same key.
    """
    kinds = [material.verdict.kind for material in materials if material.verdict]
    if not kinds:
        return 0, 0, 0
    shortest_d = min(material.life.planning_days for material in materials)
    return kinds.count("shown"), -kinds.count("fails"), shortest_d


def leading_condition(by_condition: dict[str, list[Material]]) -> list[Material]:
    """Return the materials under the use condition whose verdicts are worst, or else under the first."""
    return min(by_condition.values(), key=_worst_verdicts_first, default=[])


def _with_interval(value: float | None, lower: float | None, upper: float | None, digits: int, unit: str) -> str:
    """Write a value with its unit, and with its interval if it has one, such as "1.8× (1.2 to 2.8)"."""
    if not wording.is_number(value):
        return wording.NONE
    quantity = wording.number(value, digits) + unit
    if not (wording.is_number(lower) and wording.is_number(upper)):
        return quantity
    pattern = _("{value} ({lower} to {upper})")
    return pattern.format(value=quantity, lower=wording.number(lower, digits), upper=wording.number(upper, digits))


def against_control(results: Results) -> list[AgainstControl]:
    """Return each comparison with the study's control material. A study with no control has none.

    In a row of comparison.csv, ``life_ratio`` is the life over the control's, and ``rti_c`` the relative thermal index.
    """
    control = results.study.control
    if control is None:
        return []
    control_rows = [row for row in results.comparison if row["material"] == control.name]
    untrusted_properties = {row["property"] for row in control_rows if not _life_of(row, results).is_trusted}
    comparisons = []
    for row in results.comparison:
        if row.get("life_ratio") is None:
            continue
        life = _life_of(row, results)
        comparison = AgainstControl(
            material=row["material"],
            life=life,
            ratio=_with_interval(row["life_ratio"], row.get("ratio_lower"), row.get("ratio_upper"), 2, "×"),
            index=_with_interval(row.get("rti_c"), row.get("rti_lower_c"), row.get("rti_upper_c"), 3, " °C"),
            is_trusted=life.is_trusted and row["property"] not in untrusted_properties,
        )
        comparisons.append(comparison)
    return comparisons


def _listed_lives(material: Material, results: Results) -> list[ListedLife]:
    """Return a material's rows of the table of all lives: one for each property, limit and share of parts."""
    has_governing_life = material.has_properties and material.rank is not None
    rows = []
    for ranked_life in material.lives:
        series = results.series_by_name[ranked_life.series]
        for life in series.lives:
            if life.shares_question_with(ranked_life):
                governs = has_governing_life and life is material.life
                rows.append(ListedLife(series, life, series.oven_only_twin(life), material.rank, governs))
    return rows


def listing(results: Results, by_condition: dict[str, list[Material]]) -> list[ListedLife]:
    """Return every life of the leading methods: by use condition, then by rank, with the governing life first.

    The series that are in no ranking come last.
    """
    rows = []
    for materials in by_condition.values():
        for material in materials:
            rows += _listed_lives(material, results)
    ranked_names = {row.series.series.name for row in rows}
    for name, series in results.series_by_name.items():
        if name in ranked_names:
            continue
        if series.lives:
            rows += [ListedLife(series, life) for life in series.lives]
        else:
            rows.append(ListedLife(series, life=None))
    return rows

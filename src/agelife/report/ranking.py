"""The materials of a study in the order of comparison.csv, each with the property that limits it."""

from collections import defaultdict
from dataclasses import dataclass

from agelife import wording
from agelife.config.study import Study
from agelife.report.lives import VERDICTS, Life
from agelife.report.results import Results, SeriesResults
from agelife.report.verdicts import Verdict, requirement, verdict_of
from agelife.store.tables import Row


@dataclass(frozen=True, eq=False)
class Material:
    """One material under one condition. ``life`` governs, and ``doubted`` are the series with no life to trust."""

    name: str
    rank: int | None
    life: Life
    lives: list[Life]
    doubted: list[SeriesResults]
    verdict: Verdict | None

    @property
    def is_trusted(self) -> bool:
        return not self.doubted

    @property
    def has_properties(self) -> bool:
        """Whether there are several, so that one governs."""
        return len({life.series for life in self.lives}) > 1


@dataclass(frozen=True)
class AgainstControl:
    material: str
    life: Life
    ratio: str
    index: str
    is_trusted: bool  # and so is the control's life


@dataclass(frozen=True, eq=False)
class Listed:
    """A row of the table of all lives. A series with no life has one too."""

    series: SeriesResults
    life: Life | None
    oven_only: Life | None = None
    rank: int | None = None
    governs: bool = False


def _life_of(row: Row, own: SeriesResults) -> Life:
    question = row["condition"], row["limit"]
    return next(life for life in own.lives if (life.row.condition, life.row.limit) == question)


def _is_asked(own: SeriesResults, study: Study) -> bool:
    """Whether the study wants a life of this series."""
    return own.series.holds_failures or bool(study.limits_of(own.series.name))


def unfitted_materials(results: Results, materials: list[Material]) -> list[str]:
    """Those that should have a life, and have no row in the comparison."""
    asked = (results.material_of[own.series.name] for own in results.series if _is_asked(own, results.study))
    ranked = {material.name for material in materials}
    return [name for name in dict.fromkeys(asked) if name not in ranked]


def materials_of(results: Results) -> dict[str, list[Material]]:
    """By condition."""
    study, series = results.study, {own.series.name: own for own in results.series}
    doubted, rows_of = defaultdict(list), defaultdict(list)
    for name, own in series.items():
        if not own.lives[0].is_trusted if own.lives else _is_asked(own, study):
            doubted[results.material_of[name]].append(own)
    for row in results.comparison:
        rows_of[row["condition"], row["material"]].append(row)
    materials = defaultdict(list)
    for (condition, name), rows in rows_of.items():
        lives, rank = [_life_of(row, series[row["series"]]) for row in rows], rows[0]["rank"]
        governing = next((life for life, row in zip(lives, rows, strict=True) if row["governs"] == "yes"), lives[0])
        verdict = verdict_of(study, lives, not doubted[name])
        materials[condition].append(Material(name, rank and int(rank), governing, lives, doubted[name], verdict))
    return dict(materials)


def leading_condition(materials: dict[str, list[Material]]) -> list[Material]:
    """The materials under the condition whose verdicts are worst, or else under the first."""

    def badness(own: list[Material]) -> tuple[int, int, float]:
        kinds = [material.verdict.kind for material in own if material.verdict]
        shortest_d = min(material.life.planning_days for material in own) if kinds else 0
        return kinds.count("shown"), -kinds.count("fails"), shortest_d

    return min(materials.values(), key=badness, default=[])


def ranking_sentence(materials: list[Material], total: int) -> str:
    """Only a life that can be trusted is named."""
    trusted = [material for material in materials if material.is_trusted and material.rank]
    if not trusted:
        return f"None of the {total:,} materials has a life that can be trusted."
    best, life = trusted[0], trusted[0].life
    among = (
        f"the {total:,} materials" if best.rank == 1 and total == len(materials) else "those whose lives can be trusted"
    )
    length = f"a design life of {life.trio.design}" if life.has_design else f"a best estimate of {life.trio.best}"
    governs = f" Its {life.naming.name} governs." * best.has_properties
    return f"{wording.capital(life.question)}, {best.name} ranks first of {among}, with {length}.{governs}"


def joint_verdict(results: Results, materials: list[Material], unfitted: list[str]) -> Verdict | None:
    if results.study.required is None:
        return None
    named = defaultdict(list)
    for material in materials:
        assert material.verdict is not None
        up_to_c, kind = material.verdict.shown_up_to_c, material.verdict.kind
        aside = f"up to {wording.celsius(up_to_c)}" if kind == "shown" and up_to_c is not None else ""
        aside = f"next: {material.verdict.further}" if material.verdict.further else aside
        named[kind].append(material.name + f" ({aside})" * bool(aside))
    for name in unfitted:
        named["not_shown"].append(name)
    life, shown, total = materials[0].life, len(named.get("shown", ())), len(materials) + len(unfitted)
    return Verdict(
        next(iter(named)) if len(named) == 1 else "mixed",
        f"Shown for {shown:,} of {total:,} materials: {requirement(results.study)} {life.question}.",
        [
            f"{VERDICTS[kind].capitalize()} for {wording.listed(named[kind])}."
            for kind in reversed(VERDICTS)
            if kind in named
        ],
    )


def _with_interval(row: Row, columns: tuple[str, str, str], digits: int, unit: str) -> str:
    value, lower, upper = (wording.number(row.get(column), digits) for column in columns)
    return (
        value
        if value == wording.NONE
        else value + unit + f" ({lower} to {upper})" * (wording.NONE not in (lower, upper))
    )


def against_control(results: Results) -> list[AgainstControl]:
    series, control = {own.series.name: own for own in results.series}, results.study.control
    lives = [(row, _life_of(row, series[row["series"]])) for row in results.comparison if control]
    doubted = {
        row["property"] for row, life in lives if control and row["material"] == control.name and not life.is_trusted
    }
    return [
        AgainstControl(
            row["material"],
            life,
            _with_interval(row, ("life_ratio", "ratio_lower", "ratio_upper"), 2, "×"),
            _with_interval(row, ("rti_c", "rti_lower_c", "rti_upper_c"), 3, " °C"),
            life.is_trusted and row["property"] not in doubted,
        )
        for row, life in lives
        if row.get("life_ratio") is not None
    ]


def listing(results: Results, by_condition: dict[str, list[Material]]) -> list[Listed]:
    """Every life of the leading methods: by condition, then by rank, with the governing life first."""
    series, rows = {own.series.name: own for own in results.series}, []
    for material in (material for own in by_condition.values() for material in own):
        for first in material.lives:
            own = series[first.series]
            for life in (life for life in own.lives if life.shares_question_with(first)):
                governs = life is material.life and material.has_properties and material.rank is not None
                rows.append(Listed(own, life, own.oven_only_twin(life), material.rank, governs))
    listed = {row.series.series.name for row in rows}
    rest = (own for name, own in series.items() if name not in listed)
    for own in rest:
        rows += [Listed(own, life) for life in own.lives] or [Listed(own, None)]
    return rows

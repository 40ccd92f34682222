"""The answer in plain words: what the first screen, the index, the console and the workbook all say."""

import math
from dataclasses import dataclass, field, replace

from agelife import wording
from agelife.config.study import Study
from agelife.report import ranking, real_time
from agelife.report.lives import Life, LifeTexts, asked_first
from agelife.report.ranking import Material
from agelife.report.remarks import Remark, remarks_of
from agelife.report.results import Results, SeriesResults
from agelife.report.verdicts import Verdict, decisive, verdict_of
from agelife.store.tables import Row

SCATTER_NOTE = "The life of a share of the parts rests on the scatter, which includes the error of measurement."


@dataclass(frozen=True, eq=False)
class Answer:
    """``life`` is the one in the sentence, and ``beside`` has its kin. ``materials`` are under the same condition."""

    sentence: str
    remarks: list[Remark]
    verdict: Verdict | None = None
    life: Life | None = None
    is_trusted: bool = True
    beside: list[LifeTexts] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    check: str = ""
    materials: list[Material] = field(default_factory=list)
    by_condition: dict[str, list[Material]] = field(default_factory=dict)

    @property
    def is_ranking(self) -> bool:
        """Whether it is about several materials, and not about one life."""
        return bool(self.materials) and self.life is None

    @property
    def trios(self) -> list[LifeTexts]:
        """A design life can exist where the curve itself never gets to the limit."""
        return (
            [self.life.trio, *self.beside]
            if self.life and (self.life.is_finite or self.life.row.design_days > 0)
            else []
        )


def _sentence(life: Life | None, study: Study, is_trusted: bool) -> str:
    if life is None:
        return "No life can be given for this series."
    name, trio = life.naming.subject, life.trio
    if life.scope.trend != "clear":
        return f"No life can be given: {name} shows no regular trend with age."
    if life.row.life_days == 0:
        return f"No life can be given: by the fit, {life.event} before any aging."
    if math.isnan(life.row.life_days):
        return f"No life can be given: the readings of {name} do not reach {life.to}, and the curve ends with them."
    if not life.is_finite:
        return f"No life can be given: the fitted curve of {name} does not reach {life.to}."
    claim = f"{life.at}, {life.event} after {'about ' * (not trio.best.startswith('over'))}{trio.best}."
    if not life.is_trusted:
        return f"These data give no life that can be trusted. Taken at face value, {claim}"
    if not (is_trusted and life.has_design):
        return wording.capital(claim)
    if not study.history:
        return f"{wording.capital(claim)} Plan with {trio.design}."
    claim = f"{wording.capital(claim[:-1])} from new."
    if life.remaining and life.row.remaining_design_days:
        return f"{claim} After the history, plan with {life.remaining.design}."
    return claim + " The history has used up the design life." * (life.row.remaining_design_days == 0)


def _beside(own: SeriesResults, life: Life) -> list[LifeTexts]:
    """Other shares of the parts, what a history has left, and the same life without the real-time readings."""
    kin = [other for other in own.lives if other.shares_question_with(life)]
    trios = [other.trio for other in kin] + [trio for other in kin if (trio := other.first_to_fail)]
    trios = [trio for number, trio in enumerate(trios) if trio.label not in [t.label for t in trios[:number]]]
    trios = [trio for trio in trios if trio.label != life.parts]
    if left := kin[-1].remaining:
        trios.append(left if kin[-1] is life else replace(left, label=f"{kin[-1].parts}, {left.label}"))
    if twin := own.oven_only_twin(life):
        trios.append(replace(twin.trio, label="from the ovens alone" + ", not to be used" * (not twin.is_trusted)))
    return trios


def _about(own: SeriesResults, study: Study, life: Life | None, is_trusted: bool) -> Answer:
    beside = _beside(own, life) if life and life.is_finite else []
    notes = []
    if life and life.is_finite and study.natural and own.fits[0].oven_only:
        notes.append(f"This life is updated with the {study.natural.label}.")
    if (
        life
        and beside
        and not life.scope.of_failures
        and any(t.label.endswith("of parts") for t in (life.trio, *beside))
    ):
        notes.append(SCATTER_NOTE)
    # A method that was asked for and failed must not pass unmentioned, though it does not bear on the leading one.
    if own.fits and (failed := [row["title"] for row in own.findings if row["code"] == "not_fitted" and row["title"]]):
        notes.append(f"The {wording.listed(failed)} could not be fitted. See the methods, below.")
    check = real_time.series_check(own, study.natural, life)
    return Answer(
        _sentence(life, study, is_trusted), remarks_of(own.bearing, life), None, life, is_trusted, beside, notes, check
    )


def series_answer(own: SeriesResults, study: Study) -> Answer:
    """With a required life it is about the use and the limit that decide the verdict, and else about the first."""
    lives = asked_first(own.lives)
    life = (decisive(lives) if study.required else lives[0]) if lives else None
    is_trusted = life is not None and life.is_trusted
    return replace(_about(own, study, life, is_trusted), verdict=verdict_of(study, lives, is_trusted))


def _material_answer(results: Results, material: Material) -> Answer:
    own = next(own for own in results.series if own.series.name == material.life.series)
    answer = _about(own, results.study, material.life, material.is_trusted)
    is_clear = material.has_properties and material.life.is_finite and material.life.is_trusted
    governs = f"{wording.capital(own.naming.name)} governs. " * is_clear
    doubt = ""
    if material.doubted and material.life.is_trusted:
        doubt = f" But no life can be trusted for {wording.listed(each.naming.name for each in material.doubted)}."
    whose = f"{material.name}: " * (len(set(results.material_of.values())) > 1)
    return replace(answer, sentence=whose + governs + answer.sentence + doubt, verdict=material.verdict)


def _ranking_answer(results: Results, materials: list[Material], unfitted: list[str]) -> Answer:
    notes = [f"No life could be fitted for {wording.listed(unfitted)}."] if unfitted else []
    if results.study.natural and any(fit.oven_only for own in results.series for fit in own.fits):
        notes.append(f"The lives are updated with the {results.study.natural.label}, where a series has any.")
    sentence = ranking.ranking_sentence(materials, len(materials) + len(unfitted))
    return Answer(sentence, [], ranking.joint_verdict(results, materials, unfitted), notes=notes)


def kinetics_sentence(kinetics: Row) -> str:
    ends = [wording.number(kinetics[end], 3) for end in ("lower_kj_mol", "upper_kj_mol")]
    interval = "with no interval" if kinetics["se_kj_mol"] is None else f"95 % interval {ends[0]} to {ends[1]}"
    method = {"kissinger": "Kissinger's method"}.get(kinetics["method"], kinetics["method"].upper())
    return f"By {method} the activation energy is {wording.number(kinetics['ea_kj_mol'], 3)} kJ/mol ({interval})."


def study_answer(results: Results) -> Answer:
    if not results.series:
        return Answer(kinetics_sentence(results.caches["kinetics"]), remarks_of(results.findings))
    if len(results.series) == 1:
        return series_answer(results.series[0], results.study)
    by_condition = ranking.materials_of(results)
    materials = ranking.leading_condition(by_condition)
    unfitted = ranking.unfitted_materials(results, materials)
    if not materials:
        sentence = f"None of the {len(results.series):,} series has a life."
        answer = Answer(sentence, [], verdict_of(results.study, [], is_trusted=False), is_trusted=False)
    elif len(materials) == 1 and not unfitted:
        answer = _material_answer(results, materials[0])
    else:
        answer = _ranking_answer(results, materials, unfitted)
    remarks = remarks_of([row for own in results.series for row in own.bearing], answer.life)
    check = real_time.study_check(results)
    return replace(answer, remarks=remarks, check=check, materials=materials, by_condition=by_condition)

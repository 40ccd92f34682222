"""The answer in plain words: what the first screen, the index, the console and the workbook all say."""

from dataclasses import dataclass, field, replace

from agelife import wording
from agelife.config.study import Study
from agelife.findings import lives as codes
from agelife.report import ranking, real_time
from agelife.report.assumptions import assumptions_of
from agelife.report.design_formula import WorkedFormula, worked_formula
from agelife.report.headline import life_headline
from agelife.report.lives import Life, LifeTexts, of_first_share
from agelife.report.ranking import Material
from agelife.report.ranking_sentences import joint_verdict, ranking_headline
from agelife.report.remarks import Remark, main_remarks, remarks_of
from agelife.report.results import Results, SeriesResults
from agelife.report.verdicts import Verdict, deciding_life, verdict_of
from agelife.store.tables import Row
from agelife.translation import _, ngettext


@dataclass(frozen=True, eq=False)
class Answer:
    """The answer of a study, or of one of its series.

    Attributes
    ----------
    sentence : str
        The headline: one or more sentences that give the life, or say why there is none.
    remarks : list of Remark
        The findings that apply to the answer, the gravest first.
    verdict : Verdict or None
        The verdict on the required life, if the study has one.
    life : Life or None
        The life that the headline gives. A ranking of materials has none.
    is_trusted : bool
        Whether that life can be trusted, and so can those of the material's other properties.
    formula : WorkedFormula or None
        The formula of that life's design life, if it has one that can be trusted.
    assumptions : list of str
        What the answer of a whole study assumes.
    other_shares : list of LifeTexts
        The lives of the study's other shares of parts, under the same use and to the same limit.
    variations : list of LifeTexts
        What the study did not ask for by name: the life of 99 % of the parts, the life left after the history, and
        the life from the ovens alone.
    notes : list of str
        Further sentences about the life.
    check : str
        How the prediction compares with the real-time readings.
    materials : list of Material
        The ranked materials, under the use condition that the headline is about.
    by_condition : dict
        The ranked materials under each use condition, by its name.
    """

    sentence: str
    remarks: list[Remark] = field(default_factory=list)
    verdict: Verdict | None = None
    life: Life | None = None
    is_trusted: bool = True
    formula: WorkedFormula | None = None
    assumptions: list[str] = field(default_factory=list)
    other_shares: list[LifeTexts] = field(default_factory=list)
    variations: list[LifeTexts] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    check: str = ""
    materials: list[Material] = field(default_factory=list)
    by_condition: dict[str, list[Material]] = field(default_factory=dict)

    @property
    def is_ranking(self) -> bool:
        """Whether it is about several materials, and not about one life."""
        return bool(self.materials) and self.life is None

    @property
    def related_lives(self) -> list[LifeTexts]:
        """The lives that are shown beside the one in the headline."""
        return [*self.other_shares, *self.variations]

    @property
    def shown_lives(self) -> list[LifeTexts]:
        """The life in the headline and the related ones. It is empty if there are no figures to show."""
        # A design life can exist where the fitted curve itself never reaches the limit.
        if self.life and (self.life.is_finite or self.life.row.design_days > 0):
            return [self.life.texts, *self.related_lives]
        return []

    @property
    def first_remarks(self) -> list[Remark]:
        """The remarks on the first screen."""
        return main_remarks(self.remarks)

    @property
    def further_remarks(self) -> list[Remark]:
        """The remarks that do not fit on the first screen."""
        return self.remarks[len(self.first_remarks) :]


def _lives_by_share(series: SeriesResults, life: Life) -> dict[float | None, Life]:
    """Return the lives with the use and the limit of ``life``, by the share of parts that reaches each."""
    return {other.row.surviving: other for other in series.lives if other.shares_question_with(life)}


def _other_shares(series: SeriesResults, life: Life) -> list[LifeTexts]:
    """Return the lives that differ from ``life`` only in their share of parts."""
    return [other.texts for share, other in _lives_by_share(series, life).items() if share != life.row.surviving]


def _variations(series: SeriesResults, life: Life) -> list[LifeTexts]:
    """Return the life of 99 % of the parts, what a history has left, and the life without the real-time readings.

    ``first_to_fail`` is the first of these, and ``remaining`` the second. ``row.surviving`` is a life's share of parts.
    """
    lives = list(_lives_by_share(series, life).values())
    mean_life = lives[-1]  # or the median part's, for failure times; only its row has first_to_fail and remaining
    variations = []
    if mean_life.first_to_fail and not any(other.is_of_first_to_fail for other in lives):
        variations.append(mean_life.first_to_fail)
    if remaining := mean_life.remaining:
        if mean_life.row.surviving != life.row.surviving:
            remaining = replace(remaining, label=_("{parts}, left after the history").format(parts=mean_life.parts))
        variations.append(remaining)
    if twin := series.oven_only_twin(life):
        label = _("from the ovens alone") if twin.is_trusted else _("from the ovens alone, not to be used")
        variations.append(replace(twin.texts, label=label))
    return variations


def _life_notes(series: SeriesResults, study: Study, life: Life) -> list[str]:
    """Return the notes on what a finite life rests on: real-time readings, and the scatter between specimens.

    A fit has an ``oven_only`` if real-time readings have updated it. ``first_to_fail`` is the life of 99 % of parts.
    """
    notes = []
    if study.natural and series.fits[0].oven_only:
        notes.append(_("This life is updated with the {readings}.").format(readings=study.natural.title))
    shows_percentile = any(
        other.is_percentile or other.first_to_fail for other in _lives_by_share(series, life).values()
    )
    if shows_percentile and not life.scope.of_failures:
        notes.append(
            _("The life of a share of the parts rests on the scatter, which includes the error of measurement.")
        )
    return notes


def _failed_method_notes(series: SeriesResults) -> list[str]:
    """Return a note that names the methods that could not be fitted, if another one could.

    Their failure does not affect the leading method's life, but the user asked for them and must be told.
    """
    titles = [row["title"] for row in series.findings if row["code"] == codes.NOT_FITTED.name and row["title"]]
    if not series.fits or not titles:
        return []
    pattern = ngettext(
        "The {methods} could not be fitted. See the methods, below.",
        "The {methods} could not be fitted. See the methods, below.",
        len(set(titles)),
    )
    return [pattern.format(methods=wording.listed(titles))]


def _findings_about(series: SeriesResults, life: Life | None) -> list[Row]:
    """Return the findings that the use and limit of ``life`` raise. They lead among findings that are equally grave."""
    return series.fits[0].findings_about(life) if life else []


def _answer_about(series: SeriesResults, study: Study, life: Life | None, is_trusted: bool) -> Answer:
    """Return the answer about one life of a series, without a verdict. ``is_trusted`` is about the whole material."""
    answer = Answer(
        sentence=life_headline(life, study, is_trusted),
        remarks=remarks_of(series.leading_findings, preferred=_findings_about(series, life)),
        life=life,
        is_trusted=is_trusted,
        notes=_failed_method_notes(series),
        check=real_time.series_check(series, study.natural, life),
    )
    if life is None or not life.is_finite:
        return answer
    formula = worked_formula(life, study, series.fits[0].name, series.oven_only_twin(life))
    return replace(
        answer,
        formula=formula if is_trusted else None,
        other_shares=_other_shares(series, life),
        variations=_variations(series, life),
        notes=_life_notes(series, study, life) + answer.notes,
    )


def series_answer(series: SeriesResults, study: Study) -> Answer:
    """Return the answer for one series.

    With a required life it is about the use and the limit that decide the verdict, and else about the first.
    """
    lives = of_first_share(series.lives)
    life = None
    if lives:
        life = deciding_life(lives) if study.required else lives[0]
    is_trusted = life is not None and life.is_trusted
    answer = _answer_about(series, study, life, is_trusted)
    return replace(answer, verdict=verdict_of(study, lives, is_trusted))


def _material_answer(results: Results, material: Material) -> Answer:
    """Return the answer of a study whose series are the properties of one material. It is about the governing one."""
    life = material.life
    series = results.series_by_name[life.series]
    answer = _answer_about(series, results.study, life, material.is_trusted)
    sentences = [answer.sentence]
    if material.has_properties and life.is_finite and life.is_trusted:
        sentences.insert(0, wording.capital(_("{property} governs.").format(property=series.naming.name)))
    if material.untrusted_series and life.is_trusted:
        properties = wording.listed(other.naming.name for other in material.untrusted_series)
        sentences.append(_("But no life can be trusted for {properties}.").format(properties=properties))
    sentence = wording.sentences(*sentences)
    if len(set(results.material_of.values())) > 1:  # the table has other materials, of which no life is wanted
        sentence = f"{material.name}: {sentence}"
    return replace(answer, sentence=sentence, verdict=material.verdict)


def _ranking_answer(results: Results, materials: list[Material], unfitted: list[str]) -> Answer:
    """Return the answer of a study of several materials. ``unfitted`` are the names of those that have no life."""
    study = results.study
    notes = []
    if unfitted:
        notes.append(_("No life could be fitted for {materials}.").format(materials=wording.listed(unfitted)))
    is_updated = any(len(series.oven_fits) < len(series.fits) for series in results.series)
    if study.natural and is_updated:
        pattern = _("The lives are updated with the {readings}, where a series has any.")
        notes.append(pattern.format(readings=study.natural.title))
    return Answer(
        sentence=ranking_headline(materials, unfitted), verdict=joint_verdict(study, materials, unfitted), notes=notes
    )


def _no_life_answer(results: Results) -> Answer:
    """Return the answer of a study in which none of several series has a life."""
    total = len(results.series)
    pattern = ngettext("The {total:,} series has no life.", "None of the {total:,} series has a life.", total)
    verdict = verdict_of(results.study, lives=[], is_trusted=False)
    return Answer(sentence=pattern.format(total=total), verdict=verdict, is_trusted=False)


def kinetics_sentence(kinetics: Row) -> str:
    """Return the sentence that gives the activation energy of a thermal analysis, from that step's cache."""
    if kinetics["se_kj_mol"] is None:
        pattern = _("By {method} the activation energy is {energy} kJ/mol (with no interval).")
    else:
        pattern = _("By {method} the activation energy is {energy} kJ/mol (95 % interval {lower} to {upper}).")
    # The other methods, FWO and KAS, go by their initials.
    method = _("Kissinger's method") if kinetics["method"] == "kissinger" else kinetics["method"].upper()
    return pattern.format(
        method=method,
        energy=wording.number(kinetics["ea_kj_mol"], 3),
        lower=wording.number(kinetics["lower_kj_mol"], 3),
        upper=wording.number(kinetics["upper_kj_mol"], 3),
    )


def _with_assumptions(answer: Answer, results: Results) -> Answer:
    """Add what the answer assumes, about its one life or about the life of each material that it ranks."""
    lives = [material.life for material in answer.materials if material.is_trusted]
    if answer.life:
        lives = [answer.life] if answer.is_trusted else []
    return replace(answer, assumptions=assumptions_of(results, lives))


def study_answer(results: Results) -> Answer:
    """Return the answer of a whole study: a life, a ranking of materials, or only an activation energy."""
    if not results.series:
        return Answer(sentence=kinetics_sentence(results.caches["kinetics"]), remarks=remarks_of(results.findings))
    if len(results.series) == 1:
        return _with_assumptions(series_answer(results.series[0], results.study), results)

    by_condition = ranking.materials_of(results)
    materials = ranking.leading_condition(by_condition)
    unfitted = ranking.unfitted_materials(results, materials)
    if not materials:
        answer = _no_life_answer(results)
    elif len(materials) == 1 and not unfitted:
        answer = _material_answer(results, materials[0])
    else:
        answer = _ranking_answer(results, materials, unfitted)

    findings = [finding for series in results.series for finding in series.leading_findings]
    preferred = _findings_about(results.series_by_name[answer.life.series], answer.life) if answer.life else []
    answer = replace(
        answer,
        remarks=remarks_of(findings, preferred),
        check=real_time.study_check(results),
        materials=materials,
        by_condition=by_condition,
    )
    return _with_assumptions(answer, results)

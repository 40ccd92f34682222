"""Check each method against real-time readings, and against the coolest oven when that is held out of the fit."""

from functools import cache
from statistics import median
from typing import NamedTuple

import pandas as pd

import agelife
from agelife.config.loading import load_study, study_files
from agelife.pipeline.locations import BUNDLE
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.validation import check_of, natural_points, observed_days
from agelife.series import Series
from agelife.store.records import row_of, score_of
from agelife.store.tables import Row
from agelife.study.left_out import Case, cases_of
from agelife.study.reading import read_aging, read_natural
from agelife.units import DAYS_PER_YEAR

METHODS = ("auto", "global", "ptt", "hgt3087", "superposition", "endpoint")


class Pair(NamedTuple):
    """The readings that a method is fitted to, and the readings that its predictions are checked against."""

    to_fit: Series
    to_check: Series


@cache
def _read_case_study(study_name: str, all_series: bool) -> list[tuple[Case, Series | None]]:
    """Return the series of a bundled study, each with its real-time readings if it has any.

    Unless ``all_series`` is set, only the series that the paper's method analyses are returned.
    """
    study = load_study(BUNDLE, study_files(BUNDLE)[study_name])
    assert study.table is not None
    oven_series = list(read_aging(BUNDLE, study.table).series.values())
    real_time = {}
    if study.natural:
        real_time = read_natural(BUNDLE, study.natural, study.table, oven_series).series
    cases = cases_of(oven_series, study.left_out)
    if not all_series:
        papers_method = study.methods[0]
        cases = [case for case in cases if papers_method.takes(case.series.name)]
    return [(case, real_time.get(case.series.name)) for case in cases]


def natural_pairs(study_name: str, exclusions_of: str | None = None, all_series: bool = False) -> list[Pair]:
    """Pair the oven readings of each series in a bundled study with its real-time readings.

    Parameters
    ----------
    study_name
        The name of the study, such as "epdm8106_seal".
    exclusions_of
        A method's name. The readings that the study leaves out for that method alone are left out too.
    all_series
        Whether to include the series that the paper's method does not analyse.
    """
    cases = _read_case_study(study_name, all_series)
    return [Pair(case.readings(exclusions_of), real_time) for case, real_time in cases if real_time]


def held_out_pairs(*study_names: str) -> list[Pair]:
    """Pair the hotter ovens of each series in the bundled studies with its coolest oven."""
    pairs = []
    for study_name in study_names:
        for case, _ in _read_case_study(study_name, all_series=False):
            series = case.series
            in_coolest_oven = series.temperature_c == series.ovens_c[0]
            pairs.append(Pair(series.select(~in_coolest_oven), series.select(in_coolest_oven)))
    return pairs


def _validation_row(model: FittedModel, to_check: Series) -> Row:
    """Compare a model with readings that it was not fitted to, and return the result as a row of validation.csv."""
    return row_of(check_of(model, natural_points(model, to_check)))


def scored(pairs: list[Pair], method: str) -> Row:
    """Fit each pair by a method, and summarise how accurate and how safe the lives are.

    The count under "series" leaves out any series that the method cannot fit, or for which it gives no life.
    """
    rows = []
    for to_fit, to_check in pairs:
        try:
            model = agelife.fit(to_fit, method)._fitted
        except agelife.InputError:
            continue
        if model.scope.trend != "clear":
            continue
        row = _validation_row(model, to_check)
        if row["life_ratio"] is not None:
            rows.append(row)
    return score_of(rows) if rows else {"series": 0}


def scored_after(pairs: list[Pair], years: float) -> Row:
    """Summarise how accurate and how safe auto is when it is updated with the first years of real-time readings.

    It is checked against the real-time readings from the eighth year on.
    """
    rows = []
    for oven_readings, real_time in pairs:
        early = real_time.select(real_time.time_d <= years * DAYS_PER_YEAR)
        late = real_time.select(real_time.time_d > 7 * DAYS_PER_YEAR)
        model = agelife.fit(oven_readings, natural=early)
        rows.append(_validation_row(model._fitted, late))
    return score_of(rows)


def scored_by_q10(pairs: list[Pair]) -> Row:
    """Summarise how safe the life by Q10 = 2 is, from the anchor of the design life."""
    ratios = []
    for oven_readings, real_time in pairs:
        model = agelife.fit(oven_readings)
        ratios_of_series = []
        for point in natural_points(model._fitted, real_time):
            if point.life_ratio is not None:
                life = model.life(point.temperature_c, limit=point.measured)
                assert life.design_anchor_c is not None
                assert life.design_anchor_days is not None
                q10_d = life.design_anchor_days * 2 ** ((life.design_anchor_c - point.temperature_c) / 10)
                ratios_of_series.append(q10_d / point.time_d)
        ratios.append(median(ratios_of_series))
    return {"series": len(ratios), "design_safe": sum(ratio <= 1 for ratio in ratios), "design_median": median(ratios)}


def _print_scores(title: str, scores: dict[str, Row]) -> None:
    """Print a title, and a table with a line for each score."""
    table = pd.DataFrame(scores).T.astype(float)
    print(f"\n{title}")
    print(table.to_string(float_format="{:.3g}".format, na_rep="–"))


def _print_schoch() -> None:
    """Print each method's score against the twelve years on the shelf in Schoch's study."""
    study_name = "schoch_vulcanizates"
    pairs = natural_pairs(study_name)
    scores = {method: scored(pairs, method) for method in METHODS}
    scores["ptt, author's exclusions"] = scored(natural_pairs(study_name, exclusions_of="ptt"), "ptt")
    scores["auto, with the six strength series"] = scored(natural_pairs(study_name, all_series=True), "auto")
    for years in (2, 4):
        scores[f"auto, after {years} years on the shelf"] = scored_after(pairs, years)
    scores["Q10 = 2 from the anchor"] = scored_by_q10(pairs)
    _print_scores("Schoch: 12 years on the shelf", scores)


def _print_epdm() -> None:
    """Print each method's life for the EPDM seal, beneath the life that was observed in real time."""
    use_c = 25
    set_limit = 60
    ((oven_readings, real_time),) = natural_pairs("epdm8106_seal")
    models = {method: agelife.fit(oven_readings, method) for method in METHODS}
    models["auto_updated"] = agelife.fit(oven_readings, natural=real_time)
    models["auto_updated, same batch"] = agelife.fit(oven_readings, natural=real_time, same_batch=True)
    lives = {}
    for name, model in models.items():
        life = model.life(use_c, limit=set_limit)
        lives[name] = {"life_days": life.days, "lower_days": life.lower_days, "design_days": life.design_days}
    observed_d = observed_days(agelife.fit(oven_readings)._fitted, real_time, use_c, set_limit)
    print(f"\nEPDM 8106: {observed_d:.0f} d to {set_limit} % set at {use_c} °C")
    print(pd.DataFrame(lives).T.astype(float).round())


def _print_polyurethane() -> None:
    """Print how well the step-stress test of polyurethane predicts the lives at constant temperatures."""
    pairs = natural_pairs("pu_step_stress")
    scores = {method: scored(pairs, method) for method in ("auto", "global", "step_stress")}
    _print_scores("Polyurethane: the constant-stress lives", scores)


def _print_held_out_ovens() -> None:
    """Print how well each method predicts the coolest oven from the others."""
    pairs = held_out_pairs("schoch_vulcanizates", "nbr26_seal", "epdm8106_seal")
    scores = {method: scored(pairs, method) for method in METHODS}
    _print_scores(f"The coolest oven held out: {len(pairs)} series", scores)


def main() -> None:
    """Run every backtest, and print its table."""
    _print_schoch()
    _print_epdm()
    _print_polyurethane()
    _print_held_out_ovens()


if __name__ == "__main__":
    main()

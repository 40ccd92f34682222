"""Each method against natural aging, and against the coolest oven when that is held out."""

from functools import cache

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

Pair = tuple[Series, Series]  # what is fitted, and what checks it


@cache
def case_study(name: str, every: bool = False) -> list[tuple[Case, Series | None]]:
    """The series that the paper's method takes, each with its natural aging."""
    study = load_study(BUNDLE, study_files(BUNDLE)[name])
    assert study.table is not None
    series = list(read_aging(BUNDLE, study.table).series.values())
    natural = read_natural(BUNDLE, study.natural, study.table, series).series if study.natural else {}
    cases = cases_of(series, study.left_out)
    return [
        (case, natural.get(case.series.name)) for case in cases if every or study.methods[0].takes(case.series.name)
    ]


def natural_pairs(name: str, left_out_of: str | None = None, every: bool = False) -> list[Pair]:
    return [(case.readings(left_out_of), natural) for case, natural in case_study(name, every) if natural]


def held_out_pairs(*names: str) -> list[Pair]:
    series = [case.series for name in names for case, _ in case_study(name)]
    return [(s.select(s.temperature_c != s.ovens_c[0]), s.select(s.temperature_c == s.ovens_c[0])) for s in series]


def check(model: FittedModel, truth: Series) -> Row:
    return row_of(check_of(model, natural_points(model, truth)))


def scored(pairs: list[Pair], method: str) -> Row:
    """A series that the method cannot fit, or gives no life, is missing from ``series``."""
    checks = []
    for fitted, truth in pairs:
        try:
            model = agelife.fit(fitted, method)._fitted
        except agelife.InputError:
            continue
        if model.scope.trend == "clear":
            checks.append(check(model, truth))
    checks = [row for row in checks if row["life_ratio"] is not None]
    return score_of(checks) if checks else {"series": 0}


def scored_after(pairs: list[Pair], years: float) -> Row:
    """auto, updated with the first years on the shelf, and judged on those from the eighth on."""
    checks = []
    for fitted, shelf in pairs:
        model = agelife.fit(fitted, natural=shelf.select(shelf.time_d <= years * DAYS_PER_YEAR))
        checks.append(check(model._fitted, shelf.select(shelf.time_d > 7 * DAYS_PER_YEAR)))
    return score_of(checks)


def _show(title: str, rows: dict[str, Row]) -> None:
    print(f"\n{title}\n{pd.DataFrame(rows).T.astype(float).to_string(float_format='{:.3g}'.format, na_rep='–')}")


def main() -> None:
    shelf = natural_pairs("schoch_vulcanizates")
    rows = {method: scored(shelf, method) for method in METHODS}
    rows["ptt, author's exclusions"] = scored(natural_pairs("schoch_vulcanizates", "ptt"), "ptt")
    rows["auto, with the six strength series"] = scored(natural_pairs("schoch_vulcanizates", every=True), "auto")
    rows |= {f"auto, after {years} years on the shelf": scored_after(shelf, years) for years in (2, 4)}
    _show("Schoch: 12 years on the shelf", rows)

    (oven, natural), lives = natural_pairs("epdm8106_seal")[0], {}
    for model in (*(agelife.fit(oven, method) for method in METHODS), agelife.fit(oven, natural=natural)):
        life = model.life(25, limit=60)
        lives[model.method] = {"life_days": life.days, "lower_days": life.lower_days, "design_days": life.design_days}
    truth_d = observed_days(agelife.fit(oven)._fitted, natural, 25, 60)
    print(f"\nEPDM 8106: {truth_d:.0f} d to 60 % set at 25 °C", pd.DataFrame(lives).T.astype(float).round(), sep="\n")

    steps = natural_pairs("pu_step_stress")
    _show("Polyurethane: the constant-stress lives", {m: scored(steps, m) for m in ("auto", "global", "step_stress")})
    held_out = held_out_pairs("schoch_vulcanizates", "nbr26_seal", "epdm8106_seal")
    _show(
        f"The coolest oven held out: {len(held_out)} series", {method: scored(held_out, method) for method in METHODS}
    )


if __name__ == "__main__":
    main()

"""Each method against natural aging, and against the coolest oven when that is held out."""

from functools import cache
from unittest.mock import patch

import pandas as pd

import agelife
from agelife.config.loading import load_study, study_files
from agelife.methods import auto
from agelife.pipeline.places import BUNDLE
from agelife.prediction import model as model_module
from agelife.prediction.model import Model
from agelife.prediction.validation import check_of, natural_points, observed_days
from agelife.series import Series
from agelife.store.records import row_of, score_of
from agelife.store.tables import Row
from agelife.study.cases import Case, cases_of
from agelife.study.intake import read_aging, read_natural

METHODS = ("auto", "global", "ptt", "hgt3087", "superposition", "endpoint")
# The values among which auto's two tuned constants are chosen.
FLATTENING_PS = (0.01, 0.05, 0.1, 0.2)
CAPS_KJ_MOL = tuple(range(50, 81, 2))

Pair = tuple[Series, Series]  # what is fitted, and what checks it


@cache
def case_study(name: str) -> list[tuple[Case, Series | None]]:
    """The series that the paper's method takes, each with its natural aging."""
    study = load_study(BUNDLE, study_files(BUNDLE)[name])
    assert study.table is not None
    series = list(read_aging(BUNDLE, study.table).series.values())
    natural = read_natural(BUNDLE, study.natural, study.table, series).series if study.natural else {}
    cases = cases_of(series, study.left_out)
    return [(case, natural.get(case.series.name)) for case in cases if study.methods[0].takes(case.series.name)]


def natural_pairs(name: str, left_out_of: str | None = None) -> list[Pair]:
    return [(case.readings(left_out_of), natural) for case, natural in case_study(name) if natural]


def held_out_pairs(*names: str) -> list[Pair]:
    series = [case.series for name in names for case, _ in case_study(name)]
    return [(s.select(s.temperature_c != s.ovens_c[0]), s.select(s.temperature_c == s.ovens_c[0])) for s in series]


def check(model: Model, truth: Series) -> Row:
    return row_of(check_of(model, natural_points(model, truth)))


def scored(pairs: list[Pair], method: str) -> Row:
    """A series that the method cannot fit, or gives no life, is missing from ``series``."""
    checks = []
    for fitted, truth in pairs:
        try:
            model = agelife.fit(fitted, method)
        except agelife.InputError:
            continue
        if model.scope.trend == "clear":
            checks.append(check(model, truth))
    return score_of(checks) if checks else {"series": 0}


def _checks_by_constants(pairs: list[Pair]) -> dict[tuple[float, float], list[Row]]:
    checks = {}
    for p in FLATTENING_PS:
        with patch.object(auto, "FLATTENING_P", p):
            models = [agelife.fit(fitted) for fitted, _ in pairs]
        for cap in CAPS_KJ_MOL:
            with patch.object(model_module, "DESIGN_EA_CAP_KJ_MOL", cap):
                checks[p, float(cap)] = [check(model, truth) for model, (_, truth) in zip(models, pairs, strict=True)]
    return checks


def _tuned(checks: dict[tuple[float, float], list[Row]], training: list[int]) -> tuple[float, float]:
    """The level with the least median error, then the lowest cap whose median design life is a third of the truth."""
    scores = {key: score_of([rows[i] for i in training]) for key, rows in checks.items()}
    p = min(FLATTENING_PS, key=lambda p: (round(scores[p, CAPS_KJ_MOL[0]]["median_factor"], 2), p))
    return p, next((cap for cap in CAPS_KJ_MOL if scores[p, cap]["design_median"] >= 1 / 3), CAPS_KJ_MOL[-1])


def rubber_left_out(pairs: list[Pair]) -> tuple[Row, dict[str, tuple[float, float]]]:
    """The score when each rubber is predicted with constants tuned on the other four, and those constants."""
    checks = _checks_by_constants(pairs)
    rubbers = [fitted.name.split("/")[0] for fitted, _ in pairs]
    constants = {
        out: _tuned(checks, [i for i, r in enumerate(rubbers) if r != out]) for out in (*dict.fromkeys(rubbers), "none")
    }
    return score_of([checks[constants[rubber]][i] for i, rubber in enumerate(rubbers)]), constants


def _show(title: str, rows: dict[str, Row]) -> None:
    print(f"\n{title}\n{pd.DataFrame(rows).T.astype(float).to_string(float_format='{:.3g}'.format, na_rep='–')}")


def main() -> None:
    shelf = natural_pairs("schoch_vulcanizates")
    rows = {method: scored(shelf, method) for method in METHODS}
    rows["ptt, author's exclusions"] = scored(natural_pairs("schoch_vulcanizates", "ptt"), "ptt")
    rows["auto, rubber left out"], constants = rubber_left_out(shelf)
    _show("Schoch: 12 years on the shelf", rows)
    print("(level, cap) with each rubber left out:", constants)

    (oven, natural), lives = natural_pairs("epdm8106_seal")[0], {}
    for method in METHODS:
        life = agelife.fit(oven, method).life(25, limit=60)
        lives[method] = {"life_days": life.days, "lower_days": life.lower_days, "design_days": life.design_days}
    truth_d = observed_days(agelife.fit(oven), natural, 25, 60)
    print(f"\nEPDM 8106: {truth_d:.0f} d to 60 % set at 25 °C", pd.DataFrame(lives).T.astype(float).round(), sep="\n")

    steps = natural_pairs("pu_step_stress")
    _show("Polyurethane: the constant-stress lives", {m: scored(steps, m) for m in ("auto", "global", "step_stress")})
    held_out = held_out_pairs("schoch_vulcanizates", "nbr26_seal", "epdm8106_seal")
    _show(
        f"The coolest oven held out: {len(held_out)} series", {method: scored(held_out, method) for method in METHODS}
    )


if __name__ == "__main__":
    main()

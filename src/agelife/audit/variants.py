"""Compare the results of each variant with those of its base, which is the method as the study runs it."""

import math
from typing import Any

from agelife.audit.reruns import Rerunner, changed_method
from agelife.store.records import Tables, rows_by_fit, score_of
from agelife.store.tables import Row


def compare_variants(rerunner: Rerunner) -> tuple[list[Row], list[Row]]:
    """Run every variant of the study. Return the rows of variants.csv, and a summary of each variant for the report."""
    rows = []
    summaries = []
    for name, variant in rerunner.variants.items():
        tables = rerunner.run(variant)
        method = changed_method(rerunner.study, variant).name
        lives = _lives_beside_base(name, tables, rerunner.tables)
        rows += lives
        summaries.append(
            {
                "name": name,
                "description": variant.description,
                "method": method,
                "lives": lives,
                "overview": _overview(tables, method),
                "base": _overview(rerunner.tables, method),
                "failures": [row["message"] for row in tables["findings"] if row["code"] == "not_fitted"],
            }
        )
    return rows, summaries


def _lives_beside_base(variant_name: str, tables: Tables, base_tables: Tables) -> list[Row]:
    """Return a row for each life of a variant, with the same life and the activation energy of the base beside it."""
    all_base_lives = rows_by_fit(base_tables["predictions"])
    rows = []
    for (series, method), lives in rows_by_fit(tables["predictions"]).items():
        ea_kj_mol = _activation_energy_kj_mol(tables, series, method)
        base_ea_kj_mol = _activation_energy_kj_mol(base_tables, series, method)
        for life, base_life in _paired_lives(lives, all_base_lives.get((series, method), [])):
            row = {
                "series": series,
                "method": method,
                "condition": life["condition"],
                "limit": life["limit"],
                "life_days": life["life_days"],
                "variant": variant_name,
                "base_life_days": base_life.get("life_days"),
                "ea_kj_mol": ea_kj_mol,
                "base_ea_kj_mol": base_ea_kj_mol,
            }
            if _is_finite_life(row["life_days"]) and _is_finite_life(row["base_life_days"]):
                row["life_over_base"] = row["life_days"] / row["base_life_days"]
            rows.append(row)
    return rows


def _paired_lives(lives: list[Row], base_lives: list[Row]) -> list[tuple[Row, Row]]:
    """Pair each life of a variant with the same life of the base, or with an empty row if the base's fit failed."""
    if not base_lives:
        return [(life, {}) for life in lives]
    if len(lives) != len(base_lives):
        # Only one of the two gives the lives of shares of the parts, so only the mean specimens can be compared.
        lives = [life for life in lives if life.get("surviving") is None]
        base_lives = [life for life in base_lives if life.get("surviving") is None]
    return list(zip(lives, base_lives, strict=True))


def _activation_energy_kj_mol(tables: Tables, series: str, method: str) -> float | None:
    """Return the activation energy of the first rate law that the method uses for the series, if it has one."""
    for row in tables["rate_models"]:
        if (row["series"], row["method"]) == (series, method) and row["used"] == "yes":
            return row.get("ea_kj_mol")
    return None


def _is_finite_life(days: float | None) -> bool:
    """Return whether a life is known, above zero and finite."""
    return days is not None and 0 < days < math.inf


def _overview(tables: Tables, method: str) -> dict[str, Any]:
    """Return the figures by which the report compares a variant with its base.

    For a single series they describe its fit. For several, they say how well all agree with the real-time readings.
    """
    checks = [row for row in tables["validation"] if row["method"] == method]
    models = [row for row in tables["rate_models"] if row["method"] == method and row["used"] == "yes"]
    fitted_series = {row["series"] for row in models}
    if len(fitted_series) == 1:
        return _overview_of_one_series(models[0], tables, checks)

    checks_with_ratio = [row for row in checks if row["life_ratio"] is not None]
    if not checks_with_ratio:
        return {}
    agreeing_count = sum(row.get("agrees") or 0 for row in checks)
    return score_of(checks_with_ratio) | {"agreeing": agreeing_count}


def _overview_of_one_series(model: Row, tables: Tables, checks: list[Row]) -> dict[str, Any]:
    """Return a fit's rate law and shift factors, and how many real-time readings it predicts within a factor of 2.

    ``model`` is the fit's row of rate_models.csv, and ``checks`` holds its row of validation.csv if it has one.
    """
    shift_rows = rows_by_fit(tables["shift_factors"])[model["series"], model["method"]]
    rows_of_level = [row for row in shift_rows if row.get("level") == model.get("level")]
    overview = {
        "ea_kj_mol": model.get("ea_kj_mol"),
        "r": model.get("r"),
        "rate_law": model["rate_law"],
        "shifts": [(row["temperature_c"], row["shift_factor"]) for row in rows_of_level],
    }
    if checks:
        overview["points"] = checks[0]["points"]
        overview["points_within_2x"] = checks[0]["points_within_2x"]
    return overview

"""Each variant's results beside those of the method that it changes."""

import math
from typing import Any

from agelife.audit.reruns import Rerunner, changed_method
from agelife.store.records import Tables, grouped, score_of
from agelife.store.tables import Row


def _used_model(tables: Tables, key: tuple[str, str]) -> Row:
    return next(
        (row for row in tables["rate_models"] if (row["series"], row["method"]) == key and row["used"] == "yes"), {}
    )


def _is_life(days: float | None) -> bool:
    return days is not None and 0 < days < math.inf


def _overview(tables: Tables, method: str) -> dict[str, Any]:
    """The figures that a variant is judged by: of its one series, or of all its series against natural aging."""
    checks = [row for row in tables["validation"] if row["method"] == method]
    models = [row for row in tables["rate_models"] if row["method"] == method and row["used"] == "yes"]
    overview: dict[str, Any] = {}
    if len({row["series"] for row in models}) == 1:
        key = models[0]["series"], method
        overview = {"ea_kj_mol": models[0].get("ea_kj_mol"), "r": models[0].get("r"), "rate_law": models[0]["rate_law"]}
        shifts = [row for row in grouped(tables["shift_factors"])[key] if row.get("level") == models[0].get("level")]
        overview["shifts"] = [(row["temperature_c"], row["shift_factor"]) for row in shifts]
        overview |= {name: checks[0][name] for name in ("points", "points_within_2x")} if checks else {}
    elif checked := [row for row in checks if row["life_ratio"] is not None]:
        overview = score_of(checked)
        overview["agreeing"] = sum(row.get("agrees") or 0 for row in checks)
    return overview


def compare_variants(rerunner: Rerunner) -> tuple[list[Row], list[Row]]:
    """The rows of variants.csv, and a summary of each variant for the report."""
    rows, summaries = [], []
    base_lives = grouped(rerunner.tables["predictions"])
    for name, variant in rerunner.variants.items():
        tables, method = rerunner.run(variant), changed_method(rerunner.study, variant).name
        own = []
        for key, lives in grouped(tables["predictions"]).items():
            energies = {"ea_kj_mol": _used_model(tables, key).get("ea_kj_mol")}
            energies["base_ea_kj_mol"] = _used_model(rerunner.tables, key).get("ea_kj_mol")
            for life, base in zip(lives, base_lives.get(key) or [{}] * len(lives), strict=True):
                row = {column: life[column] for column in ("series", "method", "condition", "limit", "life_days")}
                row |= {"variant": name, "base_life_days": base.get("life_days"), **energies}
                if _is_life(row["life_days"]) and _is_life(row["base_life_days"]):
                    row["life_over_base"] = row["life_days"] / row["base_life_days"]
                own.append(row)
        rows += own
        summaries.append(
            {"name": name, "description": variant.description, "method": method, "lives": own}
            | {"overview": _overview(tables, method), "base": _overview(rerunner.tables, method)}
            | {"failures": [row["message"] for row in tables["findings"] if row["code"] == "not_fitted"]}
        )
    return rows, summaries

"""The names of the result tables, and the columns that each of them always has."""

_FIT = ("series", "method")  # the two columns that say which fit a row belongs to

# The first columns of each table, in order. Further columns follow where they have values.
COLUMNS = {
    "tidy": ("series", "temperature_c", "time_d", "value", "step", "left_out", "left_out_of"),
    "isotherms": (*_FIT, "temperature_c"),
    "shift_factors": (*_FIT, "temperature_c", "shift_factor"),
    "rate_models": (
        *_FIT,
        "rate_law",
        "ea_kj_mol",
        "ea_lower_kj_mol",
        "ea_upper_kj_mol",
        "used",
        "curve",
        "line_up_to_c",
    ),
    "predictions": (
        *_FIT,
        "temperature_c",
        "limit",
        "life_days",
        "lower_days",
        "design_days",
        "condition",
        "retention",
        "observed_days",
    ),
    "thermal_index": (*_FIT, "limit", "retention", "hours", "ti_c", "lower_c", "upper_c", "hic_c"),
    "rates": (*_FIT, "temperature_c", "shift_factor", "ea_kj_mol"),
    "ages": (*_FIT, "condition", "age_days", "value", "lower", "upper"),
    "oven_times": (*_FIT, "condition", "age_days", "temperature_c", "oven_days", "design_oven_days"),
    "validation": (*_FIT, "life_ratio", "design_ratio", "mean_deviation", "points", "points_within_2x", "t0_c"),
    "validation_points": (*_FIT, "temperature_c", "time_d", "measured", "predicted", "predicted_days", "life_ratio"),
    "comparison": (
        *_FIT,
        "material",
        "property",
        "condition",
        "limit",
        "life_days",
        "lower_days",
        "design_days",
        "governs",
        "rank",
    ),
    "findings": ("series", "code", "severity", "message", "advice", "method"),
    "kinetics": ("method", "conversion", "ea_kj_mol", "se_kj_mol", "lower_kj_mol", "upper_kj_mol"),
    "audit": (
        "claim",
        "source",
        "printed",
        "computed",
        "verdict",
        "note",
        "relative_difference",
        "expected",
        "consequence",
        "result",
        "variant",
        "unit",
    ),
    "variants": ("variant", *_FIT, "condition", "limit", "life_days", "base_life_days", "ea_kj_mol", "base_ea_kj_mol"),
}

# The tables of the three fitting steps, each of which has the name of its step.
FIT_TABLES = ("isotherms", "shift_factors", "rate_models")
# The tables of the predictions step.
PREDICTION_TABLES = ("predictions", "thermal_index", "rates", "ages", "oven_times", "validation", "validation_points")

# From a tidy table to lives. {part} is empty, or such as /parts/3 where a study of very many series is split.


# Fit each oven alone.
use rule _step as isotherms with:
    input:
        "results/{study}/tidy.csv",
        "results/{study}/cache/tidy.json",
    output:
        "results/{study}{part}/isotherms.csv",
        "results/{study}{part}/cache/isotherms.json",
    log:
        "logs/{study}{part}/isotherms.log",
    group:
        "fit"
    params:
        **runs("scripts/isotherms.py"),


# Find how much faster each oven ages, and check the series.
use rule _step as shift_factors with:
    input:
        "results/{study}/tidy.csv",
        "results/{study}/cache/tidy.json",
        "results/{study}{part}/isotherms.csv",
        "results/{study}{part}/cache/isotherms.json",
    output:
        "results/{study}{part}/shift_factors.csv",
        "results/{study}{part}/cache/shift_factors.json",
    log:
        "logs/{study}{part}/shift_factors.log",
    group:
        "fit"
    params:
        **runs("scripts/shift_factors.py"),


# Fit the rate law, alone or jointly with the curve.
use rule _step as rate_models with:
    input:
        "results/{study}/tidy.csv",
        "results/{study}/cache/tidy.json",
        "results/{study}{part}/isotherms.csv",
        "results/{study}{part}/cache/isotherms.json",
        "results/{study}{part}/shift_factors.csv",
        "results/{study}{part}/cache/shift_factors.json",
        if_study_has("kinetics", "results/{study}/kinetics.csv", "results/{study}/cache/kinetics.json"),
        if_study_has("natural.fit", "results/{study}/natural.csv", "results/{study}/cache/natural.json"),
        if_study_has("natural.fit", files_named_by("service")),
    output:
        "results/{study}{part}/rate_models.csv",
        "results/{study}{part}/cache/rate_models.json",
    log:
        "logs/{study}{part}/rate_models.log",
    group:
        "fit"
    params:
        **runs("scripts/rate_models.py"),


# Give the lives and their bounds, and compare with natural aging.
use rule _step as predictions with:
    input:
        "results/{study}/tidy.csv",
        "results/{study}/cache/tidy.json",
        "results/{study}{part}/rate_models.csv",
        "results/{study}{part}/cache/rate_models.json",
        if_study_has("natural", "results/{study}/natural.csv", "results/{study}/cache/natural.json"),
        files_named_by("service", "history"),
    output:
        expand("results/{{study}}{{part}}/{table}.csv", table=PREDICTION_TABLES),
        "results/{study}{part}/cache/predictions.json",
    log:
        "logs/{study}{part}/predictions.log",
    group:
        "fit"
    params:
        **runs("scripts/predictions.py"),


FITTED = [
    *expand("results/{{study}}/{table}.csv", table=[*FIT_TABLES, *PREDICTION_TABLES]),
    *expand("results/{{study}}/cache/{step}.json", step=[*FIT_TABLES, "predictions"]),
]


# Join the parts of a split study.
use rule _step as merge with:
    input:
        of_each_part(FITTED),
    output:
        FITTED,
    log:
        "logs/{study}/merge.log",
    wildcard_constraints:
        study=PLAN.study_pattern(only_split=True),
    localrule: True
    params:
        **runs("scripts/merge.py"),


ruleorder: merge > isotherms > shift_factors > rate_models > predictions

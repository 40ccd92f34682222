# From raw files to tidy tables. Beside its table each step leaves a cache file, for what does not fit a table.


# Read the oven table, and mark the readings that the study leaves out.
use rule _step as tidy with:
    input:
        files_named_by("table"),
    output:
        "results/{study}/tidy.csv",
        "results/{study}/cache/tidy.json",
    log:
        "logs/{study}/tidy.log",
    localrule: True
    params:
        **runs("scripts/tidy.py"),


# Read the natural aging.
use rule _step as natural with:
    input:
        files_named_by("natural"),
        "results/{study}/tidy.csv",
        "results/{study}/cache/tidy.json",
    output:
        "results/{study}/natural.csv",
        "results/{study}/cache/natural.json",
    log:
        "logs/{study}/natural.log",
    localrule: True
    params:
        **runs("scripts/natural.py"),


# Find the activation energy from TGA or DSC runs.
use rule _step as kinetics with:
    input:
        files_named_by("kinetics"),
        if_study_has("table", "results/{study}/tidy.csv", "results/{study}/cache/tidy.json"),
    output:
        "results/{study}/kinetics.csv",
        "results/{study}/cache/kinetics.json",
    log:
        "logs/{study}/kinetics.log",
    localrule: True
    params:
        **runs("scripts/kinetics.py"),

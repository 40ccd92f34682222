# From results to what people read.


# Gather the findings of every step.
use rule _step as findings with:
    input:
        if_study_has("kinetics", "results/{study}/kinetics.csv", "results/{study}/cache/kinetics.json"),
        if_study_has("table", FITTED),
    output:
        report(
            "results/{study}/findings.csv", "../report/findings.rst", category="{study}", labels={"file": "findings"}
        ),
    log:
        "logs/{study}/findings.log",
    localrule: True
    params:
        **runs("scripts/findings.py"),


# Find which property limits each material, and rank the materials.
use rule _step as compare_series with:
    input:
        "results/{study}/cache/tidy.json",
        "results/{study}/cache/rate_models.json",
        "results/{study}/predictions.csv",
        files_named_by("service"),
    output:
        "results/{study}/comparison.csv",
    log:
        "logs/{study}/compare_series.log",
    localrule: True
    params:
        **runs("scripts/compare_series.py"),


RESULTS = [
    if_study_has("table.is_split", "results/{study}/comparison.csv"),
    if_study_has("control", "results/{study}/comparison.csv"),
    if_study_has("table", FITTED, "results/{study}/tidy.csv", "results/{study}/cache/tidy.json"),
    if_study_has("natural", "results/{study}/natural.csv", "results/{study}/cache/natural.json"),
    if_study_has("kinetics", "results/{study}/kinetics.csv", "results/{study}/cache/kinetics.json"),
    "results/{study}/findings.csv",
]


# Run the variants, and judge the paper's printed claims.
use rule _step as audit with:
    input:
        *RESULTS,
        files_named_by("audit"),
    output:
        "results/{study}/audit.csv",
        "results/{study}/variants.csv",
        "results/{study}/cache/audit.json",
    log:
        "logs/{study}/audit.log",
    params:
        **runs("scripts/audit.py"),


# Render the study's report, and its workbook.
use rule _step as report with:
    input:
        *RESULTS,
        if_study_has("audit", "results/{study}/audit.csv", "results/{study}/cache/audit.json"),
    output:
        report("reports/{study}.html", "../report/study.rst", category="{study}", labels={"file": "report"}),
        report("reports/{study}.xlsx", "../report/study.rst", category="{study}", labels={"file": "workbook"}),
        "results/{study}/cache/report.json",
    log:
        "logs/{study}/report.log",
    localrule: True
    params:
        **runs("scripts/report.py"),


# Write the report's figures as files. Each study is a rule too, and a stored study may be called figures. So this rule's
# name has a space, which no study's has. "use rule" cannot give such a name, so the rule repeats what _step holds.
rule:
    name:
        "figure files"
    input:
        *RESULTS,
    output:
        directory("reports/{study}_figures"),
        "results/{study}/cache/figures.json",
    log:
        "logs/{study}/figures.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        **runs("scripts/figures.py"),
    shell:
        COMMAND


# Compare the studies on one page.
use rule _step as index with:
    input:
        of_studies(PLAN.selected, "results/{study}/cache/report.json"),
    output:
        "reports/index.html",
    log:
        "logs/index.log",
    localrule: True
    params:
        **runs("scripts/index.py"),


# A target asks for the results as well as the reports, so that a deleted one comes back.
EVERYTHING = [
    *RESULTS,
    if_study_has("audit", rules.audit.output),
    rules.report.output,
    if_study_has("figures", "reports/{study}_figures", "results/{study}/cache/figures.json"),
]

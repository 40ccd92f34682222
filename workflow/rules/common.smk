# The functions that the rules use. The logic is in agelife.pipeline.

from pathlib import Path

from snakemake.iocontainers import Wildcards
from snakemake.settings.types import DeploymentMethod

from agelife import InputError
from agelife.pipeline import lock, orders
from agelife.pipeline.places import BUNDLE
from agelife.pipeline.plan import Plan, script_command
from agelife.store.documents import read_json
from agelife.store.layout import FIT_TABLES, PREDICTION_TABLES

PLAN = Plan(Path(), **(read_json(Path(config["agelife_run"])) if "agelife_run" in config else {}))
for message in PLAN.errors.values():
    logger.error(message)


wildcard_constraints:
    study=PLAN.study_pattern(),
    part=r"(/parts/\d+)?",


def runs(script):
    """A job's command, its cache key, and the file from which it reads its keys of the study and its paths."""
    step = Path(script).stem
    in_conda = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method

    def facts(wildcards):
        return PLAN.facts(step, wildcards.get("study", ""), wildcards.get("part", ""))

    return {
        "command": lambda wildcards: script_command(step, in_conda),
        "key": lambda wildcards: orders.digest(facts(wildcards)),
        "order": lambda wildcards, input, output: orders.issue(
            {"facts": facts(wildcards), "input": list(input), "output": list(output)}
        ),
    }


def files_named_by(*keys):
    return lambda wildcards: PLAN.raw_files(wildcards.study, *keys)


def paths(items, wildcards):
    """The paths that patterns, lists and input functions stand for."""
    for item in items:
        if isinstance(item, str):
            yield item.format(**wildcards)
        else:
            yield from item(wildcards) if callable(item) else paths(item, wildcards)


def if_study_has(section, *inputs):
    return lambda wildcards: list(paths(inputs, wildcards)) if PLAN.has(wildcards.study, section) else []


def of_each_part(patterns):
    return lambda wildcards: [
        pattern.format(study=f"{wildcards.study}/parts/{number}")
        for number in range(1, PLAN.parts(wildcards.study) + 1)
        for pattern in patterns
    ]


def of_studies(names, *inputs):
    """A wrong study stops the run here, before any job."""
    return lambda wildcards: [path for name in names for path in paths(inputs, Wildcards(fromdict={"study": name}))]


def memory_mb(wildcards, attempt):
    return attempt * (1000 + round(25 * megabytes(wildcards)))


def minutes(wildcards, attempt):
    return attempt * (15 + round(megabytes(wildcards)))


def megabytes(wildcards):
    return PLAN.megabytes(wildcards.study) if wildcards else 0


def hold_folder():
    try:
        PLAN.lock = lock.hold(Path())
    except InputError as error:
        raise WorkflowError(str(error)) from None
    orders.drop_earlier()

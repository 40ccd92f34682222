# The functions that the rules use. The logic is in agelife.pipeline.

from pathlib import Path

from snakemake.iocontainers import Wildcards
from snakemake.settings.types import DeploymentMethod

from agelife import InputError
from agelife.config.overrides import overrides_from
from agelife.pipeline import job_files, start
from agelife.pipeline.locations import BUNDLE
from agelife.pipeline.plan import Plan, script_command
from agelife.store.documents import read_json
from agelife.store.layout import FIT_TABLES, PREDICTION_TABLES

IS_MODULE = not workflow.modifier.is_main_snakefile()


def refusing(action, *arguments):
    try:
        return action(*arguments)
    except InputError as error:
        raise WorkflowError(f"{start.REFUSED}{error}") from None


def planned():
    places = ["config/", "data/", "results/", "reports/", "logs/"]
    if [workflow.modifier.path_modifier.replace_prefix(place) for place in places] != places:
        raise InputError(
            "As a module, agelife takes no prefix or replace_prefix, since its studies name their files from the "
            "working folder and its reports link to one another. Use workdir, or --directory."
        )
    # A workflow that includes this one shares its config, whose other keys are its own business.
    given = dict(config if IS_MODULE else workflow.config_settings.overwrite_config)
    run = read_json(Path(given.pop(job_files.RUN_KEY))) if job_files.RUN_KEY in given else {}
    return Plan(Path(), overrides=overrides_from(Path(), given, workflow.config_settings.config), **run)


PLAN = refusing(planned)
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
        "key": lambda wildcards: job_files.digest(facts(wildcards)),
        "order": lambda wildcards, input, output: job_files.issue(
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

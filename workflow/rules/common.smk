# The functions that the rules use. The logic is in agelife.pipeline.

from pathlib import Path

from snakemake.iocontainers import Wildcards
from snakemake.settings.types import DeploymentMethod

from agelife import InputError
from agelife.config.overrides import overrides_from
from agelife.pipeline import job_files, supervision
from agelife.pipeline.case_studies import supply_case_study_tables
from agelife.pipeline.locations import BUNDLE
from agelife.pipeline.plan import Plan, script_command
from agelife.store.documents import read_json
from agelife.store.layout import FIT_TABLES, PREDICTION_TABLES

# Whether another workflow includes this one as a module.
IS_MODULE = not workflow.modifier.is_main_snakefile()


def as_workflow_error(function, *arguments):
    """Call a function. If it meets bad input, stop the workflow with that message and no traceback."""
    try:
        return function(*arguments)
    except InputError as error:
        raise WorkflowError(f"{supervision.REFUSED}{error}") from None


def plan_of_run():
    """Load the studies of the working folder, with the keys that --config replaces."""
    folders = ["config/", "data/", "results/", "reports/", "logs/"]
    supervision.refuse_prefix(folders, [workflow.modifier.path_modifier.replace_prefix(folder) for folder in folders])
    if IS_MODULE:
        for line in supply_case_study_tables(Path()):
            logger.info(line)
    # A workflow that includes this one shares its config, whose other keys are its own business.
    given = dict(config if IS_MODULE else workflow.config_settings.overwrite_config)
    selection = {}
    if job_files.RUN_KEY in given:
        selection = read_json(Path(given.pop(job_files.RUN_KEY)))
    return Plan(Path(), overrides=overrides_from(Path(), given, workflow.config_settings.config), **selection)


PLAN = as_workflow_error(plan_of_run)
for message in PLAN.errors.values():
    logger.error(message)


wildcard_constraints:
    study=PLAN.study_pattern(),
    part=r"(/parts/\d+)?",


def runs(script):
    """Return a rule's params: the command for this script, and the file that says what to do."""
    step = Path(script).stem
    in_conda = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method

    def facts(wildcards):
        """Return what the job depends on besides its input files: its keys of the study, its code and raw files."""
        return PLAN.facts(step, wildcards.get("study", ""), wildcards.get("part", ""))

    return {
        "command": lambda wildcards: script_command(step, in_conda),
        "job_file": lambda wildcards, input, output: job_files.write(
            {"facts": facts(wildcards), "input": list(input), "output": list(output)}
        ),
    }


def files_named_by(*keys):
    """Return an input function for the raw files that these keys of the study name."""
    return lambda wildcards: PLAN.raw_files(wildcards.study, *keys)


def paths(items, wildcards):
    """Return the paths that patterns, input functions and lists of either stand for, with these wildcards."""
    resolved = []
    for item in items:
        if isinstance(item, str):
            resolved.append(item.format(**wildcards))
        elif callable(item):
            resolved += item(wildcards)
        else:
            resolved += paths(item, wildcards)
    return resolved


def if_study_has(section, *inputs):
    """Return an input function that gives these inputs only for a study that has this key."""
    return lambda wildcards: paths(inputs, wildcards) if PLAN.has(wildcards.study, section) else []


def of_each_part(patterns):
    """Return an input function for these files of every part of a split study."""
    return lambda wildcards: [
        pattern.format(study=f"{wildcards.study}/parts/{number}")
        for number in range(1, PLAN.parts(wildcards.study) + 1)
        for pattern in patterns
    ]


def of_studies(names, *inputs):
    """Return an input function for these inputs of each named study. A wrong study stops the run here, before any job."""
    return lambda wildcards: [path for name in names for path in paths(inputs, Wildcards(fromdict={"study": name}))]


def memory_mb(wildcards, attempt):
    """Return the memory that a job asks a cluster for. A second attempt asks for twice as much."""
    return attempt * (1000 + round(25 * megabytes(wildcards)))


def minutes(wildcards, attempt):
    """Return the time that a job asks a cluster for. A second attempt asks for twice as much."""
    return attempt * (15 + round(megabytes(wildcards)))


def megabytes(wildcards):
    """Return the size of the raw files of the job's study, in MB. The index has no study, and gets 0."""
    return PLAN.megabytes(wildcards.study) if wildcards else 0

"""``agelife verify``: say whether a folder's stored results follow from its tables and studies. It changes nothing."""

import sys
from argparse import Namespace
from pathlib import Path

from agelife.cli import exit_status
from agelife.cli.run import chosen_studies
from agelife.pipeline import stale_results
from agelife.pipeline.plan import Plan
from agelife.translation import _, ngettext
from agelife.verification.comparing import (
    FileDifferences,
    file_differences,
    files_not_recomputed,
    files_of_study,
    notes_on_making,
)
from agelife.verification.recomputing import recomputed

_INDEX = Path("reports/index.html")


def _difference_lines(differences: list[FileDifferences]) -> list[str]:
    """Return a line for each file that differs, each with indented lines that say how."""
    lines = []
    for file in differences:
        lines += [f"{file.path.as_posix()}:", *(f"  {sentence}" for sentence in file.first)]
        if file.more:
            more = ngettext("There is {count:,} more difference.", "There are {count:,} more differences.", file.more)
            lines.append(f"  {more.format(count=file.more)}")
    return lines


def _verify_study(folder: Path, scratch: Path, name: str, leftovers: list[Path]) -> int:
    """Print whether a study's stored files agree with those recomputed in ``scratch``, and return the exit status.

    ``leftovers`` are the files that agelife wrote for an earlier form of a study.
    """
    paths = files_of_study(scratch, name)
    if not any((folder / path).exists() for path in paths):
        print(_("{study}: there are no stored results to verify.").format(study=name))
        return exit_status.FAILURE
    differences = file_differences(folder, scratch, paths)
    notes = notes_on_making(folder, scratch, name)
    for path in files_not_recomputed(folder, scratch, name):
        if path in leftovers:
            differences.append(FileDifferences(path, [_("It is left from an earlier form of the study.")], more=0))
        else:
            notes.append(_("{path} is no result of agelife's, and was not checked.").format(path=path.as_posix()))
    if differences:
        outcome = _("{study}: the stored results differ from what its tables and its study give.")
    else:
        outcome = _("{study}: the stored results and reports follow from its tables and its study.")
    print(outcome.format(study=name), *notes, *_difference_lines(differences), sep="\n  ")
    return exit_status.FAILURE if differences else exit_status.SUCCESS


def command(arguments: Namespace) -> int:
    """Verify the chosen studies of the working folder, and return the exit status."""
    folder = arguments.dir.absolute()
    plan = Plan(folder, list(chosen_studies(arguments.dir, arguments.studies)))
    statuses = [exit_status.SUCCESS]
    leftovers = stale_results.leftovers(folder, plan.studies)
    with recomputed(plan, ["--cores", str(arguments.cores or "all")]) as (scratch, run):
        for name, failure in run.failures.items():
            if failure is None:
                statuses.append(_verify_study(folder, scratch, name, leftovers))
                continue
            message = _("{study} cannot be recomputed: {cause}")
            print("agelife:", message.format(study=name, cause=plan.errors.get(name, failure.message)), file=sys.stderr)
            if not failure.is_bad_input:
                print(_("That log is not kept. To get it, use agelife run on a copy of the folder."), file=sys.stderr)
            statuses.append(exit_status.BAD_INPUT if failure.is_bad_input else exit_status.FAILURE)

        # The index repeats every study's answer. Plain Snakemake with one target leaves none.
        has_all_answers = set(statuses) == {exit_status.SUCCESS} and plan.selected == list(plan.paths)
        index = [_INDEX] if has_all_answers and (folder / _INDEX).exists() else []
        if differences := file_differences(folder, scratch, index):
            print(*_difference_lines(differences), sep="\n")
            statuses.append(exit_status.FAILURE)
    for line in stale_results.notice(arguments.dir, plan.studies):
        print(line)
    return max(statuses)

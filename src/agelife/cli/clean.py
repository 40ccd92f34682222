"""``agelife clean``: remove the results and reports of studies that were renamed or deleted."""

from argparse import Namespace

from agelife.cli import exit_status
from agelife.errors import InputError
from agelife.pipeline import backups, lock, stale_results
from agelife.pipeline.plan import Plan
from agelife.pipeline.runner import run_studies
from agelife.translation import _


def command(arguments: Namespace) -> int:
    """Remove the files that no study of the working folder makes any more, and return the exit status."""
    folder = arguments.dir
    if not folder.is_dir():
        raise InputError(_("There is no folder {folder}.").format(folder=folder))
    with lock.hold(folder):
        files = stale_results.leftovers(folder, Plan(folder).studies)
        if not files:
            print(_("Nothing is left of a renamed or deleted study."))
            return exit_status.SUCCESS
        for line in stale_results.remove(folder, files):
            print(line)
        print(_("Removed {files}.").format(files=backups.named(files)))
        # A run with no study only rewrites the index, without the removed studies.
        for note in run_studies(folder, [], ["--cores", "1"]).notes:
            print(note)
    return exit_status.SUCCESS

"""``agelife clean``: remove the results and reports of studies that are gone."""

from argparse import Namespace

from agelife.errors import InputError
from agelife.pipeline import backups, lock, stale_results
from agelife.pipeline.plan import Plan
from agelife.pipeline.runner import run_studies


def command(arguments: Namespace) -> int:
    folder = arguments.dir
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}.")
    with lock.hold(folder):
        files = stale_results.leftovers(folder, Plan(folder).studies)
        if not files:
            print("Nothing is left of a renamed or deleted study.")
            return 0
        print(*stale_results.remove(folder, files), f"Removed {backups.named(files)}.", sep="\n")
        # With no study to run, this only takes the removed ones off the index.
        for note in run_studies(folder, [], ["--cores", "1"]).notes:
            print(note)
    return 0

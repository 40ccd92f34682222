"""``agelife check``. It writes nothing."""

import sys
from argparse import Namespace

from agelife.cli.run import chosen_studies
from agelife.config.loading import load_study
from agelife.errors import InputError
from agelife.pipeline import stale_results
from agelife.pipeline.dry_run import dry_run


def command(arguments: Namespace) -> int:
    status, folder, studies = 0, arguments.dir, {}
    for name, path in chosen_studies(folder, arguments.studies).items():
        try:
            studies[name] = load_study(folder, path)
            lines = dry_run(folder, studies[name])
        except InputError as error:
            print(f"agelife: {name}: {error}", file=sys.stderr)
            status = 2
        else:
            print(f"{name}: ready to run", *lines, sep="\n  ")
    for line in stale_results.notice(folder, studies):
        print(line)
    return status

"""Measure ratios of CPU time, and print each beside its target. This needs a POSIX system."""

import argparse
import os
import tempfile
from pathlib import Path

GROUPS = ("fits", "commands", "scale")


def main() -> None:
    """Run the groups of benchmarks that the command line asks for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=GROUPS, action="append", help="default: all, of which scale takes longest")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()

    # Idle threads would count as CPU time. NumPy reads this variable when it is imported, so the import comes after.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from benchmarks import commands, fits

    with tempfile.TemporaryDirectory() as folder:
        # These are generators, so a group runs only when its results are asked for.
        results_by_group = {
            "fits": fits.time_all_fits(arguments.repeats),
            "commands": commands.time_everyday_commands(Path(folder), arguments.repeats),
            "scale": commands.time_large_tables(Path(folder)),
        }
        for group in arguments.only or GROUPS:
            for result in results_by_group[group]:
                print(result, flush=True)


if __name__ == "__main__":
    main()

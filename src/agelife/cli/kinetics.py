"""``agelife kinetics``: write a study that finds the activation energy from TGA or DSC runs, and run it."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from agelife.cli.flags import given_keys
from agelife.cli.new_study import RAW_DATA, add_and_run, safe_file_name, study_name
from agelife.cli.origins import Copy
from agelife.thermal.options import KineticsOptions


def _copies(files: Sequence[Path], name: str) -> list[Copy]:
    """Return where each run goes in the working folder. A file whose name is taken gets its number before it."""
    sources_by_target: dict[Path, Path] = {}
    for number, source in enumerate(files, start=1):
        target = RAW_DATA / name / safe_file_name(source)
        if target in sources_by_target:
            target = target.with_name(f"{number}_{target.name}")
        sources_by_target[target] = source
    return [Copy(source, target) for target, source in sources_by_target.items()]


def command(arguments: Namespace) -> int:
    """Copy the runs into the working folder, write their study and run it. Return the exit status."""
    name = study_name(arguments, Path("thermal_analysis"))
    options = given_keys(arguments, KineticsOptions)

    def study_keys(paths: Sequence[str]) -> dict[str, Any]:
        """Return the keys of the study, given the paths of the runs."""
        return {"kinetics": options | {"files": list(paths)}}

    return add_and_run(arguments, name, study_keys, _copies(arguments.files, name))

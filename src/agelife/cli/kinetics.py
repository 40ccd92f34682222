"""``agelife kinetics``: from TGA or DSC runs to an activation energy."""

from argparse import Namespace
from pathlib import Path

from agelife.cli.arguments import given
from agelife.cli.new_study import RAW, add_and_run, safe_file_name, study_name
from agelife.cli.origins import Copy
from agelife.thermal.options import KineticsOptions


def command(arguments: Namespace) -> int:
    name = study_name(arguments, Path("thermal_analysis"))
    sources: dict[Path, Path] = {}
    for number, source in enumerate(arguments.files, start=1):
        target = RAW / name / safe_file_name(source)
        sources[target.with_name(f"{number}_{target.name}") if target in sources else target] = source
    options = given(arguments, KineticsOptions)
    copies = [Copy(source, target) for target, source in sources.items()]
    return add_and_run(arguments, name, lambda files: {"kinetics": options | {"files": list(files)}}, copies)

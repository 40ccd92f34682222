"""Supply the tables of the case studies to a folder that has only their configs, as snakedeploy leaves it."""

import shutil
from pathlib import Path

from agelife.config.loading import study_files
from agelife.pipeline.locations import BUNDLE
from agelife.store.atomic import replacing
from agelife.translation import _


def supply_case_study_tables(folder: Path) -> list[str]:
    """Copy each table that comes with agelife into the folder, if a case study there names it and it is missing.

    Returns a line for the user about each copy. No file is replaced.
    """
    case_studies = study_files(BUNDLE)
    texts = [(folder / path).read_bytes() for name, path in study_files(folder).items() if name in case_studies]
    lines = []
    for source in sorted((BUNDLE / "data/raw").glob("*.csv")):
        place = source.relative_to(BUNDLE)
        is_named = any(place.as_posix().encode() in text for text in texts)
        if is_named and not (folder / place).exists():
            with replacing(folder / place) as scratch:
                shutil.copyfile(source, scratch)
            lines.append(_("{file} was missing, so the one that comes with agelife is used.").format(file=place))
    return lines

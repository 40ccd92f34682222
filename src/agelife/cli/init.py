"""``agelife init``: make a working folder with a template study, or with the case studies."""

import shutil
from argparse import Namespace
from pathlib import Path

from agelife.cli import exit_status
from agelife.pipeline.locations import BUNDLE
from agelife.pipeline.quoting import command_line
from agelife.store.atomic import replacing
from agelife.translation import _


def _files_to_copy(with_examples: bool) -> dict[Path, Path]:
    """Return the files that come with agelife and belong in a new working folder, by their place in that folder."""
    sources = {Path("config", name): BUNDLE / "config" / name for name in ("config.yaml", "README.md")}
    if with_examples:
        for folder in ("config/studies", "data/raw"):
            for path in sorted((BUNDLE / folder).glob("*.*")):
                sources[path.relative_to(BUNDLE)] = path
    else:
        sources[Path("config/studies/example.yaml")] = BUNDLE / "config/template/example.yaml"
        sources[Path("data/raw/example.csv")] = BUNDLE / "config/template/example.csv"
    return sources


def command(arguments: Namespace) -> int:
    """Copy the starting files into the folder without replacing any that is there, and return the exit status."""
    for place, source in _files_to_copy(arguments.examples).items():
        target = arguments.dir / place
        if not target.exists():
            with replacing(target) as scratch:
                shutil.copyfile(source, scratch)
        elif target.read_bytes() != source.read_bytes():
            print(_("Kept {file}, which differs from the one that agelife ships.").format(file=target))
    print(_("The studies are in {folder}.").format(folder=arguments.dir / "config/studies"))
    print(_("Run them with: {command}").format(command=command_line("run", "--dir", arguments.dir)))
    return exit_status.SUCCESS

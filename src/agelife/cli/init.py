"""``agelife init``: a new working folder."""

import shutil
from argparse import Namespace
from pathlib import Path

from agelife.pipeline.locations import BUNDLE
from agelife.pipeline.quoting import command_line
from agelife.store.atomic import replacing


def _sources(examples: bool) -> dict[Path, Path]:
    """What to copy, by its place in the working folder."""
    sources = {Path("config", name): BUNDLE / "config" / name for name in ("config.yaml", "README.md")}
    if examples:
        files = (path for folder in ("config/studies", "data/raw") for path in sorted((BUNDLE / folder).glob("*.*")))
        return sources | {path.relative_to(BUNDLE): path for path in files}
    template = BUNDLE / "config/template"
    return sources | {
        Path("config/studies/example.yaml"): template / "example.yaml",
        Path("data/raw/example.csv"): template / "example.csv",
    }


def command(arguments: Namespace) -> int:
    for place, source in _sources(arguments.examples).items():
        target = arguments.dir / place
        if not target.exists():
            with replacing(target) as scratch:
                shutil.copyfile(source, scratch)
        elif target.read_bytes() != source.read_bytes():
            print(f"Kept {target}, which differs from the one that agelife ships.")
    print(f"The studies are in {arguments.dir / 'config/studies'}.")
    print(f"Run them with: {command_line('run', '--dir', arguments.dir)}")
    return 0

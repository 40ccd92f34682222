"""Where the tables of a working folder came from, so that a change of the user's own file does not go unnoticed."""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from agelife.config.loading import study_files
from agelife.config.shapes import rebuilt
from agelife.config.yaml_file import read_yaml
from agelife.errors import InputError
from agelife.pipeline.backups import file_hash
from agelife.pipeline.quoting import command_line
from agelife.store.documents import read_json, write_json

_RECORDS = Path(".agelife/origins")


@dataclass(frozen=True)
class Copy:
    """The user's file, its place in the working folder, and the flag that named it, if any."""

    source: Path
    target: Path
    flag: str = ""


@dataclass(frozen=True)
class Origin:
    """A copy as it was taken in. ``nearby`` leads from the working folder to the source, for when both have moved."""

    target: str
    path: str
    nearby: str
    sha256: str
    flag: str

    def source(self, folder: Path) -> Path:
        nearby = folder / self.nearby
        return nearby.resolve() if nearby.is_file() else Path(self.path)

    def has_changed(self, folder: Path) -> bool:
        """A source that is gone, or on a drive that is not there, has nothing to say."""
        try:
            return file_hash(self.source(folder)) not in (self.sha256, file_hash(folder / self.target))
        except OSError:
            return False


@dataclass(frozen=True)
class Intake:
    """The command that made a study: its name, its flags but those of the files, and the files."""

    name: str
    command: str
    options: tuple[str, ...]
    origins: tuple[Origin, ...]


def remember(folder: Path, name: str, command: str, options: Sequence[str], copies: Sequence[Copy]) -> None:
    origins = []
    for copy in copies:
        nearby = path = str(copy.source.resolve())
        with suppress(ValueError):  # on another drive
            nearby = Path(os.path.relpath(path, folder.resolve())).as_posix()
        origins.append(Origin(copy.target.as_posix(), path, nearby, file_hash(folder / copy.target), copy.flag))
    write_json(folder / _RECORDS / f"{name}.json", Intake(name, command, tuple(options), tuple(origins)))


def names_file(study: Path, target: str) -> bool:
    try:
        return json.dumps(target) in json.dumps(read_yaml(study))
    except InputError:
        return target in study.read_text("utf-8", "replace")


def intake_of(folder: Path, name: str, study: Path) -> Intake | None:
    """The study's own record, or that of the study from which it was renamed or copied."""
    for path in sorted((folder / _RECORDS).glob("*.json"), key=lambda path: (path.stem != name, path)):
        intake: Intake = rebuilt(Intake, read_json(path))
        if any(names_file(study, origin.target) for origin in intake.origins):
            return intake
    return None


def changed_sources(folder: Path, names: Sequence[str]) -> Iterator[str]:
    """A notice for each study whose table has changed outside the working folder."""
    paths = study_files(folder)
    for name in names:
        study = folder / paths[name]
        if (intake := intake_of(folder, name, study)) is None:
            continue
        changed = [o.source(folder) for o in intake.origins if o.has_changed(folder) and names_file(study, o.target)]
        if changed:
            files = [word for origin in intake.origins for word in (origin.flag, origin.source(folder)) if word]
            owner = intake.name if intake.name in paths else name
            line = command_line(intake.command, *files, *intake.options, "--name", owner, "--dir", folder.resolve())
            yield (
                f"{name}: {' and '.join(map(str, changed))} {'have' if changed[1:] else 'has'} changed since agelife "
                f"took its copy. What follows is from the earlier copy. To take the change in, run:\n  {line}"
            )

"""Store where the tables of a working folder came from, so that a change of the user's own file is noticed."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from agelife.cli.flags import with_current_flags
from agelife.config.loading import study_files
from agelife.config.shapes import from_stored_json
from agelife.config.yaml_file import read_yaml
from agelife.errors import InputError
from agelife.pipeline.quoting import command_line
from agelife.pipeline.receipts import file_hash
from agelife.store.atomic import replacing
from agelife.store.documents import read_json, write_json
from agelife.translation import ngettext

# This folder has one JSON file for each study, whose keys are the fields of StoredCommand and Origin.
_STORED_COMMANDS = Path(".agelife/origins")


@dataclass(frozen=True)
class Copy:
    """A file of the user's that is to be copied into the working folder."""

    source: Path  # the user's file
    target: Path  # its place, relative to the working folder
    flag: str = ""  # the flag that named it, such as --natural, or empty if it was a plain argument


@dataclass(frozen=True)
class Origin:
    """Where a copy in the working folder came from."""

    target: str  # the copy, relative to the working folder
    path: str  # the user's file, as an absolute path
    nearby: str  # the user's file relative to the working folder, which still finds it after both have moved
    sha256: str  # the hash of the file when it was copied
    flag: str  # the flag that named it, or empty

    def source(self, folder: Path) -> Path:
        """Return the user's file: by its path from the working folder if it is there, or else by its absolute path."""
        nearby_file = folder / self.nearby
        return nearby_file.resolve() if nearby_file.is_file() else Path(self.path)

    def has_changed(self, folder: Path) -> bool:
        """Return whether the user's file differs both from what was copied and from the copy as it is today.

        A file that is gone, or is on a drive that is not connected, does not count as changed.
        """
        try:
            return file_hash(self.source(folder)) not in (self.sha256, file_hash(folder / self.target))
        except OSError:
            return False


@dataclass(frozen=True)
class StoredCommand:
    """The command that made a study."""

    name: str  # the name that it gave the study
    command: str  # analyze or kinetics
    options: tuple[str, ...]  # the flags that gave the study its keys, as the words of a command line
    origins: tuple[Origin, ...]  # the files that it copied
    blocks_origins: tuple[Origin, ...] = ()  # the files whose blocks it wrote into the study


def _origin_of(folder: Path, copy: Copy) -> Origin:
    """Return the record of a copy that has just been written."""
    absolute_path = str(copy.source.resolve())
    try:
        relative_path = Path(os.path.relpath(absolute_path, folder.resolve())).as_posix()
    except ValueError:  # the file is on another drive of Windows
        relative_path = absolute_path
    return Origin(
        target=copy.target.as_posix(),
        path=absolute_path,
        nearby=relative_path,
        sha256=file_hash(folder / copy.target),
        flag=copy.flag,
    )


def _store_blocks_file(folder: Path, name: str, flag: str, file: Path) -> Origin:
    """Store a copy of the blocks file that a flag named, by which a later change of that file is seen."""
    copy = Copy(file, _STORED_COMMANDS / f"{name}.{flag.removeprefix('--')}.yaml", flag)
    with replacing(folder / copy.target) as scratch:
        scratch.write_bytes(file.read_bytes())
    return _origin_of(folder, copy)


def store_command(
    folder: Path,
    name: str,
    command: str,
    options: Sequence[str],
    copies: Sequence[Copy],
    blocks_files: Mapping[str, Path],
) -> None:
    """Store in the working folder the subcommand, the flags and the files that made the study of this name.

    ``blocks_files`` are the files whose blocks the study holds, by the flags that named them.
    """
    origins = tuple(_origin_of(folder, copy) for copy in copies)
    blocks_origins = tuple(_store_blocks_file(folder, name, flag, file) for flag, file in blocks_files.items())
    stored = StoredCommand(name, command, tuple(options), origins, blocks_origins)
    write_json(folder / _STORED_COMMANDS / f"{name}.json", stored)


def names_file(study_file: Path, target: str) -> bool:
    """Return whether any key of the study has the path ``target`` as its value."""
    try:
        # In JSON every text is in quotes, so only a whole value can match, and no comment can.
        return json.dumps(target) in json.dumps(read_yaml(study_file))
    except InputError:
        # The file is not valid YAML at present, so only its raw text can be searched.
        return target in study_file.read_text("utf-8", "replace")


def stored_command_of(folder: Path, name: str, study_file: Path) -> StoredCommand | None:
    """Return the command that made a study, or the one from which it was renamed or copied. It may be unknown.

    That is the first stored command that copied one of the study's files. The one of the study's name is tried first.
    """
    paths = sorted((folder / _STORED_COMMANDS).glob("*.json"), key=lambda path: (path.stem != name, path))
    for path in paths:
        try:
            stored: StoredCommand = from_stored_json(StoredCommand, read_json(path))
        except (ValueError, TypeError):  # It is damaged, as after a half-finished sync.
            continue
        if any(names_file(study_file, origin.target) for origin in stored.origins):
            return replace(stored, options=with_current_flags(stored.options))
    return None


def _command_to_repeat(folder: Path, stored: StoredCommand, name: str) -> str:
    """Return the command line that runs a stored command again, for the study of this name."""
    file_words: list[str | Path] = []
    for origin in stored.origins:
        if origin.flag:
            file_words.append(origin.flag)
        file_words.append(origin.source(folder))
    for origin in stored.blocks_origins:
        # A file of blocks is often deleted once the study holds them. Its copy then stands in for it.
        source = origin.source(folder)
        file_words += [origin.flag, source if source.is_file() else (folder / origin.target).resolve()]
    return command_line(stored.command, *file_words, *stored.options, "--name", name, "--dir", folder.resolve())


def changed_source_notices(folder: Path, names: Sequence[str]) -> list[str]:
    """Return a notice for each of these studies whose table or blocks file has changed outside the working folder."""
    study_paths = study_files(folder)
    notices = []
    for name in names:
        study_file = folder / study_paths[name]
        stored = stored_command_of(folder, name, study_file)
        if stored is None:
            continue
        changed_files = [
            str(origin.source(folder))
            for origin in stored.origins
            if origin.has_changed(folder) and names_file(study_file, origin.target)
        ]
        changed_files += [str(origin.source(folder)) for origin in stored.blocks_origins if origin.has_changed(folder)]
        if not changed_files:
            continue
        message = ngettext(
            "{files} has changed since agelife took its copy. "
            "What follows is from the earlier copy. To take the change in, run:",
            "{files} have changed since agelife took its copies. "
            "What follows is from the earlier copies. To take the changes in, run:",
            len(changed_files),
        ).format(files=", ".join(changed_files))
        # If this study is a copy of one that still exists, the tables belong to that one.
        owning_study = stored.name if stored.name in study_paths else name
        notices.append(f"{name}: {message}\n  {_command_to_repeat(folder, stored, owning_study)}")
    return notices

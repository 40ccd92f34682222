"""Add a study and copies of its tables to a working folder, without losing what is there. For analyze and kinetics."""

import filecmp
import re
import shutil
from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from agelife.cli.blocks_file import with_changed_blocks
from agelife.cli.flags import given_blocks_files, study_flags
from agelife.cli.origins import Copy, StoredCommand, names_file, store_command, stored_command_of
from agelife.cli.run import run_and_print
from agelife.cli.shared_flags import figure_formats
from agelife.cli.study_text import began_as, study_text, was_edited
from agelife.config.loading import RESERVED, STUDIES, check_name, check_whole, study_files, validated
from agelife.config.study import FORMAT, Study
from agelife.errors import InputError
from agelife.pipeline import backups, lock
from agelife.pipeline.dry_run import dry_run
from agelife.pipeline.receipts import file_hash
from agelife.store.atomic import replacing, write_text
from agelife.translation import _

# A function that returns the keys of a study, given the paths of its files in the order of their copies.
KeysFromPaths = Callable[[Sequence[str]], dict[str, Any]]

RAW_DATA = Path("data/raw")
_LONGEST_DEFAULT_NAME = 40


def study_name(arguments: Namespace, file: Path) -> str:
    """Return the name that --name gives, or else a valid name made from that of the file."""
    if arguments.name is not None:
        return check_name(arguments.name)
    plain_stem = re.sub(r"[^\w.-]+", "_", file.stem)
    name = plain_stem[:_LONGEST_DEFAULT_NAME].strip("_.-") or "study"
    if name.lower() in RESERVED:
        name += "_study"
    return check_name(name)


def safe_file_name(file: Path) -> str:
    """Return the file's name without the characters that some system, or Snakemake, would not take as they are."""
    return re.sub(r"[^\w.() -]+", "_", file.name).lstrip(".- ") or "table"


def _at_earlier_place(folder: Path, earlier_command: StoredCommand | None, copy: Copy) -> Copy:
    """Return the copy with the place that the earlier command gave to the same file, or unchanged if it gave none.

    The two places differ if the study has been renamed, since its copies then stay where they are. ``earlier_command``
    is the one that made the study, if it is known. Its ``origins`` are the files that it copied.
    """
    if earlier_command is None:
        return copy
    for origin in earlier_command.origins:
        if origin.source(folder) == copy.source.resolve() and origin.flag == copy.flag:
            return Copy(copy.source, Path(origin.target), copy.flag)
    return copy


def _copies_if_repeated(
    arguments: Namespace, earlier_command: StoredCommand | None, copies: Sequence[Copy]
) -> list[Copy] | None:
    """Return the copies at their earlier places if this command has the earlier one's flags and files, or else None."""
    if earlier_command is None or earlier_command.options != study_flags(arguments):
        return None
    if {origin.flag for origin in earlier_command.blocks_origins} != set(given_blocks_files(arguments)):
        return None
    earlier_copies = [_at_earlier_place(arguments.dir, earlier_command, copy) for copy in copies]
    targets = [copy.target.as_posix() for copy in earlier_copies]
    if targets != [origin.target for origin in earlier_command.origins]:
        return None
    return earlier_copies


def _reason_to_keep_table(
    folder: Path, study_file: Path, earlier_command: StoredCommand | None, copy: Copy
) -> str | None:
    """Return why the table at a copy's place, which differs from the user's file, must not simply be replaced.

    Return None if it is only an earlier version of that file. ``earlier_command`` is the one that made the study, if it
    is known. Its ``origins`` are the files that it copied, each with its place (``target``) and its hash at that time.
    """
    target = copy.target.as_posix()
    table = folder / copy.target
    if not (study_file.exists() and names_file(study_file, target)):
        return _("{table} exists and differs from {source}.").format(table=table, source=copy.source)
    if earlier_command is None:
        return None
    for origin in earlier_command.origins:
        if origin.target != target:
            continue
        earlier_source = origin.source(folder)
        if earlier_source.exists() and not earlier_source.samefile(copy.source):
            message = _("{table} exists and differs from {source}: it came from {earlier_source}.")
            return message.format(table=table, source=copy.source, earlier_source=earlier_source)
        if file_hash(copy.source) == origin.sha256:
            message = _("{table} was edited by hand, and {source} has not changed. Run it with agelife run.")
            return message.format(table=table, source=copy.source)
    return None


def _reason_to_keep_study(
    folder: Path, study_file: Path, earlier_command: StoredCommand | None, copies: Sequence[Copy]
) -> str | None:
    """Return why a study that another command made must not simply be replaced.

    Return None if it is unedited and is a study of at least one of the same files.
    """
    if was_edited(study_file):
        message = _("{study} was edited by hand, and not made by these flags. Run it with agelife run.")
        return message.format(study=study_file)
    targets = [_at_earlier_place(folder, earlier_command, copy).target.as_posix() for copy in copies]
    if not any(names_file(study_file, target) for target in targets):
        return _("{study} is a study of other files.").format(study=study_file)
    return None


def _refuse_to_replace(reasons: Sequence[str | None]) -> None:
    """Raise an error with the first of these reasons to keep a file. Do nothing if all of them are None."""
    for reason in reasons:
        if reason is not None:
            advice = _("Choose another --name, or replace it with --force.")
            raise InputError(f"{reason} {advice}")


def _would_replace(folder: Path, copy: Copy) -> bool:
    """Return whether a file with other content is at the copy's place already."""
    table = folder / copy.target
    return table.exists() and not filecmp.cmp(copy.source, table, shallow=False)


def _write_copies(folder: Path, copies: Sequence[Copy]) -> list[str]:
    """Write the copies that are missing or differ, after a backup of what they replace. Return lines that say so."""
    replaced_targets = [copy.target for copy in copies if _would_replace(folder, copy)]
    backups.require_closed(folder / target for target in replaced_targets)
    lines = backups.keep(folder, replaced_targets, _("the earlier table"))
    for copy in copies:
        if copy.target in replaced_targets or not (folder / copy.target).exists():
            with replacing(folder / copy.target) as scratch:
                shutil.copyfile(copy.source, scratch)
    return lines


def _write_study(folder: Path, study_path: Path, text: str) -> list[str]:
    """Write the study at a path within the folder, after a backup if it was edited. Return lines that say so."""
    study_file = folder / study_path
    lines = []
    if study_file.exists() and was_edited(study_file):
        lines += backups.keep(folder, [study_path], _("edited by hand"))
    if not study_file.exists() or study_file.read_bytes() != text.encode():
        write_text(study_file, text)
    lines.append(_("The study is {study}.").format(study=study_file))
    return lines


def _with_new_blocks(arguments: Namespace, study_file: Path, earlier_command: StoredCommand | None) -> str | None:
    """Return the text of an edited study with what has changed in its blocks files, or None if nothing has."""
    if earlier_command is None:
        return None
    stored_copies = {origin.flag: arguments.dir / origin.target for origin in earlier_command.blocks_origins}
    earlier_files = {flag: file for flag, file in stored_copies.items() if file.is_file()}
    return with_changed_blocks(study_file, earlier_files, given_blocks_files(arguments))


def _new_study_text(arguments: Namespace, name: str, keys_from_paths: KeysFromPaths, copies: Sequence[Copy]) -> str:
    """Return the text of the study that the command asks for, which reads these copies.

    ``keys_from_paths`` returns the keys of the study, given the paths of its files in the order of ``copies``.
    """
    keys: dict[str, Any] = {"format": str(FORMAT), "title": arguments.title or name}
    keys |= keys_from_paths([copy.target.as_posix() for copy in copies])
    if arguments.figures:
        keys["figures"] = figure_formats(arguments)
    return study_text(keys)


def _add_study(arguments: Namespace, name: str, keys_from_paths: KeysFromPaths, copies: Sequence[Copy]) -> list[str]:
    """Write the copies and the study into the working folder, and return the lines to print.

    If the same command is run again, it takes in changed tables and blocks, and keeps the user's edits of the study.
    Without --force, any other command is refused if it would replace an edited file, or the work on another table.
    """
    folder = arguments.dir
    study_path = study_files(folder).get(name, STUDIES / f"{name}.yaml")
    study_file = folder / study_path
    earlier_command = stored_command_of(folder, name, study_file) if study_file.exists() else None
    repeated_copies = _copies_if_repeated(arguments, earlier_command, copies)
    copies = repeated_copies or copies
    text = _new_study_text(arguments, name, keys_from_paths, copies)
    # agelife 0.1.0 stored no command, so a repeat of one is known only by the checksum in the study.
    is_repeat = repeated_copies is not None or (study_file.exists() and began_as(study_file, text))

    if not arguments.force:
        replacing_copies = [copy for copy in copies if _would_replace(folder, copy)]
        reasons = [_reason_to_keep_table(folder, study_file, earlier_command, copy) for copy in replacing_copies]
        if study_file.exists() and not is_repeat:
            reasons.append(_reason_to_keep_study(folder, study_file, earlier_command, copies))
        _refuse_to_replace(reasons)

    keeps_edits = is_repeat and was_edited(study_file) and not arguments.force
    edited_text = _with_new_blocks(arguments, study_file, earlier_command) if keeps_edits else None

    lines = _write_copies(folder, copies)
    if edited_text is not None:
        lines += backups.keep(folder, [study_path], _("the study with its earlier blocks"))
        write_text(study_file, edited_text)
    if keeps_edits:
        lines.append(_("The study is {study}, with your edits.").format(study=study_file))
    else:
        lines += _write_study(folder, study_path, text)
    store_command(folder, name, arguments.command, study_flags(arguments), copies, given_blocks_files(arguments))
    return lines


def add_and_run(arguments: Namespace, name: str, keys_from_paths: KeysFromPaths, copies: Sequence[Copy]) -> int:
    """Add a study to the working folder, run it, and return the exit status.

    The study is first tried on the user's own files, so that nothing is written if the input is bad.

    Parameters
    ----------
    arguments
        The parsed command line.
    name
        The name of the study.
    keys_from_paths
        Returns the keys of the study, given the paths of its files in the order of ``copies``.
    copies
        The user's files, each with its place in the working folder.
    """
    figure_formats(arguments)  # raises an error for a wrong format
    trial_study = validated(Study, keys_from_paths([str(copy.source) for copy in copies]))
    check_whole(trial_study)
    reading_lines = dry_run(Path(), trial_study)
    arguments.dir.mkdir(parents=True, exist_ok=True)
    with lock.hold(arguments.dir):
        writing_lines = _add_study(arguments, name, keys_from_paths, copies)
        print(*reading_lines, *writing_lines, sep="\n", flush=True)
        return run_and_print(arguments, [name])

"""Tell agelife's own files from those of the user, and back up the user's before they are replaced.

A file is agelife's own if it has the hash with which agelife wrote it. For a result or a report, that hash is in the
receipt of its job. Any other file has a note in .agelife/written, as the results of releases 0.2.0 and 0.3.0 do too.
Paths are relative to the working folder.
"""

import filecmp
import glob
import shutil
import time
from collections.abc import Iterable
from pathlib import Path

from agelife.errors import InputError
from agelife.pipeline import receipts
from agelife.store.atomic import replacing
from agelife.store.documents import read_json, write_json
from agelife.translation import _, ngettext

NOTES = Path(".agelife/written")
KEPT = Path("kept")
# Snakemake puts this empty file into a folder that is a rule's output.
SNAKEMAKE_MARKER = ".snakemake_timestamp"

_MOST_PATHS_LISTED = 3


def files_in(output: Path) -> list[Path]:
    """Return the files that exist of a rule's output: the output itself, or, if it is a folder, all that it holds."""
    candidates = sorted(output.rglob("*")) if output.is_dir() else [output]
    return [path for path in candidates if path.is_file()]


def note_of(path: Path) -> Path:
    """Return where the note on a file that no job wrote is stored."""
    return NOTES / f"{path}.json"


def note_written(folder: Path, path: Path) -> None:
    """Note the hash of a file that agelife has just written outside the workflow."""
    write_json(folder / note_of(path), {"sha256": receipts.file_hash(folder / path), "study": "", "step": ""})


def read_note(path: Path) -> dict[str, str]:
    """Return the note in a file. One that is missing or damaged says nothing, and is empty."""
    try:
        return dict(read_json(path))
    except (OSError, ValueError, TypeError):
        return {}


def own_hashes(folder: Path, path: Path) -> set[str]:
    """Return the hashes with which agelife has written a file, by its receipts and its note."""
    note = read_note(folder / note_of(path))
    return receipts.written_hashes(folder, path) | ({note["sha256"]} if "sha256" in note else set())


def is_unedited(folder: Path, path: Path) -> bool:
    """Tell whether agelife wrote the file, and nobody has changed it since."""
    if hashes := own_hashes(folder, path):
        return receipts.file_hash(folder / path) in hashes
    # These hold nothing of the user's.
    return receipts.is_internal(path) or path.name == SNAKEMAKE_MARKER


def named(paths: Iterable[Path]) -> str:
    """Return the first few paths as a list for a message, and how many more there are."""
    names = [str(path) for path in paths]
    listed = ", ".join(names[:_MOST_PATHS_LISTED])
    more = len(names) - _MOST_PATHS_LISTED
    if more <= 0:
        return listed
    return ngettext("{paths} and {more} more", "{paths} and {more} more", more).format(paths=listed, more=more)


def require_closed(paths: Iterable[Path]) -> None:
    """Raise an InputError if one of these files cannot be replaced, as on Windows while Excel has it open."""
    held_open = []
    for path in paths:
        try:
            # Renaming a file to its own name changes nothing, and fails just when replacing it would.
            path.replace(path)
        except PermissionError:
            held_open.append(path.absolute())
        except FileNotFoundError:
            continue
    if held_open:
        message = ngettext(
            "{paths} cannot be replaced: it is open in another program, such as Excel, or protected. "
            "Close it, and run the same command again. No result was changed.",
            "{paths} cannot be replaced: they are open in another program, such as Excel, or protected. "
            "Close them, and run the same command again. No result was changed.",
            len(held_open),
        )
        raise InputError(message.format(paths=named(held_open)))


def keep(folder: Path, paths: Iterable[Path], why: str | None = None) -> list[str]:
    """Copy these files to the folder ``kept``, and return lines that tell the user where the copies are.

    ``why`` is a short label of the reason, which the lines give in brackets.
    """
    why = why or _("edited, or not known to be agelife's own")
    time_stamp = time.strftime("%Y-%m-%d_%H%M%S")
    copies = {path: _back_up(folder, path, time_stamp).absolute() for path in paths}
    if len(copies) <= _MOST_PATHS_LISTED:
        line = _("Kept {path} ({why}) as {copy}.")
        return [line.format(path=path, why=why, copy=copy) for path, copy in copies.items()]
    # A copy lies at kept/<time stamp>/<path>, so going up once for each part of the path gives the dated folder.
    dated_folders = sorted({copy.parents[len(path.parts) - 1] for path, copy in copies.items()})
    return [_("Kept {paths} ({why}) in {folders}.").format(paths=named(copies), why=why, folders=named(dated_folders))]


def _back_up(folder: Path, path: Path, time_stamp: str) -> Path:
    """Copy a file to kept/<time stamp>/, and return the copy. If an equal copy exists already, return that one."""
    for earlier in (folder / KEPT).glob(f"*/{glob.escape(path.as_posix())}"):
        if filecmp.cmp(earlier, folder / path, shallow=False):
            return earlier
    while (folder / KEPT / time_stamp / path).exists():
        time_stamp += "+"  # a second backup within one second
    copy = folder / KEPT / time_stamp / path
    with replacing(copy) as scratch:
        shutil.copy2(folder / path, scratch)
    return copy

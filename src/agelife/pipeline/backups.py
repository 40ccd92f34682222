"""Tell agelife's own files from those of the user, and back up the user's before they are replaced.

Each file that agelife writes gets a receipt with its hash. A file with no receipt, or with another hash, is the user's.
Paths are relative to the working folder.
"""

import filecmp
import glob
import hashlib
import shutil
import time
from collections.abc import Iterable
from pathlib import Path

from agelife.errors import InputError
from agelife.store.atomic import replacing
from agelife.store.documents import read_json, write_json
from agelife.translation import _, ngettext

RECEIPTS = Path(".agelife/written")
KEPT = Path("kept")
# Snakemake puts this empty file into a folder that is a rule's output.
SNAKEMAKE_MARKER = ".snakemake_timestamp"

_MOST_PATHS_LISTED = 3


def file_hash(path: Path) -> str:
    """Return the SHA-256 hash of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def files_in(output: Path) -> list[Path]:
    """Return the files that exist of a rule's output: the output itself, or, if it is a folder, all that it holds."""
    candidates = sorted(output.rglob("*")) if output.is_dir() else [output]
    return [path for path in candidates if path.is_file()]


def receipt_of(path: Path) -> Path:
    """Return where the receipt of a file is stored."""
    return RECEIPTS / f"{path}.json"


def note_written(folder: Path, path: Path, study: str = "", step: str = "") -> None:
    """Write the receipt of a file that agelife has just written, with the study and the step that made it."""
    write_json(folder / receipt_of(path), {"sha256": file_hash(folder / path), "study": study, "step": step})


def written_by(folder: Path) -> dict[Path, tuple[str, str]]:
    """Return the study and the step that wrote each file which has a receipt."""
    makers = {}
    for receipt_path in (folder / RECEIPTS).rglob("*.json"):
        if receipt_path.is_file():
            receipt = read_json(receipt_path)
            path = receipt_path.relative_to(folder / RECEIPTS).with_suffix("")
            makers[path] = (receipt["study"], receipt["step"])
    return makers


def is_unedited(folder: Path, path: Path) -> bool:
    """Tell whether agelife wrote the file, and nobody has changed it since."""
    receipt = folder / receipt_of(path)
    if receipt.exists():
        return bool(read_json(receipt)["sha256"] == file_hash(folder / path))
    # These hold nothing of the user's, with or without a receipt.
    return path.parent.name == "cache" or path.name == SNAKEMAKE_MARKER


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

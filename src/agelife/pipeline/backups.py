"""Which files of a working folder are agelife's to replace, and the copies that it keeps of any others.

Each file that agelife writes gets a receipt with its hash. One with no receipt, or another hash, is the user's.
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

RECEIPTS = Path(".agelife/written")
KEPT = Path("kept")
_MOST_NAMED = 3


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def receipt_of(path: Path) -> Path:
    return RECEIPTS / f"{path}.json"


def note_written(folder: Path, path: Path, study: str = "", step: str = "") -> None:
    write_json(folder / receipt_of(path), {"sha256": file_hash(folder / path), "study": study, "step": step})


def written_by(folder: Path) -> dict[Path, tuple[str, str]]:
    """The study and the step of each file that has a receipt."""
    receipts = {path: read_json(path) for path in (folder / RECEIPTS).rglob("*.json") if path.is_file()}
    return {p.relative_to(folder / RECEIPTS).with_suffix(""): (r["study"], r["step"]) for p, r in receipts.items()}


def is_unedited(folder: Path, path: Path) -> bool:
    """Whether agelife wrote the file, and nobody has changed it since. A step's cache is for the next step alone."""
    receipt = folder / receipt_of(path)
    if receipt.exists():
        return bool(read_json(receipt)["sha256"] == file_hash(folder / path))
    return path.parent.name == "cache"


def named(paths: Iterable[Path]) -> str:
    names = [str(path) for path in paths]
    return ", ".join(names[:_MOST_NAMED]) + (f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else "")


def require_closed(paths: Iterable[Path]) -> None:
    """Windows will not replace a file that a program holds open. Renaming it to itself asks that, and does no harm."""
    held = []
    for path in paths:
        try:
            path.replace(path)
        except PermissionError:
            held.append(path.absolute())
        except FileNotFoundError:
            continue
    if held:
        raise InputError(
            f"{named(held)} cannot be replaced: open in another program, such as Excel, or protected. "
            "Close it, and run the same command again. No result was changed."
        )


def _copy_of(folder: Path, path: Path, stamp: str) -> Path:
    for earlier in (folder / KEPT).glob(f"*/{glob.escape(path.as_posix())}"):
        if filecmp.cmp(earlier, folder / path, shallow=False):
            return earlier
    while (copy := folder / KEPT / stamp / path).exists():
        stamp += "+"
    with replacing(copy) as scratch:
        shutil.copy2(folder / path, scratch)
    return copy


def keep(folder: Path, paths: Iterable[Path], why: str = "edited, or not known to be agelife's own") -> list[str]:
    """Copy these files to ``kept``, before they are replaced or removed. The lines tell the user where they are."""
    stamp = time.strftime("%Y-%m-%d_%H%M%S")
    copies = {path: _copy_of(folder, path, stamp).absolute() for path in paths}
    if len(copies) <= _MOST_NAMED:
        return [f"Kept {path} ({why}) as {copy}." for path, copy in copies.items()]
    homes = sorted({copy.parents[len(path.parts) - 1] for path, copy in copies.items()})
    return [f"Kept {named(copies)} ({why}) in {named(homes)}."]

"""The receipt of a job: what its results were made from. It lies beside them, and so travels with them.

A receipt holds the job's key and the hash of every file that the job read and wrote. This one record answers both
questions that a run has about a stored result: whether it is still current, and whether somebody has edited it. Paths
are relative to the working folder.
"""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from agelife.pipeline.job_files import JobFile, digest
from agelife.store.documents import read_json, write_json

FOLDER_NAME = "receipts"
# The index belongs to no study, and results/ holds only the folders of studies.
_OF_INDEX = Path(".agelife", FOLDER_NAME)
_FIGURES_SUFFIX = "_figures"


@dataclass(frozen=True)
class Receipt:
    """What one job read and wrote.

    Attributes
    ----------
    key : str
        The hash of the job's facts: its keys of the study, its raw files, its code and the versions of its libraries.
    inputs, outputs : dict
        The SHA-256 hash of each file, by its path.
    versions : dict
        The versions of agelife and of the libraries that the job used, by name.
    overrides : dict
        The keys that ``--config`` replaced. Only the receipt of a report has them.
    """

    key: str
    inputs: dict[str, str]
    outputs: dict[str, str]
    versions: dict[str, str]
    overrides: dict[str, Any]


def file_hash(path: Path) -> str:
    """Return the SHA-256 hash of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def have_hashes(hashes: dict[str, str]) -> bool:
    """Tell whether each of these files exists, and has the hash that is given for it."""
    for path, expected in hashes.items():
        try:
            if file_hash(Path(path)) != expected:
                return False
        except PermissionError:
            continue  # Excel has it open. It cannot be replaced either, and the next run looks again.
        except OSError:
            return False
    return True


def path_of(job: JobFile) -> Path:
    """Return where the receipt of a job lies: among the results of its study, or of its part of that study."""
    return folder_for(Path(job.outputs[0])) / f"{job.facts['step']}.json"


def is_internal(path: Path) -> bool:
    """Tell whether a file is a receipt or a cache, which only passes between steps. A study may have such a name."""
    return path.parts[0] == "results" and len(path.parts) > 3 and path.parent.name in ("cache", FOLDER_NAME)


def folder_for(path: Path) -> Path:
    """Return the folder with the receipts of the jobs that may have written this result or report."""
    if path.parts[0] == "results":
        return (path.parent.parent if is_internal(path) else path.parent) / FOLDER_NAME
    if path == Path("reports/index.html"):
        return _OF_INDEX
    name = Path(*path.parts[1:2])
    is_figure = len(path.parts) > 2 or name.name.endswith(_FIGURES_SUFFIX)
    return Path("results", name.name.removesuffix(_FIGURES_SUFFIX) if is_figure else name.stem, FOLDER_NAME)


def read(path: Path) -> Receipt | None:
    """Return the receipt in a file. One that is missing or damaged vouches for nothing, and gives None."""
    try:
        receipt = Receipt(**read_json(path))
    except (OSError, ValueError, TypeError):
        return None
    is_whole = all(isinstance(part, dict) for part in (receipt.inputs, receipt.outputs, receipt.versions))
    return receipt if is_whole else None


def write(job: JobFile, inputs: dict[str, str], outputs: dict[str, str]) -> None:
    """Write the receipt of a job, from the hashes of the files that it has read and written."""
    facts = job.facts
    write_json(path_of(job), Receipt(digest(facts), inputs, outputs, facts["versions"], facts.get("overrides", {})))


def is_current(job: JobFile) -> bool:
    """Tell whether the stored outputs of a job were made by just this job from its present inputs, and are unedited."""
    receipt = read(path_of(job))
    if receipt is None or receipt.key != digest(job.facts) or receipt.inputs.keys() != set(job.inputs):
        return False
    return have_hashes(receipt.inputs) and have_hashes(receipt.outputs)


def written_hashes(folder: Path, path: Path) -> set[str]:
    """Return the hashes with which jobs have written a file of the working ``folder``. It is empty if none has.

    There can be two, since a study that is split into parts has its tables written by another job.
    """
    receipts = _read_all((folder / folder_for(path)).glob("*.json"))
    return {receipt.outputs[path.as_posix()] for _file, receipt in receipts if path.as_posix() in receipt.outputs}


def was_made_from_stored_results(folder: Path, path: Path) -> bool:
    """Tell whether the job that wrote a file of the working ``folder`` read the results that were written last."""
    for _file, receipt in _read_all((folder / folder_for(path)).glob("*.json")):
        results_read = {name: read_hash for name, read_hash in receipt.inputs.items() if name.startswith("results/")}
        is_up_to_date = all(read_hash in written_hashes(folder, Path(name)) for name, read_hash in results_read.items())
        if path.as_posix() in receipt.outputs and not is_up_to_date:
            return False
    return True


def of_study(folder: Path, name: str) -> dict[Path, Receipt]:
    """Return the receipts of a study in the working ``folder``, by their paths. Each is named after its step."""
    files = (folder / "results" / name).glob(f"**/{FOLDER_NAME}/*.json")
    return {file.relative_to(folder): receipt for file, receipt in _read_all(files)}


def _read_all(files: Iterable[Path]) -> Iterator[tuple[Path, Receipt]]:
    """Yield each of the files that holds a receipt, with that receipt."""
    for file in sorted(files):
        if receipt := read(file):
            yield file, receipt

"""Compare what a working folder holds with what a fresh run gives."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from agelife import wording
from agelife.pipeline import backups, receipts
from agelife.translation import _
from agelife.verification.cells import table_differences, workbook_differences
from agelife.verification.line_ends import versions_by_hash
from agelife.verification.pages import page_differences

_MOST_SHOWN = 5  # differences of one file
_VERSION_IN_REPORT = re.compile(r"\bagelife (\d+\.\d+\.\d+)")


@dataclass(frozen=True)
class FileDifferences:
    """How one stored file differs from the recomputed one."""

    path: Path
    first: list[str]  # a sentence for each of the first few differences
    more: int  # the number of further ones


def _differences(folder: Path, scratch: Path, path: Path) -> Iterator[str]:
    """Yield a sentence for each way in which a stored file differs from that in the ``scratch`` folder."""
    stored, recomputed = folder / path, scratch / path
    if not stored.is_file():
        yield _("It is missing.")
        return
    stored_hashes = versions_by_hash(stored.read_bytes()).keys()
    if receipts.file_hash(recomputed) in stored_hashes:
        return
    if path.suffix == ".csv":
        yield from table_differences(stored, recomputed)
        return
    if path.suffix == ".xlsx":
        yield from workbook_differences(stored, recomputed)
        return

    is_unedited = backups.is_unedited(folder, path) or bool(stored_hashes & backups.own_hashes(folder, path))
    if path.suffix == ".html":
        differences = list(page_differences(stored, recomputed, allow_rounding=is_unedited))
        if differences:
            yield from differences
            return
    # Figures and scripts differ between machines, so only their receipt can vouch for them.
    if not is_unedited:
        yield _("It is not as agelife wrote it, or its receipt is lost.")
    elif not receipts.was_made_from_stored_results(folder, path):
        yield _("It was made from earlier results.")


def file_differences(folder: Path, scratch: Path, paths: list[Path]) -> list[FileDifferences]:
    """Return how each of these files differs between the working ``folder`` and the ``scratch`` one, if it does."""
    found = []
    for path in paths:
        differences = _differences(folder, scratch, path)
        if first := list(islice(differences, _MOST_SHOWN)):
            found.append(FileDifferences(path, first, more=sum(1 for _difference in differences)))
    return found


def files_of_study(scratch: Path, name: str) -> list[Path]:
    """Return the results and reports of a study that has run in ``scratch``, the lives first.

    The summary that the console and the index show is among them. Other files that only pass between steps are not.
    """
    written = {Path(path) for receipt in receipts.of_study(scratch, name).values() for path in receipt.outputs}
    results = Path("results", name)
    files = [path for path in written if path.parent == results or path.parts[0] == "reports"]
    files.sort(key=lambda path: (path.name != "predictions.csv", path.parts[0] == "reports", path))
    return [*files, results / "cache/report.json"]


def files_not_recomputed(folder: Path, scratch: Path, name: str) -> list[Path]:
    """Return the files among a study's stored results that a fresh run does not write."""
    stored = sorted(path.relative_to(folder) for path in (folder / "results" / name).glob("*") if path.is_file())
    return [path for path in stored if not (scratch / path).exists()]


def _stored_versions(folder: Path, name: str) -> dict[str, str]:
    """Return the versions that made a study's results. A release without receipts names its own in the report."""
    versions: dict[str, str] = {}
    for receipt in receipts.of_study(folder, name).values():
        versions |= receipt.versions
    report = folder / f"reports/{name}.html"
    if not versions and report.is_file() and (match := _VERSION_IN_REPORT.search(report.read_text("utf-8", "replace"))):
        versions["agelife"] = match[1]
    return versions


def notes_on_making(folder: Path, scratch: Path, name: str) -> list[str]:
    """Return sentences on how the making of a study's stored results differs from this run: versions and overrides."""
    stored, here = _stored_versions(folder, name), _stored_versions(scratch, name)
    other = [program for program in sorted(here) if stored.get(program, here[program]) != here[program]]
    notes = []
    if other:
        notes.append(
            _("The stored results were made with {stored}, and are recomputed with {here}.").format(
                stored=wording.comma_separated(f"{program} {stored[program]}" for program in other),
                here=wording.comma_separated(f"{program} {here[program]}" for program in other),
            )
        )
    keys = [key for receipt in receipts.of_study(folder, name).values() for key in receipt.overrides]
    if keys := [key for key in keys if key != "figures"]:
        pattern = _("The stored results were made with --config, which replaced the study's {keys}.")
        notes.append(pattern.format(keys=wording.listed(keys)))
    return notes

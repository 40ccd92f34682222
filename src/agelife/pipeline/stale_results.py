"""Find and remove results and reports that look current, although their study, or its section, no longer exists."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from agelife.config.loading import study_files
from agelife.config.study import Study
from agelife.pipeline import backups, receipts
from agelife.pipeline.plan import part_count
from agelife.pipeline.quoting import command_line
from agelife.pipeline.steps import STEPS
from agelife.translation import _

# Each of these steps runs only while the study has the key of the same name.
_OPTIONAL_STEPS = ("natural", "kinetics", "audit", "figures")
# The tables that a step without a receipt may have written, besides the one with the step's name.
_FURTHER_TABLES_OF_FIRST_RELEASE = {
    "predictions": ("thermal_index", "rates", "ages", "oven_times", "validation", "validation_points"),
    "audit": ("variants",),
    "compare_series": ("comparison",),
}


def leftovers(folder: Path, studies: Mapping[str, Study]) -> list[Path]:
    """Return the files in the working folder that were written by a step which will never run again.

    ``studies`` are the loaded studies by name. Only those are checked for sections that they have lost.
    """
    files = {path for name, study in studies.items() for path in _files_of_ended_parts(folder, name, study)}
    ended = _ended_steps(folder, studies)
    if ended:
        files |= _files_with_receipts(folder, ended) | _files_with_notes(folder, ended)
    # A folder of figures also holds Snakemake's marker, which has no receipt.
    files.update([path.with_name(backups.SNAKEMAKE_MARKER) for path in files])
    for name, step in ended:
        files.update(_files_of_first_release(folder, name, step))
    return sorted(path for path in files if (folder / path).exists())


def notice(folder: Path, studies: Mapping[str, Study]) -> list[str]:
    """Return a message that names the out-of-date files and the command that removes them, or no lines if none is."""
    files = leftovers(folder, studies)
    if not files:
        return []
    places = []
    for path in files:
        # Of a study that still exists, each file or part is named. Otherwise its folder stands for them all.
        is_of_existing_study = path.parts[1] in studies
        place = Path(*path.parts[: 4 if is_of_existing_study else 2])
        if not receipts.is_internal(place) and str(place) not in places:
            places.append(str(place))
    message = _(
        "Out of date: {places}. The study or section behind them was renamed or deleted. To remove them, run:\n"
        "  {command}"
    )
    return [message.format(places=", ".join(places), command=command_line("clean", "--dir", folder))]


def remove(folder: Path, files: list[Path]) -> list[str]:
    """Delete the files, their notes and the folders that this empties. Return where edited files were backed up."""
    backups.require_closed(folder / path for path in files)
    lines = backups.keep(folder, [path for path in files if not backups.is_unedited(folder, path)])
    notes = [backups.note_of(path) for path in files]
    for path in files + notes:
        (folder / path).unlink(missing_ok=True)
        # Removing a folder fails as soon as one is not empty. The top one, such as results, always stays.
        with suppress(OSError):
            for parent in path.parents[:-2]:
                (folder / parent).rmdir()
    return lines


def _ended_steps(folder: Path, studies: Mapping[str, Study]) -> set[tuple[str, str]]:
    """Return each pair of a study's name and a step that has run, and whose study or section no longer exists."""
    study_paths = study_files(folder).values()
    ended: set[tuple[str, str]] = set()
    for cache in (folder / "results").glob("*/cache"):
        name = cache.parent.name
        steps_run = {path.stem for path in cache.glob("*.json")} & STEPS.keys()
        # The file system is asked, because only it knows whether Seal and seal are the same name.
        study_exists = any((folder / path.with_stem(name)).exists() for path in study_paths)
        if steps_run and not study_exists:
            ended.update((name, step) for step in STEPS)
        elif name in studies:
            for step in steps_run.intersection(_OPTIONAL_STEPS):
                if not getattr(studies[name], step):
                    ended.add((name, step))
            if (cache.parent / "comparison.csv").exists() and not _compares_series(studies[name]):
                ended.add((name, "compare_series"))
    return ended


def _compares_series(study: Study) -> bool:
    """Tell whether the study has the step that ranks its series."""
    return bool(study.control or (study.table and study.table.is_split))


def _files_of_ended_parts(folder: Path, name: str, study: Study) -> list[Path]:
    """Return the files of the parts that a study had while it was split into more of them than now."""
    part_folders = [path for path in (folder / "results" / name).glob("parts/*") if path.name.isdecimal()]
    count = part_count(folder, study) if part_folders else 1
    ended = [path for path in part_folders if count == 1 or int(path.name) > count]
    return [file.relative_to(folder) for path in ended for file in backups.files_in(path)]


def _files_with_receipts(folder: Path, steps: set[tuple[str, str]]) -> set[Path]:
    """Return the receipts of these pairs of a study's name and a step, and the files that those steps wrote."""
    files = set()
    for name in {name for name, _step in steps}:
        for path, receipt in receipts.of_study(folder, name).items():
            if (name, path.stem) in steps:
                # The receipts in a copy of another study's results name that study's files, which must stay.
                outputs = [Path(output) for output in receipt.outputs]
                files.update([path, *(output for output in outputs if receipts.folder_for(output) == path.parent)])
    return files


def _files_with_notes(folder: Path, steps: set[tuple[str, str]]) -> set[Path]:
    """Return the files that these steps wrote under agelife 0.2.0 or 0.3.0, which kept a note on each."""
    files = set()
    for path in (folder / backups.NOTES).rglob("*.json"):
        note = backups.read_note(path)
        if (note.get("study"), note.get("step")) in steps:
            files.add(path.relative_to(folder / backups.NOTES).with_suffix(""))
    return files


def _files_of_first_release(folder: Path, name: str, step: str) -> list[Path]:
    """Return the files that one step of the study ``name`` wrote under agelife 0.1.0, which left no receipts."""
    tables = (step, *_FURTHER_TABLES_OF_FIRST_RELEASE.get(step, ()))
    patterns = [f"cache/{step}.json", *(f"{table}.csv" for table in tables)]
    files = []
    for pattern in patterns:
        files += [path.relative_to(folder) for path in (folder / "results" / name).rglob(pattern)]
    if step == "report":
        files.append(Path(f"reports/{name}.html"))
    return files

"""Results and reports that look current, though their study, or its section, is gone."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from agelife.config.loading import study_files
from agelife.config.study import Study
from agelife.pipeline import backups
from agelife.pipeline.quoting import command_line
from agelife.pipeline.steps import STEPS

_SECTIONS = ("natural", "kinetics", "audit")


def _ended_steps(folder: Path, studies: Mapping[str, Study]) -> set[tuple[str, str]]:
    """Each (study, step) that has run and never will again. Of the studies that exist, only these are judged."""
    present = study_files(folder).values()
    ended = set()
    for cache in (folder / "results").glob("*/cache"):
        name, steps = cache.parent.name, {path.stem for path in cache.glob("*.json")} & STEPS.keys()
        # The file system says whether Seal and seal are one name.
        if steps and not any((folder / path.with_stem(name)).exists() for path in present):
            ended |= {(name, step) for step in STEPS}
        elif name in studies:
            ended |= {(name, step) for step in _SECTIONS if step in steps and getattr(studies[name], step) is None}
    return ended


def _files_of_first_release(folder: Path, name: str, step: str) -> list[Path]:
    """What a step of agelife 0.1.0 wrote, which left no receipts."""
    further = {
        "predictions": ("thermal_index", "rates", "ages", "oven_times", "validation", "validation_points"),
        "audit": ("variants",),
    }
    names = [f"cache/{step}.json", *(f"{table}.csv" for table in (step, *further.get(step, ())))]
    files = [path for each in names for path in (folder / "results" / name).rglob(each)]
    return [path.relative_to(folder) for path in files] + [Path(f"reports/{name}.html")] * (step == "report")


def leftovers(folder: Path, studies: Mapping[str, Study]) -> list[Path]:
    if not (ended := _ended_steps(folder, studies)):
        return []
    files = {path for path, maker in backups.written_by(folder).items() if maker in ended}
    files |= {path for name, step in ended for path in _files_of_first_release(folder, name, step)}
    return sorted(path for path in files if (folder / path).exists())


def notice(folder: Path, studies: Mapping[str, Study]) -> list[str]:
    if not (files := leftovers(folder, studies)):
        return []
    places = (path if path.parts[1] in studies else Path(*path.parts[:2]) for path in files)
    return [
        f"Out of date: {', '.join(dict.fromkeys(str(place) for place in places if 'cache' not in place.parts))}. "
        "The study or section behind them was renamed or deleted. To remove them, run:\n"
        f"  {command_line('clean', '--dir', folder)}"
    ]


def remove(folder: Path, files: list[Path]) -> list[str]:
    """Delete the files and the folders that this empties. The lines say where the edited ones are kept."""
    backups.require_closed(folder / path for path in files)
    lines = backups.keep(folder, [path for path in files if not backups.is_unedited(folder, path)])
    for path in (*files, *map(backups.receipt_of, files)):
        (folder / path).unlink(missing_ok=True)
        with suppress(OSError):
            for parent in path.parents[:-2]:
                (folder / parent).rmdir()
    return lines

"""Run the studies of a working folder again in a scratch folder, from their tables and configs alone."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from agelife.config.loading import DEFAULTS
from agelife.pipeline.plan import Plan
from agelife.pipeline.runner import Run, run_studies
from agelife.verification.line_ends import versions_by_hash


def _source_files(plan: Plan) -> list[Path]:
    """Return the configs of the plan's folder and the files that its studies name, apart from absolute paths."""
    files = [DEFAULTS, *plan.paths.values()]
    for study in plan.studies.values():
        for named in study.files().values():
            files += [Path(os.path.normpath(file)) for file in named]
    return [file for file in dict.fromkeys(files) if not file.anchor and (plan.folder / file).is_file()]


def _with_line_ends_as_run(path: Path, reports: str) -> bytes:
    """Return a file's content, with the line ends that give the hash which the stored ``reports`` print for it."""
    content = path.read_bytes()
    printed = [version for file_hash, version in versions_by_hash(content).items() if file_hash in reports]
    return printed[0] if printed else content


@contextmanager
def recomputed(plan: Plan, options: Sequence[str]) -> Iterator[tuple[Path, Run]]:
    """Give a ``with`` block a scratch folder in which the plan's studies have run, and what became of each.

    ``options`` go to Snakemake. Nothing is written into the plan's own folder.
    """
    files = _source_files(plan)
    reports = " ".join(path.read_text("utf-8", "replace") for path in plan.folder.glob("reports/*.html"))
    # A study may name a file such as ../lab/seal.csv, whose copy must stay inside the scratch place too.
    depth = max(file.parts.count("..") for file in files)
    with TemporaryDirectory(prefix="agelife_", ignore_cleanup_errors=True) as place:
        scratch = Path(place, *["work"] * depth)
        for file in files:
            (scratch / file).parent.mkdir(parents=True, exist_ok=True)
            (scratch / file).write_bytes(_with_line_ends_as_run(plan.folder / file, reports))
        yield scratch, run_studies(scratch, plan.selected, options)

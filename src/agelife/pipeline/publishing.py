"""Let a job's results become the stored ones only if they follow from the files that are there now.

A job writes into a scratch folder. Its files are moved into place at the end, with their receipt.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from agelife.errors import InputError
from agelife.pipeline import backups, receipts
from agelife.pipeline.job_files import JobFile
from agelife.store.atomic import replacing
from agelife.translation import _


@contextmanager
def publishing(job: JobFile) -> Iterator[list[Path]]:
    """Give a ``with`` block a scratch path for each output of the job, and publish them if the block succeeds.

    It raises an InputError if a file that the job reads is not the one for which the run was planned, either before the
    block or after it. It does so too if a later run has cancelled the job.
    """
    input_hashes = {path: receipts.file_hash(Path(path)) for path in job.inputs}
    for path, found in input_hashes.items():
        is_result = path.startswith("results/") and path not in job.facts.get("files", {})
        if is_result and found not in receipts.written_hashes(Path(), Path(path)):
            raise _changed_error(path)
    read_hashes = input_hashes | job.facts.get("files", {})
    _require_unchanged(read_hashes)

    scratch = job.scratch_folder
    scratch.mkdir(exist_ok=True)
    try:
        yield [scratch / Path(output).name for output in job.outputs]
        sources = _scratch_files(job)
        output_hashes = {path.as_posix(): receipts.file_hash(source) for path, source in sources.items()}
        _require_unchanged(read_hashes)
        if not job.is_wanted:
            raise InputError(_("A later run has taken over, so the results of this job are dropped."))
        _put_in_place(job, sources, input_hashes, output_hashes)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _changed_error(path: str) -> InputError:
    """Return the error for a file that was changed after the run had been planned."""
    return InputError(_("{file} was changed during the run. Run the same command again.").format(file=path))


def _require_unchanged(hashes: dict[str, str]) -> None:
    """Raise an InputError that names the first of these files which does not have its hash."""
    for path, expected in hashes.items():
        if not receipts.have_hashes({path: expected}):
            raise _changed_error(path)


def _scratch_files(job: JobFile) -> dict[Path, Path]:
    """Return the files that the job has written, by the places where they belong. An output may be a folder."""
    scratch = job.scratch_folder
    sources = {}
    for output in map(Path, job.outputs):
        for source in backups.files_in(scratch / output.name):
            sources[output.parent / source.relative_to(scratch)] = source
    return sources


def _put_in_place(job: JobFile, sources: dict[Path, Path], inputs: dict[str, str], outputs: dict[str, str]) -> None:
    """Write the job's receipt with these hashes, and move each of the ``sources`` to its place."""
    # Snakemake has cleared these places. But a job that outlived its run may find an edited file there again.
    backups.keep(Path(), [path for path in sources if path.exists() and not backups.is_unedited(Path(), path)])
    # The receipt goes first. After a kill in between, the files that did arrive are then known to be agelife's.
    receipts.write(job, inputs, outputs)
    for output in map(Path, job.outputs):
        if (job.scratch_folder / output.name).is_dir():
            output.mkdir(parents=True, exist_ok=True)
    for path, source in sources.items():
        with replacing(path) as temporary:
            shutil.move(source, temporary)

"""Join the results of a large study that was split into parts. Each part holds a group of neighbouring series."""

from pathlib import Path
from typing import Any

from agelife.pipeline.job import Job, run
from agelife.store.documents import read_json
from agelife.store.records import findings_from
from agelife.store.tables import Row, read_rows

# These keys of a step's JSON file describe the study's temperature records, so they are the same in every part.
_SAME_IN_EVERY_PART = {"notes", "records"}


def merge(job: Job) -> None:
    """Write each output of the job from the parts' files of the same name. It is an error if no part gave a life."""
    tables = {}
    caches = {}
    for output in job.outputs:
        part_files = [path for path in job.inputs if path.name == output.name]
        if output.suffix == ".csv":
            tables[output.stem] = _joined_rows(part_files)
        else:
            caches[output.stem] = _joined_cache(part_files)

    if not tables["predictions"]:
        finding_rows = [row for content in caches.values() for row in content["findings"]]
        findings_from(finding_rows).raise_first_failure(job.facts["table"])
    for table, rows in tables.items():
        job.write_table(table, rows)
    for step, content in caches.items():
        job.write_cache(step, **content)


def _joined_rows(part_files: list[Path]) -> list[Row]:
    """Return the rows of the parts' CSV files in order. They stay text, so that they are written back unchanged."""
    return [row for path in part_files for row in read_rows(path, parse=False)]


def _joined_cache(part_files: list[Path]) -> dict[str, Any]:
    """Return the content of the first part's JSON file, with the lists of the later parts appended to its own."""
    first_file, *later_files = part_files
    joined: dict[str, Any] = read_json(first_file)
    for path in later_files:
        content = read_json(path)
        for key in content.keys() - _SAME_IN_EVERY_PART:
            joined[key] += content[key]
    return joined


if __name__ == "__main__":
    run(merge)

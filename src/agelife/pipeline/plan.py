"""The plan of a run, which the Snakefile's rules consult: the studies, their files, and the facts of each job.

A job's facts are the keys of the study that it is given, and the hashes of its code and its raw files. Their hash is
the key in the job's receipt, so a change of any of them reruns the job.
"""

import math
import re
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from agelife.config.loading import DEFAULTS, load_study, study_files
from agelife.config.shapes import to_plain_data
from agelife.config.study import Study
from agelife.errors import InputError
from agelife.pipeline.code import code_hash, versions
from agelife.pipeline.locations import PACKAGE, SCRIPTS
from agelife.pipeline.receipts import file_hash
from agelife.pipeline.steps import keys_of

# A table of several series is split into one part for each so many bytes, and each part is fitted by jobs of its own.
BYTES_PER_PART = 48_000
_MOST_PARTS = 64
_WORKBOOK_COMPRESSION = 10  # a workbook unpacks to about this many times its size
_MATCHES_NOTHING = "(?!)"  # as a regular expression


def part_count(folder: Path, study: Study) -> int:
    """Return into how many parts a study's series are split, each with fitting jobs of its own.

    Unless the study states it, it follows from the size of the table, since no table is read to plan a run.
    """
    if study.parts:
        return study.parts
    if study.table is None or not study.table.is_split:
        return 1
    size_bytes = (folder / study.table.file).stat().st_size
    return min(max(math.ceil(size_bytes / BYTES_PER_PART), 1), _MOST_PARTS)


class Plan:
    """The studies of a working folder, loaded once for a run.

    Parameters
    ----------
    folder : Path
        The working folder.
    only : sequence of str, optional
        The names of the studies to run. By default all are run.
    failed : dict, optional
        For studies that have already failed in this run, the cause by name. The index shows it.
    overrides : dict, optional
        Keys from ``--config``, which replace those of every study.

    Attributes
    ----------
    paths : dict
        The file of every study in the folder, by name.
    selected : list of str
        The names of the studies to run.
    studies, errors : dict
        By name, the selected studies that could be loaded, and the messages of those that could not.
    facts : callable
        ``_facts``, with its results remembered.
    """

    def __init__(
        self,
        folder: Path,
        only: Sequence[str] | None = None,
        failed: dict[str, str] | None = None,
        overrides: dict[str, Any] | None = None,
    ) -> None:
        """Load the selected studies. A wrong one is recorded in ``errors``, and does not stop the others."""
        self.folder = folder
        self.paths = study_files(folder)
        self.selected = [name for name in self.paths if only is None or name in only]
        self.failed = failed or {}
        self.overrides = overrides or {}
        self.studies: dict[str, Study] = {}
        self.errors: dict[str, str] = {}
        for name in self.selected:
            try:
                self.studies[name] = load_study(folder, self.paths[name], overrides)
            except InputError as error:
                self.errors[name] = str(error)
        self._given_keys = {name: to_plain_data(study) for name, study in self.studies.items()}
        self._file_hash = cache(file_hash)
        self.facts = cache(self._facts)

    def study(self, name: str) -> Study:
        """Return a study by its name, or raise the InputError that loading it gave."""
        if name in self.errors:
            raise InputError(self.errors[name])
        return self.studies[name]

    def parts(self, name: str) -> int:
        """Return into how many parts the series of the study ``name`` are split."""
        return part_count(self.folder, self.studies[name])

    def study_pattern(self, only_split: bool = False) -> str:
        """Return a regular expression for the names of the studies, or of only those that are split into parts."""
        names = [name for name in self.studies if not only_split or self.parts(name) > 1]
        if not names:
            return _MATCHES_NOTHING
        longest_first = sorted(names, key=len, reverse=True)
        return "|".join(map(re.escape, longest_first))

    def has(self, name: str, section: str) -> bool:
        """Tell whether the study ``name`` has a key, such as ``audit``, or a true value in one, as ``natural.fit``."""
        key, _dot, inner_key = section.partition(".")
        value = getattr(self.study(name), key)
        if value and inner_key:
            return bool(getattr(value, inner_key))
        return bool(value)

    def raw_files(self, name: str, *keys: str) -> list[str]:
        """Return the files that these keys of the study ``name`` refer to, as inputs for a rule.

        A file with braces in its name is left out, since Snakemake would take them for wildcards. The job's facts
        still cover it.
        """
        files_by_key = self.study(name).files()
        files = []
        for key in keys:
            files += [file for file in files_by_key[key] if "{" not in file]
        return files

    def megabytes(self, name: str) -> float:
        """Return the unpacked size of the study's raw files in MB. Its jobs ask for memory and time by that."""
        total_bytes = 0
        for files in self.study(name).files().values():
            for file in files:
                size_bytes = (self.folder / file).stat().st_size
                total_bytes += size_bytes * _WORKBOOK_COMPRESSION if file.endswith("xlsx") else size_bytes
        return total_bytes / 1e6

    def _facts(self, step: str, name: str = "", part: str = "") -> dict[str, Any]:
        """Return all that one step of the study ``name`` depends on, besides the results of earlier steps.

        ``part`` is empty for a whole study, or a path such as "/parts/3" for one part of a split study.
        """
        if step == "index":
            return self._index_facts()
        study = self.study(name)
        keys = keys_of(step, study)
        files_by_key = study.files()
        files = []
        for key in keys:
            files += files_by_key.get(key, [])

        facts: dict[str, Any] = {}
        if part:
            facts["part"] = (int(Path(part).name) - 1, self.parts(name))
        if step == "tidy":
            facts["in_table_units"] = study.series_with_limits_in_units()
        if step == "report":
            # The report prints the configuration as it was typed, so even a changed comment reruns it.
            files += [path.as_posix() for path in (self.paths[name], DEFAULTS) if (self.folder / path).exists()]
            facts["overrides"] = self.overrides
        return facts | {
            "name": name,
            "step": step,
            "study": {key: value for key, value in self._given_keys[name].items() if key in keys},
            "table": study.table.file if study.table else None,
            "files": {file: self._file_hash(self.folder / file) for file in files},
            "code": code_hash(step),
            "versions": versions(step),
        }

    def _index_facts(self) -> dict[str, Any]:
        """Return all that the index depends on. It also lists the studies outside this run, as they were left."""
        other_names = [name for name in self.paths if name not in self.selected]
        other_summaries = [self.folder / f"results/{name}/cache/report.json" for name in other_names]
        return {
            "name": "index",
            "step": "index",
            "study": {},
            "studies": list(self.paths),
            "failed": self.failed,
            "earlier": [self._file_hash(path) for path in other_summaries if path.exists()],
            "code": code_hash("index"),
            "versions": versions("index"),
        }


def script_command(step: str, in_conda: bool = False) -> list[str]:
    """Return the command that runs a step's script, in this Python or in that of the rule's conda environment.

    Snakemake's own ``script:`` is slower, and fails on a path with a space.
    """
    script = str(SCRIPTS / f"{step}.py")
    # -P and -I keep the scripts' folder off Python's search path, where their names could hide real modules.
    if in_conda:
        return ["python", "-I", str(PACKAGE / "pipeline/launch.py"), script]
    return [sys.executable, "-P", script]

"""The plan of a run, which the Snakefile's rules consult: the studies, their files, and each job's cache key.

Snakemake does not notice a changed module, or an input replaced by one with an older date. It does notice a changed
string. So each job's key is a hash of its facts: its slice of the study, and the hashes of its code and raw files.
"""

import math
import re
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from agelife.config.loading import DEFAULTS, load_study, study_files
from agelife.config.shapes import as_given
from agelife.config.study import Study
from agelife.errors import InputError
from agelife.pipeline.backups import file_hash
from agelife.pipeline.code import code_hash
from agelife.pipeline.locations import PACKAGE, SCRIPTS
from agelife.pipeline.steps import keys_of

BYTES_PER_PART = 48_000
_MOST_PARTS = 64
_NOTHING = "(?!)"


def _any_of(names: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(names, key=len, reverse=True))) or _NOTHING


class Plan:
    """``only`` limits the default target to some studies, and ``failed`` gives the index the cause for others."""

    def __init__(
        self,
        folder: Path,
        only: Sequence[str] | None = None,
        failed: dict[str, str] | None = None,
        overrides: dict[str, Any] | None = None,
    ) -> None:
        self.folder, self.paths = folder, study_files(folder)
        self.selected = [name for name in self.paths if only is None or name in only]
        self.failed, self.overrides = failed or {}, overrides or {}
        self.studies: dict[str, Study] = {}
        self.errors: dict[str, str] = {}
        self._hash, self.facts = cache(file_hash), cache(self._facts)
        for name in self.selected:
            try:
                self.studies[name] = load_study(folder, self.paths[name], overrides)
            except InputError as error:
                self.errors[name] = str(error)
        self._given = {name: as_given(study) for name, study in self.studies.items()}

    def study(self, name: str) -> Study:
        if name in self.errors:
            raise InputError(self.errors[name])
        return self.studies[name]

    def parts(self, name: str) -> int:
        """How many jobs share the study's series. It goes by the table's size, since no table is read to plan a run."""
        study = self.studies[name]
        if study.table is None or study.parts or not (study.table.by or study.table.properties):
            return study.parts or 1
        return min(math.ceil((self.folder / study.table.file).stat().st_size / BYTES_PER_PART) or 1, _MOST_PARTS)

    def study_pattern(self, only_split: bool = False) -> str:
        return _any_of(name for name in self.studies if not only_split or self.parts(name) > 1)

    def has(self, name: str, section: str) -> bool:
        """``section`` is a key of the study, or a yes-or-no inside one, such as ``natural.fit``."""
        key, _, inner = section.partition(".")
        found = getattr(self.study(name), key)
        return found is not None and (not inner or bool(getattr(found, inner)))

    def raw_files(self, name: str, *keys: str) -> list[str]:
        """Braces are kept from Snakemake, which would take them for wildcards. The file's hash still covers it."""
        files = self.study(name).files()
        return [file for key in keys for file in files[key] if "{" not in file]

    def megabytes(self, name: str) -> float:
        """The size of the study's raw files, by which its jobs ask for memory and time."""
        files = self.study(name).files().values()
        # A workbook unpacks to about ten times its size.
        return (
            sum((self.folder / f).stat().st_size * (10 if f.endswith("xlsx") else 1) for fs in files for f in fs) / 1e6
        )

    def _facts(self, step: str, name: str = "", part: str = "") -> dict[str, Any]:
        """All that a job depends on, besides the results of earlier jobs. ``part`` is empty, or such as /parts/3."""
        if step == "index":
            return self._index_facts()
        study = self.study(name)
        keys, raw = keys_of(step, study), study.files()
        files = [file for key in keys for file in raw.get(key, [])]
        facts: dict[str, Any] = {"part": (int(Path(part).name) - 1, self.parts(name))} if part else {}
        if step == "report":
            # It prints these as they were typed.
            files += [path.as_posix() for path in (self.paths[name], DEFAULTS) if (self.folder / path).exists()]
            facts["overrides"] = self.overrides
        return facts | {
            "name": name,
            "step": step,
            "study": {key: value for key, value in self._given[name].items() if key in keys},
            "table": study.table and study.table.file,
            "files": {file: self._hash(self.folder / file) for file in files},
            "code": code_hash(step),
        }

    def _index_facts(self) -> dict[str, Any]:
        """The index also lists the studies that are not part of this run, as their last run left them."""
        others = (self.folder / f"results/{name}/cache/report.json" for name in self.paths if name not in self.selected)
        facts = {"name": "index", "step": "index", "study": {}, "studies": list(self.paths), "failed": self.failed}
        return facts | {"earlier": [self._hash(path) for path in others if path.exists()], "code": code_hash("index")}


def script_command(step: str, in_conda: bool = False) -> list[str]:
    """A plain call of the script, since Snakemake's ``script:`` is slower and fails on a path with a space."""
    # -P keeps the scripts' folder off the import path, where their names could hide real modules. So does -I.
    python = ["python", "-I", str(PACKAGE / "pipeline/launch.py")] if in_conda else [sys.executable, "-P"]
    return [*python, str(SCRIPTS / f"{step}.py")]

"""The files of one step of the workflow: those of the earlier steps that it reads, and those that it writes."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from agelife.store.documents import read_json, write_json
from agelife.store.layout import COLUMNS
from agelife.store.tables import Row, read_rows, write_table
from agelife.translation import ngettext

# Imports take most of a small step's time. So these modules are imported only by the methods that use them.
if TYPE_CHECKING:
    from agelife.methods.records import MeasuredEa
    from agelife.study.left_out import Case
    from agelife.study.outcome import Outcome


@dataclass(frozen=True)
class StepFiles:
    """The input and output files of one job.

    A step writes its result tables as CSV files, and all else that later steps need into one JSON file, its "cache".

    Attributes
    ----------
    facts : dict
        What the workflow tells the job. ``table`` is the name of the study's table file. If a large study is split over
        several jobs, ``part`` holds the index of this job, from 0, and the number of jobs.
    inputs, outputs : list of Path
        The files that the job reads, and the scratch paths of those that it writes, which have their final names.
    """

    facts: dict[str, Any]
    inputs: list[Path]
    outputs: list[Path]

    def input(self, name: str) -> Path | None:
        """Return the input under results/ that has this file name, if any. A user's table may have the same name."""
        for path in self.inputs:
            if path.name == name and path.parts[0] == "results":
                return path
        return None

    def output(self, name: str) -> Path:
        """Return the output that has this file name."""
        return next(path for path in self.outputs if path.name == name)

    def rows(self, table: str) -> list[Row]:
        """Return the rows of an earlier step's result table, or no rows if the study has no such step."""
        path = self.input(f"{table}.csv")
        return read_rows(path) if path else []

    def cached(self, step: str) -> dict[str, Any]:
        """Return the content of an earlier step's JSON file, or an empty dictionary if the study has no such step."""
        path = self.input(f"{step}.json")
        return read_json(path) if path else {}

    def cases(self, step: str = "tidy", all_parts: bool = False) -> "list[Case]":
        """Return the series of the oven table or, for the step ``natural``, those of the real-time readings.

        A job of a split study gets only its own part of the series, unless it asks for ``all_parts``.
        """
        from agelife.store.readings import read_tidy

        path = self.input(f"{step}.csv")
        if path is None:
            return []
        series_facts = self.cached(step)["series"]
        if all_parts or "part" not in self.facts:
            return read_tidy(path, series_facts)
        part, parts = self.facts["part"]
        return read_tidy(path, series_facts, part, parts)

    def measured_ea(self) -> "MeasuredEa | None":
        """Return the activation energy that the thermal analysis chose, or None if the study has no such analysis."""
        from agelife.methods.records import MeasuredEa

        kinetics = self.cached("kinetics")
        if not kinetics:
            return None
        return MeasuredEa(kinetics["ea_kj_mol"], kinetics["se_kj_mol"], kinetics["dof"])

    def write_table(self, table: str, rows: list[Row]) -> None:
        """Write a result table, and note its length in the job's log."""
        write_table(self.output(f"{table}.csv"), rows, COLUMNS[table])
        message = ngettext("{table}.csv: {count} row", "{table}.csv: {count} rows", len(rows))
        print(message.format(table=table, count=len(rows)))

    def write_cache(self, step: str, **content: Any) -> None:
        """Write the step's JSON file, with one key for each keyword argument."""
        write_json(self.output(f"{step}.json"), content)

    def write_outcome(self, step: str, outcome: "Outcome", **content: Any) -> None:
        """Write every result table among the job's outputs, and a JSON file with the findings and ``content``.

        If no series has a result, raise the first cause as an InputError. A job of a split study does not, because
        another part may have results.
        """
        from agelife.store.records import rows_of

        has_results = any(getattr(entry, step) for entry in outcome.entries)
        if not has_results and "part" not in self.facts:
            outcome.raise_first_failure(self.facts["table"])
        for path in self.outputs:
            if path.suffix == ".csv":
                self.write_table(path.stem, rows_of(outcome, path.stem))
        self.write_cache(step, findings=rows_of(outcome, "findings"), **content)

"""The files of one step: what it reads of the earlier steps, and what it writes."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from agelife.store.documents import read_json, write_json
from agelife.store.layout import COLUMNS
from agelife.store.tables import Row, read_rows, write_table

if TYPE_CHECKING:
    from agelife.methods.records import MeasuredEa
    from agelife.study.left_out import Case
    from agelife.study.outcome import Outcome


@dataclass(frozen=True)
class StepFiles:
    """``facts`` has the study's ``table`` file, and ``part``, as (index, count), in a job of a split study."""

    facts: dict[str, Any]
    inputs: list[Path]
    outputs: list[Path]

    def input(self, name: str) -> Path | None:
        return next((path for path in self.inputs if path.name == name and path.parts[0] == "results"), None)

    def output(self, name: str) -> Path:
        return next(path for path in self.outputs if path.name == name)

    def rows(self, table: str) -> list[Row]:
        """A result table of an earlier step, or no rows where the study has no such step."""
        path = self.input(f"{table}.csv")
        return read_rows(path) if path else []

    def cached(self, step: str) -> dict[str, Any]:
        path = self.input(f"{step}.json")
        return read_json(path) if path else {}

    def cases(self, step: str = "tidy", whole: bool = False) -> "list[Case]":
        """This job's share of the series."""
        from agelife.store.readings import read_tidy

        path = self.input(f"{step}.csv")
        share = (0, 1) if whole else self.facts.get("part", (0, 1))
        return read_tidy(path, self.cached(step)["series"], *share) if path else []

    def write_table(self, table: str, rows: list[Row]) -> None:
        write_table(self.output(f"{table}.csv"), rows, COLUMNS[table])
        print(f"{table}.csv: {len(rows)} rows")

    def write_cache(self, step: str, **content: Any) -> None:
        write_json(self.output(f"{step}.json"), content)

    def write_outcome(self, step: str, outcome: "Outcome", **content: Any) -> None:
        """Every table that the rule names, and the step's cache. Only a whole study can fail for want of a fit."""
        from agelife.store.records import rows_of

        if "part" not in self.facts and not any(getattr(entry, step) for entry in outcome.entries):
            outcome.refuse_failure(self.facts["table"])
        for path in self.outputs:
            if path.suffix == ".csv":
                self.write_table(path.stem, rows_of(outcome, path.stem))
        self.write_cache(step, findings=rows_of(outcome, "findings"), **content)

    def measured_ea(self) -> "MeasuredEa | None":
        """The chosen activation energy of the thermal analysis, if the study has one."""
        from agelife.methods.records import MeasuredEa

        kinetics = self.cached("kinetics")
        return MeasuredEa(kinetics["ea_kj_mol"], kinetics["se_kj_mol"], kinetics["dof"]) if kinetics else None

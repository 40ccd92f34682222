"""What a step gives: records and findings, each under its series and method."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import lives as codes

if TYPE_CHECKING:
    from agelife.methods.records import Isotherm, LawSummary, Shift
    from agelife.prediction.validation import Check, NaturalPoint
    from agelife.study.records import IndexAtLimit, OvenTime, Prediction, Rate, ValueAtAge


@dataclass
class Entry:
    """One method's results for one series. Each list is named for its result table. No method means the series."""

    series: str
    method: str
    findings: list[Finding] = field(default_factory=list)
    isotherms: "list[Isotherm]" = field(default_factory=list)
    shift_factors: "list[Shift]" = field(default_factory=list)
    rate_models: "list[LawSummary]" = field(default_factory=list)
    predictions: "list[Prediction]" = field(default_factory=list)
    thermal_index: "list[IndexAtLimit]" = field(default_factory=list)
    rates: "list[Rate]" = field(default_factory=list)
    ages: "list[ValueAtAge]" = field(default_factory=list)
    oven_times: "list[OvenTime]" = field(default_factory=list)
    validation: "list[Check]" = field(default_factory=list)
    validation_points: "list[NaturalPoint]" = field(default_factory=list)


@dataclass
class Outcome:
    entries: list[Entry] = field(default_factory=list)

    @contextmanager
    def about(self, series: str, method: str) -> Iterator[Entry]:
        """Collect the results for one series and method. If they fail, a finding takes the place of them all."""
        entry = Entry(series, method)
        try:
            yield entry
        # NumPy's LinAlgError is a ValueError.
        except (ValueError, ArithmeticError) as error:
            is_input = isinstance(error, InputError)
            cause = str(error) if is_input else f"The arithmetic broke down on these readings ({error})."
            failure = codes.NOT_FITTED("critical", cause, "The other series and methods are not affected.")
            entry = Entry(series, method, [failure])
        entry.findings = list(dict.fromkeys(entry.findings))
        self.entries.append(entry)

    def refuse_failure(self, file: str) -> None:
        """For a study in which nothing could be fitted. That is bad input, and its first cause is the message."""
        for entry in self.entries:
            for finding in entry.findings:
                if entry.method and finding.code == codes.NOT_FITTED.name:
                    series = "" if entry.series == "all" else f", series {entry.series}"
                    raise InputError(f"{file}{series}: {finding.message}")

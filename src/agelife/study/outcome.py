"""The results of one step: records and findings, each under its series and method."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.translation import _

if TYPE_CHECKING:
    from agelife.methods.records import Isotherm, LawSummary, Shift
    from agelife.prediction.validation import Check, NaturalPoint
    from agelife.study.records import IndexAtLimit, OvenTime, Prediction, Rate, ValueAtAge

NO_METHOD = ""  # the method of an entry whose findings are about the series itself


@dataclass
class Entry:
    """One method's results for one series. Each list holds the rows of the result table that has the same name."""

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
    """The results of one step, with an entry for each series and method."""

    entries: list[Entry] = field(default_factory=list)

    def by_series_and_method(self) -> dict[tuple[str, str], Entry]:
        """Return the entries, keyed by the names of their series and method."""
        return {(entry.series, entry.method): entry for entry in self.entries}

    @contextmanager
    def collecting(self, series: str, method: str) -> Iterator[Entry]:
        """Give a ``with`` block an empty entry to fill, and then add it to the results without repeated findings.

        If the block meets bad input or a numerical error, the error goes no further. The entry is then replaced by one
        that holds only a ``not_fitted`` finding, so that one bad series does not stop the study.
        """
        entry = Entry(series, method)
        try:
            yield entry
        except (ValueError, ArithmeticError) as error:  # InputError and NumPy's LinAlgError are ValueErrors
            entry = Entry(series, method, findings=[_not_fitted_finding(error)])
        entry.findings = list(dict.fromkeys(entry.findings))
        self.entries.append(entry)

    def raise_first_failure(self, file: str) -> None:
        """Raise the cause of the first failed fit as an InputError about the table ``file``, if any fit has failed.

        Call it for a study in which nothing could be fitted, since that is bad input.
        """
        for entry in self.entries:
            if entry.method == NO_METHOD:
                continue
            for finding in entry.findings:
                if finding.code != codes.NOT_FITTED.name:
                    continue
                place = file
                if entry.series != "all":  # the name of the only series of a table that is not split
                    place = _("{file}, series {series}").format(file=file, series=entry.series)
                raise InputError(f"{place}: {finding.message}")


def _not_fitted_finding(error: Exception) -> Finding:
    """Return the critical finding that reports why a series could not be fitted."""
    if isinstance(error, InputError):
        cause = str(error)
    else:
        cause = _("The calculation failed on these readings ({error}).").format(error=error)
    return codes.NOT_FITTED("critical", cause, _("The other series and methods are not affected."))

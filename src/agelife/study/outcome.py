"""What a step gives: rows of result tables, each under its series and method, and findings."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import Any

from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import lives as codes

Row = dict[str, Any]


def grouped(rows: Iterable[Row]) -> dict[tuple[str, str], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row["series"], row["method"]].append(row)
    return dict(groups)


@dataclass
class Outcome:
    tables: defaultdict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    findings: list[Row] = field(default_factory=list)

    @contextmanager
    def about(self, series: str, method: str) -> Iterator[Callable[..., None]]:
        """Collect the results for one series and method. If they fail, a finding takes the place of them all."""
        names = {"series": series, "method": method}
        rows: list[tuple[str, Row]] = []
        found: list[Finding] = []

        def add(findings: Iterable[Finding] = (), **tables: list[Row]) -> None:
            found.extend(findings)
            rows.extend((table, names | row) for table, table_rows in tables.items() for row in table_rows)

        try:
            yield add
        # NumPy's LinAlgError is a ValueError.
        except (ValueError, ArithmeticError) as error:
            cause = (
                str(error)
                if isinstance(error, InputError)
                else f"The arithmetic broke down on these readings ({error})."
            )
            rows, found = (
                [],
                [codes.NOT_FITTED("critical", cause, "The other series and methods are not affected.")],
            )
        for table, row in rows:
            self.tables[table].append(row)
        self.findings.extend(names | asdict(finding) for finding in dict.fromkeys(found))

    def require(self, table: str, file: str) -> None:
        """A study in which nothing can be fitted is bad input, and its first cause is the message."""
        failures = [row for row in self.findings if row["code"] == "not_fitted" and row["method"]]
        if failures and not self.tables[table]:
            series = "" if failures[0]["series"] == "all" else f", series {failures[0]['series']}"
            raise InputError(f"{file}{series}: {failures[0]['message']}")

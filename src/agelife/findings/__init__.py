"""Findings: what the user should know about the data or the fit before relying on a life.

Each module of this package declares the codes of one subject. docs/findings.md is generated from them, and takes its
headings from the first line of each module's docstring.
"""

from dataclasses import dataclass
from typing import Literal

Severity = Literal["critical", "warning", "info"]
# The most severe comes first.
SEVERITIES: tuple[Severity, ...] = ("critical", "warning", "info")


@dataclass(frozen=True)
class Finding:
    """Something about the data or the fit that affects how far a life can be trusted.

    Attributes
    ----------
    code : str
        The kind of finding, such as ``"far_extrapolation"``. A code stays the same in every release and language, so
        scripts should test the code and not the message. docs/findings.md lists all codes.
    severity : {"critical", "warning", "info"}
        How serious it is. Do not use a life that has a critical finding as it stands.
    message : str
        What was found, with the evidence.
    advice : str
        What to do about it. It may be empty.

    Examples
    --------
    >>> model = agelife.fit(agelife.read_table("config/template/example.csv"))
    >>> life = model.life(25, retention=0.7)
    >>> [(finding.code, finding.severity) for finding in life.findings]
    [('far_extrapolation', 'warning')]
    """

    code: str
    severity: Severity
    message: str
    advice: str = ""


@dataclass(frozen=True)
class Code:
    """A kind of finding. Call it to make a finding of that kind.

    Attributes
    ----------
    name : str
        The ``code`` of its findings.
    meaning : str
        When it is raised, for the table in docs/findings.md. It is in English only, and has no final full stop.
    """

    name: str
    meaning: str

    def __call__(self, severity: Severity, message: str, advice: str = "") -> Finding:
        """Return a finding with this code."""
        return Finding(self.name, severity, message, advice)

"""A finding: something about the data or the fit that bears on how far a life can be trusted.

Each module of this package declares the codes of one subject, and docs/findings.md is generated from them.
"""

from dataclasses import dataclass
from typing import Literal

Severity = Literal["critical", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("critical", "warning", "info")


@dataclass(frozen=True)
class Finding:
    """``code`` is stable, ``message`` gives the evidence and ``advice`` says what to do about it."""

    code: str
    severity: Severity
    message: str
    advice: str = ""


@dataclass(frozen=True)
class Code:
    """A kind of finding, and when it is raised. Calling it makes the finding."""

    name: str
    meaning: str

    def __call__(self, severity: Severity, message: str, advice: str = "") -> Finding:
        return Finding(self.name, severity, message, advice)

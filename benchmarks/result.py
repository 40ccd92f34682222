"""A figure that a benchmark has measured, printed beside its target."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    """One measured figure, with its target if it has one."""

    name: str
    value: float
    unit: str
    at_most: float | None = None  # the target, where a smaller value is better
    at_least: float | None = None  # the target, where a larger value is better

    def __str__(self) -> str:
        """Return one line with the figure, its target and whether the target is met."""
        line = f"{self.name:58} {self.value:8.3g} {self.unit:6}"
        if self.at_most is not None:
            target = f"at most {self.at_most:g}"
            is_met = self.value <= self.at_most
        elif self.at_least is not None:
            target = f"at least {self.at_least:g}"
            is_met = self.value >= self.at_least
        else:
            return line
        verdict = "met" if is_met else "MISSED"
        return f"{line} {target}: {verdict}"

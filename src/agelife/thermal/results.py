"""The results of a thermal analysis. They are plain numbers and lists, so that JSON can hold them."""

from dataclasses import dataclass, field
from typing import Any

from agelife.findings import Finding


@dataclass(frozen=True, kw_only=True)
class HeatingRateLine:
    """A least-squares line y = intercept + slope_k · x, with one point for each distinct heating rate β."""

    x_per_k: list[float]  # 1/T of each point
    y: list[float]  # ln(β/T²) or ln β of each point, with β in K/min and T in K
    intercept: float
    slope_k: float
    se_slope_k: float | None  # the standard error of the slope, or None if there are only two points
    r: float  # Pearson's correlation coefficient
    dof: int  # the degrees of freedom: the number of points less two


@dataclass(frozen=True, kw_only=True)
class RunResult:
    """What was measured in one run. A row of a table of peaks has only the file, the rates and the peak."""

    file: str
    format: str  # the layout of the file, such as NETZSCH
    rate_k_min: float  # the heating rate that was used
    measured_rate_k_min: float | None = None  # None if the file has no time column
    declared_rate_k_min: float | None = None  # from the option ``rates``, or else from the file's header
    peak_c: float  # the temperature at which the reaction is fastest
    kind: str | None = None  # "tga" or "dsc"
    direction: str | None = None  # "up" or "down": the way that the DSC peak points, or that the mass goes
    start_c: float | None = None  # the temperature at which the conversion is 0
    end_c: float | None = None  # the temperature at which the conversion is 1
    signal_label: str = ""  # the header of the mass or heat flow column

    # The curves for the report's figures. All four have the same length.
    temperature_c: list[float] = field(default_factory=list)
    signal: list[float] = field(default_factory=list)  # in the file's own unit
    rate: list[float] = field(default_factory=list)  # d(conversion)/dT, in 1/K
    conversion: list[float] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Kinetics:
    """The result of a thermal analysis. The first six fields describe the activation energy that the user chose."""

    method: str  # "kissinger", "fwo" or "kas"
    ea_kj_mol: float
    se_kj_mol: float | None  # the standard error, or None if there are only two heating rates
    lower_kj_mol: float | None  # the lower bound of the 95 % confidence interval
    upper_kj_mol: float | None  # its upper bound
    dof: int  # the degrees of freedom of the standard error
    rows: list[dict[str, Any]]  # the rows of kinetics.csv: every method, at every conversion
    runs: list[RunResult]  # from the slowest to the fastest
    kissinger: HeatingRateLine  # ln(β/Tp²) against 1/Tp, where Tp is the peak temperature
    notes: list[str]  # sentences that say what was read and used
    findings: list[Finding]  # the most severe first

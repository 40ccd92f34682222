"""Whether the data pin down a rate law's parameters, and whether its activation energy is believable."""

import math

import numpy as np

from agelife.arrays import Floats
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.distributions import t_quantile
from agelife.fitting.starts import law_parameter_ranges
from agelife.models.rate_laws import RateLaw

# Oven aging of polymers is reported within this range; decomposition lies above it and physical relaxation below.
PLAUSIBLE_EA_KJ_MOL = (30.0, 180.0)
# A parameter is unidentified when its 95 % interval is wider, each way, than this share of it or this amount.
_TOLERABLE = {
    "ea_kj_mol": ("the activation energy", 0.5, 0.0),
    "n": ("the exponent n", 0.5, 1.0),
    "ea_low_kj_mol": ("the second activation energy", 0.5, 0.0),
    "low_logit": ("the crossover between the two processes", 0.0, 3.0),
    "inverse_c2_per_k": ("1/C2", 1.0, 0.0),
}


def unidentified(law: RateLaw, p: Floats, covariance: Floats, dof: float, only: str | None = None) -> list[Finding]:
    findings = []
    for name, value, variance, low, high in zip(
        law.parameters, p, np.diag(covariance), *law_parameter_ranges(law)[1:], strict=True
    ):
        if name not in _TOLERABLE or variance == 0 or only not in (None, name):
            continue
        words, share, amount = _TOLERABLE[name]
        width = t_quantile(0.975, dof) * math.sqrt(abs(variance))
        if low < value < high and width <= max(share * abs(value), amount):
            continue
        evidence = (
            f"{value:.3g} ± {width:.2g} (95 %)"
            if math.isfinite(width)
            else f"{value:.3g}, with nothing left to check it"
        )
        if not low < value < high:
            evidence = f"{value:.3g}, the end of its allowed range"
        advice = "Add ovens or aging times." if name == "ea_kj_mol" else "Add ovens, or use the plain Arrhenius law."
        findings.append(
            codes.UNIDENTIFIED("warning", f"The data do not pin down {words}: the best fit is {evidence}.", advice)
        )
    return findings


def implausible_ea(ea_kj_mol: float) -> list[Finding]:
    low, high = PLAUSIBLE_EA_KJ_MOL
    if low <= ea_kj_mol <= high:
        return []
    message = f"The activation energy of {ea_kj_mol:.0f} kJ/mol lies outside the {low:g} to {high:g} usual for aging."
    advice = "Check the temperatures and time units. A high value makes the life far too long; do not rely on it."
    return [codes.IMPLAUSIBLE_EA("warning" if 0 < ea_kj_mol < low else "critical", message, advice)]


def idle_ovens(ovens_c: Floats, share: float, aged_c: float) -> Finding:
    message = (
        f"The specimens at {' and '.join(f'{oven_c:g}' for oven_c in ovens_c)} °C have hardly aged: "
        f"{100 * share:.0f} % as far as those that aged most. They say little about the rate, "
        f"so extrapolation counts from {aged_c:g} °C."
    )
    return codes.OVEN_IDLE("warning", message, "Keep them aging, and measure them again.")

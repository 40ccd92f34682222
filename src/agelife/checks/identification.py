"""Check that the data determine a rate law's parameters, and that its activation energy is plausible."""

import math
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats
from agelife.findings import Finding, Severity
from agelife.findings import lives as codes
from agelife.fitting.aging_progress import IDLE_PROGRESS, aging_progress
from agelife.fitting.distributions import t_quantile
from agelife.fitting.failures import FailureProblem
from agelife.fitting.problem import Problem
from agelife.fitting.starts import law_parameter_ranges
from agelife.models.rate_laws import RateLaw
from agelife.translation import N_, _

# Oven aging of polymers is reported within this range. Decomposition lies above it, and physical relaxation below.
PLAUSIBLE_EA_KJ_MOL = (30.0, 180.0)
# Aging times that differ by less than this factor count as one pull. It is a round value, and was not tuned.
_LEAST_PULL_TIME_RATIO = 1.2


class _Tolerance(NamedTuple):
    """How wide a parameter's 95 % confidence interval may be, each way. The larger of the two widths applies."""

    relative: float  # As a share of the parameter's value.
    absolute: float  # In the parameter's units.
    message: str  # What the user is told if the interval is wider.


_TOLERANCES = {
    "ea_kj_mol": _Tolerance(0.5, 0.0, N_("The data do not determine the activation energy.")),
    "n": _Tolerance(0.5, 1.0, N_("The data do not determine the exponent n.")),
    "ea_low_kj_mol": _Tolerance(0.5, 0.0, N_("The data do not determine the second activation energy.")),
    "low_logit": _Tolerance(0.0, 3.0, N_("The data do not determine the crossover between the two processes.")),
    "inverse_c2_per_k": _Tolerance(1.0, 0.0, N_("The data do not determine 1/C2.")),
}


def _unidentified_finding(name: str, value: float, half_width: float, is_inside_range: bool) -> Finding:
    """Tell the user that the law's parameter ``name`` is not determined.

    ``half_width`` is that of its 95 % confidence interval. ``is_inside_range`` is false if the fit stopped at the end
    of the parameter's allowed range.
    """
    if not is_inside_range:
        evidence = _("The best fit is {value:.3g}, which is the end of its allowed range.").format(value=value)
    elif math.isfinite(half_width):
        evidence = _("The best fit is {value:.3g} ± {half_width:.2g} (95 %).").format(
            value=value, half_width=half_width
        )
    else:
        evidence = _("The best fit is {value:.3g}, and no data are left to check it.").format(value=value)
    advice = _("Add ovens or aging times.") if name == "ea_kj_mol" else _("Add ovens, or use the plain Arrhenius law.")
    return codes.UNIDENTIFIED("warning", " ".join([_(_TOLERANCES[name].message), evidence]), advice)


def unidentified_findings(
    law: RateLaw, law_parameters: Floats, covariance: Floats, dof: float, only: str | None = None
) -> list[Finding]:
    """Return a finding for each fitted parameter of a rate law that the data do not determine.

    That is so if its 95 % Wald interval, value ± t·(standard error), is too wide, or if the value is at the end of its
    allowed range.

    Parameters
    ----------
    law : RateLaw
        The rate law.
    law_parameters, covariance : array
        Its parameters and their covariance matrix. A parameter with a variance of 0 was held, and is not checked.
    dof : float
        The degrees of freedom of Student's t.
    only : str, optional
        The name of the one parameter to check. By default all are checked.
    """
    _first_guess, lowest, highest = law_parameter_ranges(law)
    findings = []
    for name, value, variance, lower, upper in zip(
        law.parameters, law_parameters, np.diag(covariance), lowest, highest, strict=True
    ):
        if name not in _TOLERANCES or variance == 0 or only not in (None, name):
            continue
        tolerance = _TOLERANCES[name]
        half_width = t_quantile(0.975, dof) * math.sqrt(abs(variance))
        is_narrow = half_width <= max(tolerance.relative * abs(value), tolerance.absolute)
        is_inside_range = lower < value < upper
        if not (is_narrow and is_inside_range):
            findings.append(_unidentified_finding(name, value, half_width, is_inside_range))
    return findings


def _has_oven_with_two_pulls(problem: Problem) -> bool:
    """Return whether an oven whose specimens have aged was pulled at two clearly different times."""
    pulls = problem.pulls
    is_aged = pulls.time_d > 0
    if pulls.exposure_d is not None:  # The times of a step-stress test run on from step to step.
        return bool(np.bincount(pulls.oven[is_aged]).max() > 1)
    progress = aging_progress(pulls, problem.values - problem.parameter("start"))
    for oven in np.flatnonzero(progress > IDLE_PROGRESS):
        times_d = pulls.time_d[is_aged & (pulls.oven == oven)]
        if times_d.max() >= _LEAST_PULL_TIME_RATIO * times_d.min():
            return True
    return False


def one_pull_findings(problem: Problem) -> list[Finding]:
    """Return a critical finding if a joint fit estimates the curve's shape though no oven has two aging times.

    Only the pulls of one oven show the shape by themselves. With one pull in each, a steep curve with a low activation
    energy fits about as well as a flat curve with a high one. Failure times show the shape by their scatter.
    """
    is_shape_fitted = any(
        problem.is_free(name) for name in problem.curve.parameters if name not in ("start", "log_tau")
    )
    if isinstance(problem, FailureProblem) or not is_shape_fitted or _has_oven_with_two_pulls(problem):
        return []
    message = _(
        "Each oven that has aged has only one aging time, or nearly so. The test cannot tell the shape of the curve "
        "from the activation energy."
    )
    advice = _(
        "Add at least two more aging times in one oven, and better in each. If you know that the curve is exponential, "
        "give --curve exponential."
    )
    return [codes.ONE_PULL("critical", message, advice)]


def unidentified_start_findings(start: float, standard_error: float, dof: float, limit: float) -> list[Finding]:
    """Return a critical finding if a ``limit`` that is a share of the fitted start is within that start's interval."""
    half_width = t_quantile(0.975, dof) * standard_error
    if not half_width > abs(start - limit) > 0:
        return []
    message = _(
        "The data do not determine the unaged value, to which the retention refers. The best fit is {start:.4g} ± "
        "{half_width:.2g} (95 %)."
    ).format(start=start, half_width=half_width)
    advice = _("Add unaged specimens at time 0, or give --unaged, or give --limit in the table's units.")
    return [codes.UNIDENTIFIED("critical", message, advice)]


def implausible_ea_findings(ea_kj_mol: float) -> list[Finding]:
    """Return a finding if the activation energy is outside the range that is usual for aging.

    A low but positive value errs on the safe side, so it is only a warning. Any other is critical.
    """
    lowest, highest = PLAUSIBLE_EA_KJ_MOL
    if lowest <= ea_kj_mol <= highest:
        return []
    severity: Severity = "warning" if 0 < ea_kj_mol < lowest else "critical"
    message = _(
        "The activation energy of {ea_kj_mol:.0f} kJ/mol lies outside the range of {lowest:g} to {highest:g} kJ/mol "
        "that is usual for aging."
    ).format(ea_kj_mol=ea_kj_mol, lowest=lowest, highest=highest)
    advice = _("Check the temperatures and time units. A high value makes the life far too long; do not rely on it.")
    return [codes.IMPLAUSIBLE_EA(severity, message, advice)]


def idle_ovens_finding(ovens_c: Floats, progress: float, aged_c: float) -> Finding:
    """Tell the user that the specimens in the ovens at ``ovens_c`` have hardly aged.

    ``progress`` is the largest change among them, as a share of the largest change in any oven. ``aged_c`` is the
    temperature of the coolest oven that has aged.
    """
    message = _(
        "The specimens at {temperatures} have hardly aged: {percent:.0f} % as far as those that aged most. They give "
        "little information on the rate, so extrapolation counts from {aged_c:g} °C."
    ).format(temperatures=", ".join(f"{oven_c:g} °C" for oven_c in ovens_c), percent=100 * progress, aged_c=aged_c)
    return codes.OVEN_IDLE("warning", message, _("Keep them aging, and measure them again."))

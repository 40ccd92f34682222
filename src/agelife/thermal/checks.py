"""Findings about a set of runs, and about the activation energy that they give."""

from collections.abc import Iterator

import numpy as np

from agelife.findings import Finding, Severity
from agelife.findings import thermal as codes
from agelife.thermal.energies import Energy, rate_groups
from agelife.thermal.results import RunResult

# Shares of the activation energy: (a warning above, critical above).
DRIFT = (0.1, 0.3)
MARGIN = (0.2, 0.5)
DISAGREEMENT = 0.15
# Kelvin between the lowest peak and the oven: (a warning above, critical above).
FAR_K = (100.0, 200.0)
# Few polymers are aged within FAR_K of a peak above this.
HOT_PEAK_C = 250.0
MIN_RATE_RATIO = 3.0
PLAUSIBLE_KJ_MOL = (30.0, 500.0)


def _severity(value: float, limits: tuple[float, float]) -> Severity | None:
    return "critical" if value > limits[1] else "warning" if value > limits[0] else None


def check_runs(runs: list[RunResult]) -> Iterator[Finding]:
    """Too few, too close or repeated heating rates, and runs that may not show the same reaction."""
    rates_k_min = np.array([run.rate_k_min for run in runs])
    numbers = rate_groups(rates_k_min)
    groups = [[run for run, own in zip(runs, numbers, strict=True) if own == n] for n in range(numbers.max() + 1)]
    more = "Use four or five heating rates that span a factor of ten, such as 2, 5, 10 and 20 K/min."
    if len(groups) < 3:
        message = "A line through two heating rates always fits, so the error of the activation energy is unknown."
        yield codes.FEW_HEATING_RATES("warning", message, more)
    elif (ratio := rates_k_min.max() / rates_k_min.min()) < MIN_RATE_RATIO:
        message = f"The heating rates span only a factor of {ratio:.2g}, so a small error in a peak moves the result."
        yield codes.NARROW_RATE_RANGE("warning", message, more)
    for group in groups:
        if len(group) > 1:
            named = " and ".join(f"{run.file} (peak {run.peak_c:.1f} °C)" for run in group)
            message = f"{named} share the rate {group[0].rate_k_min:.3g} K/min, and were averaged into one point."
            yield codes.DUPLICATE_RATE("warning", message, "Unless they are replicates, check the list of files.")
    peaks_c = np.array([np.mean([run.peak_c for run in group]) for group in groups])
    same = "Set --window and --peak so that every run gives the same reaction, and check each run's rate."
    for step in np.flatnonzero(np.diff(peaks_c) <= 0):
        message = (
            f"The peak is at {peaks_c[step]:.1f} °C at {groups[step][0].rate_k_min:.3g} K/min, and no higher "
            f"({peaks_c[step + 1]:.1f} °C) at {groups[step + 1][0].rate_k_min:.3g} K/min. Faster heating must raise it."
        )
        yield codes.PEAKS_OUT_OF_ORDER("critical", message, same)
    if len({run.direction for run in runs}) > 1:
        up = ", ".join(run.file for run in runs if run.direction == "up")
        yield codes.MIXED_PEAK_SIGNS("critical", f"The signal goes up in {up}, and down in the others.", same)


def check_energy(energy: Energy) -> Iterator[Finding]:
    """An interval too wide to use, or a value that no chemical reaction has."""
    lower, upper = energy.interval_kj_mol()
    if upper is not None and (severity := _severity(upper / energy.ea_kj_mol - 1, MARGIN)):
        message = f"The 95 % interval of the activation energy runs from {lower:.0f} to {upper:.0f} kJ/mol."
        yield codes.EA_UNCERTAIN(severity, message, "Add heating rates, and repeat any run that is off the line.")
    if not PLAUSIBLE_KJ_MOL[0] <= energy.ea_kj_mol <= PLAUSIBLE_KJ_MOL[1]:
        yield codes.EA_IMPLAUSIBLE(
            "critical",
            f"{energy.ea_kj_mol:.0f} kJ/mol is outside the {PLAUSIBLE_KJ_MOL[0]:g} to {PLAUSIBLE_KJ_MOL[1]:g} kJ/mol "
            "that polymer reactions usually have.",
            "Check the units, and that the peak is no melting peak or glass transition. Set --window to take another.",
        )


def check_conversions(kissinger_kj_mol: float, kas_kj_mol: dict[float, float]) -> Iterator[Finding]:
    """Signs that the curves hold more than one reaction. ``kas_kj_mol`` is keyed by conversion."""
    mean = float(np.mean(list(kas_kj_mol.values())))
    low, high = (pick(kas_kj_mol, key=kas_kj_mol.__getitem__) for pick in (min, max))
    advice = "No single value describes the whole reaction. Aging is nearest to its start, at low conversion."
    if severity := _severity((kas_kj_mol[high] - kas_kj_mol[low]) / abs(mean), DRIFT):
        message = (
            f"By KAS the activation energy drifts from {kas_kj_mol[low]:.0f} kJ/mol at {100 * low:.0f} % conversion "
            f"to {kas_kj_mol[high]:.0f} kJ/mol at {100 * high:.0f} %: more than one process is at work."
        )
        yield codes.EA_DRIFTS(severity, message, advice)
    if abs(mean / kissinger_kj_mol - 1) > DISAGREEMENT:
        message = f"The peaks give {kissinger_kj_mol:.0f} kJ/mol, but the whole curves {mean:.0f} kJ/mol by KAS."
        yield codes.KINETICS_DISAGREE("warning", message, "Set --window around one reaction.")


def check_distance(lowest_peak_c: float, aging_temperature_c: float | None) -> Iterator[Finding]:
    """A reaction so much hotter than the oven that it is hardly the one that ages the material."""
    severity: Severity | None
    if aging_temperature_c is None:
        severity = "warning" if lowest_peak_c > HOT_PEAK_C else None
        where = "far above the temperatures at which most polymers are aged or used"
    else:
        severity = _severity(lowest_peak_c - aging_temperature_c, FAR_K)
        where = f"{lowest_peak_c - aging_temperature_c:.0f} K above the aging temperature of {aging_temperature_c:g} °C"
    if severity:
        yield codes.PEAK_FAR_ABOVE_AGING(
            severity,
            f"The lowest peak is at {lowest_peak_c:.0f} °C, {where}. Decomposition there is seldom the reaction that "
            "ages the material. If aging has a lower activation energy, a life from this one is too long.",
            "Age specimens at three or more temperatures, and take the activation energy from those.",
        )

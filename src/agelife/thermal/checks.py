"""Findings about a set of runs, and about the activation energy that they give."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from agelife.findings import Finding, Severity
from agelife.findings import thermal as codes
from agelife.thermal.energies import EnergyEstimate, rate_groups
from agelife.thermal.results import RunResult
from agelife.translation import _


class _Thresholds(NamedTuple):
    """The values above which a quantity gives a warning, and a critical finding."""

    warning: float
    critical: float

    def severity_of(self, value: float) -> Severity | None:
        """Return the severity of the highest threshold that the value exceeds, or None if it exceeds neither."""
        if value > self.critical:
            return "critical"
        if value > self.warning:
            return "warning"
        return None


# The range of the KAS values over the conversions, as a share of their mean.
ENERGY_DRIFT = _Thresholds(warning=0.1, critical=0.3)
# Half the width of the 95 % interval, as a share of the activation energy.
INTERVAL_HALF_WIDTH = _Thresholds(warning=0.2, critical=0.5)
# The share by which the mean of KAS may differ from Kissinger's value.
MAX_DISAGREEMENT = 0.15
# The distance from the oven up to the lowest peak.
PEAK_ABOVE_AGING_K = _Thresholds(warning=100.0, critical=200.0)
# This serves for a study with no oven. Few polymers are aged within the above distance of a hotter peak.
HOT_PEAK_C = 250.0
# The fastest heating rate should be at least this many times the slowest.
MIN_RATE_RATIO = 3.0
LOWEST_PLAUSIBLE_KJ_MOL = 30.0
HIGHEST_PLAUSIBLE_KJ_MOL = 500.0


def check_runs(runs: list[RunResult]) -> Iterator[Finding]:
    """Yield findings about too few, too close or repeated heating rates, and about runs of different reactions."""
    groups = _grouped_by_rate(runs)
    yield from _check_rate_range(runs, distinct_rate_count=len(groups))
    for group in groups:
        if len(group) > 1:
            yield _duplicate_rate_finding(group)
    yield from _check_peak_order(groups)
    if len({run.direction for run in runs}) > 1:
        files_going_up = ", ".join(run.file for run in runs if run.direction == "up")
        message = _("The signal goes up in {files}, and down in the others.").format(files=files_going_up)
        yield codes.MIXED_PEAK_SIGNS("critical", message, _same_reaction_advice())


def _grouped_by_rate(runs: list[RunResult]) -> list[list[RunResult]]:
    """Return one list of runs for each distinct heating rate, from the slowest to the fastest."""
    group_numbers = rate_groups(np.array([run.rate_k_min for run in runs]))
    groups: list[list[RunResult]] = [[] for _number in range(group_numbers.max() + 1)]
    for run, number in zip(runs, group_numbers, strict=True):
        groups[number].append(run)
    return groups


def _check_rate_range(runs: list[RunResult], distinct_rate_count: int) -> Iterator[Finding]:
    """Yield a warning if there are only two heating rates, or if the rates lie too close together."""
    rates_k_min = [run.rate_k_min for run in runs]
    ratio = max(rates_k_min) / min(rates_k_min)
    advice = _("Use four or five heating rates that span a factor of ten, such as 2, 5, 10 and 20 K/min.")
    if distinct_rate_count < 3:
        message = _("A line through two heating rates always fits, so the error of the activation energy is unknown.")
        yield codes.FEW_HEATING_RATES("warning", message, advice)
    elif ratio < MIN_RATE_RATIO:
        message = _("The heating rates span only a factor of {ratio:.2g}, so a small error in a peak moves the result.")
        yield codes.NARROW_RATE_RANGE("warning", message.format(ratio=ratio), advice)


def _duplicate_rate_finding(runs: list[RunResult]) -> Finding:
    """Return the warning that these runs have the same heating rate."""
    entry = _("{file} (peak {peak_c:.1f} °C)")
    listed = ", ".join(entry.format(file=run.file, peak_c=run.peak_c) for run in runs)
    message = _("These runs share the rate {rate_k_min:.3g} K/min, and were averaged into one point: {runs}.")
    return codes.DUPLICATE_RATE(
        "warning",
        message.format(rate_k_min=runs[0].rate_k_min, runs=listed),
        _("Unless they are replicates, check the list of files."),
    )


def _check_peak_order(groups: list[list[RunResult]]) -> Iterator[Finding]:
    """Yield a critical finding wherever the next faster heating rate does not peak at a higher temperature.

    ``groups`` holds the runs of each distinct rate, from the slowest to the fastest.
    """
    for slower, faster in pairwise(groups):
        slower_peak_c = np.mean([run.peak_c for run in slower])
        faster_peak_c = np.mean([run.peak_c for run in faster])
        if faster_peak_c <= slower_peak_c:
            message = _(
                "The peak is at {slower_peak_c:.1f} °C at {slower_k_min:.3g} K/min, and no higher "
                "({faster_peak_c:.1f} °C) at {faster_k_min:.3g} K/min. Faster heating must raise it."
            ).format(
                slower_peak_c=slower_peak_c,
                slower_k_min=slower[0].rate_k_min,
                faster_peak_c=faster_peak_c,
                faster_k_min=faster[0].rate_k_min,
            )
            yield codes.PEAKS_OUT_OF_ORDER("critical", message, _same_reaction_advice())


def _same_reaction_advice() -> str:
    """Return the advice for runs whose peaks may belong to different reactions."""
    return _("Set --window and --peak so that every run gives the same reaction, and check each run's rate.")


def check_energy(energy: EnergyEstimate) -> Iterator[Finding]:
    """Yield findings about a confidence interval that is too wide to use, and a value that no reaction has."""
    lower_kj_mol, upper_kj_mol = energy.interval_kj_mol()
    if upper_kj_mol is not None:
        severity = INTERVAL_HALF_WIDTH.severity_of(upper_kj_mol / energy.ea_kj_mol - 1)
        if severity:
            message = _("The 95 % interval of the activation energy runs from {lower:.0f} to {upper:.0f} kJ/mol.")
            advice = _("Add heating rates, and repeat any run that is off the line.")
            yield codes.EA_UNCERTAIN(severity, message.format(lower=lower_kj_mol, upper=upper_kj_mol), advice)
    if not LOWEST_PLAUSIBLE_KJ_MOL <= energy.ea_kj_mol <= HIGHEST_PLAUSIBLE_KJ_MOL:
        message = _(
            "{ea_kj_mol:.0f} kJ/mol is outside the {lowest:g} to {highest:g} kJ/mol "
            "that polymer reactions usually have."
        ).format(ea_kj_mol=energy.ea_kj_mol, lowest=LOWEST_PLAUSIBLE_KJ_MOL, highest=HIGHEST_PLAUSIBLE_KJ_MOL)
        advice = _(
            "Check the units, and that the peak is not a melting peak or a glass transition. "
            "Set --window to choose another peak."
        )
        yield codes.EA_IMPLAUSIBLE("critical", message, advice)


def check_single_reaction(
    kissinger_kj_mol: float, kas_kj_mol: list[float], conversions: list[float]
) -> Iterator[Finding]:
    """Yield findings about signs that the curves hold more than one reaction.

    ``kas_kj_mol`` holds the activation energy by Kissinger–Akahira–Sunose at each of the ``conversions``. For a single
    reaction these are all the same, and equal to Kissinger's value.
    """
    mean_kj_mol = float(np.mean(kas_kj_mol))
    lowest_kj_mol = min(kas_kj_mol)
    highest_kj_mol = max(kas_kj_mol)
    severity = ENERGY_DRIFT.severity_of((highest_kj_mol - lowest_kj_mol) / abs(mean_kj_mol))
    if severity:
        message = _(
            "By KAS the activation energy drifts from {lowest_kj_mol:.0f} kJ/mol at {lowest_at_percent:.0f} % "
            "conversion to {highest_kj_mol:.0f} kJ/mol at {highest_at_percent:.0f} %: more than one process is at work."
        ).format(
            lowest_kj_mol=lowest_kj_mol,
            lowest_at_percent=100 * conversions[kas_kj_mol.index(lowest_kj_mol)],
            highest_kj_mol=highest_kj_mol,
            highest_at_percent=100 * conversions[kas_kj_mol.index(highest_kj_mol)],
        )
        advice = _("No single value describes the whole reaction. Aging is nearest to its start, at low conversion.")
        yield codes.EA_DRIFTS(severity, message, advice)
    if abs(mean_kj_mol / kissinger_kj_mol - 1) > MAX_DISAGREEMENT:
        message = _(
            "The peaks give {kissinger_kj_mol:.0f} kJ/mol, but the whole curves give {kas_kj_mol:.0f} kJ/mol by KAS."
        ).format(kissinger_kj_mol=kissinger_kj_mol, kas_kj_mol=mean_kj_mol)
        yield codes.KINETICS_DISAGREE("warning", message, _("Set --window around one reaction."))


def check_distance_from_aging(lowest_peak_c: float, aging_temperature_c: float | None) -> Iterator[Finding]:
    """Yield a finding if the reaction is so much hotter than the oven that it is hardly the one that ages the material.

    ``aging_temperature_c`` is None in a study with no oven.
    """
    severity: Severity | None
    if aging_temperature_c is None:
        severity = "warning" if lowest_peak_c > HOT_PEAK_C else None
        evidence = _(
            "The lowest peak is at {peak_c:.0f} °C, far above the temperatures at which most polymers are aged or used."
        ).format(peak_c=lowest_peak_c)
    else:
        distance_k = lowest_peak_c - aging_temperature_c
        severity = PEAK_ABOVE_AGING_K.severity_of(distance_k)
        evidence = _(
            "The lowest peak is at {peak_c:.0f} °C, {distance_k:.0f} K above the aging temperature of {aging_c:g} °C."
        ).format(peak_c=lowest_peak_c, distance_k=distance_k, aging_c=aging_temperature_c)
    if severity:
        consequence = _(
            "Decomposition there is seldom the reaction that ages the material. "
            "If aging has a lower activation energy, a life from this one is too long."
        )
        advice = _("Age specimens at three or more temperatures, and take the activation energy from those.")
        yield codes.PEAK_FAR_ABOVE_AGING(severity, f"{evidence} {consequence}", advice)

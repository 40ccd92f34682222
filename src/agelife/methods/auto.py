"""The recommended life: the joint fit, with less say for what does not speak for service temperatures.

1. Overlap the ovens on the better of two curves, and leave out readings that stray from it.
2. Leave out a hottest oven whose curve has another shape.
3. Fit Arrhenius to the rest. Where the line bends, let it break there, and carry only the coolest stretch down.

docs/auto.md gives the reasons and the evidence.
"""

from dataclasses import replace

import numpy as np

from agelife.arrays import Bools
from agelife.checks.screening import SIGNIFICANCE, SMALLEST_BEND, USUAL_CURVES, best_master, screen
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.joint import best_knot, fit_jointly
from agelife.fitting.problem import Problem
from agelife.methods import global_fit
from agelife.methods.master_curve import OvenCurve, curve_form, guessed_log_shifts, master_from, overlap_shifts
from agelife.methods.recipe import Evidence, Recipe, rate_law
from agelife.methods.records import (
    RateModel,
    Shift,
    Shifts,
    temperatures_c,
)
from agelife.methods.settings import Settings
from agelife.models.rate_laws import RateLaw
from agelife.series import Series

# A line that flattens towards service makes the life too long, so less evidence of it is enough. A bend the other
# way must be large and meet the usual level, since following it makes the life longer.
FLATTENING_P = 0.05


def _weighted_down(message: str) -> Finding:
    return codes.WEIGHTED_DOWN("info", message, "To fit every reading with one line, use global.")


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenCurve]) -> Shifts:
    forms = [curve_form(series, settings, name) for name in ([settings.curve] if settings.curve else USUAL_CURVES)]
    screening = screen(series, forms, settings.errors, guessed_log_shifts(series, isotherms))
    form, master, keep, odd = screening.form, screening.master, screening.keep, screening.odd_oven
    findings = [
        _weighted_down(f"auto leaves out {outlier.place}: it strays from the curve that the other readings follow.")
        for outlier in screening.outliers
    ]
    ovens_c = series.ovens_c
    if odd and not odd.levels_off and odd.temperature_c == ovens_c[-1] and len(ovens_c) > 2:
        keep = keep & (series.temperature_c != odd.temperature_c)
        form, master = best_master(series.select(keep), forms, settings.errors, master.law_parameters[:-1])
        findings.append(
            _weighted_down(f"auto leaves out the {odd.temperature_c:g} °C oven: its curve has another shape.")
        )
    strays = tuple(np.flatnonzero(~screening.keep).tolist())
    shifts = [replace(shift, outliers=strays) for shift in overlap_shifts(form, master)]
    return Shifts(shifts, findings, None if settings.curve or settings.errors or settings.plateau else screening)


def kept_readings(series: Series, shifts: list[Shift]) -> Bools:
    """All but the ovens that have no shift factor, and the outliers."""
    keep = np.isin(series.temperature_c, temperatures_c(shifts)) | ~series.aged
    keep[list(shifts[0].outliers)] = False
    return keep


def coolest_line(line: Problem) -> Problem:
    """Break the line, from the hot end down, for as long as the data show a bend."""
    below_c = np.inf
    while found := best_knot(line, below_c):
        bent, p = found
        assert isinstance(bent.law, RateLaw)
        cool_ea, step = bent.get("ea_kj_mol"), bent.parameters[-1]
        is_shown = p < FLATTENING_P if step > 0 else p < SIGNIFICANCE and -step > SMALLEST_BEND * cool_ea
        # A coolest oven that has hardly aged can give any slope at all.
        if not (is_shown and 0 < cool_ea < 2 * line.get("ea_kj_mol")):
            break
        line, below_c = bent, bent.law.knots_c[-1]
    return line.fitted()


def rate_model(series: Series, settings: Settings, evidence: Evidence[OvenCurve]) -> RateModel:
    shifts = evidence.shifts
    kept = series.select(kept_readings(series, shifts))
    line = fit_jointly(master_from(kept, settings, shifts), rate_law(settings, shifts[0].temperature_c))
    stage = global_fit.likelihood_model(kept, settings, coolest_line(line))
    findings = stage.findings
    if knots_c := stage.model.law.knots_c:
        findings.append(
            _weighted_down(
                f"auto takes the activation energy from the ovens up to {min(knots_c):g} °C, "
                f"{stage.model.ea_kj_mol:.0f} kJ/mol, because the line bends there. One line through all ovens "
                f"would give {line.get('ea_kj_mol'):.0f} kJ/mol. The hotter ovens still shape the curve."
            )
        )
    return RateModel(replace(stage.model, has_design_life=True), findings)


RECIPE = Recipe(OvenCurve, global_fit.isotherms, shift_factors, rate_model)

"""One oven and an activation energy from thermal analysis, after Zhu and Xie.

A polynomial gives the oven's time to any limit, and lg τ = a + b/T passes through it, with b = E/(R·ln 10).
"""

import math
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.findings import lives as codes
from agelife.fitting.bounds import Linearised
from agelife.fitting.regression import Regression, regress
from agelife.methods.recipe import Evidence, Isotherms, Recipe, rate_law
from agelife.methods.records import (
    Isotherm,
    MeasuredEa,
    RateModel,
    Shift,
    Shifts,
    Statistics,
    named,
    vector_of,
)
from agelife.methods.settings import Settings
from agelife.models.curves import CURVES
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.scope import Scope
from agelife.series import Series

_POLYNOMIAL = CURVES["polynomial"]


@dataclass(frozen=True)
class OvenPolynomial(Isotherm):
    curve: str
    degree: int
    parameters: dict[str, float]
    rmse_degree1: float | None
    rmse_degree2: float | None
    rmse_degree3: float | None


def _coolest(series: Series) -> Series:
    return series.select(~series.aged | (series.temperature_c == series.ovens_c[0]))


def _polynomial(time_d: Floats, value: Floats, degree: int) -> Regression:
    return regress(value, *[(time_d / time_d.max()) ** power for power in range(1, degree + 1)])


def isotherms(series: Series, settings: Settings) -> Isotherms[OvenPolynomial]:
    """Degrees 1 to 3. The least RMSE wins, with n − degree − 1 in its denominator."""
    if series.stepped:
        raise InputError(
            "single_point needs one constant oven, and the table holds a step-stress test. Use --method auto."
        )
    oven = _coolest(series)
    fits = {d: _polynomial(oven.time_d, oven.value, d) for d in (1, 2, 3) if d + 1 < len(set(oven.time_d))}
    if (settings.degree or 1) not in fits:
        raise InputError(f"single_point needs {(settings.degree or 1) + 2} aging times in the oven. Add times.")
    rmse = {degree: math.sqrt(fit.variance) for degree, fit in fits.items()}
    # On exact data the errors are rounding, which should not buy a higher degree.
    degree = settings.degree or min(rmse, key=lambda d: max(rmse[d], 1e-9 * np.ptp(oven.value)))
    start, *rest = np.pad(fits[degree].coefficients, (0, 3 - degree))
    parameters = named(_POLYNOMIAL, [start, math.log(oven.time_d.max()), *rest])
    best = OvenPolynomial(oven.ovens_c[0], _POLYNOMIAL.name, degree, parameters, rmse.get(1), rmse.get(2), rmse.get(3))
    message = f"This method takes one oven, so only the coolest, {oven.ovens_c[0]:g} °C, is used."
    unused = [codes.POINTS_DROPPED("warning", message, "Use the default method, which takes every oven.")]
    return Isotherms([best], unused if len(series.ovens_c) > 1 else [])


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenPolynomial]) -> Shifts:
    return Shifts([Shift(isotherms[0].temperature_c, 1.0)])


def rate_model(series: Series, settings: Settings, evidence: Evidence[OvenPolynomial]) -> RateModel:
    """There is a bound only when the activation energy has a standard error, since that is most of the doubt."""
    energy = MeasuredEa(settings.ea_kj_mol, None, 0) if settings.ea_kj_mol else evidence.measured
    if energy is None:
        raise InputError("single_point needs an activation energy. Give --ea (ea_kj_mol), or a kinetics section.")
    oven, best = _coolest(series), evidence.isotherms[0]
    law = rate_law(settings, evidence.shifts[0].temperature_c)
    factor = 1 if settings.lg_factor is None else settings.lg_factor * math.log(10)
    vector = np.array([*vector_of(_POLYNOMIAL, best.parameters), 0, factor * energy.ea_kj_mol])
    uncertainty = None
    if energy.se_kj_mol is not None:
        fit = _polynomial(oven.time_d, oven.value, best.degree)
        fitted = [0, *range(2, 1 + len(fit.coefficients))]
        covariance = np.diag([0.0] * 6 + [(factor * energy.se_kj_mol) ** 2])
        covariance[np.ix_(fitted, fitted)] = fit.covariance
        uncertainty = Linearised(vector, covariance, min(fit.dof, energy.dof))
    statistics: Statistics = {
        "degree": float(best.degree),
        "b_k": 1000 * vector[-1] / law.gas_constant / math.log(10),
    }
    return RateModel(FittedModel(settings.method, _POLYNOMIAL, law, vector, Scope.of(oven), uncertainty, statistics))


RECIPE = Recipe(OvenPolynomial, isotherms, shift_factors, rate_model)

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
from agelife.methods.recipe import Row, Stage, rate_law
from agelife.methods.settings import Settings
from agelife.models.curves import CURVES
from agelife.prediction.model import Model
from agelife.prediction.scope import Scope
from agelife.series import Series

_POLYNOMIAL = CURVES["polynomial"]


@dataclass(frozen=True)
class MeasuredEa:
    """An activation energy from thermal analysis. Two heating rates give no standard error."""

    ea_kj_mol: float
    se_kj_mol: float | None
    dof: int


def _coolest(series: Series) -> Series:
    return series.select(~series.aged | (series.temperature_c == series.ovens_c[0]))


def _polynomial(time_d: Floats, value: Floats, degree: int) -> Regression:
    return regress(value, *[(time_d / time_d.max()) ** power for power in range(1, degree + 1)])


def isotherms(series: Series, settings: Settings) -> Stage:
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
    row = {"temperature_c": oven.ovens_c[0], "curve": "polynomial", "degree": degree}
    row |= dict(zip(_POLYNOMIAL.parameters, (start, math.log(oven.time_d.max()), *rest), strict=True))
    message = f"single_point takes one oven, so only the coolest, {oven.ovens_c[0]:g} °C, is used."
    unused = [codes.POINTS_DROPPED("warning", message, "Use auto, which takes every oven.")]
    return Stage(
        [row | {f"rmse_degree{d}": error for d, error in rmse.items()}], unused if len(series.ovens_c) > 1 else []
    )


def shift_factors(series: Series, settings: Settings, isotherms: list[Row]) -> Stage:
    return Stage([{"temperature_c": isotherms[0]["temperature_c"], "shift_factor": 1.0}])


def rate_model(
    series: Series, settings: Settings, isotherms: list[Row], shifts: list[Row], measured: MeasuredEa | None = None
) -> Stage:
    """There is a bound only when the activation energy has a standard error, since that is most of the doubt."""
    energy = MeasuredEa(settings.ea_kj_mol, None, 0) if settings.ea_kj_mol else measured
    if energy is None:
        raise InputError("single_point needs an activation energy. Give --ea (ea_kj_mol), or a kinetics section.")
    oven, row = _coolest(series), isotherms[0]
    law = rate_law(settings, shifts[0]["temperature_c"])
    factor = 1 if settings.lg_factor is None else settings.lg_factor * math.log(10)
    vector = np.array([*(row[name] for name in _POLYNOMIAL.parameters), 0, factor * energy.ea_kj_mol])
    uncertainty = None
    if energy.se_kj_mol is not None:
        fit = _polynomial(oven.time_d, oven.value, int(row["degree"]))
        fitted = [0, *range(2, 1 + len(fit.coefficients))]
        covariance = np.diag([0.0] * 6 + [(factor * energy.se_kj_mol) ** 2])
        covariance[np.ix_(fitted, fitted)] = fit.covariance
        uncertainty = Linearised(vector, covariance, min(fit.dof, energy.dof))
    statistics: dict[str, float | str] = {
        "degree": row["degree"],
        "b_k": 1000 * vector[-1] / law.gas_constant / math.log(10),
    }
    return Stage([], [], Model(settings.method, _POLYNOMIAL, law, vector, Scope.of(oven), uncertainty, statistics))

"""The method single_point: one oven, and an activation energy E from thermal analysis.

It follows Zhu and Xie, "Life prediction model of silicone rubber for cable accessories based on Arrhenius formula".

1. Fit polynomials in time of degree 1 to 3 to the oven's readings, and keep the one with the least root mean square
   error (RMSE). Solving it gives the oven's time to any limit.
2. The life τ at other temperatures is on the line lg τ = a + b/T through that time, with b = factor·E/R.

The exact factor is 1/ln 10 = 0.434. The paper uses 0.401, which the setting ``lg_factor`` can reproduce.
"""

import math
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.findings import lives as codes
from agelife.fitting.bounds import Linearised
from agelife.fitting.regression import Regression
from agelife.methods.polynomials import HIGHEST_DEGREE, POLYNOMIAL, fit_polynomial, polynomial_parameters
from agelife.methods.recipe import Isotherms, RateModelInputs, Recipe, chosen_rate_law
from agelife.methods.records import Isotherm, MeasuredEa, RateModel, Shift, Shifts, Statistics, parameter_vector
from agelife.methods.settings import Settings
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.scope import Scope
from agelife.series import Series
from agelife.translation import _, ngettext

# The parameters of the polynomial curve that the regression fits, in the order of its coefficients.
_COEFFICIENT_NAMES = ("start", "c1", "c2", "c3")


@dataclass(frozen=True)
class OvenPolynomial(Isotherm):
    """The polynomial that was chosen for the oven, and the RMSE of each degree that had enough aging times."""

    curve: str  # always "polynomial"
    degree: int
    parameters: dict[str, float]
    rmse_degree1: float | None
    rmse_degree2: float | None
    rmse_degree3: float | None


def _coolest_oven(series: Series) -> Series:
    """Return the readings of the coolest oven, together with the unaged readings."""
    return series.select(~series.aged | (series.temperature_c == series.ovens_c[0]))


def _times_needed(degree: int) -> int:
    """Return the number of aging times that a polynomial needs, which is one more than it has coefficients."""
    return degree + 2


def _best_polynomial(oven: Series, stated_degree: int | None) -> OvenPolynomial:
    """Fit polynomials to one oven by ordinary least squares, and return that of the stated degree or of least RMSE.

    For n readings, RMSE = √(Σ residual²/(n − degree − 1)).
    """
    time_count = len(set(oven.time_d))
    needed = _times_needed(stated_degree or 1)
    if time_count < needed:
        message = ngettext(
            "single_point needs {count} aging time in the oven. Add times.",
            "single_point needs {count} aging times in the oven. Add times.",
            needed,
        )
        raise InputError(message.format(count=needed))
    degrees = [degree for degree in range(1, HIGHEST_DEGREE + 1) if time_count >= _times_needed(degree)]
    regressions = {degree: fit_polynomial(oven.time_d, oven.value, degree) for degree in degrees}
    rmse = {degree: math.sqrt(regression.variance) for degree, regression in regressions.items()}
    # On exact data the residuals are only rounding errors. They count as equal, so that the lowest degree is chosen.
    rounding_error = 1e-9 * np.ptp(oven.value)
    best_degree = stated_degree or min(degrees, key=lambda degree: max(rmse[degree], rounding_error))
    return OvenPolynomial(
        temperature_c=oven.ovens_c[0],
        curve=POLYNOMIAL.name,
        degree=best_degree,
        parameters=polynomial_parameters(regressions[best_degree], oven.time_d.max()),
        rmse_degree1=rmse.get(1),
        rmse_degree2=rmse.get(2),
        rmse_degree3=rmse.get(3),
    )


def isotherms(series: Series, settings: Settings) -> Isotherms[OvenPolynomial]:
    """Return the best polynomial through the coolest oven, with a warning if the table has other ovens."""
    if series.stepped:
        raise InputError(
            _("single_point needs one constant oven, and the table holds a step-stress test. Use --method auto.")
        )
    polynomial = _best_polynomial(_coolest_oven(series), settings.degree)
    findings = []
    if len(series.ovens_c) > 1:
        message = _("This method takes one oven, so only the coolest, {oven_c:g} °C, is used.")
        advice = _("Use the default method, which takes every oven.")
        findings.append(codes.POINTS_DROPPED("warning", message.format(oven_c=polynomial.temperature_c), advice))
    return Isotherms([polynomial], findings)


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenPolynomial]) -> Shifts:
    """Return a shift factor of 1, since the only oven is the reference oven."""
    return Shifts([Shift(isotherms[0].temperature_c, 1.0)])


def _model_covariance(parameter_names: tuple[str, ...], regression: Regression, ea_se_kj_mol: float) -> Floats:
    """Return the covariance matrix of the model's parameters, in the order of their names.

    The polynomial's ``regression`` and the activation energy come from separate tests, so their errors are independent.
    """
    covariance = np.zeros((len(parameter_names), len(parameter_names)))
    fitted = [parameter_names.index(name) for name in _COEFFICIENT_NAMES[: len(regression.coefficients)]]
    covariance[np.ix_(fitted, fitted)] = regression.covariance
    ea_index = parameter_names.index("ea_kj_mol")
    covariance[ea_index, ea_index] = ea_se_kj_mol**2
    return covariance


def rate_model(series: Series, settings: Settings, evidence: RateModelInputs[OvenPolynomial]) -> RateModel:
    """Join the oven's polynomial and the Arrhenius law with the stated or measured activation energy.

    The model has bounds, by the delta method, only if the activation energy has a standard error. That error is most
    of the uncertainty, so a bound without it would mislead.
    """
    energy = evidence.measured
    if settings.ea_kj_mol:
        energy = MeasuredEa(settings.ea_kj_mol, se_kj_mol=None, dof=0)
    if energy is None:
        raise InputError(_("single_point needs an activation energy. Give --ea (ea_kj_mol), or a kinetics section."))
    oven = _coolest_oven(series)
    polynomial = evidence.isotherms[0]
    law = chosen_rate_law(settings, evidence.shifts[0].temperature_c)
    # A factor other than 1/ln 10 in b = factor·E/R acts like another activation energy.
    ea_multiplier = 1 if settings.lg_factor is None else settings.lg_factor * math.log(10)
    ea_kj_mol = ea_multiplier * energy.ea_kj_mol
    vector = np.array([*parameter_vector(POLYNOMIAL, polynomial.parameters), 0, ea_kj_mol])  # ln a is 0 in the oven

    uncertainty = None
    if energy.se_kj_mol is not None:
        regression = fit_polynomial(oven.time_d, oven.value, polynomial.degree)
        names = POLYNOMIAL.parameters + law.parameters
        covariance = _model_covariance(names, regression, ea_multiplier * energy.se_kj_mol)
        uncertainty = Linearised(vector, covariance, min(regression.dof, energy.dof))
    statistics: Statistics = {
        "degree": float(polynomial.degree),
        "b_k": 1000 * ea_kj_mol / law.gas_constant / math.log(10),  # b of lg τ = a + b/T, in kelvin
    }
    model = FittedModel(
        method=settings.method,
        curve=POLYNOMIAL,
        law=law,
        vector=vector,
        scope=Scope.of(oven),
        uncertainty=uncertainty,
        statistics=statistics,
    )
    return RateModel(model)


RECIPE = Recipe(OvenPolynomial, isotherms, shift_factors, rate_model)

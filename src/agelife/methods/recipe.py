"""The interface of a method, and the steps that several methods share.

A method has three stages, and each is one step of the workflow:

1. ``isotherms`` fits each oven alone.
2. ``shift_factors`` finds how much faster each oven ages the specimens than the reference oven.
3. ``rate_model`` fits the rate law, and returns the model that gives the lives.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.findings import Finding
from agelife.fitting.bounds import Linearised
from agelife.fitting.law_fit import LawFit, fit_law
from agelife.methods.records import (
    Isotherm,
    MeasuredEa,
    RateModel,
    Shift,
    Shifts,
    Statistics,
    log_shift_factors,
    oven_temperatures_c,
)
from agelife.methods.settings import Settings
from agelife.models.curves import Curve
from agelife.models.rate_laws import RATE_LAWS, RateLaw
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.scope import Scope
from agelife.series import Series
from agelife.translation import _, ngettext, pgettext

# The record in which a method keeps its result for one oven.
Oven = TypeVar("Oven", bound=Isotherm)


@dataclass(frozen=True)
class Isotherms(Generic[Oven]):
    """The result of a method's first stage: a record for each oven, or for each step of a step-stress test."""

    ovens: list[Oven]
    findings: list[Finding] = field(default_factory=list)


@dataclass(frozen=True)
class RateModelInputs(Generic[Oven]):
    """The inputs of a method's third stage, besides the readings and the settings."""

    isotherms: list[Oven]  # from the first stage
    shifts: list[Shift]  # from the second stage
    measured: MeasuredEa | None = None  # the activation energy from thermal analysis, if the study has one
    has_trend: bool = True  # whether the property clearly changes with age


@dataclass(frozen=True)
class Recipe(Generic[Oven]):
    """A method, as one function for each of its three stages."""

    isotherm: type[Oven]  # the class of the records that the first stage returns
    isotherms: Callable[[Series, Settings], Isotherms[Oven]]
    shift_factors: Callable[[Series, Settings, list[Oven]], Shifts]
    rate_model: Callable[[Series, Settings, RateModelInputs[Oven]], RateModel]
    takes_censored: bool = False  # whether the method can use a censored reading, such as <150


class OvenReadings(NamedTuple):
    """The aged readings of one oven, or of one step of a step-stress test."""

    temperature_c: float
    time_d: Floats
    value: Floats


def readings_by_oven(series: Series) -> Iterator[OvenReadings]:
    """Yield the aged readings of each oven from the coolest up, or of each step of a step-stress test in order."""
    group_of_reading = series.step if series.stepped else series.temperature_c
    for group in np.unique(group_of_reading[series.aged]):
        in_group = (group_of_reading == group) & series.aged
        yield OvenReadings(float(series.temperature_c[in_group][0]), series.time_d[in_group], series.value[in_group])


def oven_list(ovens_c: Iterable[float]) -> str:
    """Return oven temperatures as a list for a message, such as "70 °C, 85 °C"."""
    return ", ".join(f"{oven_c:g} °C" for oven_c in ovens_c)


def require_constant_ovens(series: Series, settings: Settings) -> None:
    """Raise an InputError if the table holds a step-stress test."""
    if series.stepped:
        message = _("{method} needs constant ovens, and the table holds a step-stress test. Use --method auto.")
        raise InputError(message.format(method=settings.method))


def require_enough_ovens(series: Series, settings: Settings) -> None:
    """Raise an InputError if the test has fewer oven temperatures than the rate law has parameters to fit."""
    # Every law has an intercept and an activation energy.
    needed = 2 + len(RATE_LAWS[settings.rate_law or "arrhenius"].extra)
    if settings.rate_law and settings.n is not None:
        needed -= 1
    if len(series.ovens_c) >= needed:
        return
    cause = ngettext(
        "{method} needs at least {count} oven temperature, and the table has {ovens}.",
        "{method} needs at least {count} oven temperatures, and the table has {ovens}.",
        needed,
    ).format(method=settings.method, count=needed, ovens=oven_list(series.ovens_c) or pgettext("ovens", "none"))
    if len(series.ovens_c) < 2:
        remedy = _("Use --method single_point with an activation energy (--ea), or add ovens.")
    else:
        remedy = _("Use --rate-law arrhenius, or add ovens.")
    raise InputError(f"{cause} {remedy}")


def chosen_rate_law(settings: Settings, reference_c: float, name: str | None = None) -> RateLaw:
    """Return the rate law ``name``, or else that of the settings, or else Arrhenius's, before it is fitted."""
    return RateLaw(name or settings.rate_law or "arrhenius", reference_c, settings.kelvin_offset, settings.gas_constant)


def fit_law_to_shifts(shifts: list[Shift], settings: Settings, name: str | None = None) -> LawFit:
    """Fit a rate law to the logarithms of the shift factors, by least squares.

    The first oven in ``shifts`` is the reference. ``name`` chooses a law other than that of the settings.
    """
    temperature_c = oven_temperatures_c(shifts)
    law = chosen_rate_law(settings, float(temperature_c[0]), name)
    needed = len(law.parameters)
    if "n" in law.parameters and settings.n is not None:
        needed -= 1
    available = len(set(temperature_c))
    if available < needed:
        message = ngettext(
            "{law} needs shift factors at {needed} temperatures, and only {count} temperature has one.",
            "{law} needs shift factors at {needed} temperatures, and only {count} temperatures have one.",
            available,
        )
        raise InputError(message.format(law=law.name, needed=needed, count=available))
    return fit_law(law, temperature_c, log_shift_factors(shifts), settings.n)


def law_correlations(law_fit: LawFit) -> Statistics:
    """Return the correlation of fitted with observed shift factors a: ``r`` is for ln a, and ``r_factors`` for a."""
    return {"r": law_fit.r, "r_factors": law_fit.r_factors}


def two_stage_model(
    series: Series,
    settings: Settings,
    curve: Curve,
    curve_parameters: Floats,
    law_fit: LawFit,
    statistics: Statistics | None = None,
    curve_covariance: Floats | None = None,
) -> FittedModel:
    """Join a curve and a rate law that were fitted separately into one model.

    The bounds come from the delta method, with Student's t on the degrees of freedom of the rate law. The errors of
    the curve and of the law are taken as independent. A law with no degrees of freedom gives no bounds.

    Parameters
    ----------
    curve, curve_parameters
        The property as a function of the age in the reference oven.
    law_fit
        The rate law, fitted to the shift factors.
    statistics
        The method's own results, which are reported with the law's correlations.
    curve_covariance
        The covariance matrix of the curve's parameters. Without it the curve is taken as exact.
    """
    vector = np.concatenate([curve_parameters, law_fit.parameters])
    curve_size = len(curve_parameters)
    covariance = np.zeros((len(vector), len(vector)))
    covariance[curve_size:, curve_size:] = law_fit.covariance
    if curve_covariance is not None:
        covariance[:curve_size, :curve_size] = np.nan_to_num(curve_covariance)
    return FittedModel(
        method=settings.method,
        curve=curve,
        law=law_fit.law,
        vector=vector,
        scope=Scope.of(series, law_fit.temperature_c),
        uncertainty=Linearised(vector, covariance, law_fit.dof) if law_fit.dof > 0 else None,
        statistics=law_correlations(law_fit) | (statistics or {}),
    )

"""The interface of a method, and the parts that several methods assemble alike."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Generic, TypeVar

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
    log_factors,
    temperatures_c,
)
from agelife.methods.settings import Settings
from agelife.models.curves import Curve
from agelife.models.rate_laws import RATE_LAWS, RateLaw
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.scope import Scope
from agelife.series import Series

Oven = TypeVar("Oven", bound=Isotherm)


@dataclass(frozen=True)
class Isotherms(Generic[Oven]):
    ovens: list[Oven]
    findings: list[Finding] = field(default_factory=list)


@dataclass(frozen=True)
class Evidence(Generic[Oven]):
    """What the last stage works from, besides the readings."""

    isotherms: list[Oven]
    shifts: list[Shift]
    measured: MeasuredEa | None = None
    has_trend: bool = True


@dataclass(frozen=True)
class Recipe(Generic[Oven]):
    """A method: one function for each fitting step of the workflow, and the record that it keeps of each oven."""

    isotherm: type[Oven]
    isotherms: Callable[[Series, Settings], Isotherms[Oven]]
    shift_factors: Callable[[Series, Settings, list[Oven]], Shifts]
    rate_model: Callable[[Series, Settings, Evidence[Oven]], RateModel]
    takes_censored: bool = False  # whether it can use a reading such as <150


def ovens(series: Series) -> Iterator[tuple[float, Floats, Floats]]:
    """Each oven, or each step of a step-stress test: its temperature, and the times and values of its aged readings."""
    key = series.step if series.stepped else series.temperature_c
    for label in np.unique(key[series.aged]):
        member = (key == label) & series.aged
        yield float(series.temperature_c[member][0]), series.time_d[member], series.value[member]


def require_ovens(series: Series, settings: Settings, stepped: bool | None = False) -> None:
    """Refuse a test that the method cannot treat. ``stepped`` is None for a method that takes both kinds."""
    if stepped is not None and series.stepped != stepped:
        kinds = ("constant ovens", "a step-stress test")
        raise InputError(
            f"{settings.method} needs {kinds[stepped]}, and the table holds {kinds[series.stepped]}. Use --method auto."
        )
    needed = (
        2
        + len(RATE_LAWS[settings.rate_law or "arrhenius"].extra)
        - (settings.n is not None and bool(settings.rate_law))
    )
    if len(series.ovens_c) < needed:
        found = ", ".join(f"{oven:g} °C" for oven in series.ovens_c) or "none"
        mend = "Use --method single_point with an activation energy (--ea), or add ovens."
        raise InputError(
            f"{settings.method} needs at least {needed} oven temperatures, and the table has {found}. "
            + (mend if len(series.ovens_c) < 2 else "Use --rate-law arrhenius, or add ovens.")
        )


def rate_law(settings: Settings, reference_c: float, name: str | None = None) -> RateLaw:
    return RateLaw(name or settings.rate_law or "arrhenius", reference_c, settings.kelvin_offset, settings.gas_constant)


def law_through(shifts: list[Shift], settings: Settings, name: str | None = None) -> LawFit:
    """The rate law through the shift factors, whose first is the reference."""
    temperature_c = temperatures_c(shifts)
    law = rate_law(settings, float(temperature_c[0]), name)
    needed = len(law.parameters) - ("n" in law.parameters and settings.n is not None)
    if len(set(temperature_c)) < needed:
        raise InputError(
            f"{law.name} needs shift factors at {needed} temperatures, and {len(set(temperature_c))} have one."
        )
    return fit_law(law, temperature_c, log_factors(shifts), settings.n)


def law_statistics(fit: LawFit) -> Statistics:
    return {"r": fit.r, "r_factors": fit.r_factors}


def two_stage_model(
    series: Series,
    settings: Settings,
    curve: Curve,
    curve_parameters: Floats,
    law: LawFit,
    statistics: Statistics | None = None,
    curve_covariance: Floats | None = None,
) -> FittedModel:
    """A curve and a law that were fitted apart. The bound has the law's few degrees of freedom."""
    vector = np.concatenate([curve_parameters, law.parameters])
    covariance = np.zeros((len(vector), len(vector)))
    count = len(curve_parameters)
    covariance[count:, count:] = law.covariance
    if curve_covariance is not None:
        covariance[:count, :count] = np.nan_to_num(curve_covariance)
    uncertainty = Linearised(vector, covariance, law.dof) if law.dof > 0 else None
    return FittedModel(
        settings.method,
        curve,
        law.law,
        vector,
        Scope.of(series, law.temperature_c),
        uncertainty,
        law_statistics(law) | (statistics or {}),
    )

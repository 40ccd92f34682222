"""The procedure of HG/T 3087-2001 as He, Li, Zhou and Liu (2013) give it, doi 10.7643/issn.1672-9242.2013.03.021.

P = B·exp(−K·t^α), with lg K a straight line in 1/T. Unaged readings take no part, as in the paper.
"""

from dataclasses import replace

import numpy as np

from agelife.errors import InputError
from agelife.findings import lives as codes
from agelife.fitting.distributions import critical_r
from agelife.fitting.regression import regress
from agelife.methods.exponential_scale import ExponentialScale
from agelife.methods.recipe import Row, Stage, column, law_through, ovens, require_ovens, two_stage_model
from agelife.methods.settings import Settings
from agelife.series import Series

R_TEST_SIGNIFICANCE = 0.01


def _oven_rows(series: Series, scale: ExponentialScale, alpha: float) -> list[Row]:
    """Regress ln P on t^α in each oven."""
    rows = []
    for temperature_c, time_d, value in ovens(series):
        if np.ptp(time_d) == 0:
            raise InputError(
                f"The {temperature_c:g} °C oven has one aging time, and hgt3087 needs two. Use --method auto."
            )
        line = regress(np.log(scale.distance(value)), time_d**alpha)
        log_b, slope = line.coefficients
        rows.append(
            {"temperature_c": temperature_c, "alpha": alpha, "k": scale.sign * slope, "b": np.exp(log_b), "r": line.r}
        )
    return rows


def _misfit(series: Series, settings: Settings, scale: ExponentialScale, rows: list[Row]) -> float:
    """I = Σ(P − B·exp(−K̂(T)·t^α))², with the mean B and with K̂ from the Arrhenius line."""
    if (column(rows, "k") <= 0).any():
        return np.inf
    inverse_k = 1 / (column(rows, "temperature_c") + settings.kelvin_offset)
    intercept, slope = regress(np.log(column(rows, "k")), inverse_k).coefficients
    b, alpha = column(rows, "b").mean(), rows[0]["alpha"]
    with np.errstate(over="ignore"):
        return sum(
            float(((scale.distance(value) - b * np.exp(scale.sign * k * time_d**alpha)) ** 2).sum())
            for k, (_, time_d, value) in zip(np.exp(intercept + slope * inverse_k), ovens(series), strict=True)
        )


def isotherms(series: Series, settings: Settings) -> Stage:
    """The α of 0.01, 0.02 … 1.00 with the least misfit, and each oven's K, B and r at it."""
    require_ovens(series, settings)
    scale = ExponentialScale.of(series, settings)
    trials = [
        _oven_rows(series, scale, alpha) for alpha in ([settings.alpha] if settings.alpha else np.arange(1, 101) / 100)
    ]
    rows = min(trials, key=lambda trial: _misfit(series, settings, scale, trial))
    if still := [f"{row['temperature_c']:g} °C" for row in rows if row["k"] <= 0]:
        raise InputError(f"hgt3087 finds no aging at {', '.join(still)}. Leave that oven out, or use --method auto.")
    return Stage(rows, scale.findings)


def shift_factors(series: Series, settings: Settings, isotherms: list[Row]) -> Stage:
    """a = (K/K_ref)^(1/α), the ratio of rates on the time axis."""
    first = isotherms[0]
    return Stage(
        [
            {"temperature_c": row["temperature_c"], "shift_factor": (row["k"] / first["k"]) ** (1 / first["alpha"])}
            for row in isotherms
        ]
    )


def rate_model(series: Series, settings: Settings, isotherms: list[Row], shifts: list[Row]) -> Stage:
    """The bound is W + t·S_W with W = lg K and S_W = s·√(1 + 1/p + (Z − Z̄)²/Σ(Z_i − Z̄)²), Z = 1/T."""
    alpha, b = isotherms[0]["alpha"], float(column(isotherms, "b").mean())
    law = law_through(shifts, settings)
    # The 1 under the root: the bound is for one more oven, not for the line.
    covariance = law.covariance + np.diag([law.variance, 0])
    r_critical = critical_r(R_TEST_SIGNIFICANCE, law.dof)
    statistics: dict[str, float | str] = {
        "alpha": alpha,
        "b": b,
        "r_critical": r_critical,
        "ea_of_k_kj_mol": alpha * law.parameters[1],
    }
    curve = ExponentialScale.of(series, settings).curve(b, isotherms[0]["k"], alpha)
    findings = []
    if law.r < r_critical:
        message = (
            f"The Arrhenius line has r = {law.r:.4f}, below the {r_critical:.4f} that the r test asks at the 1 % level."
        )
        findings.append(codes.LINE_NOT_SIGNIFICANT("warning", message, "Add ovens, or compare with auto."))
    return Stage(
        [], findings, two_stage_model(series, settings, *curve, replace(law, covariance=covariance), statistics)
    )

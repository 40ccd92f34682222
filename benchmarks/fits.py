"""Time fits within one process, beside SciPy and surpyval on the same data."""

import os
import statistics
import time
from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import least_squares

import agelife
from agelife.arrays import Floats
from agelife.fitting.bounds import RESAMPLES, ProfileLikelihood
from agelife.fitting.likelihood import error_variance
from agelife.fitting.overlap import fit_master_curve
from agelife.fitting.pulls import pulls_of
from agelife.fitting.starts import CurveForm
from benchmarks.generated import GAS_CONSTANT_KJ, ZERO_CELSIUS_K, Design
from benchmarks.result import Result

Work = Callable[[], object]


def _cpu_s(work: Work) -> float:
    """Call a function, and return the CPU time that it took, in seconds."""
    start_s = time.process_time()
    work()
    return time.process_time() - start_s


def cpu_ratio(measured: Work, baseline: Work, repeats: int) -> float:
    """Return the CPU time of one function divided by that of another, as the median of several rounds."""
    # One round is not timed, because it pays for imports and fills caches.
    measured()
    baseline()
    return statistics.median(_cpu_s(measured) / _cpu_s(baseline) for _ in range(repeats))


def time_bootstrap(repeats: int) -> Iterator[Result]:
    """Yield how much faster our bootstrap is than a loop of SciPy fits, and how far their answers differ."""
    profile = agelife.fit(agelife.read_table(Design().table(seed=1)), "global")._fitted.uncertainty
    assert isinstance(profile, ProfileLikelihood)
    problem = profile.problem
    pulls = problem.pulls
    reference_k = pulls.ovens_c[0] + ZERO_CELSIUS_K
    oven_k = pulls.ovens_c[pulls.oven] + ZERO_CELSIUS_K
    log_shift_per_kj_mol = (1 / reference_k - 1 / oven_k) / GAS_CONSTANT_KJ
    root_weight = np.sqrt(problem.weight)
    best_parameters = problem.parameters[problem.free]
    scipy_draws: list[Floats] = []

    def weighted_errors(parameters: Floats, pull_means: Floats) -> Floats:
        """Return the weighted differences between a stretched exponential with an Arrhenius law and the means."""
        unaged, log_tau, shape, ea_kj_mol = parameters
        age_over_tau = pulls.time_d * np.exp(ea_kj_mol * log_shift_per_kj_mol - log_tau)
        fitted = unaged * np.exp(-(age_over_tau**shape))
        return np.asarray(root_weight * (fitted - pull_means))

    def refit_with_scipy() -> None:
        """Fit each bootstrap resample by weighted least squares, and keep the parameters in ``scipy_draws``."""
        scipy_draws.clear()
        for pull_means in profile.resamples():
            scipy_draws.append(least_squares(weighted_errors, best_parameters, args=(pull_means,)).x)

    speedup = cpu_ratio(refit_with_scipy, profile.draws, repeats)
    yield Result(f"{RESAMPLES:,} bootstrap refits against a SciPy loop", speedup, "times", at_least=50)

    our_draws = profile.draws()[:, problem.free]
    differences_in_se = np.abs(our_draws - scipy_draws) / our_draws.std(axis=0)
    yield Result("  largest difference between their answers", float(differences_in_se.max()), "s.e.", at_most=0.01)


def time_adhesive_bond(repeats: int) -> Iterator[Result]:
    """Yield the time of two whole analyses of the Adhesive Bond B data, as multiples of one plain SciPy fit."""
    folder = os.environ.get("AGELIFE_REFERENCE_DATA")
    if not folder:
        print("Adhesive Bond B is skipped: AGELIFE_REFERENCE_DATA does not name the folder of reference data.")
        return
    data = agelife.read_table(Path(folder, "adhesive_bond_b.csv"))
    series = data["all"]
    # Unaged specimens have no temperature. At time 0, any will do.
    thousand_over_k = 1000 / (np.nan_to_num(series.temperature_c, nan=50) + ZERO_CELSIUS_K)

    def errors(parameters: Floats) -> Floats:
        """Return the differences between a logistic curve with an Arrhenius law and the readings."""
        unaged, intercept, slope, shape = parameters
        half_life_h = np.exp(intercept + slope * thousand_over_k)
        fitted = unaged / (1 + (24 * series.time_d / half_life_h) ** shape)
        return np.asarray(fitted - series.value)

    def fit_with_scipy() -> object:
        """Fit by least squares from a start near the answer. Our fits must find their own start."""
        return least_squares(errors, [85, -30, 12.5, 1])

    def thermal_index_by_global() -> object:
        """Fit the logistic curve, and compute the thermal index with its confidence interval."""
        return agelife.fit(data, "global", curve="logistic").thermal_index(retention=0.7, hours=100_000)

    def life_by_auto() -> object:
        """Fit by auto, and compute the life and the findings."""
        model = agelife.fit(data)
        return model.life(25, retention=0.5), model.findings

    rounds = 5 * repeats  # these fits are short, so their times scatter more
    ratio = cpu_ratio(thermal_index_by_global, fit_with_scipy, rounds)
    yield Result("Adhesive Bond B with the TI interval, in SciPy fits", ratio, "fits", at_most=10)
    ratio = cpu_ratio(life_by_auto, fit_with_scipy, rounds)
    yield Result("The same by auto, with its life and findings", ratio, "fits", at_most=100)


def time_surpyval(repeats: int) -> Iterator[Result]:
    """Yield how much faster our fit and bootstrap are than surpyval's, and how far the fitted curves differ.

    Its model of destructive degradation has no temperature, so both fit ln y = b0 + b1·t to one oven.
    """
    if find_spec("surpyval") is None:
        print("surpyval is skipped: it is not installed.")
        return
    surpyval_fitter = import_module("surpyval.degradation").DestructiveDegradation
    one_oven = Design(specimens=6).table(seed=1).query("temperature_c == 70")
    series = agelife.read_table(one_oven)["all"]

    def fit_with_agelife() -> ProfileLikelihood:
        """Fit an exponential curve with lognormal errors, and estimate their variance."""
        form = CurveForm("exponential", rising=False, may_level_off=False)
        _, problem = fit_master_curve(pulls_of(series, lognormal=True), form, np.zeros(1))
        problem = problem.fitted()
        return ProfileLikelihood(problem, *error_variance(problem))

    def fit_with_surpyval() -> Any:
        """Fit surpyval's model of destructive degradation."""
        return surpyval_fitter.fit(series.time_d, series.value, threshold=0.7)

    their_fit = fit_with_surpyval()
    our_fit = fit_with_agelife()
    yield Result("One-oven fit against surpyval", cpu_ratio(fit_with_surpyval, fit_with_agelife, repeats), "times")

    our_values, *_ = our_fit.problem.curve.evaluate(our_fit.problem.curve_parameters, np.log([50.0]))
    their_values = np.ravel(their_fit.median_degradation(50.0))
    difference = abs(float(their_values[0]) / our_values[0] - 1)
    yield Result("  relative difference of their curves at 50 d", difference, "", at_most=1e-3)

    speedup = cpu_ratio(lambda: their_fit.cb([50.0], n_boot=200), lambda: our_fit.draws(200), repeats)
    yield Result("200 bootstrap refits against surpyval", speedup, "times")


def time_all_fits(repeats: int) -> Iterator[Result]:
    """Yield the results of every benchmark in this module."""
    yield from time_bootstrap(repeats)
    yield from time_adhesive_bond(repeats)
    yield from time_surpyval(repeats)

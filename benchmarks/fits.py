"""Fits in one process, beside SciPy and surpyval on the same data."""

import os
import statistics
import time
from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

import agelife
from agelife.arrays import Floats
from agelife.fitting.bounds import RESAMPLES, ProfileLikelihood
from agelife.fitting.likelihood import error_variance
from agelife.fitting.overlap import fit_master_curve
from agelife.fitting.pulls import pulls_of
from agelife.fitting.starts import CurveForm
from benchmarks.generated import GAS_CONSTANT_KJ, Design
from benchmarks.result import Result


def cpu_ratio(slower: Callable[[], object], faster: Callable[[], object], repeats: int) -> float:
    """The median over rounds that time both, after one round to warm up."""

    def cpu_s(work: Callable[[], object]) -> float:
        began = time.process_time()
        work()
        return time.process_time() - began

    return statistics.median([cpu_s(slower) / cpu_s(faster) for _ in range(repeats + 1)][1:])


def bootstrap(repeats: int) -> Iterator[Result]:
    profile = agelife.fit(agelife.read_table(Design().table(1)), "global")._fitted.uncertainty
    assert isinstance(profile, ProfileLikelihood)
    problem, pulls = profile.problem, profile.problem.pulls
    x = (1 / (pulls.ovens_c[0] + 273.15) - 1 / (pulls.ovens_c[pulls.oven] + 273.15)) / GAS_CONSTANT_KJ
    root, start = np.sqrt(problem.weight), problem.parameters[problem.free]

    def misses(p: Floats, means: Floats) -> Floats:
        return np.asarray(root * (p[0] * np.exp(-((pulls.time_d * np.exp(p[3] * x - p[1])) ** p[2])) - means))

    looped: list[Floats] = []

    def loop() -> None:
        looped[:] = [least_squares(misses, start, args=(means,)).x for means in profile.resamples()]

    yield Result(
        f"{RESAMPLES:,} bootstrap refits against a SciPy loop",
        cpu_ratio(loop, profile.draws, repeats),
        "times",
        least=50,
    )
    ours = profile.draws()[:, problem.free]
    yield Result(
        "  largest difference between their answers",
        float((np.abs(ours - looped) / ours.std(axis=0)).max()),
        "s.e.",
        0.01,
    )


def adhesive_bond(repeats: int) -> Iterator[Result]:
    if not (folder := os.environ.get("AGELIFE_REFERENCE_DATA")):
        print("Adhesive Bond B is skipped: AGELIFE_REFERENCE_DATA does not name the folder of reference data.")
        return
    data = agelife.read_table(Path(folder, "adhesive_bond_b.csv"))
    series = data["all"]
    inverse_k = 1000 / (np.nan_to_num(series.temperature_c, nan=50) + 273.15)

    def misses(p: Floats) -> Floats:
        return np.asarray(p[0] / (1 + (24 * series.time_d / np.exp(p[1] + p[2] * inverse_k)) ** p[3]) - series.value)

    def ours() -> object:
        return agelife.fit(data, "global", curve="logistic").thermal_index(retention=0.7, hours=100_000)

    # SciPy is given a start near the answer. Ours finds its own.
    ratio = cpu_ratio(ours, lambda: least_squares(misses, [85, -30, 12.5, 1]), 5 * repeats)
    yield Result("Adhesive Bond B with the TI interval, in SciPy fits", ratio, "fits", 10)

    def by_auto() -> object:
        model = agelife.fit(data)
        return model.life(25, retention=0.5), model.findings

    ratio = cpu_ratio(by_auto, lambda: least_squares(misses, [85, -30, 12.5, 1]), 5 * repeats)
    yield Result("The same by auto, with its life and findings", ratio, "fits", 100)


def surpyval(repeats: int) -> Iterator[Result]:
    """Its destructive-degradation model has no temperature, so the shared job is ln y = b0 + b1·t in one oven."""
    if find_spec("surpyval") is None:
        print("surpyval is skipped: it is not installed.")
        return
    fitter = import_module("surpyval.degradation").DestructiveDegradation
    series = agelife.read_table(Design(specimens=6).table(1).query("temperature_c == 70"))["all"]

    def ours() -> ProfileLikelihood:
        form = CurveForm("exponential", rising=False, may_level_off=False)
        problem = fit_master_curve(pulls_of(series, lognormal=True), form, np.zeros(1))[1].fitted()
        return ProfileLikelihood(problem, *error_variance(problem))

    def theirs() -> object:
        return fitter.fit(series.time_d, series.value, threshold=0.7)

    peer, profile = fitter.fit(series.time_d, series.value, threshold=0.7), ours()
    at_50_d = profile.problem.curve.evaluate(profile.problem.curve_parameters, np.log([50.0]))[0][0]
    yield Result("One-oven fit against surpyval", cpu_ratio(theirs, ours, repeats), "times")
    yield Result(
        "  relative difference of their curves at 50 d",
        abs(float(np.ravel(peer.median_degradation(50.0))[0]) / at_50_d - 1),
        "",
        1e-3,
    )
    ratio = cpu_ratio(lambda: peer.cb([50.0], n_boot=200), lambda: profile.draws(200), repeats)
    yield Result("200 bootstrap refits against surpyval", ratio, "times")

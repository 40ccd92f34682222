"""Measure how often the lower bounds hold, how near the lives are, and how often clean data raise a finding."""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from statistics import NormalDist

import pandas as pd

import agelife
from agelife.prediction.answers import Life
from agelife.prediction.comparison import ComparedMaterial, life_ratio
from agelife.prediction.questions import Duty
from benchmarks.generated import Design, failure_table

USE_C = 25.0
RETENTION = 0.7  # the end of life
SURVIVING = 0.9  # the fraction of the parts that must reach the life
METHODS = ("global", "auto")
# The generated data have none of these faults, so each such finding is a false alarm.
STATISTICAL_FINDINGS = {
    "no_trend",
    "weak_trend",
    "curvature",
    "shape_differs",
    "outlier",
    "unidentified",
    "implausible_ea",
    "lack_of_fit",
}
DESIGNS = {
    "3 ovens": Design(ovens=3),
    "3 ovens, batch effect": Design(ovens=3, batch_noise=0.02),
    "3 ovens, each off by 1 K": Design(ovens=3, oven_sd_k=1),
    "5 ovens, each off by 1 K": Design(ovens=5, oven_sd_k=1),
    "5 ovens": Design(ovens=5),
    "5 ovens, batch effect": Design(ovens=5, batch_noise=0.02),
    "3 ovens, one specimen, 60 kJ/mol": Design(ovens=3, ea_kj_mol=60, specimens=1, noise=0.015),
    "3 ovens, one specimen, 130 kJ/mol": Design(ovens=3, ea_kj_mol=130, specimens=1, noise=0.015),
}
_SEEDS_PER_DESIGN = 1_000_000

# The outcomes of one simulated test, by their printed labels: True or False, or a life divided by the true life.
Outcomes = dict[str, bool | float]


def _covers(life: Life, true_life_d: float) -> bool:
    """Return whether the life has a lower bound, and that bound is at most the true life."""
    if not life.lower_days:
        return False
    return bool(life.lower_days <= true_life_d)


def trial(design: Design, seed: int) -> Outcomes:
    """Simulate one test, and compare the mean life and its lower bound with the true life."""
    data = agelife.read_table(design.table(seed))
    true_life_d = design.life_d(USE_C, RETENTION)
    global_model = agelife.fit(data, "global", oven_sd_k=design.oven_sd_k)
    auto_model = agelife.fit(data, "auto", oven_sd_k=design.oven_sd_k)
    global_life = global_model.life(USE_C, retention=RETENTION)
    auto_life = auto_model.life(USE_C, retention=RETENTION)
    return {
        "global covers": _covers(global_life, true_life_d),
        "auto covers": _covers(auto_life, true_life_d),
        "auto over truth": auto_life.days / true_life_d,
        "false finding": any(finding.code in STATISTICAL_FINDINGS for finding in auto_model.findings),
    }


def share_trial(seed: int) -> Outcomes:
    """Check the bound on the life that 90 % of the parts reach, and the fit of censored readings, with one seed."""
    design = Design(ovens=3)
    outcomes: Outcomes = {}
    for method in METHODS:
        outcomes[f"{method} covers, readings"] = _covers_share_from_readings(design, method, seed)
        for distribution in ("lognormal", "weibull"):
            covers = _covers_share_from_failures(design, method, distribution, seed, SURVIVING, USE_C)
            outcomes[f"{method} covers, {distribution}"] = covers
        outcomes[f"{method} over truth, a fifth censored"] = _life_ratio_with_censoring(design, method, seed)
    for distribution, use_c in product(("lognormal", "weibull"), (USE_C, 70.0)):
        covers = _covers_share_from_failures(design, "auto", distribution, seed, 0.99, use_c)
        outcomes[f"auto covers 99 % at {use_c:g} °C, {distribution}"] = covers
    return outcomes


def _covers_share_from_readings(design: Design, method: str, seed: int) -> bool:
    """Return whether the bound on the life that 90 % of the parts reach holds, in one test of a property."""
    # A tenth of the parts are below the limit when the mean is still this far above it.
    margin = NormalDist().inv_cdf(SURVIVING) * design.noise
    true_life_d = design.life_d(USE_C, RETENTION + margin)
    model = agelife.fit(agelife.read_table(design.table(seed)), method, oven_sd_k=0)
    return _covers(model.life(USE_C, limit=RETENTION, surviving=SURVIVING), true_life_d)


def _covers_share_from_failures(
    design: Design, method: str, distribution: str, seed: int, surviving: float, use_c: float
) -> bool:
    """Return whether the bound on the life that a share of the parts reaches holds, in one test of failure times.

    The method global is told the true distribution of the lives, and auto is not.
    """
    table, true_life_d = failure_table(design, distribution, seed, use_c, surviving)
    stated_distribution = distribution if method == "global" else None
    model = agelife.fit(agelife.read_table(table), method, oven_sd_k=0, distribution=stated_distribution)
    return _covers(model.life(use_c, surviving=surviving), true_life_d)


def _life_ratio_with_censoring(design: Design, method: str, seed: int) -> float:
    """Return the life divided by the true life, when the lowest fifth of the readings is given only as "<x"."""
    table = design.table(seed)
    lowest_measurable = table["value"].quantile(0.2)
    texts = [f"<{lowest_measurable:.6f}" if value < lowest_measurable else f"{value:.6f}" for value in table["value"]]
    model = agelife.fit(agelife.read_table(table.assign(value=texts)), method)
    return model.life(USE_C, limit=RETENTION).days / design.life_d(USE_C, RETENTION)


def control_trial(seed: int) -> Outcomes:
    """Check whether the interval of the ratio of two lives holds, for one material aged in two separate runs."""
    materials = []
    for run in range(2):
        table = Design(ovens=3, oven_sd_k=1, noise=0.01).table(2 * seed + run)
        limit, model = agelife.fit(agelife.read_table(table))._fitted.resolve(RETENTION, None)
        materials.append(ComparedMaterial(model, limit))
    outcomes: Outcomes = {}
    for label, shared_ovens in (("taken for separate runs", False), ("wrongly taken for shared ovens", True)):
        ratio = life_ratio(materials[0], materials[1], Duty.constant([USE_C]), shared_ovens)
        outcomes[f"ratio covers, {label}"] = ratio.lower <= 1 <= ratio.upper
    return outcomes


def summarise(trials: list[Outcomes]) -> dict[str, float]:
    """Return the share of the trials in which each yes-or-no outcome is True, and the median of each ratio."""
    summary = {}
    for label, column in pd.DataFrame(trials).items():
        is_yes_or_no = column.dtype == bool
        summary[str(label)] = column.mean() if is_yes_or_no else column.median()
    return summary


def _print_means(pool: ProcessPoolExecutor, tests: int) -> None:
    """Print a line for each design, with the figures of its mean life from that many simulated tests."""
    for number, (name, design) in enumerate(DESIGNS.items()):
        first_seed = number * _SEEDS_PER_DESIGN
        trials = pool.map(partial(trial, design), range(first_seed, first_seed + tests), chunksize=20)
        figures = [f"{label} {value:.3f}" for label, value in summarise(list(trials)).items()]
        print(f"{name:36}", *figures, sep="  ", flush=True)


def _print_trials(pool: ProcessPoolExecutor, one_trial: Callable[[int], Outcomes], tests: int) -> None:
    """Print the figures of that many trials, each with a seed of its own."""
    trials = pool.map(one_trial, range(tests), chunksize=20)
    for label, value in summarise(list(trials)).items():
        print(f"{label:48} {value:.3f}")


def main() -> None:
    """Run the simulations that the command line asks for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tests", type=int, default=1000, help="simulated tests for each design")
    parser.add_argument("--only", choices=("means", "shares", "control"))
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        if arguments.only in (None, "means"):
            _print_means(pool, arguments.tests)
        if arguments.only in (None, "shares"):
            _print_trials(pool, share_trial, arguments.tests)
        if arguments.only in (None, "control"):
            _print_trials(pool, control_trial, arguments.tests)


if __name__ == "__main__":
    main()

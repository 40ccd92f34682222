"""How often the lower bounds hold, how near the lives are, and how often clean data raise a finding."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import NormalDist

import numpy as np
import pandas as pd

import agelife
from benchmarks.generated import Design, failure_table

USE_C, RETENTION, SURVIVING = 25.0, 0.7, 0.9
STATISTICAL = {"no_trend", "curvature", "shape_differs", "outlier", "unidentified", "implausible_ea", "lack_of_fit"}
DESIGNS = {
    "3 ovens": Design(3),
    "3 ovens, batch effect": Design(3, batch_noise=0.02),
    "3 ovens, each off by 1 K": Design(3, oven_sd_k=1),
    "5 ovens, each off by 1 K": Design(5, oven_sd_k=1),
    "5 ovens": Design(5),
    "5 ovens, batch effect": Design(5, batch_noise=0.02),
    "3 ovens, one specimen, 60 kJ/mol": Design(3, 60, specimens=1, noise=0.015),
    "3 ovens, one specimen, 130 kJ/mol": Design(3, 130, specimens=1, noise=0.015),
}


def trial(design: Design, seed: int) -> dict[str, float]:
    data, truth_d = agelife.read_table(design.table(seed)), design.life_d(USE_C, RETENTION)
    models = {method: agelife.fit(data, method, oven_sd_k=design.oven_sd_k) for method in ("global", "auto")}
    lives = {method: model.life(USE_C, retention=RETENTION) for method, model in models.items()}
    return {
        **{f"{method} covers": (life.lower_days or np.inf) <= truth_d for method, life in lives.items()},
        "auto over truth": lives["auto"].days / truth_d,
        "false finding": any(finding.code in STATISTICAL for finding in models["auto"].findings),
    }


def share_trial(seed: int) -> dict[str, float]:
    """The bound on the life that 90 % of the parts reach, and the life with a fifth of the readings censored."""
    design = Design(3)
    found: dict[str, float] = {}
    table = design.table(seed)
    truth_d = design.life_d(USE_C, RETENTION + NormalDist().inv_cdf(SURVIVING) * design.noise)
    floor = table["value"].quantile(0.2)
    bounded = table.assign(value=[f"<{floor:.6f}" if value < floor else f"{value:.6f}" for value in table["value"]])
    for method in ("global", "auto"):
        life = agelife.fit(agelife.read_table(table), method, oven_sd_k=0).life(
            USE_C, limit=RETENTION, surviving=SURVIVING
        )
        found[f"{method} covers, readings"] = (life.lower_days or np.inf) <= truth_d
        for distribution in ("lognormal", "weibull"):
            failures, share_d = failure_table(design, distribution, seed, USE_C, SURVIVING)
            named = distribution if method == "global" else None
            model = agelife.fit(agelife.read_table(failures), method, oven_sd_k=0, distribution=named)
            life = model.life(USE_C, surviving=SURVIVING)
            found[f"{method} covers, {distribution}"] = (life.lower_days or np.inf) <= share_d
        life = agelife.fit(agelife.read_table(bounded), method).life(USE_C, limit=RETENTION)
        found[f"{method} over truth, a fifth censored"] = life.days / design.life_d(USE_C, RETENTION)
    return found


def summarise(trials: list[dict[str, float]]) -> dict[str, float]:
    """Shares of the trials, and the median of the ratio."""
    frame = pd.DataFrame(trials)
    return {
        str(name): column.median() if "over truth" in str(name) else column.mean() for name, column in frame.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tests", type=int, default=1000, help="simulated tests for each design")
    parser.add_argument("--only", choices=("means", "shares"))
    arguments = parser.parse_args()
    tests = arguments.tests
    with ProcessPoolExecutor() as pool:
        for number, (name, design) in enumerate(DESIGNS.items() if arguments.only != "shares" else ()):
            seeds = range(number * 1_000_000, number * 1_000_000 + tests)
            figures = summarise(list(pool.map(partial(trial, design), seeds, chunksize=20)))
            print(f"{name:36}", *(f"{label} {value:.3f}" for label, value in figures.items()), sep="  ", flush=True)
        if arguments.only != "means":
            for label, value in summarise(list(pool.map(share_trial, range(tests), chunksize=20))).items():
                print(f"{label:40} {value:.3f}")


if __name__ == "__main__":
    main()

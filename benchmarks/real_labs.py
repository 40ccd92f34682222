"""How auto fares in labs whose specimens, ovens and materials are not those of its model."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

import agelife
from agelife.prediction.answers import Life
from benchmarks.labs import CONTROL, LABS, Lab

USE_C = 25.0
# These speak of the test's reach, which every lab here shares, and not of a fault in the fit.
_ALWAYS = {"far_extrapolation"}


@dataclass(frozen=True)
class Trial:
    """Lives over the truth, and whether findings were raised."""

    life: float
    lower: float
    design: float
    warned: bool
    no_trend: bool
    outlier: bool


def life_of(lab: Lab, table: pd.DataFrame) -> Life:
    return agelife.fit(agelife.read_table(table, unaged=lab.unaged)).life(USE_C, limit=lab.limit)


def trial(name: str, seed: int) -> Trial:
    lab = LABS[name]
    model = agelife.fit(agelife.read_table(lab.table(seed), unaged=lab.unaged))
    life = model.life(USE_C, limit=lab.limit)
    ratios = np.array([life.days, life.lower_days, life.design_days], dtype=float) / lab.life_d(USE_C)
    raised = {finding.code for finding in model.findings if finding.severity != "info"}
    return Trial(ratios[0], ratios[1], ratios[2], bool(raised - _ALWAYS), "no_trend" in raised, "outlier" in raised)


def figures(trials: list[Trial]) -> dict[str, float]:
    """A missing bound counts as a miss."""
    frame = pd.DataFrame(trials)
    medians = {name: frame[name].median() for name in ("life", "lower", "design")}
    shares = {"covers": frame["lower"] <= 1, "covers or warns": (frame["lower"] <= 1) | frame["warned"]}
    shares |= {"safe": frame["design"] <= 1, "no_trend": frame["no_trend"], "outlier": frame["outlier"]}
    return medians | {f"{name} %": 100 * column.mean() for name, column in shares.items()}


def largest_steps(lab: Lab, seed: int, oven_c: float, steps: int = 35) -> tuple[float, float]:
    """The largest change of the life and of the design life, as one oven's rate goes from half to double by 2 %."""
    table, lives = lab.table(seed), []
    for step in range(-steps, steps + 1):
        time_d = table["time_d"] * np.where(table["temperature_c"] == oven_c, 1.02**-step, 1)
        life = life_of(lab, table.assign(time_d=time_d))
        lives.append([life.days, life.design_days])
    life_step, design_step = np.exp(np.abs(np.diff(np.log(np.array(lives, dtype=float)), axis=0)).max(axis=0))
    return float(life_step), float(design_step)


def growth_with_controls(name: str, seed: int) -> float:
    """The design life with specimens that were kept at 23 °C, over that of the same test without them."""
    lab = replace(LABS[name], ovens_c=(23.0, *LABS[name].ovens_c))
    table = lab.table(seed)
    with_them, without = (
        life_of(lab, t).design_days for t in (table, table.query("temperature_c > 23 or time_d == 0"))
    )
    return (with_them or np.nan) / (without or np.nan)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("labs", nargs="*", default=list(LABS))
    parser.add_argument("--tests", type=int, default=200, help="simulated tests for each lab")
    arguments = parser.parse_args()
    seeds = range(500_000, 500_000 + arguments.tests)  # none of these was used in tuning
    with ProcessPoolExecutor() as pool:
        rows = {name: figures(list(pool.map(partial(trial, name), seeds, chunksize=20))) for name in arguments.labs}
        print(pd.DataFrame(rows).T.to_string(float_format="{:.3g}".format), flush=True)
        for name in ("control", "crossover_below_50", "ordinary_lab"):
            growth = np.array(list(pool.map(partial(growth_with_controls, name), seeds, chunksize=20)))
            spread = "median {:.2f}, 95th percentile {:.2f}, largest {:.2f}".format(
                *np.quantile(growth, [0.5, 0.95, 1])
            )
            print(f"Design life of {name} with idle controls over without: {spread}")
    sweeps = [largest_steps(lab, 1, oven_c) for lab in (CONTROL, replace(CONTROL, sd=0.5)) for oven_c in lab.ovens_c]
    print("Largest step for 2 % in one oven's rate: life {:.2f}×, design life {:.2f}×".format(*np.max(sweeps, axis=0)))


if __name__ == "__main__":
    main()

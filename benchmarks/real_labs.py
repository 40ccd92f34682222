"""Measure how the method auto does in labs whose specimens, ovens and materials differ from what it assumes."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

import agelife
from agelife.prediction.answers import Life
from benchmarks.labs import CONTROL, LABS, ROOM_C, Lab, arrhenius, falling

USE_C = 25.0
FIRST_SEED = 700_000  # no seed from here on was used in tuning
_RATE_STEP = 1.02
# These findings say how far the ovens are from use, which is so in every lab here. They show no fault in the fit.
_EXPECTED_FINDINGS = {"far_extrapolation"}


@dataclass(frozen=True)
class Trial:
    """The outcome of one simulated test. Each ratio is to the true life, and is NaN if there is no such life."""

    life_ratio: float
    lower_bound_ratio: float
    design_life_ratio: float
    finding_count: int
    warned: bool  # whether there is a warning or a critical finding, other than the expected ones
    no_trend: bool  # whether the finding no_trend is among them
    outlier: bool  # whether the finding outlier is among them


def life_of(lab: Lab, table: pd.DataFrame) -> Life:
    """Fit a table by auto, and return the life to the lab's limit at the temperature in use."""
    return agelife.fit(agelife.read_table(table, unaged=lab.unaged)).life(USE_C, limit=lab.limit)


def trial(lab_name: str, seed: int) -> Trial:
    """Simulate one test in a lab of ``LABS``, fit it by auto, and compare its lives with the true one."""
    lab = LABS[lab_name]
    model = agelife.fit(agelife.read_table(lab.table(seed), unaged=lab.unaged))
    life = model.life(USE_C, limit=lab.limit)
    lives_d = np.array([life.days, life.lower_days, life.design_days], dtype=float)  # None becomes NaN
    life_ratio, lower_bound_ratio, design_life_ratio = lives_d / lab.life_d(USE_C)
    warning_codes = {finding.code for finding in model.findings if finding.severity != "info"}
    return Trial(
        life_ratio=life_ratio,
        lower_bound_ratio=lower_bound_ratio,
        design_life_ratio=design_life_ratio,
        finding_count=len(model.findings),
        warned=bool(warning_codes - _EXPECTED_FINDINGS),
        no_trend="no_trend" in warning_codes,
        outlier="outlier" in warning_codes,
    )


def figures(trials: list[Trial]) -> dict[str, float]:
    """Return the median of each ratio to the true life, and the percentage of the trials with each outcome.

    A lower bound "covers", and a design life is "safe", if it is at most the true life. A missing one is neither.
    """
    frame = pd.DataFrame(trials)
    covers = frame["lower_bound_ratio"] <= 1
    return {
        "life": frame["life_ratio"].median(),
        "lower": frame["lower_bound_ratio"].median(),
        "design": frame["design_life_ratio"].median(),
        "covers %": 100 * covers.mean(),
        "covers or warns %": 100 * (covers | frame["warned"]).mean(),
        "safe %": 100 * (frame["design_life_ratio"] <= 1).mean(),
        "no_trend %": 100 * frame["no_trend"].mean(),
        "outlier %": 100 * frame["outlier"].mean(),
    }


def largest_steps(lab: Lab, seed: int, oven_c: float, steps: int = 35) -> tuple[float, float]:
    """Return the largest factors by which the life and the design life jump when one oven's rate changes by 2 %.

    The rate of the oven at ``oven_c`` is changed by scaling its times, in ``steps`` steps down and as many up. With
    35 steps, it goes from half to double.
    """
    table = lab.table(seed)
    in_oven = table["temperature_c"] == oven_c
    lives_d = []
    for step in range(-steps, steps + 1):
        time_d = table["time_d"] * np.where(in_oven, _RATE_STEP**-step, 1)
        life = life_of(lab, table.assign(time_d=time_d))
        lives_d.append([life.days, life.design_days])
    log_jumps = np.abs(np.diff(np.log(np.array(lives_d, dtype=float)), axis=0))
    life_factor, design_life_factor = np.exp(log_jumps.max(axis=0))
    return float(life_factor), float(design_life_factor)


def growth_with_controls(lab_name: str, seed: int) -> float:
    """Return the design life with control specimens that were kept at 23 °C, divided by that without them."""
    lab = LABS[lab_name]
    lab = replace(lab, ovens_c=(ROOM_C, *lab.ovens_c))
    table = lab.table(seed)
    is_control = (table["temperature_c"] == ROOM_C) & (table["time_d"] > 0)
    with_controls_d = life_of(lab, table).design_days
    without_controls_d = life_of(lab, table[~is_control]).design_days
    if not with_controls_d or not without_controls_d:
        return np.nan
    return with_controls_d / without_controls_d


def design_lives_by_energy_d(energies_kj_mol: tuple[float, ...], use_c: float = USE_C) -> list[float | None]:
    """Return the design lives of materials that differ only in their activation energy, and age alike at 70 °C.

    The hotter ovens are pulled at the same equivalent ages for each, and with the same errors of the readings.
    """
    lives_d = []
    for ea_kj_mol in energies_kj_mol:
        shift_factor = partial(arrhenius, ea_kj_mol=ea_kj_mol)
        last_d = tuple((oven_c, 300 / shift_factor(oven_c)) for oven_c in CONTROL.ovens_c)
        lab = Lab(falling(shift_factor), last_d=last_d)
        lives_d.append(agelife.fit(agelife.read_table(lab.table(seed=0))).life(use_c, limit=lab.limit).design_days)
    return lives_d


def _print_design_lives_by_energy() -> None:
    """Print how the design life grows with the activation energy, at three use temperatures."""
    energies_kj_mol = (40, 60, 90, 100, 110, 130, 160, 180)
    rows = {f"{use_c} °C": design_lives_by_energy_d(energies_kj_mol, use_c) for use_c in (25, 40, 55)}
    print("Design life in days, by the activation energy in kJ/mol:")
    print(pd.DataFrame(rows, index=energies_kj_mol).T.round().to_string())


def _print_figures(pool: ProcessPoolExecutor, lab_names: list[str], seeds: range) -> None:
    """Print a row of figures for each lab, from one simulated test for each seed."""
    rows = {}
    for name in lab_names:
        trials = pool.map(partial(trial, name), seeds, chunksize=20)
        rows[name] = figures(list(trials))
    print(pd.DataFrame(rows).T.to_string(float_format="{:.3g}".format), flush=True)


def _print_growth_with_controls(pool: ProcessPoolExecutor, seeds: range) -> None:
    """Print how much the design life grows in three labs when control specimens that hardly age are added."""
    for name in ("control", "crossover_below_50", "ordinary_lab"):
        growth = list(pool.map(partial(growth_with_controls, name), seeds, chunksize=20))
        median, percentile_95, largest = np.quantile(growth, [0.5, 0.95, 1])
        print(
            f"Design life of {name} with idle controls over without: "
            f"median {median:.2f}, 95th percentile {percentile_95:.2f}, largest {largest:.2f}"
        )


def _print_largest_steps() -> None:
    """Print the largest jumps of the lives, over all ovens of the control lab and of a more precise one."""
    factors = []
    for lab in (CONTROL, replace(CONTROL, sd=0.5)):
        for oven_c in lab.ovens_c:
            factors.append(largest_steps(lab, seed=1, oven_c=oven_c))
    life_factor, design_life_factor = np.max(factors, axis=0)
    print(f"Largest step for 2 % in one oven's rate: life {life_factor:.2f}×, design life {design_life_factor:.2f}×")


def main() -> None:
    """Simulate the labs that the command line names, and print their figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("labs", nargs="*", default=list(LABS))
    parser.add_argument("--tests", type=int, default=200, help="simulated tests for each lab")
    arguments = parser.parse_args()
    seeds = range(FIRST_SEED, FIRST_SEED + arguments.tests)
    with ProcessPoolExecutor() as pool:
        _print_figures(pool, arguments.labs, seeds)
        _print_growth_with_controls(pool, seeds)
    _print_largest_steps()
    _print_design_lives_by_energy()


if __name__ == "__main__":
    main()

"""Measure how the update with real-time readings does when those readings share an error of level."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

import agelife
from benchmarks.labs import LABS
from benchmarks.real_labs import FIRST_SEED, USE_C

LAB_NAMES = ("control", "crossover_at_70", "crossover_at_70_low40", "break_95_to_60", "break_125_to_75")


@dataclass(frozen=True)
class Shelf:
    """Real-time readings at 25 °C, and what the user says of them."""

    years: tuple[float, ...] = (0.5, 1, 1.5, 2)
    batch: float = 1  # the factor by which their batch is stronger than that of the ovens
    level_sd: float = 0.03  # a further relative error that they share, as of another machine
    unaged_specimens: int = 0
    same_batch: bool = False  # whether the user states that they are of the ovens' batch


SHELVES = {
    "2 years, nothing said": Shelf(),
    "2 years, same batch": Shelf(same_batch=True),
    "2 years, other batch": Shelf(batch=1.1),
    "2 years, other batch, 5 unaged": Shelf(batch=1.1, unaged_specimens=5),
    "4 years, other batch": Shelf(years=(1, 2, 3, 4), batch=1.1),
    "4 years, same batch": Shelf(years=(1, 2, 3, 4), same_batch=True),
}


def trial(lab_name: str, shelf: Shelf, seed: int) -> list[float]:
    """Return the updated life, its lower bound and its design life in one simulated test, each over the true life."""
    lab = LABS[lab_name]
    table = lab.shelf_table(seed, shelf.years, shelf.batch, shelf.level_sd, shelf.unaged_specimens)
    natural = agelife.read_table(table, direction="falling")
    model = agelife.fit(agelife.read_table(lab.table(seed)), natural=natural, same_batch=shelf.same_batch)
    life = model.life(USE_C, limit=lab.limit)
    return list(np.array([life.days, life.lower_days, life.design_days], dtype=float) / lab.life_d(USE_C))


def figures(trials: list[list[float]]) -> dict[str, float]:
    """Return the medians of the life and the design life over the truth, and how often the bounds hold."""
    life, lower, design = np.array(trials).T
    return {
        "life": float(np.median(life)),
        "design": float(np.median(design)),
        "covers %": 100 * float(np.mean(lower <= 1)),
        "safe %": 100 * float(np.mean(design <= 1)),
    }


def main() -> None:
    """Simulate each kind of real-time readings in each lab, and print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tests", type=int, default=200, help="simulated tests for each row")
    seeds = range(FIRST_SEED, FIRST_SEED + parser.parse_args().tests)
    rows = {}
    with ProcessPoolExecutor() as pool:
        for shelf_name, shelf in SHELVES.items():
            for lab_name in LAB_NAMES:
                trials = pool.map(partial(trial, lab_name, shelf), seeds, chunksize=20)
                rows[shelf_name, lab_name] = figures(list(trials))
    print(pd.DataFrame(rows).T.to_string(float_format="{:.3g}".format))


if __name__ == "__main__":
    main()

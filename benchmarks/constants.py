"""Set each judged constant of auto to the value that switches it off, and see what the other benchmarks then give.

A constant that changes none of them should be removed. Numerical tolerances and least sample sizes are not tried.
"""

import argparse
import importlib
import math
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from unittest.mock import patch

import numpy as np
import pandas as pd

import agelife
from agelife.arrays import Floats
from benchmarks import backtest, real_labs, shelf
from benchmarks.labs import LABS

_OFF = 1e-9
# For each constant: its module in agelife, and its neutral value.
NEUTRAL = {
    "EA_SHARE": ("prediction.design", 1),
    "EA_SHARE_UP_TO_KJ_MOL": ("prediction.design", math.inf),
    "EA_SHARE_OF_REST": ("prediction.design", 0),
    "IDLE_EA_SHARE": ("prediction.design", 1),
    "_FLATTENING_ODDS": ("fitting.bends", 1),
    "_STARVED_ODDS": ("fitting.bends", _OFF),
    "_STEP_SD_KJ_MOL": ("fitting.bends", 1000),
    "_FLATTENING_OVEN_SHARE": ("fitting.bends", 1),
    "_MOST_STEEPENING": ("fitting.bends", 1000),
    "_OVEN_ERROR_DOF": ("fitting.bends", math.inf),
    "_NEGLIGIBLE_SHARE": ("fitting.evidence", 0),
    "_LOGISTIC_ODDS": ("fitting.blending", 1),
    "_PARAMETER_ODDS": ("fitting.blending", 1),
    "IDLE_PROGRESS": ("fitting.aging_progress", 0),
    "AGED_PROGRESS": ("fitting.aging_progress", 0.1 + _OFF),
    "_LEAST_WEIGHT": ("fitting.aging_progress", 0),
    "_PENALTY_SD": ("fitting.oven_rates", 1000),
    "_GROWTH_ODDS": ("fitting.weights", 1),
    "_LEAST_GROWTH_PROBABILITY": ("fitting.weights", 0),
    "LOGGER_READING_COUNT": ("fitting.weights", 10_000),
    "ASSUMED_RATE_SD": ("fitting.specimens", _OFF),
    "ASSUMED_SIZE_SD": ("fitting.specimens", _OFF),
    "_SMALLEST_STEEPNESS_RATIO": ("checks.shapes", 1 + _OFF),
    "_LEVELLED_STEEPNESS": ("checks.shapes", _OFF),
    "_LEAST_LOG_RATE_SD": ("methods.real_time_rate", 0),
    "_LEAST_RESIDUAL_SD": ("methods.real_time_rate", 0),
    "_DRIFT_SD": ("methods.real_time_rate", 0),
    "_STUDENT_DOF": ("methods.real_time_rate", 1e6),
    "_OWN_START_SD": ("methods.real_time_level", 0),
    "_SAME_BATCH_SD": ("methods.real_time_level", 0),
    "_UNKNOWN_BATCH_SD": ("methods.real_time_level", 0),
    "_ANCHORING_LOG_RATE_SD": ("methods.real_time", math.log(4) - _OFF),
    "_VAGUE_LOG_RATE_SD": ("methods.real_time", 1000),
    "_FEWEST_UPDATED_DOF": ("methods.real_time", 0),
}
_NOTABLE_CHANGE = 0.05  # in ln(life)


@contextmanager
def _neutralised(name: str | None) -> Iterator[None]:
    """Give a constant its neutral value in every module of agelife that has imported it. None changes nothing."""
    with ExitStack() as patches:
        if name is not None:
            module_name, value = NEUTRAL[name]
            original = getattr(importlib.import_module(f"agelife.{module_name}"), name)
            for module in list(sys.modules.values()):
                if module.__name__.startswith("agelife") and vars(module).get(name) is original:
                    patches.enter_context(patch.object(module, name, value))
        yield


def _ratios(tests: int, name: str | None) -> dict[str, Floats]:
    """Return each benchmark's ratios to the true life, with the constant ``name`` switched off.

    A simulated benchmark has a row for each test, and one on real data a row of its summary figures. Findings are
    counted from 1, so that the count has a logarithm.
    """
    seeds = range(tests)
    ratios: dict[str, Sequence[Sequence[float]]] = {}
    with _neutralised(name), np.errstate(all="ignore"):
        for lab_name in LABS:
            trials = [real_labs.trial(lab_name, seed) for seed in seeds]
            ratios[lab_name] = [
                (trial.life_ratio, trial.lower_bound_ratio, trial.design_life_ratio, 1 + trial.finding_count)
                for trial in trials
            ]
        for shelf_name, readings in shelf.SHELVES.items():
            ratios[shelf_name] = [shelf.trial("crossover_at_70", readings, seed) for seed in seeds]
        pairs = backtest.natural_pairs("schoch_vulcanizates")
        ratios["Schoch, findings"] = [(1 + len(agelife.fit(pair.to_fit).findings),) for pair in pairs]
        scores = {
            "Schoch": backtest.scored(pairs, "auto"),
            "Schoch, 2 years": backtest.scored_after(pairs, 2),
            "Schoch, 4 years": backtest.scored_after(pairs, 4),
            "Schoch, held out": backtest.scored(backtest.held_out_pairs("schoch_vulcanizates"), "auto"),
        }
    for title, score in scores.items():
        ratios[title] = [tuple(score.values())]
    return {title: np.array(rows, dtype=float) for title, rows in ratios.items()}


def _effect(usual: dict[str, Floats], changed: dict[str, Floats]) -> dict[str, object]:
    """Say how far the benchmarks' medians move at most, in which one, and how many single results move by 5 %."""
    shifts = {}
    notable_count = 0
    for title in usual:
        with np.errstate(all="ignore"):
            shifts[title] = np.nanmax(np.abs(np.log(np.median(changed[title], 0) / np.median(usual[title], 0))))
            notable_count += int((np.abs(np.log(changed[title] / usual[title])) > _NOTABLE_CHANGE).any(axis=1).sum())
    most_moved = max(shifts, key=lambda title: shifts[title])
    return {"largest factor": math.exp(shifts[most_moved]), "in": most_moved, "results moved": notable_count}


def main() -> None:
    """Print the effect of switching off each constant that the command line names, or all of them."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("constants", nargs="*", default=list(NEUTRAL))
    parser.add_argument("--tests", type=int, default=10, help="simulated tests for each lab")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        usual, *changed = pool.map(partial(_ratios, arguments.tests), [None, *arguments.constants])
    effects = {name: _effect(usual, ratios) for name, ratios in zip(arguments.constants, changed, strict=True)}
    print(pd.DataFrame.from_dict(effects, orient="index").to_string(float_format="{:.3f}".format))


if __name__ == "__main__":
    main()

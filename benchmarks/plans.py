"""Check verdicts, test plans and further tests against simulated tests whose true life is known.

There are four parts. "safety" counts requirements that are wrongly shown. "promises" compares a plan's stated chance
of success with the simulated one. "gains" compares a plan with evenly spaced pulls. "further" counts how often a
proposed further test settles an open verdict.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import agelife
from agelife.config.loading import validated
from agelife.config.study import Study
from agelife.planning.brief import Brief
from agelife.planning.further import PULLS
from agelife.planning.plan import plan_for
from agelife.planning.schedules import Schedule, best_schedule
from agelife.prediction.answers import Life
from agelife.study.lives import ModelInStudy, add_lives
from agelife.study.outcome import Entry
from agelife.study.records import Prediction
from agelife.study.service import Service
from benchmarks.generated import stopped_test_table
from benchmarks.labs import CONTROL, LABS, LAST_PULL_D, OVENS_C, ROOM_C, Lab, arrhenius, falling
from benchmarks.result import Result

YEAR_D = 365.25
USUAL = Brief(use_c=25, required_d=10 * YEAR_D, within_d=182, expected_d=40 * YEAR_D, hottest_c=100)
BRIEFS = {
    "10 y at 25 °C in 6 months": USUAL,
    "the same in 3 months": replace(USUAL, within_d=91),
    "5 y at 40 °C, 70 %, 75 kJ/mol": replace(
        USUAL, use_c=40, required_d=5 * YEAR_D, expected_d=12 * YEAR_D, ea_kj_mol=75, limit=70, specimens=45
    ),
}
_INEXACT_OVENS = replace(CONTROL, oven_sd_k=1)
# The lab and the temperature in use, in °C, of each case in the part "safety".
SAFETY = {
    "at 25 °C": (_INEXACT_OVENS, 25.0),
    "at 65 °C": (_INEXACT_OVENS, 65.0),
    "at 69 °C": (_INEXACT_OVENS, 69.0),
    "at 25 °C, a second process below 60 °C": (LABS["ordinary_lab"], 25.0),
}

# The oven in °C and the day of each pull. Unaged specimens have None for their oven.
PlannedPulls = Iterable[tuple[float | None, float]]
# A function that simulates a test from a seed, an oven in °C, and the further days for which that oven runs.
# With None and 0 for the last two, it gives the first test alone.
ExtendableTest = Callable[[int, float | None, float], pd.DataFrame]


class FurtherOutcome(NamedTuple):
    """What became of a verdict that the first test left open."""

    stated_chance: float  # that the proposed further test would settle the verdict, or 0 if none was proposed
    settled: bool  # whether it did


def predicted(table: pd.DataFrame, use_c: float, required_d: float, **study_keys: object) -> Prediction:
    """Fit a table of one series by auto, and return its first row of predictions.csv, as the workflow computes it."""
    (series,) = agelife.read_table(table).series.values()
    keys = {"table": {"file": "-"}, "at": f"{use_c}C", "required": f"{required_d}d", **study_keys}
    study = validated(Study, keys)
    model = agelife.fit(series)._fitted
    entry = Entry(series.name, "auto")
    with np.errstate(all="ignore"):
        add_lives(entry, ModelInStudy(model, series, study, Service.of(Path(), study, []), list(model.notes)))
    return entry.predictions[0]


def simulate_pulls(lab: Lab, pulls: PlannedPulls, seed: int, stage: int = 0) -> pd.DataFrame:
    """Simulate the given pulls in a lab, and return the readings in the layout of a plan's workbook.

    Each oven's temperature has an error with a standard deviation of 1 K. ``stage`` is 0 for a first test and 1 for a
    further test. The two stages of one seed have the same oven errors, but other specimens.
    """
    days_by_oven: dict[float, list[float]] = {}
    for oven_c, day in pulls:
        days_by_oven.setdefault(oven_c or ROOM_C, []).append(day)

    tables = []
    for oven_c, days in days_by_oven.items():
        true_oven_c = oven_c + np.random.default_rng([seed, round(oven_c)]).standard_normal()
        # A lab's times are multiplied by its last day. With a last day of 1, they are the days themselves.
        one_oven = replace(
            lab, ovens_c=(true_oven_c,), times=tuple(days), last_d=((true_oven_c, 1),), unaged=100, oven_tolerance_k=0
        )
        specimen_seed = (2 * seed + stage) * 1000 + round(oven_c)
        readings = one_oven.table(specimen_seed)["value"].to_numpy().reshape(len(days), -1)
        specimens = {f"Specimen {number}": column for number, column in enumerate(readings.T, start=1)}
        tables.append(pd.DataFrame({"Temperature (°C)": oven_c, "Time (days)": days, **specimens}))
    return pd.concat(tables, ignore_index=True)


def _usable_design_life_d(life: Life) -> float:
    """Return the design life in days, or 0 if there is none or it has a critical finding."""
    if any(finding.severity == "critical" for finding in life.findings):
        return 0
    return life.design_days or 0


def wrongly_shown(lab: Lab, use_c: float, tests: int) -> float:
    """Return the share of simulated tests whose design life meets a requirement that is 1 % above the true life."""
    required_d = 1.01 * lab.life_d(use_c)
    shown = []
    for seed in range(tests):
        life = agelife.fit(agelife.read_table(lab.table(seed))).life(use_c, limit=lab.limit)
        shown.append(_usable_design_life_d(life) >= required_d)
    return float(np.mean(shown))


def design_lives_d(brief: Brief, schedule: Schedule, tests: int, shape: float = 1) -> list[float]:
    """Simulate a schedule several times, and return each test's design life in days, or 0 where none is usable.

    The material has the life, the activation energy and the scatter that the brief expects. Its property falls as a
    stretched exponential with the exponent ``shape``, whereas a plan assumes an exponent of 1.
    """
    tau_d = brief.expected_d / math.log(100 / brief.limit) ** (1 / shape)
    mean = falling(lambda temperature_c: arrhenius(temperature_c, brief.ea_kj_mol, brief.use_c), tau_d, shape)
    lab = Lab(mean, specimens=schedule.specimens_per_pull, sd=100 * brief.scatter)
    lives_d = []
    for seed in range(tests):
        model = agelife.fit(agelife.read_table(simulate_pulls(lab, schedule.rows, seed)))
        lives_d.append(_usable_design_life_d(model.life(brief.use_c, retention=brief.limit / 100)))
    return lives_d


def stated_and_simulated_chance(brief: Brief, tests: int) -> tuple[float, float]:
    """Return the chance of showing the required life that the plan states, and the share of simulated tests that do."""
    plan = plan_for(brief)
    assert plan.schedule is not None
    is_shown = np.array(design_lives_d(brief, plan.schedule, tests)) >= brief.required_d
    return plan.chances[0].shown, float(np.mean(is_shown))


def gain_over_even(brief: Brief, truth: Brief, tests: int, shape: float = 1) -> float:
    """Return the median design life of the planned test, divided by that of a test with evenly spaced pulls.

    The even test has as many pulls, takes the whole time allowed, and uses ovens at 70, 85 and 100 °C. The plan is
    made for ``brief``, but the material is as ``truth`` describes it, with the curve's exponent ``shape``.
    """
    planned = best_schedule(brief)
    assert planned is not None
    even_pulls_d = []
    for planned_days in planned.pulls_d:
        days = _evenly_spaced_d(brief.within_d, len(planned_days))
        even_pulls_d.append(tuple(round(day) for day in days))
    even = replace(planned, ovens_c=(70, 85, 100), pulls_d=tuple(even_pulls_d))
    planned_life_d = float(np.median(design_lives_d(truth, planned, tests, shape)))
    even_life_d = float(np.median(design_lives_d(truth, even, tests, shape)))
    return planned_life_d / even_life_d if even_life_d else math.inf


def _evenly_spaced_d(length_d: float, pulls: int) -> list[float]:
    """Return the days of evenly spaced pulls, the last of which is at the end of the period."""
    return [length_d * number / pulls for number in range(1, pulls + 1)]


def readings_test(lab: Lab, share_of_usual_time: float = 1) -> ExtendableTest:
    """Return a function that simulates a lab's test of a property, with further pulls from one oven on request."""
    first_pulls: list[tuple[float | None, float]] = [(None, 0.0), (None, 0.0)]
    for usual_oven_c in OVENS_C:
        length_d = share_of_usual_time * LAST_PULL_D[usual_oven_c]
        first_pulls += [(usual_oven_c, length_d * share) for share in lab.times]

    def simulate(seed: int, further_oven_c: float | None, further_days: float) -> pd.DataFrame:
        """Return the readings of the first test, and of any further days in the given oven."""
        first_table = simulate_pulls(lab, first_pulls, seed)
        if not further_days:
            return first_table
        days_so_far = max((day for oven_c, day in first_pulls if oven_c == further_oven_c), default=0)
        further_pulls = [(further_oven_c, days_so_far + day) for day in _evenly_spaced_d(further_days, PULLS)]
        return pd.concat([first_table, simulate_pulls(lab, further_pulls, seed, stage=1)])

    return simulate


def failures_test(seed: int, further_oven_c: float | None, further_days: float) -> pd.DataFrame:
    """Simulate the failure times of twenty units in each oven, and run one oven for further days on request.

    The lives are lognormal, and their median is the life in the control lab. The first test stops at 1.5 times that.
    """
    stop_d_by_oven = {oven_c: 1.5 * CONTROL.life_d(oven_c) for oven_c in OVENS_C}
    if further_oven_c:
        stop_d_by_oven[further_oven_c] = stop_d_by_oven.get(further_oven_c, 0) + further_days
    tables = []
    for oven_c, stop_d in stop_d_by_oven.items():
        rng = np.random.default_rng([seed, round(oven_c)])
        true_oven_c = oven_c + rng.standard_normal()
        failure_d = CONTROL.life_d(true_oven_c) * np.exp(0.5 * rng.standard_normal(20))
        tables.append(stopped_test_table(oven_c, failure_d, stop_d))
    return pd.concat(tables)


def further_outcomes(test: ExtendableTest, lab: Lab, use_c: float, tests: int) -> list[FurtherOutcome]:
    """Simulate tests, run the further test that each open verdict proposes, and return an outcome for each of these.

    The required life is drawn at random for each test, from a fifth to twice the lab's true life at ``use_c``.
    """
    limits = {"limit": lab.limit}
    outcomes = []
    for seed in range(tests):
        required_d = lab.life_d(use_c) * 0.2 * 10 ** np.random.default_rng(seed).uniform()
        first = predicted(test(seed, None, 0), use_c, required_d, limits=limits)
        if first.further_days and first.further_chance:
            extended_table = test(seed, first.further_oven_c, first.further_days)
            second = predicted(extended_table, use_c, required_d, limits=limits)
            outcomes.append(FurtherOutcome(first.further_chance, settled=second.verdict != "not_shown"))
        elif first.verdict == "not_shown":
            outcomes.append(FurtherOutcome(0, settled=False))
    return outcomes


def _check_safety(tests: int) -> Iterator[Result]:
    """Yield how often a requirement above the true life is shown, from 1.6 times ``tests`` tests of each case."""
    for name, (lab, use_c) in SAFETY.items():
        share = wrongly_shown(lab, use_c, tests * 8 // 5)
        yield Result(f"wrongly shown {name}", 100 * share, "%", at_most=5)


def _check_promises(tests: int) -> Iterator[Result]:
    """Yield how far each plan's stated chance of success is from the simulated one."""
    for name, brief in BRIEFS.items():
        stated, simulated = stated_and_simulated_chance(brief, tests)
        label = f"{name}: said {stated:.0%}, found {simulated:.0%}"
        yield Result(label, 100 * abs(stated - simulated), "points", at_most=10)


def _check_gains(tests: int) -> Iterator[Result]:
    """Yield each plan's gain over even pulls, also for unexpected materials, from a fifth of ``tests`` tests."""
    # Each case has the brief that is planned for, the true material, and the exponent of its curve.
    cases = {name: (brief, brief, 1.0) for name, brief in BRIEFS.items()}
    cases |= {
        "the first, with half the life": (USUAL, replace(USUAL, expected_d=USUAL.expected_d / 2), 1),
        "the first, with twice the life": (USUAL, replace(USUAL, expected_d=USUAL.expected_d * 2), 1),
        "the first, with 75 kJ/mol": (USUAL, replace(USUAL, ea_kj_mol=75), 1),
        "the first, with 105 kJ/mol": (USUAL, replace(USUAL, ea_kj_mol=105), 1),
        "the first, with time to the power 0.6": (USUAL, USUAL, 0.6),
        "the first, with time to the power 2": (USUAL, USUAL, 2),
    }
    for name, (brief, truth, shape) in cases.items():
        gain = gain_over_even(brief, truth, tests // 5, shape)
        yield Result(f"over even pulls: {name}", gain, "×", at_least=1)


def _check_further_tests(tests: int) -> Iterator[Result]:
    """Yield how often a proposed further test settles the verdict, from 0.6 times ``tests`` tests of each case."""
    ordinary_lab = LABS["ordinary_lab"]
    cases = {
        "at 25 °C": (readings_test(CONTROL), CONTROL, 25),
        "at 50 °C": (readings_test(CONTROL), CONTROL, 50),
        "at 40 °C, stopped early": (readings_test(CONTROL, share_of_usual_time=0.1), CONTROL, 40),
        "at 25 °C, a second process": (readings_test(ordinary_lab), ordinary_lab, 25),
        "at 50 °C, failure times": (failures_test, CONTROL, 50),
    }
    for name, (test, lab, use_c) in cases.items():
        outcomes = further_outcomes(test, lab, use_c, tests * 3 // 5)
        proposed = [outcome for outcome in outcomes if outcome.stated_chance]
        mean_chance = np.mean([outcome.stated_chance for outcome in proposed])
        share_settled = float(np.mean([outcome.settled for outcome in proposed]))
        label = f"further test {name}: {len(proposed)} of {len(outcomes)} named, said {mean_chance:.0%}"
        yield Result(label, 100 * share_settled, "% settled", at_least=50)


def main() -> None:
    """Run the parts that the command line asks for, and print their results."""
    parts = {
        "safety": _check_safety,
        "promises": _check_promises,
        "gains": _check_gains,
        "further": _check_further_tests,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--tests", type=int, default=250, help="simulated tests for each promise; the rest in proportion"
    )
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    chosen_names = [arguments.only] if arguments.only else list(parts)
    for name in chosen_names:
        for result in parts[name](arguments.tests):
            print(result, flush=True)
    print(Result("CPU", time.process_time(), "s"))


if __name__ == "__main__":
    main()

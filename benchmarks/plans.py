"""Whether verdicts are safe, plans keep their word and beat a usual test, and further tests settle what they should."""

import argparse
import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import agelife
from agelife.config.loading import validated
from agelife.config.study import Study
from agelife.planning.brief import Brief
from agelife.planning.further import PULLS
from agelife.planning.plan import TESTS, plan_for
from agelife.planning.schedules import Schedule, best_schedule
from agelife.prediction.answers import Life
from agelife.study.lives import Subject, add_lives
from agelife.study.outcome import Entry
from agelife.study.records import Prediction
from agelife.study.service import Service
from benchmarks.labs import CONTROL, LABS, LAST_D, OVENS_C, Lab, arrhenius, falling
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
_ERRING = replace(CONTROL, oven_sd_k=1)
SAFETY = {
    "at 25 °C": (_ERRING, 25.0),
    "at 65 °C": (_ERRING, 65.0),
    "at 69 °C": (_ERRING, 69.0),
    "at 25 °C, a second process below 60 °C": (LABS["ordinary_lab"], 25.0),
}
Rows = Iterable[tuple[float | None, float]]  # the oven and the day of each pull
Test = Callable[[int, float | None, float], pd.DataFrame]  # from a seed, and an oven that runs for so many more days


def predicted(table: pd.DataFrame, use_c: float, required_d: float, **keys: object) -> Prediction:
    """As the predictions step has it."""
    (series,) = agelife.read_table(table).series.values()
    study = validated(Study, {"table": {"file": "-"}, "at": f"{use_c}C", "required": f"{required_d}d", **keys})
    model, entry = agelife.fit(series)._fitted, Entry(series.name, "auto")
    with np.errstate(all="ignore"):
        add_lives(entry, Subject(model, series, study, Service.of(Path(), study, []), list(model.notes)))
    return entry.predictions[0]


def carried_out(lab: Lab, rows: Rows, seed: int, part: int = 0) -> pd.DataFrame:
    """Laid out as a plan's workbook. An oven is off by the same error, of 1 K, in every ``part`` of one seed's test."""
    ovens: dict[float, list[float]] = {}
    for oven_c, day in rows:
        ovens.setdefault(oven_c or 23.0, []).append(day)
    tables = []
    for oven_c, days in ovens.items():
        real_c = oven_c + np.random.default_rng([seed, round(oven_c)]).standard_normal()
        own = replace(lab, ovens_c=(real_c,), times=tuple(days), last_d=((real_c, 1),), unaged=100, oven_k=0)
        values = own.table((2 * seed + part) * 1000 + round(oven_c))["value"].to_numpy().reshape(len(days), -1)
        specimens = {f"Specimen {number}": column for number, column in enumerate(values.T, start=1)}
        tables.append(pd.DataFrame({"Temperature (°C)": oven_c, "Time (days)": days, **specimens}))
    return pd.concat(tables, ignore_index=True)


def wrongly_shown(lab: Lab, use_c: float, tests: int) -> float:
    """The share of tests that show a requirement 1 % above the true life."""
    required_d = 1.01 * lab.life_d(use_c)
    lives = (agelife.fit(agelife.read_table(lab.table(seed))).life(use_c, limit=lab.limit) for seed in range(tests))
    return float(np.mean([_sound_d(life) >= required_d for life in lives]))


def _sound_d(life: Life) -> float:
    return 0 if any(finding.severity == "critical" for finding in life.findings) else life.design_days or 0


def design_lives_d(brief: Brief, schedule: Schedule, tests: int, shape: float = 1) -> list[float]:
    """Of a material that is as the brief says, but for its shape. A life that is not sound counts as 0."""
    tau_d = brief.expected_d / math.log(100 / brief.limit) ** (1 / shape)
    mean = falling(lambda c: arrhenius(c, brief.ea_kj_mol, brief.use_c), tau_d, shape)
    lab = Lab(mean, specimens=schedule.each, sd=100 * brief.scatter)
    models = (agelife.fit(agelife.read_table(carried_out(lab, schedule.rows, seed))) for seed in range(tests))
    return [_sound_d(model.life(brief.use_c, retention=brief.limit / 100)) for model in models]


def promise_and_outcome(brief: Brief, tests: int, planned_tests: int = TESTS) -> tuple[float, float]:
    plan = plan_for(brief, planned_tests)
    assert plan.schedule is not None
    return plan.chances[0].shown, float(
        np.mean(np.array(design_lives_d(brief, plan.schedule, tests)) >= brief.required_d)
    )


def gain_over_even(brief: Brief, truth: Brief, tests: int, shape: float = 1) -> float:
    """The plan's median design life, over that of as many even pulls in the same time at 70, 85 and 100 °C."""
    planned = best_schedule(brief)
    assert planned is not None
    pulls_d = tuple(
        tuple(round(brief.within_d * (i + 1) / len(own)) for i in range(len(own))) for own in planned.pulls_d
    )
    even = replace(planned, ovens_c=(70, 85, 100), pulls_d=pulls_d)
    ours, theirs = (float(np.median(design_lives_d(truth, each, tests, shape))) for each in (planned, even))
    return ours / theirs if theirs else math.inf


def readings_test(lab: Lab, share: float = 1) -> Test:
    """It runs for a ``share`` of the usual time."""
    first = [(None, 0.0)] * 2 + [(c, share * LAST_D[c] * time) for c in OVENS_C for time in lab.times]

    def table(seed: int, oven_c: float | None, days: float) -> pd.DataFrame:
        last_d = max((day for own_c, day in first if own_c == oven_c), default=0)
        more = [(oven_c, last_d + days * (i + 1) / PULLS) for i in range(PULLS)]
        return pd.concat([carried_out(lab, first, seed), *([carried_out(lab, more, seed, 1)] if days else [])])

    return table


def failures_test(seed: int, oven_c: float | None, days: float) -> pd.DataFrame:
    """Twenty lognormal units in each oven, whose median is the control's life. At first they run for 1.5 times that."""
    ends_d, tables = {own_c: 1.5 * CONTROL.life_d(own_c) for own_c in OVENS_C}, []
    ends_d |= {oven_c: ends_d.get(oven_c, 0) + days} if oven_c else {}
    for own_c, end_d in ends_d.items():
        rng = np.random.default_rng([seed, round(own_c)])
        time_d = CONTROL.life_d(own_c + rng.standard_normal()) * np.exp(0.5 * rng.standard_normal(20))
        status = np.where(time_d <= end_d, "failed", "censored")
        columns = {"temperature_c": own_c, "time to failure (d)": np.minimum(time_d, end_d), "status": status}
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables)


def further_outcomes(test: Test, lab: Lab, use_c: float, tests: int) -> list[tuple[float, bool]]:
    """For each verdict that is not shown, the named test's chance (0 for none) and whether it then settled it.

    The requirement is from a fifth to twice the true life.
    """
    outcomes, limits = [], {"limit": lab.limit}
    for seed in range(tests):
        required_d = lab.life_d(use_c) * 0.2 * 10 ** np.random.default_rng(seed).uniform()
        life = predicted(test(seed, None, 0), use_c, required_d, limits=limits)
        if life.further_days and life.further_chance:
            after = predicted(test(seed, life.further_oven_c, life.further_days), use_c, required_d, limits=limits)
            outcomes.append((life.further_chance, after.verdict != "not_shown"))
        elif life.verdict == "not_shown":
            outcomes.append((0, False))
    return outcomes


def _safety(tests: int) -> Iterator[Result]:
    for name, (lab, use_c) in SAFETY.items():
        yield Result(f"wrongly shown {name}", 100 * wrongly_shown(lab, use_c, tests * 8 // 5), "%", most=5)


def _promises(tests: int) -> Iterator[Result]:
    for name, brief in BRIEFS.items():
        said, found = promise_and_outcome(brief, tests)
        yield Result(f"{name}: said {said:.0%}, found {found:.0%}", 100 * abs(said - found), "points", most=10)


def _gains(tests: int) -> Iterator[Result]:
    cases = {name: (brief, brief, 1.0) for name, brief in BRIEFS.items()} | {
        "the first, with half the life": (USUAL, replace(USUAL, expected_d=USUAL.expected_d / 2), 1),
        "the first, with twice the life": (USUAL, replace(USUAL, expected_d=USUAL.expected_d * 2), 1),
        "the first, with 75 kJ/mol": (USUAL, replace(USUAL, ea_kj_mol=75), 1),
        "the first, with 105 kJ/mol": (USUAL, replace(USUAL, ea_kj_mol=105), 1),
        "the first, with time to the power 0.6": (USUAL, USUAL, 0.6),
        "the first, with time to the power 2": (USUAL, USUAL, 2),
    }
    for name, (brief, truth, shape) in cases.items():
        yield Result(f"over even pulls: {name}", gain_over_even(brief, truth, tests // 5, shape), "×", least=1)


def _further(tests: int) -> Iterator[Result]:
    bent = LABS["ordinary_lab"]
    cases = {
        "at 25 °C": (readings_test(CONTROL), CONTROL, 25),
        "at 50 °C": (readings_test(CONTROL), CONTROL, 50),
        "at 40 °C, stopped early": (readings_test(CONTROL, 0.1), CONTROL, 40),
        "at 25 °C, a second process": (readings_test(bent), bent, 25),
        "at 50 °C, failure times": (failures_test, CONTROL, 50),
    }
    for name, case in cases.items():
        outcomes = further_outcomes(*case, tests * 3 // 5)
        named = np.array([outcome for outcome in outcomes if outcome[0]]).reshape(-1, 2)
        words = f"further test {name}: {len(named)} of {len(outcomes)} named, said {named[:, 0].mean():.0%}"
        yield Result(words, 100 * named[:, 1].mean(), "% settled", least=50)


def main() -> None:
    parts = {"safety": _safety, "promises": _promises, "gains": _gains, "further": _further}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--tests", type=int, default=250, help="simulated tests for each promise; the rest in proportion"
    )
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    for name in [arguments.only] if arguments.only else parts:
        for result in parts[name](arguments.tests):
            print(result, flush=True)
    print(Result("CPU", time.process_time(), "s"))


if __name__ == "__main__":
    main()

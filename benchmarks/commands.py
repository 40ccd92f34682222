"""Time whole commands. One unit is the CPU time that Snakemake takes on an empty workflow."""

import os
import shutil
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from agelife.pipeline.locations import BUNDLE
from benchmarks.generated import Design
from benchmarks.result import Result

AGELIFE = (sys.executable, "-m", "agelife")
SNAKEMAKE = (sys.executable, "-m", "snakemake", "--cores", "1")


@dataclass(frozen=True)
class Cost:
    """What a command used, together with the processes that it started."""

    cpu_s: float
    peak_mb: float  # the memory of the largest process


@dataclass(frozen=True)
class TimedCommand:
    """A command of agelife, with the most CPU time that it should take."""

    name: str
    arguments: tuple[str | Path, ...]
    target_units: float


# The order matters: the rerun needs the results of the run before it.
EVERYDAY_COMMANDS = (
    TimedCommand("All five case studies, cold", ("run", "--dir", "five"), target_units=33),
    TimedCommand("Rerun with nothing to do", ("run", "--dir", "five"), target_units=1.7),
    TimedCommand(
        "analyze on NBR-26, cold",
        ("analyze", BUNDLE / "data/raw/nbr26_seal.csv", "--at", "25C", "--limit", "0.3", "--dir", "one"),
        target_units=6.5,
    ),
    TimedCommand("--help", ("--help",), target_units=0.25),
)


def measure_cost(*command: str | Path, folder: Path) -> Cost:
    """Run a command in a folder, and return the CPU time and the memory that it used."""
    # An installed package is byte-compiled, so the checkout may be too.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as process:
        assert process.stderr is not None
        error_output = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise RuntimeError(error_output.decode())
    return Cost(cpu_s=usage.ru_utime + usage.ru_stime, peak_mb=usage.ru_maxrss / 1024)


def _measure_unit_s(folder: Path) -> float:
    """Return the median CPU time of three runs of Snakemake, in a folder that has an empty Snakefile."""
    return statistics.median(measure_cost(*SNAKEMAKE, folder=folder).cpu_s for _ in range(3))


def time_everyday_commands(folder: Path, repeats: int) -> Iterator[Result]:
    """Yield the median time of each everyday command, in units, over several rounds in a scratch folder.

    The unit is measured again after each command, so that a drift in the machine's speed cancels out.
    """
    (folder / "Snakefile").touch()
    times_in_units: dict[TimedCommand, list[float]] = {command: [] for command in EVERYDAY_COMMANDS}
    for _ in range(repeats):
        for working_folder in ("one", "five"):
            shutil.rmtree(folder / working_folder, ignore_errors=True)
        measure_cost(*AGELIFE, "init", "five", "--examples", folder=folder)
        for command in EVERYDAY_COMMANDS:
            cpu_s = measure_cost(*AGELIFE, *command.arguments, folder=folder).cpu_s
            times_in_units[command].append(cpu_s / _measure_unit_s(folder))
    for command, times in times_in_units.items():
        yield Result(command.name, statistics.median(times), "units", at_most=command.target_units)


def _relaxation_log(rows: int) -> pd.DataFrame:
    """Simulate 60 days of stress relaxation, logged at equal intervals in four ovens."""
    ovens_c = [70.0, 80.0, 90.0, 100.0]
    rows_per_oven = rows // len(ovens_c)
    oven_c = np.repeat(ovens_c, rows_per_oven)
    logged_d = np.linspace(0, 60, rows_per_oven + 1)[1:]  # without time 0
    time_d = np.tile(logged_d, len(ovens_c))
    true_force = np.exp(-((time_d / Design().tau_d(oven_c)) ** 0.7))
    force = true_force + np.random.default_rng(1).normal(0, 0.004, rows)
    return pd.DataFrame({"temperature_c": oven_c, "time_h": (24 * time_d).round(5), "force_ratio": force.round(5)})


def _many_compounds(count: int) -> pd.DataFrame:
    """Simulate a small test of each of many compounds, whose activation energies are from 70 to 109 kJ/mol."""
    tables = []
    for number in range(count):
        design = Design(ea_kj_mol=70 + number % 40, specimens=1, times=4)
        tables.append(design.table(seed=number).assign(compound=f"C{number:04}"))
    return pd.concat(tables).round(4)


def _time_growth(
    folder: Path, counted: str, make_table: Callable[[int], pd.DataFrame], size: int, flags: tuple[str, ...] = ()
) -> Iterator[Result]:
    """Yield the cost of analysing a large table, and how it compares with that of a table a tenth as large.

    ``make_table`` makes a table of a given size, and ``counted`` says what the size counts: "rows" or "series".
    ``flags`` are further arguments for ``agelife analyze``.
    """

    def cost_of_analysis(count: int) -> Cost:
        """Write a table of the given size, and measure its analysis."""
        file_name = f"{counted}{count}.csv"
        make_table(count).to_csv(folder / file_name, index=False)
        arguments = ("--at", "25C", "--retention", "70%", "--dir", "large", *flags)
        return measure_cost(*AGELIFE, "analyze", file_name, *arguments, folder=folder)

    small = cost_of_analysis(size // 10)
    large = cost_of_analysis(size)
    report_mb = (folder / f"large/reports/{counted}{size}.html").stat().st_size / 1e6
    yield Result(f"Ten times the {counted}: time", large.cpu_s / small.cpu_s, "times", at_most=12)
    yield Result(f"Ten times the {counted}: memory", large.peak_mb / small.peak_mb, "times", at_most=12)
    yield Result(f"{size:,} {counted}: memory", large.peak_mb, "MB", at_most=1000)
    yield Result(f"{size:,} {counted}: CPU", large.cpu_s, "s")
    yield Result(f"{size:,} {counted}: report", report_mb, "MB")


def time_large_tables(folder: Path) -> Iterator[Result]:
    """Yield the costs of a table with a million rows and of one with a thousand series, run in a scratch folder."""
    yield from _time_growth(folder, "rows", _relaxation_log, size=1_000_000)
    yield from _time_growth(folder, "series", _many_compounds, size=1000, flags=("--by", "compound"))

"""Whole commands, in units of the CPU time that Snakemake takes on an empty workflow."""

import os
import shutil
import statistics
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from agelife.pipeline.locations import BUNDLE
from benchmarks.generated import Design
from benchmarks.result import Result

AGELIFE = (sys.executable, "-m", "agelife")


@dataclass(frozen=True)
class Cost:
    cpu_s: float
    peak_mb: float  # of the largest process


def cost(*command: str | Path, folder: Path) -> Cost:
    # An installed package is byte-compiled, so the checkout may be too.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as process:
        assert process.stderr is not None
        complaints = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(complaints.decode())
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def everyday(folder: Path, repeats: int) -> Iterator[Result]:
    """Each round measures the unit again, so that a machine whose speed drifts cancels out."""
    (folder / "Snakefile").touch()
    analyze = ("analyze", BUNDLE / "data/raw/nbr26_seal.csv", "--at", "25C", "--limit", "0.3", "--dir", "one")
    work = {
        "All five case studies, cold": (("run", "--dir", "five"), 30),
        "Rerun with nothing to do": (("run", "--dir", "five"), 1.6),
        "analyze on NBR-26, cold": (analyze, 6),
        "--help": (("--help",), 0.25),
    }
    units: dict[str, list[float]] = {name: [] for name in work}
    for _ in range(repeats):
        for made in ("one", "five"):
            shutil.rmtree(folder / made, ignore_errors=True)
        cost(*AGELIFE, "init", "five", "--examples", folder=folder)
        for name, (arguments, _) in work.items():
            empty = (cost(sys.executable, "-m", "snakemake", "--cores", "1", folder=folder).cpu_s for _ in range(3))
            units[name].append(cost(*AGELIFE, *arguments, folder=folder).cpu_s / statistics.median(empty))
    for name, (_, most) in work.items():
        yield Result(name, statistics.median(units[name]), "units", most)


def _log(rows: int) -> pd.DataFrame:
    """Stress relaxation, logged at equal intervals in four ovens."""
    oven_c = np.repeat([70.0, 80, 90, 100], rows // 4)
    time_d = np.tile(np.linspace(0, 60, rows // 4 + 1)[1:], 4)
    force = np.exp(-((time_d / Design().tau_d(oven_c)) ** 0.7)) + np.random.default_rng(1).normal(0, 0.004, rows)
    return pd.DataFrame({"temperature_c": oven_c, "time_h": (24 * time_d).round(5), "force_ratio": force.round(5)})


def _compounds(count: int) -> pd.DataFrame:
    tables = (
        Design(ea_kj_mol=70 + i % 40, specimens=1, times=4).table(i).assign(compound=f"C{i:04}") for i in range(count)
    )
    return pd.concat(tables).round(4)


def at_scale(folder: Path) -> Iterator[Result]:
    for name, table, size, by in (("rows", _log, 1_000_000, ()), ("series", _compounds, 1000, ("--by", "compound"))):
        costs = []
        for count in (size // 10, size):
            table(count).to_csv(folder / f"{name}{count}.csv", index=False)
            question = ("--at", "25C", "--retention", "70%", "--dir", "large", *by)
            costs.append(cost(*AGELIFE, "analyze", f"{name}{count}.csv", *question, folder=folder))
        small, large = costs
        yield Result(f"Ten times the {name}: time", large.cpu_s / small.cpu_s, "times", 12)
        yield Result(f"Ten times the {name}: memory", large.peak_mb / small.peak_mb, "times", 12)
        yield Result(f"{size:,} {name}: memory", large.peak_mb, "MB", 1000)
        yield Result(f"{size:,} {name}: CPU", large.cpu_s, "s")
        yield Result(
            f"{size:,} {name}: report", (folder / f"large/reports/{name}{size}.html").stat().st_size / 1e6, "MB"
        )

"""Findings about a record's temperatures: codes that pass for readings, and a few readings that decide the life."""

from collections.abc import Iterator

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.files.grid import Grid
from agelife.findings import Finding, Severity
from agelife.findings import records as codes
from agelife.units import GAS_CONSTANT_J_MOL_K, KELVIN_OFFSET

# The record is read before any fit, so the weight of a reading is judged at an energy typical of oxidation.
TYPICAL_KJ_MOL = 80
# A jump is at least this many kelvin, and this many times the record's median step.
_JUMP_K, _JUMP_RATIO = 10.0, 2.5
# Shares by which strays move the aging: (a warning above, critical above).
_MOVED = (0.01, 0.1)
# A hot spell is at most this share of the time, and does at least this share of the aging.
_BRIEF, _MOST = 0.05, 0.5
# Air on Earth, in kelvin. Few polymers serve at that many °C.
_AIR_K = (225.0, 335.0)
# The median of a room or a climate in °F, where that is above the median of any in °C, and the hottest air.
_USUAL_F, _HOTTEST_F = (45.0, 90.0), 125.0


def _aging(temperature_c: Floats, weight: Floats) -> Floats:
    """Each reading's share of the aging, by Arrhenius."""
    rate = np.exp(-1000 * TYPICAL_KJ_MOL / GAS_CONSTANT_J_MOL_K / (temperature_c + KELVIN_OFFSET))
    return np.asarray(weight * rate / (weight @ rate))


def _places(grid: Grid, rows: Ints) -> str:
    more = f" and {len(rows) - 3:,} more" if len(rows) > 3 else ""
    return ", ".join(grid.place(row) for row in rows[:3].tolist()) + more


def _strays(temperature_c: Floats) -> Bools:
    """Runs of one exact value that are entered by a jump and left by a jump back, or that open or close the record.

    A real temperature has inertia and noise, and a code has neither.
    """
    starts = np.flatnonzero(np.diff(temperature_c, prepend=np.inf))
    steps = np.diff(temperature_c[starts])
    if len(steps) < 4:
        return np.zeros(len(temperature_c), bool)
    jumps = np.sign(steps) * (np.abs(steps) > max(_JUMP_K, _JUMP_RATIO * float(np.median(np.abs(steps)))))
    is_stray = np.append(-jumps[0], jumps) * np.append(jumps, -jumps[-1]) < 0
    # One sound reading between two codes is no stray: it is the nearer to the record's middle.
    off = np.abs(temperature_c[starts] - np.median(temperature_c[starts]))
    beside = np.minimum(
        np.append(np.inf, np.where(is_stray, off, 0)[:-1]), np.append(np.where(is_stray, off, 0)[1:], np.inf)
    )
    return np.repeat(is_stray & (off >= beside), np.diff(starts, append=len(temperature_c)))


def check_log(grid: Grid, rows: Ints, temperature_c: Floats, weight: Floats) -> Iterator[Finding]:
    """``rows`` are the readings' rows of the grid, in the file's order."""
    aging, time = _aging(temperature_c, weight), weight / weight.sum()
    strays = _strays(temperature_c)
    if strays.any() and not strays.all():
        ratio = time[~strays].sum() / max(aging[~strays].sum(), 1e-300)
        moved = max(ratio, 1 / ratio) - 1
        severity: Severity = "critical" if moved > _MOVED[1] else "warning" if moved > _MOVED[0] else "info"
        values = ", ".join(f"{value:.4g}" for value in np.unique(temperature_c[strays])[:5])
        yield codes.RECORD_STRAYS(
            severity,
            f"{grid.source.name} jumps to {values} °C and back in {_places(grid, rows[strays])}, like a logger's code "
            f"for no reading. These readings were used. Without them, the life would be {ratio:.3g} times "
            f"as long at {TYPICAL_KJ_MOL} kJ/mol.",
            "If they are no temperatures, list them as the file writes them under the key missing, or empty the cells.",
        )
    hottest = np.argsort(-temperature_c, kind="stable")
    spell = hottest[: int(np.searchsorted(np.cumsum(aging[hottest]), _MOST)) + 1]
    if time[spell].sum() <= _BRIEF and not strays[spell].all():
        yield codes.RECORD_HOT_SPELL(
            "warning",
            f"In {grid.source.name}, {100 * time[spell].sum():.2g} % of the time does "
            f"{100 * aging[spell].sum():.0f} % of the aging at {TYPICAL_KJ_MOL} kJ/mol: the readings of "
            f"{temperature_c[spell[-1]]:.4g} °C and above, in {_places(grid, rows[spell])}.",
            "Check that they are real, and that the record holds as many such spells as service does.",
        )


def check_unit(grid: Grid, temperature_c: Floats, may_be_fahrenheit: bool) -> Iterator[Finding]:
    if may_be_fahrenheit and _USUAL_F[0] < np.median(temperature_c) < _USUAL_F[1] and temperature_c.max() < _HOTTEST_F:
        yield codes.RECORD_UNIT(
            "warning",
            f"{grid.source.name} is above {np.median(temperature_c):.3g} °C half of the time as read, which no room or "
            "climate is. In °F, its numbers are those of ordinary air.",
            "Set the key temperature_unit to F or, if the place is that hot, to C.",
        )
    if _AIR_K[0] < temperature_c.min() and temperature_c.max() < _AIR_K[1]:
        yield codes.RECORD_UNIT(
            "warning",
            f"{grid.source.name} runs from {temperature_c.min():.4g} to {temperature_c.max():.4g} °C as read. "
            "Those are the temperatures of air in kelvin.",
            "If they are kelvin, set the key temperature_unit to K.",
        )

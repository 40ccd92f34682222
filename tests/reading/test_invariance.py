"""Layout, encoding, row order and units do not change a series, and no table ends in a traceback."""

import csv
from dataclasses import asdict
from random import Random

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from agelife import InputError, read_table

OVEN_IN = {"°C": lambda c: c, "K": lambda c: round(c + 273.15, 2), "°F": lambda c: round(c * 1.8 + 32, 1)}
PER_DAY = {"d": 1, "h": 24, "min": 1440, "weeks": 1 / 7, "years": 1 / 365.25}
CELLS = [
    "",
    "-",
    "0",
    "1",
    "2",
    "70",
    "80",
    "0,5",
    "1.250",
    "85 %",
    "70 °C",
    "24 h",
    "unaged",
    "NBR",
    "mean",
    '"',
    "-3",
]
HEADINGS = ["temp_c", "days", "y", "step", "70 °C", "80 °C", "24 h", "1", "2", "", "rubber", "note", "retention"]


@st.composite
def aging_results(draw):
    ovens = draw(st.lists(st.integers(40, 200), min_size=2, max_size=4, unique=True))
    days = draw(st.lists(st.integers(0, 400), min_size=2, max_size=4, unique=True))
    return {(oven, day): draw(st.integers(1, 9999)) / 100 for oven in ovens for day in days}


def laid_out(readings, layout, degrees, unit):
    ovens = {oven: OVEN_IN[degrees](oven) for oven, _ in readings}
    times = {day: day * PER_DAY[unit] for _, day in readings}
    oven_heads = [f"{oven} {degrees}" for oven in ovens.values()]
    if layout == "long":
        rows = [[ovens[oven], times[day], value] for (oven, day), value in readings.items()]
        return [[f"Temp ({degrees})", f"Time ({unit})", "value"]], rows
    if layout == "times":
        rows = [[ovens[oven], *(readings[oven, day] for day in times)] for oven in ovens]
        return [[f"Temp ({degrees})", *(f"{time} {unit}" for time in times.values())]], rows
    rows = [[times[day], *(readings[oven, day] for oven in ovens)] for day in times]
    if layout == "ovens":
        return [[f"Time ({unit})", *oven_heads]], rows
    gap = [""] * (len(ovens) - 1)
    return [[f"Time ({unit})", *gap, "value", *gap], oven_heads * 2], [row[:1] * len(gap) + row for row in rows]


def save(path, rows, encoding="utf-8", delimiter=",", decimal="."):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows([str(c).replace(".", decimal) for c in row] for row in rows)
    return path


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    readings=aging_results(),
    layout=st.sampled_from(["long", "ovens", "times", "matrix"]),
    units=st.tuples(st.sampled_from(list(OVEN_IN)), st.sampled_from(list(PER_DAY))),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "gbk", "cp1252"]),
    marks=st.sampled_from([",.", ";,", "\t.", "\t,", ",,"]),
    random=st.randoms(use_true_random=False),
)
def test_the_form_does_not_change_the_series(tmp_path_factory, readings, layout, units, encoding, marks, random):
    path = tmp_path_factory.getbasetemp() / "form.csv"
    header, rows = laid_out(readings, "long", "°C", "d")
    clean = read_table(save(path, header + rows))["all"]
    # Two tables that lost the same readings would be equal too.
    pulls = zip(clean.temperature_c[clean.aged], clean.time_d[clean.aged], strict=True)
    assert (len(clean.value), sorted(pulls)) == (len(readings), sorted(pull for pull in readings if pull[1]))
    header, rows = laid_out(readings, layout, *units)
    random.shuffle(rows)
    np.testing.assert_equal(asdict(read_table(save(path, header + rows, encoding, *marks))["all"]), asdict(clean))


def test_any_table_gives_valid_series_or_a_message(tmp_path):
    """One table in two is a proper one with some headings and cells replaced, so that many are still read."""
    random, read = Random(0), 0
    for number in range(300):
        if number % 2:
            rows = [["Temp (°C)", "Time (d)", "Elongation (%)"]]
            rows += [[str(oven), str(days), str(400 - oven - days)] for oven in (70, 90) for days in (7, 14, 28)]
            for _ in range(random.randint(1, 2)):
                row = random.randrange(len(rows))
                rows[row][random.randrange(3)] = random.choice(CELLS if row else HEADINGS)
        else:
            rows = [random.choices(HEADINGS, k=random.randint(1, 5))]
            rows += [random.choices(CELLS, k=random.randint(2, 5)) for _ in range(random.randint(0, 5))]
        try:
            data = read_table(save(tmp_path / "any.csv", rows))
        except InputError:
            continue
        read += 1
        assert data.series
        for series in data.series.values():
            assert np.isfinite(series.value).all()
            assert (series.time_d >= 0).all()
            assert (np.isnan(series.temperature_c) == ~series.aged).all()
    assert 60 <= read <= 150, read  # 74 are read; a reader that refuses or accepts everything is far outside

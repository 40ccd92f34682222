"""A column that could change the answer stops the run, and no row of readings is taken for a note beneath the table."""

import numpy as np
import pytest
from reading.other_labs import text

from agelife import InputError

DAMP = [
    (oven, rh, days)
    for oven, levels in ((65, (95,)), (75, (75, 95)), (85, (50, 85)))
    for rh in levels
    for days in (7, 14, 28)
]


def test_a_humidity_that_differs_from_oven_to_oven_is_not_pooled(read):
    rows = [[oven, rh, days, round(45 - oven * rh * days / 9000, 1)] for oven, rh, days in DAMP]
    table = text([["Temp (°C)", "RH (%)", "Time (d)", "Strength"], *rows])
    with pytest.raises(InputError, match=r"'RH \(%\)' holds.*pooled.*--by"):
        read(table, value="Strength")
    assert sorted(read(table, value="Strength", by="RH (%)").series) == ["50", "75", "85", "95"]


def test_a_load_of_its_own_on_each_unit_is_not_pooled(read):
    rows = [[oven, round(5 + 0.37 * unit, 2), round(9e4 / oven / (1 + unit))] for oven in (50, 70) for unit in range(5)]
    with pytest.raises(InputError, match=r"'Stress \(MPa\)' holds.*pooled"):
        read(text([["Temp (°C)", "Stress (MPa)", "Time to failure (h)"], *rows]))


def test_a_coarse_second_property_and_a_reciprocal_temperature_are_no_conditions(read):
    rows = [
        [c, round(1000 / (c + 273.15), 3), d, 70 + d // 14, 20 - c * d / 400]
        for c in (70, 120)
        for d in (3, 7, 14, 21, 28)
    ]
    data = read(text([["Temp (°C)", "1000/T", "Time (d)", "Hardness", "Strength"], *rows]), value="Strength")
    assert len(data["all"].value) == 10


@pytest.mark.parametrize(
    ("heading", "cells", "advice"),
    [("Parts", (1, 1, 6, 1, 2), "--count 'Parts'"), ("Seen (h)", (0, 100, 200, 0, 50), "--last-passed 'Seen")],
)
def test_an_unknown_column_among_failure_times_is_asked_about(read, heading, cells, advice):
    rows = zip(cells, (70, 70, 70, 90, 90), (100, 200, 300, 50, 100), strict=True)
    with pytest.raises(InputError, match=advice):
        read(text([[heading, "Temp (°C)", "Life (h)"], *rows]), layout="failures", time="Life (h)")


def test_exact_times_with_a_survivor_at_each_load_are_no_inspections(reference, read):
    table = (reference / "glass_capacitors.csv").read_text(encoding="utf-8").replace("Time to failure (h)", "Time (h)")
    series = read(table, ignore="Voltage (V)")["all"]
    assert (series.value.sum(), series.last_passed_d.tolist()) == (32, series.time_d.tolist())


def test_the_weather_at_each_real_time_reading_makes_no_ovens(read):
    weather = np.round(
        15 + 10 * np.sin(np.arange(196) * 2 * np.pi / 52) + np.random.default_rng(0).normal(0, 2, 196), 1
    )
    rows = [[week + 1, weather[week], round(450 - week / 4, 1)] for week in range(196)]
    table = text([["Time (weeks)", "Temp (°C)", "Elongation (%)"], *rows])
    effective_c = -9621.8 / np.log(np.mean(np.exp(-9621.8 / (weather + 273.15)))) - 273.15  # at 80 kJ/mol
    with pytest.raises(InputError, match=rf"weather.*--ignore 'Temp \(°C\)' --oven {effective_c:.1f}C"):
        read(table)
    assert read(table, ignore="Temp (°C)", oven="17.5C")["all"].ovens_c.tolist() == [17.5]


def test_no_row_of_a_plain_table_is_taken_for_a_note(read):
    random = np.random.default_rng(0)
    for _ in range(100):
        values = np.round(random.uniform(1, 31, (3, random.integers(1, 4))), random.integers(0, 3))
        rows = [[days, *row] for days, row in zip((7, 14, 28), values.tolist(), strict=True)]
        headings = ["Time (d)", *(f"{70 + 10 * i} °C" for i in range(values.shape[1]))]
        assert sorted(read(text([headings, *rows]))["all"].value) == sorted(values.ravel())


def test_headings_far_down_are_named_as_the_cause(read, points):
    table = "".join(f"Remark {i} / " for i in range(600)) + "temp_c,days,y / 70,1,9 / 70,2,8"
    with pytest.raises(InputError, match=r"line 601.*below row 500.*--header-row 601"):
        read(table)
    assert points(read(table, header_row=601)) == [(70, 1, 9), (70, 2, 8)]


@pytest.mark.parametrize(
    ("table", "options", "count"),
    [
        ("Temp (°C),Last passed (h),First failed (h) / 180,800,1000 / 150,4000,4500 / 150,5000, / 150,5000,", {}, 4),
        ("Temp (°C),7 d,14 d,28 d / 70,14.1,13.2,12 /  / 110,6.2,brittle,brittle", {"censored": "brittle=<2"}, 6),
        ("Specimen,Temp (°C),Time (d),y / 1,70,7,14.1 / 2,70,14,13.2 / 3,90,7,11.8 /  / retest,90,28,7.1", {}, 4),
        ("Time to failure (h) / Specimen,150 °C,180 °C / 1,4100,820 / 2,4630,1010 / spare,,1400", {}, 5),
        ("Unit,Temp (°C),Time to failure (h) / 1,150,4100 / 2,150,4630 / 3,180,820 / 4,180,1010 / 4b,180,1170", {}, 5),
    ],
)
def test_an_odd_last_row_is_read(read, table, options, count):
    data = read(table, **options)
    assert len(data["all"].value) == len(read(table, blocks=data.blocks)["all"].value) == count


def test_a_word_in_a_last_row_after_a_gap_is_refused(read):
    table = "Temp (°C),Time to failure (h) / 180,820 / 180,1010 / 150,4100 /  / 150,no failure"
    for options in ({}, {"blocks": [{"failure_times": "B2:B", "temperature": "A2:A"}]}):
        with pytest.raises(InputError, match=r"line 6.*'no failure'"):
            read(table, **options)


def test_a_table_directly_beneath_the_fields_of_a_form_is_found(read, points):
    form = "Operator,XXX / Cure temperature,170 / Job,12"
    table = "Condition,Strength / unaged,15.2 / 70 °C × 7 d,14.1 / 70 °C × 14 d,13.2"
    assert points(read(f"{form} / {table}")) == [(None, 0, 15.2), (70, 7, 14.1), (70, 14, 13.2)]

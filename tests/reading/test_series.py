"""Unaged values, direction, several series, steps, derived properties and the account."""

import json
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pytest

from agelife import InputError, read_table
from agelife.reading.options import ReadOptions

RAW = Path(__file__).parents[2] / "data" / "raw"
STEPS = [(70, 1, 95), (70, 3, 90), (80, 1, 85), (80, 2, 80), (90, 1, 70), (90, 2, 60)]


@pytest.mark.parametrize("label", ["70,0", "23,0", ",0", "RT,0", "-,0", "unaged,", ",initial", "未老化,-"])
def test_unaged_rows_under_any_label(read, points, label):
    data = read(f"temp_c,days,y / {label},11 / {label},13 / 70,1,9 / 80,1,8")
    assert points(data) == [(None, 0, 11), (None, 0, 13), (70, 1, 9), (80, 1, 8)]
    assert (data["all"].unaged, data["all"].unaged_source) == (12, "rows")


def test_unaged_column_beside_the_times(read, points):
    assert points(read("temp_c,Unaged,7 d / 70,12,9 / 80,,8")) == [(None, 0, 12), (70, 7, 9), (80, 7, 8)]


@pytest.mark.parametrize(
    ("heading", "values", "unaged", "rising"),
    [
        ("set_retention", (0.9, 0.8), 1, False),
        ("Retention (%)", (90, 80), 100, False),
        ("retention", (90, 80), 100, False),
        ("ratio", (1.4, 2.9), 1, True),
        ("Compression set (%)", (10, 20), 0, True),
        ("压缩永久变形保留率", (0.9, 0.8), 1, False),
        ("强度变化率/%", (-5, -12), 0, False),
        ("mass loss", (1, 2), 0, True),
        ("compression set", (0.9, 0.8), None, False),
        ("Loss modulus", (1, 2), None, True),
        ("Poisson's ratio", (0.49, 0.48), None, False),
        ("strength", (5, 5), None, False),
    ],
)
def test_unaged_value_and_direction(read, heading, values, unaged, rising):
    series = read(f"temp_c,days,{heading} / 70,1,{values[0]} / 70,2,{values[1]}")["all"]
    assert (series.unaged, series.rising) == (unaged, rising)
    assert series.unaged_source == ("unknown" if unaged is None else "header")


def test_stated_unaged_value_and_direction_win(read):
    series = read("temp_c,days,y / 70,0,10 / 70,1,9", unaged=9.5, direction="rising")["all"]
    assert (series.unaged, series.unaged_source, series.rising) == (9.5, "stated", True)


def test_direction_is_judged_within_ovens(read):
    assert not read("temp_c,days,y / 70,50,90 / 70,99,85 / 99,1,40 / 99,2,30")["all"].rising
    assert read("temp_c,days,y / 70,7,10 / 80,7,20")["all"].rising


@pytest.mark.parametrize("second", ["NBR", ""])
def test_by_splits_and_sorts(read, points, second):
    rows = f"NBR,set,70,1,5 / {second},set,70,2,6 / CR,set,70,1,7 / {second and 'CR'},set,70,2,8"
    data = read(f"rubber,property,temp_c,days,y / {rows}", by=["Rubber", "property"])
    assert list(data.series) == ["CR/set", "NBR/set"]
    assert points(data, "CR/set") == [(70, 1, 7), (70, 2, 8)]
    with pytest.raises(InputError, match="Did you mean NBR/set"):
        data["NBR/sat"]


def test_names_that_look_the_same_are_one_series(read):
    assert list(read("lot,temp_c,days,y / NBR,70,1,9 / ＮＢＲ,70,2,8 / NBR ,70,3,7", by="lot").series) == ["NBR"]


def test_the_label_keeps_its_name_above_a_units_row(read):
    assert read("Temperature,Time,Retention / (℃),(h),(%) / 70,1,90")["all"].label == "Retention (%)"


def test_each_series_has_its_own_scale(read):
    data = read("lot,temp_c,days,retention / a,70,1,0.9 / b,70,1,90", by="lot")
    assert (data["a"].unaged, data["b"].unaged) == (1, 100)


def test_replicates_at_the_start_of_a_step_are_not_unaged(read, points):
    data = read("step,temp_c,days,y / 1,70,1,95 / ,,2,90 / 2,80,0,91 / ,,0,89 / ,,1,80")
    assert points(data) == [(70, 1, 95), (70, 2, 89), (70, 2, 90), (70, 2, 91), (80, 1, 80)]


def test_ignore_pools(read):
    assert len(read("lot,temp_c,days,y / A,70,1,5 / B,70,1,6", ignore="lot")["all"].value) == 2


def test_properties_side_by_side(read, points):
    data = read("temp_c,days,Strength (MPa),Set (%) / 70,1,9,20 / 70,2,8,-", properties=["strength", "set"])
    assert points(data, "strength") == [(70, 1, 9), (70, 2, 8)]
    assert points(data, "set") == [(70, 1, 20)]
    assert data["set"].unaged == 0


@pytest.mark.parametrize(
    ("text", "derive", "values", "unaged"),
    [
        ("temp_c,days,compression_set / 70,1,0.25 / 70,2,0.5", "1 − set", [0.75, 0.5], 1),
        ("days,70C,80C / 1,25,50", "100 - value", [75, 50], None),
        (
            "temp_c,days,Strength (MPa),elongation / 70,1,10,3 / 70,2,8,2",
            "[Strength (MPa)] × elongation",
            [30, 16],
            None,
        ),
        ("temp_c,days,new,old / 70,1,10,8 / 70,2,10,", "old/new", [0.8], None),
    ],
)
def test_derived_property(read, text, derive, values, unaged):
    series = read(text, derive=derive)["all"]
    assert (series.value.tolist(), series.unaged, series.label) == (values, unaged, derive)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("step,temp_c,days,y / 1,70,1,95 / 1,70,3,90 / 2,80,1,85 / 2,80,2,80 / 3,90,1,70 / 3,90,2,60", {}),
        ("step,temp_c,days,y / 3,90,7,60 / 1,70,1,95 / 1,70,3,90 / 2,80,4,85 / 2,80,5,80 / 3,90,6,70", {}),
        (
            "Stage,temp_c,days,y / I,70,1,95 / II,80,0,90 / II,80,1,85 / II,80,2,80 / III,90,1,70 / III,90,2,60 "
            "/ I,70,3,90",
            {},
        ),
        ("阶段,temp_c,days,y / Step 1,70,1,95 / ,,3,90 / Step 2,80,1,85 / ,,2,80 / Step 3,90,1,70 / ,,2,60", {}),
        ("temp_c,days,y / 70,1,95 / 70,3,90 / 80,4,85 / 80,5,80 / 90,6,70 / 90,7,60", {"layout": "steps"}),
    ],
)
def test_steps(read, points, text, options):
    data = read(text, **options)
    assert sorted(set(points(data))) == STEPS
    assert set(zip(data["all"].step, data["all"].temperature_c, strict=True)) == {(1, 70), (2, 80), (3, 90)}
    assert any("runs on" in note for note in data.account.notes) == (",7,60" in text)


def test_step_time_option_and_an_unaged_row(read, points):
    data = read("step,temp_c,days,y / ,,0,99 / 1,70,1,95 / 2,80,4,85", step_time="restarts")
    assert points(data) == [(None, 0, 99), (70, 1, 95), (80, 4, 85)]
    assert data["all"].step.tolist() == [0, 1, 2]


def test_account_tells_every_decision_and_skip(read):
    account = read(
        "Lab 4 / Temp (K),hours,retention,note / 343,24,0.9, / 343,48,n/a,tore / 343,72,0.7, / Signed"
    ).account
    told = " ".join(account.notes)
    for fact in ("lab.csv", "utf-8", "'Temp (K)', in K", "in hours", "not used: 'note'", "falls", "is 1, as the prop"):
        assert fact in told
    assert [skip.place for skip in account.skipped] == ["line 1", "line 4", "line 6"]
    assert json.loads(json.dumps(asdict(account)))["skipped"][1]["reason"] == "the row has no reading"


def test_account_stays_short_for_many_series(read):
    rows = " / ".join(f"m{i},70,1,9 / m{i},70,2,-" for i in range(1000))
    data = read(f"material,temp_c,days,y / {rows}", by="material")
    assert (len(data.series), len(data.account.skipped)) == (1000, 1000)
    assert len(data.account.lines()) < 25
    assert "1,000 in all" in data.account.lines()[-1]


def test_dataframes(points):
    frame = pd.DataFrame({"TempC": [70, 80, 80], "days": [1, 1, 2], "y": [1.375, 1.25, None]})
    assert points(read_table(frame)) == [(70, 1, 1.375), (80, 1, 1.25)]
    wide = frame.pivot_table(index="days", columns="TempC", values="y")
    assert points(read_table(wide, temperature_unit="C")) == [(70, 1, 1.375), (80, 1, 1.25)]


def test_options_survive_json():
    options = ReadOptions(by="rubber", time_unit="hrs", delimiter="tab", decimal="comma", unaged=1, sheet=2024)
    assert (options.by, options.time_unit, options.delimiter, options.sheet) == (("rubber",), "h", "\t", "2024")
    assert ReadOptions(**json.loads(json.dumps(asdict(options)))) == options


def test_a_plain_csv_imports_no_heavy_library():
    code = "import sys, agelife; agelife.read_table(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, RAW / "nbr26_seal.csv"], text=True).split()
    assert "agelife.reading" in loaded
    assert not {"pandas", "openpyxl", "charset_normalizer", "scipy", "pydantic"} & set(loaded)


@pytest.mark.parametrize(
    ("name", "count", "ovens", "unaged", "rising"),
    [
        ("nbr26_seal", 69, 5, 1, False),
        ("epdm8106_seal", 31, 4, 0, True),
        ("epdm8106_seal_natural", 6, 1, 0, True),
        ("pu_step_stress", 31, 4, 100, False),
        ("silicone_cable", 6, 1, 100, False),
    ],
)
def test_the_papers_tables(name, count, ovens, unaged, rising):
    series = read_table(RAW / f"{name}.csv")["all"]
    assert (len(series.value), len(series.ovens_c), series.unaged, series.rising) == (count, ovens, unaged, rising)


def test_the_table_of_many_vulcanizates():
    data = read_table(RAW / "schoch_vulcanizates.csv", by=["rubber", "cure", "property"])
    assert sum(len(series.value) for series in data.series.values()) == 403
    assert data["SBR/optimum/modulus"].rising
    assert not data["SBR/optimum/elongation"].rising


@pytest.mark.parametrize(
    ("name", "count", "source"),
    [("nelson_insulation", 128, "unknown"), ("adhesive_bond_b", 82, "rows"), ("adhesive_formulation_k", 101, "rows")],
)
def test_the_reference_tables(reference, name, count, source):
    series = read_table(reference / f"{name}.csv")["all"]
    assert (len(series.value), series.unaged_source, series.rising) == (count, source, False)
    assert series.findings == ()

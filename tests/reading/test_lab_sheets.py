"""Workbooks as labs keep them: each is read rightly, at once or with the options that one message names."""

import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from openpyxl.styles import Font
from reading.other_labs import LABS

from agelife import InputError, read_table

SHEETS = Path(__file__).parent / "sheets"
CASES = json.loads((SHEETS / "expected.json").read_text(encoding="utf-8"))
ASKED = {
    "oven_x_time_properties_down.xlsx": {"by": ["Property"]},
    "condition_headings.xlsx": {"by": ["Property"]},
    "raw_heights.xlsx": {"derive": "100 * ([h0 (mm)] - [h1 (mm)]) / ([h0 (mm)] - [hs (mm)])", "unaged": 0},
    "broke_brittle.xlsx": {"missing": ["brittle", "broke in grip"]},
    "compound_1_2.xlsx": {"properties": ["Compound 1", "Compound 2"]},
    "mischung_1_2.xlsx": {"properties": ["Mischung 1", "Mischung 2"]},
    "italian_with_statistics": {"unaged": "Tal quale"},
    "data_sheet_with_sections": {"properties": ["K-101", "K-102"]},
    "sample_codes": {"value": "Stress at break (MPa)"},
    "dutch_recipes": {"properties": ["Recept 1", "Recept 2"]},
    "with_a_specification": {"ignore": "Min. spec"},
    "set_and_actual": {"temperature": "Oven set (°C)"},
}
HEAD = ["Temp (°C)", "Time (d)", "Strength"]


def plain_rows(series):
    plain = series.select(series.aged & (True if series.censored is None else series.censored == 0))
    return np.round([plain.temperature_c, plain.time_d, plain.value], 6).T.tolist()


def rounded(rows):
    return np.round(sorted(map(list, rows)), 6).tolist()


def answered(paths, name):
    if name in ASKED:
        with pytest.raises(InputError) as refusal:
            read_table(paths)
        for option, given in ASKED[name].items():
            for each in given if isinstance(given, list) else [given]:
                assert f"--{option} {each}" in str(refusal.value).replace("'", "").replace('"', "")
    return read_table(paths, **ASKED.get(name, {}))


def test_every_sheet_lab_and_question_is_tried():
    assert len(CASES) >= 35
    assert len(LABS) >= 20
    assert set(ASKED) <= {*CASES, *LABS}  # a question under any other name would never be checked


@pytest.mark.parametrize("name", CASES)
def test_sheet(name):
    case = CASES[name]
    paths = [SHEETS / file for file in case["files"]]
    expected = sorted((rounded(each["rows"]), each["rising"], each["unaged"]) for each in case["series"])
    for data in (answered(paths, name), read_table(paths, **case["options"])):
        found = sorted((plain_rows(each), each.rising, each.unaged) for each in data.series.values())
        assert found == [(rows, rising, pytest.approx(unaged)) for rows, rising, unaged in expected]
        assert {finding.code for each in data.series.values() for finding in each.findings} <= {"own_starts"}


@pytest.mark.parametrize("name", LABS)
def test_other_lab(save, name):
    write, expected = LABS[name]
    data = answered(save(write()), name)
    assert sorted(map(plain_rows, data.series.values())) == sorted(map(rounded, expected))


@pytest.mark.parametrize("name", ["relaxation_own_start.csv", "relaxation_own_start_wide.csv"])
def test_each_oven_from_its_own_force(name):
    series, raw = (read_table(SHEETS / name, unaged=unaged)["all"] for unaged in (None, "pooled"))
    start = {"relaxation_own_start.csv": 208, "relaxation_own_start_wide.csv": 210}[name]
    assert (series.temperature_c == 70).sum() == 6
    assert series.value[series.temperature_c == 70] == pytest.approx(raw.value[raw.temperature_c == 70] / start)
    assert (series.unaged, [finding.code for finding in series.findings], raw.findings) == (1, ["own_starts"], ())


def test_a_plan_that_is_partly_filled_in(workbook, points):
    rows = [["Temperature (°C)", "Time (days)", *(f"Specimen {n}" for n in range(1, 6))], *[[None, 0]] * 12]
    rows += [[70, 7, None, 9, None, 9.2], [70, 14, None, 8], [70, 28], [90, 3, None, 7], [90, 7], [110, 1], [110, 2]]
    plan = [["Test plan"], ["Required life (y)", 10], ["Temperature (°C)", "Time (days)", "Specimens"], [70, 28, 5]]
    data = read_table(workbook(Readings=rows, Plan=plan))
    assert points(data) == [(70, 7, 9), (70, 7, 9.2), (70, 14, 8), (90, 3, 7)]
    assert data["all"].findings == ()


def test_tables_that_may_be_one_test_or_two(workbook, points):
    rows = [HEAD, [70, 1, 9], [70, 2, 8], [90, 1, 7]]
    path = workbook(Sheet1=rows, Sheet2=rows)
    with pytest.raises(InputError, match=r"same ovens and times.*--pool together.*--pool apart"):
        read_table(path)
    assert len(points(read_table(path, pool="together"))) == 6
    assert list(read_table(path, pool="apart").series) == ["Sheet1", "Sheet2"]
    with pytest.raises(InputError, match="given twice"):
        read_table([path, path])
    with pytest.raises(InputError, match="one oven or time each, but other names"):
        read_table(workbook(**{"NBR 70C": [HEAD[1:], [1, 9], [2, 8]], "EPDM 90C": [HEAD[1:], [1, 7], [2, 6]]}))


def test_a_sheet_that_lacks_its_oven_is_not_passed_over(workbook):
    rows = [HEAD[1:], [1, 9], [2, 8]]
    with pytest.raises(InputError, match=r"sheet 'hot'.*oven temperature"):
        read_table(workbook(**{"70 °C": rows, "80 °C": rows, "hot": rows}))
    with pytest.raises(InputError, match="--temperature-unit C"):
        read_table(workbook(**{"70": rows, "80": rows}))
    assert read_table(workbook(**{"70": rows, "80": rows}), temperature_unit="C")["all"].ovens_c.tolist() == [70, 80]


def test_a_sheet_of_numbers_that_was_not_read_is_a_finding(workbook):
    data = read_table(workbook(Data=[HEAD, [70, 1, 9]], More=[["a", "b"], [1, 2], [3, 4], [5, 6]]))
    assert [finding.code for finding in data["all"].findings] == ["numbers_unread"]


def test_a_struck_out_label_takes_its_rows_unless_its_own_row_went_with_it(workbook, points):
    def strike(*cells):
        return lambda sheet: [setattr(sheet[cell], "font", Font(strike=True)) for cell in cells]

    rows = [HEAD, [70, 1, 9], [None, 2, 8], [90, 1, 7], [None, 2, 6], [None, 3, 5]]
    hot = [(90, 1, 7), (90, 2, 6), (90, 3, 5)]
    assert points(read_table(workbook(strike("A2"), Data=rows))) == hot
    assert points(read_table(workbook(strike("A2", "B2", "C2"), Data=rows))) == [(70, 2, 8), *hot]


def test_dates(read, points):
    text = "temp_c,in,out,y / 70,01/02/2026,01/03/2026,9 / 70,01/02/2026,01/04/2026,8"
    with pytest.raises(InputError, match=r"--date-format DD.MM.YY or --date-format MM.DD.YY"):
        read(text)
    assert points(read(text, date_format="DD.MM.YY")) == [(70, 28, 9), (70, 59, 8)]
    assert points(read("temp_c,date,y / 70,2026-01-08,9 / 70,2026-01-15,8", start="2026-01-01"))[1] == (70, 14, 8)


def test_the_picture_of_a_sheet():
    (sheet,) = json.loads(json.dumps(asdict(read_table(SHEETS / "avg_sd_rows.xlsx").account)))["sheets"]
    assert (sheet["rows"], sheet["rows_cut"], sheet["columns_cut"]) == (list(range(1, 26)), 56, 0)
    assert sheet["texts"][6] == ["70", "72", "1", "17.5"]
    assert [sheet["roles"][row] for row in (0, 1, 5, 6)] == [
        ["heading"] * 4,
        ["oven", "time", "group", "unaged"],
        ["empty", "empty", "derived", "derived"],
        ["oven", "time", "group", "reading"],
    ]


def test_pictures_and_places_are_those_of_the_sheet_as_it_was(workbook):
    (turned,) = read_table(SHEETS / "transposed.xlsx").account.sheets
    assert [row[:3] for row in turned.roles] == [
        ["heading", "oven", "oven"],
        ["heading", "time", "time"],
        ["heading", "unaged", "reading"],
    ]
    (blocks,) = read_table(SHEETS / "blocks_per_oven.xlsx").account.sheets
    assert (blocks.rows[11], blocks.roles[11]) == (13, ["time", "reading"])
    with pytest.raises(InputError, match="cell D3: 'torn'"):
        read_table(workbook(Data=[[HEAD[0], 70, 70, 70], [HEAD[1], 1, 2, 3], [HEAD[2], 9, 8, "torn"]]))


@pytest.mark.parametrize(
    ("text", "options", "names"),
    [
        ("NBR,70 °C,90 °C / 1 d,9,7 / 2 d,8,6 /  / CR,70 °C,90 °C / 1 d,5,4 / 2 d,4,3", {}, ["CR", "NBR"]),
        ("days,70 °C,90 °C / 1,9,7 / 2,8,6 /  / Tear / 1,5,4 / 2,4,3", {}, ["Tear", "all"]),
        ("Tear / days,70C,90C / 1,5,4 / 2,4,3 / Tensile / days,70C,90C / 1,9,7 / 2,8,6", {"value": "tensile"}, ["all"]),
        ("days,y / Aged at 70 °C / 1,9 / 2,8 / Aged at 90 °C / 1,7 / 2,6", {}, ["all"]),
        ("70 °C / Time (d),1,2 / y,9,8 /  / 90 °C / Time (d),1,2 / y,7,6", {}, ["all"]),
        ("temp_c,days,y,Min,Max / 70,1,9,8,10 / 70,2,8,7,9 / 90,1,7,6,9 / 90,2,6,5,7", {}, ["all"]),
    ],
)
def test_blocks(read, points, text, options, names):
    data = read(text, **options)
    assert list(data.series) == names
    assert points(data, names[-1]) == [(70, 1, 9), (70, 2, 8), (90, 1, 7), (90, 2, 6)]


def test_the_temperature_of_the_measurement_is_not_taken_for_the_oven(workbook):
    rows = [["Test temp (°C)", "days", "y"], [23, 1, 9], [23, 2, 8]]
    path = workbook(**{"70 °C": rows, "90 °C": rows})
    with pytest.raises(InputError, match=r"says 70 C.*--ignore 'Test temp"):
        read_table(path)
    assert read_table(path, ignore="Test temp (°C)")["all"].ovens_c.tolist() == [70, 90]


def test_one_odd_sheet_does_not_leave_the_test_unnoticed(workbook):
    rows = [["Time (d)", "Strength (MPa)"], [1, 9], [2, 8]]

    def with_first(first):
        return read_table(workbook(**{"70 °C": first, "80 °C": rows, "90 °C": rows}))["all"]

    for first in ([["Report 14"], *rows], [["Time（d）", "Strength（MPa）"], *rows[1:]]):
        assert with_first(first).ovens_c.tolist() == [70, 80, 90]
    with pytest.raises(InputError, match="head their readings differently"):
        with_first([["Time (d)", "Strength (psi)"], *rows[1:]])
    assert [finding.code for finding in with_first([rows[0], [1], [2]]).findings] == ["numbers_unread"]

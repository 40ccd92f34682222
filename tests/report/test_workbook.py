import math
import time
from zipfile import ZipFile

import openpyxl
import pytest
from python_calamine import CalamineWorkbook
from report.building import QUESTION, build

from agelife.report import workbook_writer
from agelife.report.workbook_writer import Column, Sheet, changes_to_fit, write_workbook


def test_it_holds_the_answer_lives_findings_and_readings_with_units(tmp_path, monkeypatch):
    report = build(tmp_path, QUESTION + 'title: "=1+1"\ndescription: "a\\x07b"')
    assert report.workbook.sheetnames == ["Answer", "Lives", "Findings", "Readings"]
    (life,), lives = report.result("predictions").itertuples(), report.sheet("Lives")
    columns = ["Limit (%)", "Design life (years)", "Best estimate (days)", "Lower bound, 99 % of parts (years)"]
    assert lives.loc[0, columns].tolist() == pytest.approx(
        [life.limit, life.design_days / 365.25, life.life_days, life.lower_days_99 / 365.25]
    )
    readings = report.sheet("Readings")
    assert list(readings) == ["Temperature (°C)", "Time (days)", "Elongation (%)"]
    assert readings["Elongation (%)"].tolist() == report.result("tidy").value.tolist()
    answer = report.sheet("Answer").set_index("Study")["=1+1"]
    assert (answer["Answer"], answer["Description"]) == (report.summary["sentence"], "a\ufffdb")
    assert "Control characters" in answer["This workbook"]

    before, later = (tmp_path / "reports/s.xlsx").read_bytes(), time.time() + 1e6
    monkeypatch.setattr(time, "time", lambda: later)
    report.run("report")
    assert (tmp_path / "reports/s.xlsx").read_bytes() == before


def test_text_stays_text_in_two_readers(tmp_path):
    texts = ["=cmd|calc", "+1", "@x", "007", " <a> & ", "丁腈\n橡胶", "#N/A", "<r><t>x</t></r>"]
    columns = [Column("=h", [*texts, "_x0041_"]), Column("n", [None, math.nan, 1.5, math.inf, 0, 0, 0, 0, 0])]
    write_workbook(path := tmp_path / "w.xlsx", [Sheet("S", columns)])
    cells = openpyxl.load_workbook(path)["S"]
    assert [(cell.value, cell.data_type) for cell in cells["A"][:-1]] == [(text, "s") for text in ("=h", *texts)]
    assert [cell.value for cell in cells["B"][1:5]] == [None, None, 1.5, "∞"]
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name("S").to_python()
    assert [row[0] for row in rows] == ["=h", *texts, "_x0041_"]
    assert b"<f>" not in ZipFile(path).read("xl/worksheets/sheet1.xml")


def test_what_excel_cannot_hold_goes_on_or_is_cut_and_is_said(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook_writer, "MOST_ROWS", 4)
    sheets = [Sheet("Readings", [Column("n", range(7))]), Sheet("Long", [Column("t", ["x" * 40_000])])]
    write_workbook(path := tmp_path / "w.xlsx", sheets)
    *pages, long = ([row[0] for row in sheet.values] for sheet in openpyxl.load_workbook(path))
    assert pages == [["n", 0, 1, 2], ["n", 3, 4, 5], ["n", 6]]
    assert len(long[1]) == 32_767
    assert [change.split()[-2:] for change in changes_to_fit(sheets)] == [
        ["Readings", "2."],
        ["Readings", "3."],
        ["can", "hold."],
    ]

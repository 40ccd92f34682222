from pathlib import Path

import openpyxl
import pytest
from files.opendocument import cell, row, write_ods

from agelife import InputError, read_table
from agelife.files import limits
from agelife.files.decoding import read_text
from agelife.files.sources import load_grid, load_grids
from agelife.reading.options import ReadOptions

DATA = Path(__file__).parent / "data"


@pytest.mark.parametrize("name", ["old_excel.xls", "libreoffice.ods"])
def test_old_excel_and_libreoffice(name):
    data = read_table(DATA / name)
    series = data["all"]
    assert series.unaged == 18
    assert series.time_d[series.temperature_c == 70].tolist() == [3, 7, 14, 21, 42]
    assert series.value[series.temperature_c == 70].tolist() == [17.5, 17, 16.5, 15.8, 14.4]
    assert ("struck-out cells are read like the others" in data.account.notes[0]) == name.endswith("xls")


@pytest.mark.parametrize("name", ["old_excel.xls", "libreoffice.ods"])
@pytest.mark.parametrize("what", ["rows", "columns", "cells"])
def test_limits_hold_for_them(monkeypatch, name, what):
    monkeypatch.setattr(limits, f"MAX_{what.upper()}", 2)
    with pytest.raises(InputError, match=f"more than 2 {what}"):
        read_table(DATA / name)


def test_repeats_are_counted_before_they_are_made(tmp_path):
    vast = row(cell(1, 'table:number-columns-repeated="1000"'), repeats=1_000_000)
    with pytest.raises(InputError, match="30,000,000 cells"):
        read_table(write_ods(tmp_path / "vast.ods", Data=[vast]))


def test_the_sheets_and_looks_of_an_ods(tmp_path):
    blank = '<table:table-cell table:number-columns-repeated="2"/>'
    rows = [row(blank, repeats=3), row(blank, cell(0.85, kind="percentage"), cell(7, 'table:style-name="heir"'))]
    path = write_ods(tmp_path / "lab.ods", Hot=[*rows, row(blank, repeats=1_048_000)], Empty=[], Cool=[row("a", 1)])
    hot, cool = load_grids(path, ReadOptions())
    assert (hot.source.sheet, cool.source.sheet) == ("Hot", "Cool")
    assert (hot.row(0), hot.struck, hot.place(0, 3)) == (["", "", "85 %", "7"], {(0, 3)}, "cell D4")


def test_the_sheets_and_looks_of_an_xlsx(tmp_path):
    book = openpyxl.Workbook()
    book.active["B3"], book.active["C3"] = 1, 2
    book.active["C3"].font = book.active["D3"].font = openpyxl.styles.Font(strike=True)
    book.create_sheet("85 °C")["A1"] = book.create_sheet("Old")["A1"] = "x"
    book["Old"].sheet_state = "hidden"
    book.save(tmp_path / "lab.xlsx")
    first, second = load_grids(tmp_path / "lab.xlsx", ReadOptions())
    assert (first.struck, second.struck, second.source.sheet) == ({(0, 2)}, set(), "85 °C")
    assert "('Old') were not used" in first.source.description
    with pytest.raises(InputError, match="sheet '85 °C': no row holds a time and a reading") as refusal:
        read_table(tmp_path / "lab.xlsx", sheet="85 °C")
    assert "delimiter" not in str(refusal.value)


@pytest.mark.parametrize(
    ("number_format", "text"),
    [("0.0_%", "399"), ("0*%", "399"), ('0.0"%"', "399 %"), ("0.0%_)", "39900 %"), ('0_ "h"', "399 h")],
)
def test_only_a_percent_sign_that_shows_scales_a_number(tmp_path, number_format, text):
    book = openpyxl.Workbook()
    book.active["A1"] = 399
    book.active["A1"].number_format = number_format
    book.save(tmp_path / "lab.xlsx")
    assert load_grid(tmp_path / "lab.xlsx", ReadOptions()).row(0) == [text]


def test_a_padded_column_and_a_gbk_table():
    values = read_table(DATA / "padded_percent_format.xlsx")["all"].value
    assert 399 in values
    assert values.max() < 500
    assert "丁腈-26" in read_text(DATA / "gbk_nitrile.csv").text


TEXTS = {
    "gbk": ["丁腈橡胶", "氟橡胶,拉伸强度", "压缩永久变形", "温度(℃),丁腈,羧基丁腈", "硅胶"],
    "cp1251": ["Температура, °С;Время, сут", "Прочность, МПа", "резина ИРП-1266", "T (°C);Твёрдость"],
    "cp1252": ["Température (°C);Durée", "Reißdehnung;Härte", "T (°C) ± 2;µm", "Dureté à 23 °C", "Alongamento,tração"],
    "cp932": ["試験温度（℃）,老化時間", "引張強さ", "ニトリルゴム", "Temp (℃)", "圧縮永久ひずみ"],
    "cp949": ["온도(℃),시간", "인장강도,신장률", "압축 영구 변형"],
    "cp950": ["溫度,時間,拉伸強度"],
}


@pytest.mark.parametrize(("encoding", "text"), [(name, text) for name, texts in TEXTS.items() for text in texts])
def test_code_pages_are_told_apart(tmp_path, encoding, text):
    (tmp_path / "lab.csv").write_bytes(f"{text}\n70,1,9".encode(encoding))
    assert read_text(tmp_path / "lab.csv").text == f"{text}\n70,1,9"

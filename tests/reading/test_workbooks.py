import datetime
import zipfile

import pytest

from agelife import InputError, read_table
from agelife.files import limits

HEAD = ["Temp (°C)", "Time (d)", "Retention"]
ROWS = [HEAD, [70, 1, 0.955], [70, 2, 0.57]]


def test_merged_cells_and_titles(workbook, points):
    def merge(sheet):
        for cells in ("A1:C1", "A4:A5", "A6:A7"):
            sheet.merge_cells(cells)

    rows = [["Aging test"], [], HEAD, [70, 1, 1.125], [None, 2, "0,9"], [80, 1, 0.8], [None, 2, 0.7], [], ["Signed"]]
    data = read_table(workbook(merge, Data=rows))
    assert points(data) == [(70, 1, 1.125), (70, 2, 0.9), (80, 1, 0.8), (80, 2, 0.7)]
    assert [skip.place for skip in data.account.skipped] == ["row 1", "row 9"]


def test_cells_read_as_they_are_shown(workbook, points):
    def style(sheet):
        sheet["B1"].number_format = '0" °C"'
        sheet["B2"].number_format = sheet["B3"].number_format = "0.0%"

    data = read_table(workbook(style, Data=[["days", 70], [1, 0.955], [2, 0.57]]))
    assert points(data) == [(70, 1, 95.5), (70, 2, 57)]


def test_sheets(workbook, points):
    assert points(read_table(workbook(Cover=[["Report"]], Data=ROWS))) == [(70, 1, 0.955), (70, 2, 0.57)]
    path = workbook(NBR=ROWS, EPDM=ROWS[:2])
    assert points(read_table(path, sheet="epdm")) == [(70, 1, 0.955)]
    assert list(read_table(path).series) == ["EPDM", "NBR"]
    with pytest.raises(InputError, match="Did you mean EPDM"):
        read_table(path, sheet="EPDN")


@pytest.mark.parametrize(
    ("cell", "message"),
    [("=C3/2", "no stored result"), ("#DIV/0!", "not a number"), (datetime.date(2024, 1, 5), "not a number")],
)
def test_bad_cells_are_named(workbook, cell, message):
    with pytest.raises(InputError, match=f"lab.xlsx, sheet 'Data', cell C4.*{message}"):
        read_table(workbook(Data=[*ROWS, [70, 3, cell]]))


def test_formulas_give_their_stored_results(workbook, points, tmp_path):
    with zipfile.ZipFile(workbook(Data=[*ROWS, [70, 3, "=C3/2"]])) as old, zipfile.ZipFile(tmp_path / "b", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<v />", b"<v>0.285</v>").replace(b"<v></v>", b"<v>0.285</v>"))
    assert points(read_table(tmp_path / "b"))[-1] == (70, 3, 0.285)


def test_unpacked_size_is_limited(workbook, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="when unpacked"):
        read_table(workbook(Data=ROWS))

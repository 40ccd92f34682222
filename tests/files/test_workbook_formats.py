"""Each format of workbook gives the cells that its user sees."""

import datetime
import struct
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from files.opendocument import cell, row, write_ods

from agelife import InputError
from agelife.files import excel, limits
from agelife.files.grid import Exact
from agelife.files.sources import load_grid, load_grids
from agelife.reading.options import ReadOptions

DATA = Path(__file__).parent / "data"


def cells(path, **options):
    """The texts of the only visible sheet by their addresses. Those that are struck out begin with a tilde."""
    (grid,) = load_grids(path, ReadOptions(**options))
    return {
        grid.place(line, column).removeprefix("cell "): f"~{text}" if (line, column) in grid.struck else text
        for line in range(len(grid))
        for column, text in enumerate(grid.row(line))
        if text
    }


def rewrite(path, *replacements, **added):
    with zipfile.ZipFile(path) as old:
        members = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, data in (members | added).items():
            for before, after in replacements:
                data = data.replace(before, after)
            new.writestr(name, data)
    return path


def test_strict_ooxml_keeps_its_styles(tmp_path):
    book = openpyxl.Workbook(iso_dates=True)
    book.active.append(["Strength", 0.85, 7, datetime.datetime(2024, 1, 5, 8), datetime.timedelta(hours=72)])
    book.active["B1"].number_format = "0%"
    book.active["C1"].font = openpyxl.styles.Font(strike=True)
    book.save(tmp_path / "lab.xlsx")
    parts = (b"spreadsheetml", b"officeDocument", b"drawingml")
    strict = [(b"schemas.openxmlformats.org/%s/2006" % part, b"purl.oclc.org/ooxml/%s" % part) for part in parts]
    path = rewrite(tmp_path / "lab.xlsx", *strict, (b"<workbook ", b'<workbook conformance="strict" '))
    assert cells(path) == {"A1": "Strength", "B1": "85 %", "C1": "~7", "D1": "2024-01-05 08:00:00", "E1": "72.0 h"}


def with_formulas(path, other_result=0):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [0, "=A1*2"])
        sheet.write_formula("C1", "=A1+3", book.add_format({"num_format": "[h]:mm"}))
        sheet.write_array_formula("D1:D1", "{=SUM(A1:A1)}")
        other = book.add_worksheet()
        other.write_formula("A1", "=1+4", None, other_result)
        other.hide()
    return path


def test_a_placeholder_zero_is_no_result(tmp_path):
    assert cells(with_formulas(tmp_path / "a.xlsx")) == {"A1": "0", "B1": "=A1*2", "C1": "=A1+3", "D1": "=SUM(A1:A1)"}


def test_a_calculated_zero_is_a_result(tmp_path):
    calculated = [
        with_formulas(tmp_path / "another_result.xlsx", other_result=5),
        rewrite(with_formulas(tmp_path / "no_request.xlsx"), (b' fullCalcOnLoad="1"', b"")),
        rewrite(with_formulas(tmp_path / "by_excel.xlsx"), **{"xl/calcChain.xml": b"<calcChain/>"}),
    ]
    for path in calculated:
        assert cells(path) == {"A1": "0", "B1": "0", "C1": "0.0 h", "D1": "0"}


def test_too_many_sheets_are_refused_before_any_is_read(tmp_path, monkeypatch):
    with xlsxwriter.Workbook(tmp_path / "lots.xlsx", {"in_memory": True}) as book:
        for number in range(limits.MAX_TABLES + 1):
            book.add_worksheet(f"Lot {number}").write_row(0, 0, [70, number])
    assert cells(tmp_path / "lots.xlsx", sheet="Lot 1000") == {"A1": "70", "B1": "1000"}
    monkeypatch.setattr(excel, "_openpyxl_rows", None)
    for load in (load_grid, load_grids):
        with pytest.raises(InputError, match=r"lots.xlsx has more than 1,000 sheets.*Name one with --sheet"):
            load(tmp_path / "lots.xlsx", ReadOptions())


def test_the_errors_of_an_xls():
    heads = {"B2": "Time (h)", "C2": "70 °C", "D2": "85 °C", "B3": "72", "B4": "168"}
    readings = {"C3": "17.6", "D3": "#DIV/0!", "C4": "#N/A", "D4": "15.6", "F5": "#REF!"}
    assert cells(DATA / "error_cells.xls") == heads | readings
    assert "hides its errors" not in load_grid(DATA / "error_cells.xls", ReadOptions()).source.description


def test_an_xls_whose_errors_cannot_be_seen_says_so(tmp_path, monkeypatch):
    (tmp_path / "xlrd.py").write_text("def open_workbook(**options): raise ValueError")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    grid = load_grid(DATA / "error_cells.xls", ReadOptions())
    assert grid.row(1)[:4] == ["", "72", "17.6", ""]
    assert "hides its errors" in grid.source.description


def record(kind, body=b""):
    """A record of .xlsb, whose type and size have seven bits to a byte."""
    head = [[number] if number < 128 else [number % 128 + 128, number // 128] for number in (kind, len(body))]
    return bytes(head[0] + head[1]) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


@pytest.fixture
def xlsb(tmp_path):
    stored = [(6, wide("x" * 100)), (5, struct.pack("<d", 17.6)), (3, b"\x2a"), (11, b"\x07" + bytes(10))]
    sheet = record(129) + record(148, struct.pack("<4I", 2, 2, 0, 3)) + record(145)
    sheet += record(0, struct.pack("<I", 2) + bytes(21))
    sheet += b"".join(record(kind, struct.pack("<II", column, 0) + body) for column, (kind, body) in enumerate(stored))
    entry = record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("Data"))
    with zipfile.ZipFile(tmp_path / "lab.xlsb", "w") as archive:
        archive.writestr(
            "_rels/.rels",
            '<Relationships><Relationship Id="rId1" Target="xl/workbook.bin" Type="http://schemas.openxmlformats.org'
            '/officeDocument/2006/relationships/officeDocument"/></Relationships>',
        )
        archive.writestr("xl/workbook.bin", record(131) + record(143) + entry + record(144) + record(157) + record(132))
        archive.writestr(
            "xl/_rels/workbook.bin.rels",
            '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin" Type="http://schemas.openxmlformats'
            '.org/officeDocument/2006/relationships/worksheet"/></Relationships>',
        )
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
    return tmp_path / "lab.xlsb"


def test_xlsb(xlsb, monkeypatch):
    assert cells(xlsb) == {"A3": "x" * 100, "B3": "17.6", "C3": "#N/A", "D3": "#DIV/0!"}
    assert ".xlsb hides its styles" in load_grid(xlsb, ReadOptions()).source.description
    monkeypatch.setattr(limits, "MAX_CELLS", 11)
    with pytest.raises(InputError, match="more than 11 cells"):
        cells(xlsb)


def ods_cell(attributes, text=None):
    paragraph = "" if text is None else f"<text:p>{text}</text:p>"
    return f"<table:table-cell {attributes}>{paragraph}</table:table-cell>"


@pytest.mark.parametrize(
    ("hours_and_styles", "texts"),
    [
        ([(0, ""), (8, ""), (72, "")], ["0.0 h", "8.0 h", "72.0 h"]),
        ([(8, "clock"), (16, "elapsed")], ["8.0 h", "16.0 h"]),
        ([(0, ""), (8, ""), (24, "")], ["00:00:00", "08:00:00", "24:00:00"]),
        ([(23, "clock"), (25, "clock")], ["23:00:00", "01:00:00"]),
    ],
)
def test_durations_and_times_of_day_in_an_ods(tmp_path, hours_and_styles, texts):
    time = 'office:value-type="time" office:time-value="PT{:02}H00M00S" table:style-name="{}"'
    rows = [row(ods_cell(time.format(*each)), ods_cell(time.format(9, ""))) for each in hours_and_styles]
    grid = load_grid(write_ods(tmp_path / "lab.ods", Data=rows), ReadOptions())
    assert [grid.row(line) for line in range(len(grid))] == [[text, "09:00:00"] for text in texts]
    assert isinstance(grid.row(0)[0], Exact) == texts[0].endswith("h")


def test_the_cells_of_an_ods(tmp_path):
    formula = 'table:formula="of:=[.A2]/2"'
    comment = "<office:annotation><text:p>Checked</text:p></office:annotation><text:p>"
    stored = row(
        ods_cell(f'{formula} office:value-type="string" office:string-value="" calcext:value-type="error"', "#DIV/0!"),
        ods_cell(f'{formula} office:value-type="float" office:value="0"', "Err:502"),
        ods_cell(formula),
        ods_cell(f'{formula} office:value-type="float" office:value="0"', "0.0"),
        ods_cell(formula, ""),
        ods_cell('office:value-type="date" office:date-value="2024-01-05T08:00:00"', "5.1.24"),
        cell("Time<text:s/>(h)").replace("<text:p>", comment),
        ods_cell('office:value-type="string"', '<text:span text:style-name="out">17,6</text:span>'),
    )
    assert cells(write_ods(tmp_path / "lab.ods", Data=[stored], hidden=[row(1)])) == {
        **{"A1": "#DIV/0!", "B1": "Err:502", "C1": "=[.A2]/2", "D1": "0"},
        **{"F1": "2024-01-05 08:00:00", "G1": "Time (h)", "H1": "~17,6"},
    }


def saved(tmp_path, text, encoding="utf-8"):
    (tmp_path / "lab.xls").write_bytes(text.encode(encoding))
    return tmp_path / "lab.xls"


def test_the_addresses_of_a_web_page(tmp_path):
    page = """<html><head><title>Export</title><script>var a = "<td>1</td>";</script></head><h1>Aging</h1>
    <TABLE><tr><th rowspan=2>Time<br>(h)<th colspan="2">Strength<th>Note
    <tr><td>70&nbsp;&deg;C</td> <td>85<sup>o</sup>C</td></tr><tr></tr>
    <tr><td>72<td><p>17.6<sup>a</sup></p><td>1.2&times;10<sup>3</sup><td rowspan=9>&lt;5</table>
    <table><caption>EPDM</caption><tr><td></td><td colspan=2>1</td><td>2</td></tr></table>"""
    assert cells(saved(tmp_path, page)) == {
        **{"A1": "Aging", "A2": "Time (h)", "B2": "Strength", "D2": "Note", "B3": "70 °C", "C3": "85°C"},
        **{"A5": "72", "B5": "17.6^a", "C5": "1.2×10^3", "D5": "<5", "A6": "EPDM", "B7": "1", "D7": "2"},
    }


@pytest.mark.parametrize(
    ("html", "text"),
    [
        ('<td x:num="17.6432">17,6', "17.6432"),
        ('<td x:num="1234">1,234', "1234"),
        ('<td x:num="0.855">86%', "85.5 %"),
        ('<td x:num="85.5">86%', "85.5 %"),
        ('<td x:num="70">70 °C', "70 °C"),
        ('<td x:num="45296">5-Jan', "5-Jan"),
        ('<td x:num="399.5">###', "399.5"),
        ("<td x:num>17.6", "17.6"),
        ('<td x:num x:fmla="=B1/2">', "=B1/2"),
        ("<td><s>17.6</s>", "~17.6"),
        ("<td><s>17.6</s> 17.1", "17.6 17.1"),
        ('<td class="out">17.6', "~17.6"),
        ('<td style="text-decoration: line-through">17.6', "~17.6"),
    ],
)
def test_a_cell_of_a_web_page(tmp_path, html, text):
    page = f"<style>.out {{text-decoration: line-through}} .in {{color: red}}</style><table><tr>{html}<td class=in>1"
    assert cells(saved(tmp_path, page)) == {"A1": text, "B1": "1"}


@pytest.mark.parametrize(
    ("declared", "encoding", "text"),
    [
        ("gb2312", "gbk", "硫化镕"),
        ("iso-8859-2", "iso-8859-2", "Wytrzymałość"),
        ("", "utf-16", "°C"),
        ("no", "gbk", "温度"),
    ],
)
def test_the_encoding_of_a_web_page(tmp_path, declared, encoding, text):
    page = f'<meta http-equiv=Content-Type content="text/html; charset={declared}"><table><tr><td>{text}</table>'
    assert cells(saved(tmp_path, page, encoding)) == {"A1": text}


def xml_2003(rows, more="", prolog=""):
    return f"""<?xml version="1.0" encoding="GB2312"?>{prolog}
    <Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
    xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Styles>
    <Style ss:ID="out"><Font ss:StrikeThrough="1"/></Style><Style ss:ID="heir" ss:Parent="out"/>
    <Style ss:ID="share"><NumberFormat ss:Format="Percent"/></Style>
    <Style ss:ID="elapsed"><NumberFormat ss:Format="[h]:mm:ss"/></Style></Styles>
    <Worksheet ss:Name="丁腈"><Table>{rows}</Table></Worksheet>{more}</Workbook>"""


def xml_cell(text, kind="Number", attributes=""):
    return f'<Cell {attributes}><Data ss:Type="{kind}">{text}</Data></Cell>'


def test_the_cells_of_an_xml_spreadsheet(tmp_path):
    rows = f"""<Column ss:Index="5" ss:StyleID="share"/>
    <Row>{xml_cell("温度", "String", 'ss:MergeAcross="2"')}{xml_cell("7.0", attributes='ss:StyleID="heir"')}
    {xml_cell(0.85)}</Row>
    <Row ss:Index="4">{xml_cell("2024-01-05T08:00:00.000", "DateTime", 'ss:Index="2"')}
    {xml_cell("1899-12-31T08:00:00.000", "DateTime")}</Row><Row ss:Span="1"/>
    <Row ss:StyleID="elapsed">{xml_cell("1900-01-03T00:00:00.000", "DateTime")}
    {xml_cell("1900-03-24T00:00:00.000", "DateTime")}</Row>
    <Row>{xml_cell("#DIV/0!", "Error")}<Cell ss:Formula="=RC[-1]"/>{xml_cell("n/a")}
    {xml_cell("", "String", 'ss:Formula="=T(1)"')}</Row>"""
    assert cells(saved(tmp_path, xml_2003(rows), "gbk")) == {
        **{"A1": "温度", "D1": "~7", "E1": "85 %", "B4": "2024-01-05 08:00:00", "C4": "08:00:00"},
        **{"A7": "72.0 h", "B7": "2016.0 h", "A8": "#DIV/0!", "B8": "=RC[-1]", "C8": "n/a"},
    }


def test_the_sheets_of_an_xml_spreadsheet(tmp_path):
    sheet = '<Worksheet ss:Name="{}"><Table><Row>{}</Row></Table>{}</Worksheet>'
    hidden = "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>"
    more = sheet.format("Old", xml_cell(2), hidden) + sheet.format("EPDM", xml_cell(3), "")
    path = saved(tmp_path, xml_2003(f"<Row>{xml_cell(1)}</Row>", more), "gbk")
    grids = load_grids(path, ReadOptions())
    assert [(grid.source.sheet, grid.row(0)) for grid in grids] == [("丁腈", ["1"]), ("EPDM", ["3"])]
    assert cells(path, sheet="Old") == {"A1": "2"}


FAR_CELL = xml_cell(1, attributes='ss:Index="2000"')
REFUSALS = {
    "colspan": ("<table><tr><td colspan=999999999 rowspan=999999999>1<td>2", "2,000 columns"),
    "no table": ("<html><frameset><frame src=lab_files/sheet001.htm></frameset>", "web page with no table"),
    "row index": (xml_2003(f'<Row ss:Index="999999999">{xml_cell(1)}</Row>'), "3,000,000 rows"),
    "merge": (xml_2003(f'<Row><Cell ss:MergeAcross="999999999"/>{xml_cell(1)}</Row>'), "2,000 columns"),
    "area": (xml_2003(f'<Row ss:Index="20000">{FAR_CELL}</Row>'), "30,000,000 cells"),
    "entities": (xml_2003("", prolog='<!DOCTYPE a [<!ENTITY b "c">]>'), "defines XML entities"),
    "cut short": (xml_2003("")[:-30], "is damaged"),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_markup_that_is_refused(tmp_path, name):
    text, message = REFUSALS[name]
    with pytest.raises(InputError, match=message):
        cells(saved(tmp_path, text))


def test_entities_in_an_archive_are_refused(tmp_path):
    entity = (b"<office:document-content ", b'<!DOCTYPE a [<!ENTITY b "c">]><office:document-content ')
    with pytest.raises(InputError, match="defines XML entities"):
        cells(rewrite(write_ods(tmp_path / "lab.ods", Data=[row(1)]), entity))

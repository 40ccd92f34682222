import openpyxl
import pytest

from agelife.errors import InputError
from agelife.thermal.files import read_file
from agelife.thermal.options import KineticsOptions
from agelife.thermal.runs import measure_run

NETZSCH = """\
#EXPORTTYPE: ;DATA ALL ;;;
#DECIMAL:    ;COMMA    ;;;
#SAMPLE MASS /mg:;4,98;;;
#RANGE:      ;-30°C/7,5(K/min)/200°C;;;

##Temp./°C;Time/min;DSC/(mW/mg);Mass/%;Sensit./(uV/mW);Segment
 30,5;0,0;-7,5E-02;100,0;3,4;1
 45,5;2,0;-8,0E-02; 99,5;3,4;1
"""
TA = """\
CLOSED
Size\t28.0000\tmg
PanMass\t11.000 10.900  mg
TempRange\t9.92 to 79.11 °C at 4.99 °C/min Heat Only
Nsig\t4
Sig1\tTime (min)
Sig2\tTemperature (°C)
Sig3\tRev Heat Flow (mW)
Sig4\tHeat Flow (mW)
OrgMethod\t1: Ramp 7.50 °C/min to 550.00 °C
StartOfData
-3.000000\t1.000000\t0.0\t0.0
0.0\t30.5\t1\t-.075
-1.000000\t2.000000\t0.0\t0.0
2.0\t45.5\t1\t-8.0E-2
"""
METTLER = """\
Curve Name:
  Rubber, 01.01.2024 18:00:00
Curve Values:
   Index      t      Ts      Tr    Value
            [s]    [°C]    [°C]  [Wg^-1]
       0      0    30,5    35,0   -0,075
       1    120    45,5    50,0    -0,08

Results:
  Weight  : 280.453 mg
"""


@pytest.fixture
def read(tmp_path):
    def read(text, saved_as="utf-8", **options):
        (tmp_path / "run.txt").write_text(text, encoding=saved_as, newline="\r\n")
        return read_file(tmp_path / "run.txt", KineticsOptions(**options))

    return read


def assert_readings(run, kind):
    assert run.kind == kind
    assert run.time_min == pytest.approx([0, 2])
    assert run.temperature_c == pytest.approx([30.5, 45.5])
    assert run.values == pytest.approx([100, 99.5] if kind == "tga" else [-0.075, -0.08])


@pytest.mark.parametrize(
    ("text", "saved_as", "maker", "programmed", "note"),
    [
        (NETZSCH, "cp1252", "NETZSCH", (7.5,), "'DSC/(mW/mg)'"),
        (TA, "utf-16", "TA Instruments", (7.5,), "skipped 2 lines (12, 14): event markers"),
        (METTLER, "cp1252", "Mettler Toledo", (), "skipped 2 lines (9, 10): text below"),
    ],
    ids=["netzsch", "ta", "mettler"],
)
def test_dsc_exports(read, text, saved_as, maker, programmed, note):
    run = read(text, saved_as, signal="dsc")
    assert_readings(run, "dsc")
    assert (run.format, run.programmed_k_min) == (maker, programmed)
    assert note in " ".join(run.notes)


def test_the_mass_is_the_default_where_a_file_has_both_signals(read):
    assert_readings(read(NETZSCH), "tga")


@pytest.mark.parametrize(
    "text",
    [
        "Time,Temperature,Mass\n[s],[K],[mg]\n0,303.65,100\n120,318.65,99.5",
        "time_min,temperature_c,mass_pct\n0,30.5,100\n2,45.5,99.5\n,,",
        "Time\tTemperature\tWeight\tWeight\nmin\t°C\tmg\t%\n0\t30.5\t100\t1\n2\t45.5\t99.5\t0.995",
        "t/min T/°C m/mg\n0 30,5 100\n2 45,5 99,5",
        "Time (min) Temp (°F) TG (%)\n0 86.9 100\n2 113.9 99.5",
        '"Time, min","Temp, °C","Mass, mg"\n"0","30,5","100"\n"2","45,5","99,5"',
        "Time (s);Furnace Temperature (°C);Sample Temperature (°C);TG (mg)\n0;50;30,5;100\n120;65;45,5;99,5",
        "Time (min),Temp (°C),Deriv. Weight (%/°C),Weight (%),Rate (K/min)\n0,30.5,0,100,7\n2,45.5,1,99.5,7",
        "Sample,A\nRange,30,800\n\nTime (min),Temp (°C),Mass (mg)\n0,30.5,100\n2,45.5,99.5",
        "时间(min),温度(℃),质量(mg)\n0,30.5,100\n2,45.5,99.5",
    ],
)
def test_plain_tables(read, text):
    assert_readings(read(text), "tga")


def test_a_workbook_keeps_its_row_numbers(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Ramp")
    for row in [["Rubber"], [], ["Time (s)", "Temp (°C)", "Weight (%)"], [0, 30.5, 100], [60, 38], [120, 45.5, 99.5]]:
        sheet.append(row)
    book.save(tmp_path / "run.xlsx")
    run = read_file(tmp_path / "run.xlsx", KineticsOptions(sheet="Ramp"))
    assert_readings(run, "tga")
    assert "skipped line 5" in run.notes[-1]


def test_options_name_the_columns_and_units_that_the_headers_do_not(read):
    names = {"time": "a", "temperature": "b", "value": "c", "signal": "tga"}
    assert_readings(read("A,B,C\n0,30.5,100\n120,45.5,99.5", **names, time_unit="s", temperature_unit="C"), "tga")


HEAD = "Time (min);Temp (°C);Mass (mg)\n"


def test_a_row_with_a_gap_is_skipped_and_named(read):
    run = read(HEAD + "0;30.5;100\n1;38;\n2;45.5;99.5")
    assert_readings(run, "tga")
    assert "run.txt: skipped line 3: a reading is missing." in run.notes


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "no line of headers"),
        ("0,30,100\n1,40,99", {}, "no line of headers"),
        (HEAD + "0,5;30,5;100\n1;45.793.053;99", {}, "line 3: '45.793.053'.*spreadsheet"),
        (HEAD + "0,5;30,5;100\n1;45.793;99", {}, "line 3: '45.793'"),
        (HEAD + "0;30;100\n1;40;over\n2;50;98", {}, "line 3: 'over'"),
        (HEAD + "0;30;100\n" + HEAD + "2;50;98", {}, "line 3: .*one curve per file"),
        (HEAD + "0;30;100\n1;40;99\n0;50;98", {}, "line 4: the time runs backwards"),
        (HEAD + "0;30;100\n1;40;99", {"temperature_unit": "K"}, "line 2: read in K.*--temperature-unit"),
        (HEAD + "0;30;100", {"signal": "dsc"}, "no heat flow column.*--value"),
        (HEAD + "0;30;100", {"value": "Mas (mg)"}, "Did you mean Mass"),
        (
            "Time (min),Temp (°C),Mass (mg)\n0,30,100\n1,40,5,99,5",
            {},
            "line 3: the row has 5 cells, but the number of headers is 3",
        ),
        ("Time (min),Temp,Mass\n0,300,100", {}, "--temperature-unit"),
        ("Time,Temp (K),Mass\n0,300,100", {}, "--time-unit"),
        ("Temp (K),Mass A (mg),Mass B (mg)\n300,9,8", {}, "more than one.*--value"),
        ("Temp (K),Signal\n300,9", {"value": "Signal"}, "--signal"),
        ("Temp (K),DTG (%/min)\n300,9", {"value": "DTG", "signal": "tga"}, "is a derivative"),
        ("Heating rate,Peak (°C)\n5,300\n10,310", {}, "states no unit"),
        ("Heating rate (K/min),Peak (°C)\n5,300\n0,310", {}, "line 3: a heating rate"),
    ],
)
def test_bad_files_are_refused_by_name(read, text, options, message):
    with pytest.raises(InputError, match=f"^run.txt.*{message}"):
        read(text, **options)


@pytest.mark.parametrize(
    "text",
    [
        "Sample,β (°C/min),Onset temperature (°C),Peak temperature (°C)\nA,6,280,300\nA,12,290,310",
        "Heating rate (K/s);Tp/K\n0,1;573,15\n0,2;583,15",
        "rate (K min⁻¹)\tDSC peak (°C)\n6\t300\n12\t310",
        "升温速率(℃/min),峰温(℃)\n6,300\n12,310",
    ],
)
def test_tables_of_peaks(read, text):
    runs = read(text).runs
    assert [run.rate_k_min for run in runs] == pytest.approx([6, 12])
    assert [run.peak_c for run in runs] == pytest.approx([300, 310])


@pytest.mark.parametrize(
    ("name", "count", "first", "last"),
    [
        ("netzsch_tg209.txt", 270, (0, 27.141, 99.98948), (133.95164, 699.641, 19.39108)),
        ("mettler_head.txt", 271, (0, 45.647, 4.92915), (4.5, 71.304, 4.93785)),
        ("ta_q500_utf16_head.txt", 249, (6.66667e-4, 22.70189, 20.8216), (2.0625, 39.08774, 19.53937)),
    ],
)
def test_real_exports(reference, name, count, first, last):
    run = read_file(reference / "instrument_exports" / name, KineticsOptions())
    rows = list(zip(run.time_min, run.temperature_c, run.values, strict=True))
    assert (run.kind, len(rows)) == ("tga", count)
    assert rows[0] == pytest.approx(first)
    assert rows[-1] == pytest.approx(last)


def test_the_real_netzsch_run_heats_as_its_header_says(reference):
    run = read_file(reference / "instrument_exports/netzsch_tg209.txt", KineticsOptions())
    result = measure_run(run, KineticsOptions(), None).result
    assert result.declared_rate_k_min == 5
    assert result.measured_rate_k_min == pytest.approx(5, rel=0.01)


def test_the_export_that_a_spreadsheet_corrupted_is_refused_by_line(reference):
    with pytest.raises(InputError, match=r"locale_mangled_tga.csv, line 2: '45.793.053'"):
        read_file(reference / "instrument_exports/locale_mangled_tga.csv", KineticsOptions())

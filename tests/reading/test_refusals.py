"""What is ambiguous or wrong is refused with the file, the place, the cause and what mends it."""

import pytest

from agelife import InputError, read_table
from agelife.files import limits

HEAD = "temp_c,days,y / 70,1,9.5"
STEP = "step,temp_c,days,y / 1,70,1,95"

REFUSALS = {
    "no time unit": ("temp_c,time,y / 70,1,9", {}, "line 2.*no unit of time.*--time-unit"),
    "no temperature unit": ("temp,days,y / 70,1,9", {}, "line 2.*no unit of temperature.*--temperature-unit"),
    "bare ovens": ("days,70,80 / 1,9,8", {}, "line 1, column 2.*--temperature-unit"),
    "transformed time": ("temp_c,log time (h),y / 70,1,9", {}, "--time-unit"),
    "scaled time": ("temp_c,Time (1000 h),y / 70,1,9", {}, "--time-unit"),
    "Celsius headed K": ("K,days,y / 70,1,9 / 110,1,8", {}, "line 2.*kelvin.*--temperature-unit C"),
    "impossible oven": (f"{HEAD} / 7000,1,8", {}, "line 3.*outside"),
    "text among values": (f"{HEAD} / 70,2,broke", {}, "line 3, column 3: 'broke'.*not a number.*--missing"),
    "letter for a digit": (f"{HEAD} / 70,2,9O", {}, "line 3.*'9O'"),
    "bound on a time": (f"{HEAD} / 70,>2,5", {}, "line 3.*'>2'.*not a time"),
    "infinite value": (f"{HEAD} / 70,2,1e999", {}, "line 3.*'1e999'"),
    "text among times": (f"{HEAD} / 70,two,8", {}, "line 3.*'two'.*not a time"),
    "text among ovens": (f"{HEAD} / RT,2,8", {}, "line 3.*'RT'.*not a temperature"),
    "text in a last wide row": ("days,70C,80C / 1,9,8 / 2,torn,torn", {}, "line 3.*'torn'"),
    "negative time": (f"{HEAD} / 70,-2,8", {}, "line 3.*negative time"),
    "code for missing": (f"{HEAD} / 70,2,-999", {}, "line 3.*--missing"),
    "stray empty oven": (f"{HEAD} / 70,2,8 / ,1,7 / 80,2,6", {}, "line 4.*empty"),
    "forgotten oven": (f"{HEAD} / ,2,8 / ,3,7 / ,1,7 / ,2,6", {}, "line 5.*times start again"),
    "stray empty time": (f"{HEAD} / 70,,8 / 70,3,7", {}, "line 3.*empty"),
    "twofold number": ("temp_c;hours;y / 70;504;9 / 70;1.008;8", {}, "line 3.*--decimal"),
    "slipped comma": ('temp_c,days,y / 70,1,0.95 / 70,2,"1,002"', {}, "line 3.*--decimal"),
    "mangled number": (f"{HEAD} / 70,2,50.026.184", {}, "line 3.*50.026.184"),
    "unquoted decimal comma": (f"{HEAD} / 70,2,8,5", {}, "line 3.*4 cells"),
    "decimal comma before a note": ("temp_c,days,y,note / 70,1,9, / 70,2,8,5,", {}, "line 3.*5 cells"),
    "gap between spaces": ("days 70C 80C / 1 9 8 / 2 7", {}, "line 3.*fewer cells"),
    "open quote": (f'{HEAD} / 70,2,"8 / 70,3,7', {}, "line 3.*never closed"),
    "mixed units": ("temp_c,days,y / 70,1,9 MPa / 70,2,800 kPa", {}, "line 3.*one unit"),
    "fraction among percent": ("temp_c,days,y / 70,1,90% / 70,2,0.8", {}, "line 3.*fraction"),
    "oven in fractions": ("temp_c,days,retention / 70,1,90 / 80,1,0.8", {}, "80 °C look like fractions"),
    "unaged in other units": ("temp_c,days,y / 70,1,90", {"unaged": 1}, "--unaged 1 does not fit"),
    "padding": ("days,70C,80C / 1,9,8 / 2,8,0", {}, "line 3, column 3.*--zeros"),
    "no temperature": ("days,y / 1,9", {}, "line 1.*--temperature.*--oven"),
    "no time": ("temp_c,when,y / 70,1,9", {}, "line 1.*--time 'when'"),
    "two temperatures": ("Aging temp (C),Test temp (C),days,y / 70,23,1,9", {}, "Choose one with --temperature"),
    "oven twice": (HEAD, {"oven": "80C"}, "--oven is given"),
    "two properties": ("temp_c,days,M100,M300 / 70,1,9,8 / 70,2,8,7", {}, "'M100', 'M300'.*--value"),
    "materials side by side": ("temp_c,days,NBR-26,NBR-40 / 70,1,9,8 / 70,2,8,7", {}, "--properties"),
    "materials above ovens": (",NBR,,CR, / days,70C,80C,90C,99C / 1,9,8,7,6", {}, "'NBR', 'CR'.*--properties"),
    "column that is no oven": ("days,RT,70C,80C / 1,9,8,7", {}, "'RT'.*names no oven.*--ignore"),
    "spread with no heading": ("temp_c,days,y, / 70,1,9,0.2", {}, "column 4.*replicate.*--ignore"),
    "materials": ("rubber,temp_c,days,y / NBR,70,1,9 / CR,70,1,8", {}, "'NBR', 'CR'.*--by 'rubber'"),
    "materials as samples": ("sample,temp_c,days,y / NBR,70,1,9 / NBR,70,2,8 / CR,70,1,8", {}, "--by 'sample'"),
    "numbered materials": ("compound,temp_c,days,y / 1,70,1,9 / 2,70,1,8", {}, "numbers materials goes with --by"),
    "second condition": (
        "RH,temp_c,days,y / 50,70,1,9 / 50,70,2,8 / 90,70,1,7 / 90,70,2,6",
        {"value": "y"},
        "--by 'RH'",
    ),
    "half of by": (
        "rubber,cure,temp_c,days,y / A,x,70,1,9 / A,z,70,1,8",
        {"by": "rubber"},
        "--by 'rubber' --by 'cure'",
    ),
    "materials, a row each": ("Sample,temp_c,1 d,2 d / NBR,70,9,8 / CR,70,7,6 / NR,70,5,4 / FKM,70,9,9", {}, "--by"),
    "label against none": ("in,temp_c,days,y / ,70,1,9 / ,70,2,8 / oil,70,1,7 / oil,70,2,6", {}, "--by 'in'"),
    "two spellings": ("lot,temp_c,days,y / NBR,70,1,9 / nbr,70,2,8", {"by": "lot"}, "line 3.*nearly 'NBR'"),
    "tables side by side": ("temp_c,days,y,temp_c,days,y / 70,1,9,70,1,7", {}, "same ovens and times.*--pool"),
    "line after a long note": ('temp_c,days,y,note / 70,1,9,"a / b" / 70,2,x,', {}, "line 4"),
    "open quote in a long table": (f'{HEAD} / 70,2,"8' + " / 70,3,7" * 30_000, {}, "line 3.*never closed"),
    "section titles": (f"{HEAD} / EPDM / 70,1,8", {}, "line 3.*'EPDM'"),
    "stacked tables": (f"NBR / {HEAD} / EPDM / {HEAD}", {"header_row": 2}, "line 4.*second table"),
    "unknown column": (HEAD, {"time": "dais"}, "no column 'dais' for --time. Did you mean days"),
    "unlabelled steps": (f"{HEAD} / 70,2,8 / 80,3,7 / 80,4,6 / 90,5,5 / 90,6,4", {}, "--layout steps"),
    "step with two ovens": (f"{STEP} / 1,80,2,90", {}, "line 3.*more than one temperature"),
    "step that counts rows": (f"{STEP} / 2,70,2,90", {}, "counts readings.*--ignore"),
    "time 0 among steps": (f"{HEAD} / 80,0,9 / 80,1,8", {"layout": "steps"}, "line 3.*start of a step"),
    "lost step": (f"{STEP} / 3,90,1,80", {}, "line 3.*before step 3"),
    "lost end of a step": (f"{STEP} / 1,70,2,- / 2,80,1,80", {}, "line 3.*marks its end"),
    "percent taken from 1": ("temp_c,days,set / 70,1,25", {"derive": "1 - set"}, "line 2.*subtract from 100"),
    "division by zero": ("temp_c,days,y / 70,1,0", {"derive": "1/y"}, "line 2.*divides by zero"),
    "only unaged": ("temp_c,days,y / 70,0,9", {}, "no reading at a time above 0"),
    "no header": ("70,1,9 / 70,2,8", {}, "line 1.*no headings"),
    "only a header": ("temp_c,days,y", {}, "no row holds"),
    "empty": ("", {}, "empty"),
    "binary": ("\x00\x00\x01\x02" * 9, {}, "not a text file"),
    "wrong encoding": ("T (°C),days,y / 70,1,9", {"encoding": "ascii"}, "line 1.*--encoding"),
}


@pytest.mark.parametrize(("text", "options", "message"), REFUSALS.values(), ids=REFUSALS)
def test_refusal(read, text, options, message):
    with pytest.raises(InputError, match=f"^lab.csv.*{message}"):
        read(text, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_units": "h"}, "Did you mean time_unit"),
        ({"time_unit": "fortnight"}, "--time-unit"),
        ({"oven": "120"}, "--oven.*with a unit"),
        ({"direction": "up"}, "--direction.*rising"),
        ({"unaged": float("nan")}, "--unaged"),
        ({"encoding": "klingon"}, "--encoding"),
        ({"value": "a", "properties": ["b"]}, "Give one of them"),
        *(({"derive": text}, "not arithmetic") for text in ("__import__('os')", "y.real", "y ** 9", "abs(y)", "1 +")),
    ],
)
def test_bad_option(read, options, message):
    with pytest.raises(InputError, match=message):
        read(HEAD, **options)


def test_sources_that_are_no_table(tmp_path):
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0")
    (tmp_path / "cut.xlsx").write_bytes(b"PK\x03\x04")
    for name, message in {
        "old.xls": "Save it as",
        "cut.xlsx": "damaged",
        "none": "not exist",
        "": "not a file",
    }.items():
        with pytest.raises(InputError, match=message):
            read_table(tmp_path / name)
    with pytest.raises(InputError, match="not a dict"):
        read_table({})


@pytest.mark.parametrize(
    ("limit", "what"),
    [
        ("FILE_BYTES", "bytes"),
        ("ROWS", "rows"),
        ("COLUMNS", "columns"),
        ("CELLS", "cells"),
        ("LINE_CHARACTERS", "characters"),
        ("SERIES", "series"),
    ],
)
def test_limits(read, monkeypatch, limit, what):
    monkeypatch.setattr(limits, f"MAX_{limit}", 2)
    with pytest.raises(InputError, match=f"lab.csv has more than 2 {what}"):
        read("lot,temp_c,days,y / a,70,1,9 / b,70,1,9 / c,70,1,9", by="lot")


def test_limit_on_tables(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLES", 1)
    with pytest.raises(InputError, match="more than 1 tables"):
        read(f"NBR / {HEAD} / EPDM / {HEAD}")

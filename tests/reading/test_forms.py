"""One small table in every form that people keep it in."""

import pytest

CLEAN = [(70, 1, 95.5), (70, 2, 90), (80, 1, 85), (80, 2, 72.5)]
HEAD = "temp_c,time_d,strength"
BODY = "70,1,95.5 / 70,2,90 / 80,1,85 / 80,2,72.5"
LONG = f"{HEAD} / {BODY}"
WIDE = "1,95.5,85 / 2,90,72.5"

FORMS = {
    "tabs": LONG.replace(",", "\t"),
    "semicolons and decimal commas": LONG.replace(",", ";").replace(".", ","),
    "quoted decimal commas": f'{HEAD} / 70,1,"95,5" / 70,2,90 / 80,1,85 / 80,2,"72,5"',
    "declared separator": "sep=: / " + LONG.replace(",", ":"),
    "spaces": "Temp (°C) Time (d) Strength / " + BODY.replace(",", " "),
    "aligned text": "Oven temp (°C)   Aging time (d)   Tensile strength / " + BODY.replace(",", "     "),
    "markdown": "|temp_c|time_d|strength| / |---|---|---| / |70|1|95.5| / |70|2|90| / |80|1|85| / |80|2|72.5|",
    "Windows line ends": LONG.replace(" / ", "\r\n"),
    "old Mac line ends": LONG.replace(" / ", "\r"),
    "titles": f"Aging at high temperature / Operator:,Li / Date,2024-03-01 /  / {LONG}",
    "settings above": f"Test time,5,Load,3 / Speed,500,Gauge,25 / {LONG}",
    "setting just above": f"Test temperature,23 °C / {LONG}",
    "units row": f"Temperature,Time,Strength / °C,d,MPa / {BODY}",
    "bracketed units row": f"Title / Temperature,Time,Strength / (°C),[days],- / {BODY}",
    "two languages": f"温度/℃,时间/d,强度 / Temperature,Time,Strength / {BODY}",
    "blank rows and columns": ",,,, / ,temp_c,,time_d,y / ,70,,1,95.5 / ,,,, / ,70,,2,90 /  / ,80,,1,85 / ,80,,2,72.5",
    "notes beneath": f"{LONG} /  / Tested to ISO 188, method B / Specimens,12",
    "a note with a temperature": f"{LONG} / Tested at 23 °C,50 % RH",
    "days in words": "time,70 °C,80 °C / Day 1,95.5,85 / after 2 days,90,72.5",
    "a date beside the times": "Temp (°C),24 h,48 h,Date / 70,95.5,90,2026-01-02 / 80,85,72.5,2026-01-02",
    "both units": "temp_c,T (°F),d,h,y / 70,158,1,24,95.5 / 70,158,2,48,90 / 80,176,1,24,85 / 80,176,2,48,72.5",
    "comments": f"{HEAD} / 70,1,95.5 / 70,2,90 / # oven 2, serviced / 80,1,85 / 80,2,72.5",
    "mean row": f"{LONG} / Mean,1.5,85.75",
    "header again": f"{HEAD} / 70,1,95.5 / 70,2,90 / {HEAD} / 80,1,85 / 80,2,72.5",
    "filled once": f"{HEAD} / 70,1,95.5 / ,2,90 / 80,1,85 / ,2,72.5",
    "oven on its own row": f"{HEAD} / 70 °C,, / ,1,95.5 / ,2,90 / 80 °C,, / ,1,85 / ,2,72.5",
    "unsorted": "y,time_d,temp_c / 72.5,2,80 / 95.5,1,70 / 85,1,80 / 90,2,70",
    "pandas index": f",{HEAD} / 0,70,1,95.5 / 1,70,2,90 / 2,80,1,85 / 3,80,2,72.5",
    "harmless columns": f"No.,{HEAD},SD,RH,note / 1,70,1,95.5,1,50,ok / 2,70,2,90,2,50, / 3,80,1,85,1,50,oven time "
    "/ 4,80,2,72.5,3,50,ok",
    "units in cells": "Oven,Age,y / 70 °C,24 h,95.5 % / 158 °F,2 d,90% / 353.15 K,1 day,85 % / 80C,48h,72.5 %",
    "full-width": f"{HEAD} / ７０,１,９５．５ / 70,2,90 / 80,1,85 / 80,2,７２．５％",
    "spreads": f"{HEAD} / 70,1,95.5 ± 0.4 / 70,2,90±1 / 80,1,85 +/- 2 / 80,2,72.5 ± 0.3 MPa",
    "missing": f"{LONG} / 80,3,- / 80,4,n/a / 80,5, / 80,6,#N/A",
    "kelvin and hours": "temperature_k,TimeH,y / 343.15,24,95.5 / 343.15,48,90 / 353.15,24,85 / 353.15,48,72.5",
    "Fahrenheit and minutes": "T (°F),t (min),y / 158,1440,95.5 / 158,2880,90 / 176,1440,85 / 176,2880,72.5",
    "thousands": 'T (°C),t (min),y / 70,"1,440",95.5 / 70,"2,880",90 / 80,1 440,85 / 80,"2,880.0",72.5',
    "German thousands": "T (°C);Zeit (min);y / 70;1.440;95,5 / 70;2.880;90 / 80;1.440;85 / 80;2.880;72,5",
    "ovens": f"Time (d),70 °C,80 °C / {WIDE}",
    "ovens in kelvin": f"老化时间/d,343.15 K,353.15K / {WIDE}",
    "ovens in names": f"days,strength_70C,strength_80C / {WIDE}",
    "ovens under a title": f"Strength (MPa) / Operator,Li / Days,70℃,80℃ / {WIDE}",
    "ovens under a merged cell": f"Time (d),Temperature (°C), / ,70,80 / {WIDE}",
    "ovens under a lone cell": f",Temperature (°C), / Time (d),70,80 / {WIDE}",
    "ovens under the property": f"Time (d),Strength (MPa), / ,70 °C,80 °C / {WIDE}",
    "ovens above the time": f"Temperature (°C),70,80 / Time (d),, / {WIDE}",
    "ovens with a units row": f"Time,70 °C,80 °C / d,MPa,MPa / {WIDE}",
    "ovens with a corner": f"Time (d) \\ Temp (°C),70,80 / {WIDE}",
    "ovens with no corner": ",70 °C,80 °C / 1 d,95.5,85 / 2 d,90,72.5",
    "ovens with spreads": ",70 °C,,80 °C, / days,mean,sd,mean,sd / 1,95.5,1,85,2 / 2,90,1,72.5,2",
    "ovens with bare spreads": "days,70 °C,SD,80 °C,SD / 1,95.5,1,85,2 / 2,90,1,72.5,2",
    "times": "Temp (°C),24 h,48 h / 70,95.5,90 / 80,85,72.5",
    "counted days": "Oven,Day 1,Day 2 / 70 °C,95.5,90 / 80 °C,85,72.5",
    "times under a merged cell": "温度/℃,老化时间/d, / ,1,2 / 70,95.5,90 / 80,85,72.5",
    "times beside a corner": "Time (h),24,48 / 70 °C,95.5,90 / 80 °C,85,72.5",
    "a result beneath": f"{LONG} /  / Ea,80,kJ/mol",
    "a note of two lines": f'{HEAD},note / 70,1,95.5,"torn, / repeated" / 70,2,90, / 80,1,85, / 80,2,72.5,',
    "pairs": "70 °C,,,80 °C, / Time (d),y,,Time (h),y / 1,95.5,,24,85 / 2,90,,48,72.5",
    "named pairs": "time_d_70C,y_70C,time_d_80C,y_80C / 1,95.5,1,85 / 2,90,2,72.5",
}


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_form_reads_like_the_clean_table(read, points, text):
    assert points(read(text)) == CLEAN


@pytest.mark.parametrize(
    "header",
    [
        "Temp (°C),Time (d),Strength",
        "TempC,TimeD,Response",
        "TEMPC,TIMED,Y",
        "Celsius,Days,Hardness (Shore A)",
        "TEMPERATURE_C,AGING TIME [DAYS],OIT (min)",
        "Oven temperature/deg C,Exposure (days),Tg (°C)",
        "T/ºC,t/d,Hardness at 23 °C",
        "温度/℃,老化时间/d,拉伸强度/MPa",
        "老化温度（摄氏度）,时间（天）,硬度",
    ],
)
def test_headings(read, points, header):
    assert points(read(f"{header} / {BODY}")) == CLEAN


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"a,b,c / {BODY}", {"temperature": "A", "time": "b", "temperature_unit": "°C", "time_unit": "days"}),
        (f"a,b,c / {BODY}", {"temperature": "1", "time": "column 2", "temperature_unit": "C", "time_unit": "d"}),
        (f"K,time_h,y / {BODY}", {"temperature_unit": "C", "time_unit": "d"}),
        (f"days,70,80 / {WIDE}", {"temperature_unit": "C"}),
        ("temp_c,1,2 / 70,95.5,90 / 80,85,72.5", {"time_unit": "d", "layout": "times"}),
        (f"{LONG} / 80,3,broke / 80,4,-999", {"missing": ["Broke", "-999"]}),
        (f"days,70C,80C / {WIDE} / 3,0,0", {"zeros": "missing"}),
        (f"days,70C,80C / 1,2,3 / {LONG}", {"header_row": 3}),
        (LONG.replace(",", ":"), {"delimiter": ":"}),
        ("days,Strength 70C,Strength 80C,Set 70C,Set 80C / 1,95.5,85,1,2 / 2,90,72.5,3,4", {"value": "strength"}),
    ],
)
def test_options_mend_a_table(read, points, text, options):
    assert points(read(text, **options)) == CLEAN


@pytest.mark.parametrize(
    ("encoding", "header"),
    [(name, "温度/℃,老化时间/d,强度") for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gbk")]
    + [("gbk", "Temp℃,days,y"), ("cp1252", "Temp (°C),days,Größe"), ("cp1252", "T (°C),days,Dureté")],
)
def test_encodings(read, points, encoding, header):
    data = read(f"{header} / {BODY}", saved_as=encoding)
    assert points(data) == CLEAN
    assert data["all"].label == header.split(",")[-1]


@pytest.mark.parametrize(("unit", "days"), [("min", 1 / 1440), ("weeks", 7), ("months", 30.4375), ("years", 365.25)])
def test_time_units(read, unit, days):
    assert read(f"temp_c,Time ({unit}),y / 70,1,9")["all"].time_d == pytest.approx([days], rel=1e-11)


@pytest.mark.parametrize(
    "text",
    [
        "temp_c,days,specimen,y / 70,1,A,9 / 70,1,B,10 / 80,1,A,7 / 80,1,B,8",
        "temp_c,days,sample,y / 70,1,S1,9 / 70,1,S2,10 / 80,1,S1,7 / 80,1,S2,8",
        "temp_c,days,y / 70,1,9 / ,,10 / 80,1,7 / ,,8",
        "temp_c,days,rep1,rep2,mean,sd / 70,1,9,10,9.5,0.7 / 80,1,7,8,7.5,0.7",
        "temp_c,days,Strength 1 (MPa),Strength 2 (MPa) / 70,1,9,10 / 80,1,7,8",
        "温度/℃,时间/d,试样1,试样2,平均值 / 70,1,9,10,9.5 / 80,1,7,8,7.5",
        "temp_c,days,Strength, / 70,1,9,10 / 80,1,7,8",
        "temp_c,days,Strength, / ,,1,2 / 70,1,9,10 / 80,1,7,8",
        "days,70 °C,70 °C,80 °C,80 °C / 1,9,10,7,8",
        "days,70 °C,70 °C.1,80 °C,80 °C.1 / 1,9,10,7,8",
        "days,70 °C #1,70 °C #2,80 °C #1,80 °C #2 / 1,9,10,7,8",
        "days,70C_1,70C_2,80C_1,80C_2 / 1,9,10,7,8",
        "days,70 °C,,80 °C, / 1,9,10,7,8",
        ",70 °C,,80 °C, / days,1,2,1,2 / 1,9,10,7,8",
        "days,70 °C,,80 °C, / ,1,2,1,2 / 1,9,10,7,8",
    ],
)
def test_replicates(read, points, text):
    assert points(read(text)) == [(70, 1, 9), (70, 1, 10), (80, 1, 7), (80, 1, 8)]


def test_replicates_by_option(read, points):
    assert points(read("temp_c,days,left,right / 70,1,9,10", replicates=["left", "right"])) == [(70, 1, 9), (70, 1, 10)]


@pytest.mark.parametrize(
    ("top", "options"), [("加速老化时间/d (矩阵 x)\t\t压缩永久变形保留率(矩阵 y)\t / ", {}), ("", {"time_unit": "d"})]
)
def test_zero_padded_matrices(read, points, top, options):
    rows = "373 K\t333 K\t373 K\t333 K / 0.5\t2\t0.847\t0.912 / 1\t3\t0.792\t0.913 / 0\t4\t0\t0.902"
    data = read(top + rows, **options)
    assert points(data) == [
        (59.85, 2, 0.912),
        (59.85, 3, 0.913),
        (59.85, 4, 0.902),
        (99.85, 0.5, 0.847),
        (99.85, 1, 0.792),
    ]
    assert data["all"].unaged == (1 if top else None)
    assert [skip.reason for skip in data.account.skipped] == ["'0' is padding"]


def test_one_oven_by_option(read, points):
    assert points(read("hours,y / 24,9 / 48,8", oven="248F")) == [(120, 1, 9), (120, 2, 8)]


@pytest.mark.parametrize(("decimal", "value"), [("point", 1.375), ("comma", 1375)])
def test_decimal_option_settles_a_twofold_number(read, points, decimal, value):
    assert points(read("temp_c;days;y / 70;1;1.375", decimal=decimal)) == [(70, 1, value)]

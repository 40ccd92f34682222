"""Temperature records are read rightly, or stopped or warned of with the true cause."""

import dataclasses
import json
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from openpyxl.styles import Font

import agelife
from agelife import InputError
from agelife.config.loading import validated
from agelife.config.study import Study
from agelife.reading.exposure import read_exposure
from agelife.reading.record_options import RecordOptions

LOGGERS = Path(__file__).parent / "loggers"
DAY_C = [20, 22.9, 30, 37.1, 40, 37.1, 30, 22.9]
MOMENTS = [datetime(2024, 3, 4) + timedelta(hours=3 * n) for n in range(56)]
WEEK = list(zip(MOMENTS, DAY_C * 7, strict=True))


def logger(name, **keys):
    return read_exposure(LOGGERS / f"{name}.csv", RecordOptions(**keys))


def found(record):
    return {finding.code: finding.severity for finding in record.findings}


@pytest.fixture
def record(tmp_path):
    def record(head, rows=(), **keys):
        (tmp_path / "log.csv").write_text("\n".join([head, *rows]).replace(" / ", "\n"), encoding="utf-8")
        return read_exposure(tmp_path / "log.csv", RecordOptions(**keys))

    return record


def iso(readings):
    return [f"{moment:%Y-%m-%d %H:%M},{value}" for moment, value in readings]


def assert_week(record):
    assert sorted(record.temperature_c) == pytest.approx(sorted(DAY_C * 7), abs=0.05)
    assert record.weight == pytest.approx([0.125] * 56, rel=1e-4)
    assert not record.findings


@pytest.fixture(scope="module")
def years():
    model = agelife.fit(agelife.read_table(LOGGERS / "aging.csv"), "global")

    def years(record):
        distinct, which = np.unique(record.temperature_c, return_inverse=True)
        rates = np.array([1 / model.life(value, limit=280).days for value in distinct])
        return 1 / np.average(rates[which], weights=record.weight) / 365.25

    return years


@pytest.mark.parametrize(
    "name",
    [
        "control",
        "date_and_time_columns",
        "hobo_serial",
        "ibutton",
        "month_names",
        "units_rows",
        "year_first_two_digits",
        "year_month_day",
    ],
)
def test_loggers_files(name):
    assert_week(logger(name))
    assert (logger(name).trace.first_date, logger(name).trace.last_date) == ("2023-06-01 00:00", "2023-06-07 21:00")


@pytest.mark.parametrize(
    ("name", "keys", "life", "findings"),
    [
        ("control", {}, 26.4, {}),
        ("percent_column", {}, 26.4, {}),
        ("missing_minus_99", {"missing": ["-99.0"]}, 26.4, {"record_gaps": "critical"}),
        ("typical_year", {}, 17.7, {"record_gaps": "warning"}),
        ("month_day_hour", {}, 17.7, {"record_gaps": "warning"}),
    ],
)
def test_true_lives(years, name, keys, life, findings):
    assert years(logger(name, **keys)) == pytest.approx(life, rel=0.01)
    assert found(logger(name, **keys)) == findings


@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("clock_reset", "clock jumps by 53.4 years between line 2 and line 3"),
        ("missing_999", r"line 20.*key missing: \[999.9\]"),
        ("missing_minus_99", r"line 18.*key missing: \[-99\]"),
    ],
)
def test_faults_are_refused_by_line(name, says):
    with pytest.raises(InputError, match=says):
        logger(name)


def test_a_power_on_value_is_raised_by_line_and_a_study_can_name_it():
    (finding,) = logger("power_on_85").findings
    assert (finding.code, finding.severity) == ("record_strays", "critical")
    assert "85 °C and back in line 20" in finding.message
    (service,) = validated(Study, {"service": {"file": "log.csv", "missing": [85], "time": "Date Time"}}).service
    assert read_exposure(LOGGERS / "power_on_85.csv", service).temperature_c.max() == 40


def spanish(t):
    return f"{t.day}-mar-{t:%y};{t:%I:%M} {'a' if t.hour < 12 else 'p'}. m."


FORMS = {
    "summary above": (
        "Serie;366 / ;Min;Max / Kanal 1 [°C];14,3;33,9 /  / id;Datum;Kanal 1[°C];Kanal 2[%rF]",
        lambda t, c: f"1;{t:%d.%m.%Y %H:%M};{str(c).replace('.', ',')};50",
    ),
    "dew point": ("Time,Celsius(°C),dew point(°C)", lambda t, c: f"{t:%d/%m/%Y %H:%M},{c},{c - 9}"),
    "unknown calendar": ("Rok;Miesiąc;Dzień;Godzina;T [°C];Wiatr", lambda t, c: f"{t:%Y;%m;%d;%H};{c};{t.day}"),
    "Unix time": (
        "ts,device,temp_f",
        lambda t, c: f"{(t - datetime(1970, 1, 1)).total_seconds():.0f},a,{c * 1.8 + 32}",
    ),
    "Excel days": ("Date,Temp (°C)", lambda t, c: f"{(t - datetime(1899, 12, 30)) / timedelta(1)},{c}"),
    "packed": ("MESS_DATUM;TT (°C)", lambda t, c: f"{t:%Y%m%d%H};{c}"),
    "Spanish": ("Fecha;Hora;Temp. (ºC);HR (%)", lambda t, c: f"{spanish(t)};{c};{60 - c}"),
    "no year": ("Date/Time,Drybulb [C](Hourly)", lambda t, c: f"{t:%m/%d}  {t.hour + 3:02}:00:00,{c}"),
    "day of the year": ("Year,DOY,Hour,Temp (°C)", lambda t, c: f"{t:%Y,%j,%H},{c}"),
    "alarm limit": ("Date,Alarm (°C),Air (°C)", lambda t, c: f"{t},50,{c}"),
    "spaces": ("date time tempC", lambda t, c: f"{t:%Y-%m-%d %H:%M:%S} {c}"),
    "date typed once": ("日期,时刻,温度℃", lambda t, c: f"{'' if t.hour else t.date()},{t:%H:%M},{c}"),
    "time of day": ("Uhrzeit;Temperatur °C", lambda t, c: f"{t:%H:%M};{c}"),
    "hour of day": ("Hour,Temp (°C)", lambda t, c: f"{t.hour},{c}"),
    "clock headed duration": ("Duration (h),Temp (°C)", lambda t, c: f"{(t - MOMENTS[0]) / timedelta(hours=1)},{c}"),
    "unit in cells": ("When,Reading", lambda t, c: f"{t:%Y-%m-%dT%H:%M}+01:00,{c} °C"),
}


@pytest.mark.parametrize(("head", "row"), FORMS.values(), ids=FORMS)
def test_forms(record, head, row):
    assert_week(record(head, [row(*reading) for reading in WEEK]))


def test_the_dates_of_a_day_first_record(record):
    read = record("Date,Temp (°C)", [f"{t:%d/%m/%Y %H:%M},{c}" for t, c in WEEK])
    assert read.trace.first_date == "2024-03-04 00:00"


def test_newest_first_with_a_repeated_header_and_a_footer(record):
    rows = iso(WEEK[::-1])
    read = record("Date,Temp (°C)", [*rows[:9], "Date,Temp (°C)", *rows[9:], "Máximo,40"])
    assert_week(read)
    assert "Skipped line 59: 'Máximo 40' is beneath the table." in read.notes


def test_a_workbook_with_a_struck_out_reading(workbook):
    def strike(sheet):
        sheet["B3"].font = Font(strike=True)

    path = workbook(strike, Data=[["Date", "Temp (°C)"], *WEEK], About=[["Model", "X"], ["Points", 56]])
    assert read_exposure(path, RecordOptions()).temperature_c.tolist() == [20, *(DAY_C * 7)[2:]]


def test_a_gap_is_filled_by_its_neighbours_only_when_asked(record):
    rows = iso(WEEK[:5] + WEEK[13:])
    read = record("Date,Temp (°C)", rows)
    assert read.weight == pytest.approx([7 / 48] * 48)
    assert found(read) == {"record_gaps": "warning"}
    assert "between line 6 and line 7" in read.findings[0].message
    assert read.trace.temperature_c[4:7] == [40, None, 37.1]
    bridged = record("Date,Temp (°C)", rows, longest_gap="2d")
    assert (bridged.weight[4], bridged.findings) == (pytest.approx(0.625), ())


def test_a_change_of_pace_is_no_gap(record):
    hours = [*np.arange(0, 2, 0.1), *range(2, 30)]
    read = record("Elapsed (h),Temp (°C)", [f"{hour},20" for hour in hours])
    assert (read.weight[[5, -5]] * 24).tolist() == pytest.approx([0.1, 1])
    assert not read.findings


def test_findings(record):
    def with_values(**values):
        return found(record("Date,Temp (°C)", iso((t, values.get(f"n{n}", c)) for n, (t, c) in enumerate(WEEK))))

    assert with_values(**{f"n{n}": 0 for n in range(12, 29)}) == {"record_strays": "critical"}
    assert with_values(n20=90, n21=95) == {"record_hot_spell": "warning"}
    assert found(record("Date,Temp (°C)", iso(WEEK + WEEK[20:40]))) == {"record_clock": "critical"}
    assert found(record("Date,Temp (°C)", iso((t, c + 273) for t, c in WEEK))) == {"record_unit": "warning"}
    assert found(record("Temp (°C),Órák / 20,700 / 60,30")) == {"record_untimed": "critical"}
    assert found(record("Temp (°C),Hours / 20,70 / ,20 / 60,10")) == {"record_gaps": "warning"}


@pytest.mark.parametrize(
    ("text", "keys", "weight"),
    [
        ("Temp (°C),Órák / 20,72 / 60,24", {"duration": "Órák", "time_unit": "h"}, [3, 1]),
        ("Saison;Température (°C);Durée (jours) / Hiver;20;3 / Été;60;1 / Total;;4", {}, [3, 1]),
        ("Temp (°C),Hours per year / 20,72 / 60,24", {}, [3, 1]),
        ("Temp (°C),RH (%),Usage (%) / 20,60,75 / 60,40,25", {}, [75, 25]),
        ("From,To,Temp (°C) / 2024-01-01,2024-01-30,20 / 2024-01-31,2024-02-09,60", {}, [30, 10]),
    ],
)
def test_duty_tables(record, text, keys, weight):
    read = record(text, **keys)
    assert (read.temperature_c.tolist(), read.trace, read.findings) == ([20, 60], None, ())
    assert read.weight == pytest.approx(weight)


@pytest.mark.parametrize(
    ("head", "row", "codes"),
    [
        ("Month,Day,Hour,Temp (°C)", lambda t, c: f"{t - timedelta(6):%b,%d,%H},{c}", {"record_clock"}),
        ("Datum;Zeit;Temp (°C)", lambda t, c: f"{t:%d.%m.%y;%H.%M};{c}", {"record_clock"}),
        ("Data;Temp (°C)", lambda t, c: f"{t.day} giu {t:%Y %H:%M};{c}", {"record_untimed"}),
        ("%,Temp (°C)", lambda t, c: f"{100 - 2 * c},{c}", {"record_untimed"}),
    ],
)
def test_a_column_that_is_not_understood_is_no_weight(record, head, row, codes):
    read = record(head, [row(*reading) for reading in WEEK])
    assert read.temperature_c.tolist() == DAY_C * 7
    assert (len(read.weight), read.weight.min() > 0) == (56, True)
    assert read.weight == pytest.approx(read.weight.mean())
    assert set(found(read)) == codes


def test_a_set_point_is_not_taken_for_the_reading(record):
    with pytest.raises(InputError, match=r"'Set point \(°C\)', 'Value'.*key temperature\b"):
        record("Date,Set point (°C),Value", [f"{t},25,{c}" for t, c in WEEK])


MONTHLY = "Date,Temp (°C) / " + " / ".join(f"01/{month:02}/2023,20" for month in range(1, 13))


@pytest.mark.parametrize(
    ("text", "says", "keys", "days"),
    [
        (MONTHLY, r"DD/MM/YY \(334 days\) or MM/DD/YY.*key date_format", {"date_format": "DD/MM/YYYY"}, 364.5),
        ("Elapsed (d),T / 0,20 / 1,30", "key temperature_unit", {"temperature_unit": "C"}, 2),
        ("Elapsed,T (°C) / 0,20 / 1,30", "key time_unit", {"time_unit": "d"}, 2),
        ("Elapsed (d),A (°C),B (°C) / 0,20,1 / 1,30,2", r"key temperature\b", {"temperature": "A"}, 2),
        ("Elapsed (d),T (°C) / 0,20 / 1,Err / 2,30", "line 3.*key missing", {"missing": ["err"]}, 4),
        ("Elapsed (d);T (°C) / 0;20,000 / 1;30,000", "key decimal", {"decimal": "comma"}, 2),
        ("Days,T (°C) / 1,20 / 2,30 / 4,25", "key duration or the key time", {"duration": "Days"}, 7),
    ],
)
def test_a_refusal_names_the_key_that_mends_it(record, text, says, keys, days):
    with pytest.raises(InputError, match=says) as refusal:
        record(text)
    assert "--" not in str(refusal.value)
    assert record(text, **keys).weight.sum() == pytest.approx(days)


@pytest.mark.parametrize("name", ["date_format", "longest_gap", "decimal", "temperature_unit"])
def test_a_bad_key_is_named(name):
    with pytest.raises(InputError, match=name):
        RecordOptions(**{name: "x"})


def test_the_trace_of_a_long_record_keeps_its_extremes_and_gaps(record):
    values = 20 + np.sin(np.arange(20_000) / 50)
    values[[777, 15_001]] = -5, 60
    rows = [f"{n},{value:.2f}" for n, value in enumerate(values) if n % 50 < 40]
    trace = record("Elapsed (h),Temp (°C)", rows).trace
    drawn = [value for value in trace.temperature_c if value is not None]
    assert len(drawn) < len(trace.x) <= 600
    assert (min(drawn), max(drawn)) == (trace.lowest_c, trace.highest_c) == (-5, 60)
    assert (trace.span_d, trace.first_date) == (pytest.approx(19_990 / 24), None)
    assert json.loads(json.dumps(dataclasses.asdict(trace), allow_nan=False))["x"] == sorted(trace.x)


def test_the_duration_of_something_else_is_no_silent_weight(record):
    rows = [f"{value},{(n * n) % 11 + 1}" for n, value in enumerate(DAY_C * 4)]
    log = record("Temp (°C),Sunshine duration (h)", rows)
    assert (found(log), np.ptp(log.weight)) == ({"record_untimed": "warning"}, 0)
    assert found(record("Temp (°C),Sunshine duration (h)", rows[:12])) == {"record_weight": "warning"}
    assert found(record("Temp (°C),Storage duration (h)", rows[:12])) == {}


def test_fahrenheit_under_celsius_is_doubted(record):
    rows = [f"{moment},{32 + 1.8 * (value - 10):.1f}" for moment, value in WEEK]
    assert found(record("Date,Temp (°C)", rows)) == {"record_unit": "warning"}
    assert found(record("Date,Temp (°C)", rows, temperature_unit="C")) == {}

"""Records whose layout is stated, and logs that hold more or less than one sensor's degrees under a heading."""

from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
import yaml

from agelife.config.loading import validated
from agelife.config.study import Study
from agelife.errors import InputError
from agelife.reading.exposure import read_exposure
from agelife.reading.record_options import RecordOptions

HEAD = "Date,Temp (°C)"
MOMENTS = [datetime(2024, 3, 4) + timedelta(hours=n) for n in range(96)]
AIR_C = np.round(20 + 6 * np.sin(np.arange(96) / 4) + np.random.default_rng(1).normal(0, 0.3, 96), 1).tolist()
LOG = list(zip(MOMENTS, AIR_C, strict=True))
ROWS = [f"{moment},{value}" for moment, value in LOG]


@pytest.fixture
def record(tmp_path):
    """Read some lines, and check that the blocks of the result give the same record."""

    def record(lines, **keys):
        path = tmp_path / "log.csv"
        path.write_text("\n".join(lines), encoding="utf-8")
        first = read_exposure(path, RecordOptions(**keys))
        again = read_exposure(path, RecordOptions(blocks=first.blocks))
        assert (again.temperature_c.tolist(), again.weight.tolist()) == (
            first.temperature_c.tolist(),
            first.weight.tolist(),
        )
        assert (again.blocks, again.trace) == (first.blocks, first.trace)
        return first

    return record


def assert_air(read):
    assert read.temperature_c == pytest.approx(AIR_C)
    assert read.weight == pytest.approx([1 / 24] * 96, rel=1e-3)


def best_guess(refusal):
    text = str(refusal.value)
    return yaml.safe_load(text[text.index("blocks:\n") :])["blocks"]


def test_a_block_is_short_and_is_shown(record):
    read = record([HEAD, *ROWS])
    headings = {"A1": "Date", "B1": "Temp (°C)"}
    assert read.blocks == [{"readings": "B2:B", "time": "A2:A", "temperature_unit": "C", "headings": headings}]
    assert yaml.safe_load(read.notes[-1].removeprefix("Its layout is ")) == {"blocks": read.blocks}
    (service,) = validated(Study, {"service": {"file": "log.csv", "blocks": read.blocks}}).service
    assert service.blocks == RecordOptions(blocks=read.blocks).blocks


def test_a_stated_layout_survives_added_rows_but_not_moved_columns(record):
    blocks = record([HEAD, *ROWS[:30]]).blocks
    assert_air(record([HEAD, *ROWS[:50], "", "Page 2", HEAD, *ROWS[50:], "Maximum,26"], blocks=blocks))
    with pytest.raises(InputError, match="cell B1 holds 'RH'"):
        record(["Date,RH,Temp (°C)", *(f"{t},50,{c}" for t, c in LOG)], blocks=blocks)


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"readings": "B2:C"}, "not one column"),
        ({"time": "A2:A"}, "readings is missing"),
        ({"readings": "B2:B", "temperature_unit": "?"}, "temperature_unit is still a question mark"),
        ({"readings": "B2:B", "time": "A2:A", "clock": "dat"}, "date"),
        ({"readings": "B2:B", "time": "A2:A", "duration": "A2:A"}, "only one of"),
        ({"readings": "B2:B", "time": "A2:A9", "temperature_unit": "C"}, "Extend that range"),
        ({"readings": "B2:B", "time": "F2:F", "temperature_unit": "C"}, "F2:F holds nothing"),
        ({"readings": "B200:B", "temperature_unit": "C"}, "holds nothing"),
        ({"readings": "B2:B", "scale": 0}, "scale"),
    ],
)
def test_a_wrong_block_is_refused(record, keys, says):
    with pytest.raises(InputError, match=says):
        record([HEAD, *ROWS], blocks=[keys])


@pytest.mark.parametrize(
    "stamp", [str, lambda t: int((t - datetime(1970, 1, 1)).total_seconds()), "{:%Y,%m,%d,%H}".format]
)
def test_a_log_with_no_headings_needs_only_its_unit(record, stamp):
    lines = [f"{stamp(t)},{c}" for t, c in LOG]
    with pytest.raises(InputError, match="key temperature_unit") as refusal:
        record(lines)
    (block,) = best_guess(refusal)
    assert block["temperature_unit"] == "?"
    assert_air(record(lines, blocks=[block | {"temperature_unit": "C"}]))
    assert_air(record(lines, temperature_unit="C"))


@pytest.mark.parametrize("gap", [[""], []])
def test_a_second_table_is_listed_as_not_used(record, gap):
    daily = [f"2024-03-{day:02},30" for day in range(4, 12)]
    read = record([HEAD, *ROWS, *gap, "Day,Highest (°C)", *daily])
    assert_air(read)
    assert "'Day Highest (°C)' is beneath the table" in " ".join(read.notes)
    assert f"Skipped 4 more such rows, up to line {106 + len(gap)}." in read.notes


def test_a_remark_does_not_cut_a_log_short(record):
    with pytest.raises(InputError, match=r"line 33.*'by user'"):
        record([HEAD, *ROWS[:30], "", "Time changed,by user", *ROWS[30:]])


def test_statistics_under_the_headings_are_skipped(record):
    assert_air(record([HEAD, "Minimum,14", "Maximum,26", *ROWS]))


def test_a_mistyped_last_row_of_a_duty_table_is_refused(record):
    with pytest.raises(InputError, match=r"line 4.*'hot'"):
        record(["Temp (°C),Duration (h)", "20,700", "40,50", "hot,12"])


def test_two_sheets_of_temperatures_need_the_key_sheet(tmp_path):
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, LOG[:9]), (book.create_sheet("April"), LOG)):
        for row in [HEAD.split(","), *rows]:
            sheet.append(row)
    book.save(tmp_path / "log.xlsx")
    with pytest.raises(InputError, match=r"'April'.*key sheet"):
        read_exposure(tmp_path / "log.xlsx", RecordOptions())
    blocks = read_exposure(tmp_path / "log.xlsx", RecordOptions(sheet="April")).blocks
    assert_air(read_exposure(tmp_path / "log.xlsx", RecordOptions(blocks=blocks)))


@pytest.mark.parametrize("heading", ["Sensor ID", "Miejsce"])
@pytest.mark.parametrize("names", [("cellar", "roof"), ("1", "2")])
@pytest.mark.parametrize("is_interleaved", [True, False])
@pytest.mark.parametrize("apart_s", [0, 7, 1800])
@pytest.mark.parametrize("clock", ["Date", "Elapsed (s)", "ts"])
def test_sensors_are_never_pooled(record, heading, names, is_interleaved, apart_s, clock):
    origin = {"Elapsed (s)": MOMENTS[0], "ts": datetime(1970, 1, 1)}.get(clock)
    rows = [(t + timedelta(seconds=apart_s), names[0], round(c - 9, 1)) for t, c in LOG]
    rows += [(t, names[1], c) for t, c in LOG]
    lines = [f"{clock},{heading},Temp (°C)"]
    for t, name, c in sorted(rows) if is_interleaved else rows:
        lines.append(f"{int((t - origin).total_seconds()) if origin else t},{name},{c}")
    with pytest.raises(InputError, match=f"'{heading}' names several sensors.*hottest is '{names[1]}'.*ignore") as stop:
        record(lines)
    with pytest.raises(InputError, match="several sensors"):
        record(lines, blocks=best_guess(stop))
    assert_air(record(lines, sensor=names[1]))
    assert len(record(lines, ignore=[heading]).temperature_c) == 192
    with pytest.raises(InputError, match="attic"):
        record(lines, sensor="attic")


@pytest.mark.parametrize(
    ("heading", "label"),
    [
        ("Sensor status", lambda t, c: "high" if c > 22 else "ok"),
        ("Heater", lambda t, c: t.hour % 2),
        ("Weekday", lambda t, c: f"{t:%a}"),
        ("Wilgotność", lambda t, c: int(80 - c)),
        ("Sensor", lambda t, c: "north"),
    ],
)
def test_other_labels_are_no_sensors(record, heading, label):
    assert_air(record([f"{HEAD},{heading}", *(f"{t},{c},{label(t, c)}" for t, c in LOG)]))


def test_tenths_are_never_degrees_in_silence(record):
    tenths = [f"{t},{round(10 * c)}" for t, c in LOG]
    for keys in ({}, {"temperature_unit": "C"}):
        with pytest.raises(InputError, match=r"tenths.*scale: 0\.1"):
            record(["Date,TX", *tenths], **keys)
    assert_air(record(["Date,TX", *tenths], temperature_unit="C", scale=0.1))
    assert_air(record(["Date,Temp (0.1 °C)", *tenths]))
    assert "tenths" in record([HEAD, *tenths]).findings[0].message
    hot = record(["Date,TX", *tenths], temperature_unit="C", scale=1)
    assert hot.temperature_c == pytest.approx(10 * np.array(AIR_C))
    assert not record([HEAD, *(f"{t},{c + 130:.1f}" for t, c in LOG)]).findings


def test_a_weather_file_of_a_typical_year(record):
    hours = [datetime(2001, 1, 1) + timedelta(hours=n) for n in range(8760)]
    lines = ["LOCATION,Town,-,XXX,made up,0,35.5,20.5,1.0,40.0", "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31"]
    for n, t in enumerate(hours):
        dry_bulb_c = 99.9 if n == 50 else AIR_C[n % 96]
        lines.append(f"{1990 + t.month % 2},{t.month},{t.day},{t.hour + 1},60,?9?9,{dry_bulb_c},8.4,57,101200")
    read = record(lines)
    assert (len(read.weight), read.weight.sum()) == (8759, pytest.approx(365))
    assert (read.temperature_c.max(), read.findings) == (max(AIR_C), ())

"""Stated blocks, as a user writes them: each gives the right readings, or is refused with its place."""

import pandas as pd
import pytest
import yaml

from agelife import InputError, read_table

WIDE = "NBR / Unaged,20 /  / Time (d),70,85,100 / 1,19,18,17 / 2,18,16,14"
ACROSS = {"readings": "B5:D", "temperature": "B4:D4", "temperature_unit": "C", "time": "A5:A", "time_unit": "d"}
CLOSED = ACROSS | {"readings": "B5:D6", "time": "A5:A6"}
SIX = [(70, 1, 19), (70, 2, 18), (85, 1, 18), (85, 2, 16), (100, 1, 17), (100, 2, 14)]
HEAD = "Temperature (°C),Time (d),Strength"
LONG = f"{HEAD} / 70,1,19 / 70,2,18 / 85,1,18 / 85,2,16"
DOWN = {"readings": "C2:C", "temperature": "A2:A", "time": "B2:B"}
UNITS = DOWN | {"temperature_unit": "C", "time_unit": "d"}
FOUR = SIX[:4]
FAILURES = {"failure_times": "B2:B", "temperature": "A2:A"}


def warnings_of(data):
    return [finding.message for series in data.series.values() for finding in series.findings]


RIGHT = {
    "open": (WIDE, ACROSS, SIX),
    "closed": (WIDE, CLOSED, SIX),
    "as Excel copies it": (WIDE, ACROSS | {"readings": "$b$5:$d$6"}, SIX),
    "rows to spare": (WIDE, ACROSS | {"readings": "B5:D99"}, SIX),
    "mean beneath": (f"{WIDE} / Mean,18.5,17,15.5", ACROSS, SIX),
    "signature beneath": (f"{WIDE} /  / Tested by,Li,Date,2025-03-14", ACROSS, SIX),
    "sums with no label": (f"{WIDE} /  / ,37,34,31", ACROSS, SIX),
    "blank row within": (WIDE.replace(" / 2,", " /  / 2,"), ACROSS, SIX),
    "row added": (f"{WIDE} / 4,,,9", ACROSS, [*SIX, (100, 4, 9)]),
    "second table": (f"{WIDE} /  / EPDM / Time (d),70,85,100 / 1,9,8,7", ACROSS, SIX),
    "second table with no gap": (f"{WIDE} / Time (d),70,85,100 / 1,9,8,7", ACROSS, SIX),
    "second table with no corner": (f"{WIDE} /  / ,70,85,100 / 1,9,8,7", ACROSS, SIX),
    "heading above the ovens": (WIDE.replace(" /  / ", " / ,Temperature (°C) / "), ACROSS, SIX),
    "unit above the ovens": (WIDE.replace(" /  / ", " / ,Oven (°C) / "), ACROSS | {"temperature_unit": None}, SIX),
    "unit in the corner": (WIDE.replace("(d)", "(d) \\ Temp (°C)"), ACROSS | {"temperature_unit": None}, SIX),
    "units in the headings": (LONG, DOWN, FOUR),
    "typed once": (f"{HEAD} / 70,1,19 / ,2,18 / 85,1,18 / ,2,16", DOWN, FOUR),
    "both in one label": (
        "Condition,Strength / 100℃×72h,17 / ,16 / 85℃×24h,18",
        {"readings": "B2:B", "temperature": "A2:A", "time": "A2:A"},
        [(85, 1, 18), (100, 3, 16), (100, 3, 17)],
    ),
    "stated": (LONG, {"readings": "C2", "temperature": "158F", "time": "48h"}, [(70, 2, 19)]),
    "stated apart from the units": (LONG, UNITS | {"readings": "C2", "temperature": 90, "time": 3}, [(90, 3, 19)]),
    "left out": (LONG, DOWN | {"leave_out": "C5"}, FOUR[:3]),
    "dates": (
        "Temperature (°C),Out,Strength / 70,2025-03-02,19 / 70,2025-03-03,18",
        DOWN | {"start": "2025-03-01"},
        FOUR[:2],
    ),
}


@pytest.mark.parametrize(("text", "block", "expected"), RIGHT.values(), ids=RIGHT)
def test_a_block_gives_its_readings(read, points, text, block, expected):
    data = read(text, blocks=[block])
    assert points(data) == expected
    assert points(read(text, blocks=data.blocks)) == expected


SWAPPED = "Time (d),Temperature (°C),Strength / 1,70,19 / 2,70,18"
REFUSED = {
    "row inserted above": (f"Report / {WIDE}", [ACROSS], "B4:D4 holds nothing"),
    "row deleted above": (WIDE.replace(" /  / ", " / "), [ACROSS], "line 4, column 2.*row of readings"),
    "unaged row in place of the ovens": (
        "NBR / - / Time (d),70,85,100 / unaged,20,21,22 / 1,19,18,17",
        [ACROSS],
        "line 4, column 2.*row of readings",
    ),
    "headings deleted": (LONG.partition(" / ")[2], [UNITS], "line 1, column 3.*just outside C2:C"),
    "blank row inserted": (WIDE.replace(" / 2,", " /  / 2,"), [CLOSED], "line 7, column 2.*just outside B5:D6"),
    "blank column inserted": (" /  /  / Time (d),70,,85,100 / 1,19,,18,17", [ACROSS], "cell C4"),
    "column deleted": (" /  /  / Time (d),70,100 / 1,19,17", [ACROSS], "cell D4"),
    "column of numbers inserted": ("Temp (°C),Time (d),No.,Strength / 70,1,1,19", [DOWN], "line 1, column 3"),
    "columns swapped": (SWAPPED, [UNITS], "line 1, column 1"),
    "columns with no units swapped": ("Time,Temperature,Strength / 1,70,19", [UNITS], "line 1, column 1"),
    "swapped under headings": (SWAPPED, [UNITS | {"headings": {"A1": "Temperature (°C)"}}], "cell A1 holds"),
    "swapped beside a heading": (SWAPPED, [UNITS | {"headings": {"C1": "Strength"}}], "line 1, column 1"),
    "readings and times swapped": ("Temp (°C),Strength,Time (d) / 70,19,1", [UNITS], "line 1, column 3"),
    "rows swapped": (
        "Time (d),1,2 / Temperature (°C),70,70 / Strength,19,18",
        [UNITS | {"readings": "B3:C3", "temperature": "B1:C1", "time": "B2:C2"}],
        "line 1, column 1",
    ),
    "readings outside": (WIDE, [ACROSS | {"readings": "X50:Z"}], "X50:Z holds nothing"),
    "times outside": (WIDE, [ACROSS | {"time": "Z5:Z"}], "Z5:Z holds nothing"),
    "unaged outside": (WIDE, [ACROSS | {"unaged": "Z99"}], "Z99 holds no unaged"),
    "too few labels": (WIDE, [ACROSS | {"temperature": "B4:C4"}], "line 5, column 4.*no label"),
    "labels among the readings": (WIDE, [ACROSS | {"time": "B5:B"}], "cell B5 is both"),
    "blocks overlap": (WIDE, [ACROSS, ACROSS | {"readings": "D6"}], "line 6, column 4.*twice"),
    "unaged among the readings": (WIDE, [ACROSS | {"unaged": "B5"}], "line 5, column 2.*twice"),
    "failures overlap": ("Temp (°C),Life (h) / 70,900 / 85,300", [FAILURES, FAILURES], "line 2, column 2.*twice"),
    "two unaged values": (
        WIDE,
        [ACROSS | {"readings": at, "unaged": at[1]} for at in ("B5", "B6")],
        "state different",
    ),
    "time 0 among steps": (f"{HEAD} / 70,1,19 / 80,0,19 / 80,1,18", [DOWN | {"step": "temperature"}], "line 3.*step"),
    "another file": (LONG, [DOWN | {"file": "lab.csv"}, DOWN | {"file": "b.csv", "name": "b"}], "'b.csv'"),
    "unknown key": (LONG, [DOWN | {"reading": "C2"}], "block 1.*Did you mean readings"),
    "no keys": (LONG, "C2:C", "block 1.*keys with values"),
    "keys for a text": (LONG, [DOWN | {"name": {"a": 1}}], "name takes a text"),
    "no range": (LONG, [DOWN | {"readings": 5}], "not a range"),
    "backwards": (LONG, [DOWN | {"readings": "C5:C2"}], "top left"),
    "item 0": (LONG, [DOWN | {"items": 0}], "from 1"),
    "unaged failures": (LONG, [FAILURES | {"unaged": "C2"}], "go with readings"),
    "open question": (LONG, [DOWN | {"start": "?"}], "start still holds"),
}


@pytest.mark.parametrize(("text", "blocks", "message"), REFUSED.values(), ids=REFUSED)
def test_a_wrong_block_is_refused(read, text, blocks, message):
    with pytest.raises(InputError, match=message):
        read(text, blocks=blocks)


ODD_VALUES = ["", " ", "?", 0, -1, 1.5, True, [], {}, [None], "A1", "C2", "Z99", "Z9:Z", "A1:C", "A1:C1", "A2:A", "x"]
KEYS = ["readings", "failure_times", "temperature", "time", "time_unit", "unaged", "series", "name", "sheet", "file"]
KEYS += ["specimen", "step", "start", "before", "leave_out", "headings", "status", "count", "last_passed", "delimiter"]


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize(("text", "block"), [(LONG, UNITS), (WIDE, ACROSS), (LONG, FAILURES)], ids="abc")
def test_no_value_of_a_key_gives_a_traceback(read, text, block, key):
    for value in ODD_VALUES:
        try:
            assert read(text, blocks=[block | {key: value}]).series
        except InputError:
            continue


@pytest.mark.parametrize(("unaged", "expected"), [(21, 21), ("20.5", 20.5), ("B2", 20), ("B2:C2", 21)])
def test_the_unaged_value_is_a_number_a_cell_or_a_mean(read, unaged, expected):
    assert read(WIDE.replace(",20", ",20,22"), blocks=[ACROSS | {"unaged": unaged}])["all"].unaged == expected


def test_a_series_does_not_get_the_unaged_value_of_another(read):
    block = {"readings": "B3:C", "temperature": "70C", "time": "A3:A", "series": "B1:C1", "unaged": "B2:C2"}
    data = read("Time (d),NBR,EPDM / Unaged,20, / 1,19,9 / 2,18,8", blocks=[block])
    assert (data["NBR"].unaged, data["EPDM"].unaged) == (20, None)


def test_sheets_with_merged_labels_are_named_by_a_cell_or_a_name(workbook, points):
    rows = [["NBR"], ["Time (d)", "70 °C", None], [1, 19, 18]]
    path = workbook(lambda sheet: sheet.merge_cells("B2:C2"), one=rows, two=rows)
    block = {"readings": "B3:C", "temperature": "B2:C2", "time": "A3:A"}
    data = read_table(path, blocks=[block | {"sheet": "one", "series": "A1"}, block | {"sheet": "two", "name": "B"}])
    assert points(data, "NBR") == points(data, "B") == [(70, 1, 18), (70, 1, 19)]
    with pytest.raises(InputError, match="Give each block its sheet"):
        read_table(path, blocks=[block])


def test_blocks_of_several_files_form_one_series(save, points):
    paths = save({"a.csv": LONG, "b.csv": f"{HEAD} / 100,1,17 / 100,2,14"})
    assert points(read_table(paths, blocks=[DOWN | {"file": "a.csv"}, DOWN | {"file": str(paths[1])}])) == SIX


def test_the_names_of_a_frame_are_its_first_row(points):
    assert points(read_table(pd.DataFrame(SIX, columns=HEAD.split(",")), blocks=[DOWN])) == SIX


def test_specimens_are_followed(read):
    text = f"{HEAD},Specimen / 70,1,19,a / 70,1,18,b / 70,2,16,b / 70,2,17,a"
    series = read(text, blocks=[DOWN | {"specimen": "D2:D"}])["all"]
    assert dict(zip(series.value, series.specimen, strict=True)) == {19: 1, 17: 1, 18: 2, 16: 2}


def test_each_series_counts_its_own_steps(read):
    text = f"{HEAD},Compound / 70,2,19,A / 80,1,18,A / 70,2,9,B / 80,1,8,B"
    data = read(text, blocks=[DOWN | {"step": "temperature", "series": "D2:D"}])
    assert data["A"].step.tolist() == data["B"].step.tolist() == [1, 2]


def test_failure_times_take_a_status_and_a_count(read, points):
    text = "Temp (°C),Life (d),Status,Count / 70,9,survived,2 / 85,3,failed,1"
    data = read(text, blocks=[FAILURES | {"status": "C2:C", "count": "D2:D"}])
    assert points(data) == [(70, 9, 0), (70, 9, 0), (85, 3, 1)]
    with pytest.raises(InputError, match="--status does not apply"):
        read(text, blocks=[FAILURES], status="Status")


def test_the_guess_of_a_refusal_is_read_once_it_is_filled_in(read, points):
    text = LONG.replace(" (d)", "")
    with pytest.raises(InputError) as refusal:
        read(text)
    (guess,) = yaml.safe_load("blocks:" + str(refusal.value).partition("\nblocks:")[2])["blocks"]
    with pytest.raises(InputError, match="time_unit still holds"):
        read(text, blocks=[guess])
    assert points(read(text, blocks=[guess | {"time_unit": "d"}])) == FOUR


def replicates(heading, first, second):
    rows = [f"70,{day},{20 - day},{first} / 70,{day},{19 - day},{second}" for day in range(1, 5)]
    return " / ".join([f"{HEAD},{heading}", *rows])


NUMBERED = "Temperature (°C),Time (d),No.,Strength / 70,1,1,19 / 70,1,2,17"
BESIDE_NUMBERS = DOWN | {"readings": "D2:D3"}
WARNED = {
    "row beneath": (f"{WIDE} / 4,17,14,9", CLOSED | {"unaged": "B2"}, "line 7 looks like readings"),
    "oven beside": (WIDE, ACROSS | {"readings": "B5:C", "unaged": "B2"}, "column D looks like readings"),
    "mean among the readings": (f"{NUMBERED} / 70,1,Mean,18", DOWN | {"readings": "D2:D"}, "says 'Mean'"),
    "humidity": (replicates("RH (%)", 85, 95), DOWN, "column D is not used"),
    "summaries": (f"{NUMBERED} / 70,1,Mean,18 / 70,1,SD,1.4 / 70,1,Change,-10", BESIDE_NUMBERS, None),
    "page number": (f"{NUMBERED} / Page,1,of,2", BESIDE_NUMBERS, None),
    "dimensions": (replicates("Thickness (mm)", 2.01, 1.98), DOWN, None),
}


@pytest.mark.parametrize(("text", "block", "expected"), WARNED.values(), ids=WARNED)
def test_only_what_could_change_the_answer_is_warned_of(read, text, block, expected):
    warnings = warnings_of(read(text, blocks=[block]))
    assert [expected in warning for warning in warnings] == ([True] if expected else [])


@pytest.mark.parametrize("keys", [None, {"skip": "Mean"}, {"leave_out": "A4:C4"}])
def test_a_dropped_row_is_listed_once(read, keys):
    account = read(LONG.replace(" / 85,1", " / 70,Mean,18.5 / 85,1"), blocks=keys and [DOWN | keys]).account
    assert len([skip for skip in account.skipped if "18.5" in skip.reason]) == 1
    assert account.unused_columns == []


def test_a_cell_that_another_block_reads_is_not_listed(read):
    assert read(LONG, blocks=[DOWN | {"leave_out": "C5"}, DOWN | {"readings": "C5"}]).account.skipped == []

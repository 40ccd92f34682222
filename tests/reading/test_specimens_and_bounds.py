"""Specimens that are followed, ovens that wander, readings that are bounds, and the tidy frame."""

import pytest

from agelife import InputError
from agelife.store.layout import COLUMNS


def paths(series):
    return [series.value[series.specimen == n].tolist() for n in range(1, series.specimen.max() + 1)]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("temp_c,days,Specimen 1,Specimen 2 / 70,1,9,9.1 / 70,2,8,8.1 / 80,1,7,7.1 / 80,2,6,6.1", {}),
        ("days,70 °C,70 °C,80 °C,80 °C / 1,9,9.1,7,7.1 / 2,8,8.1,6,6.1", {}),
        ("temp_c,1 d,2 d / 70,9,8 / 70,9.1,8.1 / 80,7,6 / 80,7.1,6.1", {}),
        ("Probe,days,70 °C,80 °C / 2,1,9.1,7.1 / 1,1,9,7 / 1,2,8,6 / 2,2,8.1,6.1", {}),
        ("ring,days,70 °C,80 °C / a,1,9,7 / b,1,9.1,7.1 / a,2,8,6 / b,2,8.1,6.1", {"specimen": "ring"}),
    ],
)
def test_specimens_are_numbered_within_ovens(read, text, options):
    assert paths(read(text, **options)["all"]) == [[9, 8], [9.1, 8.1], [7, 6], [7.1, 6.1]]


def test_one_specimen_in_each_oven_keeps_its_unaged_reading(read):
    series = read("specimen,temp_c,days,y / 1,70,0,10 / 1,70,1,9 / 2,23,0,10 / 2,80,1,8 / 3,23,0,10.1")["all"]
    assert (paths(series), series.specimen[2]) == ([[10, 9], [10, 8]], 0)


@pytest.mark.parametrize(
    "text",
    [
        "temp_c,days,y / 70,1,9 / 70,1,9.1 / 70,2,8 / 70,2,8.1",
        "days,70 °C,80 °C / 1,9,7 / 2,8,6",
        "temp_c,1 d,2 d / 70,9,8 / 80,7,6",
        "temp_c,days,y,n / 70,1,9,3 / 70,2,8,3",
        "Sample,temp_c,days,y / NBR,70,1,9 / NBR,70,2,8",
        "Specimen,temp_c,days,y / 1,70,1,9 / 2,70,2,8",
    ],
)
def test_no_specimen_is_made_up(read, text):
    assert read(text)["all"].specimen is None


@pytest.mark.parametrize(
    ("written", "ovens"),
    [((85, 85, 85.1, 70), [70, 85]), ((69.75, 69.9, 70.1, 70.25), [70]), ((70, 71, 73, 73), [70, 71, 73])],
)
def test_a_fraction_of_a_kelvin_is_one_oven(read, written, ovens):
    data = read("temp_c,days,y / " + " / ".join(f"{oven},{i + 1},{9 - i}" for i, oven in enumerate(written)))
    assert data["all"].ovens_c.tolist() == ovens
    assert any("one oven" in note for note in data.account.notes) == (len(ovens) < 3)


def test_bounds(read):
    text = "temp_c,days,y / 70,1,>400 / 70,2,300 / 70,3,≤150 / 70,4,Too brittle to test"
    with pytest.raises(InputError, match=r"--missing.*--censored"):
        read(text)
    series = read(text, censored="brittle=<20")["all"]
    assert (series.value.tolist(), series.censored.tolist()) == ([400, 300, 150, 20], [1, 0, -1, -1])
    assert read(text, censored="brittle=<20", derive="500 - y")["all"].censored.tolist() == [-1, 0, 1, 1]
    with pytest.raises(InputError, match="--censored takes"):
        read(text, censored="brittle=20")


def test_to_frame(read):
    assert tuple(read("temp_c,days,y / 70,1,9").to_frame()) == COLUMNS["tidy"]
    frame = read("lot,temp_c,days,y / a,70,1,9 / b,70,1,<8", by="lot").to_frame()
    assert tuple(frame) == (*COLUMNS["tidy"], "censored")
    assert frame[["series", "value", "censored"]].fillna(0).to_numpy().tolist() == [["a", 9, 0], ["b", 8, -1]]

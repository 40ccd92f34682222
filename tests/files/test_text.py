"""Delimiters, and letters of significance."""

import pytest

from agelife.files.numbers import is_number_like, split_quantity, without_marks
from agelife.files.sources import load_grid
from agelife.reading.options import ReadOptions

TABLES = {
    "intervals": [["Temp", "Failure"], ["100", "1000-2000"], ["115", "500-1000"]],
    "open ends": [["Start", "End"], ["3000", "*"], ["*", "250"]],
    "no headings": [["1685577600", "18.9"], ["1685581200", "18.0"]],
    "bounds first": [["<150", "70"], ["160", "85"]],
    "readings": [["Temp", "Days", "Strength"], ["70", "3", "17.6"], ["70", "7", "17.1"], ["85", "3", "16.8"]],
}


def load(tmp_path, lines):
    (tmp_path / "lab.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
    grid = load_grid(tmp_path / "lab.txt", ReadOptions())
    return grid, [grid.row(row)[:width] for row, width in enumerate(grid.widths)]


@pytest.mark.parametrize("delimiter", ",;\t ")
@pytest.mark.parametrize("name", TABLES)
def test_the_delimiter_is_found(tmp_path, name, delimiter):
    assert load(tmp_path, map(delimiter.join, TABLES[name]))[1] == TABLES[name]


@pytest.mark.parametrize("delimiter", ",;\t ")
@pytest.mark.parametrize("prose", ["Remark, with commas, in it", "Channel {0} has offset 0.5", "Setting {0}: value 5"])
def test_a_table_below_a_long_preamble(tmp_path, prose, delimiter):
    grid, rows = load(tmp_path, [*map(prose.format, range(700)), *map(delimiter.join, TABLES["readings"])])
    assert (rows[-4:], grid.lines[-1]) == (TABLES["readings"], 704)


def test_a_weather_file_is_comma_separated(tmp_path):
    head = ["LOCATION,Sample Town,-,XXX,made up,000000,35.5,20.5,1.0,40.0", "COMMENTS 1,From 1991 to 2020; 30 years"]
    hours = [f"2023,6,1,{hour},0,?9?9?9?9E0?9?9?9*9,18.9,8.4,57,101200" for hour in range(1, 25)]
    assert load(tmp_path, head + hours)[1] == [line.split(",") for line in head + hours]


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        *[(f"17.6{letters}", "17.6") for letters in ("a", " Aa", " bA", " a,b", " fg", "ᵃᵇ", "ᴬ", "ˣ", "^{ab}", "a*")],
        *[(f"17.6 ± 0.3{letters}", "17.6 ± 0.3") for letters in (" AB", " C", "^ab", "ᵇᶜ", " ABab")],
        ("17.6 (0.3) b", "17.6"),
        ("17.6a (0.3)", "17.6"),
        ("17.6ᵃ ± 0.3", "17.6 ± 0.3"),
        ("17.6 MPa b", "17.6 MPa"),
        ("17.6 Nᵃ", "17.6 N"),
        ("85 % AB", "85 %"),
    ],
)
def test_letters_of_significance_are_taken_off(text, plain):
    assert without_marks(text, letters=True) == plain
    assert is_number_like(text)


@pytest.mark.parametrize("text", ["17.6 ± 0.3 AB", "17.6a", "17.6 ± 0.3^ab", "17.6ᵃᵇ", "17.6 Aa", "17.6 (0.3) b"])
def test_a_reading_with_letters_is_a_quantity(text):
    assert split_quantity(text)[0] == "17.6"


@pytest.mark.parametrize(
    "unit", ["MPa", "Pa", "GPa", "N", "kN", "J", "V", "HA", "HD", "Shore A", "ShA", "°C", "g", "h"]
)
def test_units_are_no_letters(unit):
    for text in (f"17.6 {unit}", f"17.6{unit}", f"17.6 ± 0.3 {unit}"):
        assert without_marks(text, letters=True) == text


def test_letters_stay_unless_they_are_asked_for():
    assert without_marks("70 C") == "70 C"
    assert split_quantity("70 (158) F") == ("70", "(158) F")

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agelife import InputError, read_table
from agelife.files.numbers import decimal_marks, parse_number, split_quantity


@pytest.mark.parametrize(
    ("text", "decimal", "number"),
    [
        ("1,234.5", ".", 1234.5),
        ("1.234,5", ",", 1234.5),
        ("1\u202f234,5", ",", 1234.5),
        ("−１．５e-3", ".", -0.0015),
        ("1,23", ".", None),
        ("50.026.184", ".", None),
        ("10³", ".", None),
        ("inf", ".", None),
        ("1_000", ".", None),
    ],
)
def test_parse_number(text, decimal, number):
    assert parse_number(text, decimal) == number


def test_split_quantity():
    assert split_quantity("12.3 ± 0.4 MPa") == ("12.3", "MPa")
    assert split_quantity("1.2×10⁻³") == ("1.2e-3", "")
    assert split_quantity("8-9") is None


def test_only_some_numbers_prove_a_decimal_mark():
    assert decimal_marks(["12", "1,234", "text"]) == set()
    assert decimal_marks(["1,234", "0,5"]) == {","}


def test_a_column_reads_a_cell_as_parse_number_does(tmp_path):
    was_read = []

    @settings(derandomize=True, max_examples=200, deadline=None)
    @given(text=st.text("0159.,-", min_size=1, max_size=7), decimal=st.sampled_from(".,"))
    def check(text, decimal):
        path = tmp_path / "cell.csv"
        path.write_text(f"temp_c;days;y\n70;1;-7\n70;2;{text}\n70;3;-7")
        try:
            values = read_table(path, decimal=decimal)["all"].value.tolist()[1:-1]
        except InputError:
            values = []
        number = parse_number(text, decimal)
        assert values == ([] if number is None else [number])
        was_read.append(bool(values))

    check()
    assert len(was_read) == 200
    assert 40 <= sum(was_read) <= 160, sum(was_read)  # both numbers and other texts were tried

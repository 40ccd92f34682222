"""An unaged value that stands apart from its table is used, asked about or pointed to, and never lost in silence."""

import pytest

from agelife import InputError

TABLE = "Temp (°C),Time (d),Elongation (%) / 70,1,330 / 70,2,300 / 85,1,315 / 85,2,250"


def test_unaged_readings_above_the_blocks_are_used(read):
    blocks = [
        f" /  / Oven at {c} °C / Hours,24,48,96 / No. 1,{400 - c},300,250 / No. 2,{390 - c},305,245" for c in (70, 85)
    ]
    series = read("Elongation (%) / As received,340,350" + "".join(blocks))["all"]
    assert series.value[(series.temperature_c == 85) & (series.time_d == 1)].tolist() == [305, 315]
    assert (series.unaged, series.findings) == (345, ())


@pytest.mark.parametrize("field", ["Original elongation (%),345", "Unaged: 345 %", "Job,17,,Ausgangswert,345"])
def test_a_field_of_a_form_gives_the_unaged_value(read, field):
    assert read(f"Original hardness (Shore A),68 / {field} /  / {TABLE}")["all"].unaged == 345


def test_a_field_of_another_property_is_asked_about(read):
    text = f"Original tear strength (N),340 /  / {TABLE}"
    with pytest.raises(InputError, match=r"may give the unaged value.*--unaged 340.*--skip"):
        read(text)
    assert read(text, skip="Original tear strength (N)")["all"].unaged is None


def test_a_number_under_an_unknown_word_is_pointed_to(read):
    (finding,) = read(f"Tal quale,340,350 /  / {TABLE}")["all"].findings
    assert (finding.code, finding.advice) == ("numbers_unread", "If it is, give --unaged 345.")

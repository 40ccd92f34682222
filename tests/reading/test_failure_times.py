"""Tables of failure times: a row for each unit, and no aging table taken for one."""

import pytest

from agelife import InputError, read_table

# °C, days, failed, and the last day on which the unit was sound.
UNITS = [(70, 30, 1, 30), (70, 50, 0, 50), (70, 50, 0, 50), (90, 8, 1, 8), (90, 9, 1, 9)]


def units(data, name="all"):
    series = data[name]
    assert (series.rising, series.unaged) == (True, None)
    return list(zip(series.temperature_c, series.time_d, series.value, series.sound_at_d, strict=True))


def with_status(heading, failed, sound):
    return f"temp_c,days,{heading} / 70,30,{failed} / 70,50,{sound} / 70,50,{sound} / 90,8,{failed} / 90,9,{failed}"


@pytest.mark.parametrize(
    "text",
    [
        with_status("status", 1, 0),
        with_status("Failed?", "yes", "no"),
        with_status("Censored", "FALSE", "TRUE"),
        with_status("Result", "Failed", "still running"),
        with_status("F or S", "F", "S"),
        with_status("状态", "失效", "未失效"),
        "Temp (°C),Time to failure (d) / 70,30 / ,>50 / ,50+ / 90,8 / ,9",
        "Unit,temp_c,days / 1,70,30 / 2,70,>50 / 3,70,>50 / 4,90,8 / 5,90,9",
        "temp_c,days,event,count / 70,30,1,1 / 70,50,0,2 / 90,8,1,1 / 90,9,1,1 / 90,10,0,0",
        "Time to failure (d) / Specimen,70 °C,90 °C / 1,30,8 / 2,>50,9 / 3,>50,",
        "Life at 70 °C (d),Life at 90 °C (d) / 30,8 / >50,9 / >50,",
        "Temperatur (°C);Ausfallzeit 1 (d);Ausfallzeit 2 (d);Ausfallzeit 3 (d) / 70;30;>50;>50 / 90;8;9;",
    ],
)
def test_forms(read, text):
    assert units(read(text)) == UNITS


@pytest.mark.parametrize(
    ("heading", "failed", "sound"), [("censored", 0, 1), ("status", 2, 1), ("y", 1, 0), ("status", 0, 1)]
)
def test_an_unclear_status_is_asked_about(read, heading, failed, sound):
    with pytest.raises(InputError, match=f"unclear.*--failed '{failed}'"):
        read(with_status(heading, failed, sound))
    assert units(read(with_status(heading, failed, sound), failed=failed)) == UNITS


@pytest.mark.parametrize(
    "text",
    [
        "temp_c,Last passed (d),First failed (d) / 70,20,30 / 70,50, / 90,,8",
        "temp_c,start (d),end (d) / 70,20,30 / 70,50,* / 90,0,8",
        "temp_c,Time to failure (d) / 70,20-30 / 70,>50 / 90,<8",
        "unit,temp_c,days,state / a,70,10,ok / a,70,20,ok / a,70,30,failed / b,70,20,ok / b,70,50,ok / c,90,8,failed",
    ],
)
def test_failures_between_inspections(read, text):
    options = {"specimen": "unit"} if text.startswith("unit") else {}
    assert units(read(text, **options)) == [(70, 30, 1, 20), (70, 50, 0, 50), (90, 8, 1, 0)]


def test_a_proof_test_gives_no_exact_times(read):
    rows = "70,10,pass / 70,10,pass / 70,20,pass / 70,20,fail / 70,30,fail / 70,30,fail"
    assert [unit[3] for unit in units(read(f"temp_c,days,result / {rows}"))] == [10, 10, 20, 0, 0, 0]


def test_end_point_times(read):
    text = "Temp (°C),Time (d),Retention (%) / 70,200,70 / 80,80,70 / 90,35,70"
    assert units(read(text)) == [(70, 200, 1, 200), (80, 80, 1, 80), (90, 35, 1, 35)]
    assert not read(text, layout="long")["all"].holds_failures
    assert not read("temp_c,years,retention / 10,30,70 / 20,11,70")["all"].holds_failures


@pytest.mark.parametrize("text", ["temp_c,days / 70,1 / 70,2", "temp_c,days,y / 70,1, / 70,2,", "70 °C,90 °C / 9,8"])
def test_a_table_without_values_is_not_taken_for_failure_times(read, text):
    with pytest.raises(InputError, match="--layout failures"):
        read(text)
    assert read(text, layout="failures", time_unit="d")["all"].holds_failures


@pytest.mark.parametrize(
    "heading", ["days,Time to failure (min)", "days,Strain at failure (%)", "Shelf life (d),Strength"]
)
def test_words_of_failure_in_an_aging_table(read, points, heading):
    assert points(read(f"temp_c,{heading} / 70,1,9 / 70,2,8")) == [(70, 1, 9), (70, 2, 8)]


def test_numbers_failed_are_no_property(read):
    with pytest.raises(InputError, match=r"counts failures.*--count"):
        read("temp_c,days,Number failed / 70,10,1 / 70,20,4")


def test_materials_are_kept_apart(read):
    text = "material,temp_c,life (d) / A,70,30 / B,70,50"
    with pytest.raises(InputError, match="--by 'material'"):
        read(text)
    assert units(read(text, by="material"), "B") == [(70, 50, 1, 50)]


def test_motorettes(reference):
    found = units(read_table(reference / "class_b_motorettes.csv", temperature_unit="C", time_unit="h"))
    assert (len(found), sum(unit[2] for unit in found), found[0]) == (40, 17, (150, 336, 0, 336))

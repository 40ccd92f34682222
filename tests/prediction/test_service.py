import numpy as np
import pandas as pd
import pytest
import truth
from truth import STRETCHED_TO_70_D, arrhenius

import agelife
from agelife.config.loading import validated
from agelife.config.study import Study
from agelife.store.records import tables_of
from agelife.study import fitting
from agelife.study.conditions import conditions_of, history_of
from agelife.study.left_out import Case
from agelife.study.predicting import predictions
from agelife.study.service import Service

SHIFT = arrhenius(90)
DUTY = [{"temperature": "15C", "time": "9month"}, {"temperature": "45C", "time": "3month"}]


def predicted(noise=0.0, **keys):
    """Return the result tables of a study with these keys, on generated readings whose truth is known."""
    study, cases = validated(Study, {"limits": {"limit": 0.7}, **keys}), [Case(truth.data(noise=noise)["all"])]
    fits = fitting.all_steps(study, cases)[1]
    return tables_of(predictions(study, cases, fits, Service.of(truth.ROOT, study, []))[0])


def test_a_duty_ages_at_its_mean_rate_not_at_its_mean_temperature():
    (row,) = predicted(service={"duty": DUTY})["predictions"]
    rate = 0.75 * SHIFT(15) + 0.25 * SHIFT(45)
    assert (row["life_days"], SHIFT(row["temperature_c"])) == pytest.approx((STRETCHED_TO_70_D / rate, rate), rel=1e-5)
    cool, warm = (each["design_days"] for each in predicted(at=["15C", "45C"])["predictions"])
    assert row["design_days"] == pytest.approx(1 / (0.75 / cool + 0.25 / warm), rel=0.01)


def test_the_property_after_an_age_and_the_oven_time_that_equals_it():
    tables = predicted(at="25C", ages="10y")
    age_d = 3652.5 * SHIFT(25)
    assert tables["ages"][0]["value"] == pytest.approx(truth.stretched(age_d), rel=1e-5)
    assert [row["oven_days"] for row in tables["oven_times"]] == pytest.approx(
        age_d / SHIFT([70, 85, 100, 115]), rel=1e-5
    )


def test_an_age_far_beyond_the_test_gets_no_value():
    near, far = predicted(at="70C", ages=["1y", "2y"])["ages"]  # the oldest specimen is as old as 147 d at 70 °C
    assert (near["value"], far.get("value")) == (pytest.approx(truth.stretched(365.25)), None)


@pytest.mark.parametrize("days", [30, 3000])
def test_the_life_that_remains(days):
    history = {"duty": {"temperature": "50C", "time": f"{days}d"}}
    (row,) = predicted(at="25C", history=history)["predictions"]
    assert row["remaining_days"] == pytest.approx(max(STRETCHED_TO_70_D - days * SHIFT(50), 0) / SHIFT(25), rel=1e-5)
    (row,) = predicted(0.01, at="25C", history=history)["predictions"]
    assert 0 <= row["remaining_design_days"] <= row["remaining_lower_days"] <= row["remaining_days"] < row["life_days"]


@pytest.mark.parametrize(("column", "error_k"), [("1c_hotter", 1), ("2c_cooler", -2)])
def test_an_oven_error_is_the_same_as_fitting_the_real_temperatures(column, error_k):
    table = truth.frame()
    real = agelife.fit(agelife.read_table(table.assign(temperature_c=table.temperature_c + error_k)), "hgt3087")
    (row,) = predicted(at="25C", methods="hgt3087")["predictions"]
    assert row[f"life_days_ovens_{column}"] == pytest.approx(real.life(25, limit=0.7).days, rel=1e-6)


HOURS = np.arange(48)
DAY_AND_NIGHT = np.where(HOURS % 4 == 0, 45, 15)
DATES = pd.date_range("2024-02-01", periods=48, freq="h")


@pytest.mark.parametrize(
    ("columns", "length_d"),
    [
        ({"Temp (°C)": [15, 45], "Hours": [36, 12]}, 2),
        ({"Temp (°C)": [45, 15, 15], "duration_h": [12, 16, 20]}, 2),
        ({"temperature_f": [59, 113], "share (%)": [75, 25]}, None),
        ({"time_h": HOURS, "temperature_c": DAY_AND_NIGHT}, 2),
        ({"timestamp": DATES, "temperature_c": DAY_AND_NIGHT, "RH %": HOURS}, 2),
        ({"Date": DATES.strftime("%d/%m/%Y %H:%M"), "温度/℃": DAY_AND_NIGHT}, 2),
        ({"temperature_c": DAY_AND_NIGHT}, None),
    ],
)
def test_duty_tables_and_logs(tmp_path, columns, length_d):
    pd.DataFrame(columns).to_csv(tmp_path / "store.csv", index=False)
    (condition,) = conditions_of(tmp_path, validated(Study, {"service": "store.csv"}))
    assert condition.duty.temperature_c[0] == pytest.approx([15, 45])
    assert condition.duty.share[0] == pytest.approx([0.75, 0.25])
    assert condition.length_d == pytest.approx(length_d)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("temperature_c,time_h\n15,10\n25,20\n35,30\n", "duration or elapsed"),
        ("temperature_c,share\n15,0.5\n25,0.5\n", "how long it lasted"),
        ("temperature,duration_h\n15,10\n25,20\n", "unit"),
        ("date,temperature_c\n2024-01-01,15\n2024-13-45,20\n", "line 3"),
    ],
)
def test_an_unclear_history_is_refused(tmp_path, text, words):
    (tmp_path / "store.csv").write_text(text)
    with pytest.raises(agelife.InputError, match=words):
        history_of(tmp_path, validated(Study, {"history": "store.csv"}))

"""Tables of one test, whose true life to 70 % at 40 °C is 11.4 years, and limits that suit their tables or not."""

import pytest
import truth

import agelife
from agelife.config.loading import validated
from agelife.config.study import Study
from agelife.study.checking import check_against_table
from agelife.study.left_out import cases_of

TABLES = truth.ROOT / "tests/reading/sheets"


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("relaxation_own_start", "auto"),
        ("relaxation_own_start_wide", "auto"),
        ("end_point_times", "auto"),
        ("failure_times", "auto"),
        ("measured_oven_temperatures", "auto"),
        ("measured_oven_temperatures", "hgt3087"),
    ],
)
def test_each_gives_the_true_life(name, method):
    life = agelife.fit(agelife.read_table(TABLES / f"{name}.csv"), method).life(40, retention=0.7)
    assert life.days / 365.25 == pytest.approx(11.4, rel=0.05)


def check(data, limit):
    study = validated(Study, {"table": "table.csv", "limits": {"limit": limit}})
    check_against_table(study, cases_of(list(data.series.values()), ()))
    return study.limits[0].value


def test_a_limit_in_percent_is_taken_for_a_property_in_percent_only():
    assert check(truth.paper("epdm8106_seal"), "50%") == 50
    with pytest.raises(agelife.InputError, match="--retention 50%"):
        check(truth.data(lambda age: 20 * truth.stretched(age), unaged=20), "50%")

"""Files with the faults that users meet: each is read rightly or refused with its cause, and none is misread."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from reading.cluttered_sheets import Case, TrueSeries, judge

from agelife import InputError, fit, read_table
from agelife.reading.exposure import read_exposure
from agelife.reading.record_options import RecordOptions
from agelife.series import PER_READING

FIELD = Path(__file__).parent / "field"
CASES = json.loads((FIELD / "expected.json").read_text(encoding="utf-8"))
TOLERANCE = 0.005


def cases_with(key):
    return [name for name, case in CASES.items() if case.get(key)]


def read(case, **options):
    (path,) = (FIELD / file for file in case["files"])
    if case["kind"] == "record":
        return read_exposure(path, RecordOptions(**options))
    return read_table(path, **options)


def attempt(case, options):
    """What was read and None, or else None and the message of the refusal."""
    try:
        return read(case, **options), None
    except InputError as refusal:
        return None, str(refusal)


def mean_rate(record):
    """The mean over a record of an Arrhenius rate with 80 kJ/mol, which is 1 at 25 °C."""
    rates = np.exp(80_000 / 8.314462618 * (1 / 298.15 - 1 / (record.temperature_c + 273.15)))
    return np.average(rates, weights=record.weight)


def assert_right(case, data):
    if case["kind"] == "aging":
        series = [TrueSeries(name, each["rows"], each["unaged"]) for name, each in case["series"].items()]
        assert judge(Case(FIELD / case["files"][0], series, case.get("blocks", []), set()), data) == ""
    elif case["kind"] == "failures":
        (series,) = data.series.values()
        assert series.holds_failures
        assert len(series.value) == case["units"]
        model = fit(series, "global", distribution="lognormal")
        assert model.life(case["at_c"]).days == pytest.approx(case["median_days"], rel=TOLERANCE)
        assert model.ea_kj_mol == pytest.approx(case["ea_kj_mol"], rel=TOLERANCE)
    else:
        twin = read_exposure(FIELD / case["twin"], RecordOptions())
        assert mean_rate(twin) / mean_rate(data) == pytest.approx(case["life_ratio"], rel=TOLERANCE)


def offers(message, option, value):
    """Whether a message spells out an option, as a flag or as a key, with the value or one of the values."""
    name = option.replace("_", "[-_]")
    values = "|".join(map(re.escape, value if isinstance(value, list) else [value]))
    return bool(re.search(rf"""\b{name}[ :=\['"]+({values})(?!\w)""", message))


def test_every_case_and_file_is_tried():
    named = {file for case in CASES.values() for file in case["files"]}
    named |= {CASES[name]["twin"] for name in cases_with("twin")}
    assert len(CASES) >= 29
    assert named == {path.name for path in FIELD.iterdir()} - {"expected.json"}


@pytest.mark.parametrize("name", CASES)
def test_a_case_is_right_or_refused_with_its_cause(name):
    case = CASES[name]
    outcomes = [attempt(case, {})]
    if case["options"]:
        outcomes.append(attempt(case, case["options"]))
    results = [data for data, refusal in outcomes if refusal is None]
    for data in results:
        assert_right(case, data)
    if not results:
        refusals = "\n".join(refusal for _, refusal in outcomes)
        assert any(word in refusals for word in case["may_refuse"]), refusals


@pytest.mark.parametrize("name", cases_with("must_tell"))
def test_the_user_is_told(name):
    data, refusal = attempt(CASES[name], {})
    told = refusal or "\n".join(data.account.lines())
    assert [word for word in CASES[name]["must_tell"] if word not in told] == []


@pytest.mark.parametrize("name", cases_with("advice"))
def test_advice_does_not_spoil_the_answer(name):
    case = CASES[name]
    for options in ({}, case["options"]):
        data, refusal = attempt(case, options)
        while refusal:
            offered = {option: value for option, value in case["advice"].items() if offers(refusal, option, value)}
            if offered.items() <= options.items():
                break
            options = options | offered
            data, refusal = attempt(case, options)
        if refusal is None:
            assert_right(case, data)


@pytest.mark.parametrize("name", cases_with("blocks"))
def test_stated_blocks_give_the_readings(name):
    case = CASES[name]
    assert_right(case, read(case, blocks=case["blocks"]))


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case["kind"] != "record"])
def test_the_blocks_of_a_result_give_the_same_readings(name):
    case = CASES[name]
    outcomes = [attempt(case, options) for options in ({}, case["options"])]
    results = [data for data, refusal in outcomes if refusal is None]
    assert results or case["may_refuse"]
    for data in results:
        again = read(case, blocks=data.blocks)
        for first, second in zip(data.series.values(), again.series.values(), strict=True):
            assert second.unaged == pytest.approx(first.unaged)
            for attribute in PER_READING:
                np.testing.assert_array_equal(getattr(second, attribute), getattr(first, attribute), attribute)


def test_the_fields_above_a_report_do_not_enter_the_names_of_its_series():
    assert list(read_table(FIELD / "chinese_report.xlsx").series) == ["拉伸强度(MPa)", "拉断伸长率(%)"]

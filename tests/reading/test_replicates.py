"""The numbers check the reading: derived rows are found whatever their labels, and true replicates are left alone."""

import string

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reading.conftest import save_files
from reading.other_labs import text

from agelife import InputError, read_table

OVENS, DAYS = (70, 85, 100), (3, 7, 14, 21, 42)
STATISTICS = {
    "mean": lambda values, start: round(np.mean(values), 1),
    "median": lambda values, start: np.median(values),
    "least": lambda values, start: min(values),
    "sd": lambda values, start: round(np.std(values, ddof=1), 2),
    "cv": lambda values, start: round(100 * np.std(values, ddof=1) / np.mean(values), 1),
    "range": lambda values, start: round(np.ptp(values), 1),
    "count": lambda values, start: len(values),
    "change": lambda values, start: round(100 * (np.mean(values) / start - 1), 1),
    "retention": lambda values, start: round(100 * np.median(values) / start),
    "difference": lambda values, start: round(np.mean(values) - start, 1),
}


def generated(rng, specimens=3, start=18.0, scatter=0.03, size=0.0, rate=0.0, ovens=OVENS):
    """The readings at each oven and day. Specimens that are measured again have a size and a rate of their own."""
    test = {}
    for oven in ovens:
        sizes, rates = np.exp(np.array([[size], [rate]]) * rng.standard_normal((2, specimens)))
        for day in (0, *DAYS):
            mean = start * sizes * np.exp(-((rates * 3.5 ** ((oven - 70) / 15) * day / 350) ** 0.7))
            test[oven, day] = np.round(mean * np.exp(scatter * rng.standard_normal(specimens)), 1).tolist()
    return test


def rows_of(test, form, labels, derived):
    """One oven or all of them in one form. ``derived`` pairs a label with its statistic."""
    ovens = list(dict.fromkeys(oven for oven, _ in test))
    names = [*labels, *(label for label, _ in derived)]
    lanes = {
        (oven, day): [*values, *(float(STATISTICS[kind](values, np.mean(test[oven, 0]))) for _, kind in derived)]
        for (oven, day), values in test.items()
    }
    down = [(oven, day, i) for oven, day in test for i in range(len(names))]
    if form == "rows":
        body = [[oven, day, names[i], lanes[oven, day][i]] for oven, day, i in down]
        return [["Temp (°C)", "Time (d)", "Specimen", "Strength (MPa)"], *body]
    if form == "typed once":
        body = [
            [oven if not i else "", 24 * day if not i else "", names[i], lanes[oven, day][i]] for oven, day, i in down
        ]
        return [["Temperatur [°C]", "Zeit [h]", "Nr.", "Festigkeit"], *body]
    if form == "conditions":
        body = [[f"{oven}°C × {day} d", names[i], lanes[oven, day][i]] for oven, day, i in down]
        return [["Condition", "No.", "Strength"], *body]
    if form in ("columns", "turned"):
        rows = [["Temp (°C)", "Time (d)", *(f"Specimen {label}" for label in labels), *names[len(labels) :]]]
        rows += [[*cell, *values] for cell, values in lanes.items()]
        return rows if form == "columns" else list(map(list, zip(*rows, strict=True)))
    if form == "ovens":
        body = [
            [day, name, *(lanes[oven, day][i] for oven in ovens)] for day in (0, *DAYS) for i, name in enumerate(names)
        ]
        return [["Days", "Specimen", *(f"{oven} °C" for oven in ovens)], *body]
    body = [
        [oven, name, *(lanes[oven, day][i] for day in (0, *DAYS))] for oven in ovens for i, name in enumerate(names)
    ]
    return [["Temp (°C)", "Specimen", "Unaged", *(f"{day} d" for day in DAYS)], *body]


def files_of(test, form, spread, labels, derived):
    if spread == "one table":
        return {"lab.csv": text(rows_of(test, form, labels, derived), ";")}
    tables = {
        oven: rows_of({cell: v for cell, v in test.items() if cell[0] == oven}, form, labels, derived) for oven in OVENS
    }
    if form in ("rows", "columns"):
        tables = {oven: [row[1:] for row in rows] for oven, rows in tables.items()}
    if spread == "blocks":
        return {
            "lab.csv": text([row for oven, rows in tables.items() for row in ([f"Oven {oven} °C"], *rows, [])], ";")
        }
    if spread == "files":
        return {f"lab_{oven}C.csv": text(rows, "\t", ",") for oven, rows in tables.items()}
    return {"lab.xlsx": {f"{oven} °C": rows for oven, rows in tables.items()}}


def aged_rows(series):
    return sorted(
        zip(*(each[series.aged] for each in (series.temperature_c, series.time_d, series.value)), strict=True)
    )


FORMS = ["rows", "typed once", "conditions", "columns", "turned", "ovens", "times"]
WORDS = st.text(string.ascii_lowercase + "äßжλ値", min_size=1, max_size=7)


def test_a_known_test_gives_its_readings_or_a_refusal(tmp_path):
    was_read = []

    @settings(derandomize=True, max_examples=100, deadline=None)
    @given(
        seed=st.integers(0, 10**6),
        specimens=st.integers(2, 5),
        start=st.sampled_from([18.0, 95.0, 450.0]),
        form=st.sampled_from(FORMS),
        spread=st.sampled_from(["one table", "one table", "blocks", "files", "sheets"]),
        derived=st.lists(
            st.tuples(WORDS, st.sampled_from(list(STATISTICS))), max_size=3, unique_by=(lambda x: x[0], lambda x: x[1])
        ),
    )
    def check(seed, specimens, start, form, spread, derived):
        test = generated(np.random.default_rng(seed), specimens, start)
        files = files_of(test, form, spread, range(1, specimens + 1), derived)
        try:
            (series,) = read_table(save_files(tmp_path, files), unaged="pooled").series.values()
        except InputError:
            was_read.append(False)
            return
        was_read.append(True)
        assert aged_rows(series) == sorted(
            (*pull, value) for pull, values in test.items() for value in values if pull[1]
        )

    check()
    assert len(was_read) == 100
    assert sum(was_read) >= 90


@pytest.mark.parametrize("form", FORMS)
def test_derived_rows_need_no_option(save, form):
    test = generated(np.random.default_rng(1))
    derived = [("gns", "mean"), ("spr", "sd"), ("ændr", "change")]
    data = read_table(save(files_of(test, form, "one table", (1, 2, 3), derived)))
    assert len(aged_rows(data["all"])) == 45
    assert "standard deviation" in " ".join([*data.account.notes, *(skip.reason for skip in data.account.skipped)])


def test_precise_specimens_are_not_taken_for_statistics_of_the_rows_beneath_them(save):
    test = generated(np.random.default_rng(1), 5, scatter=0.005)
    derived = [("sp", "range"), ("ændr", "change"), ("ant", "count")]
    assert len(aged_rows(read_table(save(files_of(test, "rows", "one table", range(1, 6), derived)))["all"])) == 75


def test_means_are_read_where_they_are_all_there_is(read, points):
    rows = "70,1,Mean,9 / 70,1,S.D.,0.2 / 70,2,Mean,8 / 70,2,S.D.,0.3"
    assert points(read(f"temp_c,days,statistic,y / {rows}")) == [(70, 1, 9), (70, 2, 8)]


def side_by_side(headings, other):
    test = generated(np.random.default_rng(2), 2)
    return text([["temp_c", "days", *headings], *([*cell, a, other(b)] for cell, (a, b) in test.items())])


@pytest.mark.parametrize(
    ("headings", "other", "cause"),
    [
        (("Keverék 1", "Keverék 2"), lambda value: round(0.8 * value, 1), "steadily apart"),
        (("Specimen 1", "Specimen 2"), lambda value: round(0.6 * value, 1), "steadily apart"),
        (("y 1", "y 2"), lambda value: 12.5, "stays the same"),
    ],
)
def test_another_compound_or_quantity_is_not_pooled(read, headings, other, cause):
    with pytest.raises(InputError, match=f"{cause}.*--properties.*--pool together"):
        read(side_by_side(headings, other))
    assert list(read(side_by_side(headings, other), properties=headings).series) == list(headings)
    assert read(side_by_side(headings, other), pool="together")["all"].aged.sum() == 30


def test_a_small_steady_gap_is_a_finding(read):
    series = read(side_by_side(("Keverék 1", "Keverék 2"), lambda value: round(0.91 * value, 1)))["all"]
    assert series.findings[0].code == "replicates_apart"


def test_compounds_in_rows_with_no_label(read):
    rows = [[*cell, v] for start in (18, 11) for cell, (v,) in generated(np.random.default_rng(3), 1, start).items()]
    with pytest.raises(InputError, match=r"steadily apart.*--by"):
        read(text([["temp_c", "days", "y"], *rows]))


@pytest.mark.parametrize("form", ["rows", "columns"])
@pytest.mark.parametrize("design", [{"scatter": 0.003}, {"scatter": 0.15}, {"scatter": 0.01, "rate": 0.15}])
def test_true_replicates_raise_no_alarm(save, form, design):
    alarms = 0
    for seed in range(10):
        test = generated(np.random.default_rng(seed), **design)
        series = read_table(save(files_of(test, form, "one table", (1, 2, 3), [])))["all"]
        alarms += bool(series.findings) or len(series.value) != 54
    assert alarms == 0


def test_specimens_of_their_own_size_become_shares(save):
    test = generated(np.random.default_rng(4), start=250, scatter=0.003, size=0.08)
    series = read_table(save(files_of(test, "columns", "one table", (1, 2, 3), [])))["all"]
    shares = [(*cell, v / v0) for cell, values in test.items() for v, v0 in zip(values, test[cell[0], 0], strict=True)]
    assert (aged_rows(series), series.unaged) == (sorted(row for row in shares if row[1]), 1)


def test_own_starts_on_request(read, points):
    data = read("temp_c,days,Mass before,Mass after / 70,1,2,1.9 / 70,2,4,3.6", unaged="own")
    assert points(data) == [(70, 1, 0.95), (70, 2, 0.9)]
    with pytest.raises(InputError, match="that at 80 °C has none"):
        read("temp_c,days,y / 70,0,10 / 70,1,9 / 80,1,8", unaged="own")
    with pytest.raises(InputError, match="no cell holds 'onw'"):
        read("temp_c,days,y / 70,0,10 / 70,1,9", unaged="onw")


def test_starts_that_cannot_be_tested_are_doubted(read):
    (finding,) = read("temp_c,days,y / 70,0,10 / 70,1,9 / 80,0,14 / 80,1,11")["all"].findings
    assert (finding.severity, "--unaged own" in finding.advice) == ("critical", True)


def test_two_properties_in_a_cell_are_neither_replicates_nor_derived(read):
    rows = [[*cell, f"{a}/{round(20 * b)}"] for cell, (a, b) in generated(np.random.default_rng(5), 2).items()]
    with pytest.raises(InputError, match="too unlike 'TS/EB #1'"):
        read(text([["temp_c", "days", "TS/EB"], *rows]))

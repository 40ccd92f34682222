import numpy as np
import pandas as pd

from agelife.series import Series
from agelife.store.layout import COLUMNS
from agelife.store.readings import read_tidy, series_facts, write_tidy
from agelife.study.left_out import Case, Omission

LAST_PASSED_D = [0.0, 20.0, 60.0]


def series(name, **columns):
    """Return three readings from one oven, with any further columns."""
    time_d = np.array([10.0, 30.0, 60.0])
    value = np.array([1.0, 1.0, 0.0])
    return Series(name, np.full(3, 70.0), time_d, value, np.zeros(3, dtype=int), rising=True, **columns)


def failure_times():
    """Return inspected units, of which the second is left out."""
    units = series("units", specimen=np.array([1, 0, 2]), sound_at_d=np.array(LAST_PASSED_D))
    return Case(units, left_out={1: Omission("dropped", ("auto",))})


def test_failure_times_have_the_last_passed_inspection_under_both_names(tmp_path):
    write_tidy(tmp_path / "tidy.csv", [failure_times(), Case(series("readings"))])
    table = pd.read_csv(tmp_path / "tidy.csv")
    assert tuple(table) == (*COLUMNS["tidy"], "specimen", "sound_at_d", "last_passed_d")
    assert table.last_passed_d[:3].tolist() == LAST_PASSED_D
    assert table.last_passed_d.equals(table.sound_at_d)


def test_readings_of_a_property_have_neither_column(tmp_path):
    write_tidy(tmp_path / "tidy.csv", [Case(series("readings"))])
    assert tuple(pd.read_csv(tmp_path / "tidy.csv")) == COLUMNS["tidy"]


def test_the_last_passed_inspection_is_read_from_sound_at_d(tmp_path):
    path = tmp_path / "tidy.csv"
    written = failure_times()
    write_tidy(path, [written])
    table = pd.read_csv(path)
    for edited in (table, table.assign(last_passed_d=5.0), table.drop(columns="last_passed_d")):
        edited.to_csv(path, index=False)
        (case,) = read_tidy(path, series_facts([written]))
        assert case.series.sound_at_d.tolist() == LAST_PASSED_D
        assert case.series.specimen.tolist() == [1, 0, 2]
        assert case.series.time_d.tolist() == [10, 30, 60]
        assert case.left_out == written.left_out

"""Whatever is done to a file, each reader gives a result or an ``InputError``."""

import io
import math
import os
import shutil
import tempfile
import zipfile
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from agelife import InputError, read_table
from agelife.reading.exposure import read_exposure
from agelife.reading.record_options import RecordOptions
from agelife.thermal.analysis import analyse
from agelife.thermal.options import KineticsOptions

TESTS = Path(__file__).parents[1]
TEXTS = [
    *sorted((TESTS / "reading/loggers").iterdir()),
    *sorted((TESTS / "thermal/exports").glob("*/r5.*")),
    TESTS / "thermal/exports/peaks_kelvin_under_celsius.csv",
    TESTS / "files/data/gbk_nitrile.csv",
]
WORKBOOKS = {"padded_percent_format.xlsx": 25, "old_excel.xls": 10, "libreoffice.ods": 10}
THOROUGHNESS = int(os.environ.get("AGELIFE_DAMAGE_FACTOR", "1"))
SCRAPS = [b"", b"\n", b",", b";", b"\t", b'"', b"-", b":", b"0", b"99999999999", b"e308", b"\xff", b"\x00", b"%", b" h"]
HARMS = st.lists(
    st.tuples(
        st.integers(0, 999),
        st.sampled_from([0, 0, 1, 1, 5, 40, 10**6]),
        st.sampled_from(SCRAPS) | st.binary(max_size=4),
    ),
    min_size=1,
    max_size=4,
)


def quick(examples):
    return settings(
        derandomize=True, max_examples=examples * THOROUGHNESS, deadline=None, suppress_health_check=list(HealthCheck)
    )


def harmed(data, harms):
    """Each harm replaces some bytes. Its place is cubed, so that many hit the header."""
    for place, length, scrap in harms:
        start = int(len(data) * (place / 1000) ** 3)
        data = data[:start] + scrap + data[start + length :]
    return data


def as_aging_table(path):
    assert read_table(path).series


def as_temperature_record(path):
    record = read_exposure(path, RecordOptions())
    assert 0 < record.weight.sum() < float("inf")
    assert -150 <= record.temperature_c.min() <= record.temperature_c.max() <= 1500


def as_thermal_analysis(path):
    """A run needs others at further heating rates, so every file in its folder takes part."""
    files = tuple(sorted(file.name for file in path.parent.iterdir()))
    assert math.isfinite(analyse(path.parent, KineticsOptions(files=files)).ea_kj_mol)


def read_all_ways(path, data, counts):
    """Try each reader on the data. ``counts`` gains one for each that reads it, and one for the try."""
    path.write_bytes(data)
    counts["tried"] += 1
    for reader in (as_aging_table, as_temperature_record, as_thermal_analysis):
        try:
            reader(path)
        except InputError:
            continue
        counts[reader] += 1


def test_damaged_text(tmp_path):
    counts = Counter()

    @quick(150)
    @given(sample=st.sampled_from(TEXTS), harms=HARMS)
    def check(sample, harms):
        folder = Path(tempfile.mkdtemp(dir=tmp_path))
        if sample.stem == "r5":
            shutil.copytree(sample.parent, folder, dirs_exist_ok=True)
        read_all_ways(folder / sample.name, harmed(sample.read_bytes(), harms), counts)

    check()
    # Damage to a comment or a spare column leaves a file readable. Each floor is a half or less of what is read.
    assert counts[as_temperature_record] >= counts["tried"] / 8, counts
    assert counts[as_thermal_analysis] >= counts["tried"] / 50, counts
    assert counts[as_aging_table] >= counts["tried"] / 50, counts


def harmed_inside(data, harms):
    """A sound archive whose cells are harmed, or a compound file that keeps its length."""
    if not data.startswith(b"PK"):
        return harmed(data, [(place, len(scrap), scrap) for place, _, scrap in harms])
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            holds_cells = name.endswith(("sheet1.xml", "content.xml"))
            new.writestr(name, harmed(old.read(name), harms) if holds_cells else old.read(name))
    return packed.getvalue()


@pytest.mark.parametrize("name", WORKBOOKS)
def test_damaged_workbooks(tmp_path, name):
    counts = Counter()

    @quick(WORKBOOKS[name])
    @given(harm=st.sampled_from([harmed_inside, harmed]), harms=HARMS)
    def check(harm, harms):
        read_all_ways(tmp_path / name, harm((TESTS / "files/data" / name).read_bytes(), harms), counts)

    check()
    assert 0 < counts[as_aging_table] < counts["tried"], counts

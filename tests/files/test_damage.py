"""Whatever is done to a file, each reader gives a result or an ``InputError``."""

import io
import os
import zipfile
from contextlib import suppress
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


def read_all_ways(path, data):
    path.write_bytes(data)
    with suppress(InputError):
        assert read_table(path).series
    with suppress(InputError):
        record = read_exposure(path, RecordOptions())
        assert 0 < record.weight.sum() < float("inf")
        assert -150 <= record.temperature_c.min() <= record.temperature_c.max() <= 1500
    with suppress(InputError):
        analyse(path.parent, KineticsOptions(files=(path.name,)))


@quick(150)
@given(sample=st.sampled_from(TEXTS), harms=HARMS)
def test_damaged_text(tmp_path_factory, sample, harms):
    read_all_ways(tmp_path_factory.getbasetemp() / "damaged.csv", harmed(sample.read_bytes(), harms))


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
    @quick(WORKBOOKS[name])
    @given(harm=st.sampled_from([harmed_inside, harmed]), harms=HARMS)
    def check(harm, harms):
        read_all_ways(tmp_path / name, harm((TESTS / "files/data" / name).read_bytes(), harms))

    check()

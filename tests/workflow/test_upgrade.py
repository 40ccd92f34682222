"""A working folder as agelife 0.1.0 left it, with Snakemake's records. The archive was made by

agelife analyze seal.csv --at 25C --retention 70% --method hgt3087 --method ptt --dir .
"""

import tarfile

import pandas as pd
import pytest
from commands import agelife, jobs_run_by, result
from truth import ROOT


@pytest.fixture
def folder(tmp_path):
    with tarfile.open(ROOT / "tests/data/working_folder_0.1.0.tar.gz") as archive:
        archive.extractall(tmp_path / "old", filter="data")
    return tmp_path / "old"


def test_it_reruns_with_the_same_lives_and_keeps_its_study_and_table(folder):
    given = {path: path.read_bytes() for path in (folder / "config/studies/seal.yaml", folder / "data/raw/seal.csv")}
    columns = ["series", "method", "temperature_c", "limit", "life_days", "lower_days"]
    before = result(folder, "seal", "predictions")[columns]
    assert {"seal/tidy", "seal/report"} < jobs_run_by(folder, lambda: agelife("run", "--dir", folder))
    pd.testing.assert_frame_equal(result(folder, "seal", "predictions")[columns], before, rtol=1e-9)
    assert given == {path: path.read_bytes() for path in given}

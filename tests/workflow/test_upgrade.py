"""A working folder as agelife 0.1.0 left it, with Snakemake's records. The archive was made by

agelife analyze seal.csv --at 25C --retention 70% --method hgt3087 --method ptt --dir .
"""

import io
import os
import shutil
import subprocess
import sys
import tarfile

import pandas as pd
import pytest
from commands import agelife, edit, jobs_run_by, result
from truth import ROOT

from agelife.cli.main import main


@pytest.fixture
def folder(tmp_path):
    with tarfile.open(ROOT / "tests/data/working_folder_0.1.0.tar.gz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Python 3.11.4 and later have it
        archive.extractall(tmp_path / "work")
    return tmp_path / "work"


BOUNDS_OF_FIRST_RELEASE = """
import agelife
assert agelife.__version__ == "0.1.0"
data = agelife.read_table("data/raw/seal.csv")
print(*(agelife.fit(data, method).life(25, retention=0.7).lower_days for method in ("hgt3087", "ptt")))
"""


def bounds_of_first_release(folder):
    """The lower bounds that 0.1.0 gives on this computer, or None if the checkout lacks that commit.

    They come from a numerical derivative, so their ninth digit depends on the processor that computed them.
    """
    archive = subprocess.run(["git", "archive", "b66c8e0", "src"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        return None
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(folder.parent / "first_release")
    environment = os.environ | {"PYTHONPATH": str(folder.parent / "first_release/src")}
    printed = subprocess.check_output([sys.executable, "-c", BOUNDS_OF_FIRST_RELEASE], cwd=folder, env=environment)
    return [float(days) for days in printed.split()]


def test_it_reruns_with_the_same_lives_and_keeps_its_study_and_table(folder):
    given = {path: path.read_bytes() for path in (folder / "config/studies/seal.yaml", folder / "data/raw/seal.csv")}
    columns = ["series", "method", "temperature_c", "limit", "life_days", "lower_days"]
    before = result(folder, "seal", "predictions")[columns]
    before["lower_days"] = bounds_of_first_release(folder) or before["lower_days"]
    assert before.life_days.notna().tolist() == [True, True]
    # If the predictions were not made again, the old file would be compared with itself.
    jobs = jobs_run_by(folder, lambda: agelife("run", "--dir", folder))
    assert {"seal/tidy", "seal/predictions", "seal/report"} < jobs
    pd.testing.assert_frame_equal(result(folder, "seal", "predictions")[columns], before, rtol=1e-9)
    assert given == {path: path.read_bytes() for path in given}
    assert not (folder / "kept").exists()


def test_the_same_analyze_takes_in_a_new_table_and_keeps_the_edits(folder, analyze):
    study, table = folder / "config/studies/seal.yaml", folder / "data/raw/seal.csv"
    first, source = table.read_bytes(), shutil.copy(table, folder.parent / "seal.csv")
    edit(study, "25C", "30C")
    edit(source, "\n70,", "\n71,")
    assert analyze(source, "--at", "25C", "--retention", "70%", "--method", "hgt3087", "--method", "ptt") == (0, "")
    assert ("30C" in study.read_text("utf-8"), table.read_bytes()) == (True, source.read_bytes())
    assert [path.read_bytes() for path in folder.glob("kept/*/data/raw/*")] == [first]


def test_what_a_deleted_study_left_is_found_and_put_aside(folder, capsys):
    (folder / "config/studies/seal.yaml").unlink()
    assert main(["check", "--dir", str(folder)]) == 2
    assert "reports/seal.html, results/seal." in capsys.readouterr().err
    (folder / "reports/index.html").unlink()
    agelife("clean", "--dir", folder)
    assert not [*folder.glob("results/*"), *folder.glob("reports/*")]
    assert len([*folder.glob("kept/*/reports/seal.html"), *folder.glob("kept/*/results/seal/*.csv")]) == 13

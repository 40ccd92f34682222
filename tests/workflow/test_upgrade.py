"""Working folders as earlier releases left them. The archive of 0.1.0, with Snakemake's records, was made by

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
from commands import add_study, agelife, edit, jobs_run_by, result
from public_names import columns_by_table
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


def environment_of_release(commit, place):
    """Unpack a release, and return the environment that runs it, or None if the checkout lacks that commit."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        return None
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(place)
    return os.environ | {"PYTHONPATH": str(place / "src")}


def bounds_of_first_release(folder):
    """The lower bounds that 0.1.0 gives on this computer, or None if the checkout lacks that commit.

    They come from a numerical derivative, so their ninth digit depends on the processor that computed them.
    """
    environment = environment_of_release("b66c8e0", folder.parent / "first_release")
    if environment is None:
        return None
    printed = subprocess.check_output([sys.executable, "-c", BOUNDS_OF_FIRST_RELEASE], cwd=folder, env=environment)
    return [float(days) for days in printed.split()]


# In release 0.1.0, auto bends its line for this table, and so writes ea_step0.
WIDE_STUDY = """\
table: {file: data/raw/nbr26_seal.csv, unaged: 1}
natural: {file: data/raw/shelf.csv, unaged: 1}
methods: [auto, global, hgt3087]
at: [25C]
service: [{name: shed, duty: [{temperature: 15C, share: 50%}, {temperature: 35C, share: 50%}]}]
history: {duty: [{temperature: 40C, time: 30d}]}
limits: [{limit: 0.3}]
ages: [10y]
"""


@pytest.mark.parametrize(("commit", "version"), [("b66c8e0", "0.1.0"), ("9ec0084", "0.2.0")])
def test_a_folder_of_each_release_reruns_whole_with_every_column(tmp_path, commit, version):
    environment = environment_of_release(commit, tmp_path / "release")
    if environment is None:
        pytest.skip(f"the checkout lacks the commit {commit}")
    work = tmp_path / "work"
    add_study(work, "seal").write_text(WIDE_STUDY)
    shutil.copy(ROOT / "data/raw/nbr26_seal.csv", work / "data/raw")
    (work / "data/raw/shelf.csv").write_text("temperature_c,time_d,value\n25,365,0.8\n25,730,0.74\n25,1460,0.62\n")
    agelife("run", "--dir", work, env=environment)
    columns, lives = columns_by_table(work), result(work, "seal", "predictions").query("method != 'auto'")
    assert f"made with agelife {version}, and are recomputed" in agelife("verify", "--dir", work, status=1).stdout

    agelife("run", "--dir", work)
    columns_now = columns_by_table(work)
    assert len(columns) > 10
    for table, names in columns.items():
        assert set(names) <= set(columns_now[table]), table
    assert "ea_step0" in columns_now["seal/rate_models"]
    kept_columns = ["method", "condition", "life_days", "lower_days", "remaining_days"]
    lives_now = result(work, "seal", "predictions").query("method != 'auto'")
    pd.testing.assert_frame_equal(lives_now[kept_columns], lives[kept_columns], rtol=1e-5)
    assert not (work / "kept").exists()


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

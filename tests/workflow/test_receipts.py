"""Whatever is done to a working folder, the next run ends with the results of a fresh one, and loses no edited file."""

import contextlib
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import psutil
import pytest
from commands import agelife, edit, jobs_run_by, outputs, result, snakemake
from truth import RAW

from agelife import InputError
from agelife.pipeline import job_files
from agelife.pipeline.job_files import JobFile
from agelife.pipeline.publishing import publishing

pytestmark = pytest.mark.xdist_group("receipts")
STUDY = Path("config/studies/seal.yaml")
TABLE = Path("data/raw/seal.csv")
SEAL = "table: {file: data/raw/seal.csv, unaged: 1}\nmethods: [hgt3087]\nat: [25C]\nlimits: [{limit: 0.3}]\n"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A folder in which the study has run. Tests change only copies of it."""
    folder = tmp_path_factory.mktemp("finished")
    for path in (STUDY, TABLE):
        (folder / path).parent.mkdir(parents=True)
    (folder / STUDY).write_text(SEAL)
    shutil.copy(RAW / "nbr26_seal.csv", folder / TABLE)
    agelife("run", "--dir", folder)
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "work")


def fresh_outputs(folder):
    """What the folder's study and table give where nothing has run before."""
    fresh = folder.with_name(f"fresh_{time.monotonic_ns()}")
    for part in ("config", "data"):
        shutil.copytree(folder / part, fresh / part)
    agelife("run", "--dir", fresh)
    return outputs(fresh)


def kept(folder):
    return {path.read_bytes() for path in folder.glob("kept/**/*") if path.is_file()}


def life_days(folder):
    return round(result(folder, "seal", "predictions").life_days[0])


def test_an_edited_step_is_kept_aside_and_made_again(folder, finished):
    tidy = result(folder, "seal", "tidy")
    tidy.assign(time_d=2 * tidy.time_d).to_csv(folder / "results/seal/tidy.csv", index=False)
    edited = (folder / "results/seal/tidy.csv").read_bytes()
    assert "Kept results/seal/tidy.csv" in agelife("run", "--dir", folder).stdout
    assert kept(folder) == {edited}
    assert outputs(folder) == outputs(finished)


@pytest.mark.parametrize(
    "options", [{"encoding": "utf-8-sig"}, {"sep": ";", "decimal": ","}, {"float_format": "%.0f"}], ids=str
)
def test_a_result_that_excel_has_saved_is_made_again(folder, finished, options):
    result(folder, "seal", "predictions").to_csv(folder / "results/seal/predictions.csv", index=False, **options)
    agelife("run", "--dir", folder)
    assert outputs(folder) == outputs(finished)
    assert len(kept(folder)) == 1


def test_a_copy_without_snakemakes_records_reruns_just_what_has_changed(folder):
    shutil.rmtree(folder / ".snakemake")
    assert not jobs_run_by(folder, lambda: snakemake(folder))
    edit(folder / STUDY, "limit: 0.3", "limit: 0.5")
    before = outputs(folder)
    assert "rule predictions" in snakemake(folder, "--dry-run")
    assert outputs(folder) == before
    jobs = jobs_run_by(folder, lambda: agelife("run", "--dir", folder))
    assert jobs == {"seal/predictions", "seal/findings", "seal/report", "index"}
    assert outputs(folder) == fresh_outputs(folder)


def test_plain_snakemake_notices_an_older_table_in_such_a_copy(folder, finished):
    shutil.rmtree(folder / ".snakemake")
    edit(folder / TABLE, "\n333,", "\n336,")
    os.utime(folder / TABLE, (1e9, 1e9))
    snakemake(folder)
    assert life_days(folder) > 1.1 * life_days(finished)


def test_results_from_a_copy_that_ran_with_other_settings_are_made_again(folder, finished):
    other = shutil.copytree(folder, folder.with_name("laptop"))
    agelife("run", "--dir", other, "--", "--config", "at=40C")
    for part in ("results", "reports"):
        shutil.copytree(other / part, folder / part, dirs_exist_ok=True)
    agelife("run", "--dir", folder)
    assert outputs(folder) == outputs(finished)


def start_run(folder):
    command = [sys.executable, "-m", "agelife", "run", "--dir", folder]
    # Tests that run in the background would otherwise hand down that Ctrl+C is ignored.
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(command, start_new_session=True, preexec_fn=heed_ctrl_c, **quiet)


def running_job(folder, run, step):
    """Wait until the job of this step has looked at its inputs and begun its work, and return its process."""
    while run.poll() is None:
        for scratch in (folder / job_files.FOLDER).glob("*.[0-9]*"):
            with contextlib.suppress(psutil.Error, ValueError):
                process = psutil.Process(int(scratch.suffix[1:]))
                if f"{step}.py" in " ".join(process.cmdline()):
                    return process
        time.sleep(0.002)
    raise AssertionError(f"the run ended before the step {step} was seen")


@pytest.mark.parametrize(("changed", "old", "new"), [(TABLE, "\n333,", "\n336,"), (STUDY, "limit: 0.4", "limit: 0.5")])
def test_a_job_that_outlives_its_run_cannot_overwrite_a_later_result(folder, changed, old, new):
    edit(folder / STUDY, "limit: 0.3", "limit: 0.4")
    run = start_run(folder)
    orphan = running_job(folder, run, "predictions")
    orphan.suspend()
    try:
        run.kill()
        run.wait()
        edit(folder / changed, old, new)
        agelife("run", "--dir", folder)
        later = outputs(folder)
    finally:
        orphan.resume()
    while orphan.is_running() and orphan.status() != psutil.STATUS_ZOMBIE:
        time.sleep(0.05)
    assert outputs(folder) == later == fresh_outputs(folder)


@pytest.mark.parametrize(("event", "cause"), [("edit", "was changed during the run"), ("cancel", "has taken over")])
def test_a_job_publishes_nothing_if_its_input_changes_or_it_is_cancelled(tmp_path, monkeypatch, event, cause):
    monkeypatch.chdir(tmp_path)
    Path("table.csv").write_text("1")
    content = {"facts": {"step": "tidy", "versions": {}}, "input": ["table.csv"], "output": ["results/a/tidy.csv"]}
    job = JobFile.read(Path(job_files.write(content)))

    def run_job(meanwhile):
        with publishing(job) as (output,):
            output.write_text(Path("table.csv").read_text())
            meanwhile()

    with pytest.raises(InputError, match=cause):
        run_job(job.path.unlink if event == "cancel" else lambda: Path("table.csv").write_text("2"))
    assert not Path("results").exists()


@pytest.mark.parametrize("option", ["--delete-all-output", "--no-hooks"])
def test_plain_snakemake_backs_up_an_edited_report_before_it_deletes_it(folder, option):
    edit(folder / "reports/seal.html", "<body", "<body class='mine'")
    edited = (folder / "reports/seal.html").read_bytes()
    snakemake(folder, option, "--dry-run")
    assert not kept(folder)
    snakemake(folder, option)
    assert kept(folder) == {edited}
    assert edited not in outputs(folder).values()


def test_a_study_may_have_the_name_of_an_internal_folder(folder, finished):
    (folder / STUDY).rename(folder / STUDY.with_stem("cache"))
    agelife("run", "--dir", folder)
    assert result(folder, "cache", "predictions").equals(result(finished, "seal", "predictions"))
    assert not jobs_run_by(folder, lambda: agelife("run", "--dir", folder))


def test_the_index_takes_nothing_from_another_studys_edited_or_damaged_summary(folder):
    shutil.copy(folder / STUDY, folder / STUDY.with_stem("other"))
    summary = folder / "results/seal/cache/report.json"
    for text in (summary.read_text("utf-8").replace(" years", " eons"), ""):
        summary.write_text(text, "utf-8")
        agelife("run", "other", "--dir", folder)
        assert "eons" not in (folder / "reports/index.html").read_text("utf-8")


def test_damaged_notes_are_passed_over(folder, finished):
    for path in (".agelife/origins/seal.json", ".agelife/written/reports/seal.html.json"):
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text("")
    (folder / "results/seal/predictions.csv").unlink()
    agelife("run", "--dir", folder)
    assert outputs(folder) == outputs(finished)


def test_ctrl_c_is_no_failure_and_the_next_run_carries_on(folder):
    edit(folder / STUDY, "25C", "30C")
    run = start_run(folder)
    running_job(folder, run, "predictions")
    os.killpg(run.pid, signal.SIGINT)
    assert run.wait() == 130
    agelife("run", "--dir", folder)
    assert outputs(folder) == fresh_outputs(folder)


def test_a_damaged_receipt_vouches_for_nothing(folder, finished):
    (folder / "results/seal/receipts/isotherms.json").write_text("<<<<<<< HEAD")
    (folder / "results/seal/receipts/report.json").write_text(json.dumps({"key": 1}))
    assert "seal/isotherms" in jobs_run_by(folder, lambda: agelife("run", "--dir", folder))
    assert outputs(folder) == outputs(finished)


class Mishaps:
    """Random things that happen to a working folder. ``edited`` holds the bytes of each file that the user changed."""

    def __init__(self, folder, seed):
        self.folder, self.rng, self.edited = folder, random.Random(seed), set()
        self.earlier = shutil.copytree(folder, folder.with_name("earlier"))

    def stored_files(self, *patterns):
        return sorted(path for pattern in patterns for path in self.folder.glob(pattern))

    def edit_study(self):
        limit, use_c = self.rng.choice([0.3, 0.4, 0.5]), self.rng.choice([25, 30])
        (self.folder / STUDY).write_text(SEAL.replace("0.3", str(limit)).replace("25C", f"{use_c}C"))

    def edit_table(self):
        edit(self.folder / TABLE, "\n333,", f"\n{self.rng.choice([331, 335])},")
        os.utime(self.folder / TABLE, (1e9, 1e9))

    def edit_result(self):
        unedited = [p for p in self.stored_files("results/*/*.csv", "reports/*") if p.read_bytes() not in self.edited]
        for path in self.rng.sample(unedited, min(2, len(unedited))):
            path.write_bytes(path.read_bytes().replace(b"3", b"4") + b"%d" % len(self.edited))
            self.edited.add(path.read_bytes())

    def delete_file(self):
        files = [path for path in self.stored_files("results/**/*.*") if path.read_bytes() not in self.edited]
        for path in self.rng.sample(files, min(1, len(files))):
            path.unlink()

    def copy_folder(self):
        copy = self.folder.with_name(self.folder.name + "+")
        lost = self.rng.choice([(".snakemake",), (".snakemake", ".agelife")])
        copy_file = self.rng.choice([shutil.copy, shutil.copy2])
        self.folder = shutil.copytree(self.folder, copy, ignore=shutil.ignore_patterns(*lost), copy_function=copy_file)

    def sync_back(self):
        for source in self.earlier.glob("results/**/*.*"):
            target = self.folder / source.relative_to(self.earlier)
            if self.rng.random() < 0.7 and not (target.exists() and target.read_bytes() in self.edited):
                shutil.copy(source, target)

    def kill_run(self):
        run = start_run(self.folder)
        time.sleep(self.rng.uniform(1, 4))
        with contextlib.suppress(ProcessLookupError):
            self.rng.choice([os.kill, os.killpg])(run.pid, signal.SIGKILL)
        run.wait()

    def dry_run(self):
        snakemake(self.folder, "--dry-run", "--rerun-incomplete")

    def run(self):
        agelife("run", "--dir", self.folder)


@pytest.mark.parametrize("seed", range(int(os.environ.get("AGELIFE_TEST_MISHAP_SEEDS", "3"))))
def test_after_random_mishaps_a_run_gives_the_results_of_a_fresh_folder(folder, seed):
    mishaps = Mishaps(folder, seed)
    events = ["edit_study", "edit_table", "edit_result", "edit_result", "delete_file", "copy_folder", "sync_back"]
    events += ["kill_run", "kill_run", "dry_run", "run"]
    mishaps.rng.shuffle(events)
    for event in events:
        getattr(mishaps, event)()
    mishaps.run()
    assert outputs(mishaps.folder) == fresh_outputs(mishaps.folder), events
    assert mishaps.edited, events
    assert mishaps.edited <= kept(mishaps.folder), events

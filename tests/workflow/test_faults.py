import errno
import fcntl
import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
import truth
from commands import add_study, agelife, edit, outputs, result

from agelife.pipeline import lock, runner
from agelife.pipeline.job import BAD_INPUT
from agelife.pipeline.progress import progress_line
from agelife.store.atomic import replacing


def test_a_write_that_fails_leaves_the_old_file(tmp_path):
    (path := tmp_path / "result.csv").write_text("old")

    def write_half():
        with replacing(path) as scratch:
            scratch.write_text("half")
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        write_half()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_after_kills_the_same_command_finishes_with_the_same_results(tmp_path):
    clean, killed = tmp_path / "clean", tmp_path / "killed"
    for folder in (clean, killed):
        add_study(folder, "seal")
    agelife("run", "--dir", clean)
    for step, kill in (("isotherms", os.killpg), ("rate_models", os.kill), ("report", os.killpg)):
        run = subprocess.Popen([sys.executable, "-m", "agelife", "run", "--dir", killed], start_new_session=True)
        while not (killed / f"logs/seal/{step}.log").exists():
            assert run.poll() is None
            time.sleep(0.01)
        kill(run.pid, signal.SIGKILL)
        run.wait()
    agelife("run", "--dir", killed)
    assert len(outputs(clean)) > 20
    assert outputs(killed) == outputs(clean)


def test_a_second_run_in_a_busy_folder_is_told_so(tmp_path):
    add_study(tmp_path, "seal")
    with lock.hold(tmp_path):
        assert "is busy" in agelife("run", "--dir", tmp_path, status=2).stderr
        plain = [sys.executable, "-m", "snakemake", "-s", truth.ROOT / "Snakefile", "--cores", "1"]
        assert "is busy" in subprocess.run(plain, cwd=tmp_path, capture_output=True, text=True).stderr
    assert not outputs(tmp_path)


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS])
def test_a_file_system_without_locks_is_named_and_never_busy(tmp_path, monkeypatch, capsys, number):
    def no_locks(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "flock", no_locks)
    (tmp_path / ".agelife.lock").write_text("left by a killed run")
    with lock.hold(tmp_path), lock.hold(tmp_path):
        (warning,) = capsys.readouterr().err.splitlines()
    assert f"has no locks ({os.strerror(number)})" in warning
    assert "local disk" in warning


def test_a_cluster_tries_a_killed_job_again_but_not_bad_input(tmp_path, monkeypatch):
    passes = []

    def run(_, names, failed, attempt):
        passes.append((names, attempt))
        if "bad" in names:
            (log := tmp_path / "logs/bad/isotherms.log").parent.mkdir(parents=True)
            log.write_text(f"{BAD_INPUT}one oven")
        return attempt == 2

    for name in ("bad", "killed"):
        add_study(tmp_path, name)
    monkeypatch.setattr(runner.Snakemake, "run", run)
    failures = runner.run_studies(tmp_path, None, ["--executor", "dryrun"]).failures
    assert passes == [(["bad", "killed"], 1), (["killed"], 1), (["killed"], 2)]
    assert failures == {"bad": runner.Failure("one oven"), "killed": None}


def test_bad_studies_do_not_keep_a_good_one_from_finishing(tmp_path):
    add_study(tmp_path, "good")
    add_study(tmp_path, "one_oven", table=truth.frame(ovens_c=[70]))
    edit(add_study(tmp_path, "typo"), "limits:", "limts:")
    complaints = agelife("run", "--dir", tmp_path, status=2).stderr.splitlines()
    assert len(complaints) == 2
    assert "one_oven.csv: hgt3087 needs at least 2 oven temperatures" in complaints[0]
    assert "config/studies/typo.yaml: limts" in complaints[1]
    assert (tmp_path / "reports/good.html").exists()
    assert (tmp_path / "reports/index.html").read_text("utf-8").count("Failed.") == 2
    assert not (tmp_path / "results/one_oven/isotherms.csv").exists()


def test_plain_snakemake_names_a_wrong_key_before_any_job(tmp_path):
    add_study(tmp_path, "good")
    edit(add_study(tmp_path, "typo"), "25C", "25")
    command = [sys.executable, "-m", "snakemake", "-s", truth.ROOT / "Snakefile", "--cores", "1"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode
    assert "config/studies/typo.yaml: at: '25'" in done.stdout + done.stderr
    assert not outputs(tmp_path)


def test_a_split_study_gives_the_same_files_and_a_bad_series_becomes_a_finding(tmp_path):
    tables = {"A": truth.frame(noise=0.01), "B": truth.frame(ovens_c=[70]), "C": truth.frame(noise=0.02)}
    table = pd.concat(tables, names=["compound"]).reset_index(0)
    for name, more in (("whole", ""), ("split", "parts: 3\n")):
        edit(add_study(tmp_path, name, "auto, ptt", table, more), "unaged: 1", "unaged: 1, by: compound")
    agelife("run", "--dir", tmp_path)
    assert (tmp_path / "results/split/parts/3/predictions.csv").exists()
    for path in (tmp_path / "results/whole").glob("*.csv"):
        assert path.read_text("utf-8") == (tmp_path / "results/split" / path.name).read_text("utf-8")
    assert set(result(tmp_path, "split", "predictions").series) == {"A", "C"}
    assert set(result(tmp_path, "split", "findings").query("code == 'not_fitted'").series) == {"B"}


def test_progress_follows_the_log():
    log = "3 of 12 steps (25%) done\n\nlocalrule isotherms:\n    input: a\n    wildcards: study=seal, part=\n"
    assert progress_line(log, 7.2) == "[#####...............] 3/12 7 s  isotherms seal"

"""Run the real command in a folder, and read what it leaves."""

import subprocess
import sys

import pandas as pd
from truth import ROOT, frame

STUDY = """\
format: 1
table: {{file: data/raw/{name}.csv, unaged: 1}}
methods: [{method}]
at: [25C]
limits: [{{limit: 0.7}}]
"""


def agelife(*arguments, status=0, **options):
    done = subprocess.run(
        [sys.executable, "-m", "agelife", *map(str, arguments)], capture_output=True, encoding="utf-8", **options
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stdout + done.stderr
    return done


def snakemake(folder, *arguments, status=0):
    """Run plain Snakemake, on the folder's own Snakefile if it has one."""
    snakefile = () if any(folder.glob("**/Snakefile")) else ("--snakefile", ROOT / "Snakefile")
    command = [sys.executable, "-m", "snakemake", *snakefile, *arguments, "--cores", "2"]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def add_study(folder, name, method="hgt3087", table=None, more=""):
    for part in ("data/raw", "config/studies"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    (frame(noise=0.003) if table is None else table).to_csv(folder / f"data/raw/{name}.csv", index=False)
    path = folder / f"config/studies/{name}.yaml"
    path.write_text(STUDY.format(name=name, method=method) + more, encoding="utf-8")
    return path


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def result(folder, study, table):
    return pd.read_csv(folder / f"results/{study}/{table}.csv")


def outputs(folder, pattern="*"):
    """The bytes of every result and report."""
    files = (path for part in ("results", "reports") for path in (folder / part).rglob(pattern) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def jobs_run_by(folder, action):
    """The jobs, as study/step, whose logs the action writes."""

    def logs():
        return {path: path.stat().st_mtime_ns for path in (folder / "logs").rglob("*.log") if path.stem != "snakemake"}

    before = logs()
    action()
    assert logs(), "there are no logs, so a job that ran would not be seen"
    return {
        p.relative_to(folder / "logs").with_suffix("").as_posix() for p, at in logs().items() if before.get(p) != at
    }

"""The workflow as a Snakemake user meets it."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from dataclasses import fields
from pathlib import Path

import pandas as pd
import pytest
import trove_classifiers
import truth
import yaml
from commands import add_study, agelife, edit, result, snakemake
from packaging.requirements import Requirement

from agelife import InputError
from agelife.config.overrides import overrides_from
from agelife.config.shapes import from_stored_json
from agelife.config.study import Study
from agelife.pipeline import job_files, plan
from agelife.pipeline.code import libraries
from agelife.pipeline.plan import Plan
from agelife.pipeline.steps import STEPS

SNAKEFILE = truth.ROOT / "workflow/Snakefile"
MODULE = f"""
module lives:
    snakefile: "{SNAKEFILE}"
    config: {{"at": "40C"}}
    # more

use rule * from lives as lives_*
"""


def test_no_text_of_a_study_reaches_a_command_and_none_is_too_long_for_windows(tmp_path):
    table = pd.concat({f"丁腈{n}": truth.frame() for n in range(34)}, names=["配方"]).reset_index(0)
    more = "parts: 34\ntitle: R&D seals\nleft_out: {temperature: 70C, reason: oven > 105 C}\n"
    study = add_study(tmp_path, "seals", table=table, more=more)
    (tmp_path / "data/raw/seals.csv").rename(tmp_path / "data/raw/100%sure.csv")
    edit(study, "seals.csv, unaged: 1", "100%sure.csv, unaged: 1, by: 配方")
    done = agelife("run", "--dir", tmp_path, "--", "--dry-run", "--printshellcmds")
    commands = re.findall(r"Shell command: (.*\.py .*)", done.stdout + done.stderr)
    # Four steps for each part, and tidy, merge, findings, report and index.
    assert len(commands) == 4 * 34 + 6
    for command in commands:
        assert re.search(r"/\w+\.py'? \.snakemake/job_files/[0-9a-f]{32}\.json > logs/[\w/]+\.log$", command)
        assert not re.search("R&D|oven >|sure|配方|丁腈|hgt3087", command)
        assert len(command) < 8000


def test_every_key_of_a_study_but_its_labels_reaches_a_step_that_computes():
    used = {key for step, keys in STEPS.items() if step not in ("report", "figures") for key in keys}
    assert {item.name for item in fields(Study)} - used == {
        "format",
        "title",
        "description",
        "figures",
        "source",
        "parts",
    }


def test_the_fit_depends_on_natural_aging_only_where_that_enters_it(tmp_path):
    more = "natural: {file: data/raw/seal.csv, service: shed, fit: false}\nservice: {name: shed, file: shed.csv}\n"
    study = add_study(tmp_path, "seal", "auto", more=more + "surviving: 99%\n")
    (tmp_path / "shed.csv").touch()
    assert not Plan(tmp_path).facts("rate_models", "seal")["files"]
    edit(study, "fit: false", "fit: true")
    facts = {step: Plan(tmp_path).facts(step, "seal") for step in STEPS}
    assert set(facts["rate_models"]["files"]) == {"data/raw/seal.csv", "shed.csv"}
    slices = {step: from_stored_json(Study, each["study"]) for step, each in facts.items()}
    assert {step for step in STEPS if slices[step].surviving} == {
        "predictions",
        "compare_series",
        "audit",
        "report",
        "figures",
    }
    rule = snakemake(tmp_path, "-s", SNAKEFILE, "--dry-run").partition("rule rate_models:")[2]
    assert "results/seal/natural.csv, results/seal/cache/natural.json, shed.csv" in rule.partition("output:")[0]


def test_the_reading_steps_rerun_for_another_version_of_a_reader():
    assert {"openpyxl", "python_calamine", "charset_normalizer"} <= {*libraries("tidy")} & {*libraries("natural")}


def test_config_overrides_a_study_and_the_report_says_so(tmp_path):
    add_study(tmp_path, "seal")
    assert "at 60 °C" in agelife("run", "--dir", tmp_path, "--", "--config", "at=60C").stdout
    assert result(tmp_path, "seal", "predictions").temperature_c.tolist() == [60]
    assert "agelife run seal -- --config at=60C" in (tmp_path / "reports/seal.html").read_text("utf-8")
    assert "Did you mean limits" in agelife("run", "--dir", tmp_path, "--", "--config", "limts=1", status=2).stderr
    assert "Did you mean limits" in snakemake(tmp_path, "-s", SNAKEFILE, "--config", "limts=1", status=1)
    snakemake(tmp_path, "-s", SNAKEFILE)
    assert result(tmp_path, "seal", "predictions").temperature_c.tolist() == [25]

    snakemake(tmp_path, "-s", SNAKEFILE, "--report", "all.zip")
    with zipfile.ZipFile(tmp_path / "all.zip") as archive:
        assert {"seal.html", "findings.csv"} <= {Path(name).name for name in archive.namelist()}


def test_an_override_reaches_into_a_section_and_the_defaults_stay_defaults(tmp_path):
    add_study(tmp_path, "seal")
    (tmp_path / "config/config.yaml").write_text("format: 1\nmethods: [auto]\n")

    def study(config, typed=()):
        return Plan(tmp_path, overrides=overrides_from(tmp_path, config, typed)).study("seal")

    changed = study({"format": 1, "methods": ["auto"], "table": {"unaged": 1.5}, "title": 2024})
    assert (changed.table.file, changed.table.unaged) == ("data/raw/seal.csv", 1.5)
    assert (changed.methods[0].method, changed.title) == ("hgt3087", "2024")
    assert study({"methods": ["auto"]}, typed=["methods"]).methods[0].method == "auto"
    with pytest.raises(InputError, match=r"with --config: table\.unagd: this key is not known"):
        study({"table": {"unagd": 1}})


def test_as_a_module_it_runs_and_guards_the_users_files_but_takes_no_prefix(tmp_path):
    add_study(tmp_path, "seal")
    (tmp_path / "Snakefile").write_text(MODULE)
    (mine := tmp_path / "results/seal/predictions.csv").parent.mkdir(parents=True)
    mine.write_text("mine")
    snakemake(tmp_path, "lives_all")
    assert result(tmp_path, "seal", "predictions").temperature_c.tolist() == [40]
    assert [path.read_text() for path in tmp_path.glob("kept/*/results/seal/*")] == ["mine"]
    edit(tmp_path / "Snakefile", "# more", 'prefix: "aging"')
    assert "takes no prefix" in snakemake(tmp_path, "lives_all", status=1)


def test_as_snakedeploy_leaves_it_a_case_study_gets_its_table(tmp_path):
    """snakedeploy copies config/ and profiles/, and writes a Snakefile like this one."""
    for part in ("config", "profiles"):
        shutil.copytree(truth.ROOT / part, tmp_path / part)
    deployed = MODULE.replace('{"at": "40C"}', "config").replace(" as lives_*", "")
    (tmp_path / "Snakefile").write_text(
        f'configfile: "config/config.yaml"\n{deployed}\nonstart:\n    lives.onstart()\n'
    )
    (tmp_path / "data/raw").mkdir(parents=True)
    (tmp_path / "data/raw/epdm8106_seal.csv").write_text("mine")
    said = snakemake(tmp_path, "--dry-run")
    assert "data/raw/nbr26_seal.csv was missing" in said
    assert len(re.findall("rule report:", said)) == 5
    assert (tmp_path / "data/raw/epdm8106_seal.csv").read_text() == "mine"
    snakemake(tmp_path, "nbr26_seal")
    assert round(result(tmp_path, "nbr26_seal", "predictions").life_days[0]) == 4453


def test_in_a_conda_environment_a_job_gets_agelife_alone_from_the_host(tmp_path, monkeypatch):
    """The host has agelife beside a NumPy that is not the pinned one, and a second venv stands in for conda's."""
    host, work = tmp_path / "host", tmp_path / "work"
    shutil.copytree(plan.PACKAGE, host / "agelife")
    (host / "numpy.py").write_text("raise ImportError('the host has leaked')")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "pinned"], check=True)
    (site,) = (tmp_path / "pinned").glob("lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    environment = os.environ | {"PATH": str(tmp_path / "pinned/bin"), "PYTHONPATH": str(host)}
    alone = subprocess.run(["python", "-I", "-c", "import agelife.errors"], env=environment, capture_output=True)
    assert b"ModuleNotFoundError" in alone.stderr

    add_study(work, "seal")
    monkeypatch.chdir(work)
    monkeypatch.setattr(plan, "PACKAGE", host / "agelife")
    outputs = ["results/seal/tidy.csv", "results/seal/cache/tidy.json"]
    job_file = job_files.write({"facts": Plan(Path()).facts("tidy", "seal"), "input": [], "output": outputs})
    subprocess.run([*plan.script_command("tidy", in_conda=True), job_file], env=environment, check=True)
    assert len(result(work, "seal", "tidy")) == len(truth.frame())


def test_the_catalog_and_the_package_describe_the_workflow():
    usage = yaml.safe_load((truth.ROOT / ".snakemake-workflow-catalog.yml").read_text())["usage"]
    assert (usage["software-stack-deployment"]["conda"], usage["report"]) == (True, True)
    project = tomllib.loads((truth.ROOT / "pyproject.toml").read_text())["project"]
    assert "snakemake" in project["keywords"]
    assert set(project["classifiers"]) <= trove_classifiers.classifiers
    needs = {need.name: need.specifier for need in map(Requirement, project["dependencies"])}
    # Before 3.1.3 openpyxl misread [h]:mm cells in read-only mode, and snakemake --report needs pygments.
    assert "3.1.2" not in needs["openpyxl"]
    assert "pygments" in needs
    # In 2.0.0 alone, np.unique along an axis gives its inverse a second dimension, and the reader fails.
    assert "2.0.0" not in needs["numpy"]

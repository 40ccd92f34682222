import json
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import truth
from commands import add_study, agelife, edit, jobs_run_by, result

import agelife as library
from agelife.cli import analyze_flags, new_study, run
from agelife.cli.arguments import parse
from agelife.cli.flags import study_flags
from agelife.cli.main import main
from agelife.cli.origins import stored_command_of
from agelife.cli.study_text import study_text
from agelife.config.loading import load_study
from agelife.config.shapes import to_plain_data
from agelife.keys import key
from agelife.methods.settings import Settings
from agelife.pipeline.runner import Run
from agelife.reading.options import ReadOptions, flag
from agelife.thermal.options import KineticsOptions
from benchmarks.labs import CONTROL

QUESTION = ["--at", "25C", "--retention", "70%"]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (truth.ROOT / page).read_text("utf-8"), re.DOTALL)


def test_the_readmes_example_gives_the_answer_that_it_shows(tmp_path):
    (block,) = blocks("README.md", "bat")
    arguments = block.splitlines()[-1].replace("\\", "/").split()[1:]
    arguments[1] = truth.ROOT / arguments[1]
    said = agelife(*arguments, cwd=tmp_path).stdout
    shown = (truth.ROOT / "README.md").read_text("utf-8").split("and answers:\n\n```\n")[1].partition("```")[0]
    assert [line in said for line in shown.splitlines()] == [True] * 3


def test_the_flags_that_overrule_an_assumption_reach_the_study_and_its_rerun_command(tmp_path):
    for name, lab_table in (("t", CONTROL.table), ("shelf", partial(CONTROL.shelf_table, years=(2, 4, 8)))):
        compounds = [lab_table(seed).assign(compound=compound) for seed, compound in enumerate("AB")]
        pd.concat(compounds).to_csv(tmp_path / f"{name}.csv", index=False)
    words = "analyze t.csv --by compound --natural shelf.csv --same-batch --control A --shared-ovens --design-ea 55"
    arguments = [*words.split(), "--design-ea-source", "a 2 % rule", *QUESTION, "--dir", "w"]
    agelife(*arguments, cwd=tmp_path)
    study = load_study(tmp_path / "w", Path("config/studies/t.yaml"))
    (method,) = study.methods
    assert (study.natural.same_batch, study.control.shared_ovens) == (True, True)
    assert (method.design_ea_kj_mol, method.design_ea_source) == (55, "a 2 % rule")
    assert "natural_no_unaged" not in set(result(tmp_path / "w", "t", "findings").code)
    stored = stored_command_of(tmp_path / "w", "t", tmp_path / "w/config/studies/t.yaml")
    again = parse(["analyze", "t.csv", "--natural", "shelf.csv", *stored.options, "--dir", "w"])
    assert study_flags(again) == study_flags(parse(arguments)) == stored.options


@pytest.mark.parametrize(
    ("flags", "needed"),
    [("--same-batch", "--natural"), ("--shared-ovens", "--control"), ("--design-ea-source book", "--design-ea")],
)
def test_a_statement_without_its_subject_is_refused(tmp_path, capsys, flags, needed):
    table = str(truth.ROOT / "config/template/example.csv")
    assert main(["analyze", table, *QUESTION, *flags.split(), "--dir", str(tmp_path)]) == 2
    assert f"goes with {needed}" in capsys.readouterr().err


def test_the_readmes_quick_start_goes_from_a_spreadsheet_to_a_report(tmp_path):
    sheet = truth.frame(noise=0.01).set_axis(["Temp (°C)", "Time (days)", "Elongation (%)"], axis=1)
    sheet = pd.concat([pd.DataFrame([[23, 0, 1]], columns=sheet.columns), sheet]) * [1, 1, 450]
    sheet.to_excel(tmp_path / "aging.xlsx", index=False)
    (line,) = (
        line for block in blocks("README.md", "sh") for line in block.splitlines() if "analyze aging.xlsx" in line
    )
    arguments = shlex.split(line)[1:]
    said = agelife(*arguments, cwd=tmp_path).stdout
    folder = tmp_path / arguments[arguments.index("--dir") + 1]
    assert "'Elongation (%)' falls with age" in said
    assert (tmp_path / said.split("report: ")[1].strip()).exists()
    (row,) = result(folder, "aging", "predictions").itertuples()
    life = library.fit(library.read_table(tmp_path / "aging.xlsx")).life(25, retention=0.7)
    assert (row.life_days, row.lower_days, row.design_days) == pytest.approx(
        (life.days, life.lower_days, life.design_days)
    )
    assert not jobs_run_by(folder, lambda: agelife(*arguments, cwd=tmp_path))
    assert "Time (days)" in agelife("check", "--dir", folder).stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--at", "25C", "--limit", "70"], "seal.csv.*--limit 0.7 or --retention 70%"),
        (["--at", "25C", "--retention", "0.7%"], "Did you mean 70%"),
        (["--at", "25C", "--limit", "70%"], "--retention"),
        (["--at", "25C", "--limit", "seven"], "--limit: 'seven' is not a number"),
        ([*QUESTION, "--surviving", "most"], "--surviving"),
        ([*QUESTION, "--natural-time-unit", "y"], "goes with --natural"),
        (["--at", "25", "--limit", "0.7"], "--at: '25' is not a temperature with a unit"),
        (["--at", "25C"], "--limit.*--retention"),
        (["--limit", "0.7"], "required: --at"),
        ([*QUESTION, "--method", "step_stress"], "needs a step-stress test"),
        ([*QUESTION, "--method", "ptt", "--curve", "power"], "--curve does not apply to ptt"),
        ([*QUESTION, "--value", "strength"], "seal.csv.*strength"),
        ([*QUESTION, "--name", "../outside"], "cannot name a study"),
        ([*QUESTION, "--name", "index"], "cannot name a study"),
        ([*QUESTION, "--figures", "svg"], "--figures: 'svg' is not a format"),
        ([*QUESTION, "--control-rating", "105C"], "--control-rating goes with --control"),
        ([*QUESTION, "--sound-at", "a", "--last-passed", "b"], "--sound-at is the older name of --last-passed"),
        ([*QUESTION, "--natural-bounds", "a=<1", "--natural-censored", "b=<1"], "--natural-bounds is the older name"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(analyze, table, arguments, words):
    status, complaint = analyze(table, *arguments)
    # The reader's refusal ends in its best guess at the layout.
    without_guess = re.sub(r"Or state the layout.*\nblocks:\n(  - .*\n)+", "", complaint)
    assert (status, without_guess.count("\n")) == (2, 1)
    assert re.search(words, complaint)
    assert list(table.parent.iterdir()) == [table]


def test_a_use_temperature_may_be_below_zero(analyze, table):
    assert analyze(table, "--at", "-20C", "--limit", "0.7") == (0, "")
    assert "- -20C" in (table.parent / "work/config/studies/seal.yaml").read_text("utf-8")


def study_of(table, name="seal"):
    return load_study(table.parent / "work", Path(f"config/studies/{name}.yaml"))


@pytest.mark.parametrize(
    ("flags", "methods"),
    [
        (["--alpha", "0.6"], [{"method": "global", "alpha": 0.6}]),
        (["--oven-sd-k", "2"], [{"oven_sd_k": 2}]),
        (["--oven-sd-k", "2", "--method", "ptt"], [{"method": "ptt", "oven_sd_k": 2}]),
        (
            ["--distribution", "weibull", "--method", "auto", "--method", "ptt"],
            [{"distribution": "weibull"}, {"method": "ptt"}],
        ),
    ],
)
def test_a_setting_goes_to_the_methods_that_take_it(analyze, table, monkeypatch, flags, methods):
    monkeypatch.setattr(new_study, "dry_run", lambda *_: [])
    assert analyze(table, *QUESTION, *flags) == (0, "")
    assert to_plain_data(study_of(table).methods) == methods


def test_shares_and_a_limit_in_percent_reach_the_study_as_typed(analyze, table):
    sheet = truth.frame(noise=0.01, specimens=3) * [1, 1, 100]
    sheet.rename(columns={"value": "Retention (%)"}).to_csv(table, index=False)
    assert analyze(table, "--at", "25C", "--limit", "50%", "--surviving", "99%", "--surviving", "90%") == (0, "")
    assert (study_of(table).limits[0].limit, study_of(table).surviving) == ("50%", ("99%", "90%"))


def test_failure_times_need_no_limit(analyze, table, monkeypatch):
    monkeypatch.setattr(new_study, "dry_run", lambda *_: [])
    rows = [
        f"{oven},{hours * spread}" for oven, hours in ((150, 8000), (170, 2000), (190, 500)) for spread in (1, 2, 3)
    ]
    table.write_text("\n".join(["Temperature (C),Time to failure (h)", *rows]))
    assert analyze(table, "--at", "100C") == (0, "")
    assert study_of(table).limits == ()


def test_several_files_are_one_test_and_keep_their_names(analyze, table, monkeypatch):
    monkeypatch.setattr(new_study, "dry_run", lambda *_: [])
    files = [table.with_name(f"丁腈 {oven}°C.csv") for oven in (70, 85)]
    for file in files:
        shutil.copy(table, file)
    assert analyze(*files, *QUESTION, "--name", "seal") == (0, "")
    assert study_of(table).table.files == tuple(f"data/raw/seal/{file.name}" for file in files)
    (other := table.parent / "lab").mkdir()
    assert analyze(table, shutil.copy(table, other), *QUESTION, "--name", "twins") == (0, "")
    assert study_of(table, "twins").table.files == ("data/raw/twins/1/seal.csv", "data/raw/twins/2/seal.csv")
    assert "named twice" in analyze(table, table, *QUESTION)[1]


@pytest.mark.parametrize(
    ("heading", "flags", "unit"),
    [("time", [], "d"), ("Time (years)", [], None), ("time", ["--natural-time-unit", "y"], "y")],
)
def test_natural_aging_takes_the_ovens_unit_only_where_it_names_none(analyze, table, heading, flags, unit):
    edit(table, "time_d", "time")
    shelf = truth.frame(ovens_c=[23], ages_d=[2, 5, 9])
    shelf["time_d"] /= 1 if unit == "d" else 365.25
    shelf.rename(columns={"time_d": heading}).to_csv(natural := table.with_name("shelf.csv"), index=False)
    assert analyze(table, *QUESTION, "--time-unit", "d", "--unaged", "1", "--natural", natural, *flags) == (0, "")
    section = study_of(table).natural
    assert (section.file, section.fit) == ("data/raw/seal/natural/shelf.csv", True)
    assert (section.time_unit, section.unaged) == (unit, 1)


def help_of(command, capsys):
    with pytest.raises(SystemExit):
        parse([command, "--help"])
    return capsys.readouterr().out


def listed_flags(help_text):
    return re.findall(r"(?m)^  (FILE|--[a-z-]+)(?= |$)", help_text)


def test_the_help_begins_with_an_example_and_what_most_people_need(capsys):
    text = help_of("analyze", capsys)
    main_flags = ["--at", "--retention", "--limit", "--required", "--dir", "--unaged"]
    assert re.findall("--[a-z-]+", text.partition("\n\n")[0]) == main_flags
    assert listed_flags(text)[:7] == ["FILE", *main_flags]
    assert text.index("agelife analyze aging.xlsx") < text.index("  FILE")
    assert (text.count("--sound-at"), text.count("--bounds")) == (1, 1)


@pytest.mark.parametrize(
    ("command", "section", "unlisted"),
    [
        ("analyze", ReadOptions, ()),
        ("analyze", Settings, analyze_flags.SETTINGS_WITHOUT_FLAG),
        ("kinetics", KineticsOptions, ("files",)),
    ],
)
def test_the_help_lists_every_key(capsys, command, section, unlisted):
    flags = {flag(item.name) for item in fields(section) if item.name not in unlisted}
    assert flags - set(listed_flags(help_of(command, capsys))) == set()


@pytest.mark.parametrize("section", [ReadOptions, Settings])
def test_a_new_key_appears_in_the_help_by_itself(capsys, monkeypatch, section):
    @dataclass(frozen=True, kw_only=True)
    class WithNewKey(section):
        salt_spray: str | None = key("The salt, such as 5 %.")

    monkeypatch.setattr(analyze_flags, section.__name__, WithNewKey)
    assert re.search(r"--salt-spray VALUE +The salt, such as 5 %\.", help_of("analyze", capsys))


@pytest.mark.parametrize("command", ["analyze", "plan", "kinetics", "init", "run", "check", "clean"])
def test_the_help_loads_no_slow_library(command):
    words = [sys.executable, "-X", "importtime", "-m", "agelife", command, "--help"]
    done = subprocess.run(words, capture_output=True, encoding="utf-8", check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "agelife.cli.arguments" in imported
    assert imported.isdisjoint({"numpy", "matplotlib", "pydantic", "snakemake"})


@pytest.mark.parametrize("prefix", ["--", "--natural-"])
def test_an_older_flag_means_the_same_as_the_current_one(prefix):
    start = ["analyze", "seal.csv", "--at", "25C", "--dir", "work"]
    older = parse([*start, f"{prefix}sound-at", "Before", f"{prefix}bounds", "a=<1", f"{prefix}bounds", "b=>2"])
    current = [f"{prefix}last-passed", "Before", f"{prefix}censored", "a=<1", f"{prefix}censored", "b=>2"]
    assert older == parse([*start, *current]) != parse(start)


@pytest.mark.parametrize("typed_flag", ["--bounds", "--censored"])
def test_a_command_stored_with_an_older_flag_is_known_when_it_is_repeated(analyze, table, typed_flag):
    def repeat():
        return analyze(table, *QUESTION, "--at", "-5C", "--by", "compound", typed_flag, "brittle=<0.2")

    pd.read_csv(table).assign(compound="NBR").to_csv(table, index=False)
    assert repeat() == (0, "")
    study = table.parent / "work/config/studies/seal.yaml"
    assert "censored:" in study.read_text("utf-8")

    # Release 0.2.0 wrote the older name, and stored its flags in their alphabetical order.
    older_table = {"file": "data/raw/seal.csv", "by": ["compound"], "bounds": ["brittle=<0.2"]}
    study.write_text(study_text({"table": older_table, "at": "25C", "limits": {"retention": "70%"}}), "utf-8")
    edit(study, "25C", "30C")
    record = table.parent / "work/.agelife/origins/seal.json"
    older_words = ["--at", "25C", "--at=-5C", "--bounds", "brittle=<0.2", "--by", "compound", "--retention", "70%"]
    record.write_text(json.dumps(json.loads(record.read_text("utf-8")) | {"options": older_words}), "utf-8")

    assert repeat() == (0, "")
    assert "with your edits" in analyze.said
    assert (study_of(table).at, study_of(table).table.censored) == (("30C",), ("brittle=<0.2",))


def test_the_figure_formats_are_written_into_a_new_study(analyze, table, monkeypatch):
    formats = ["--figures", "PNG", "--figures", "pdf", "--figures", "png"]
    assert analyze(table, *QUESTION, *formats) == (0, "")
    assert "figures:\n  - png\n  - pdf\n" in (table.parent / "work/config/studies/seal.yaml").read_text("utf-8")
    monkeypatch.setattr(new_study, "dry_run", lambda *_: [])
    assert main(["kinetics", str(table), *formats, "--name", "tga", "--dir", str(table.parent / "work")]) == 0
    assert study_of(table, "tga").figures == ("png", "pdf")


@pytest.mark.parametrize(
    ("options", "config", "others"),
    [
        ([], [], []),
        (["--config", "at=60C", "ages=5y", "-n"], ["at=60C", "ages=5y"], ["-n"]),
        (["-k", "-C", "at=60C"], ["at=60C"], ["-k"]),
        (["--config=at=60C", "seal"], ["at=60C"], ["seal"]),
        (["--configfile", "more.yaml", "--", "seal"], [], ["--configfile", "more.yaml", "--", "seal"]),
    ],
)
def test_run_joins_the_figure_formats_with_the_users_config(options, config, others):
    joined = run.with_figures_override(["--cores", "1", *options], ["png", "pdf"])
    assert joined == ["--config", *config, "figures=[png,pdf]", "--cores", "1", *others]


def test_run_refuses_figure_formats_that_are_given_in_two_ways(tmp_path, capsys):
    add_study(tmp_path, "seal")
    assert main(["run", "--dir", str(tmp_path), "--figures", "png", "--", "--config", "figures=pdf"]) == 2
    assert "not both" in capsys.readouterr().err


def test_run_prints_the_folder_of_figures_and_their_notes_only_if_the_study_has_figures(tmp_path, monkeypatch, capsys):
    path = add_study(tmp_path, "seal")
    said = agelife("run", "--dir", tmp_path, "--figures", "PNG", "--", "--config", "at=60C").stdout
    assert "at 60 °C" in said
    assert f"seal.html\n  figures: {tmp_path / 'reports/seal_figures'}\n" in said

    def run_no_job(folder, *_, **__):
        return Run({"seal": None}, {"seal": load_study(folder, path.relative_to(folder))}, [])

    monkeypatch.setattr(run, "run_studies", run_no_job)
    (tmp_path / "results/seal/cache/figures.json").write_text(json.dumps({"notes": ["Install a font."]}))
    assert main(["run", "--dir", str(tmp_path)]) == 0
    assert not re.search("figures: |Install a font", capsys.readouterr().out)
    edit(path, "format: 1", "figures: pdf")
    assert main(["run", "--dir", str(tmp_path)]) == 0
    assert "seal_figures\n  Install a font.\n" in capsys.readouterr().out


def test_users_text_stays_text(tmp_path):
    names = ["=cmd|calc", "</script><script>alert(1)</script>", r"$\frac{a$ {x} '丁腈'"]
    table = pd.concat({name: truth.frame(noise=0.01) for name in names}, names=["配方 $(x)"]).reset_index(0)
    label = r"<b>$\oops$ & 强度</b>"
    table.rename(columns={"value": label}).to_csv(path := tmp_path / "a {b} $c;'d'.csv", index=False)
    options = ["--by", "配方 $(x)", "--unaged", "1", "--title", "<i>{t}</i>", "--name", "密封-1", "--method", "ptt"]
    agelife("analyze", path, *QUESTION, *options, "--dir", tmp_path)
    pages = (tmp_path / "reports/密封-1.html").read_text("utf-8") + (tmp_path / "reports/index.html").read_text("utf-8")
    assert not re.search("<script>alert|<i>|<b>\\$.oops", pages)
    assert r">&lt;b&gt;$\oops$ &amp; 强度&lt;/b&gt;</text>" in pages
    assert set(result(tmp_path, "密封-1", "predictions").series) == {"'=cmd|calc", *names[1:]}


def test_the_template_study_runs_with_all_its_comments_switched_on(tmp_path):
    agelife("init", tmp_path)
    study = tmp_path / "config/studies/example.yaml"
    head, mark, tail = study.read_text("utf-8").partition("# left_out:")
    study.write_text(head + re.sub(r"(?m)^# ", "", mark + tail), "utf-8")
    assert "Kept" in agelife("init", tmp_path).stdout
    agelife("run", "--dir", tmp_path)
    lives = result(tmp_path, "example", "predictions")
    assert lives.condition.tolist() == ["25 °C", "40 °C", "warehouse"]
    assert (lives.remaining_days < lives.life_days).all()


def test_the_worked_audit_and_a_changed_cell(tmp_path):
    (table,), (study,) = (blocks("docs/auditing.md", language) for language in ("csv", "yaml"))
    for name, text in (("data/raw/gasket.csv", table), ("config/studies/gasket.yaml", study)):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text, "utf-8")
    agelife("run", "--dir", tmp_path, "--strict")
    before = result(tmp_path, "gasket", "audit")
    assert before.verdict.tolist() == ["reproduced", "differs", "differs", "not_checkable"]
    notes = before.note.dropna().tolist()
    assert notes
    for note in notes:
        assert note in (truth.ROOT / "docs/auditing.md").read_text("utf-8")
    edit(tmp_path / "data/raw/gasket.csv", "70,28,0.730", "70,28,0.630")
    assert "unexpected verdict on alpha: differs" in agelife("run", "--dir", tmp_path).stdout
    agelife("run", "--dir", tmp_path, "--strict", status=1)
    assert (result(tmp_path, "gasket", "audit").computed[:3] != before.computed[:3]).all()


def test_kinetics_from_runs_feeds_single_point_with_its_uncertainty(tmp_path):
    t_k, files = np.linspace(450, 800, 1500), []
    for rate, jitter_k in ((2, 0.2), (5, -0.3), (10, 0.3), (20, -0.2)):
        mass = np.exp(-np.cumsum(1e12 * np.exp(-150 / truth.R_KJ / t_k)) * (t_k[1] - t_k[0]) / rate)
        run = pd.DataFrame(
            {"Time (min)": (t_k - 450) / rate, "Temperature (K)": t_k + jitter_k, "Mass (mg)": 10 * mass}
        )
        run.to_csv(path := tmp_path / f"run {rate}.csv", index=False)
        files.append(path)
    assert (
        "By Kissinger's method the activation energy is"
        in agelife("kinetics", *files, "--dir", tmp_path, "--name", "tga").stdout
    )
    assert result(tmp_path, "tga", "kinetics").groupby("method").ea_kj_mol.mean().tolist() == pytest.approx(
        [150] * 3, rel=0.02
    )
    with (tmp_path / "config/studies/tga.yaml").open("a") as study:
        study.write(
            f"table: {truth.RAW / 'silicone_cable.csv'}\nmethods: single_point\nat: 90C\nlimits: {{limit: 90}}\n"
        )
    agelife("run", "--dir", tmp_path)
    (life,) = result(tmp_path, "tga", "predictions").itertuples()
    assert result(tmp_path, "tga", "rate_models").ea_kj_mol[0] == pytest.approx(
        result(tmp_path, "tga", "kinetics").ea_kj_mol[0]
    )
    assert 0.5 * life.life_days < life.lower_days < life.life_days

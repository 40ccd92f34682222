"""Nothing of the user's is lost, and nothing out of date passes for current."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from commands import add_study, agelife, edit, outputs

from agelife import InputError
from agelife.cli import new_study
from agelife.cli.main import main
from agelife.pipeline import backups
from agelife.pipeline.quoting import command_line

QUESTION = ["--at", "25C", "--retention", "70%"]


def kept(folder):
    """The text of each kept file, by the place that it had."""
    files = sorted(path for path in folder.glob("kept/*/**/*") if path.is_file())
    return {Path(*path.relative_to(folder).parts[2:]).as_posix(): path.read_text("utf-8") for path in files}


@pytest.fixture
def check(tmp_path, capsys):
    def run(folder=tmp_path / "work"):
        capsys.readouterr()
        main(["check", "--dir", str(folder)])
        return capsys.readouterr().out

    return run


def follow(notice):
    assert main(shlex.split(re.search(r"\n  agelife (.*)", notice)[1])) == 0


@pytest.mark.parametrize("name", ["seal", "renamed"])
def test_a_changed_spreadsheet_is_named_first_with_the_command_that_takes_it_in(analyze, table, check, name):
    work, first = table.parent / "work", table.read_text()
    analyze(table, *QUESTION, "--at", "-5C", "--title", 'R&D "seal" $1')
    study = (work / "config/studies/seal.yaml").rename(work / f"config/studies/{name}.yaml")
    edit(study, "25C", "30C")
    assert "has changed" not in check()
    edit(table, "\n70,", "\n71,")
    notice = check()
    assert notice.startswith(f"{name}: {table} has changed")
    follow(notice)
    assert (work / "data/raw/seal.csv").read_text() == table.read_text()
    assert "30C" in study.read_text("utf-8")
    assert kept(work) == {"data/raw/seal.csv": first}
    assert list(study.parent.iterdir()) == [study]
    assert "has changed" not in check()


@pytest.mark.parametrize("changed", ["oven 85C.csv", "shelf.csv"])
def test_every_file_of_a_study_is_followed_even_after_a_move(
    analyze, table, check, tmp_path_factory, monkeypatch, changed
):
    monkeypatch.setattr(new_study, "dry_run", lambda *_: [])
    monkeypatch.setattr("agelife.cli.check.dry_run", lambda *_: [])
    more, shelf = (shutil.copy(table, table.with_name(name)) for name in ("oven 85C.csv", "shelf.csv"))
    assert analyze(table, more, "--natural", shelf, *QUESTION) == (0, "")
    moved = table.parent.rename(tmp_path_factory.mktemp("elsewhere") / "project")
    edit(moved / changed, "\n70,", "\n71,")
    notice = check(moved / "work")
    assert f"{moved / changed} has changed" in notice
    follow(notice)
    (copy,) = (moved / "work/data").rglob(changed)
    assert copy.read_bytes() == (moved / changed).read_bytes()


def test_other_work_of_the_same_name_is_replaced_only_when_told_and_then_kept(analyze, table):
    work = table.parent / "work"
    study, copy = work / "config/studies/seal.yaml", work / "data/raw/seal.csv"
    assert analyze(table, *QUESTION)[0] == analyze(table, *QUESTION, "--at", "40C")[0] == 0
    edit(study, "40C", "45C")
    assert "edited by hand" in analyze(table, *QUESTION)[1]
    (other := table.parent / "lab").mkdir()
    edit(other := Path(shutil.copy(table, other)), "\n70,", "\n71,")
    assert "exists and differs" in analyze(other, *QUESTION, "--at", "40C")[1]
    edit(copy, "\n70,", "\n69,")
    assert "seal.csv was edited by hand" in analyze(table, *QUESTION, "--at", "40C")[1]
    mine = {path.relative_to(work).as_posix(): path.read_text("utf-8") for path in (study, copy)}
    assert analyze(other, *QUESTION, "--name", "second")[0] == analyze(other, *QUESTION, "--force")[0] == 0
    assert ("45C" in study.read_text("utf-8"), copy.read_bytes()) == (False, other.read_bytes())
    assert kept(work) == mine
    assert sum(str(path) in analyze.said for path in work.glob("kept/**/*.*")) == len(mine)


def test_a_run_keeps_what_it_did_not_write_and_tells_of_what_is_out_of_date(tmp_path):
    study = add_study(tmp_path, "seal", more="natural: {file: data/raw/seal.csv, unaged: 1}\n")
    mine = {"reports/index.html": "my site", "logs/snakemake.log": "my log"}
    untouched = {"results/other/cache/mine.json": "{}", "results/seal/notes.txt": "my notes", "reports/seal.pdf": "x"}
    for name, text in (mine | untouched).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    # It would need LaTeX, and its comment is not UTF-8.
    (tmp_path / "matplotlibrc").write_bytes("# 中文\ntext.usetex: True\nlines.marker: x\n".encode("gbk"))
    assert "Kept reports/index.html" in agelife("run", "--dir", tmp_path).stdout
    assert kept(tmp_path) == mine

    edit(tmp_path / "results/seal/predictions.csv", "hgt3087", "my remark")
    mine["results/seal/predictions.csv"] = (tmp_path / "results/seal/predictions.csv").read_text("utf-8")
    edit(study, "natural:", "# natural:")
    said = agelife("run", "--dir", tmp_path).stdout
    assert kept(tmp_path) == mine
    assert "Out of date: results/seal/natural.csv." in said

    study.rename(study.with_stem("gasket"))
    edit(tmp_path / "reports/seal.html", "<body", "<body class='mine'")
    mine["reports/seal.html"] = (tmp_path / "reports/seal.html").read_text("utf-8")
    said = agelife("check", "--dir", tmp_path).stdout
    assert "Out of date: reports/seal.html, reports/seal.xlsx, results/seal." in said
    agelife(*shlex.split(said.splitlines()[-1])[1:])
    assert set(outputs(tmp_path)) == {*untouched, "reports/index.html"}
    assert "seal.html" not in (tmp_path / "reports/index.html").read_text("utf-8")
    assert kept(tmp_path) == mine


def test_a_file_that_is_held_open_is_named(tmp_path, monkeypatch):
    def replace(path, _):
        if path.name == "predictions.csv":
            raise PermissionError

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(InputError, match=r"^\S+predictions\.csv cannot be replaced: it is open in another program"):
        backups.require_closed([tmp_path / "rates.csv", tmp_path / "predictions.csv"])


@pytest.mark.parametrize(
    ("word", "cmd", "powershell"),
    [
        (r"C:\实验\seal.xlsx", r"C:\实验\seal.xlsx", None),
        ("70%", "70%", None),
        (r"C:\R&D (2)\a,b's", '"C:\\R&D (2)\\a,b\'s"', None),
        (r"\\host\c$\it's", '"\\\\host\\c$\\it\'s"', r"'\\host\c$\it''s'"),
        ("a%TEMP%b", '"a"%"TEMP"%"b"', "'a%TEMP%b'"),
        ('6" seal', '"6"" seal"', "'6\" seal'"),
    ],
)
def test_a_printed_command_suits_each_shell(word, cmd, powershell):
    lines = [line.strip() for line in command_line(word, platform="win32").splitlines()]
    assert lines[::2] == [f"agelife {text}" for text in (cmd, powershell) if text]
    assert shlex.split(command_line(word, platform="linux")) == ["agelife", word]

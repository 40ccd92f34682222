import shlex
from functools import cache

import commands
import numpy as np
import openpyxl
import pandas as pd
import pytest

import agelife
from agelife.cli import plan as command
from agelife.cli.main import main
from agelife.planning.plan import plan_for
from benchmarks.labs import arrhenius, falling

MEAN = falling(lambda c: arrhenius(c, 90, 25), 60 * 365.25 / np.log(2), 1)
quick_plan = cache(lambda brief: plan_for(brief, tests=8))


@pytest.fixture
def plan(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(command, "plan_for", quick_plan)

    def run(*more, status=0):
        question = ["--at", "25C", "--required", "10y", "--within", "6month", "--dir", str(tmp_path / "my lab")]
        assert main(["plan", *question, *more]) == status
        return "".join(capsys.readouterr())

    return run


def fill_in(path, until_d=np.inf):
    book, rng, count = openpyxl.load_workbook(path), np.random.default_rng(0), 0
    for oven, day, *specimens in book.worksheets[0].iter_rows(min_row=2):
        for cell in specimens if day.value <= until_d else ():
            cell.value, count = round(MEAN(oven.value or 25, day.value) + 3 * rng.standard_normal(), 1), count + 1
    book.save(path)
    return count


def test_the_filled_workbook_shows_the_requirement_by_the_printed_command(plan, tmp_path):
    told, path = plan("--name", "seal"), tmp_path / "my lab/seal.xlsx"
    readings, notes = openpyxl.load_workbook(path).worksheets
    assert next(readings.values) == ("Temperature (°C)", "Time (days)", "Specimen 1", "Specimen 2", "Specimen 3")
    assert notes.title == "Plan"
    plan_text = "\n".join(line or "" for (line,) in notes.iter_rows(min_row=2, values_only=True))
    assert told == f"{plan_text}\nThe workbook is {path}.\n"
    fill_in(path)
    (line,) = (line for line in told.splitlines() if "agelife analyze" in line)
    commands.agelife(*(word.strip('"') for word in shlex.split(line, posix=False)[1:]))
    assert set(pd.read_csv(tmp_path / "my lab/results/seal/predictions.csv")["verdict"]) == {"shown"}


@pytest.mark.parametrize("until_d", [14, 45, 100])
def test_a_workbook_that_is_partly_filled_in_is_read(plan, tmp_path, until_d):
    plan()
    count = fill_in(tmp_path / "my lab/plan.xlsx", until_d)
    (series,) = agelife.read_table(tmp_path / "my lab/plan.xlsx").series.values()
    assert (len(series.value), (~series.aged).sum()) == (count, 6)


def test_a_blank_workbook_is_replaced_and_a_begun_one_is_not(plan, tmp_path):
    assert plan() == plan()
    fill_in(path := tmp_path / "my lab/plan.xlsx", 0)
    begun = path.read_bytes()
    assert "plan.xlsx was left as it is" in plan()
    assert path.read_bytes() == begun
    assert sorted(each.name for each in path.parent.glob("*.xlsx")) == ["plan.xlsx", "plan_2.xlsx"]


def test_it_says_when_no_test_can(plan, tmp_path):
    told = plan("--within", "2d")
    assert told.startswith("No test in 2 days can")
    assert "days could" in told
    assert not (tmp_path / "my lab").exists()


def test_the_best_workbook_is_written_though_the_time_is_too_short(plan, tmp_path):
    told = plan("--within", "7d")
    assert told.startswith("No test in 7 days can")
    assert "The best one is given below" in told
    assert pd.read_excel(tmp_path / "my lab/plan.xlsx", engine="calamine")["Time (days)"].max() == 7


def test_the_hottest_oven_has_a_cautious_default_that_is_stated(plan, tmp_path):
    set_test = ("--at", "60C", "--unaged", "0", "--limit", "50", "--within", "1month")
    assert "No oven is hotter than 100 °C, which is a cautious default" in plan(*set_test)
    assert pd.read_excel(tmp_path / "my lab/plan.xlsx", engine="calamine")["Temperature (°C)"].max() == 100
    assert "cautious default" not in plan(*set_test, "--hottest", "125C")
    assert pd.read_excel(tmp_path / "my lab/plan.xlsx", engine="calamine")["Temperature (°C)"].max() > 100


def test_a_stated_design_energy_enters_the_chance_and_the_next_command(plan):
    told = plan("--design-ea", "20")
    assert told.startswith("No test in 182 days can")
    assert "--required 10y --design-ea 20" in told


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--within 6", "--within: '6' is not a duration"),
        ("--within 0d", "--within must be"),
        ("--required 0y", "--required must be"),
        ("--required 1d", "too soon"),
        ("--expected 5y", "longer than --required"),
        ("--ea 0.9", "kJ/mol"),
        ("--design-ea 0.7", "from 10 to 300"),
        ("--ea nan", "kJ/mol"),
        ("--hottest 30C", "--hottest must be from 45"),
        ("--ovens 1", "--ovens must be"),
        ("--specimens 9", "--specimens must be from 20"),
        ("--scatter 4", "like 4%"),
        ("--retention 70", "like 70%"),
        ("--retention 0%", "like 70%"),
        ("--retention 99%", "within the scatter"),
        ("--limit 60", "go together"),
        ("--limit nan --unaged 0", "must be a number"),
        ("--name ../x", "cannot name"),
    ],
)
def test_bad_input_is_refused_with_its_cause(plan, tmp_path, flags, cause):
    assert cause in plan(*flags.split(), status=2)
    assert not (tmp_path / "my lab").exists()

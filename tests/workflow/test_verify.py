"""agelife verify, as a reviewer meets it who is handed a folder."""

import json
import shutil

import openpyxl
import pandas as pd
import pytest
import truth
from commands import add_study, agelife, edit, result, snakemake

from agelife.verification.cells import table_differences
from agelife.verification.comparing import file_differences, files_of_study, notes_on_making
from agelife.verification.pages import page_differences

pytestmark = pytest.mark.xdist_group("verify")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A folder that has run, and whose study names a table outside it."""
    folder = tmp_path_factory.mktemp("handed") / "work"
    edit(add_study(folder, "seal", "auto", more="required: 1y\n"), "data/raw/seal.csv", "../seal.csv")
    (folder / "data/raw/seal.csv").rename(folder.parent / "seal.csv")
    agelife("run", "--dir", folder)
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    ignore = shutil.ignore_patterns(".snakemake", ".agelife.lock", "logs")
    return shutil.copytree(finished.parent, tmp_path / "copy", ignore=ignore) / "work"


def everything(folder):
    return {path: path.is_file() and (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.parent.rglob("*")}


def differences(folder, finished):
    """What verify would find, with the finished folder in place of the recomputed one."""
    found = file_differences(folder, finished, files_of_study(finished, "seal"))
    return {file.path.name: " ".join(file.first) for file in found}


def test_a_sound_folder_passes_and_nothing_in_it_changes(folder):
    before = everything(folder)
    assert agelife("verify", "--dir", folder).stdout == (
        "seal: the stored results and reports follow from its tables and its study.\n"
    )
    assert everything(folder) == before


def test_a_changed_table_names_the_numbers_that_differ(folder):
    stored_d = result(folder, "seal", "predictions").life_days[0]
    edit(folder.parent / "seal.csv", "\n70,", "\n72,")
    said = agelife("verify", "--dir", folder, status=1).stdout
    assert said.startswith("seal: the stored results differ")
    assert f"results/seal/predictions.csv:\n    Line 2, life_days: {stored_d:,.6g} is stored" in said
    assert "reports/seal.html:" in said


def test_a_study_that_cannot_run_or_never_ran_is_named(folder):
    edit(add_study(folder, "typo"), "limits:", "limts:")
    add_study(folder, "new")
    done = agelife("verify", "new", "typo", "--dir", folder, status=2)
    assert done.stdout == "new: there are no stored results to verify.\n"
    assert "typo cannot be recomputed: config/studies/typo.yaml: limts" in done.stderr


def test_an_edited_number_is_found_in_a_table_a_report_and_a_workbook(folder, finished):
    lives = result(folder, "seal", "predictions")
    lives.assign(design_days=1.002 * lives.design_days).to_csv(folder / "results/seal/predictions.csv", index=False)
    edit(folder / "reports/seal.html", "required 1 year", "required 2 year")
    workbook = openpyxl.load_workbook(folder / "reports/seal.xlsx")
    workbook["Readings"]["C5"] = 123
    workbook.save(folder / "reports/seal.xlsx")
    (folder / "results/seal/rates.csv").unlink()
    found = differences(folder, finished)
    assert found.keys() == {"predictions.csv", "seal.html", "seal.xlsx", "rates.csv"}
    assert found["predictions.csv"].startswith("Line 2, design_days:")
    assert "required 2 year" in found["seal.html"]
    assert found["seal.xlsx"].startswith("Readings!C5: 123 is stored")


def test_an_edited_figure_or_summary_is_found_by_its_receipt(folder, finished):
    edit(folder / "reports/seal.html", "<svg", "<svg opacity='0'")
    edit(folder / "results/seal/cache/report.json", "Shown", "Fails")
    found = differences(folder, finished)
    assert found.keys() == {"seal.html", "report.json"}
    assert set(found.values()) == {"It is not as agelife wrote it, or its receipt is lost."}


def test_rounding_excel_and_line_ends_make_no_difference(folder, finished):
    for name in ("predictions", "rate_models"):
        table = result(folder, "seal", name)
        options = {"sep": ";", "decimal": ",", "encoding": "utf-8-sig", "float_format": "%.7g"}
        table.to_csv(folder / f"results/seal/{name}.csv", index=False, **options)
    report = folder / "reports/seal.html"
    report.write_bytes(report.read_bytes().replace(b"\n", b"\r\n"))
    assert differences(folder, finished) == {}


@pytest.mark.parametrize(("read_as", "saved_as"), [("cp1252", "utf-8-sig"), ("utf-8", "cp1252"), ("utf-8", "gbk")])
def test_excels_encodings_make_no_difference(folder, finished, read_as, saved_as):
    path = folder / "results/seal/predictions.csv"
    assert "°" in path.read_text("utf-8")
    path.write_text(path.read_text(read_as), saved_as)
    assert differences(folder, finished) == {}


def test_a_folder_whose_line_ends_git_has_changed_passes_and_a_users_file_is_named(folder):
    for path in folder.parent.rglob("*"):
        if path.suffix in (".csv", ".yaml", ".html", ".json"):
            path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    (folder / "results/seal/mine.csv").write_text("1")
    assert "results/seal/mine.csv is no result of agelife's" in agelife("verify", "--dir", folder).stdout


def test_figures_from_earlier_results_are_found(tmp_path):
    add_study(tmp_path, "seal", more="figures: [png]\n")
    agelife("run", "--dir", tmp_path)
    edit(tmp_path / "data/raw/seal.csv", "\n70,", "\n72,")
    snakemake(tmp_path, "--until", "index")
    said = agelife("verify", "--dir", tmp_path, status=1).stdout
    assert ".png:\n    It was made from earlier results." in said
    assert "predictions.csv" not in said


def test_the_ranking_and_the_parts_of_an_earlier_form_of_the_study_are_found_and_cleaned(tmp_path):
    table = pd.concat(truth.frame(noise=0.003).assign(compound=name) for name in "AB")
    edit(add_study(tmp_path, "seal", table=table, more="parts: 2\n"), "unaged: 1", "unaged: 1, by: compound")
    agelife("run", "--dir", tmp_path)
    add_study(tmp_path, "seal")
    notice = "Out of date: results/seal/comparison.csv, results/seal/parts/1, results/seal/parts/2."
    assert notice in agelife("run", "--dir", tmp_path).stdout
    assert "comparison.csv:\n    It is left from" in agelife("verify", "--dir", tmp_path, status=1).stdout
    agelife("clean", "--dir", tmp_path)
    assert not [*tmp_path.glob("results/seal/parts"), *tmp_path.glob("results/seal/comp*"), *tmp_path.glob("kept")]
    assert "Out of date" not in agelife("verify", "--dir", tmp_path).stdout


def test_other_versions_and_overrides_are_named(folder, finished):
    assert notes_on_making(folder, finished, "seal") == []
    for path in folder.glob("results/seal/receipts/*.json"):
        receipt = json.loads(path.read_text())
        receipt["versions"]["numpy"] = "1.0"
        path.write_text(json.dumps(receipt | {"overrides": {"at": "60C"}}))
    versions, overrides = notes_on_making(folder, finished, "seal")
    assert versions.startswith("The stored results were made with numpy 1.0, and are recomputed with numpy 2")
    assert overrides.endswith("replaced the study's at.")


@pytest.mark.parametrize(
    ("stored", "found"),
    [
        ("a,b\n1.00000001,3=0.50000001\n", ""),
        ("b,a\n3=0.5,1\n", ""),
        ("a,b\n1,3=0.6\n", "Line 2, b"),
        ("a,b\ninf,3=0.5\n", "Line 2, a"),
        ("a,b\n", "from line 2 on are missing"),
        ("a,b\n1,3=0.5\n1,x\n", "from line 3 on are not recomputed"),
        ("a\n1\n", "columns are missing: b"),
        ("", "columns are missing: a and b"),
    ],
)
def test_each_kind_of_difference_in_a_table(tmp_path, stored, found):
    (tmp_path / "stored").write_text(stored)
    (tmp_path / "fresh").write_text("a,b\n1,3=0.5\n")
    said = " ".join(table_differences(tmp_path / "stored", tmp_path / "fresh"))
    assert found in said
    assert bool(said) == bool(found)


@pytest.mark.parametrize(
    ("stored", "fresh", "is_rounding"),
    [("4.5", "4.6", True), ("1,470", "1,460", True), ("9.9", "10", True), ("4.5", "4.7", False), ("2", "3", False)],
)
def test_a_last_digit_may_differ_only_in_an_unedited_report(tmp_path, stored, fresh, is_rounding):
    for name, number in (("stored", stored), ("fresh", fresh)):
        (tmp_path / name).write_text(f"<p>{number} years</p><p class='of-run'>{name}</p><svg><text>{name}</text></svg>")
    pages = (tmp_path / "stored", tmp_path / "fresh")
    assert len(list(page_differences(*pages, allow_rounding=True))) == (not is_rounding)
    assert len(list(page_differences(*pages, allow_rounding=False))) == 1

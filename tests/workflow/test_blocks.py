"""A layout is shown, can be stated in a file or in a study, and takes effect whenever it changes."""

import re
import shlex

import pytest
from commands import agelife, edit, jobs_run_by, result, snakemake
from truth import ROOT

from agelife import read_table
from agelife.cli.blocks_file import read_blocks
from agelife.cli.main import main
from agelife.config.loading import validated
from agelife.config.study import Study
from agelife.config.yaml_file import read_yaml

QUESTION = ["--at", "25C", "--retention", "70%"]
OVENS = "compound,Temp (°C),Time (d),Strength (MPa)\n" + "".join(
    f"{name},{oven},{days},{15 * 0.99 ** (days * speed * 2 ** ((oven - 70) / 15)):.2f}\n"
    for name, speed in (("NBR", 1), ("EPDM", 0.5))
    for oven in (70, 85, 100)
    for days in (0, 3, 7, 14, 28)
)
SHELF = "Shelf,NBR\n0,15.0\n1,13.1\n2,11.2\n"
BLOCK = '{readings: "D2:D", temperature: "B2:B", time: "C2:C", series: "A2:A", headings: {C1: Time (d)}}'
SHELF_BLOCK = '{readings: "B2:B", temperature: 23C, time: "A2:A", time_unit: y, series: B1}'
LEAVING_OUT = "leave_out: D3, readings:"


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")
    return path


@pytest.fixture
def ovens(tmp_path):
    return write(tmp_path / "seal.csv", OVENS)


@pytest.fixture
def blocks(tmp_path):
    return write(tmp_path / "layout.yaml", f"blocks:\n  - {BLOCK}\n")


@pytest.fixture
def study(tmp_path):
    return tmp_path / "work/config/studies/seal.yaml"


@pytest.fixture
def check(tmp_path, capsys):
    def run():
        assert main(["check", "--dir", str(tmp_path / "work")]) == 0
        return capsys.readouterr().out

    return run


def test_the_printed_layout_can_be_given_back(analyze, ovens, blocks, study, check):
    assert analyze(ovens, *QUESTION, "--by", "compound") == (0, "")
    assert "--blocks FILE" in analyze.said
    readings = re.search("Readings: .*", analyze.said)[0]
    write(blocks, re.search(r"  blocks:\n(    - .*\n)+", check())[0])
    assert analyze(ovens, *QUESTION, "--blocks", blocks) == (0, "")
    assert readings in analyze.said
    assert "blocks:" not in analyze.said
    assert read_yaml(study)["table"]["blocks"] == read_yaml(blocks)["blocks"]


def test_a_long_layout_is_cut(analyze, tmp_path):
    rows = "".join(f"{days},{15 * 0.99**days:.2f}\n" for days in (0, 7, 14, 28))
    files = [write(tmp_path / f"{oven}C.csv", "Time (d),Strength (MPa)\n" + rows) for oven in range(60, 125, 5)]
    assert analyze(*files, *QUESTION, "--method", "single_point", "--ea", "80") == (0, "")
    assert analyze.said.count("\n  - {") == 12
    assert "the first 12 of 13 blocks" in analyze.said


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "it cannot be read"),
        ("", "a list of blocks"),
        ("blocks: []", "a list of blocks"),
        ("readings: B2", "a list of blocks"),
        ("- {readings: B2", "not valid YAML"),
        ("- B2:D", "block 1: a block must be keys"),
        (f"- {BLOCK}\n- {{reading: B2}}", "block 2: a block has no key 'reading'"),
        (f"blocks: [{BLOCK}]\nsheet: NBR", "'sheet' beside blocks"),
        ("&a [*a]", "aliases"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(analyze, ovens, tmp_path, text, cause):
    file = tmp_path / "bad.yaml" if text is None else write(tmp_path / "bad.yaml", text)
    status, complaint = analyze(ovens, *QUESTION, "--blocks", file)
    assert status == 2
    assert f"--blocks {file}: " in complaint
    assert cause in complaint
    assert not (tmp_path / "work").exists()


@pytest.mark.parametrize("style", ["unedited", "edited", "rewritten on one line"])
def test_a_changed_file_is_named_and_taken_in_with_the_edits_kept(analyze, ovens, blocks, study, check, style):
    analyze(ovens, *QUESTION, "--blocks", blocks)
    if style == "edited":
        edit(study, "methods:", "# My remark\nmethods:")
    elif style != "unedited":
        table = f"table: {{blocks: [{BLOCK}], file: data/raw/seal.csv}}"
        write(study, f"{table}\n# My remark\nat: 25C\nlimits: [{{retention: 70%}}]\n")
    assert "has changed" not in check()
    for old, new, left_out in (("readings:", LEAVING_OUT, "D3"), ("D3", "D4", "D4")):
        edit(blocks, old, new)
        notice = check()
        assert notice.startswith(f"seal: {blocks} has changed")
        assert main(shlex.split(re.search(r"\n  agelife (.*)", notice)[1])) == 0
        assert read_yaml(study)["table"]["blocks"][0]["leave_out"] == left_out
        assert ("# My remark" in study.read_text("utf-8")) == (style != "unedited")
        assert "has changed" not in check()


def test_blocks_edited_in_the_study_are_never_lost(analyze, ovens, blocks, study):
    command = [ovens, *QUESTION, "--blocks", blocks]
    analyze(*command)
    edit(study, "- readings:", "- leave_out: D5\n      readings:")
    edited = study.read_text("utf-8")
    assert analyze(*command) == (0, "")
    edit(blocks, "readings:", LEAVING_OUT)
    status, complaint = analyze(*command)
    assert (status, study.read_text("utf-8")) == (2, edited)
    assert "edited by hand too" in complaint
    assert analyze(*command, "--force") == (0, "")
    assert [path.read_text("utf-8") for path in study.parents[2].glob("kept/*/config/studies/*")] == [edited]


def test_a_changed_table_is_taken_in_after_the_blocks_file_is_deleted(analyze, ovens, blocks, study, check):
    analyze(ovens, *QUESTION, "--blocks", blocks)
    blocks.unlink()
    edit(ovens, "NBR,70,0,15.00", "NBR,70,0,15.01")
    assert main(shlex.split(re.search(r"\n  agelife (.*)", check())[1])) == 0
    assert "blocks" in read_yaml(study)["table"]


def test_each_table_has_its_own_blocks(analyze, ovens, blocks, study, tmp_path):
    shelf = write(tmp_path / "shelf.csv", "Time (y),Temp (°C),Strength (MPa),compound\n0,23,15,NBR\n1,23,13.1,NBR\n")
    assert analyze(ovens, *QUESTION, "--blocks", blocks, "--natural", shelf, "--natural-by", "compound") == (0, "")
    assert "blocks" not in read_yaml(study)["natural"]
    assert "--natural-blocks FILE" in analyze.said

    write(shelf, SHELF)
    write(blocks, "- " + SHELF_BLOCK.replace("series: B1", "name: NBR"))
    assert analyze(ovens, *QUESTION, "--by", "compound", "--natural", shelf, "--natural-blocks", blocks) == (0, "")
    assert read_yaml(study)["natural"]["blocks"][0]["name"] == "NBR"
    assert "blocks" not in read_yaml(study)["table"]
    assert "goes with --natural" in analyze(ovens, *QUESTION, "--natural-blocks", blocks)[1]


@pytest.mark.parametrize(
    ("keys", "is_split", "series", "parts"),
    [
        ([{}, {}], False, "all", ("", "")),
        ([{"name": "NBR"}, {"name": "NBR"}], False, "NBR", ("NBR", "")),
        ([{"name": "NBR"}, {"name": "EPDM"}], True, "NBR", ("NBR", "")),
        ([{"series": "A1"}], True, "NBR", ("NBR", "")),
        ([{"series": "A1", "name": "set"}], True, "NBR/set", ("NBR", "set")),
        ([{"name": "set", "label": "Set (%)"}, {"name": "tear", "label": "Tear (N)"}], True, "set", ("", "set")),
    ],
)
def test_the_blocks_say_how_a_table_is_split(keys, is_split, series, parts):
    blocks = [{"readings": "B2:B", "time": "A2:A", **each} for each in keys]
    study = validated(Study, {"table": {"file": "seal.csv", "blocks": blocks}})
    assert (study.table.is_split, study.material_and_property(series)) == (is_split, parts)


def test_a_study_with_blocks_runs_verifies_and_reruns_after_a_change(tmp_path, study, check):
    work = tmp_path / "work"
    write(work / "ovens.csv", OVENS)
    write(work / "shelf.csv", SHELF)
    write(work / "duty.csv", "a,b\n15,5000\n30,3000\n45,760\n")
    duty = '{readings: "A2:A", duration: "B2:B", temperature_unit: C, time_unit: h, headings: {A1: a}}'
    write(
        study,
        f"table: {{file: ovens.csv, blocks: [{BLOCK}]}}\n"
        f"natural: {{file: shelf.csv, blocks: [{SHELF_BLOCK}]}}\n"
        f"service: [{{name: store, file: duty.csv, blocks: [{duty}]}}]\n"
        f"history: {{file: duty.csv, blocks: {duty}}}\n"
        "methods: [hgt3087]\nlimits: [{retention: 70%}]\n",
    )
    assert "ready to run" in check()
    agelife("run", "--dir", work)
    assert set(result(work, "seal", "comparison").material) == {"NBR", "EPDM"}
    assert "<pre>blocks:\n  - {readings: " in (work / "reports/seal.html").read_text("utf-8")
    agelife("verify", "--dir", work)

    edit(study, '{readings: "D2:D"', '{leave_out: D3, readings: "D2:D"')
    assert "seal/tidy" in jobs_run_by(work, lambda: snakemake(work))
    assert len(result(work, "seal", "tidy")) == 29


def test_the_examples_of_the_manual(tmp_path):
    page = (ROOT / "docs/blocks.md").read_text("utf-8")
    tables, layouts = (re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL) for language in ("csv", "yaml"))
    assert read_table(write(tmp_path / "first.csv", tables[0])).account.layout == layouts[0].strip()
    found = []
    for table, layout in zip(tables, layouts, strict=True):
        blocks = read_blocks(write(tmp_path / "layout.yaml", layout), "--blocks")
        data = read_table(write(tmp_path / "table.csv", table), blocks=blocks)
        found += [(name, series.aged.sum(), series.unaged) for name, series in data.series.items()]
    assert found == [
        ("all", 9, 450),
        ("EPDM", 4, 520),
        ("NBR", 4, 450),
        ("all", 6, 0),
        ("all", 4, 100),
        ("all", 4, 450),
        ("all", 10, None),
    ]

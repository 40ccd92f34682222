import re
import tomllib

import pytest
import yaml
from commands import add_study, edit
from truth import ROOT

import agelife
from agelife.config.loading import RESERVED, load_study, study_files
from agelife.config.reference import generated, study_schema
from agelife.pipeline.dry_run import dry_run
from agelife.pipeline.steps import STEPS
from agelife.store.tables import read_rows, write_table

BOMB = "a: &a [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"{new}: &{new} [{', '.join([f'*{old}'] * 9)}]\n" for old, new in zip("abcdefgh", "bcdefghi", strict=True)
)


def load(folder):
    return load_study(folder, study_files(folder)["seal"])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("limits:", "limts:", "limts: this key is not known. Did you mean limits"),
        ("unaged:", "unagd:", r"table.unagd: this key is not known. Did you mean unaged"),
        ("seal.csv", "gone.csv", "table.file: there is no file 'data/raw/gone.csv'"),
        ("25C", "25", "at: '25' is not a temperature with a unit"),
        ("unaged: 1", "time_unit: fortnight", "table: --time-unit 'fortnight'"),
        ("limit: 0.7", "limit: seven", r"limits\[1\].limit: it must be a number"),
        ("limit: 0.7", "limit: .nan", r"limits\[1\].limit"),
        ("limit: 0.7", "limit: 0.7, retention: 70%", r"limits\[1\]: Give exactly one"),
        ("[hgt3087]", "[hgt]", r"methods\[1\]: 'hgt' is not a known method"),
        ("[hgt3087]", "[{method: ptt, alpha: 1}]", "ptt takes no alpha"),
        ("[hgt3087]", "[ptt, ptt]", "ptt appears twice"),
        ("[hgt3087]", "[single_point]", "needs ea_kj_mol"),
        ("format: 1", "format: 2", "reads format 1, not 2"),
        ("format: 1", "at: 30C", "line 4: a key appears twice"),
        ("format: 1", "title: [", r"line \d: this is not valid YAML"),
        ("format: 1", "left_out: {time: 2d}", r"left_out\[1\].reason: this key is needed"),
        ("format: 1", "left_out: {time: 2d, reason: x, methods: ptt}", "runs no method 'ptt'"),
        ("format: 1", "figures: svg", "figures: 'svg' is not a format for figures. Choose from png, pdf"),
        ("unaged: 1", "sound_at: a, last_passed: b", "table: sound_at is the older name of last_passed"),
        ("format: 1", "service: {duty: [{temperature: 5C, share: 40%}]}", "add up to 100 %"),
        pytest.param("format: 1", BOMB, "aliases expanded", id="alias bomb"),
        pytest.param("format: 1", "title: &a [*a]", "aliases expanded", id="endless alias"),
        pytest.param("format: 1", "title: " + "[" * 30 + "]" * 30, "nests deeper", id="deep"),
        pytest.param("format: 1", "#" * 1_000_000, "larger than", id="large"),
    ],
)
def test_a_fault_is_named_with_its_file_and_key(tmp_path, old, new, words):
    edit(add_study(tmp_path, "seal"), old, new)
    with pytest.raises(agelife.InputError, match=f"^config/studies/seal.yaml: .*{words}"):
        load(tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("format: 1", "left_out: {time: 999d, reason: x}", r"left_out\[1\] matches no reading"),
        (
            "format: 1",
            "audit: {claims: {claim: a, source: b, printed: 1, result: rate_models.alfa}}",
            "rate_models.alpha",
        ),
        ("limit: 0.7", "limit: 0.7, series: NR", "no series 'NR'"),
        ("limit: 0.7", "limit: 1.5", "falls from 1, so it never reaches 1.5"),
    ],
)
def test_a_key_that_does_not_suit_the_table_is_named(tmp_path, old, new, words):
    edit(add_study(tmp_path, "seal"), old, new)
    with pytest.raises(agelife.InputError, match=words):
        dry_run(tmp_path, load(tmp_path))


def test_text_stays_as_typed_and_the_folders_defaults_apply(tmp_path):
    claim = "audit: {claims: {claim: no, source: 2024-01-01, printed: 0.170, result: rate_models.r}}\n"
    add_study(tmp_path, "seal", more=claim)
    (tmp_path / "config/config.yaml").write_text("ages: 5y\nat: 99C\n")
    study = load(tmp_path)
    assert (study.audit.claims[0].claim, study.audit.claims[0].printed) == ("no", "0.170")
    assert (study.title, study.ages, study.at) == ("seal", ("5y",), ("25C",))


@pytest.mark.parametrize(("text", "formats"), [("PNG", ("png",)), ("[pdf, Png, png]", ("pdf", "png")), ("[]", ())])
def test_figure_formats_are_taken_in_any_case_and_once_each(tmp_path, text, formats):
    add_study(tmp_path, "seal", more=f"figures: {text}\n")
    assert load(tmp_path).figures == formats


@pytest.mark.parametrize(
    "keys",
    [
        "last_passed: Before, censored: [brittle=<20]",
        "sound_at: Before, bounds: brittle=<20",
        "sound_at: Before, last_passed: Before, bounds: brittle=<20, censored: [brittle=<20]",
    ],
)
def test_a_key_works_under_its_older_name(tmp_path, keys):
    edit(add_study(tmp_path, "seal", more="natural: {file: data/raw/seal.csv, unaged: 1}\n"), "unaged: 1", keys)
    study = load(tmp_path)
    for table in (study.table, study.natural):
        assert (table.last_passed, table.censored) == ("Before", ("brittle=<20",))


@pytest.mark.parametrize("stated", ["sound_at", "last_passed"])
@pytest.mark.parametrize("overriding", ["sound_at", "last_passed"])
def test_an_override_replaces_a_key_under_either_name(tmp_path, stated, overriding):
    edit(add_study(tmp_path, "seal"), "unaged: 1", f"{stated}: Before")
    study = load_study(tmp_path, study_files(tmp_path)["seal"], {"table": {overriding: "Earlier"}})
    assert study.table.last_passed == "Earlier"


def test_read_table_takes_an_older_keyword(tmp_path):
    (path := tmp_path / "seal.csv").write_text("Temperature (C),Time (d),y\n70,1,90\n70,2,60\n70,3,brittle\n")
    assert agelife.read_table(path, bounds="brittle=<20")["all"].censored.tolist() == [0, 0, -1]
    with pytest.raises(agelife.InputError, match="bounds is the older name of censored"):
        agelife.read_table(path, bounds="brittle=<20", censored="brittle=<30")


def test_the_schema_has_the_choices_and_the_older_names():
    schema = study_schema()
    assert schema["properties"]["figures"]["items"]["enum"] == ["png", "pdf"]
    for section in ("Table", "Natural"):
        keys = schema["$defs"][section]["properties"]
        assert keys["bounds"]["items"] == keys["censored"]["items"]
        assert keys["sound_at"]["anyOf"] == keys["last_passed"]["anyOf"]
        assert keys["sound_at"]["deprecated"]


def test_result_text_is_no_formula_and_comes_back_whole(tmp_path):
    names = ["=1+1", "+x", "-x", "@x", "'x", "-20", "2024", 'a,"b"\nc', "丁腈"]
    write_table(tmp_path / "t.csv", [{"series": name, "value": -1e-7} for name in names], ["series"])
    assert "\n'=1+1,-1e-07\n'+x," in (tmp_path / "t.csv").read_text("utf-8")
    assert read_rows(tmp_path / "t.csv") == [{"series": name, "value": -1e-7} for name in names]


def test_the_schema_and_the_tables_of_keys_are_current():
    for path, text in generated(ROOT).items():
        assert (ROOT / path).read_text("utf-8") == text, "run make schema"


def test_no_study_can_take_the_name_of_a_rule():
    rules = {
        name
        for file in (ROOT / "workflow/rules").glob("*.smk")
        for name in re.findall(r"^use rule _step as (\w+)", file.read_text(), re.M)
    }
    assert rules | {"figures"} == set(STEPS) == {script.stem for script in (ROOT / "workflow/scripts").glob("*.py")}
    assert rules < RESERVED  # the step figures has the rule "figure files", which no study can be called


def test_the_conda_environment_agrees_with_the_pins():
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    lines = (ROOT / "envs/constraints.txt").read_text().splitlines()
    pins = {line.split()[0] for line in lines if ">= '3.12'" not in line}
    conda = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"][-1]["pip"]
    assert set(conda) <= pins
    assert [pin.split("==")[0] for pin in conda] == [name.split(">=")[0] for name in needed]

"""The five papers through the real workflow."""

import html
import subprocess
import sys
import sysconfig

import pandas as pd
import pytest
from commands import agelife, jobs_run_by, outputs, result
from truth import ROOT

pytestmark = pytest.mark.xdist_group("examples")
# Each of the papers' printed numbers, recomputed from their tables apart from this project.
RECOMPUTED = pd.read_csv(ROOT / "tests/data/independent_recomputation.csv")
STUDIES = list(RECOMPUTED.study.unique())
# How many pairs of a series and a method each study fits.
FITS = {"nbr26_seal": 2, "epdm8106_seal": 3, "pu_step_stress": 3, "schoch_vulcanizates": 96, "silicone_cable": 1}


def of(examples, study, table, method):
    return result(examples, study, table).query("method == @method")


def test_all_five_studies_were_recomputed():
    assert (len(STUDIES), len(RECOMPUTED)) == (5, 217)


def test_nbr26(examples):
    (model,) = of(examples, "nbr26_seal", "rate_models", "hgt3087").itertuples()
    (life,) = of(examples, "nbr26_seal", "predictions", "hgt3087").itertuples()
    assert (model.alpha, round(life.life_days), round(life.lower_days)) == (0.59, 4453, 2486)
    assert (model.ea_kj_mol, model.ea_of_k_kj_mol) == pytest.approx((68.2, 40.2), abs=0.05)


def test_epdm(examples):
    def table(name):
        return of(examples, "epdm8106_seal", name, "superposition")

    assert table("shift_factors").shift_factor.round(3).tolist() == [1, 3.411, 7.462, 18.551]
    (model,) = table("rate_models").itertuples()
    assert (round(model.ea_kj_mol, 1), round(model.value_at_1_d, 2), round(model.change_per_decade, 2)) == (
        107.5,
        24.81,
        26.46,
    )
    assert table("validation_points").life_ratio.round(2).tolist() == [1.77, 0.81, 0.99, 0.66, 2.31, 3.58]
    assert table("predictions").observed_days.round().tolist() == [6225]


def test_polyurethane(examples):
    factors = of(examples, "pu_step_stress", "shift_factors", "step_stress").shift_factor
    assert factors.tolist() == pytest.approx([1, 1.4939, 3.4109, 13.677], rel=1e-4)
    cumulative = of(examples, "pu_step_stress", "shift_factors", "global")
    assert cumulative.shift_factor.tolist() == pytest.approx([1, 2.355, 5.190, 11.959], rel=5e-4)
    assert cumulative.rms_miss.round(2).tolist() == [0.29] * 4


def test_schoch(examples):
    checks = of(examples, "schoch_vulcanizates", "validation", "ptt")
    assert (len(checks), checks.agrees.sum()) == (28, 17)
    tidy = result(examples, "schoch_vulcanizates", "tidy")
    assert len(tidy) == len(pd.read_csv(ROOT / "data/raw/schoch_vulcanizates.csv"))
    assert tidy.left_out.notna().sum() == 6 + 18 + 1 + 2


def test_silicone(examples):
    lives = result(examples, "silicone_cable", "predictions").query("temperature_c == 120 and limit == 50")
    assert (24 * lives.life_days).round().tolist() == [4194]


@pytest.mark.parametrize("study", STUDIES)
def test_the_audit_agrees_with_the_independent_recomputation(examples, study):
    ours, theirs = result(examples, study, "audit"), RECOMPUTED[RECOMPUTED.study == study]
    assert ours[["claim", "verdict"]].to_numpy().tolist() == theirs[["claim", "verdict"]].to_numpy().tolist()
    assert ours.computed.tolist() == pytest.approx(theirs.recomputed.tolist(), rel=1e-4)


@pytest.mark.parametrize("study", STUDIES)
def test_every_method_fits_every_series(examples, study):
    assert len(result(examples, study, "rate_models")[["series", "method"]].drop_duplicates()) == FITS[study]
    assert "not_fitted" not in set(result(examples, study, "findings").code)


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ("silicone_cable", "Consistent with the variant oven_at_100c"),
        ("epdm8106_seal", "<td>Natural points within 2×</td><td>4</td><td>0</td>"),
        ("pu_step_stress", "<td>0.9722</td><td>0.9999</td>"),
        ("schoch_vulcanizates", "<td>Series within 2× of natural aging</td><td>13</td><td>4</td>"),
        ("schoch_vulcanizates", "It may come from the damaged scan"),
        ("index", "145 reproduced, 17 differ"),
        ("index", "compression set reaches 60 %"),
        ("index", "(paper's constant-stress lives) are predictions too"),
        ("index", "No life that can be trusted"),
    ],
)
def test_the_reports_show_the_causes(examples, study, words):
    assert words in html.unescape((examples / f"reports/{study}.html").read_text("utf-8"))


def test_a_second_run_does_nothing(examples):
    assert not jobs_run_by(examples, lambda: agelife("run", "--dir", examples))


def test_the_wheel_gives_the_same_bytes_under_awkward_paths(examples, tmp_path):
    home = tmp_path / "实验 室"
    python, folder = home / "环境 1/bin/python", home / "工作 目录"
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", python.parent.parent], check=True)
    install = ["--python", python, "install", "--quiet", "--no-deps", "--no-index", *tmp_path.glob("*.whl")]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    # The dependencies are borrowed, to spare a download. The checkout is not, as the next line checks.
    (site,) = python.parent.parent.glob("lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert str(site) in subprocess.check_output(
        [python, "-c", "import agelife; print(agelife.__file__)"], encoding="utf-8"
    )
    for arguments in (["init", folder, "--examples"], ["run", "--dir", folder]):
        subprocess.run([python.with_name("agelife"), *arguments], cwd=tmp_path, check=True)
    ours, theirs = outputs(folder), outputs(examples)
    assert {"reports/index.html", *(f"reports/{name}.{kind}" for name in STUDIES for kind in ("html", "xlsx"))} < set(
        ours
    )
    assert set(theirs) == set(ours)
    assert [name for name in theirs if ours[name] != theirs[name]] == []

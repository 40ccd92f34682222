"""A limit in the table's units keeps that meaning, though the reader would divide specimens by their own starts."""

import numpy as np
import pandas as pd
import pytest
import truth
from commands import agelife as run_agelife
from commands import result
from report.building import build

import agelife
from agelife.cli.main import main

LIMIT_N = 0.56
# The mean specimen starts at 0.8 N, so the limit is 70 % of its start.
TRUE_D = truth.STRETCHED_TO_70_D / truth.arrhenius(90)(25)


def forces(starts_by_oven=((0.7, 0.8, 0.9),) * 3):
    """Specimens that keep their own size as they relax."""
    rng = np.random.default_rng(0)
    rows = []
    for oven_c, starts_n in zip((70, 85, 100), starts_by_oven, strict=True):
        for start_n in starts_n:
            specimen = f"S{len(rows)}"
            for age_d in (0, 3, 8, 20, 40, 80, 120):
                force_n = start_n * truth.stretched(age_d) + 0.001 * rng.standard_normal()
                rows.append((specimen, oven_c, age_d / truth.arrhenius(90)(oven_c), force_n))
    return pd.DataFrame(rows, columns=["Specimen", "Temp (°C)", "Time (d)", "Force (N)"])


@pytest.mark.parametrize("method", ["auto", "global"])
def test_in_python(method):
    model = agelife.fit(agelife.read_table(forces()), method)
    pooled = agelife.fit(agelife.read_table(forces(), unaged="pooled"), method)
    life = model.life(25, limit=LIMIT_N)
    assert life.days == pooled.life(25, limit=LIMIT_N).days == pytest.approx(TRUE_D, rel=0.05)
    assert (life.findings[-1].code, life.findings[-1].severity) == ("starts_pooled", "warning")
    assert model.life(25, retention=0.7).days == pytest.approx(TRUE_D, rel=0.05)
    assert model.thermal_index(limit=LIMIT_N) == pooled.thermal_index(limit=LIMIT_N)
    assert model.failed_share(25, TRUE_D, limit=LIMIT_N) == pytest.approx(0.5, abs=0.1)
    assert model.plot(25, limit=LIMIT_N).axes[0].get_ylim()[1] < 1


def test_ovens_that_differ_make_it_critical_and_a_selection_is_refused():
    series = agelife.read_table(forces([(0.7,) * 3, (0.8,) * 3, (0.9,) * 3]))["all"]
    assert agelife.fit(series).life(25, limit=LIMIT_N).findings[-1].severity == "critical"
    with pytest.raises(agelife.InputError, match="shares of their own starts"):
        agelife.fit(series.select(series.temperature_c < 100)).life(25, limit=LIMIT_N)


def test_analyze_check_and_the_workflow_agree_with_python(tmp_path, capsys):
    forces().to_csv(tmp_path / "t.csv", index=False)
    flags = ["--at", "25C", "--limit", LIMIT_N, "--method", "global", "--dir", tmp_path / "w"]
    said = run_agelife("analyze", tmp_path / "t.csv", *flags).stdout
    assert main(["check", "--dir", str(tmp_path / "w")]) == 0
    for words in (said, capsys.readouterr().out):
        assert "starts_pooled" in words
        assert "Its unaged value is 0.8" in words
    in_python = agelife.fit(agelife.read_table(tmp_path / "t.csv"), "global").life(25, limit=LIMIT_N)
    assert result(tmp_path / "w", "t", "predictions").life_days.tolist() == [pytest.approx(in_python.days)]


def test_only_the_series_with_such_a_limit_keep_their_units(tmp_path):
    table = pd.concat([forces().assign(Compound=name) for name in "AB"])
    limits = f"[{{limit: {LIMIT_N}, series: A}}, {{retention: 70%, series: B}}]"
    report = build(tmp_path, f"table: {{file: t.csv, by: Compound}}\nat: [25C]\nlimits: {limits}", table)
    lives = report.result("predictions")
    assert lives.limit.tolist() == pytest.approx([LIMIT_N, 0.7])
    assert lives.life_days.tolist() == pytest.approx([TRUE_D] * 2, rel=0.05)
    assert "The readings of A keep the table's units" in report.words("data")

"""The printed formula of the design life, and the list of what an answer assumes."""

import math
import re

import pandas as pd
import pytest
from report.building import COMPOUNDS, QUESTION, RATES, build, compounds

from benchmarks.labs import CONTROL, LABS

NUMBER = r"([\d,.]+)"
WORKED = (
    rf"= {NUMBER} days × exp\({NUMBER} J/mol / {NUMBER} J/\(mol·K\) × \(1/{NUMBER} K − 1/{NUMBER} K\)\) = {NUMBER} days"
)
SHELF = "natural: {file: shelf.csv, fit: true, direction: falling}\n"


def printed_numbers(words):
    return [float(text.replace(",", "")) for text in re.search(WORKED, words).groups()]


@pytest.mark.parametrize(
    ("more", "table", "origin"),
    [
        ("", CONTROL.table(0), "Ea is 70 % of the fitted"),
        ("surviving: [99%]", CONTROL.table(0), "Ea is 70 % of the fitted"),
        ("", LABS["break_125_to_75"].table(0), "plus 5 % of the rest"),
        ("", LABS["break_90_to_30_idle_40C"].table(0), "down to a cooler oven"),
        ("methods: [{design_ea_kj_mol: 60}]", CONTROL.table(0), "60 kJ/mol was stated by the user, with no source"),
        ("methods: [{design_ea_kj_mol: 120, design_ea_source: Celina}]", CONTROL.table(0), "Ea is lowered"),
        (SHELF, CONTROL.table(0), "The real-time readings move it down"),
    ],
)
def test_the_printed_numbers_give_the_design_life(tmp_path, more, table, origin):
    report = build(tmp_path, QUESTION + more, table, shelf=CONTROL.shelf_table(0, years=(1, 2, 4, 8)))
    design_d = report.result("predictions").query("method == method.max()").design_days.iloc[0]
    for words in (report.words("answer"), " ".join(report.console), report.sheet("Answer").iloc[:, 1].str.cat(sep=" ")):
        anchor_d, ea_j_mol, gas_constant, use_k, anchor_k, printed_d = printed_numbers(words)
        by_hand_d = anchor_d * math.exp(ea_j_mol / gas_constant * (1 / use_k - 1 / anchor_k))
        assert (by_hand_d, printed_d) == pytest.approx((design_d, design_d), rel=0.002)
    assert origin in report.words("answer")


def test_the_q10_life_and_the_energy_that_is_just_enough_stand_beside_it(tmp_path):
    report = build(tmp_path, QUESTION + "required: 5y")
    (row,) = report.result("predictions").itertuples()
    assert row.q10_days == pytest.approx(row.design_anchor_days * 2**4.5)
    assert f"at 70 °C, the life is {math.floor(row.q10_days / 36.525) / 10:g} years" in report.words("answer")
    assert f"would just be met at {math.ceil(10 * row.required_ea_kj_mol) / 10:g} kJ/mol" in report.words("answer")
    assert "lower bound falls short" not in report.words("answer")
    assert "lower bound falls short" in build(tmp_path, QUESTION + "required: 15y").words("answer")


def test_real_time_readings_that_anchor_the_use_leave_no_energy_to_assume(tmp_path):
    lab = LABS["set_remeasured"]
    study = "table: {file: t.csv, unaged: 0}\nnatural: {file: shelf.csv, fit: true}\nat: [25C]\nlimits: [{limit: 50}]"
    report = build(tmp_path, study, lab.table(0), shelf=lab.shelf_table(0, years=(1, 2, 3, 4)))
    assert report.result("predictions").design_anchor_c.min() == 25
    assert "no energy below it is assumed" in report.words("answer")


def test_a_use_among_the_ovens_needs_no_energy(tmp_path):
    words = build(tmp_path, QUESTION.replace("25C", "80C")).words("answer")
    assert "so Ea has no effect" in words
    assert "Q10" not in words


def test_a_life_that_cannot_be_trusted_gets_no_formula(tmp_path):
    words = build(tmp_path, QUESTION.replace("70%", "5%") + "required: 1y").words("answer")
    assert "critical finding" in words
    assert "anchor" not in words


def test_each_assumption_stands_under_the_verdict_with_its_flag(tmp_path):
    study = QUESTION + "required: 1y\nmethods: [{oven_sd_k: 0.5, design_ea_kj_mol: 60, design_ea_source: Celina 2005}]"
    report = build(tmp_path, study, CONTROL.table(0).assign(Operator="lab 1"))
    for words in (report.words("answer"), " ".join(report.console)):
        assumed = words[words.index("The verdict assumes") : words.index("At 25 °C")]
        assert "Below 70 °C the activation energy is at least 60 kJ/mol (--design-ea)" in assumed
        assert "stated by the user. Source: Celina 2005." in assumed
        assert "0.5 K (--oven-sd-k)" in assumed
        assert "one batch" in assumed
        assert "The column “Operator” does not matter" in assumed


def test_a_named_method_lists_its_own_assumptions(tmp_path):
    words = build(tmp_path, QUESTION + "required: 300y\nmethods: [global]").words("answer")
    assert "The fitted rate law holds below the ovens" in words
    assert "exactly at its stated temperature" in words
    assert "short of oxygen" in words


def test_a_ranking_says_whether_the_ovens_were_shared_and_what_a_failure_assumes(tmp_path):
    words = build(tmp_path, COMPOUNDS.replace("200d", "2y"), compounds(RATES)).words("answer")
    assert "aged in separate runs" in words
    assert "Fails for NBR" in words
    assert "short of oxygen" in words
    shared = COMPOUNDS.replace("100C}", "100C, shared_ovens: true}")
    assert "aged together, in the same ovens" in build(tmp_path, shared, compounds(RATES)).words("answer")


def test_a_design_life_that_the_lower_bound_cuts_short_says_so(tmp_path):
    service = "service: [{name: duty, duty: [{temperature: 25C, share: 99%}, {temperature: 85C, share: 1%}]}]\n"
    study = QUESTION.replace("at: [25C]\n", service) + "required: 1y\n"
    cut = build(tmp_path, study + "methods: [{design_ea_kj_mol: 150}]", CONTROL.table(0))
    assert cut.result("predictions").eval("design_days == lower_days").all()
    for words in (cut.words("answer"), " ".join(cut.console)):
        assert "design life = the lower bound" in words
        assert "The design life is the lower bound" in words
        assert "energy is at least" not in words
    assert "design life = 1/Σ" in build(tmp_path, study, CONTROL.table(0)).words("answer")


def test_an_energy_that_the_test_does_not_determine_cannot_make_a_part_fail(tmp_path):
    lab = LABS["noisy_with_idle_ovens"]
    table = pd.concat(lab.table(seed).assign(Compound=f"C{seed}") for seed in range(36, 44))
    study = f"table: {{file: t.csv, by: Compound}}\nat: [25C, 90C]\nlimits: [{{limit: {lab.limit}}}]\nrequired: 10y"
    lives = build(tmp_path, study, table).result("predictions")
    assert lab.life_d(25) > 3 * 3652
    assert (lives.query("temperature_c == 25").life_days < 3652).any()
    assert "fails" not in set(lives.query("temperature_c == 25").verdict)
    assert "fails" in set(lives.query("temperature_c == 90").verdict)
    assert (lives.design_ea_kj_mol > 0).all()
    # No further test is proposed on the strength of a life that seems too short.
    assert "further_days" not in lives.query("temperature_c == 25 and life_days < 3652").dropna(axis=1, how="all")

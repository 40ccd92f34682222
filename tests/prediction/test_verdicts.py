from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import truth

import agelife
from agelife.config.loading import validated
from agelife.config.study import Study
from agelife.prediction.lives import life_at
from agelife.store.documents import read_json, write_json
from agelife.store.models import fitted_data, fitted_from
from agelife.study import fitting
from agelife.study.comparing import SeriesLives, compare
from agelife.study.left_out import cases_of
from agelife.study.predicting import predictions
from agelife.study.service import Service
from benchmarks.generated import Design, failure_table
from benchmarks.labs import CONTROL, LABS, Lab, arrhenius, falling

KEYS = {"table": {"file": "none.csv"}, "at": "40C", "limits": {"limit": 60}}


def run(frame, by=(), **keys):
    """Run a study in memory, and return its entries, its comparison of materials and its fits."""
    study = validated(Study, KEYS | {"table": {"file": "none.csv", "by": list(by)}} | keys)
    cases = cases_of(list(agelife.read_table(frame, by=by).series.values()), ())
    (fitted, fits), setting = fitting.all_steps(study, cases), Service.of(truth.ROOT, study, [])
    entries = predictions(study, cases, fits, setting, fitted)[0].entries
    lived = [
        SeriesLives(e.series, e.method, e.predictions, lambda fit=fit: fit.model_for_any_limit)
        for e, fit in zip(entries, fits, strict=True)
    ]
    return entries, compare(study, lived, setting.conditions), fits


def test_the_three_verdicts_and_the_highest_temperature_that_is_shown():
    (entry,), _, (fit,) = run(CONTROL.table(0), required="1y")
    (life,) = entry.predictions
    assert life.design_days < life.lower_days < life.life_days < life.upper_days
    for days, verdict in (
        (0.99 * life.design_days, "shown"),
        (life.life_days, "not_shown"),
        (1.01 * life.upper_days, "fails"),
    ):
        assert run(CONTROL.table(0), required=f"{days}d")[0][0].predictions[0].verdict == verdict
    designs = [life_at(fit.first, life.shown_up_to_c + more, limit=60).design_days for more in (0, 0.15)]
    assert designs[0] >= 365.25 > designs[1]


def test_a_life_with_a_critical_finding_shows_nothing():
    (life,) = run(CONTROL.table(0), required="30d", limits={"limit": 2})[0][0].predictions
    assert (life.design_days > 30, life.verdict) == (True, "not_shown")


def test_a_critical_finding_applies_to_the_other_lives_of_its_series_too():
    (entry,), _, _ = run(CONTROL.table(0), required="30d", limits=[{"limit": 60}, {"limit": 2}])
    assert [life.verdict for life in entry.predictions] == ["not_shown", "not_shown"]


def test_a_history_counts_against_the_requirement():
    plain = run(CONTROL.table(0), required="1y")[0][0].predictions[0]
    history = {"duty": {"temperature": "40C", "time": f"{plain.design_days - 300}d"}}
    assert (plain.verdict, run(CONTROL.table(0), required="1y", history=history)[0][0].predictions[0].verdict) == (
        "shown",
        "not_shown",
    )


def test_the_shares_asked_for_come_first_and_the_row_of_the_mean_repeats_the_99_percent_life():
    (entry,), _, _ = run(CONTROL.table(0), surviving=["99%"], ages="3y")
    share, mean = entry.predictions
    assert (share.surviving, mean.surviving) == (0.99, None)
    assert (mean.life_days_99, mean.design_days_99) == (share.life_days, share.design_days)
    assert 0 < entry.ages[0].failed_share < 0.01


def test_a_share_that_the_test_cannot_give_is_a_finding_and_is_not_shown():
    (entry,), _, _ = run(replace(CONTROL, specimens=1).table(0), surviving=["99%"], required="30d")
    assert "no_scatter" in {finding.code for finding in entry.findings}
    assert [life.verdict for life in entry.predictions] == ["not_shown"]


@pytest.mark.parametrize("required", ["30d", "10y"])
def test_the_mean_specimen_gives_no_highest_temperature_for_a_share_of_the_parts(required):
    (entry,), _, _ = run(replace(CONTROL, specimens=1).table(0), surviving=["99%"], required=required)
    assert entry.predictions[0].shown_up_to_c is None


DUTY = {"duty": [{"temperature": "20C", "share": "90%"}, {"temperature": "50C", "share": "10%"}]}


def test_under_a_duty_the_formula_and_the_q10_rule_hold_at_each_temperature():
    (life,) = run(CONTROL.table(0), at=[], service=DUTY)[0][0].predictions
    rate = 0.9 * arrhenius(20, life.design_ea_kj_mol) + 0.1 * arrhenius(50, life.design_ea_kj_mol)
    assert life.design_days == pytest.approx(life.design_anchor_days / rate)
    assert life.q10_days == pytest.approx(life.design_anchor_days / (0.9 / 2**5 + 0.1 / 2**2))


@pytest.mark.parametrize(
    "keys", [{}, {"at": [], "service": DUTY}, {"history": {"duty": {"temperature": "50C", "time": "100d"}}}]
)
def test_stating_the_energy_that_just_meets_the_requirement_turns_the_verdict(keys):
    just_enough = run(CONTROL.table(0), required="2y", **keys)[0][0].predictions[0].required_ea_kj_mol
    verdicts = [
        run(CONTROL.table(0), required="2y", methods={"design_ea_kj_mol": just_enough + more}, **keys)[0][0]
        .predictions[0]
        .verdict
        for more in (-0.1, 0.1)
    ]
    assert verdicts == ["not_shown", "shown"]


def materials(taus_d, seed=0, ovens_c=(70.0, 85.0, 100.0)):
    """Every series shares the same ovens, which are off by 2, −1.5 and 1 K."""
    off_k = dict(zip(ovens_c, (2, -1.5, 1), strict=True))
    labs = {key: Lab(falling(lambda c: arrhenius(c + off_k.get(c, 0)), tau_d), sd=1) for key, tau_d in taus_d.items()}
    return pd.concat(
        [lab.table(seed + n).assign(compound=key[0], property=key[1]) for n, (key, lab) in enumerate(labs.items())]
    )


def test_the_shortest_property_governs_and_the_materials_are_ranked():
    taus_d = {("A", "strength"): 300, ("A", "elongation"): 50, ("B", "strength"): 150, ("B", "elongation"): 250}
    standings = run(materials(taus_d), ["compound", "property"], required="180d")[1]
    assert [(s.material, s.property, s.rank) for s in standings if s.governs] == [
        ("B", "strength", 1),
        ("A", "elongation", 2),
    ]
    assert {(s.material, s.material_verdict) for s in standings} == {("B", "shown"), ("A", "not_shown")}


def test_against_a_control_the_error_of_the_ovens_cancels_only_if_they_are_stated_to_be_shared():
    frame, control = materials({("old", "x"): 150, ("new", "x"): 300}), {"name": "old", "rating": "60C"}
    separate = run(frame, ["compound"], control=control)[1][0]
    control["shared_ovens"] = True
    new = run(frame, ["compound"], control=control)[1][0]
    assert new.ratio_lower < 2 < new.ratio_upper
    # Twice the life at 90 kJ/mol is 7.3 K.
    assert new.rti_lower_c < 1 / (1 / 333.15 - truth.R_KJ * np.log(2) / 90) - 273.15 < new.rti_upper_c
    apart = frame.assign(temperature_c=frame.temperature_c + 2 * (frame.compound == "old"))
    other = run(apart, ["compound"], control=control)[1][0]
    for wide in (other, separate):
        assert np.log(wide.ratio_upper / wide.ratio_lower) > 2 * np.log(new.ratio_upper / new.ratio_lower)


@pytest.mark.parametrize(
    ("frame", "limit"),
    [
        (LABS["set_remeasured"].table(0), 50),
        (LABS["ordinary_lab"].table(1), 60),
        (failure_table(Design(), "weibull", 0, 25, 0.9)[0], None),
    ],
)
def test_a_stored_model_answers_as_it_did(tmp_path, frame, limit):
    (fit,) = run(frame, limits={"limit": limit or 1})[2]
    write_json(tmp_path / "fit.json", fitted_data(fit))
    stored = fitted_from(read_json(tmp_path / "fit.json"))
    life = life_at(fit.first, 40, limit=limit, surviving=0.9)
    assert 0 < life.days < np.inf
    assert life_at(stored.first, 40, limit=limit, surviving=0.9) == life

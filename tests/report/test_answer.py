"""What the first screen and the console say, against the result tables and against each other."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import truth
from report.building import COMPOUNDS, EXAMPLE, QUESTION, RATES, build, compounds, visible_words

from agelife import wording
from agelife.report.index import render_index


def with_predictions(report, **columns):
    """Overwrite columns of predictions.csv, and render the report again."""
    report.result("predictions").assign(**columns).to_csv(report.folder / "results/s/predictions.csv", index=False)
    return report.run("report")


@pytest.mark.parametrize(
    ("required", "verdict", "start"),
    [("1y", "shown", "Shown:"), ("12y", "not_shown", "Not shown:"), ("300y", "fails", "Fails:")],
)
def test_the_verdict_leads_with_the_highest_temperature(tmp_path, required, verdict, start):
    report = build(tmp_path, f"{QUESTION}required: {required}")
    (row,) = report.result("predictions").itertuples()
    assert row.verdict == verdict
    for words in (
        report.words("answer"),
        " ".join(report.console),
        report.sheet("Answer").iloc[:2, 1].str.cat(sep=" "),
    ):
        assert words.startswith(start)
        assert f"the required {required[:-1]} year" in words
        assert f"up to {row.shown_up_to_c:g} °C".replace("-", "−") in words
    assert "elongation falls to 70 % of unaged" in report.words("answer")
    assert not re.search(r"\w_\w|\bauto\b", report.words("answer"))
    assert ("thinner specimens" in report.words("answer")) == (verdict == "fails")


def test_a_service_is_no_constant_temperature_whatever_its_name(tmp_path):
    duty = "[{temperature: 15C, share: 50%}, {temperature: 35C, share: 50%}]"
    service = f"service: [{{name: 'shed, 15 to 35 °C', duty: {duty}}}]\nrequired: 1y"
    report = build(tmp_path, QUESTION.replace("at: [25C]\n", "") + service)
    summary = report.summary
    assert summary["sentence"].startswith("In the service “shed, 15 to 35 °C”, elongation falls")
    assert summary["verdict"]["headline"].endswith("the required 1 year in the service “shed, 15 to 35 °C”.")
    assert "up to a constant" in summary["verdict"]["reasons"][1]
    equivalent_c = report.result("predictions").temperature_c[0]
    assert summary["life"]["where"] == f"shed, 15 to 35 °C (as {round(equivalent_c, 1):g} °C)"


def test_the_finding_about_the_life_in_the_headline_leads(tmp_path):
    report = build(tmp_path, QUESTION.replace("25C", "25C, 35C") + "required: 1y")
    assert report.summary["sentence"].startswith("At 35 °C")
    assert report.result("findings").message[0].startswith("25 °C")
    assert report.summary["findings"][0]["message"].startswith("35 °C")


def test_the_users_text_is_escaped_inside_marked_sentences(tmp_path):
    text = "<i>100%s {x}</i>"
    more = f"source: '{text}'\nmethods: [{{method: auto, label: '{text}'}}]\nproperty: [{{name: '{text}'}}]\nages: [5y]"
    report = build(tmp_path, QUESTION + more)
    assert "<i>" not in report.page
    assert f"Source: {text}" in report.words("data")
    assert f"{text} (%), with its 95 % interval" in report.words("service").lower()
    assert f"At 25 °C, {text} falls to" in report.words("answer")


def test_the_further_test_is_named_or_said_not_to_exist(tmp_path):
    report = build(tmp_path, f"{QUESTION}required: 12y")
    with_predictions(report, further_oven_c=55, further_days=120, further_chance=0.8)
    assert "120 more days at 55 °C" in report.words("answer")
    assert any("120 more days at 55 °C" in line and "80 %" in line for line in report.console)
    with_predictions(report, further_oven_c=None, further_days=None, further_chance=None)
    assert "No modest further test" in report.words("answer")


def test_rounding_never_puts_a_life_on_the_wrong_side_of_the_requirement(tmp_path):
    report = with_predictions(build(tmp_path, f"{QUESTION}required: 2.55y"), design_days=2.58 * 365.25)
    assert "The design life is 2.58 years" in report.words("answer")


def test_nothing_is_planned_or_shown_beside_a_critical_finding(tmp_path):
    report = build(tmp_path, QUESTION.replace("70%}", "70%}, {retention: 10%}") + "required: 1y")
    assert report.result("predictions").verdict.tolist() == ["not_shown", "not_shown"]
    everything = f"{report.words()} {' '.join(report.console)} {render_index({'s': report.summary}, {})}"
    assert not re.search(r"(?i)plan with|(?<!not )(?<!not_)(?<!\.)\bshown\b", everything)
    assert any(line.startswith("critical (limit_not_reached): ") for line in report.console)
    assert set(report.sheet("Lives").Verdict) == {"not shown"}


def test_a_finding_appears_once_and_another_methods_does_not_void_the_life(tmp_path):
    report = build(tmp_path, QUESTION.replace("25C", "30C, 10C, 20C") + "methods: [auto, global]")
    found = report.result("findings").query("code == 'far_extrapolation'")
    assert (len(found), set(found.severity)) == (6, {"critical", "warning"})
    assert report.words().count("The activation energy often falls") == 1
    assert "30 °C is 40 K below" in report.words("answer")
    assert "Plan with" in report.words("answer")
    assert next(line for line in report.console if line.startswith("joint fit")).endswith("not to be used")


def test_the_first_parts_to_fail_are_shown_beside_the_mean(tmp_path):
    report = build(tmp_path, f"{QUESTION}surviving: [90%]\nages: [18y]")
    asked, mean = report.result("predictions").itertuples()
    words = report.words("answer")
    assert f"in the first 10 % of parts after about {wording.duration(asked.life_days)}" in words
    assert f"Mean specimen {wording.duration(mean.design_days, down=True)}" in words
    assert f"99 % of parts {wording.duration(mean.design_days_99, down=True)}" in words
    assert "includes the error of measurement" in words
    assert f"{100 * report.result('ages').failed_share[0]:.2g} %" in report.words("service")


def test_real_time_readings_lead_and_the_ovens_alone_are_shown_beside_them(tmp_path):
    table, natural = (pd.read_csv(truth.RAW / f"epdm8106_seal{end}.csv") for end in ("", "_natural"))
    study = "table: {file: t.csv, unaged: 0}\nat: [25C]\nlimits: [{limit: 60}]\nnatural: {file: n.csv, fit: true}"
    report = build(tmp_path, study, table, n=natural)
    lives, words = report.result("predictions").set_index("method"), report.words("answer")
    assert f"compression set reaches 60 % after about {wording.duration(lives.life_days.auto_updated)}" in words
    assert f"From the ovens alone {wording.duration(lives.design_days.auto, down=True)}" in words
    assert "In real time it took 17 years" in words
    assert "can differ, even in sign" in report.words("natural")

    report = build(tmp_path, study.replace("fit: true", "measured: false, label: other model"), table, n=natural)
    assert "predictions too" in report.words("answer")
    assert not re.search(r"(?i)it took|real time|too (long|short)\b", report.words("natural") + report.summary["check"])


def test_compounds_are_ranked_by_their_governing_property_and_against_the_control(tmp_path):
    report = build(tmp_path, COMPOUNDS, compounds(RATES))
    words = report.words("answer")
    assert words.startswith("Shown for 1 of 2 materials")
    assert re.search(r"1 HNBR strength .* shown .* 2 NBR elongation .* fails", words)
    ratios = re.findall(r"HNBR (\w+) 50 °C ([\d.]+)× \(.*?\) (\d+) °C", report.words("control"))
    # 90 kJ/mol turns ratios of 2.5 and 10 into 12 and 32 K.
    assert [(name, float(ratio), float(index)) for name, ratio, index in ratios] == [
        ("strength", pytest.approx(2.5, rel=0.25), pytest.approx(112, abs=2)),
        ("elongation", pytest.approx(10, rel=0.25), pytest.approx(132, abs=2)),
    ]
    assert report.sheet("Ranking").Material.tolist() == ["HNBR", "NBR"]


def test_of_one_material_the_shortest_property_governs_unless_another_cannot_be_trusted(tmp_path):
    study = "table: {file: t.csv, by: [Property], unaged: 1}\nat: [50C]\nlimits: [{retention: 70%}]\nrequired: 10d"
    rates = {("A", "elongation"): 0.5, ("A", "strength"): 1}
    words = build(tmp_path, study, compounds(rates).drop(columns="Compound")).words("answer")
    assert re.match(r"Shown: .* Strength governs\. .* Plan with", words)
    rates["A", "elongation"] = 0.01
    words = build(tmp_path, study, compounds(rates).drop(columns="Compound")).words("answer")
    assert re.match(r"Not shown: .* But no life can be trusted for elongation", words)
    assert "Plan with" not in words


def test_a_material_that_cannot_be_fitted_still_counts(tmp_path):
    table = compounds({("A", ""): 1, ("B", ""): 1}).query("Compound == 'A' or temperature_c == 70")
    study = "table: {file: t.csv, by: [Compound], unaged: 1}\nat: [50C]\nlimits: [{limit: 0.7}]\nrequired: 10d"
    words = build(tmp_path, study, table.drop(columns="Property")).words("answer")
    assert re.match(r"Shown for 1 of 2 materials.* Not shown for B\.", words)


def test_series_that_only_their_files_tell_apart_are_ranked_too(tmp_path):
    slow, fast = (compounds({("", ""): k}).iloc[:, :3] for k in (0.3, 1))
    study = "table: {file: NBR.csv, more_files: [EPDM.csv], unaged: 1}\nat: [50C]\nlimits: [{retention: 70%}]"
    assert "EPDM ranks first of the 2" in build(tmp_path, study, NBR=fast, EPDM=slow).words("answer")


def test_failure_times_have_a_median_and_both_plots(tmp_path):
    hours = [(c, 2e4 / truth.arrhenius(90)(c) * k) for c in (70, 85, 100) for k in np.geomspace(0.5, 2, 8)]
    table = pd.DataFrame(
        [(c, round(min(h, 2e4)), "failed" if h < 2e4 else "censored") for c, h in hours],
        columns=["Temp (°C)", "Time (h)", "Status"],
    )
    report = build(tmp_path, "table: {file: t.csv}\nat: [60C]", table)
    median = wording.duration(report.result("predictions").life_days[0])
    assert f"half of the parts have failed after about {median}" in report.words("answer")
    assert re.search("Probability plot.*4 units that did not fail.*Arrhenius plot", report.words("fits"))
    assert report.sheet("Readings").State.value_counts().to_dict() == {"failed": 20, "had not failed": 4}

    ends = "Temp (°C),Time to failure (h)\n70,4864\n80,1991\n90,856\n100,385\n"
    words = build(tmp_path / "ends", "table: {file: t.csv}\nat: [60C]", ends).words()
    assert "the end point is reached" in words
    assert (words.count("Arrhenius plot:"), words.count("Probability plot")) == (1, 0)


def test_censored_readings_are_drawn_as_such_and_a_spline_ends_with_its_readings(tmp_path):
    table = truth.frame(noise=0.01, specimens=2)
    table["value"] = [f"{value:.3f}" if value > 0.45 else "<0.45" for value in table.value]
    study = "table: {file: t.csv, unaged: 1}\nat: [60C]\nlimits: [{limit: 0.6}]"
    report = build(tmp_path, study, table)
    assert "below this value" in report.words("fits")
    assert (report.sheet("Readings")["The true value is"] == "below").sum() == table.value.str.startswith("<").sum()

    study = QUESTION.replace("retention: 70%", "limit: 100") + "methods: [{method: global, curve: monotone_spline}]"
    report = build(tmp_path / "spline", study)
    assert "the readings of elongation do not reach 100 %" in report.words("answer")
    assert not re.search(r"\b(nan|inf)\b", " ".join(re.findall(r'<path d="[^"]*', report.page)))


def test_a_record_is_plotted_with_its_span_range_and_equivalent_temperature(tmp_path):
    moments = pd.date_range("2023-01-01", periods=240, freq="h")
    log = pd.DataFrame({"Time": moments, "Temp (°C)": 30 + 10 * np.sin(np.arange(240) * np.pi / 12)})
    more = "service: [{name: shed, file: log.csv}]\nhistory: {name: before, file: log.csv}"
    report = build(tmp_path, QUESTION.replace("at: [25C]\n", "") + more, log=log)
    at_c = report.result("predictions").temperature_c[0]
    caption = "240 readings over 10 days, from 2023-01-01 00:00 to 2023-01-10 23:00. "
    caption += f"They range from 20 °C to 40 °C. That ages as a constant {round(at_c, 1):g} °C does."
    assert report.words("data").count(caption) == 2
    assert "After the history, plan with" in report.words("answer")


def test_each_cell_of_the_sheet_has_its_role(tmp_path):
    page = build(tmp_path, QUESTION, EXAMPLE.replace("70,14,396", "70,14,n/a")).page
    rows = [re.findall(r'role-(\w+)"[^>]*>([^<]*)', row) for row in re.findall(r"<tr><th>\d+</th>.*", page)]
    assert [role for role, _ in rows[0]] == ["heading"] * 3
    assert rows[1][2] == ("unaged", "462")
    assert rows[4] == [("oven", "70"), ("time", "14"), ("reading", "399")]
    assert rows[5][2] == ("skipped", "n/a")


def test_the_index_takes_a_summary_of_the_first_release():
    assert "from an earlier version" in render_index({"old": {"title": "Old", "lives": [], "tally": {}}}, {})


def test_the_index_takes_a_summary_of_the_second_release():
    texts = {"label": "90 % of parts", "design": "240 days", "lower": "280 days", "best": "680 days"}
    summary = {
        "title": "Old",
        "verdict": {"kind": "not_shown", "headline": "Not shown.", "reasons": [], "shown_up_to_c": 119, "further": ""},
        "sentence": "Plan with 240 days.",
        "life": {"where": "130 °C", "trio": texts, "is_share": True},
        "is_trusted": True,
        "lines": [],
        "check": "",
        "findings": [],
        "tally": {},
        "unexpected": [],
    }
    words = visible_words(render_index({"old": summary}, {}))
    assert "Old 130 °C, 90 % of parts 240 days 280 days 680 days not shown" in words


def test_a_retention_and_a_limit_of_the_same_number_are_two_questions(tmp_path):
    table = truth.frame(lambda age: 2 * truth.stretched(age), ages_d=np.geomspace(4, 400, 6), noise=0.005, seed=1)
    study = "table: {file: t.csv, unaged: 2}\nat: [50C]\nlimits: [{retention: 50%}, {limit: 0.5}]"
    report = build(tmp_path, study, table)
    assert set(report.result("predictions").limit) == {1.0, 0.5}
    assert "Each use and limit" in report.words()


def test_the_calculator_starts_at_a_limit_of_zero(tmp_path):
    table = truth.frame(lambda age: 2 * truth.stretched(age) - 1, ages_d=np.geomspace(4, 400, 6), noise=0.005, seed=1)
    report = build(tmp_path, "table: {file: t.csv, unaged: 1}\nat: [50C]\nlimits: [{limit: 0}]", table)
    calculator = json.loads(re.search(r'id="calculator-data">(.*?)</script>', report.page)[1])
    assert calculator["start"]["limit"] == "0"

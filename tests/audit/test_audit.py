import math
import re

import pytest
import truth

import agelife
from agelife.audit.claims import claims_of
from agelife.audit.judging import audit_rows
from agelife.audit.lookup import agrees
from agelife.audit.reruns import Rerunner
from agelife.audit.variants import compare_variants
from agelife.config.audit import Variant
from agelife.config.loading import validated
from agelife.config.study import Study
from agelife.study.left_out import Case
from agelife.study.service import Service

# NBR-26 by hgt3087 at 298 K: 4453.46 d, with a lower bound of 2486.35 d, α = 0.59 and 68.21 kJ/mol.
LIFE, ENERGY = "predictions.life_days", "rate_models.ea_kj_mol"


def judge(variants=(), **claim):
    """Return the row of audit.csv for one claim about the NBR-26 paper."""
    audit = {"claims": {"claim": "it", "source": "Table 1", **claim}, "variants": list(variants)}
    study = validated(Study, {"methods": "hgt3087", "at": "298K", "limits": {"limit": 0.3}, "audit": audit})
    rerunner = Rerunner(
        study, [Case(truth.paper("nbr26_seal")["all"])], Service.of(truth.ROOT, study, []), {"kinetics": []}
    )
    rerunner.tables = rerunner.run(Variant(name="unchanged"))
    return audit_rows(claims_of(truth.ROOT, study), rerunner)[0]


@pytest.mark.parametrize(
    ("printed", "computed", "tolerance", "verdict"),
    [
        ("0.17", 0.1749, None, True),
        ("0.170", 0.1749, None, False),
        ("1000", 1005, None, True),
        ("1000", 1005.1, None, False),
        ("1.2e3", 1249, None, True),
        ("30", 28.1, 2, True),
        ("30", 27.9, 2, False),
    ],
)
def test_the_rule_for_a_match(printed, computed, tolerance, verdict):
    assert agrees(printed, computed, tolerance) == verdict


@pytest.mark.parametrize(
    ("result", "printed", "cause"),
    [
        (ENERGY, f"{68.21 * math.log(10):.1f}", "ln in place of lg"),
        (ENERGY, "40.2", "the activation energy of K in place of that of the time"),
        (ENERGY, "-68.2", "a wrong sign"),
        (LIFE, "12.2", "the time in years"),
        (LIFE, "106900", "the time in hours"),
        (LIFE, "2486", r"the lower bound \(lower_days\) in place of life_days"),
        (LIFE, "7453", r"one wrong digit \(7453 in place of 4453\)"),
        ("rate_models.alpha", "59", "a percentage in place of a fraction"),
        ("predictions.temperature_c", "298", "K in place of °C"),
    ],
)
def test_a_usual_mistake_is_found(result, printed, cause):
    row = judge(result=result, printed=printed)
    assert row["verdict"] == "differs"
    assert re.search(f"Consistent with {cause}", row["note"])


@pytest.mark.parametrize(
    ("offset", "cause"), [(273, "273 in place of 273.15"), (0, "°C in place of K in the rate law")]
)
def test_a_mistake_in_the_temperature_scale_is_found(offset, cause):
    mistaken = agelife.fit(truth.paper("nbr26_seal"), "hgt3087", kelvin_offset=offset).ea_kj_mol
    assert cause in judge(result=ENERGY, printed=f"{mistaken:.4f}", tolerance=0.001)["note"]


def test_a_difference_with_no_known_cause_says_so_and_what_it_does_to_the_life():
    row = judge(result=LIFE, printed="13360")
    assert row["note"] == "None of the usual mistakes gives the printed number."
    assert "3 times longer" in row["consequence"]


@pytest.mark.parametrize(
    ("result", "printed", "sentence"),
    [
        (LIFE, "5344", "The printed life is 20 % longer than the computed one."),
        (LIFE, "3563", "The printed life is 20 % shorter than the computed one."),
        (LIFE, "2.0", "The printed life is 2,200 times shorter than the computed one."),
        (LIFE, "-1.0", "The printed life is of another order of magnitude than the computed one."),
        (
            ENERGY,
            "100",
            "With the printed value, the life at 24.85 °C is 3.9 times longer. This assumes the same rate at 59.85 °C.",
        ),
    ],
)
def test_the_effect_on_the_life_is_told_in_whole_sentences(result, printed, sentence):
    assert judge(result=result, printed=printed)["consequence"] == sentence


def test_a_variant_explains_a_claim_and_a_claim_can_refer_to_it():
    variants = [{"name": "first_order", "settings": {"alpha": "1"}}]
    assert "the variant first_order" in judge(variants, result="rate_models.alpha", printed="1.00")["note"]
    assert judge(variants, result="rate_models.alpha", printed="1.00", variant="first_order")["verdict"] == "reproduced"


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ({"missing": "the peak temperatures"}, "Missing: the peak temperatures"),
        ({"result": "predictions.design_days"}, "gives no design_days"),
        ({"result": "validation.life_ratio"}, "no natural aging"),
    ],
)
def test_what_cannot_be_checked_says_what_is_missing(claim, words):
    row = judge(printed="1", **claim)
    assert row["verdict"] == "not_checkable"
    assert words in row["note"]


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ({"result": "rate_models.alfa"}, "Did you mean rate_models.alpha"),
        ({"result": "prediction.life_days"}, "Did you mean predictions.life_days"),
        ({"result": "isotherms.k"}, "5 rows of isotherms match. Pick one by temperature"),
        ({"result": "isotherms.k", "temperature": "335K"}, "no row with temperature_c 335K.*59.85"),
        ({"result": ENERGY, "unit": "h"}, "not a time"),
        ({"result": ENERGY, "variant": "other"}, "no variant 'other'"),
    ],
)
def test_a_claim_that_refers_to_nothing_is_a_config_error(claim, words):
    with pytest.raises(agelife.InputError, match=words):
        judge(printed="1", **claim)


def test_a_variant_without_lives_of_shares_is_compared_by_the_mean_specimen():
    audit = {"variants": [{"name": "two_stage", "settings": {"method": "endpoint"}}]}
    study = validated(Study, {"at": "25C", "limits": {"retention": "70%"}, "surviving": "99%", "audit": audit})
    cases = [Case(agelife.read_table(truth.ROOT / "config/template/example.csv")["all"])]
    rerunner = Rerunner(study, cases, Service.of(truth.ROOT, study, []), {"kinetics": []})
    rerunner.tables = rerunner.run(Variant(name="unchanged"))
    _first_failures, mean_specimen = rerunner.tables["predictions"]
    (row,), _summaries = compare_variants(rerunner)
    assert row["base_life_days"] == mean_specimen["life_days"]

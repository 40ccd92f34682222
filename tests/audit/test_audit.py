import math
import re

import pytest
import truth

import agelife
from agelife.audit.claims import claims_of
from agelife.audit.judging import audit_rows
from agelife.audit.lookup import agrees
from agelife.audit.reruns import Rerunner
from agelife.config.audit import Variant
from agelife.config.loading import validated
from agelife.config.study import Study
from agelife.study.left_out import Case
from agelife.study.service import Service

# NBR-26 by hgt3087 at 298 K: 4453.46 d, with a lower bound of 2486.35 d, α = 0.59 and 68.21 kJ/mol.
LIFE, ENERGY = "predictions.life_days", "rate_models.ea_kj_mol"


def judge(variants=(), **claim):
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
        (ENERGY, f"{68.21 * math.log(10):.1f}", "ln for lg"),
        (ENERGY, "40.2", "the activation energy of K for that of time"),
        (ENERGY, "-68.2", "a sign"),
        (LIFE, "12.2", "the time in years"),
        (LIFE, "106900", "the time in hours"),
        (LIFE, "2486", "the lower bound for the estimate"),
        (LIFE, "7453", r"one wrong digit \(7453 for 4453\)"),
        ("rate_models.alpha", "59", "percent for a fraction"),
        ("predictions.temperature_c", "298", "K for °C"),
    ],
)
def test_a_usual_slip_is_found(result, printed, cause):
    row = judge(result=result, printed=printed)
    assert row["verdict"] == "differs"
    assert re.search(f"Consistent with .*{cause}", row["note"])


@pytest.mark.parametrize(("offset", "cause"), [(273, "273 for 273.15"), (0, "°C for K in the rate law")])
def test_a_slip_in_the_temperature_scale_is_found(offset, cause):
    slipped = agelife.fit(truth.paper("nbr26_seal"), "hgt3087", kelvin_offset=offset).ea_kj_mol
    assert cause in judge(result=ENERGY, printed=f"{slipped:.4f}", tolerance=0.001)["note"]


def test_a_difference_with_no_known_cause_says_so_and_what_it_does_to_the_life():
    row = judge(result=LIFE, printed="13360")
    assert row["note"] == "None of the usual slips gives it."
    assert "3 times longer" in row["consequence"]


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

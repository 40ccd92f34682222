"""Names, units and numbers as the report writes them."""

import math
from importlib import import_module
from pkgutil import iter_modules

import pandas as pd
import pytest

import agelife
from agelife import findings, wording
from agelife.config.study import Property, Study, Table
from agelife.report.finding_titles import TITLES
from agelife.report.naming import Naming, from_heading, property_of


@pytest.mark.parametrize(
    ("heading", "name", "unit"),
    [
        ("compression_set_pct", "compression set", "%"),
        ("Elongation at break (%)", "elongation at break", "%"),
        ("Tensile strength [MPa]", "tensile strength", "MPa"),
        ("Tear strength, kN/m", "tear strength", "kN/m"),
        ("Zugfestigkeit in N/mm²", "zugfestigkeit", "N/mm²"),
        ("拉伸强度/MPa", "拉伸强度", "MPa"),
        ("压缩永久变形（％）", "压缩永久变形", "%"),
        ("Hardness (Shore A)", "hardness", "Shore A"),
        ("Set %", "Set", "%"),
        ("OIT (min)", "OIT", "min"),
        ("M100 MPa", "M100", "MPa"),
        ("Elongation (mean)", "Elongation (mean)", ""),
        ("F/F0", "F/F0", ""),
        ("pH", "pH", ""),
    ],
)
def test_a_heading_gives_plain_words_and_only_a_real_unit(heading, name, unit):
    assert from_heading(heading) == Naming(name, unit)


def test_the_studys_name_wins_and_a_share_of_the_start_has_no_unit():
    rows = [(c, t, start * (1 - t * c / 2e4)) for c, start in ((70, 50), (90, 80)) for t in (0, 7, 14, 28)]
    table = pd.DataFrame(rows, columns=["Temp (°C)", "Time (d)", "Force (N)"])
    plain, shares = (agelife.read_table(table, unaged=unaged)["all"] for unaged in ("pooled", "own"))
    study = Study(table=Table(file="t.csv"), property=(Property(name="sealing force"),))
    assert property_of(study, plain) == Naming("sealing force", "N")
    study = Study(table=Table(file="t.csv", unaged="own"))
    assert property_of(study, shares) == Naming("force as a share of its start")


def test_readings_that_became_shares_of_their_start_unasked_have_no_unit():
    ovens = ((70, 50), (80, 65), (90, 80))
    rows = [(c, t, start * (1 - t * c / 2e4)) for c, start in ovens for t in (0, 7, 14, 28, 42, 56, 84)]
    series = agelife.read_table(pd.DataFrame(rows, columns=["Temp (°C)", "Time (d)", "Force (N)"]))["all"]
    assert property_of(Study(table=Table(file="t.csv")), series) == Naming("force as a share of its start")


@pytest.mark.parametrize(("text", "words"), [("1y", "1 year"), ("18 month", "18 months"), ("20000h", "20,000 hours")])
def test_a_required_life_keeps_the_users_unit(text, words):
    assert wording.stated_duration(text) == words


@pytest.mark.parametrize(
    ("days", "words"),
    [
        (0, "no time"),
        (0.5 / 1440, "under a minute"),
        (1.02 / 1440, "1 minute"),
        (1.5 / 1440, "1.5 minutes"),
        (1, "24 hours"),
        (365.25, "370 days"),
        (730.5, "2 years"),
        (1e6, "over 1,000 years"),
        (math.inf, "not reached"),
        (math.nan, "–"),
    ],
)
def test_a_duration_has_a_unit_that_suits_it_in_the_right_number(days, words):
    assert wording.duration(days) == words


def test_only_a_figure_is_said_to_be_approximate():
    texts = [wording.approximate_duration(days) for days in (1e-5, 7300, 1e6)]
    assert texts == ["under a minute", "about 20 years", "over 1,000 years"]


@pytest.mark.parametrize(
    ("ratio", "against_measured", "against_predicted"),
    [
        (0, "far too short", "far shorter"),
        (0.5, "2× too short", "2× shorter"),
        (1.04, "within 5 %", "within 5 %"),
        (1.6, "1.6× too long", "1.6× longer"),
        (math.inf, "far too long", "far longer"),
    ],
)
def test_only_a_measurement_makes_a_prediction_wrong(ratio, against_measured, against_predicted):
    assert wording.error_factor(ratio) == against_measured
    assert wording.error_factor(ratio, is_measured=False) == against_predicted


@pytest.mark.parametrize(
    ("names", "words"), [("AA", "A"), ("AB", "A and B"), ("ABCD", "A, B, C and D"), ("ABCDE", "A, B, C and 2 more")]
)
def test_a_list_gives_each_name_once_and_stays_short(names, words):
    assert wording.listed(names) == words


def test_every_finding_has_a_title():
    codes = set()
    for module in iter_modules(findings.__path__):
        declared = vars(import_module(f"{findings.__name__}.{module.name}")).values()
        codes |= {code.name for code in declared if isinstance(code, findings.Code)}
    assert set(TITLES) == codes

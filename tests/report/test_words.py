import pandas as pd
import pytest

import agelife
from agelife import wording
from agelife.config.study import Property, Study, Table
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
    assert property_of(Study(), shares) == Naming("force as a share of its start")


@pytest.mark.parametrize(("text", "words"), [("1y", "1 year"), ("18 month", "18 months"), ("20000h", "20,000 hours")])
def test_a_required_life_keeps_the_users_unit(text, words):
    assert wording.stated_duration(text) == words

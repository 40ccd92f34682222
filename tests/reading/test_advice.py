"""Advice leads somewhere: the options that a refusal spells out end in a result."""

import re
from collections import defaultdict

import pytest
from reading.test_refusals import REFUSALS

from agelife import InputError

ADVICE = re.compile(
    r"""--([a-z-]+) ('[^']+'|"[^"]+"|(?:[A-Z\d]\S*?|"""
    r"""min|point|missing|readings|steps|long|together|apart|failures)(?=[,.]?(?: |$)))"""
)
LISTS = ("by", "ignore", "properties", "missing", "skip", "censored", "failed")
ADVISED = [
    name
    for name, (_, _, message) in REFUSALS.items()
    if "--" in message and name not in ("wrong encoding", "oven twice", "unaged in other units", "unknown column")
]


def ways(message):
    """Each option that a message offers, with all the values that it lists."""
    offered = defaultdict(list)
    for flag, value in ADVICE.findall(message.partition("\nOr state the layout")[0]):
        offered[flag.replace("-", "_")].append(value.strip("'\""))
    return [{name: values if name in LISTS else values[0]} for name, values in offered.items()]


def test_the_refusals_with_advice_are_found():
    assert len(ADVISED) >= 29  # pytest would skip the next test if there were none


@pytest.mark.parametrize("name", ADVISED)
def test_the_first_advice_of_one_message_leads_to_a_result(read, name):
    text, options, _ = REFUSALS[name]
    with pytest.raises(InputError) as refusal:
        read(text, **options)
    for question in str(refusal.value).split("\nAlso, "):
        options = options | ways(question)[0]
    assert read(text, **options).series


def test_all_that_is_missing_is_named_at_once(read, points):
    text = "Anyag;Hőfok;Idő;Szilárdság / A;70;1;9 / A;70;2;tört / A;70;3;8 / B;70;1;7 / B;90;2;6 / B;90;3;5"
    with pytest.raises(InputError) as refusal:
        read(text)
    options = {name: value for part in str(refusal.value).split("\nAlso, ") for name, value in ways(part)[0].items()}
    assert options == {
        "time": "Idő",
        "temperature": "Hőfok",
        "missing": ["tört"],
        "time_unit": "min",
        "temperature_unit": "C",
        "by": ["Anyag"],
    }
    assert points(read(text, **options | {"time_unit": "d"}), "A") == [(70, 1, 9), (70, 3, 8)]

"""Generated sheets full of clutter: none is misread, most need no option, and each can be read from its blocks."""

from collections import Counter

import pytest
from reading.cluttered_sheets import LAYOUTS, SURROUNDINGS, judge, make
from reading.cluttered_tables import LANGUAGES

from agelife import InputError, read_table

SEEDS = range(300)


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluttered")
    return {seed: make(seed, folder) for seed in SEEDS}


@pytest.fixture(scope="module")
def detected(cases):
    """For each seed that is not refused, what was read with no option."""
    found = {}
    for seed, case in cases.items():
        try:
            found[seed] = read_table(case.path)
        except InputError:
            continue
    return found


def faults_with_blocks(cases, blocks):
    """For each seed that is misread or refused with the given blocks, what went wrong."""
    faults = {}
    for seed in blocks:
        try:
            faults[seed] = judge(cases[seed], read_table(cases[seed].path, blocks=blocks[seed]))
        except InputError as refusal:
            faults[seed] = str(refusal)
    return {seed: fault for seed, fault in faults.items() if fault}


def test_the_sheets_vary(cases):
    counts = Counter(trait for case in cases.values() for trait in case.traits)
    assert {*LANGUAGES, *LAYOUTS, *SURROUNDINGS} <= set(counts)
    assert min(counts.values()) >= 5


def test_no_sheet_is_misread(cases, detected):
    faults = {seed: judge(cases[seed], data) for seed, data in detected.items()}
    assert {seed: fault for seed, fault in faults.items() if fault} == {}


def test_most_sheets_need_no_option(cases, detected):
    right = [seed for seed, data in detected.items() if not judge(cases[seed], data)]
    assert len(right) >= 0.8 * len(cases)


def test_the_true_blocks_give_the_readings(cases):
    assert faults_with_blocks(cases, {seed: case.blocks for seed, case in cases.items()}) == {}


def test_the_detected_blocks_give_the_readings(cases, detected):
    assert faults_with_blocks(cases, {seed: data.blocks for seed, data in detected.items()}) == {}

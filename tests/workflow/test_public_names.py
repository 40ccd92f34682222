"""Every released name still exists, and a new one is added to the list on purpose."""

from collections import defaultdict

import pytest
import yaml
from public_names import attributes_by_object, columns_by_table, flags_by_command, keys_of
from truth import ROOT

from agelife.cli.arguments import parse
from agelife.report.finding_titles import TITLES

LISTED = yaml.safe_load((ROOT / "tests/data/public_names.yaml").read_text("utf-8"))


def test_the_flags():
    assert flags_by_command(parse) == LISTED["flags"]


def test_the_keys_of_a_study():
    assert keys_of(ROOT / "workflow/schemas/study.schema.json") == LISTED["keys"]


def test_the_codes_of_the_findings():
    assert sorted(TITLES) == LISTED["findings"]


def test_the_attributes():
    assert attributes_by_object() == LISTED["attributes"]


@pytest.mark.xdist_group("examples")
def test_the_columns(examples):
    columns = defaultdict(set)
    for path, names in columns_by_table(examples).items():
        columns[path.partition("/")[2]].update(names)
    assert {table: sorted(names) for table, names in columns.items()} == LISTED["columns"]

"""The settings of the methods: their descriptions, and the values that they refuse."""

import re
import subprocess
import sys
from dataclasses import fields

import pytest

from agelife.errors import InputError
from agelife.methods.settings import CHOICES, SETTINGS_OF_METHOD, Settings
from agelife.methods.stages import RECIPES

DESCRIPTIONS = {setting.name: setting.metadata["description"] for setting in fields(Settings)}


@pytest.mark.parametrize("name", CHOICES)
def test_a_description_lists_exactly_the_choices_of_its_setting(name):
    (listed,) = re.findall(r"Choose from ([^.]+)\.", DESCRIPTIONS[name])
    assert tuple(re.split(r", | or ", listed)) == CHOICES[name]


def test_every_method_has_its_settings_and_a_recipe():
    assert CHOICES["method"] == tuple(SETTINGS_OF_METHOD) == tuple(RECIPES)
    assert set().union(*SETTINGS_OF_METHOD.values()) < set(DESCRIPTIONS)


def test_the_settings_load_nothing_heavy():
    """--help loads them."""
    code = "import sys, agelife.methods.settings; print(*{'numpy', 'scipy', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_a_number_from_the_command_line_is_read_as_a_number():
    assert (Settings(plateau="0.25").plateau, Settings(plateau="fit").plateau) == (0.25, "fit")


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"plateau": "flat"}, "plateau must be a number or one of these words: auto, fit, none. It is 'flat'"),
        ({"method": "endpoint", "level": float("nan")}, "level must be a number, not nan"),
        ({"method": "global", "degree": 4}, "degree must be a number from 1 to 3, not 4"),
        ({"method": "global", "degree": True}, "degree must be a number from 1 to 3, not True"),
        ({"shift_at": "25C"}, "Give both or neither"),
        ({"method": "global", "n": 2}, "Set rate_law to modified_arrhenius"),
    ],
)
def test_a_wrong_setting_is_refused_with_its_cause(keywords, words):
    with pytest.raises(InputError, match=words):
        Settings(**keywords)

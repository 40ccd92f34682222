import dataclasses
import json
import subprocess
import sys

import pytest

from agelife.errors import InputError
from agelife.thermal.options import KineticsOptions


def test_options_survive_json():
    options = KineticsOptions(files=("a", "b"), rates=(5, 10.0), window=("300C", "773.15 K"), use="kas")
    assert KineticsOptions(**json.loads(json.dumps(dataclasses.asdict(options)))) == options
    assert options.window_c == (300, 500)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"files": "a.csv"}, "must be a list"),
        ({"files": ["a", "b"], "rates": [5]}, "1 rate is given, but the number of files is 2"),
        ({"rates": [0]}, "positive"),
        ({"rates": [float("nan")]}, "positive"),
        ({"rates": ["fast"]}, "positive"),
        ({"window": ["300C"]}, "two temperatures"),
        ({"window": ["400C", "300C"]}, "lower first"),
        ({"window": [300, 400]}, "with a unit"),
        ({"use": "kisinger"}, "Did you mean kissinger"),
        ({"signal": "dta"}, "signal"),
        ({"peak": "exo"}, "down, up"),
        ({"ramp": 0}, "from 1"),
        ({"temperature_unit": "R"}, "C, K or F"),
        ({"time_unit": "ms"}, "s, min or h"),
        ({"encoding": "ansii"}, "not an encoding"),
    ],
)
def test_bad_options_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        KineticsOptions(**given)


@pytest.mark.parametrize(
    ("module", "heavy"),
    [("options", "numpy pydantic"), ("results", "numpy"), ("analysis", "pandas scipy.stats scipy.optimize")],
)
def test_imports_stay_light(module, heavy):
    code = f"import sys, agelife.thermal.{module}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not set(heavy.split()) & set(loaded)

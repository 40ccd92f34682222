"""Run a step's script in an environment that lacks agelife: ``python -I launch.py SCRIPT JOB_FILE``.

agelife is loaded from where this file is. Putting that folder on the import path instead would bring along every
package that is installed beside it, ahead of the environment's own.
"""

import runpy
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

if __name__ == "__main__":
    spec = spec_from_file_location("agelife", Path(__file__).parent.with_name("__init__.py"))
    assert spec is not None
    assert spec.loader is not None
    package = module_from_spec(spec)
    sys.modules[spec.name] = package
    spec.loader.exec_module(package)
    del sys.argv[0]  # the script then sees only its own arguments
    runpy.run_path(sys.argv[0], run_name="__main__")

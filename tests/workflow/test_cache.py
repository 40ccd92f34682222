"""What reruns, by the real workflow on a copy of the package that the tests may edit."""

import ast
import os
import shutil
import subprocess
import sys
from importlib.metadata import version

import pytest
from commands import add_study, edit, jobs_run_by, result
from truth import ROOT

from agelife.pipeline.code import code_files, imports_of, libraries
from agelife.pipeline.locations import PACKAGE
from agelife.pipeline.steps import STEPS

pytestmark = pytest.mark.xdist_group("cache")
CHAIN = ["tidy", "isotherms", "shift_factors", "rate_models", "predictions", "findings", "report"]


def onward(study, step):
    return {f"{study}/{later}" for later in CHAIN[CHAIN.index(step) :]} | {"index"}


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checkout")
    for part in ("src", "workflow", "envs", "profiles"):
        shutil.copytree(ROOT / part, folder / part)
    shutil.copy(ROOT / "Snakefile", folder)
    add_study(folder, "seal")
    add_study(folder, "hose", "superposition")
    rerun(folder)
    return folder


def rerun(folder, *targets):
    """Plain Snakemake, from the checkout's root."""
    command = [sys.executable, "-m", "snakemake", *targets, "--cores", "2"]
    environment = os.environ | {"PYTHONPATH": str(folder / "src")}
    return jobs_run_by(folder, lambda: subprocess.run(command, cwd=folder, env=environment, check=True))


def test_a_changed_limit_reruns_its_study_from_the_first_step_that_uses_it(checkout):
    edit(checkout / "config/studies/seal.yaml", "limit: 0.7", "limit: 0.6")
    assert rerun(checkout) == onward("seal", "predictions")
    assert result(checkout, "seal", "predictions").limit.tolist() == [0.6]
    edit(checkout / "config/studies/hose.yaml", "limit: 0.7", "limit: 0.6")
    assert rerun(checkout) == onward("hose", "shift_factors")


def test_a_changed_table_reruns_even_with_an_older_date_and_a_study_is_a_target(checkout):
    before, table = result(checkout, "seal", "predictions").life_days[0], checkout / "data/raw/seal.csv"
    edit(table, "\n70,", "\n72,")
    os.utime(table, (1e9, 1e9))
    assert rerun(checkout, "seal") == onward("seal", "tidy") - {"index"}
    assert result(checkout, "seal", "predictions").life_days[0] > 1.05 * before
    assert rerun(checkout) <= {"index"}


def test_a_changed_module_or_template_reruns_what_depends_on_it(checkout):
    edit(checkout / "src/agelife/prediction/grids.py", "import math\n", "import math  # edited\n")
    assert rerun(checkout) == onward("seal", "predictions") | onward("hose", "predictions")
    edit(checkout / "src/agelife/report/templates/study.html", "Prepared by", "Written by")
    assert rerun(checkout) == {"seal/report", "hose/report", "index"}
    assert "Written by" in (checkout / "reports/seal.html").read_text("utf-8")


def test_a_deleted_result_or_report_comes_back(checkout):
    (checkout / "reports/seal.html").unlink()
    (checkout / "results/hose/thermal_index.csv").unlink()
    assert rerun(checkout) == onward("seal", "report") | onward("hose", "predictions")


@pytest.mark.parametrize("step", STEPS)
def test_a_steps_cache_key_covers_the_modules_that_its_script_loads(step):
    code = (
        "import runpy, sys; runpy.run_path(sys.argv[1])\n"
        "for module in list(sys.modules.values()): print(getattr(module, '__file__', ''))"
    )
    lines = subprocess.check_output(
        [sys.executable, "-c", code, ROOT / f"workflow/scripts/{step}.py"], text=True
    ).splitlines()
    loaded = {line for line in lines if line.startswith(str(PACKAGE)) and not line.endswith("__init__.py")}
    assert loaded
    assert loaded <= set(map(str, code_files(step)))
    assert all(map(version, libraries(step)))


def test_the_pattern_for_imports_finds_what_the_parser_finds():
    for path in PACKAGE.rglob("*.py"):
        body = ast.parse(path.read_bytes()).body
        run = [node for node in body if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING")]
        for node in (inner for outer in run for inner in ast.walk(outer)):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                assert {prefix + alias.name for alias in node.names} <= imports_of(path), path

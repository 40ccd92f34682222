"""agelife on a Windows CPython, which AGELIFE_TEST_WINDOWS_PYTHON names: a command that runs it under Wine."""

import os
import pty
import re
import subprocess
import termios
from contextlib import suppress

import pandas as pd
import pytest
import truth
from commands import agelife, edit, jobs_run_by, outputs, result

PYTHON = os.environ.get("AGELIFE_TEST_WINDOWS_PYTHON")
pytestmark = pytest.mark.skipif(not PYTHON, reason="set AGELIFE_TEST_WINDOWS_PYTHON; see docs/development.md")
AWKWARD = 'oven > 105 C & <hot> ^ "丁腈" %TEMP%'
# Windows allows none of < > " in a file's name.
FOLDER = "R&D 实验 ^ %TEMP% 100%"


def piped(*arguments, cwd):
    done = subprocess.run(
        [PYTHON, *arguments], cwd=cwd, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", timeout=900
    )
    return done.returncode, done.stdout + done.stderr


def in_console(*arguments, cwd):
    """Under a pseudo-terminal, Wine gives Python a console. It draws some spaces by moving the cursor."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (200, 400))
    with subprocess.Popen([PYTHON, *arguments], cwd=cwd, stdin=theirs, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        screen = b""
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                screen += chunk
    os.close(ours)
    return process.returncode, re.sub(r"\x1b\[[\d;?]*\w", "", screen.decode("utf-8", "replace"))


def says(outcome, words, status=0):
    assert outcome[0] == status, outcome[1]
    assert "".join(words.split()) in "".join(outcome[1].split())


@pytest.mark.parametrize("python", [piped, in_console])
def test_analyze_a_rerun_and_a_split_study(tmp_path, python):
    tables = {name: truth.frame(noise=0.01, seed=len(name)) for name in ("丁腈", AWKWARD)}
    pd.concat(tables, names=["配方"]).reset_index(0).to_csv(source := tmp_path / "老化 & co.csv", index=False)
    flags = ["--at", "25C", "--retention", "70%", "--by", "配方", "--unaged", "1", "--title", AWKWARD]
    analyze = ["analyze", source.name, *flags, "--name", "密封", "--dir"]
    work, run = tmp_path / FOLDER, ["-m", "agelife", "run", "--dir", FOLDER]
    says(python("-m", "agelife", *analyze, FOLDER, cwd=tmp_path), "丁腈, to 70 % of unaged at 25 °C:")
    agelife(*analyze, "here", cwd=tmp_path)
    lives = result(tmp_path / "here", "密封", "predictions").life_days
    assert lives.notna().tolist() == [True, True]
    assert result(work, "密封", "predictions").life_days.tolist() == pytest.approx(lives.tolist(), rel=1e-4)
    assert not jobs_run_by(work, lambda: says(python(*run, cwd=tmp_path), "lower bound"))

    with (work / "config/studies/密封.yaml").open("a", encoding="utf-8") as study:
        study.write(f"parts: 2\nleft_out: {{temperature: 115C, reason: '{AWKWARD}'}}\n")
    before = outputs(work)
    assert "results/密封/rates.csv" in before
    holder = "import subprocess as s, sys; f = open(sys.argv[1]); sys.exit(s.call([sys.executable, *sys.argv[2:]]))"
    held = python("-c", holder, f"{FOLDER}/results/密封/rates.csv", *run, cwd=tmp_path)
    says(held, "rates.csv cannot be replaced", status=2)
    assert outputs(work) == before

    edit(source, ",70,", ",71,")
    says(python(*run, cwd=tmp_path), f"{source.name} has changed")
    assert (work / "results/密封/parts/2/predictions.csv").exists()
    assert set(result(work, "密封", "tidy").left_out.dropna()) == {AWKWARD}
    made = {".agelife", ".agelife.lock", ".snakemake", "config", "data", "logs", "reports", "results"}
    assert {path.name for path in work.iterdir()} <= made


def test_cmd_hands_on_each_word_of_a_printed_command(tmp_path):
    (tmp_path / "echo.py").write_text("import sys; print(ascii(sys.argv[1:]))")
    words = ["R&D 实验", r"C:\a b\c", "70%", "a^b", "(x)", "it's", '6" & <b>', "a%TEMP%b"]
    code = (
        "import subprocess, sys; from agelife.pipeline.quoting import command_line\n"
        "line = command_line(*sys.argv[1:]).splitlines()[0].removeprefix('agelife')\n"
        "subprocess.run(f'{sys.executable} echo.py{line}', shell=True)"
    )
    says(piped("-c", code, *words, cwd=tmp_path), ascii(words))

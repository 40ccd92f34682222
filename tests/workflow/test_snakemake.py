"""The workflow as a Snakemake user meets it."""

import re
from dataclasses import fields

import pandas as pd
import truth
from commands import add_study, agelife, edit

from agelife.config.study import Study
from agelife.pipeline.steps import STEPS


def test_no_text_of_a_study_reaches_a_command_and_none_is_too_long_for_windows(tmp_path):
    table = pd.concat({f"丁腈{n}": truth.frame() for n in range(34)}, names=["配方"]).reset_index(0)
    more = "parts: 34\ntitle: R&D seals\nleft_out: {temperature: 70C, reason: oven > 105 C}\n"
    study = add_study(tmp_path, "seals", table=table, more=more)
    (tmp_path / "data/raw/seals.csv").rename(tmp_path / "data/raw/100%sure.csv")
    edit(study, "seals.csv, unaged: 1", "100%sure.csv, unaged: 1, by: 配方")
    done = agelife("run", "--dir", tmp_path, "--", "--dry-run", "--printshellcmds")
    commands = re.findall(r"Shell command: (.*\.py .*)", done.stdout + done.stderr)
    # Four steps for each part, and tidy, merge, findings, report and index.
    assert len(commands) == 4 * 34 + 5
    for command in commands:
        assert re.search(r"/\w+\.py'? \.snakemake/orders/[0-9a-f]{32}\.json > logs/[\w/]+\.log$", command)
        assert not re.search("R&D|oven >|sure|配方|丁腈|hgt3087", command)
        assert len(command) < 8000


def test_every_key_of_a_study_but_its_labels_reaches_a_step_that_computes():
    used = {key for step, keys in STEPS.items() if step != "report" for key in keys}
    assert {item.name for item in fields(Study)} - used == {"format", "title", "description", "source", "parts"}

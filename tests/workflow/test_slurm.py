import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import truth
from commands import add_study, agelife, edit, outputs

NAMESPACES = ["unshare", "--net", "--uts", "--mount", "--pid", "--fork", "--mount-proc", "--kill-child"]


@pytest.mark.skipif(
    not os.environ.get("AGELIFE_TEST_SLURM"), reason="set AGELIFE_TEST_SLURM=1; see docs/performance.md"
)
def test_a_real_slurm_gives_the_same_files_as_a_local_run(tmp_path):
    table = pd.concat({name: truth.frame(noise=0.01, seed=ord(name)) for name in "AB"}, names=["compound"]).reset_index(
        0
    )
    for place in ("local", "cluster"):
        edit(add_study(tmp_path / place, "seals", "auto", table, "parts: 2\n"), "unaged: 1", "unaged: 1, by: compound")
    agelife("run", "--dir", tmp_path / "local")
    add_study(tmp_path / "cluster", "one_oven", table=truth.frame(ovens_c=[70]))
    # This Slurm keeps no accounts.
    options = ["--slurm-no-account", "--slurm-status-command", "squeue"]
    run = [sys.executable, "-m", "agelife", "run", "--slurm", "--dir", tmp_path / "cluster", "--", *options]
    node = [*NAMESPACES, "bash", Path(__file__).with_name("slurm_node.sh"), tmp_path / "slurm"]
    done = subprocess.run([*node, *run], capture_output=True, text=True, timeout=900)
    assert done.returncode == 2, done.stderr
    assert "hgt3087 needs at least 2 oven temperatures" in done.stderr
    # One job fits each part, the bad study's is not tried again, and the small steps stay on this host.
    states = re.findall(r"JobState=(\w+)", (tmp_path / "slurm/jobs.txt").read_text())
    assert sorted(states) == ["COMPLETED", "COMPLETED", "FAILED"]
    cluster, local = (outputs(tmp_path / place) for place in ("cluster", "local"))
    assert {"results/seals/predictions.csv", "reports/seals.html"} < set(local)
    assert [name for name in local if cluster[name] != local[name]] == ["reports/index.html"]

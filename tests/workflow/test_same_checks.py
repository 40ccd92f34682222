"""A study that check refuses is refused for the same cause by run and by plain Snakemake."""

import pytest
from commands import add_study, agelife, edit, snakemake


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("limit: 0.7", "limit: 70%", "give --retention 70%"),
        ("limit: 0.7", "limit: 1.2", "falls from 1, so it never reaches 1.2"),
        ("limit: 0.7", "limit: 0.7, series: B", "'B'"),
        ("format: 1", "format: 1\ncontrol: {name: A}", "must hold the material 'A'"),
    ],
    ids=["percent", "direction", "series", "control"],
)
def test_every_way_to_run_names_the_cause_and_gives_no_life(tmp_path, old, new, cause):
    edit(add_study(tmp_path, "seal"), old, new)
    for command in ("check", "run"):
        done = agelife(command, "--dir", tmp_path, status=2)
        assert cause in done.stdout + done.stderr
    assert cause in snakemake(tmp_path, status=1)
    assert not (tmp_path / "results/seal/predictions.csv").exists()

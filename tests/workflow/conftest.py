import pytest
import truth

from agelife.cli import new_study
from agelife.cli.main import main


@pytest.fixture
def table(tmp_path):
    truth.frame(noise=0.01).rename(columns={"value": "retention"}).to_csv(tmp_path / "seal.csv", index=False)
    return tmp_path / "seal.csv"


@pytest.fixture
def analyze(tmp_path, monkeypatch, capsys):
    """``agelife analyze`` up to the start of the workflow. It returns the status and the complaint."""
    monkeypatch.setattr(new_study, "run_and_print", lambda *_: 0)

    def run(*arguments):
        status = main(["analyze", *map(str, arguments), "--dir", str(tmp_path / "work")])
        run.said, complaint = capsys.readouterr()
        return status, complaint

    return run

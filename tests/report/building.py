"""Run a study's steps in this process, which takes a tenth of the time that the workflow does."""

import contextlib
import html
import json
import re
import runpy
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import truth

from agelife.cli.summary import summary_lines
from agelife.config.loading import load_study
from agelife.pipeline.job import Job
from agelife.store.layout import PREDICTION_TABLES

EXAMPLE = (truth.ROOT / "config/template/example.csv").read_text("utf-8")
QUESTION = "table: {file: t.csv}\nat: [25C]\nlimits: [{retention: 70%}]\n"


def visible_words(page):
    """Return the text of some HTML, with single spaces, and without its scripts, styles and listings."""
    text = re.sub(r"<(script|style|pre).*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)
    return " ".join(html.unescape(text).split())


@dataclass
class Report:
    """The working folder of a study named s, with what its steps wrote."""

    folder: Path

    @property
    def page(self):
        return (self.folder / "reports/s.html").read_text("utf-8")

    @property
    def summary(self):
        return json.loads((self.folder / "results/s/cache/report.json").read_text("utf-8"))

    @property
    def console(self):
        return summary_lines(self.summary)

    def words(self, section=None):
        """What a reader sees of the page, or of one section."""
        page = re.search(rf'<section id="{section}".*?</section>', self.page, re.DOTALL)[0] if section else self.page
        return visible_words(page)

    def result(self, table):
        return pd.read_csv(self.folder / f"results/s/{table}.csv")

    def sheet(self, name):
        head, *rows = self.workbook[name].values
        return pd.DataFrame(rows, columns=head)

    @property
    def workbook(self):
        return openpyxl.load_workbook(self.folder / "reports/s.xlsx")

    def run(self, *steps):
        """Run these steps' scripts in order, but for those that the study does not need."""
        results, path = Path("results/s"), Path("s.yaml")
        with contextlib.chdir(self.folder):
            study = load_study(Path(), path)
            skipped = {"natural": not study.natural, "compare_series": not study.table.is_split}
            tables = {"predictions": PREDICTION_TABLES, "compare_series": ["comparison"], "report": []}
            for step in (step for step in steps if not skipped.get(step)):
                outputs = [results / f"{table}.csv" for table in tables.get(step, [step])]
                outputs += [results / f"cache/{step}.json", Path("reports/s.html"), Path("reports/s.xlsx")]
                facts = {"table": study.table.file, "files": {}, "in_table_units": study.series_with_limits_in_units()}
                inputs = sorted(results.rglob("*.*"))
                runpy.run_path(truth.ROOT / f"workflow/scripts/{step}.py")[step](
                    Job(facts, inputs, outputs, "s", study)
                )
        return self


def build(folder, study, table=EXAMPLE, **files):
    """``table`` becomes t.csv, and each further file NAME.csv. Each is text or a frame."""
    folder.mkdir(exist_ok=True)
    (folder / "s.yaml").write_text(study, "utf-8")
    for name, content in {"t": table, **files}.items():
        (folder / f"{name}.csv").write_text(
            content if isinstance(content, str) else content.to_csv(index=False), "utf-8"
        )
    fitting = ("tidy", "natural", "isotherms", "shift_factors", "rate_models")
    return Report(folder).run(*fitting, "predictions", "findings", "compare_series", "report")


def compounds(rates):
    """``rates`` are by compound and property. At a rate of 1, 70 % is reached after 18 days at 70 °C."""
    ages_d = np.geomspace(4, 400, 6)
    parts = [
        truth.frame(
            lambda age, k=k: truth.stretched(k * age), ages_d=ages_d, noise=0.005, seed=seed, specimens=2
        ).assign(Compound=compound, Property=name)
        for seed, ((compound, name), k) in enumerate(rates.items())
    ]
    return pd.concat(parts)


RATES = {("NBR", "elongation"): 1, ("NBR", "strength"): 0.5, ("HNBR", "elongation"): 0.1, ("HNBR", "strength"): 0.2}
COMPOUNDS = (
    "table: {file: t.csv, by: [Compound, Property], unaged: 1}\nat: [50C]\nlimits: [{retention: 70%}]\n"
    "required: 200d\ncontrol: {name: NBR, rating: 100C}\n"
)

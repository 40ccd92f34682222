"""No English of the report escapes translation.

Each study is run in English, and its report is then rendered again with a made-up translation, which puts each message
between markers and writes it in other letters. The user's own names are Chinese. So any Latin word that is left was not
marked, even one that was put into the placeholder of a marked message.
"""

import json
import re
import string
from gettext import NullTranslations

import numpy as np
import pandas as pd
import pytest
import truth
from markupsafe import escape
from report.building import EXAMPLE, RATES, build, compounds, visible_words

from agelife import translation
from agelife.report.index import render_index

WIDE_LETTERS = str.maketrans({letter: chr(ord(letter) + 0xFEE0) for letter in string.ascii_letters})
PLACEHOLDER_OR_TAG = re.compile(r"(\{[^}]*\}|%\(\w+\)s|<code>.*?</code>|<[^>]*>)")
# What other modules write, and what is meant to stay as it is: figures, the user's sheets, keys, equations and paths.
NOT_OURS = re.compile(
    r'<figure>.*?</figure>|<table class="(sheet|raw)">.*?</table>|<dl.*?</dl>|<code>.*?</code>'
    r'|<p class="equation">.*?</p>|<a download.*?</a>',
    re.DOTALL,
)
NAMES = {"agelife", "Python", "snakemake", "numpy", "scipy", "matplotlib", "CSV"}

TABLE = EXAMPLE.replace("elongation_pct", "伸长率(%)")
DUTY = "duty: [{temperature: 20C, time: 100d}, {temperature: 40C, time: 100d}]"
ONE_SERIES = f"""
title: 密封
source: 实验室
table: {{file: t.csv}}
at: [40C]
service: [{{name: 仓库, {DUTY}}}]
history: {{name: 以前, {DUTY}}}
limits: [{{retention: 70%}}]
required: 3y
surviving: [90%]
ages: [5y, 900y]
methods: [auto, global, hgt3087]
left_out: [{{reason: 断了, temperature: 70C, time: [14d]}}]
"""
MATERIALS = """
title: 胶料
table: {file: t.csv, by: [Compound, Property], unaged: 1}
at: [50C]
limits: [{retention: 70%}]
required: 200d
control: {name: 甲, rating: 100C}
"""
REAL_TIME = """
title: 密封
table: {file: t.csv, unaged: 0}
property: [{name: 变形}]
at: [25C]
limits: [{limit: 60}]
natural: {file: n.csv, fit: true, label: 库存}
methods: [auto, superposition]
"""


class MadeUpTranslation(NullTranslations):
    """Puts a message between markers, and writes all but its placeholders and tags in full-width letters."""

    def gettext(self, message):
        pieces = PLACEHOLDER_OR_TAG.split(message)
        pieces[::2] = [text.translate(WIDE_LETTERS) for text in pieces[::2]]
        return f"«{''.join(pieces)}»"

    def ngettext(self, singular, plural, count):
        return self.gettext(singular if count == 1 else plural)

    def pgettext(self, context, message):
        return self.gettext(message)


def one_series(folder):
    return build(folder, ONE_SERIES, TABLE)


def materials(folder):
    names = {"NBR": "甲", "HNBR": "乙", "elongation": "伸长率", "strength": "强度"}
    return build(folder, MATERIALS, compounds(RATES).replace(names))


def real_time(folder):
    table, natural = (pd.read_csv(truth.RAW / f"epdm8106_seal{end}.csv") for end in ("", "_natural"))
    return build(folder, REAL_TIME, table, n=natural)


def failure_times(folder):
    hours = [(c, round(2e4 / truth.arrhenius(90)(c) * k)) for c in (70, 85, 100) for k in np.geomspace(0.5, 2, 8)]
    table = pd.DataFrame(hours, columns=["Temp (°C)", "Time to failure (h)"])
    return build(folder, "title: 线圈\ntable: {file: t.csv}\nat: [60C]\nrequired: 100y\nages: [5y]", table)


def no_trend(folder):
    study = "title: 平\ntable: {file: t.csv, unaged: 1}\nat: [25C]\nlimits: [{limit: 0.7}]\nrequired: 1y"
    return build(folder, study, truth.frame(np.ones_like, noise=0.01, specimens=2))


def stored_texts(report):
    """Return what the earlier steps wrote in English for the report to show, the longest first."""
    findings = report.result("findings")
    texts = [*findings.message, *findings.advice.dropna()]
    for path in (report.folder / "results/s/cache").glob("*.json"):
        cache = json.loads(path.read_text("utf-8"))
        account = cache.get("account", {})
        texts += [*cache.get("notes", []), *account.get("notes", [])]
        texts += [sheet["name"] for sheet in account.get("sheets", [])]
        texts += [f"{skip['place']}: {skip['reason']}" for skip in account.get("skipped", [])]
    return sorted(texts, key=len, reverse=True)


def latin_words(text, known_texts=()):
    """Return the words of two or more Latin letters in a text, apart from names and the ``known_texts``."""
    for known in known_texts:
        text = text.replace(known, "")
    return set(re.findall("[A-Za-z]{2,}", text)) - NAMES


def page_words(page, known_texts=()):
    """Return the Latin words that a reader sees on a page, where our own modules and templates wrote them."""
    for known in known_texts:
        page = page.replace(str(escape(known)), "")
    page = re.sub("<h4>[^<]*</h4>\\s*<pre>", "<pre>", page)  # the path of a YAML file
    return latin_words(visible_words(NOT_OURS.sub(" ", page)))


def calculator_texts(node):
    """Yield every text in the calculator's data, but for the values that stand for its options."""
    if isinstance(node, str):
        yield PLACEHOLDER_OR_TAG.sub("", node)
    elif isinstance(node, list):
        for item in node:
            yield from calculator_texts(item)
    elif isinstance(node, dict):
        yield from calculator_texts([item for key, item in node.items() if key not in ("value", "start")])


@pytest.fixture
def translate(monkeypatch):
    """Gives a function that switches to the made-up translation."""
    return lambda: monkeypatch.setattr(translation, "catalogue", MadeUpTranslation())


@pytest.mark.parametrize("study", [one_series, materials, real_time, failure_times, no_trend])
def test_no_english_is_left_in_the_report_the_index_or_the_summary(tmp_path, translate, study):
    report = study(tmp_path)
    known_texts = stored_texts(report)
    assert {"Prepared", "by"} < page_words(report.page, known_texts)

    translate()
    report.run("report")
    summary = report.summary
    assert summary["sentence"].startswith("«")
    assert page_words(report.page, known_texts) == set()
    assert page_words(render_index({"s": summary}, {}), known_texts) == set()
    assert latin_words(" ".join([*summary["lines"], summary["check"]])) == set()
    calculators = re.findall('id="calculator-data">(.*?)</script>', report.page)
    assert len(calculators) == (study is not no_trend)
    assert latin_words(" ".join(calculator_texts([json.loads(data) for data in calculators]))) == set()


def test_no_english_is_left_in_an_index_without_results(translate):
    translate()
    summaries = {"一": None, "二": None, "三": {"title": "旧", "lives": [], "tally": {}}}
    assert page_words(render_index(summaries, {"一": "坏了"})) == set()
    assert page_words(render_index({}, {})) == set()


def test_no_template_has_unmarked_text_in_any_branch():
    """This also covers the audit and the thermal analysis, which the studies above do not have."""
    folder = truth.ROOT / "src/agelife/report/templates"
    templates = sorted(folder.glob("*.html"))
    assert len(templates) > 10
    for path in templates:
        source = re.sub(r"\{#.*?#\}|\{% trans.*?endtrans %\}", "", path.read_text("utf-8"), flags=re.DOTALL)
        markup = re.sub(r"\{\{.*?\}\}|\{%.*?%\}", "", source, flags=re.DOTALL)
        text = visible_words(re.sub(r'[\w-]+="[^"]*"', "", markup))  # some macros give only a tag's attributes
        assert latin_words(text) <= {"SVG"}, path.name

"""The figures of a study: in its report, and as files."""

import contextlib
import html
import os
import re
from pathlib import Path
from urllib.parse import unquote

import pytest
from commands import add_study, agelife
from figures.inspecting import layout_faults, svg_texts, words
from report.building import COMPOUNDS, QUESTION, build, compounds

from agelife.config.loading import load_study
from agelife.figures.export import Panel, standalone_figure
from agelife.pipeline.job import Job
from agelife.report.answer import study_answer
from agelife.report.figures import figure as figure_module
from agelife.report.figures import files as files_module
from agelife.report.figures.choice import study_figures
from agelife.report.figures.files import figure_files
from agelife.report.results import Results

AWKWARD = 'B $x$ <&> a:b*?"\U00030001'


def results_and_answer(report):
    with contextlib.chdir(report.folder):
        study = load_study(Path(), Path("s.yaml"))
        inputs = sorted(Path("results/s").rglob("*.*"))
        results = Results.of(Job({"table": study.table.file, "files": {}}, inputs, [], "s", study))
    return results, study_answer(results)


def inline_svgs(report):
    return re.findall(r"<svg .*?</svg>", re.sub(r'href="data:[^"]*"', "", report.page))


def titles(report):
    return [figure.title for _series, figure in study_figures(*results_and_answer(report)).in_order()]


@pytest.fixture(scope="module")
def one_series(tmp_path_factory):
    study = QUESTION.replace("[25C]", "[25C, 20C]") + "required: 3y\nmethods: [auto, hgt3087]"
    return build(tmp_path_factory.mktemp("one"), study)


@pytest.fixture(scope="module")
def two_series(tmp_path_factory):
    table = compounds({("NBR", "elongation"): 1, (AWKWARD, "elongation"): 0.1})
    return build(tmp_path_factory.mktemp("two"), COMPOUNDS, table)


def test_a_series_has_its_figures_in_the_order_of_the_report(one_series):
    of_a_fit = ["Each oven", "Arrhenius plot", "Master curve", "Residuals"]
    assert titles(one_series) == [
        "Predicted at 25 °C",
        *(f"{kind}: default method" for kind in of_a_fit),
        "Predicted at 20 °C",
        "Life to 70 % of unaged (320 %) against temperature",
        *(f"{kind}: HG/T 3087 method" for kind in of_a_fit),
    ]
    assert len(inline_svgs(one_series)) == 11
    assert {"required 3 years", "95 % band", "limit"} <= set(svg_texts(inline_svgs(one_series)[0]))


def test_a_figure_that_is_the_picture_is_not_shown_twice_and_each_is_drawn_once(tmp_path, monkeypatch):
    salts = []
    draw = figure_module.inline_svg
    monkeypatch.setattr(
        figure_module, "inline_svg", lambda drawing, id_salt: salts.append(id_salt) or draw(drawing, id_salt)
    )
    end_point_times = "temperature_c,time_d,failed\n70,200,1\n85,60,1\n100,17,1\n"
    report = build(tmp_path, "table: {file: t.csv}\nat: [25C]\n", end_point_times)
    assert titles(report) == ["Arrhenius plot: default method"]
    assert salts == ["1"]


def test_no_id_stands_twice_on_a_page_and_each_link_saves_its_figure(two_series):
    ids = re.findall(r' id="([^"]*)"', two_series.page)
    assert len(ids) == len(set(ids)) > 50
    links = re.findall(r'href="data:image/svg\+xml[^,]*,([^"]*)"', two_series.page)
    assert [unquote(html.unescape(link)) for link in links] == inline_svgs(two_series)
    assert len(links) == len(titles(two_series)) == 13
    assert AWKWARD in svg_texts(inline_svgs(two_series)[0])


def test_no_text_of_any_figure_is_cut_off_or_overlaps(one_series, two_series):
    figures = [*study_figures(*results_and_answer(one_series)).in_order()]
    figures.append((None, study_figures(*results_and_answer(two_series)).ranking))
    faults = [layout_faults(standalone_figure([Panel([figure.title], figure.drawing)])) for _name, figure in figures]
    assert faults == [[]] * 12


def test_each_figure_is_a_file_with_the_same_bytes_every_time(one_series):
    files, messages = figure_files(*results_and_answer(one_series), ["png", "pdf"])
    assert list(files)[:3] == [
        *("01_predicted_at_25_C.png", "01_predicted_at_25_C.pdf", "02_each_oven_default_method.png")
    ]
    assert [content[:4] for content in files.values()] == [b"\x89PNG", b"%PDF"] * 11
    assert messages == []
    assert figure_files(*results_and_answer(one_series), ["pdf", "png"]).files == files
    assert figure_files(*results_and_answer(one_series), []) == ({}, [])


def test_files_of_several_series_name_them_safely_and_tell_once_of_a_missing_font(two_series, monkeypatch):
    monkeypatch.setattr(files_module, "file_content", lambda figure, _file_format: words(figure))
    texts_by_name, messages = figure_files(*results_and_answer(two_series), ["png"])
    assert len(texts_by_name) == 13
    assert all(re.fullmatch(r"\d\d_[\w-]+\.png", name) for name in texts_by_name)
    assert "Lives at 50 °C" in texts_by_name["01_lives_at_50_C.png"]
    (texts,) = (texts for name, texts in texts_by_name.items() if "_NBR_elongation_predicted_at_50_C" in name)
    assert {"NBR/elongation", "Predicted at 50 °C"} <= set(texts)
    (message,) = messages
    assert "Install a font" in message


def test_a_report_ignores_folder_and_settings_and_a_rerun_and_the_help_import_no_matplotlib(tmp_path):
    plain = tmp_path / "plain"
    styled = tmp_path / "styled"
    for folder in (plain, styled):
        add_study(folder, "seal")
    (styled / "matplotlibrc").write_bytes("# 中文\ntext.usetex: True\nlines.marker: x\n".encode("gbk"))
    agelife("run", "--dir", plain)
    agelife("run", "--dir", styled, env=os.environ | {"MPLBACKEND": "no_such_backend"})
    svgs = [
        re.findall("<svg .*</svg>", (folder / "reports/seal.html").read_text("utf-8")) for folder in (plain, styled)
    ]
    assert svgs[0] == svgs[1] != []

    for arguments in (["run", "--dir", plain], ["--help"], ["analyze", "--help"]):
        imports = agelife(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
        assert "agelife.cli" in imports
        assert "matplotlib" not in imports

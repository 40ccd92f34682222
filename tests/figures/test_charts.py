"""What every figure has in common: its SVG, its text, its axes and its fonts."""

import io
import re
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from figures.inspecting import SVG, labelled, layout_faults, svg_texts, words
from matplotlib import font_manager
from PIL import Image

from agelife.figures import fonts
from agelife.figures.export import Panel, file_content, standalone_figure
from agelife.figures.style import BLUE, Palette
from agelife.figures.svg import inline_svg
from agelife.figures.text import shortened, text_width_pt
from agelife.figures.ticks import AxisOptions

pytestmark = pytest.mark.filterwarnings("error")

LONG_NAME = "HYDROGENATED NITRILE WITH A NAME THAT GOES ON AND ON AND ON AND ON AND ON AND ON, WW batch 17"
NO_FONT_HAS_THIS = "\U00030001"  # a very rare Chinese character


def drawing_of(x=(1, 2, 3), y=(3, 1, 2), name="readings", scale="linear"):
    def draw(chart):
        chart.x_axis = AxisOptions(name, scale)
        chart.y_axis = AxisOptions(name, "linear" if scale == "arrhenius" else scale)
        chart.band(x, np.subtract(y, 0.5), np.add(y, 0.5), "band")
        chart.line(x, y)
        chart.points(x, y, label=name)

    return draw


def with_names(*names):
    def draw(chart):
        chart.x_axis = AxisOptions(names[0])
        chart.y_axis = AxisOptions(tick_names=dict(enumerate(names)))
        for row, name in enumerate(names):
            chart.points([row], [row], label=name)
        chart.vertical_line(0, names[0], BLUE)

    return draw


def figure_of(drawing, title="Title"):
    return standalone_figure([Panel([title], drawing)])


def test_the_svg_is_one_element_that_styles_nothing_else_and_fetches_nothing():
    svg = inline_svg(drawing_of(), "1")
    root = ElementTree.fromstring(svg)
    assert svg.startswith("<svg ")
    assert root.tag == f"{SVG}svg"
    assert root.get("viewBox") == "0 0 375 265"
    assert {element.tag.removeprefix(SVG) for element in root.iter()} == {
        *("svg", "defs", "g", "path", "use", "text", "clipPath", "rect")
    }
    targets = re.findall(r'(?:href="|url\()([^")]*)', svg)
    assert set(targets) == {f"#{element.get('id')}" for element in root.iter() if element.get("id")} != set()
    assert "DejaVu" not in svg
    assert len(svg) < 8000


def test_the_svg_does_not_depend_on_what_was_drawn_before():
    first = inline_svg(drawing_of(), "1")
    inline_svg(with_names(*"ABCDEFGHIJKLMNOPQRST"), "2")
    inline_svg(drawing_of(scale="log", name=LONG_NAME), "3")
    inline_svg(drawing_of(scale="arrhenius"), "4")
    with pytest.raises(ZeroDivisionError):
        inline_svg(lambda chart: chart.line([0, 1], [0, 1]) and 1 / 0, "5")
    assert inline_svg(drawing_of(), "1") == first


def test_the_users_settings_neither_change_a_figure_nor_are_changed():
    def outputs():
        figure = figure_of(drawing_of())
        return inline_svg(drawing_of(), "1"), file_content(figure, "png"), file_content(figure, "pdf")

    expected = outputs()
    settings = {
        "text.usetex": True,
        "lines.marker": "x",
        "font.size": 30,
        "savefig.bbox": "tight",
        "path.sketch": (1, 9, 2),
        "figure.autolayout": True,
    }
    with matplotlib.rc_context(settings):
        before = dict(matplotlib.rcParams.copy())
        assert outputs() == expected
        assert dict(matplotlib.rcParams.copy()) == before


@pytest.mark.parametrize("name", ["B $x$ and $\\frac$", "<b>&amp;\"'", "_hidden", "lot 1.23456", "丁腈橡胶"])
def test_a_users_text_stays_as_it_is(name):
    assert svg_texts(inline_svg(drawing_of(name=name), "1")).count(name) == 3
    assert words(figure_of(drawing_of(name=name), title=name)).count(name) == 4


def test_line_breaks_and_control_characters_become_spaces():
    assert svg_texts(inline_svg(drawing_of(name="a\nb\x00\tc"), "1")).count("a b c") == 3


@pytest.mark.parametrize("name", [LONG_NAME, "W" * 300, "丁腈橡胶" * 30])
def test_long_names_neither_overflow_nor_overlap(name):
    names = [f"{name} {number}" for number in range(8)]
    assert layout_faults(figure_of(drawing_of(name=name), title=name)) == []
    assert layout_faults(figure_of(with_names(*names), title=name)) == []


def test_a_shortened_name_keeps_its_start_and_its_end():
    short = shortened(LONG_NAME, 150)
    assert re.fullmatch("HYDRO.*….*batch 17", short)
    assert 130 < text_width_pt(short) <= 150


def test_the_svg_leaves_a_full_square_for_each_chinese_character():
    root = ElementTree.fromstring(inline_svg(with_names("A", "丁腈橡胶丁腈橡胶", NO_FONT_HAS_THIS), "1"))
    (tick_label,) = (text for text in root.iter(f"{SVG}text") if "丁" in text.text and "end" in text.get("style"))
    assert 80 <= float(tick_label.get("x")) <= 90


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        ([1, 10_000], ["1", "10", "100", "1,000", "10,000"]),
        ([0.1, 2], ["0.1", "0.2", "0.5", "1", "2"]),
        ([1e7, 1e11], ["10⁷", "10⁸", "10⁹", "10¹⁰", "10¹¹"]),
    ],
)
def test_a_log_axis_has_plain_labels(values, labels):
    texts = svg_texts(inline_svg(drawing_of(values, values, scale="log"), "1"))
    assert texts[: texts.index("readings")] == labels


def test_an_arrhenius_axis_is_even_in_the_reciprocal_temperature():
    (axes,) = figure_of(drawing_of([20, 100, 200], scale="arrhenius")).axes
    temperatures_k = 1 / np.linspace(1 / 300, 1 / 450, 4)
    steps = np.diff([axes.transData.transform((kelvin - 273.15, 1))[0] for kelvin in temperatures_k])
    assert steps[0] > 0
    assert steps == pytest.approx(steps[0])


@pytest.mark.parametrize("scale", ["linear", "log", "arrhenius"])
@pytest.mark.parametrize(
    "values",
    [[], [5], [0, 0], [7, 7], [np.nan] * 2, [1, np.inf, -np.inf], [-1, 0, 2], [1e-300, 1, 1e300], [1, 1 + 1e-8]],
    ids=str,
)
def test_degenerate_data_give_a_valid_figure(values, scale):
    svg = inline_svg(drawing_of(values, values, scale=scale), "1")
    assert "readings" in svg_texts(svg)
    assert not re.search(r"\b(nan|inf)\b", svg)
    assert layout_faults(figure_of(drawing_of(values, values, scale=scale))) == []


def test_only_what_must_be_in_view_sets_the_range_and_an_infinite_band_reaches_the_edge():
    def draw(chart):
        chart.line([0, 10], [0, 100])
        chart.line([0, 1000], [0, 1000], "none")
        chart.band([0, 10], [0, 0], [np.inf, np.inf], "band")

    (axes,) = figure_of(draw).axes
    assert axes.get_xlim() == pytest.approx((-0.5, 10.5))
    assert axes.get_ylim() == pytest.approx((-5, 105))
    assert 105 < labelled(axes, "band").get_xy()[:, 1].max() < np.inf


def test_many_ovens_get_different_colours_and_few_labels():
    ovens_c = list(range(50, 150, 5))
    palette = Palette(ovens_c)
    assert len({palette.color(oven_c) for oven_c in ovens_c}) == 20
    assert [palette.label(oven_c) for oven_c in ovens_c[:4]] == ["50 °C", None, None, "65 °C"]


def test_files_are_fit_for_print_and_have_no_date():
    figure = figure_of(drawing_of())
    picture = Image.open(io.BytesIO(file_content(figure, "png")))
    assert picture.info == {"dpi": pytest.approx((300, 300), abs=0.01)}
    pdf = file_content(figure, "pdf")
    assert b"/FontFile2" in pdf
    assert not re.search(rb"/Type3|CreationDate|Matplotlib", pdf)


@pytest.fixture
def old_font_cache(monkeypatch):
    """matplotlib knows only its own fonts, as if all others had been installed since it last looked."""
    bundled = [font for font in font_manager.fontManager.ttflist if matplotlib.get_data_path() in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", bundled)
    caches = (fonts._register_new_fonts, fonts._code_points_of, font_manager.fontManager._findfont_cached)
    for cached in caches:
        cached.cache_clear()
    yield
    for cached in caches:
        cached.cache_clear()


def test_a_font_is_found_by_its_characters_even_if_it_is_new_and_has_an_unknown_name(old_font_cache, monkeypatch):
    charmaps = (font_manager.get_font(path).get_charmap() for path in font_manager.findSystemFonts())
    if not any(ord("腈") in charmap for charmap in charmaps):
        pytest.skip("no Chinese font is installed")
    monkeypatch.setattr(fonts, "_PREFERRED_FONTS", ())
    figure = figure_of(with_names("丁腈橡胶", "B"), title="丁腈")
    assert figure.characters_without_font == set()
    # A missing glyph would be a warning, which is an error here.
    assert file_content(figure, "png").startswith(b"\x89PNG")
    assert file_content(figure, "pdf").count(b"/FontFile2") >= 2


def test_characters_with_no_font_are_named_once_and_not_for_each_glyph(old_font_cache, monkeypatch):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    figure = figure_of(with_names("丁腈", "B"))
    assert figure.characters_without_font == {"丁", "腈"}
    assert file_content(figure, "png").startswith(b"\x89PNG")
    assert file_content(figure, "pdf").startswith(b"%PDF")
    assert re.search("丁 腈.*fonts-noto-cjk", fonts.missing_font_message(figure.characters_without_font))

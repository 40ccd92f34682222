"""``Model.plot``."""

import io
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import truth
from figures.inspecting import labelled, layout_faults, words
from matplotlib.figure import Figure
from PIL import Image

import agelife

pytestmark = pytest.mark.filterwarnings("error")
YEAR_D = 365.25


@pytest.fixture(scope="module")
def model():
    return agelife.fit(truth.data(noise=0.005, specimens=2))


def failure_times(units, stop_d):
    """Lognormal lives with 90 kJ/mol. The test stops after ``stop_d`` days."""
    ovens_c = np.repeat([70.0, 85.0, 100.0], units)
    life_d = 100 / truth.arrhenius(90)(ovens_c) * np.exp(0.3 * np.random.default_rng(0).standard_normal(len(ovens_c)))
    table = {"temperature_c": ovens_c, "time_d": np.minimum(life_d, stop_d), "failed": (life_d < stop_d).astype(int)}
    return agelife.read_table(pd.DataFrame(table))


def censored():
    table = truth.frame(noise=0.01, specimens=2)
    table["value"] = [f"{value:.3f}" if value > 0.45 else "<0.45" for value in table.value]
    return agelife.read_table(table, unaged=1)


def test_the_fit_shows_every_reading_and_each_ovens_curve(model):
    figure = model.plot()
    ovens, arrhenius = figure.axes
    assert isinstance(figure, Figure)
    table = truth.frame(noise=0.005, specimens=2)
    curves = [line for line in ovens.lines if line.get_marker() == "None" and len(line.get_xdata()) > 2]
    for (oven_c, rows), curve in zip(table.groupby("temperature_c"), curves, strict=True):
        assert sorted(labelled(ovens, f"{oven_c} °C").get_ydata()) == pytest.approx(sorted(rows.value))
        assert curve.get_ydata() == pytest.approx(model.predict(oven_c, curve.get_xdata()))
    grid_c, rate = labelled(arrhenius, "rate law").get_data()
    assert rate == pytest.approx(truth.arrhenius(90)(grid_c), rel=0.05)


def test_the_prediction_meets_the_limit_at_the_life_and_marks_the_design_life(model):
    life = model.life(25, retention=0.7)
    (axes,) = model.plot(25, retention=0.7).axes
    years, value = labelled(axes, "best estimate").get_data()
    assert np.interp(life.days / YEAR_D, years, value) == pytest.approx(life.limit, rel=1e-3)
    assert list(labelled(axes, "limit").get_ydata()) == [life.limit] * 2
    assert labelled(axes, "95 % band").get_path().contains_point((life.days / YEAR_D, life.limit))
    assert list(axes.lines[-1].get_xdata()) == pytest.approx([life.design_days / YEAR_D] * 2)
    assert any(text.startswith("design life") for text in words(axes.figure))


def test_a_limit_and_a_temperature_can_each_be_given_alone(model):
    assert list(labelled(model.plot(limit=0.6).axes[0], "limit").get_ydata()) == [0.6, 0.6]
    texts = words(model.plot(25))
    assert "best estimate" in texts
    assert "limit" not in texts


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"temperature_c": 25, "limit": 0.7, "retention": 0.7}, "either a limit"),
        ({"temperature_c": 25, "surviving": 0.9}, "either a limit"),
        ({"temperature_c": 5000}, "not a temperature"),
        ({"retention": 70}, "Did you mean 70%"),
    ],
)
def test_a_bad_question_is_refused(model, arguments, message):
    with pytest.raises(agelife.InputError, match=message):
        model.plot(**arguments)


@pytest.mark.parametrize(
    ("data", "method", "settings"),
    [
        *((lambda: truth.data(noise=0.005), name, {}) for name in ("global", "endpoint", "superposition", "hgt3087")),
        (lambda: truth.data(noise=0.005), "ptt", {}),
        (lambda: truth.data(noise=0.005), "global", {"curve": "monotone_spline"}),
        (lambda: truth.data(noise=0.005, ovens_c=(100,)), "single_point", {"ea_kj_mol": 90}),
        (lambda: truth.paper("pu_step_stress", unaged=100), "step_stress", {}),
        (lambda: truth.paper("pu_step_stress", unaged=100), "auto", {}),
        (censored, "auto", {}),
    ],
)
def test_every_method_has_both_figures(data, method, settings):
    model = agelife.fit(data(), method, **settings)
    findings = model.findings
    fit = model.plot()
    prediction = model.plot(40, retention=0.7)
    assert {"Each oven", "Arrhenius plot", "extrapolated"} <= set(words(fit))
    assert {"Predicted at 40 °C", "best estimate", "limit"} <= set(words(prediction))
    assert ("below this value" in words(fit)) == (data is censored)
    assert layout_faults(fit) + layout_faults(prediction) == []
    assert model.findings == findings


def test_failure_times_have_a_probability_plot_and_a_share_of_failed_parts():
    model = agelife.fit(failure_times(12, stop_d=100))
    assert {"Probability plot", "Arrhenius plot", "had not failed"} <= set(words(model.plot()))
    figure = model.plot(60, surviving=0.9)
    days, failed_pct = labelled(figure.axes[0], "best estimate").get_data()
    assert failed_pct == pytest.approx(100 * model.failed_share(60, days), abs=1e-6)
    assert list(labelled(figure.axes[0], "10 % failed").get_ydata()) == pytest.approx([10, 10])
    assert layout_faults(model.plot()) + layout_faults(figure) == []


def test_end_point_times_have_only_an_arrhenius_plot():
    model = agelife.fit(failure_times(1, stop_d=1000))
    assert [axes.get_xlabel() for axes in model.plot().axes] == ["Temperature (°C, spaced as 1/T)"]
    assert {"Predicted at 40 °C", "40 °C", "best estimate"} <= set(words(model.plot(40)))


def test_a_series_with_no_trend_shows_its_readings_and_no_curve():
    table = truth.frame(lambda age_d: 1.0, noise=0.01)
    model = agelife.fit(agelife.read_table(table, unaged=1, direction="falling"))
    for figure in (model.plot(), model.plot(25, limit=0.7)):
        assert "Readings, which show no regular trend" in words(figure)
        assert [line.get_linestyle() for line in figure.axes[0].lines] == ["None"] * 4


def test_an_oven_that_is_off_the_rate_law_stands_off_the_line():
    def with_a_fast_oven(oven_c):
        return truth.arrhenius(90)(oven_c) * (2 if oven_c == 85 else 1)

    figure = agelife.fit(truth.data(shift=with_a_fast_oven, noise=0.002), "global").plot()
    points = dict(line.get_xydata()[0] for line in figure.axes[1].lines if line.get_marker() != "None")
    assert points == pytest.approx({oven_c: with_a_fast_oven(oven_c) for oven_c in (70, 85, 100, 115)}, rel=0.08)


def test_a_reading_that_auto_leaves_out_is_crossed_out():
    table = truth.frame(noise=0.005)
    table.loc[8, "value"] *= 10
    axes = agelife.fit(agelife.read_table(table, unaged=1)).plot().axes[0]
    (cross,) = (line for line in axes.lines if line.get_marker() == "x")
    assert cross.get_xydata().ravel() == pytest.approx([table.time_d[8], table.value[8]])
    assert "left out" in [text.get_text() for text in axes.get_legend().get_texts()]


def test_the_figure_shows_in_a_notebook_and_can_be_saved_and_pickled(model, tmp_path):
    figure = model.plot()
    assert Image.open(io.BytesIO(figure._repr_png_())).width > 1000
    for suffix in ("png", "pdf", "svg"):
        figure.savefig(tmp_path / f"fit.{suffix}")
    assert len(Image.open(tmp_path / "fit.png").getcolors(100_000)) > 100
    assert words(pickle.loads(pickle.dumps(figure))) == words(figure)


def test_a_label_that_no_font_has_gives_one_warning():
    table = truth.frame().rename(columns={"value": "strength \U00030001"})
    model = agelife.fit(agelife.read_table(table, unaged=1), "hgt3087")
    with pytest.warns(UserWarning, match="Install a font") as caught:
        model.plot().savefig(io.BytesIO())
    assert [warning.filename for warning in caught] == [__file__]


def test_only_a_plot_imports_matplotlib_and_it_keeps_the_users_settings_and_needs_no_pyplot(tmp_path):
    (tmp_path / "matplotlibrc").write_text("font.size: 23\nbackend: pdf\n")
    code = f"""
import sys, agelife
model = agelife.fit(agelife.read_table({str(truth.ROOT / "config/template/example.csv")!r}))
model.life(25, retention=0.7)
print("matplotlib" in sys.modules)
model.plot()._repr_png_()
import matplotlib
print("matplotlib.pyplot" in sys.modules, matplotlib.rcParams["font.size"], matplotlib.get_backend())
"""
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert printed.split() == ["False", "False", "23.0", "pdf"]

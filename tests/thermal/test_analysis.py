import dataclasses
import json
from pathlib import Path

import numpy as np
import pytest
from thermal.simulated_runs import RATES_K_MIN, analysed, codes, first_order, simulate, write_run, write_runs

from agelife.errors import InputError

RAW = Path(__file__).parents[2] / "data/raw"
TWO_STEPS = {"steps": [(0.3, 100, 480), (0.7, 200, 700)], "noise": 0.001}


def energies(kinetics):
    return [row["ea_kj_mol"] for row in kinetics.rows]


def finding(kinetics, code):
    return next(candidate for candidate in kinetics.findings if candidate.code == code)


def peaks(folder, rows, **options):
    (folder / "peaks.csv").write_text("Heating rate (K/min),Peak (°C)\n" + rows.replace(" ", "\n"), encoding="utf-8")
    return analysed(folder, ["peaks.csv"], **options)


def test_pmma(reference):
    """MaCFP's matl-db: a published one-step fit gives 252.5 kJ/mol."""
    rates = [1, 2, 5, 10, 20, 50, 100]
    kinetics = analysed(reference, [f"tga_pmma/UMET_TGA_N2_{rate}K_1.csv" for rate in rates])
    assert kinetics.ea_kj_mol == pytest.approx(250, abs=10)
    assert kinetics.lower_kj_mol < 252.5 < kinetics.upper_kj_mol
    assert [run.measured_rate_k_min for run in kinetics.runs] == pytest.approx(rates)
    peaks_k = [run.peak_c + 273.15 for run in kinetics.runs]
    assert peaks_k == pytest.approx([604.5, 611.5, 624.0, 634.0, 642.0, 653.5, 662.5], abs=1.5)
    assert kinetics.runs[0].file == "UMET_TGA_N2_1K_1.csv"


def test_silicone_peaks():
    kinetics = analysed(RAW, ["silicone_cable_dsc.csv"], 120)
    assert energies(kinetics) == pytest.approx([205.26], abs=0.01)
    assert (kinetics.se_kj_mol, kinetics.upper_kj_mol, kinetics.dof) == (None, None, 0)
    assert codes(kinetics) == {"few_heating_rates"}
    assert finding(kinetics, "peak_far_above_aging").severity == "critical"


@pytest.mark.parametrize(("degrees", "clock"), [("°C", "s"), ("K", "min")])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("ea_kj_mol", "peak_k"), [(80, 520), (150, 650), (280, 720)])
@pytest.mark.parametrize(("kind", "noise", "slope"), [("tga", 0.001, 0.01), ("dsc", 0.005, 0.8)])
def test_first_order_curves_give_their_energy(tmp_path, kind, noise, slope, ea_kj_mol, peak_k, sign, degrees, clock):
    shape = {"steps": [(sign, ea_kj_mol, peak_k)], "noise": noise, "slope": slope, "seed": len(clock)}
    kinetics = analysed(tmp_path, write_runs(tmp_path, RATES_K_MIN, kind, degrees, clock, **shape))
    assert energies(kinetics) == pytest.approx([ea_kj_mol] * 19, rel=0.02)
    assert [run.rate_k_min for run in kinetics.runs] == pytest.approx(RATES_K_MIN, rel=1e-3)
    assert kinetics.runs[2].peak_c == pytest.approx(peak_k - 273.15, abs=1)
    assert not codes(kinetics)


@pytest.mark.parametrize("kind", ["tga", "dsc"])
@pytest.mark.parametrize("points", [120, 20_000])
def test_sparse_and_dense_runs(tmp_path, kind, points):
    kinetics = analysed(tmp_path, write_runs(tmp_path, kind=kind, points=points))
    assert energies(kinetics) == pytest.approx([150] * 19, rel=0.02)


@pytest.mark.parametrize("use", ["kissinger", "fwo", "kas"])
def test_the_result_is_plain_json_and_follows_use(tmp_path, use):
    kinetics = analysed(tmp_path, write_runs(tmp_path, noise=0.002), use=use)
    stored = json.loads(json.dumps(dataclasses.asdict(kinetics), allow_nan=False))
    rows = [row for row in stored["rows"] if row["method"] == use]
    assert stored["ea_kj_mol"] == pytest.approx(np.mean([row["ea_kj_mol"] for row in rows]))
    assert stored["lower_kj_mol"] < 150 < stored["upper_kj_mol"]
    assert rows[0]["conversion"] == (None if use == "kissinger" else 0.1)
    run = kinetics.runs[0]
    assert len(run.temperature_c) == len(run.signal) <= 200
    assert np.trapezoid(run.rate, run.temperature_c) == pytest.approx(1, abs=0.01)
    assert (run.conversion[0], run.conversion[-1]) == (0, 1)


@pytest.mark.parametrize("kind", ["tga", "dsc"])
@pytest.mark.parametrize(("window", "ea_kj_mol"), [(["150C", "260C"], 100), (["660K", "730K"], 200)])
def test_a_window_picks_one_reaction_even_if_it_cuts_the_flanks(tmp_path, kind, window, ea_kj_mol):
    kinetics = analysed(tmp_path, write_runs(tmp_path, kind=kind, **TWO_STEPS), window=window)
    assert energies(kinetics) == pytest.approx([ea_kj_mol] * 19, rel=0.02)
    assert not codes(kinetics)


def test_two_reactions_give_an_energy_that_changes_with_conversion(tmp_path):
    kinetics = analysed(tmp_path, write_runs(tmp_path, **TWO_STEPS))
    assert codes(kinetics) == {"ea_drifts", "several_peaks", "kinetics_disagree"}


def dsc_runs(folder, extra):
    """Runs whose heat flow also holds ``extra(T)``, in heights of the reaction's peak."""
    runs = [simulate(rate, "dsc", noise=0.002) for rate in RATES_K_MIN]
    return [
        write_run(folder / f"{n}.csv", time, kelvin, flow + np.ptp(flow) * extra(kelvin), "dsc")
        for n, (time, kelvin, flow) in enumerate(runs)
    ]


@pytest.mark.parametrize(
    "extra",
    [
        lambda kelvin: 3 * np.exp((320 - kelvin) / 4),
        lambda kelvin: 0.2 * ((kelvin - 570) / 250) ** 2,
        lambda kelvin: -0.15 * np.tanh((kelvin - 380) / 5),
    ],
    ids=["start-up transient", "bowed baseline", "glass transition"],
)
def test_dsc_baselines(tmp_path, extra):
    assert energies(analysed(tmp_path, dsc_runs(tmp_path, extra))) == pytest.approx([150] * 19, rel=0.02)


def test_a_melting_peak_is_flagged_and_the_peak_option_avoids_it(tmp_path):
    files = dsc_runs(tmp_path, lambda kelvin: -2 * np.exp(-(((kelvin - 420) / 6) ** 2)))
    assert energies(analysed(tmp_path, files, peak="up")) == pytest.approx([150] * 19, rel=0.02)
    assert codes(peaks(tmp_path, "2,146 5,147 10,148 20,149")) >= {"ea_implausible"}


def test_the_ramp_is_found_in_a_programme_of_many_segments(tmp_path):
    files = []
    for rate in RATES_K_MIN:
        knots_min = np.cumsum([0, 5, 5, 30, 4, 2, 480 / rate, 20, 10])
        time_min = np.linspace(0, knots_min[-1], 4000)
        kelvin = np.interp(time_min, knots_min, [300, 300, 420, 420, 320, 320, 800, 800, 400])
        files.append(write_run(tmp_path / f"{rate}.csv", time_min, kelvin, 9 - 7 * first_order(kelvin, time_min)[0]))
    kinetics = analysed(tmp_path, files, rates=RATES_K_MIN)
    assert energies(kinetics) == pytest.approx([150] * 19, rel=0.02)
    assert codes(kinetics) == {"several_ramps"}
    assert analysed(tmp_path, files, ramp=2).rows == kinetics.rows
    with pytest.raises(InputError, match=r"2.csv: there is no ramp 3.*1: 27 to 147 °C"):
        analysed(tmp_path, files, ramp=3)


def test_self_heating_keeps_the_ramp_whole_and_is_flagged(tmp_path):
    time_min, kelvin, flow = simulate(40, "dsc", steps=[(1, 300, 650)], span_k=(320, 900))
    hot = write_run(tmp_path / "hot.csv", time_min, kelvin + 10 * (flow - flow[0]) / np.ptp(flow), flow, "dsc")
    kinetics = analysed(tmp_path, [*write_runs(tmp_path, kind="dsc", steps=[(1, 300, 650)]), hot])
    assert "hot.csv" in finding(kinetics, "unsteady_heating").message
    assert "several_ramps" not in codes(kinetics)


def test_a_declared_rate_never_overrides_the_measured_one(tmp_path):
    kinetics = analysed(tmp_path, write_runs(tmp_path), rates=[2, 5, 15, 20])
    assert kinetics.ea_kj_mol == pytest.approx(150, rel=0.002)
    assert "run2.csv heats at 10 K/min, but --rates says 15" in finding(kinetics, "rate_clash").message


def test_runs_without_time_need_declared_rates(tmp_path):
    files = write_runs(tmp_path)
    for file in files:
        lines = (tmp_path / file).read_text().splitlines()
        (tmp_path / file).write_text("\n".join(line.split(",", 1)[1] for line in lines))
    with pytest.raises(InputError, match=r"run0.csv has no time column.*--rates"):
        analysed(tmp_path, files)
    kinetics = analysed(tmp_path, files, rates=RATES_K_MIN)
    assert kinetics.ea_kj_mol == pytest.approx(150, rel=0.002)
    assert codes(kinetics) == {"rate_not_measured"}


def test_two_runs_at_one_rate_count_once(tmp_path):
    kinetics = analysed(tmp_path, write_runs(tmp_path, [5, 10, 10.1]))
    assert codes(kinetics) == {"duplicate_rate", "few_heating_rates"}
    assert kinetics.se_kj_mol is None


@pytest.mark.parametrize("kind", ["tga", "dsc"])
def test_a_ramp_that_stops_soon_after_the_peak_is_flagged(tmp_path, kind):
    kinetics = analysed(tmp_path, write_runs(tmp_path, kind=kind, span_k=(320, 690)))
    assert any(
        candidate.code == "incomplete_reaction" and "run3.csv" in candidate.message for candidate in kinetics.findings
    )
    assert kinetics.ea_kj_mol == pytest.approx(150, rel=0.02)


def test_peaks_of_both_signs_are_flagged(tmp_path):
    other = write_run(tmp_path / "other.csv", *simulate(40, "dsc", steps=[(-1, 150, 650)]), "dsc")
    assert codes(analysed(tmp_path, [*write_runs(tmp_path, kind="dsc"), other])) == {"mixed_peak_signs"}


def test_findings_about_the_line(tmp_path):
    assert codes(peaks(tmp_path, "2,300 5,320 10,318 20,345")) == {"peaks_out_of_order", "ea_uncertain"}
    assert codes(peaks(tmp_path, "10,300 12,303.3 15,307.4")) == {"narrow_rate_range"}


@pytest.mark.parametrize(
    ("peak_c", "aging_c", "severities"),
    [(200, 120, []), (250, 120, ["warning"]), (400, 120, ["critical"]), (200, None, []), (400, None, ["warning"])],
)
def test_distance_from_the_oven(tmp_path, peak_c, aging_c, severities):
    kinetics = peaks(tmp_path, f"5,{peak_c} 10,{peak_c + 12}", aging_temperature_c=aging_c)
    assert [
        candidate.severity for candidate in kinetics.findings if candidate.code == "peak_far_above_aging"
    ] == severities


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("5,300", {}, "two different heating rates"),
        ("5,300 5.1,302", {}, "the same rate"),
        ("5,310 10,300", {}, "does not move to higher"),
        ("5,300 10,300", {}, "does not move to higher"),
        ("5,300 10,310", {"use": "kas"}, "needs whole curves"),
        ("5,300 10,310", {"window": ["200C", "400C"]}, "--window does not apply"),
    ],
)
def test_peaks_that_give_no_energy_are_refused(tmp_path, rows, options, message):
    with pytest.raises(InputError, match=message):
        peaks(tmp_path, rows, **options)


@pytest.mark.parametrize("kind", ["tga", "dsc"])
@pytest.mark.parametrize("noise", [0, 0.002])
@pytest.mark.parametrize(("span_k", "window"), [((320, 600), None), ((320, 820), ["100C", "250C"])])
def test_a_stretch_without_the_top_of_a_peak_is_refused(tmp_path, kind, noise, span_k, window):
    with pytest.raises(InputError, match=r"run0.csv: no \w+ peak stands out"):
        analysed(tmp_path, write_runs(tmp_path, kind=kind, span_k=span_k, noise=noise), window=window)


@pytest.mark.parametrize("kind", ["tga", "dsc"])
@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize("level", [0, 5])
def test_a_blank_run_is_refused(tmp_path, kind, noise, level):
    time_min, kelvin, _ = simulate(10)
    signal = level + noise * np.random.default_rng(1).normal(size=len(kelvin))
    with pytest.raises(InputError, match=r"no \w+ peak stands out"):
        analysed(tmp_path, [write_run(tmp_path / "blank.csv", time_min, kelvin, signal, kind)])


def test_files_that_do_not_belong_together_are_refused(tmp_path):
    time_min, kelvin, mass = simulate(40)
    files = write_runs(tmp_path, kind="dsc")
    for listed, message in [
        ([], "files is empty"),
        ([*files, write_run(tmp_path / "tga.csv", time_min, kelvin, mass)], r"tga.csv \(TGA\)"),
        ([*files, RAW / "silicone_cable_dsc.csv"], "must be the only file"),
        ([write_run(tmp_path / "hold.csv", time_min, np.full_like(kelvin, 600), mass)], "hold.csv: no steady heating"),
        ([write_run(tmp_path / "cool.csv", time_min, kelvin[::-1], mass)], "cool.csv: no steady heating"),
    ]:
        with pytest.raises(InputError, match=message):
            analysed(tmp_path, listed)

"""Exports of one first-order reaction of 150 kJ/mol."""

from pathlib import Path

import numpy as np
import pytest
from thermal.simulated_runs import analysed, codes, first_order, simulate, write_run, write_runs

EXPORTS = Path(__file__).parent / "exports"


def case(name, **options):
    return analysed(EXPORTS, sorted(map(str, EXPORTS.glob(f"{name}/*"))) or [f"{name}.csv"], **options)


def unit_findings(kinetics):
    return [candidate for candidate in kinetics.findings if candidate.code == "unit_doubtful"]


@pytest.mark.parametrize("name", ["furnace_catch_up", "heat_flow_rate", "perkinelmer", "setaram_units_row"])
def test_exports_give_the_true_energy(name):
    kinetics = case(name)
    assert [row["ea_kj_mol"] for row in kinetics.rows] == pytest.approx([150] * 19, rel=0.01)
    assert not codes(kinetics)


@pytest.mark.parametrize(("name", "unit"), [("peaks_kelvin_under_celsius", "K"), ("celsius_under_kelvin", "C")])
def test_a_wrong_unit_of_temperature_is_flagged_and_the_advice_corrects_it(name, unit):
    finding = unit_findings(case(name))[0]
    assert finding.severity == "critical"
    assert f"give --temperature-unit {unit}" in finding.advice
    corrected = case(name, temperature_unit=unit)
    assert (corrected.ea_kj_mol, unit_findings(corrected)) == (pytest.approx(150, rel=0.01), [])


def test_minutes_under_a_heading_of_seconds_name_their_run(tmp_path):
    (finding,) = unit_findings(case("minutes_as_seconds"))
    assert finding.message.startswith("r20.csv heats at 1,200 K/min")
    assert "--time-unit" in finding.advice
    time_min, kelvin, mass = simulate(15)
    files = [*write_runs(tmp_path), write_run(tmp_path / "slow.csv", 60 * time_min, kelvin, mass)]
    (finding,) = unit_findings(analysed(tmp_path, files))
    assert "slow.csv heats at 0.25 K/min as read. That would be 15 K/min" in finding.message


def test_a_rate_that_drifts_all_the_way(tmp_path):
    files, kelvin = [], np.linspace(320, 820, 1000)
    for rate, drift in ((2, 0), (5, 0.3), (10, -0.25), (20, 0.35)):
        time_min = np.cumsum(np.gradient(kelvin) / (rate * (1 + drift * np.linspace(0, 1, 1000))))
        files.append(write_run(tmp_path / f"{rate}.csv", time_min, kelvin, 9 - 7 * first_order(kelvin, time_min)[0]))
    kinetics = analysed(tmp_path, files)
    assert [row["ea_kj_mol"] for row in kinetics.rows] == pytest.approx([150] * 19, rel=0.01)
    assert not codes(kinetics)


PYRIS = "\tTime\tUnsubtracted\tUncorrected\tSample\n\t\tHeat Flow\tHeat Flow\tTemperature\n"
FORMS = {
    "programme above": (
        "Rate\tHold Temp\n[C/min]\t[C]\n10\t550\n\nTime\tTemp\tTGA\nmin\tC\tmg",
        "{t}\t{c}\t{y}",
        "tga",
    ),
    "units in words": ("Time\tTemp.\tTG\tDTG\nmin\tCel\tug\tug/min", "{t}\t{c}\t{y}\t0", "tga"),
    "Russian": ("Время, мин;Температура, °С;Масса, мг", "{t};{c};{y}", "tga"),
    "French": ("Temps (min);Température (°C);Flux de chaleur (mW)", "{t};{c};{y}", "dsc"),
    "known by units alone": ("Čas;Teplota;Tepelný tok\n[min];[°C];[mW/mg]", "{t};{c};{y}", "dsc"),
    "dashes for units": ("Time (min),Temp (°C),Mass (mg)\n-,-,-", "{t},{c},{y}", "tga"),
    "heat flux": ("Time (min),Temp (°C),Heat flux (W/g)", "{t},{c},{y}", "dsc"),
    "two rows and units": ("Time,Sample,Furnace,Heat\n,Temp,Temp,Flow\nmin,°C,°C,mW", "{t},{c},0,{y}", "dsc"),
    "steps": (f"1) Hold\n{PYRIS}\t-1\t0\t0\t46.85\n2) Scan\n{PYRIS}", "\t{t}\t{y}\t0\t{c}", "dsc"),
}


@pytest.mark.parametrize(("head", "row", "kind"), FORMS.values(), ids=FORMS)
def test_headers(tmp_path, head, row, kind):
    for rate in (5, 20):
        rows = [row.format(t=t, c=k - 273.15, y=y) for t, k, y in zip(*simulate(rate, kind, points=300), strict=True)]
        (tmp_path / f"{rate}.txt").write_text("\n".join([head, *rows, "END"]), encoding="utf-8")
    kinetics = analysed(tmp_path, ["5.txt", "20.txt"])
    assert (kinetics.ea_kj_mol, kinetics.runs[0].kind) == (pytest.approx(150, rel=0.01), kind)

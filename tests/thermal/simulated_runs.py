"""First-order TGA and DSC runs with a known activation energy."""

import numpy as np

from agelife.thermal.analysis import analyse
from agelife.thermal.options import KineticsOptions

R_KJ_MOL_K = 8.314462618e-3
RATES_K_MIN = (2, 5, 10, 20)


def first_order(temperature_k, time_min, ea_kj_mol=150, peak_k=650):
    """Conversion and its rate per minute along any programme, for a reaction that peaks at ``peak_k`` at 10 K/min."""
    ea_k = ea_kj_mol / R_KJ_MOL_K
    k_per_min = 10 * ea_k / peak_k**2 * np.exp(ea_k * (1 / peak_k - 1 / temperature_k))
    unreacted = np.exp(-np.concatenate([[0], np.cumsum((k_per_min[1:] + k_per_min[:-1]) / 2 * np.diff(time_min))]))
    return 1 - unreacted, k_per_min * unreacted


def simulate(rate_k_min, kind="tga", steps=((1, 150, 650),), span_k=(320, 820), noise=0, slope=0, points=1000, seed=0):
    """Time, temperature and signal. A step is (size, energy, peak); noise and slope are shares of the top effect."""
    temperature_k = np.linspace(*span_k, points)
    time_min = (temperature_k - span_k[0]) / rate_k_min
    effect = np.zeros(points)
    for size, ea_kj_mol, peak_k in steps:
        conversion, rate_per_min = first_order(temperature_k, time_min, ea_kj_mol, peak_k)
        effect += size * (rate_per_min if kind == "dsc" else conversion)
    random = np.random.default_rng([seed, round(100 * rate_k_min)])
    disturbance = np.abs(effect).max() * (noise * random.normal(size=points) + slope * np.linspace(0, 1, points))
    signal = 10 - 8 * (effect + disturbance) if kind == "tga" else 30 * (effect + disturbance) - 0.4
    return time_min, temperature_k + noise * 10 * random.normal(size=points), signal


def write_run(path, time_min, temperature_k, signal, kind="tga", degrees="K", clock="min"):
    header = f"Time ({clock}),Temperature ({degrees}),{'Mass (mg)' if kind == 'tga' else 'Heat flow (mW)'}"
    columns = [time_min * {"s": 60, "min": 1}[clock], temperature_k - {"K": 0, "°C": 273.15}[degrees], signal]
    np.savetxt(path, np.transpose(columns), "%.7g", ",", header=header, comments="", encoding="utf-8")
    return path.name


def write_runs(folder, rates=RATES_K_MIN, kind="tga", degrees="K", clock="min", **shape):
    return [
        write_run(folder / f"run{n}.csv", *simulate(rate, kind, **shape), kind, degrees, clock)
        for n, rate in enumerate(rates)
    ]


def analysed(folder, files, aging_temperature_c=None, **options):
    return analyse(folder, KineticsOptions(files=files, **options), aging_temperature_c)


def codes(kinetics):
    """The findings, but for the one that every hot reaction raises."""
    return {finding.code for finding in kinetics.findings} - {"peak_far_above_aging"}

"""What a rerun needs: the methods in words, the inputs, the versions and the command."""

import json
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import agelife
from agelife.pipeline.quoting import command_line
from agelife.report.naming import method_titles
from agelife.report.results import Results

_LIBRARIES = ("snakemake", "numpy", "scipy")
METHODS = {
    "auto": (
        "One fit to all readings, which weighs its alternatives by the evidence for each: the form of the curve, the "
        "kind of scatter, and a straight Arrhenius line against bent ones. Readings that stray, and a hottest oven of "
        "another shape, get less say. The bound allows for the errors of readings, batches, specimens and ovens. The "
        "design life adds the doubt about the curve, and lets the activation energy fall below the coolest oven."
    ),
    "global": (
        "One curve and one rate law, fitted to all readings at once by maximum likelihood, with a shared error for "
        "specimens aged together. The bound is by profile likelihood."
    ),
    "endpoint": "A cubic through each oven gives its time to the limit, and lg t is regressed on 1/T.",
    "superposition": (
        "Each oven's time to one level is interpolated, a = t(reference)/t(T) is regressed on 1/T, and a master curve "
        "is fitted through the shifted readings."
    ),
    "hgt3087": (
        "P = B·exp(−K·t^α) in each oven, with the α of 0.01 to 1.00 that fits best, and W = lg K regressed on Z = 1/T. "
        "The bound takes W + t·s·√(1 + 1/p + (Z − Z̄)²/Σ(Zᵢ − Z̄)²) for p ovens. The activation energy of K is α times "
        "that of time."
    ),
    "step_stress": (
        "ln P = m + k·t^α in each step. A step's factor is the first step's time to one level over its own. Life is "
        "the time on the first step's curve over a(T)."
    ),
    "ptt": (
        "lg|lg(P/B)| = B0 − B1/T + B2·lg t by ordinary regression. U = R·B1·ln 10. The prediction agrees with natural "
        "aging when the mean deviation D is within 2σ, and T0 is the temperature at which D would be 0."
    ),
    "single_point": (
        "The polynomial of least RMSE gives one oven's time to the limit, and lg τ = a + b/T passes through it, with "
        "b = E/(R·ln 10) from an activation energy measured in another way."
    ),
}
_UPDATE = (
    "The oven-only fit, with its rate below the ovens updated by the real-time readings. The curve stays that of the "
    "ovens. Since it has seen those readings, only the oven-only fit is checked against them."
)
_OF_FAILURES = (
    "A distribution of failure times, lognormal, Weibull or between the two, whose scale follows the rate law. It is "
    "fitted by maximum likelihood, in which a unit that has not failed counts too. One end-point time for each oven "
    "gives only the line through them."
)


def _methods(results: Results) -> list[tuple[str, str, str]]:
    """Each method's name in the results, its title and what it does."""
    if not results.series:
        return []
    of_failures = results.series[0].series.holds_failures
    words = {method.name: _OF_FAILURES if of_failures else METHODS[method.method] for method in results.study.methods}
    return [(name, title, words.get(name, _UPDATE)) for name, title in method_titles(results.study).items()]


def _command(results: Results) -> str:
    overrides = [
        f"{key}={value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)}"
        for key, value in results.facts.get("overrides", {}).items()
    ]
    return command_line("run", results.name, *(["--", "--config", *overrides] if overrides else []))


def provenance(results: Results) -> dict[str, Any]:
    hashes = results.facts["files"]
    configs = {path: Path(path).read_bytes() for path in hashes if path.endswith((".yaml", ".yml"))}
    return {
        "command": _command(results),
        "hashes": hashes,
        "configs": {
            path: raw.decode("utf-16" if raw[:1] in b"\xff\xfe" else "utf-8-sig") for path, raw in configs.items()
        },
        "versions": {
            "agelife": agelife.__version__,
            "Python": platform.python_version(),
            **{n: version(n) for n in _LIBRARIES},
        },
        "methods": _methods(results),
    }

"""What a rerun needs: the methods in words, the inputs, the versions and the command."""

import codecs
import json
import platform
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import agelife
from agelife.pipeline.quoting import command_line
from agelife.report.naming import method_titles
from agelife.report.results import Results
from agelife.translation import N_, _

_LIBRARIES = ("snakemake", "numpy", "scipy", "matplotlib")
_DESCRIPTIONS = {
    "auto": N_(
        "One fit to all readings, which weighs its alternatives by the evidence for each: the form of the curve, the "
        "kind of scatter, and a straight Arrhenius line against bent ones. Outliers get less weight, and so does a "
        "hottest oven whose curve has another shape. The bound allows for the errors of readings, batches, specimens "
        "and ovens. The design life carries the bound at the coolest oven that has aged down to the use temperature, "
        "with a lower activation energy than the fitted one."
    ),
    "global": N_(
        "One curve and one rate law, fitted to all readings at once by maximum likelihood, with a shared error for "
        "specimens aged together. The bound is by profile likelihood."
    ),
    "endpoint": N_("A cubic through each oven gives its time to the limit, and lg t is regressed on 1/T."),
    "superposition": N_(
        "Each oven's time to one level is interpolated, a = t(reference)/t(T) is regressed on 1/T, and a master curve "
        "is fitted through the shifted readings."
    ),
    "hgt3087": N_(
        "P = B·exp(−K·t^α) in each oven, with the α of 0.01 to 1.00 that fits best, and W = lg K regressed on Z = 1/T. "
        "The bound takes W + t·s·√(1 + 1/p + (Z − Z̄)²/Σ(Zᵢ − Z̄)²) for p ovens. The activation energy of K is α times "
        "that of time."
    ),
    "step_stress": N_(
        "ln P = m + k·t^α in each step. A step's factor is the first step's time to one level over its own. Life is "
        "the time on the first step's curve over a(T)."
    ),
    "ptt": N_(
        "lg|lg(P/B)| = B0 − B1/T + B2·lg t by ordinary regression. U = R·B1·ln 10. The prediction agrees with natural "
        "aging when the mean deviation D is within 2σ, and T0 is the temperature at which D would be 0."
    ),
    "single_point": N_(
        "The polynomial of least RMSE gives one oven's time to the limit, and lg τ = a + b/T passes through it, with "
        "b = E/(R·ln 10) from an activation energy measured in another way."
    ),
}
_UPDATE_DESCRIPTION = N_(
    "The oven-only fit, with its rate below the ovens updated by the real-time readings. The curve stays that of the "
    "ovens. Since the update uses those readings, only the oven-only fit is checked against them."
)
_FAILURE_TIMES_DESCRIPTION = N_(
    "A distribution of failure times, lognormal, Weibull or between the two, whose scale follows the rate law. It is "
    "fitted by maximum likelihood, in which a unit that has not failed counts too. One end-point time for each oven "
    "gives only the line through them."
)


class MethodDescription(NamedTuple):
    """One method of a study, in words."""

    name: str  # in the result tables
    title: str  # in the report
    description: str


@dataclass(frozen=True)
class Provenance:
    """What the last section of the report shows."""

    command: str  # the one that runs the study again
    hashes: dict[str, str]  # the SHA-256 of each input, by its path
    configs: dict[str, str]  # the text of each YAML file, by its path
    versions: dict[str, str]  # by the name of the program or library
    methods: list[MethodDescription]


def _method_descriptions(results: Results) -> list[MethodDescription]:
    """Describe each method that the study runs, the leading one first."""
    if not results.series:
        return []
    holds_failures = results.series[0].series.holds_failures
    stated_methods = {method.name: method.method for method in results.study.methods}
    descriptions = []
    for name, title in method_titles(results.study).items():
        if name not in stated_methods:
            description = _UPDATE_DESCRIPTION
        elif holds_failures:
            description = _FAILURE_TIMES_DESCRIPTION
        else:
            description = _DESCRIPTIONS[stated_methods[name]]
        descriptions.append(MethodDescription(name, title, _(description)))
    return descriptions


def _rerun_command(results: Results) -> str:
    """Return the command that runs the study again, with any keys that the command line overrode."""
    overrides = []
    for key, value in results.facts.get("overrides", {}).items():
        text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        overrides.append(f"{key}={text}")
    if overrides:
        return command_line("run", results.name, "--", "--config", *overrides)
    return command_line("run", results.name)


def _read_yaml_text(path: Path) -> str:
    """Return the text of a YAML file. It is in UTF-8, or in UTF-16 with a byte-order mark as Windows may save it."""
    content = path.read_bytes()
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if is_utf16 else "utf-8-sig")


def provenance(results: Results) -> Provenance:
    """Gather what someone needs in order to get the same results again."""
    hashes = results.facts["files"]
    versions = {"agelife": agelife.__version__, "Python": platform.python_version()}
    versions |= {library: version(library) for library in _LIBRARIES}
    return Provenance(
        command=_rerun_command(results),
        hashes=hashes,
        configs={path: _read_yaml_text(Path(path)) for path in hashes if path.endswith((".yaml", ".yml"))},
        versions=versions,
        methods=_method_descriptions(results),
    )
